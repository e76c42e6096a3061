/** A signature's placement, with what lowering asks of it worked out once. */

import type { Convention } from '../../../abi/convention.js';
import { abiFor, CONVENTIONS, placeCall } from '../../../abi/place.js';
import type {
  AbiRegister,
  CallPlacement,
  Layout,
  Location,
  ValuePlacement,
} from '../../../abi/types.js';
import type { Target } from '../../../isa/target.js';
import type { AbiName } from '../../../isa/triples.js';
import { cSignature, layoutIn } from '../../ir/c-types.js';
import { type Parameter, type Signature, valueTypeOf } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { isNative, TYPE_LIMIT } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { checkFrameSize } from '../frame.js';
import { arrivalType } from './pieces.js';

export interface PlacedSignature {
  readonly target: Target;
  readonly abi: AbiName;
  readonly convention: Convention;
  readonly placement: CallPlacement;
  /** With the extra arguments of a variadic call. */
  readonly params: readonly Parameter[];
  readonly results: readonly Parameter[];
  /** The hidden result pointer's, then each piece's, then the count of a variadic call. */
  readonly argumentRegisters: readonly AbiRegister[];
  /** Each piece's. A returned pointer is not among them: callers have no use for it. */
  readonly resultRegisters: readonly AbiRegister[];
  /** The features without which code cannot touch those registers. */
  readonly needs: readonly string[];
  /** Whether each value goes in one register as it is, so that there is nothing to rewrite. */
  readonly hasPlainParams: boolean;
  readonly hasPlainResults: boolean;
}

/** Of one signature, by `keyOf` the extra arguments. */
type Placements = Map<number, PlacedSignature>;

const cache = new WeakMap<Signature, Placements>();
/** Signatures that are nothing but their types share theirs, also between modules. */
const plainCaches = new Map<string, Placements>();
const MOST_PLAIN = 4096;
const NO_EXTRA: readonly Parameter[] = [];

export function placeSignature(
  module: Module,
  signature: Signature,
  extra = NO_EXTRA,
): PlacedSignature {
  const key = keyOf(extra);
  if (key === undefined) return place(module, signature, extra);
  const known = cacheFor(module.target, signature);
  let placed = known.get(key);
  if (placed?.target !== module.target) {
    placed = place(module, signature, extra);
    known.set(key, placed);
  }
  return placed;
}

function cacheFor(target: Target, signature: Signature): Placements {
  let known = cache.get(signature);
  if (known) return known;
  const { params, results, variadic, features, convention } = signature;
  const [given, taken] = [keyOf(params), keyOf(results)];
  if (variadic || features || convention || given === undefined || taken === undefined) {
    known = new Map();
  } else {
    const key = `${target.triple} ${given} ${taken}`;
    if (plainCaches.size > MOST_PLAIN) plainCaches.clear();
    known = plainCaches.get(key) ?? new Map();
    plainCaches.set(key, known);
  }
  cache.set(signature, known);
  return known;
}

/** The types as the digits of a number, if they are few and say all that there is to say. */
function keyOf(list: readonly Parameter[]): number | undefined {
  let key = 0;
  for (const { type, extension, passing } of list) {
    if (typeof type !== 'number' || extension || passing) return undefined;
    key = key * TYPE_LIMIT + type;
  }
  return Number.isSafeInteger(key) ? key : undefined;
}

/** What the hidden result pointer points to. */
export function resultsLayout(module: Module, { results }: PlacedSignature): Layout {
  return layoutIn(module, { kind: 'struct', fields: results.map(({ type }) => type) });
}

function place(module: Module, signature: Signature, extra: readonly Parameter[]): PlacedSignature {
  const { target } = module;
  const call = cSignature(module, signature, extra);
  const base = signature.convention ?? target.abi;
  const placement = placeCall(call, target, module.featuresOf(signature), base);
  checkFrameSize(placement.stackBytes);
  const abi = abiFor(placement, base);
  const convention = CONVENTIONS[abi];
  const { resultPointer, floatCountRegister } = placement;
  const params = [...signature.params, ...extra];
  const { results } = signature;
  if (resultPointer && results.some((result) => isNative(valueTypeOf(result)))) {
    fail(
      'unsupported-type',
      `${abi} has no registers for so many results with a scalable vector among them; ` +
        `return fewer, or store them through a ptr`,
    );
  }

  const argumentRegisters = registersOf(placement.params, resultPointer);
  if (floatCountRegister) argumentRegisters.push(floatCountRegister);
  const resultRegisters = registersOf(placement.results);
  const needs: string[] = [];
  for (const { file, bytes } of [...argumentRegisters, ...resultRegisters]) {
    const feature = file === 'float' ? convention.floatFeatures[bytes] : undefined;
    if (feature && !needs.includes(feature)) needs.push(feature);
  }

  const arePlain = (list: readonly Parameter[], placements: readonly ValuePlacement[]): boolean =>
    !resultPointer && list.every((param, index) => isPlain(convention, param, placements[index]));
  return {
    target,
    abi,
    convention,
    placement,
    params,
    results,
    argumentRegisters,
    resultRegisters,
    needs,
    hasPlainParams: !floatCountRegister && arePlain(params, placement.params),
    hasPlainResults: arePlain(results, placement.results),
  };
}

function registersOf(placements: readonly ValuePlacement[], first?: Location): AbiRegister[] {
  const registers = first && 'register' in first ? [first.register] : [];
  for (const { pieces } of placements) {
    for (const { location } of pieces) {
      if ('register' in location) registers.push(location.register);
    }
  }
  return registers;
}

function isPlain(convention: Convention, param: Parameter, placement: ValuePlacement): boolean {
  const { indirect, extend, pieces } = placement;
  if (indirect || extend || pieces.length !== 1) return false;
  const { size, location } = pieces[0];
  return (
    'register' in location && arrivalType(convention, param, location.register, size) === param.type
  );
}
