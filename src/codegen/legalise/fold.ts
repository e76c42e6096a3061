/**
 * The simplifications that keep rewritten code cheap: rules are written for the general case, and
 * what a literal or a zero half makes needless vanishes here.
 */

import { fold as foldLiterals } from '../../analysis/fold.js';
import { simplify, sourceOfLane } from '../../analysis/simplify.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { isMask, isVector, type Type } from '../../ir/types.js';
import { type Expander, Shape } from './expander.js';

/** A simpler value that equals `node`, or `NO_VALUE`. It may put a literal operand second. */
export function fold(b: Expander, node: Value): Value {
  const { body } = b;
  const op = body.op(node);
  const count = body.operandCount(node);
  if (count === 0) return NO_VALUE;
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
  return simplify(body, node) || rebuild(b, node, x, y);
}

/** What `simplify` leaves, since the simpler value may have to be made. */
function rebuild(b: Expander, node: Value, x: Value, y: Value): Value {
  const type = b.typeOf(node);
  switch (b.body.op(node)) {
    case Op.Sext:
    case Op.Zext:
      return isMask(b.typeOf(x)) ? b.bitcast(x, type) : NO_VALUE;
    case Op.Bitcast:
      return foldBitcast(b, type, x);
    case Op.ExtractLane:
      return literalLane(b, x, b.body.aux(node));
    case Op.Ptradd:
      return foldOffset(b, x, y);
    default:
      return NO_VALUE;
  }
}

function foldBitcast(b: Expander, type: Type, x: Value): Value {
  const { body } = b;
  if (body.op(x) !== Op.Bitcast) return NO_VALUE;
  const source = body.operand(x, 0);
  // A mask is seen only as the integer vector of its shape.
  const isVectorCast = isVector(type) && !isMask(type) && isVector(body.type(source));
  const skips = isVectorCast && !isMask(body.type(source));
  return skips || b.shape(body.type(x)) === Shape.SoftFloat ? b.bitcast(source, type) : NO_VALUE;
}

/** Doing an earlier operation lane by lane leaves insertions into a literal. */
function literalLane(b: Expander, vector: Value, lane: number): Value {
  const source = sourceOfLane(b.body, vector, lane);
  return b.isLiteral(source) ? b.lane(source, lane) : NO_VALUE;
}

/** The parts of a split access then share a base register. */
function foldOffset(b: Expander, base: Value, offset: Value): Value {
  const { body } = b;
  if (body.op(base) !== Op.Ptradd || !b.isLiteral(offset)) return NO_VALUE;
  const inner = body.operand(base, 1);
  return b.isLiteral(inner) ? b.ptradd(body.operand(base, 0), b.add(inner, offset)) : NO_VALUE;
}
