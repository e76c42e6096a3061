/**
 * The simplifications that keep rewritten code cheap: rules are written for the general case, and
 * what a literal or a zero half makes needless vanishes here.
 */

import { fold as foldLiterals } from '../../analysis/fold.js';
import { type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { IntCondition } from '../../ir/conditions.js';
import { isAllOnes, isZero } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { bitWidth, isMask, isVector, Type } from '../../ir/types.js';
import { type Expander, Shape } from './expander.js';

/** A simpler value that equals `node`, or `NO_VALUE`. It may put a literal operand second. */
export function fold(b: Expander, node: Value): Value {
  const { body } = b;
  const op = body.op(node);
  const count = body.operandCount(node);
  if (count === 0) return NO_VALUE;
  const type = body.type(node);
  let x = body.operand(node, 0);
  let y = count > 1 ? body.operand(node, 1) : x;
  if (b.isLiteral(x)) {
    const literal = foldLiterals(body, node);
    if (literal) return literal;
    if (hasTrait(op, Trait.Commutative)) {
      [x, y] = [y, x];
      body.setOperand(node, 0, x);
      body.setOperand(node, 1, y);
    }
  }
  switch (op) {
    case Op.Sext:
    case Op.Zext:
      return foldExtension(b, type, x);
    case Op.Trunc:
      return foldTruncation(b, type, x);
    case Op.Bitcast:
      return foldBitcast(b, type, x);
    case Op.Select:
      return foldSelect(body, x, y, body.operand(node, 2));
    case Op.Icmp:
      return foldComparison(b, type, body.aux(node), x, y);
    case Op.Not:
      return body.op(x) === Op.Not ? body.operand(x, 0) : NO_VALUE;
    case Op.ExtractLane:
      return insertedLane(b, x, body.aux(node));
    case Op.Shl:
    case Op.Lshr:
    case Op.Ashr:
      return isZero(body, x) || isZero(body, y) ? x : NO_VALUE;
    case Op.Ptradd:
      return foldOffset(b, x, y);
    default:
      return b.isLiteral(y) ? foldIdentity(b, op, x, y) : NO_VALUE;
  }
}

function foldIdentity(b: Expander, op: Op, x: Value, literal: Value): Value {
  const { body } = b;
  switch (op) {
    case Op.Add:
    case Op.Sub:
    case Op.Xor:
      return isZero(body, literal) ? x : NO_VALUE;
    case Op.Or:
      if (isAllOnes(body, literal)) return literal;
      return isZero(body, literal) ? x : NO_VALUE;
    case Op.And:
      if (isAllOnes(body, literal)) return x;
      return isZero(body, literal) ? literal : NO_VALUE;
    case Op.Mul:
      if (literal === b.like(x, 1)) return x;
      return isZero(body, literal) ? literal : NO_VALUE;
    case Op.Umulh:
      return isZero(body, literal) ? literal : NO_VALUE;
    default:
      return NO_VALUE;
  }
}

function foldExtension(b: Expander, type: Type, x: Value): Value {
  if (b.typeOf(x) === type) return x;
  return isMask(b.typeOf(x)) ? b.bitcast(x, type) : NO_VALUE;
}

function foldTruncation(b: Expander, type: Type, x: Value): Value {
  const { body } = b;
  if (body.type(x) === type) return x;
  const isExtension = body.op(x) === Op.Sext || body.op(x) === Op.Zext;
  return isExtension && body.type(body.operand(x, 0)) === type ? body.operand(x, 0) : NO_VALUE;
}

function foldBitcast(b: Expander, type: Type, x: Value): Value {
  const { body } = b;
  if (body.type(x) === type) return x;
  if (body.op(x) !== Op.Bitcast) return NO_VALUE;
  const source = body.operand(x, 0);
  if (body.type(source) === type) return source;
  // A mask is seen only as the integer vector of its shape.
  const isVectorCast = isVector(type) && !isMask(type) && isVector(body.type(source));
  const skips = isVectorCast && !isMask(body.type(source));
  return skips || b.shape(body.type(x)) === Shape.SoftFloat ? b.bitcast(source, type) : NO_VALUE;
}

function foldSelect(body: Body, condition: Value, ifTrue: Value, ifFalse: Value): Value {
  if (ifTrue === ifFalse || isAllOnes(body, condition)) return ifTrue;
  return isZero(body, condition) ? ifFalse : NO_VALUE;
}

/** The comparisons that a zero half, or the carry out of adding one, leaves behind. */
function foldComparison(b: Expander, type: Type, test: IntCondition, x: Value, y: Value): Value {
  if (type !== Type.Bool) return NO_VALUE;
  if (x === y) return b.int(type, HOLDS_IF_EQUAL.includes(test) ? 1 : 0);
  return test === IntCondition.Ult && isZero(b.body, y) ? b.int(type, 0) : NO_VALUE;
}

const HOLDS_IF_EQUAL: readonly IntCondition[] = [
  IntCondition.Eq,
  IntCondition.Sge,
  IntCondition.Sle,
  IntCondition.Uge,
  IntCondition.Ule,
];

/** Looks through the insertions that doing an earlier operation lane by lane left. */
function insertedLane(b: Expander, vector: Value, lane: number): Value {
  const { body } = b;
  const longestChain = bitWidth(body.type(vector)) >> 3;
  let at = vector;
  for (let step = 0; step < longestChain && body.op(at) === Op.InsertLane; step++) {
    if (body.aux(at) === lane) return body.operand(at, 1);
    at = body.operand(at, 0);
  }
  return b.isLiteral(at) || body.op(at) === Op.Splat ? b.lane(at, lane) : NO_VALUE;
}

/** The parts of a split access then share a base register. */
function foldOffset(b: Expander, base: Value, offset: Value): Value {
  const { body } = b;
  if (body.op(base) !== Op.Ptradd || !b.isLiteral(offset)) return NO_VALUE;
  const inner = body.operand(base, 1);
  return b.isLiteral(inner) ? b.ptradd(body.operand(base, 0), b.add(inner, offset)) : NO_VALUE;
}
