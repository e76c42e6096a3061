import { type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { IntCondition } from '../../ir/conditions.js';
import { isInt32, isZero } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { bitWidth, isInteger, Type } from '../../ir/types.js';

/**
 * Finds the operations that C has no word for, in the shapes that it spells them with. Like the
 * rest of `canonicalise`, each returns whether it changed the instruction.
 */

/** What `select (a COND b), a, b` is. */
const EXTREMES: Readonly<Partial<Record<IntCondition, readonly [same: Op, swapped: Op]>>> = {
  [IntCondition.Slt]: [Op.Smin, Op.Smax],
  [IntCondition.Sle]: [Op.Smin, Op.Smax],
  [IntCondition.Sgt]: [Op.Smax, Op.Smin],
  [IntCondition.Sge]: [Op.Smax, Op.Smin],
  [IntCondition.Ult]: [Op.Umin, Op.Umax],
  [IntCondition.Ule]: [Op.Umin, Op.Umax],
  [IntCondition.Ugt]: [Op.Umax, Op.Umin],
  [IntCondition.Uge]: [Op.Umax, Op.Umin],
};

function isNegationOf(body: Body, negated: Value, value: Value): boolean {
  return body.op(negated) === Op.Neg && body.operand(negated, 0) === value;
}

/** A minimum, a maximum, a magnitude, or a truth as a number. */
export function recogniseSelect(body: Body, node: Value): boolean {
  const condition = body.operand(node, 0);
  const [yes, no] = [body.operand(node, 1), body.operand(node, 2)];
  if (!isInteger(body.type(node))) return false;
  if (body.type(condition) === Type.Bool && isInt32(body, yes) && isZero(body, no)) {
    if (body.low(yes) === 1) return body.rewrite(node, Op.Zext, 0, condition);
    if (body.low(yes) === -1) return body.rewrite(node, Op.Sext, 0, condition);
  }
  const extremes = body.op(condition) === Op.Icmp && EXTREMES[body.aux(condition) as IntCondition];
  if (!extremes) return false;
  const [a, b] = [body.operand(condition, 0), body.operand(condition, 1)];
  if (yes === a && no === b) return body.rewrite(node, extremes[0], 0, a, b);
  if (yes === b && no === a) return body.rewrite(node, extremes[1], 0, a, b);
  const [ifLess, ifGreater] = extremes[0] === Op.Smin ? [yes, no] : [no, yes];
  const isSigned = extremes[0] === Op.Smin || extremes[0] === Op.Smax;
  const isAbs = isSigned && isZero(body, b) && ifGreater === a && isNegationOf(body, ifLess, a);
  return isAbs && body.rewrite(node, Op.Abs, 0, a);
}

/** Whether two shift amounts add up to `width`. */
function areComplements(body: Body, a: Value, b: Value, width: number): boolean {
  if (isInt32(body, a) && isInt32(body, b)) return body.low(a) + body.low(b) === width;
  const minuend = body.op(b) === Op.Sub && body.operand(b, 1) === a ? body.operand(b, 0) : NO_VALUE;
  return minuend !== NO_VALUE && isInt32(body, minuend) && body.low(minuend) === width;
}

/** `x << n | x >> (width - n)`. */
export function recogniseRotate(body: Body, node: Value, a: Value, b: Value): boolean {
  const left = body.op(a) === Op.Shl ? a : b;
  const right = left === a ? b : a;
  if (body.op(left) !== Op.Shl || body.op(right) !== Op.Lshr) return false;
  const value = body.operand(left, 0);
  if (value !== body.operand(right, 0)) return false;
  const [up, down] = [body.operand(left, 1), body.operand(right, 1)];
  const width = bitWidth(body.type(node));
  if (areComplements(body, up, down, width)) return body.rewrite(node, Op.Rotl, 0, value, up);
  return areComplements(body, down, up, width) && body.rewrite(node, Op.Rotr, 0, value, down);
}
