/**
 * Vectors on RVV 1.0. Every vector, fixed or native, takes one register; `vl` limits a fixed one to
 * its 128 bits.
 */

import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { evenAndOdd } from '../../../codegen/legalise/vector-arithmetic.js';
import { DOT_PRODUCTS, WIDENINGS } from '../../../codegen/legalise/vector-operations.js';
import { RuleTable } from '../../../codegen/rules.js';
import { type Body, ENTRY, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { laneKind } from '../../../ir/operations.js';
import { asInteger, isNative, isVector, laneBits, regrouped, Type } from '../../../ir/types.js';
import type { RiscvSelector } from '../selector.js';
import { ARITHMETIC_RULES } from './arithmetic.js';
import { VectorOp } from './instructions.js';
import { LANE_RULES } from './lanes.js';
import { MASK_RULES } from './masks.js';
import { MEMORY_RULES } from './memory.js';

/** For the nodes that `isVectorNode`. */
export const VECTOR_RULES = new RuleTable<RiscvSelector>(
  ARITHMETIC_RULES,
  MASK_RULES,
  LANE_RULES,
  MEMORY_RULES,
);

export function isVectorNode(body: Body, node: Value): boolean {
  const op = body.op(node);
  if (isVector(body.type(node)) || op === Op.Lanes) return true;
  const decisive = op === Op.Store || op === Op.StoreMasked ? 1 : 0;
  return body.operandCount(node) > 0 && isVector(body.type(body.operand(node, decisive)));
}

/** At the entry it is in no loop, and with one type for each width its copies can be merged. */
function lanesAtEntry({ body }: Rewriter, type: Type): Value {
  const lanes = body.create(Op.Lanes, body.module.isize, asInteger(type));
  body.insert(lanes, ENTRY, body.first(ENTRY));
  return lanes;
}

function lanesOf(b: Rewriter, type: Type): Value {
  return isNative(type) ? lanesAtEntry(b, type) : b.lanes(type);
}

/** Each product of bytes fits 16 bits. */
function dotQuads(
  b: Rewriter,
  [xIsSigned, yIsSigned]: readonly boolean[],
  x: Value,
  y: Value,
): Value {
  const [left, right] = [evenAndOdd(b, x, xIsSigned), evenAndOdd(b, y, yIsSigned)];
  const sumOf = (half: number): Value =>
    b.add(...evenAndOdd(b, b.mul(left[half], right[half]), xIsSigned || yIsSigned));
  return b.add(sumOf(0), sumOf(1));
}

function narrow(b: Rewriter, op: Op, type: Type, operands: readonly Value[]): Value {
  // `vnclipu` takes its source as unsigned.
  const [low, high] = operands
    .map((x) => (op === Op.UnarrowSat ? b.smax(x, b.like(x, 0)) : x))
    .map((x) => b.emit(Op.Machine, type, VectorOp.NarrowLow + op, x));
  return b.emit(Op.Machine, type, VectorOp.SlideUp, low, high, lanesOf(b, b.typeOf(operands[0])));
}

/** It slides by the lanes that the widening instruction is set for, to share its setting. */
function widenHigh(b: Rewriter, op: Op, type: Type, x: Value): Value {
  const slid = op === Op.FwidenHigh ? b.typeOf(x) : type;
  const high = b.emit(Op.Machine, slid, VectorOp.SlideDown, x, b.shiftRight(lanesOf(b, slid), 1));
  return b.emit(WIDENINGS[op].low, type, 0, b.bitcast(high, b.typeOf(x)));
}

function reduceExtreme(b: Rewriter, kind: VectorOp, type: Type, x: Value): Value {
  const hasNan = b.any(b.fcmp('une', x, x));
  return b.select(hasNan, b.float(type, Number.NaN), b.emit(Op.Machine, type, kind, x));
}

/** An access whose lanes may be misaligned is one of bytes. */
function accessBytes(b: Rewriter, node: Value, address: Value, stored?: Value): Value | undefined {
  const type = b.typeOf(stored ?? node);
  if (laneBits(type) === 8) return undefined;
  const bytes = regrouped(type, Type.I8);
  const access = b.body.aux(node);
  if (stored) return b.emit(Op.Store, Type.Void, access, address, b.bitcast(stored, bytes));
  return b.bitcast(b.emit(Op.Load, bytes, access, address), type);
}

export function expandVector(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  const [op, type] = [body.op(node), body.type(node)];
  const operands = body.operands(node);
  if (![node, ...operands].every((value) => b.isLegal(body.type(value)))) return undefined;
  const [x, y] = operands;
  if (laneKind(op) === 'narrow') return narrow(b, op, type, operands);
  if (WIDENINGS[op]?.isHigh) return widenHigh(b, op, type, x);
  switch (op) {
    case Op.Load:
    case Op.Store:
      return accessBytes(b, node, x, y);
    case Op.Lanes:
      return isNative(body.aux(node)) ? lanesAtEntry(b, body.aux(node)) : undefined;
    case Op.SdotQuads:
    case Op.UdotQuads:
    case Op.UsdotQuads:
      return dotQuads(b, DOT_PRODUCTS[op].signs, x, y);
    case Op.WhileLt:
      // Asked for more lanes than it has, `vsetvli` may grant fewer than all.
      return b.emit(
        Op.Machine,
        type,
        VectorOp.FirstLanes,
        b.umin(b.usubSat(y, x), lanesOf(b, type)),
      );
    case Op.FirstOn:
      return b.umin(b.emit(Op.Machine, type, VectorOp.FindFirst, x), lanesOf(b, b.typeOf(x)));
    case Op.ReduceFmin:
      return reduceExtreme(b, VectorOp.LeastNumber, type, x);
    case Op.ReduceFmax:
      return reduceExtreme(b, VectorOp.GreatestNumber, type, x);
    default:
      return undefined;
  }
}
