import type { Value } from '../../src/ir/body.js';
import type { FunctionBuilder } from '../../src/ir/builder.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../../src/ir/conditions.js';
import { floatFromBits, floatToBits } from '../../src/ir/constants.js';
import { splitLanes } from '../../src/ir/interpreter/evaluate.js';
import { FLOAT_RULES } from '../../src/ir/interpreter/floats.js';
import { INTEGER_RULES } from '../../src/ir/interpreter/integers.js';
import { Op } from '../../src/ir/op.js';
import { type Operation, resultType, Trait } from '../../src/ir/operations.js';
import {
  bitWidth,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneCount,
  laneType,
  Type,
  typeName,
} from '../../src/ir/types.js';
import {
  type Case,
  isCommon,
  isLiteral,
  isNarrow,
  type Operand,
  operand,
  type Row,
  type Source,
  titleOf,
  toIsize,
  typesFor,
  typesOf,
} from './case.js';
import { isShift, literalsFor } from './literals.js';
import { boundaries, manyBoundaries, packRows, product, shuffled, widthOf } from './values.js';

/** Cases for the operations that take one, two or three operands of one type. */

const BIT_EXACT = [Op.Fneg, Op.Fabs, Op.Copysign, Op.LowerHalf, Op.UpperHalf, Op.Concat];
const MOST_TRIPLES = 300;

/** Whether the operation has a meaning for one lane of each operand. */
export function isDefined(op: Op, from: Type, to: Type, [a, b = 0n]: Row) {
  try {
    INTEGER_RULES[op]?.(widthOf(from), a, b);
    FLOAT_RULES[op]?.(laneType(from), laneType(to), a, b, 0n);
    return true;
  } catch {
    return false;
  }
}

/** A sample of triples, and those in which the sum cancels all but the product's rounding error. */
function fusedTriples(type: Type) {
  const values = boundaries(type);
  const cancelling = product([values, values]).map(([a, b]) => {
    const rounded = floatFromBits(type, a) * floatFromBits(type, b);
    return [a, b, floatToBits(type, -rounded)];
  });
  // The product is a tie, and the addend far below it decides which way that rounds.
  const [x, y] = laneType(type) === Type.F32 ? [12, 12] : [26, 27];
  const ties = [2 ** -120, -(2 ** -120)].map((addend) =>
    [1 + 2 ** -x, 1 + 2 ** -y, addend].map((value) => floatToBits(type, value)),
  );
  const sample = shuffled(product([values, values, values])).slice(0, MOST_TRIPLES);
  return [...ties, ...shuffled(cancelling).slice(0, MOST_TRIPLES / 2), ...sample];
}

function tuplesFor(op: Op, operands: readonly Operand[]) {
  const { type } = operands[0];
  const count = operands.filter((each) => !isLiteral(each)).length;
  if (count === 3) return fusedTriples(type);
  if (operands.length === 1) return product([manyBoundaries(type)]);
  const literal = operands.at(-1)?.source;
  if (count === 1 && typeof literal === 'bigint' && !isFloat(type) && !isMask(type)) {
    return product([aroundLiteral(type, splitLanes(type, literal)[0])]);
  }
  const pairs = product(new Array(count).fill(boundaries(type)));
  if (!isShift(op) || count === 1) return pairs;
  const pattern = boundaries(type).at(-2) as bigint;
  return [...pairs, ...Array.from({ length: widthOf(type) }, (_, by) => [pattern, BigInt(by)])];
}

/** Adds the literal's neighbours, and the greatest multiples, where a division's magic fails. */
function aroundLiteral(type: Type, literal: bigint) {
  if (type === Type.Bool || literal === 0n) return boundaries(type);
  const width = widthOf(type);
  const magnitude = BigInt.asIntN(width, literal);
  const limit = 1n << BigInt(width - 1);
  const multiples = [
    ((2n * limit - 1n) / literal) * literal,
    ((limit - 1n) / magnitude) * magnitude,
    (-limit / magnitude) * magnitude,
  ];
  const near = [literal, ...multiples].flatMap((value) => [value - 1n, value, value + 1n]);
  return [...new Set([...boundaries(type), ...near.map((value) => BigInt.asUintN(width, value))])];
}

/** Leaves out what is undefined lane by lane, since one such lane would cost its whole row. */
export function rowsFor({ op, traits }: Operation, operands: readonly Operand[]): Row[] {
  const { type } = operands[0];
  const defined = (tuple: Row) => {
    const rest = [...tuple];
    const choices = operands.map(({ source }) =>
      typeof source === 'bigint' ? [...new Set(splitLanes(type, source))] : rest.splice(0, 1),
    );
    return product(choices).every((lanes) => isDefined(op, type, type, lanes));
  };
  const tuples = tuplesFor(op, operands);
  return packRows(
    tuples[0].map(() => type),
    traits & Trait.MayFault ? tuples.filter(defined) : tuples,
  );
}

/** The ways in which `arity` operands of `type` arrive, literals aside. */
export function sourcesFor(type: Type, arity: number): Source[][] {
  const all = (source: Source) => new Array<Source>(arity).fill(source);
  const sources = [all('register')];
  if (!isCommon(type) || isMask(type)) return sources;
  sources.push(all('memory'));
  if (isNarrow(type)) sources.push(all('cut'));
  if (bitWidth(type) === 128) sources.push(all('aligned'));
  return sources;
}

function literalSources(op: Op, type: Type, arity: number): Source[][] {
  const { left, right } = literalsFor(op, type);
  const variable = (index: number): Source => (isNarrow(type) && index % 2 ? 'cut' : 'register');
  const others = (index: number) => new Array<Source>(arity - 1).fill(variable(index));
  return [
    ...right.map((bits, index) => [...others(index), bits]),
    ...left.map((bits, index) => [bits, ...others(index + 1)]),
  ];
}

/** Also gives a narrow result extended both ways, which shows any junk above it. */
export function withExtensions(b: FunctionBuilder, result: Value) {
  if (!isNarrow(b.typeOf(result))) return [result];
  return [result, b.zext(result, Type.I64), b.sext(result, Type.I64)];
}

type Apply = (b: FunctionBuilder, operands: Value[]) => Value;

function casesOf(operation: Operation, type: Type, arity: number, apply: Apply, note = '') {
  const { op } = operation;
  const sources = sourcesFor(type, arity);
  if (arity > 1) sources.push(...literalSources(op, type, arity));
  const anyNaN = !BIT_EXACT.includes(op);
  const cases = sources.map((list): Case => {
    const operands = list.map((source) => operand(type, source));
    return {
      title: titleOf(operands, note),
      operands,
      rows: () => rowsFor(operation, operands),
      anyNaN,
      emit(b, values) {
        const result = apply(b, values);
        if (list.includes('cut')) return withExtensions(b, result);
        // Operands that live on must not be overwritten by a two-address instruction.
        const liveOn = isCommon(type) && list.every((source) => source === 'register');
        return liveOn ? [result, ...values] : [result];
      },
    };
  });
  if (arity === 1 || isVector(type)) return cases;
  const operands = [operand(type)];
  const twice: Case = {
    title: titleOf(operands, `with itself ${note}`),
    operands,
    rows: () => product([boundaries(type)]),
    anyNaN,
    emit: (b, [value]) => [apply(b, new Array(arity).fill(value))],
  };
  return [...cases, twice];
}

/** A condition feeding each thing that a back end may fuse it with. */
function consumerCases(operation: Operation, type: Type, apply: Apply, note = ''): Case[] {
  const consumers: Record<string, (b: FunctionBuilder, test: Value, values: Value[]) => Value[]> = {
    select: (b, test, [x, y]) => [b.select(test, x, y)],
  };
  if (!isVector(type)) {
    consumers.branch = (b, test) => {
      const [taken, join] = [b.addBlock(), b.addBlock([Type.I32])];
      b.branch(test, taken, { block: join, args: [b.int(Type.I32, 20)] });
      b.enter(taken);
      // The fence keeps this a branch.
      b.fence('acquire');
      b.jump(join, [b.int(Type.I32, 10)]);
      return [...b.enter(join)];
    };
    consumers.several = (b, test) => [
      b.select(test, b.int(Type.I32, 0), b.int(Type.I32, -7)),
      b.select(b.not(test), b.float(Type.F64, 1.5), b.float(Type.F64, -0)),
      b.sext(test, Type.I64),
    ];
  } else if (!isCommon(type)) return [];

  const plain = [operand(type), operand(type)];
  const variants: [string, Operand[]][] = Object.keys(consumers).map((name) => [name, plain]);
  if (!isVector(type)) variants.push(['branch', [operand(type, 'memory'), operand(type, 0n)]]);
  return variants.map(([name, operands]) => ({
    title: titleOf(operands, `${note} into ${name}`.trim()),
    operands,
    rows: () => rowsFor(operation, operands),
    emit: (b, values) => consumers[name](b, apply(b, values), values),
  }));
}

export const ARITIES: Record<string, number> = { unary: 1, binary: 2, ternary: 3 };

export function regularCases(operation: Operation): Case[] {
  const { op, form } = operation;
  const result = (type: Type) => resultType(operation, type, Type.Void);
  const apply: Apply = (b, [x, y, z]) => b.emit(op, result(b.typeOf(x)), 0, x, y, z);
  return typesFor(operation).flatMap((type) => {
    if (op === Op.ReduceFadd && isNative(type)) return [exactSum(type)];
    const cases = casesOf(operation, type, ARITIES[form], apply);
    const isFlag = form === 'binary' && result(type) === Type.Bool;
    if (isFlag) cases.push(...consumerCases(operation, type, apply));
    if (isShift(op) && isVector(type)) cases.push(uniformShift(type, apply));
    if (isMask(type) && !isVector(result(type))) cases.push(maskTest(type, apply));
    return cases;
  });
}

/** Every lane shifted by one amount that is not a literal. */
function uniformShift(type: Type, apply: Apply): Case {
  const operands = [operand(type), operand(laneType(type))];
  const [values] = packRows([type], product([boundaries(type)]));
  return {
    title: titleOf(operands, 'splat'),
    operands,
    rows: () => product([values, boundaries(type)]),
    emit: (b, [x, amount]) => [apply(b, [x, b.splat(type, amount)])],
  };
}

/** No lane, every lane, and each lane alone on and off. */
export function maskRows(type: Type): Row[] {
  const width = widthOf(type);
  const every = BigInt.asUintN(bitWidth(type), -1n);
  const alone = Array.from(
    { length: laneCount(type) },
    (_, lane) => BigInt.asUintN(width, -1n) << BigInt(lane * width),
  );
  return [0n, ...alone].flatMap((mask) => [[mask], [every ^ mask]]);
}

/** The order of the additions is unspecified, so none of them may round. */
function exactSum(type: Type): Case {
  const numbers = [1, -2, 3.5, 100, -0.25, 77, 0].map((value) => floatToBits(type, value));
  return {
    title: titleOf([operand(type)]),
    operands: [operand(type)],
    rows: () => packRows([type], product([numbers])),
    emit: (b, [x]) => [b.reduceFadd(x)],
  };
}

/** Lane numbers around the ends of vectors of each length. */
export const LANE_EDGES = [0, 1, 2, 3, 4, 7, 8, 15, 16, 17, 31, 32, 63, 64, 127, 128, 255, 256].map(
  BigInt,
);

/** One lane on, and one lane off, at any width. */
function singleLane(type: Type, apply: Apply): Case {
  return {
    title: `${typeName(type)} with one lane`,
    operands: [operand(Type.I64)],
    rows: () => product([LANE_EDGES]),
    emit(b, [number]) {
      const [zero, one] = [0, 1].map((value) => b.int(b.module.isize, value));
      const lane = toIsize(b, number);
      const alone = b.xor(b.whileLt(type, zero, lane), b.whileLt(type, zero, b.add(lane, one)));
      return [apply(b, [alone]), apply(b, [b.not(alone)])];
    },
  };
}

export function maskTest(type: Type, apply: Apply): Case {
  return isNative(type) ? singleLane(type, apply) : laneByLane(type, apply);
}

function laneByLane(type: Type, apply: Apply): Case {
  return {
    title: titleOf([operand(type)], 'lane by lane'),
    operands: [operand(type)],
    rows: () => maskRows(type),
    emit: (b, values) => [apply(b, values)],
  };
}

export function compareCases(operation: Operation): Case[] {
  const tests: [string, Apply][] =
    operation.op === Op.Icmp
      ? INT_CONDITIONS.map((name) => [name, (b, [x, y]) => b.icmp(name, x, y)])
      : FLOAT_CONDITIONS.map((name) => [name, (b, [x, y]) => b.fcmp(name, x, y)]);
  return typesOf(operation.takes).flatMap((type) =>
    tests.flatMap(([name, apply]) => [
      ...casesOf(operation, type, 2, apply, name),
      ...consumerCases(operation, type, apply, name),
    ]),
  );
}
