import type { Body, Value } from '../body.js';
import { Op } from '../op.js';
import { OPERATIONS } from '../operations.js';
import { isNative, isVector, laneBits, laneCount, laneType, type Type } from '../types.js';
import { compareFloats, FLOAT_RULES } from './floats.js';
import { clampSigned, clampUnsigned, compareIntegers, INTEGER_RULES, signed } from './integers.js';

/**
 * The meaning of each pure operation, which the interpreter and constant folding share. A value
 * is its bits as an unsigned number, the first lane lowest. A mask's lanes are all ones or zero.
 */

/** What an instruction says besides its operands. Pointers have become integers. */
interface Shape {
  /** The type of the first operand. */
  readonly from: Type;
  readonly to: Type;
  readonly aux: number;
  readonly blobs: readonly Uint8Array[];
  /** How many granules make a native-width vector. */
  readonly granules: number;
}

/** A result lane. It is wrapped to fit, and `true` sets every bit. */
type Lane = bigint | boolean;

type Rule = (shape: Shape, a: bigint, b: bigint, c: bigint) => bigint;

export function countLanes(type: Type, granules: number): number {
  return laneCount(type) * (isNative(type) ? granules : 1);
}

export function splitLanes(type: Type, bits: bigint, granules = 1): bigint[] {
  if (!isVector(type)) return [bits];
  const width = laneBits(type);
  const step = BigInt(width);
  const lanes: bigint[] = [];
  for (let count = countLanes(type, granules), rest = bits; count > 0; count--, rest >>= step) {
    lanes.push(BigInt.asUintN(width, rest));
  }
  return lanes;
}

function wrap(width: number, lane: Lane): bigint {
  return BigInt.asUintN(width, typeof lane === 'boolean' ? -BigInt(lane) : lane);
}

export function joinLanes(type: Type, lanes: readonly Lane[]): bigint {
  const width = laneBits(type);
  const step = BigInt(width);
  return lanes.reduceRight<bigint>((bits, lane) => (bits << step) | wrap(width, lane), 0n);
}

/** Applies a rule for one lane to each. */
function laneWise(rule: (shape: Shape, a: bigint, b: bigint, c: bigint) => Lane): Rule {
  return (shape, a, b, c) => {
    const { from, to } = shape;
    if (!isVector(from)) return wrap(laneBits(to), rule(shape, a, b, c));
    const [as, bs, cs] = [a, b, c].map((bits) => splitLanes(from, bits, shape.granules));
    const lanes = as.map((lane, index) => rule(shape, lane, bs[index], cs[index]));
    return joinLanes(to, lanes);
  };
}

/** A rule that makes the result's lanes from the lanes of two vectors. */
function acrossLanes(rule: (a: bigint[], b: bigint[], shape: Shape) => Lane[]): Rule {
  return (shape, a, b) => {
    const { from, to, granules } = shape;
    return joinLanes(to, rule(splitLanes(from, a, granules), splitLanes(from, b, granules), shape));
  };
}

function lowerHalf(lanes: bigint[]): bigint[] {
  return lanes.slice(0, lanes.length / 2);
}

function upperHalf(lanes: bigint[]): bigint[] {
  return lanes.slice(lanes.length / 2);
}

/** The rule of `op` for single lanes of this shape. */
function scalarRule(op: Op, shape: Shape): (a: bigint, b?: bigint) => bigint {
  const scalar = { ...shape, from: laneType(shape.from), to: laneType(shape.to) };
  return (a, b = 0n) => RULES[op](scalar, a, b, 0n);
}

function widening(half: (lanes: bigint[]) => bigint[], convert: Op): Rule {
  return acrossLanes((a, _, shape) => {
    const rule = scalarRule(convert, shape);
    return half(a).map((lane) => rule(lane));
  });
}

function narrowing(convert: Op): Rule {
  return acrossLanes((a, b, shape) => {
    const rule = scalarRule(convert, shape);
    return [...a, ...b].map((lane) => rule(lane));
  });
}

function clamping(clamp: (width: number, value: bigint) => bigint): Rule {
  return acrossLanes((a, b, { from, to }) =>
    [...a, ...b].map((lane) => clamp(laneBits(to), signed(laneBits(from), lane))),
  );
}

/** Combines the upper half with the lower until one lane is left. The order matters to `fadd`. */
function reducing(op: Op): Rule {
  return acrossLanes((a, _, shape) => {
    const combine = scalarRule(op, shape);
    let lanes = a;
    while (lanes.length > 1) {
      const upper = upperHalf(lanes);
      lanes = lowerHalf(lanes).map((lane, index) => combine(lane, upper[index]));
    }
    return lanes;
  });
}

function dotProduct([signsFirst, signsSecond]: readonly boolean[]): Rule {
  return acrossLanes((a, b, { from, to }) => {
    const width = laneBits(from);
    const read = (lane: bigint, signs: boolean): bigint => (signs ? signed(width, lane) : lane);
    const length = laneBits(to) / width;
    const sums = new Array<bigint>(a.length / length).fill(0n);
    for (const [index, lane] of a.entries()) {
      sums[Math.floor(index / length)] += read(lane, signsFirst) * read(b[index], signsSecond);
    }
    return sums;
  });
}

/** The vector whose lanes `make` gives. */
function byLane({ to, granules }: Shape, make: (lane: bigint) => Lane): bigint {
  const length = countLanes(to, granules);
  return joinLanes(
    to,
    Array.from({ length }, (_, lane) => make(BigInt(lane))),
  );
}

function select({ from }: Shape, condition: bigint, a: bigint, b: bigint): bigint {
  if (isVector(from)) return (a & condition) | (b & ~condition);
  return condition ? a : b;
}

function splat(shape: Shape, scalar: bigint): bigint {
  // Extending by the sign makes a mask's lane from a bool.
  return byLane(shape, () => signed(laneBits(shape.from), scalar));
}

function lookup({ from, to, granules }: Shape, table: bigint, indices: bigint): bigint {
  const entries = splitLanes(from, table);
  const lanes = splitLanes(to, indices, granules).map((index) => entries[Number(index)] ?? 0n);
  return joinLanes(to, lanes);
}

function shuffle(a: bigint[], b: bigint[], { blobs, aux }: Shape): bigint[] {
  const lanes = [...a, ...b];
  return Array.from(blobs[aux], (index) => lanes[index]);
}

function maskBits({ from }: Shape, mask: bigint): bigint {
  return splitLanes(from, mask).reduceRight((bits, lane) => (bits << 1n) | (lane & 1n), 0n);
}

const RULES: Record<number, Rule> = {
  [Op.Icmp]: laneWise(({ from, aux }, a, b) => compareIntegers(aux, laneBits(from), a, b)),
  [Op.Fcmp]: laneWise(({ from, aux }, a, b) => compareFloats(aux, laneType(from), a, b)),
  [Op.Select]: select,
  [Op.Bitcast]: (_, a) => a,

  [Op.Splat]: splat,
  [Op.ExtractLane]: acrossLanes((a, _, { aux }) => [a[aux]]),
  [Op.InsertLane]: acrossLanes((a, [scalar], { aux }) => a.with(aux, scalar)),
  [Op.Shuffle]: acrossLanes(shuffle),
  [Op.Lookup]: lookup,
  [Op.LowerHalf]: acrossLanes(lowerHalf),
  [Op.UpperHalf]: acrossLanes(upperHalf),
  [Op.Concat]: acrossLanes((a, b) => [...a, ...b]),
  [Op.Narrow]: narrowing(Op.Trunc),
  [Op.SnarrowSat]: clamping(clampSigned),
  [Op.UnarrowSat]: clamping(clampUnsigned),
  [Op.Fnarrow]: narrowing(Op.Fptrunc),
  [Op.Lanes]: ({ aux, granules }) => BigInt(countLanes(aux, granules)),
  [Op.Iota]: (shape) => byLane(shape, (lane) => lane),
  [Op.WhileLt]: (shape, index, end) => byLane(shape, (lane) => index + lane < end),
  [Op.FirstOn]: acrossLanes((a) => [BigInt([...a, 1n].findIndex(Boolean))]),
  [Op.Any]: acrossLanes((a) => [a.some(Boolean)]),
  [Op.All]: acrossLanes((a) => [a.every(Boolean)]),
  [Op.MaskBits]: maskBits,
};
for (const { op, lanes } of Object.values(OPERATIONS)) {
  if (lanes.kind === 'reduce') RULES[op] ??= reducing(lanes.step);
  if (lanes.kind === 'dot') RULES[op] = dotProduct(lanes.signs);
  if (lanes.kind === 'widen') {
    RULES[op] = widening(lanes.isHigh ? upperHalf : lowerHalf, lanes.extension);
  }
}
for (const [op, rule] of Object.entries(INTEGER_RULES)) {
  RULES[Number(op)] = laneWise(({ from }, a, b) => rule(laneBits(from), a, b));
}
for (const [op, rule] of Object.entries(FLOAT_RULES)) {
  RULES[Number(op)] = laneWise(({ from, to }, a, b, c) =>
    rule(laneType(from), laneType(to), a, b, c),
  );
}

/** Whether the bits of an operation's operands decide its result. */
export function canEvaluate(op: Op): boolean {
  return RULES[op] !== undefined;
}

/** The result of `instruction` on these operands. It throws `UndefinedBehaviour` if it has none. */
export function evaluate(
  body: Body,
  instruction: Value,
  a = 0n,
  b = 0n,
  c = 0n,
  granules = 1,
): bigint {
  const { module, blobs } = body;
  const first = body.operandCount(instruction) > 0 ? body.operand(instruction, 0) : instruction;
  const from = module.integerFor(body.type(first));
  const to = module.integerFor(body.type(instruction));
  return RULES[body.op(instruction)](
    { from, to, aux: body.aux(instruction), blobs, granules },
    a,
    b,
    c,
  );
}
