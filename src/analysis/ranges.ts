/** Bounds on the lanes of an integer vector, which often allow a cheaper instruction. */
import { BOUNDS } from '../bounds.js';
import type { Body, Value } from '../ir/body.js';
import { constantLanes, uniformBits } from '../ir/constants.js';
import { Op } from '../ir/op.js';
import { isMask, laneBits } from '../ir/types.js';
import { extensionOf } from '../targets/x86_64/vector/widening.js';

/** The least and the greatest value of any lane, as signed. */
export type Range = readonly [least: bigint, greatest: bigint];

export function signedRange(bits: number): Range {
  return [-(1n << BigInt(bits - 1)), (1n << BigInt(bits - 1)) - 1n];
}

export function unsignedRange(bits: number): Range {
  return [0n, (1n << BigInt(bits)) - 1n];
}

/** Each lane of a mask is all ones or zero. */
export const ON_OR_OFF: Range = [-1n, 0n];

const min = (x: bigint, y: bigint): bigint => (x < y ? x : y);
const max = (x: bigint, y: bigint): bigint => (x > y ? x : y);

function spanning(values: readonly bigint[]): Range {
  return [values.reduce(min), values.reduce(max)];
}

function contains(outer: Range, inner: Range): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

/** The result is no greater than an operand that is not negative. */
function belowEither(x: Range, y: Range): Range | undefined {
  const limits = [x, y].filter(([least]) => least >= 0n).map(([, greatest]) => greatest);
  return limits.length > 0 ? [0n, limits.reduce(min)] : undefined;
}

/** The result has no bit above those that the operands may have. */
function withinBits(x: Range, y: Range): Range | undefined {
  return x[0] >= 0n && y[0] >= 0n ? unsignedRange(max(x[1], y[1]).toString(2).length) : undefined;
}

const either = (x: Range, y: Range): Range => spanning([...x, ...y]);

/** From the operands' ranges. A result that does not fit the lane says nothing. */
const OF_TWO: Partial<Record<Op, (x: Range, y: Range) => Range | undefined>> = {
  [Op.Add]: (x, y) => [x[0] + y[0], x[1] + y[1]],
  [Op.Sub]: (x, y) => [x[0] - y[1], x[1] - y[0]],
  [Op.Mul]: (x, y) => spanning([x[0] * y[0], x[0] * y[1], x[1] * y[0], x[1] * y[1]]),
  [Op.Smin]: (x, y) => [min(x[0], y[0]), min(x[1], y[1])],
  [Op.Smax]: (x, y) => [max(x[0], y[0]), max(x[1], y[1])],
  [Op.And]: belowEither,
  [Op.Or]: withinBits,
  [Op.Xor]: withinBits,
  [Op.Umin]: belowEither,
  [Op.Concat]: either,
  [Op.Shuffle]: either,
  [Op.SnarrowSat]: either,
  [Op.UnarrowSat]: (x, y) => [0n, max(0n, max(x[1], y[1]))],
};

function shifted(op: Op, [least, greatest]: Range, amount: bigint, bits: number): Range {
  if (op === Op.Shl) return [least << amount, greatest << amount];
  if (op === Op.Ashr || least >= 0n) return [least >> amount, greatest >> amount];
  return unsignedRange(bits - Number(amount));
}

function derive(body: Body, value: Value, depth: number): Range | undefined {
  const op = body.op(value);
  const bits = laneBits(body.type(value));
  if (isMask(body.type(value))) return ON_OR_OFF;
  if (op === Op.Const) {
    return spanning(constantLanes(body, value).map((lane) => BigInt.asIntN(bits, lane)));
  }
  if (depth === 0) return undefined;
  const extension = extensionOf(body, value);
  if (extension) {
    const range = rangeOf(body, extension.source, depth - 1);
    const isKept = extension.op === Op.Sext || range[0] >= 0n;
    return isKept ? range : unsignedRange(laneBits(body.type(extension.source)));
  }
  const of = (index: number): Range => rangeOf(body, body.operand(value, index), depth - 1);
  switch (op) {
    case Op.Bitcast:
      return isMask(body.type(body.operand(value, 0))) ? ON_OR_OFF : undefined;
    case Op.LowerHalf:
    case Op.UpperHalf:
      return of(0);
    case Op.Select:
      return either(of(1), of(2));
    case Op.Shl:
    case Op.Lshr:
    case Op.Ashr: {
      const amount = uniformBits(body, body.operand(value, 1));
      return amount === undefined ? undefined : shifted(op, of(0), amount % BigInt(bits), bits);
    }
    default:
      return OF_TWO[op]?.(of(0), of(1));
  }
}

function rangeOf(body: Body, value: Value, depth: number): Range {
  const whole = signedRange(laneBits(body.type(value)));
  const range = derive(body, value, depth);
  return range && contains(whole, range) ? range : whole;
}

/** Whether every lane of `value` is known to lie in `range`. */
export function isWithin(body: Body, value: Value, range: Range): boolean {
  return contains(range, rangeOf(body, value, BOUNDS.laneRangeDepth));
}
