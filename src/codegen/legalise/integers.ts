/** Integer operations from simpler ones of the same type, be it a scalar or a vector. */
import type { Value } from '../../ir/body.js';
import type { IntConditionName } from '../../ir/conditions.js';
import { uniformBits } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { isVector, laneBits } from '../../ir/types.js';
import type { Expander, Node, Rule, Rules } from './expander.js';

/** The `n` for which `value` is 2 to the `n`, if there is one. */
export function exponentOf(value: bigint | undefined): number | undefined {
  return value && (value & (value - 1n)) === 0n ? value.toString(2).length - 1 : undefined;
}

/** Negates `value` where `sign` is all ones. */
export function withSign(b: Expander, value: Value, sign: Value): Value {
  return b.sub(b.xor(value, sign), sign);
}

function extreme(condition: IntConditionName): Rule {
  return (b, { x, y }) => b.select(b.icmp(condition, x, y), x, y);
}

/** Negative where the signed sum or difference `result` has wrapped. */
function wrapSign(b: Expander, op: Op, x: Value, y: Value, result: Value): Value {
  return b.and(b.xor(result, x), b.xor(op === Op.Add ? result : x, y));
}

function signedOverflow(op: Op): Rule {
  return (b, { x, y }) => b.icmp('slt', wrapSign(b, op, x, y, b.apply(op, x, y)), b.like(x, 0));
}

function signedSaturation(op: Op): Rule {
  return (b, { type, x, y }) => {
    const result = b.apply(op, x, y);
    const wraps = b.icmp('slt', wrapSign(b, op, x, y, result), b.like(x, 0));
    return b.select(wraps, b.xor(b.signOf(result), b.signBit(type)), result);
  };
}

/** What reading the operands as unsigned adds to the high half of their product. */
function signCorrection(b: Expander, x: Value, y: Value): Value {
  return b.add(b.and(b.signOf(x), y), b.and(b.signOf(y), x));
}

/** Long multiplication in half-width digits: Hacker's Delight, section 8-2. */
function unsignedHighProduct(b: Expander, { type, x, y }: Node): Value | undefined {
  if (b.has(Op.Smulh, type)) return b.add(b.smulh(x, y), signCorrection(b, x, y));
  if (isVector(type)) return undefined;
  const digit = laneBits(type) >> 1;
  const low = (value: Value): Value => b.and(value, b.lowBits(type, digit));
  const high = (value: Value): Value => b.shiftRight(value, digit);
  const [x0, x1, y0, y1] = [low(x), high(x), low(y), high(y)];
  const first = b.add(b.mul(x1, y0), high(b.mul(x0, y0)));
  const second = b.add(b.mul(x0, y1), low(first));
  return b.add(b.add(b.mul(x1, y1), high(first)), high(second));
}

function rotate(opposite: Op, onward: Op, backward: Op): Rule {
  return (b, { type, x, y }) => {
    const rest = b.and(b.neg(y), b.like(y, b.isLiteral(y) ? laneBits(type) - 1 : -1));
    if (b.takes(opposite, type, 0, x, rest)) return b.apply(opposite, x, rest);
    return b.or(b.apply(onward, x, y), b.apply(backward, x, rest));
  };
}

export const INTEGER_RULES: Rules = {
  [Op.Neg]: (b, { x }) => b.sub(b.like(x, 0), x),
  [Op.Not]: (b, { x }) => b.xor(x, b.like(x, -1)),
  [Op.Abs]: (b, { type, x }) =>
    b.has(Op.Smax, type) ? b.smax(x, b.neg(x)) : withSign(b, x, b.signOf(x)),
  [Op.Mul]: (b, { x, y }) => {
    const exponent = exponentOf(uniformBits(b.body, y));
    return exponent === undefined ? undefined : b.shiftLeft(x, exponent);
  },
  [Op.Umulh]: unsignedHighProduct,
  [Op.Smulh]: (b, { type, x, y }) =>
    isVector(type) ? undefined : b.sub(b.umulh(x, y), signCorrection(b, x, y)),
  [Op.Smin]: extreme('slt'),
  [Op.Smax]: extreme('sgt'),
  [Op.Umin]: extreme('ult'),
  [Op.Umax]: extreme('ugt'),
  [Op.SaddSat]: signedSaturation(Op.Add),
  [Op.SsubSat]: signedSaturation(Op.Sub),
  [Op.UaddSat]: (b, { x, y }) => b.add(b.umin(x, b.not(y)), y),
  [Op.UsubSat]: (b, { x, y }) => b.sub(b.umax(x, y), y),
  [Op.Uavg]: (b, { x, y }) => b.sub(b.or(x, y), b.shiftRight(b.xor(x, y), 1)),
  [Op.UabsDiff]: (b, { x, y }) => b.sub(b.umax(x, y), b.umin(x, y)),
  [Op.SaddOverflow]: signedOverflow(Op.Add),
  [Op.SsubOverflow]: signedOverflow(Op.Sub),
  [Op.UaddOverflow]: (b, { x, y }) => b.icmp('ult', b.not(y), x),
  [Op.UsubOverflow]: (b, { x, y }) => b.icmp('ult', x, y),
  [Op.SmulOverflow]: (b, { x, y }) => b.icmp('ne', b.smulh(x, y), b.signOf(b.mul(x, y))),
  [Op.UmulOverflow]: (b, { x, y }) => b.icmp('ne', b.umulh(x, y), b.like(x, 0)),
  [Op.Rotl]: rotate(Op.Rotr, Op.Shl, Op.Lshr),
  [Op.Rotr]: rotate(Op.Rotl, Op.Lshr, Op.Shl),
};
