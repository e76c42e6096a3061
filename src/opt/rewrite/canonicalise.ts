import { isOne, singleBit } from '../../analysis/literals.js';
import { truthIn } from '../../analysis/simplify.js';
import { type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { IntCondition, negateFloat, negateInt, swapFloat, swapInt } from '../../ir/conditions.js';
import { integerConstant, isAllOnes, isInt32, isZero } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { bitWidth, Type } from '../../ir/types.js';
import { fitsSigned } from '../../support/bits.js';
import { recogniseRotate, recogniseSelect } from './idioms.js';

/**
 * Rewrites that give each computation one spelling, the one that selectors look for. They change
 * operations and conditions, so they belong before legalising. Each returns whether it changed the
 * instruction, and only `hoistOffset` adds another.
 */

/** Whether `value` is `op` of something and a literal that fits 32 bits. */
function hasSmallLiteral(body: Body, value: Value, op: Op): boolean {
  return body.op(value) === op && isInt32(body, body.operand(value, 1));
}

/** (x + c) + d is x + (c + d), unless that makes a literal too wide for an instruction. */
function mergeLiterals(body: Body, node: Value, inner: Value, literal: Value): boolean {
  const op = body.op(node);
  if (!isInt32(body, literal) || !hasSmallLiteral(body, inner, op)) return false;
  const sum = body.low(body.operand(inner, 1)) + body.low(literal);
  if (!fitsSigned(sum, 32)) return false;
  return body.rewrite(
    node,
    op,
    0,
    body.operand(inner, 0),
    integerConstant(body, body.type(literal), sum),
  );
}

/** Makes `node` (base + index) + literal, so that the literal can fold into an address. */
function hoistOffset(body: Body, node: Value, base: Value, index: Value, literal: Value): true {
  const inner = body.create(Op.Ptradd, Type.Ptr, 0, base, index);
  body.setPlace(inner, body.place(node));
  body.insert(inner, body.block(node), node);
  return body.rewrite(node, Op.Ptradd, 0, inner, literal);
}

function canonicalisePtradd(body: Body, node: Value, base: Value, offset: Value): boolean {
  if (body.op(offset) === Op.Const) return mergeLiterals(body, node, base, offset);
  if (hasSmallLiteral(body, base, Op.Ptradd)) {
    return hoistOffset(body, node, body.operand(base, 0), offset, body.operand(base, 1));
  }
  if (!hasSmallLiteral(body, offset, Op.Add)) return false;
  return hoistOffset(body, node, base, body.operand(offset, 0), body.operand(offset, 1));
}

function canonicaliseSub(body: Body, node: Value, a: Value, b: Value): boolean {
  if (isZero(body, a)) return body.rewrite(node, Op.Neg, 0, b);
  if (!isInt32(body, b)) return false;
  return body.rewrite(node, Op.Add, 0, a, integerConstant(body, body.type(b), -body.low(b)));
}

/** Multiplying and dividing by a power of two. */
function reduceStrength(body: Body, node: Value, a: Value, b: Value): boolean {
  const op = body.op(node);
  const type = body.type(node);
  if (op === Op.Mul && isAllOnes(body, b)) return body.rewrite(node, Op.Neg, 0, a);
  const bit = singleBit(body, b);
  if (bit < 0) return false;
  if (op === Op.Urem) {
    return body.rewrite(node, Op.And, 0, a, integerConstant(body, type, (1n << BigInt(bit)) - 1n));
  }
  return body.rewrite(
    node,
    op === Op.Mul ? Op.Shl : Op.Lshr,
    0,
    a,
    integerConstant(body, type, bit),
  );
}

/** Of vectors, this would repeat a compare that may take several instructions. */
function negateCompare(body: Body, node: Value, compare: Value): boolean {
  const op = body.op(compare);
  if (body.type(node) !== Type.Bool || (op !== Op.Icmp && op !== Op.Fcmp)) return false;
  const condition = op === Op.Icmp ? negateInt(body.aux(compare)) : negateFloat(body.aux(compare));
  return body.rewrite(node, op, condition, body.operand(compare, 0), body.operand(compare, 1));
}

/** A literal belongs on the right. Two of them stay as they are, or they would swap for ever. */
function isBackwards(body: Body, a: Value, b: Value): boolean {
  return body.op(a) === Op.Const && body.op(b) !== Op.Const;
}

function canonicaliseIcmp(body: Body, node: Value, a: Value, b: Value): boolean {
  const condition = body.aux(node);
  if (isBackwards(body, a, b)) return body.rewrite(node, Op.Icmp, swapInt(condition), b, a);
  if (condition > IntCondition.Ne || body.op(b) !== Op.Const) return false;
  const truth = truthIn(body, a);
  if (!truth) return false;
  if (condition === IntCondition.Eq && isZero(body, b)) return body.rewrite(node, Op.Not, 0, truth);
  // An extended truth has two values, so a test against one is the opposite test against zero.
  if (!(body.op(a) === Op.Sext ? isAllOnes(body, b) : isOne(body, b))) return false;
  const zero = integerConstant(body, body.type(b), 0);
  return body.rewrite(node, Op.Icmp, negateInt(condition), a, zero);
}

function canonicaliseSelect(body: Body, node: Value, condition: Value): boolean {
  if (body.type(node) === Type.Bool) {
    const [, ifTrue, ifFalse] = body.operands(node);
    if (isAllOnes(body, ifTrue)) return body.rewrite(node, Op.Or, 0, condition, ifFalse);
    if (isZero(body, ifFalse)) return body.rewrite(node, Op.And, 0, condition, ifTrue);
  }
  if (body.op(condition) !== Op.Not) return recogniseSelect(body, node);
  const [, ifTrue, ifFalse] = body.operands(node);
  body.setOperands(node, [body.operand(condition, 0), ifFalse, ifTrue]);
  return true;
}

/** Two conversions in a row as one. Neither keeps its width: `simplify` removes those. */
function mergeConversions(body: Body, node: Value, inner: Value): boolean {
  const op = body.op(node);
  const innerOp = body.op(inner);
  if (innerOp === op || (op === Op.Sext && innerOp === Op.Zext)) {
    return body.rewrite(node, innerOp, 0, body.operand(inner, 0));
  }
  if (op !== Op.Trunc || (innerOp !== Op.Sext && innerOp !== Op.Zext)) return false;
  const source = body.operand(inner, 0);
  const widens = bitWidth(body.type(node)) > bitWidth(body.type(source));
  return body.rewrite(node, widens ? innerOp : Op.Trunc, 0, source);
}

/** `node` is pure, and neither `fold` nor `simplify` can replace it. */
export function canonicalise(body: Body, node: Value): boolean {
  const a = body.operand(node, 0);
  const b = body.operandCount(node) > 1 ? body.operand(node, 1) : NO_VALUE;
  switch (body.op(node)) {
    case Op.Add:
      return mergeLiterals(body, node, a, b);
    case Op.Ptradd:
      return canonicalisePtradd(body, node, a, b);
    case Op.Sub:
      return canonicaliseSub(body, node, a, b);
    case Op.Mul:
    case Op.Udiv:
    case Op.Urem:
      return reduceStrength(body, node, a, b);
    case Op.Or:
      return recogniseRotate(body, node, a, b);
    case Op.Xor:
      return isAllOnes(body, b) && body.rewrite(node, Op.Not, 0, a);
    case Op.Not:
      return negateCompare(body, node, a);
    case Op.Icmp:
      return canonicaliseIcmp(body, node, a, b);
    case Op.Fcmp:
      return (
        isBackwards(body, a, b) && body.rewrite(node, Op.Fcmp, swapFloat(body.aux(node)), b, a)
      );
    case Op.Select:
      return canonicaliseSelect(body, node, a);
    case Op.Sext:
    case Op.Zext:
    case Op.Trunc:
    case Op.Bitcast:
      return mergeConversions(body, node, a);
    default:
      return false;
  }
}
