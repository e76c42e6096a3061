/** Chooses what a function takes and gives, and what it may do. */
import {
  type Aggregate,
  asInteger,
  bitWidth,
  type FieldType,
  isMask,
  isNative,
  isVector,
  Type,
} from '../../../src/ir/types.js';
import { functionAttributes, specialise } from './attributes.js';
import { type Callee, Effects, type Param, REGION, type Unit } from './unit.js';

const { Bool, I8, I16, I32, I64, I128, F32, F64, Ptr } = Type;
const FIELDS = [I8, I16, I32, I64, F32, F32, F64, F64, Ptr];

function some<T>(count: number, make: () => T): T[] {
  return Array.from({ length: count }, make);
}

function aggregate(unit: Unit, depth = 1): Aggregate {
  const { random } = unit;
  const storable = unit.palette.filter((type) => type !== Bool && !isMask(type) && !isNative(type));
  const leaf = (): Type => random.pick([...FIELDS, ...storable, ...storable]);
  const usual = random.oneIn(2) ? leaf() : undefined;
  const field = (): FieldType => {
    if (depth > 0 && random.oneIn(8)) return aggregate(unit, depth - 1);
    const element = usual ?? leaf();
    return random.oneIn(8) ? { kind: 'array', element, length: 1 + random.below(3) } : element;
  };
  return {
    kind: random.oneIn(8) ? 'union' : 'struct',
    fields: some(random.pick([1, 2, 2, 2, 3, 4, 5]), field),
    packed: random.oneIn(10),
    align: random.oneIn(10) ? random.pick([16, 32, 64]) : undefined,
  };
}

type Place = 'param' | 'result' | 'extra' | 'tail';

function param(unit: Unit, place: Place, isC: boolean, isFixed: boolean): Param {
  const { random } = unit;
  if (place !== 'tail' && random.oneIn(6)) {
    return {
      type: aggregate(unit),
      marker: place === 'param' && random.oneIn(6) ? 'byval' : undefined,
    };
  }
  let type = random.pick(random.oneIn(4) ? FIELDS : unit.palette);
  if (isMask(type) && place === 'extra') type = asInteger(type);
  if (isNative(type) && (isFixed || place === 'extra')) type = I128;
  // Some conventions pass what is wider by reference, which a tail call cannot.
  if (place === 'tail' && (isVector(type) || bitWidth(type) > 64)) type = I64;
  if (place === 'extra' && type === F32) type = F64;
  const isNarrow = type === I8 || type === I16 || (type === Bool && place === 'extra');
  return {
    type,
    marker:
      isNarrow && (isC || place === 'extra' || random.oneIn(2))
        ? random.pick(['sext', 'zext'])
        : undefined,
  };
}

function canFollow(callee: Callee): boolean {
  const isSmall = ({ type }: Param): boolean =>
    typeof type === 'number' && !isVector(type) && bitWidth(type) <= 64;
  return (
    !callee.extras &&
    !callee.attributes.includes('returns_twice') &&
    callee.params.every(isSmall) &&
    (!callee.isSpecial || callee.results.every(isSmall))
  );
}

function planResults(unit: Unit, effects: Effects, make: () => Param): Param[] {
  const { random } = unit;
  if (effects === Effects.Writes && random.oneIn(2)) return some(random.pick([0, 1, 1, 1]), make);
  const rest = some(random.pick([0, 0, 0, 1, 1, 3]), make);
  // A scalable vector is refused among results that go to memory.
  const scalable = rest.find(({ type }) => typeof type === 'number' && isNative(type));
  return [{ type: I32 }, ...(scalable ? [scalable] : rest)];
}

export function planFunction(unit: Unit, index: number): Callee {
  const { random, targetRandom, abilities } = unit;
  const followers = unit.callees.filter(canFollow);
  const successor = followers.length > 0 && random.oneIn(2) ? random.pick(followers) : undefined;
  const isC = random.oneIn(2) && (successor?.isC ?? true);
  const mayDiffer = !successor || canFollow({ ...successor, isSpecial: true });
  const isSpecial =
    (random.oneIn(4) !== unit.isMixed && mayDiffer) || (successor?.isSpecial ?? false);
  const wanted = random.oneIn(3) ? random.pick([Effects.None, Effects.Reads]) : Effects.Writes;
  const effects = Math.max(wanted, successor?.effects ?? Effects.None);
  const isVariadic = !successor && effects === Effects.Writes && random.oneIn(6);
  const { words, features, isWidened } = isSpecial
    ? specialise(unit, isVariadic)
    : { words: [], features: '', isWidened: false };
  const isForeign = isSpecial && isC && random.oneIn(2) && abilities.conventions.length > 0;
  const convention = isForeign ? targetRandom.pick(abilities.conventions) : '';

  // A scalable parameter has a function keep more registers than its successor might.
  const isFixed = isWidened || successor !== undefined;
  const make = (place: Place) => (): Param => param(unit, place, isC, isFixed);
  const count = random.pick([0, 1, 2, 2, 3, 5, 9, 14]);
  const params = some(count, make(random.oneIn(3) ? 'tail' : 'param'));
  if (effects !== Effects.None && random.oneIn(4)) params.push({ type: REGION });
  const callee: Callee = {
    name: unit.name(`f${index}`),
    // A function that C may call has no more room for stack arguments than it was given.
    params: successor && isC ? successor.params : params,
    results: successor?.results ?? planResults(unit, effects, make('result')),
    extras: isVariadic ? some(random.pick([0, 2, 4, 11]), make('extra')) : undefined,
    effects,
    isC,
    isWidened,
    isSpecial,
    successor,
    features,
    isRecursive: random.oneIn(8),
    convention: successor?.convention ?? convention,
    attributes: words,
    steps: 0,
    isCalled: false,
  };
  return { ...callee, attributes: [...words, ...functionAttributes(unit, callee)] };
}
