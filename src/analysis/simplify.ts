import { type Body, NO_VALUE, type Value } from '../ir/body.js';
import { IntCondition } from '../ir/conditions.js';
import { integerConstant, isAllOnes, isZero } from '../ir/constants.js';
import { compareIntegers } from '../ir/interpreter/integers.js';
import { Op } from '../ir/op.js';
import { hasTrait, Trait } from '../ir/operations.js';
import { isMask, laneCount, Type } from '../ir/types.js';
import { isOne } from './literals.js';

/**
 * Algebraic identities. Each finds a literal or an earlier value that equals an instruction, and
 * none makes a new instruction, so legal code stays legal.
 */

function withItself(body: Body, node: Value, a: Value): Value {
  const type = body.type(node);
  switch (body.op(node)) {
    case Op.And:
    case Op.Or:
    case Op.Smin:
    case Op.Smax:
    case Op.Umin:
    case Op.Umax:
      return a;
    case Op.Sub:
    case Op.Xor:
      return integerConstant(body, type, 0);
    case Op.Icmp:
      return integerConstant(body, type, Number(compareIntegers(body.aux(node), 1, 0n, 0n)));
    default:
      return NO_VALUE;
  }
}

/** The bool or mask that `value` extends, or is. */
export function truthIn(body: Body, value: Value): Value {
  const op = body.op(value);
  const source = op === Op.Sext || op === Op.Zext ? body.operand(value, 0) : value;
  const type = body.type(source);
  return type === Type.Bool || isMask(type) ? source : NO_VALUE;
}

function comparedWithZero(body: Body, node: Value, a: Value): Value {
  switch (body.aux(node)) {
    case IntCondition.Ult:
      return integerConstant(body, body.type(node), 0);
    case IntCondition.Uge:
      return integerConstant(body, body.type(node), 1);
    case IntCondition.Ne:
    case IntCondition.Ugt:
      return truthIn(body, a);
    case IntCondition.Slt:
      return body.op(a) === Op.Sext ? truthIn(body, a) : NO_VALUE;
    default:
      return NO_VALUE;
  }
}

function withLiteral(body: Body, node: Value, a: Value, literal: Value): Value {
  switch (body.op(node)) {
    case Op.Add:
    case Op.Sub:
    case Op.Ptradd:
    case Op.Xor:
    case Op.Shl:
    case Op.Lshr:
    case Op.Ashr:
    case Op.Rotl:
    case Op.Rotr:
      return isZero(body, literal) ? a : NO_VALUE;
    case Op.Or:
      if (isAllOnes(body, literal)) return literal;
      return isZero(body, literal) ? a : NO_VALUE;
    case Op.And:
      if (isZero(body, literal)) return literal;
      return isAllOnes(body, literal) ? a : NO_VALUE;
    case Op.Mul:
      if (isZero(body, literal)) return literal;
      return isOne(body, literal) ? a : NO_VALUE;
    case Op.Smulh:
    case Op.Umulh:
      return isZero(body, literal) ? literal : NO_VALUE;
    case Op.Sdiv:
    case Op.Udiv:
      return isOne(body, literal) ? a : NO_VALUE;
    case Op.Icmp:
      return isZero(body, literal) ? comparedWithZero(body, node, a) : NO_VALUE;
    default:
      return NO_VALUE;
  }
}

function simplifyBinary(body: Body, node: Value, a: Value, b: Value): Value {
  if (body.op(b) === Op.Const) return withLiteral(body, node, a, b);
  if (a === b) return withItself(body, node, a);
  const op = body.op(node);
  if (hasTrait(op, Trait.Shift)) return isZero(body, a) ? a : NO_VALUE;
  if (op !== Op.Concat || body.op(a) !== Op.LowerHalf || body.op(b) !== Op.UpperHalf) {
    return NO_VALUE;
  }
  return body.operand(a, 0) === body.operand(b, 0) ? body.operand(a, 0) : NO_VALUE;
}

function simplifySelect(body: Body, node: Value, condition: Value): Value {
  const ifTrue = body.operand(node, 1);
  const ifFalse = body.operand(node, 2);
  if (ifTrue === ifFalse || isAllOnes(body, condition)) return ifTrue;
  if (isZero(body, condition)) return ifFalse;
  const sameType = body.type(node) === body.type(condition);
  return sameType && isAllOnes(body, ifTrue) && isZero(body, ifFalse) ? condition : NO_VALUE;
}

/** A conversion that changes nothing, or that undoes the one before it. */
function simplifyConversion(body: Body, node: Value, a: Value): Value {
  const type = body.type(node);
  if (body.type(a) === type) return a;
  const inner = body.op(a);
  const undoes =
    body.op(node) === Op.Bitcast
      ? inner === Op.Bitcast
      : body.op(node) === Op.Trunc && (inner === Op.Sext || inner === Op.Zext);
  return undoes && body.type(body.operand(a, 0)) === type ? body.operand(a, 0) : NO_VALUE;
}

/** `vector` without its insertions into other lanes. It rarely has more of them than lanes. */
export function sourceOfLane(body: Body, vector: Value, lane: number): Value {
  let source = vector;
  for (let steps = laneCount(body.type(vector)); steps > 0; steps--) {
    if (body.op(source) !== Op.InsertLane || body.aux(source) === lane) break;
    source = body.operand(source, 0);
  }
  return source;
}

function scalarInLane(body: Body, vector: Value, lane: number): Value {
  const source = sourceOfLane(body, vector, lane);
  if (body.op(source) === Op.Splat) return body.operand(source, 0);
  const isInserted = body.op(source) === Op.InsertLane && body.aux(source) === lane;
  return isInserted ? body.operand(source, 1) : NO_VALUE;
}

/**
 * A value that can stand for the pure instruction `node`, or else `NO_VALUE`. A literal operand of
 * a commutative operation must be on the right.
 */
export function simplify(body: Body, node: Value): Value {
  const op = body.op(node);
  const a = body.operand(node, 0);
  switch (op) {
    case Op.Neg:
    case Op.Not:
    case Op.Fneg:
    case Op.Bswap:
      return body.op(a) === op ? body.operand(a, 0) : NO_VALUE;
    case Op.Select:
      return simplifySelect(body, node, a);
    case Op.Sext:
    case Op.Zext:
    case Op.Trunc:
    case Op.Bitcast:
      return simplifyConversion(body, node, a);
    case Op.ExtractLane:
      return scalarInLane(body, a, body.aux(node));
    case Op.LowerHalf:
    case Op.UpperHalf:
      return body.op(a) === Op.Concat ? body.operand(a, Number(op === Op.UpperHalf)) : NO_VALUE;
    default:
      if (body.operandCount(node) !== 2) return NO_VALUE;
      return simplifyBinary(body, node, a, body.operand(node, 1));
  }
}
