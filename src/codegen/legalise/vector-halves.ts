/** Does an operation on a vector of more than 128 bits as operations on its halves. */

import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { laneKind } from '../../ir/operations.js';
import { laneCount } from '../../ir/types.js';
import { bitcastHalves } from './conversions.js';
import { type Expander, halfOf, type Node, type Rules, Shape } from './expander.js';
import { REDUCTIONS, WIDENINGS } from './vector-operations.js';
import { eachHalf, loadHalves, storeHalves } from './wide-integers.js';

/** Each half of the result draws on up to four halves of the operands. */
function shuffle(b: Expander, { type, aux, x, y }: Node): Value {
  const count = laneCount(type) >> 1;
  const sourceOf = (index: number): number => Math.floor(index / count);
  const halves: Value[] = [];
  const source = (which: number): Value => {
    const operand = which < 2 ? x : y;
    halves[which] ??= which & 1 ? b.highPart(operand) : b.lowPart(operand);
    return halves[which];
  };
  const gather = (indices: Uint8Array): Value => {
    const [first, second = first, ...others] = new Set<number>(indices.map(sourceOf));
    const firstTwo = indices.map(
      (index) => (index % count) + (sourceOf(index) === first ? 0 : count),
    );
    return others.reduce<Value>(
      (partial, other) => {
        const merge = indices.map((index, at) =>
          sourceOf(index) === other ? count + (index % count) : at,
        );
        return b.shuffle(partial, source(other), merge);
      },
      b.shuffle(source(first), source(second), firstTwo),
    );
  };
  const indices = b.body.blobs[aux];
  return b.pair(type, gather(indices.subarray(0, count)), gather(indices.subarray(count)));
}

/** A long vector that is legal, but that the target cannot take apart, goes through memory. */
function halfOfVector(b: Expander, { op, type, from, x }: Node): Value {
  const isUpper = op === Op.UpperHalf;
  if (!b.isLegal(from) || b.isLiteral(x) || b.body.op(x) === Op.Concat) {
    return isUpper ? b.highPart(x) : b.lowPart(x);
  }
  const size = b.body.module.sizeOf(from);
  const slot = b.scratch(size);
  b.store(x, slot);
  return b.load(type, b.offset(slot, isUpper ? size >> 1 : 0));
}

function concat(b: Expander, { type, x, y }: Node): Value {
  if (b.shape(type) === Shape.Halves) return b.pair(type, x, y);
  const size = b.body.module.sizeOf(type);
  const slot = b.scratch(size);
  b.store(x, slot);
  b.store(y, b.offset(slot, size >> 1));
  return b.load(type, slot);
}

function maskBits(b: Expander, { type, from, x }: Node): Value {
  const [low, high] = b.halves(x).map((half) => b.zext(b.maskBits(half), type));
  return b.or(low, b.shiftLeft(high, laneCount(from) >> 1));
}

const BY_HALVES: Rules = {
  [Op.Load]: loadHalves,
  [Op.Store]: storeHalves,
  [Op.Bitcast]: bitcastHalves,
  [Op.Shuffle]: shuffle,
  [Op.LowerHalf]: halfOfVector,
  [Op.UpperHalf]: halfOfVector,
  [Op.Concat]: concat,
  [Op.MaskBits]: maskBits,
  [Op.Splat]: (b, { type, x }) => {
    const half = b.splat(halfOf(type), x);
    return b.pair(type, half, half);
  },
  [Op.ExtractLane]: (b, { aux, from, x }) => {
    const count = laneCount(from) >> 1;
    return b.lane(aux < count ? b.lowPart(x) : b.highPart(x), aux % count);
  },
  [Op.InsertLane]: (b, { type, aux, x, y }) => {
    const count = laneCount(type) >> 1;
    const [low, high] = b.halves(x);
    if (aux < count) return b.pair(type, b.insertLane(low, y, aux), high);
    return b.pair(type, low, b.insertLane(high, y, aux - count));
  },
  [Op.Lookup]: (b, { type, x, y }) =>
    b.pair(type, b.lookup(x, b.lowPart(y)), b.lookup(x, b.highPart(y))),
};

export function inHalves(b: Expander, node: Node): Value | undefined {
  const { op, type, x, y } = node;
  if (op in REDUCTIONS) {
    return b.again(node, type, b.apply(REDUCTIONS[op].step, ...b.halves(x)));
  }
  if (op in WIDENINGS) {
    const { isHigh, low, high } = WIDENINGS[op];
    const source = isHigh ? b.highPart(x) : b.lowPart(x);
    const half = halfOf(type);
    return b.pair(type, b.emit(low, half, 0, source), b.emit(high, half, 0, source));
  }
  if (laneKind(op) === 'narrow') {
    const [low, high] = [x, y].map((operand) => b.again(node, halfOf(type), ...b.halves(operand)));
    return b.pair(type, low, high);
  }
  return (BY_HALVES[op] ?? eachHalf)(b, node);
}
