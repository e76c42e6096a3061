/**
 * Rules for vectors whose lane count is known only at run time.
 *
 * A back end whose `nativeBits` is `scalable` gets native-width types in its selector. Their
 * literals are splats: `uniformBits` gives the lane. Masks need not look like vectors.
 * It must take:
 * - `lanes` (whose `aux` is the type), `iota`, `while_lt`, `any` and `first_on`;
 * - `load` and `store` with aligned lanes, `load_masked`, `store_masked` and `gather`;
 * - `load` and `store` of masks as its ABI lays them out, if that ever passes one by reference;
 * - `splat` of a legal scalar, and `bitcast` between vectors that are not masks;
 * - `and`, `or` and `xor` of masks and of integers; `add`, `sub`, `mul` and the three shifts;
 * - `select` of vectors by a mask, and `icmp` with `eq` and `slt`;
 * - `lookup`, the six widenings, `narrow` and `fnarrow`.
 *
 * The rest is built from those, or as a last resort by a loop over the lanes in memory.
 */

import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { laneKind } from '../../ir/operations.js';
import {
  asInteger,
  isMask,
  laneBits,
  laneType,
  narrowed,
  nativeVectorOf,
  Type,
  widened,
} from '../../ir/types.js';
import type { Expander, Node, Rule, Rules } from './expander.js';
import { clampForNarrowing, REDUCTIONS } from './vector-operations.js';

/** A mask and the integer vector of its shape. No other `bitcast` has a rule. */
export function convertMask(b: Expander, { type, from, x }: Node): Value | undefined {
  if (isMask(from)) return b.select(x, b.int(type, -1), b.int(type, 0));
  return isMask(type) ? b.icmp('slt', x, b.like(x, 0)) : undefined;
}

function splat(b: Expander, { type, from, x }: Node): Value | undefined {
  const integers = asInteger(type);
  if (isMask(type)) return b.bitcast(b.splat(integers, b.sext(x, laneType(integers))), type);
  if (b.isLegal(from)) return undefined;
  const words = narrowed(integers);
  const [low, high] = b.halves(b.asBits(x)).map((half) => b.splat(words, half));
  const isEven = b.icmp('eq', b.and(b.iota(words), b.int(words, 1)), b.int(words, 0));
  return b.bitcast(b.select(isEven, low, high), type);
}

const selectMasks: Rule = (b, { type, from, x, y, z }) =>
  isMask(type) && isMask(from) ? b.xor(z, b.and(b.xor(y, z), x)) : undefined;

const narrowSaturating: Rule = (b, { op, x, y }) =>
  b.narrow(clampForNarrowing(b, op, x), clampForNarrowing(b, op, y));

function divideWidely(low: Op, high: Op): Rule {
  return (b, { op, type, x, y }) => {
    if (laneBits(type) > 16) return undefined;
    const wide = widened(type);
    const divide = (half: Op): Value =>
      b.apply(op, b.emit(half, wide, 0, x), b.emit(half, wide, 0, y));
    return b.narrow(divide(low), divide(high));
  };
}

export const SCALABLE_RULES: Rules = {
  [Op.Splat]: splat,
  [Op.Select]: selectMasks,
  [Op.All]: (b, { x }) => b.not(b.any(b.not(x))),
  [Op.SnarrowSat]: narrowSaturating,
  [Op.UnarrowSat]: narrowSaturating,
  [Op.Sdiv]: divideWidely(Op.SwidenLow, Op.SwidenHigh),
  [Op.Udiv]: divideWidely(Op.UwidenLow, Op.UwidenHigh),
};

/** Runs `step` on the byte offset of each lane of `type` from number `first` on. */
function forEachLane(b: Expander, type: Type, first: number, step: (at: Value) => void): void {
  const size = laneBits(type) >> 3;
  const end = b.lanes(nativeVectorOf(Type.I8));
  b.repeat(b.int(b.word, first * size), (at) => {
    step(at);
    const next = b.add(at, b.like(at, size));
    return { next, again: b.icmp('ult', next, end) };
  });
}

function inMemory(b: Expander, vector: Value, slot: number): Value {
  const address = b.scalableScratch(slot);
  b.store(vector, address);
  return address;
}

function reduceInMemory(b: Expander, { op, type, from, x }: Node): Value {
  const lanes = inMemory(b, x, 0);
  forEachLane(b, from, 1, (at) => {
    const next = b.load(type, b.ptradd(lanes, at));
    b.store(b.apply(REDUCTIONS[op].step, b.load(type, lanes), next), lanes);
  });
  return b.load(type, lanes);
}

/** The results take the place of the first operand's lanes, which are as wide. */
function mapInMemory(b: Expander, node: Node): Value {
  const { type, from, x, y, z } = node;
  const stored = isMask(type) ? asInteger(type) : type;
  const slots = [x, y, z].filter(Boolean).map((vector, slot) => inMemory(b, vector, slot));
  forEachLane(b, from, 0, (at) => {
    const [first, second, third] = slots.map((slot) => b.load(laneType(from), b.ptradd(slot, at)));
    const lane = b.again(node, isMask(type) ? Type.Bool : laneType(type), first, second, third);
    b.store(isMask(type) ? b.sext(lane, laneType(stored)) : lane, b.ptradd(slots[0], at));
  });
  return b.bitcast(b.load(stored, slots[0]), type);
}

export function loopOverLanes(b: Expander, node: Node): Value | undefined {
  if (isMask(node.from)) return undefined;
  if (node.op in REDUCTIONS) return reduceInMemory(b, node);
  return laneKind(node.op) === 'each' ? mapInMemory(b, node) : undefined;
}
