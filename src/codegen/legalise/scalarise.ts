/** The last resort for a vector operation, and the only one without vector registers: by lanes. */
import { accessAtOffset } from '../../ir/access.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { isMask, laneBits, laneCount, laneType, Type } from '../../ir/types.js';
import { bitcastHalves } from './conversions.js';
import { type Expander, type Node, type Rule, type Rules, VECTOR_BYTES } from './expander.js';
import { clampForNarrowing, DOT_PRODUCTS, REDUCTIONS, WIDENINGS } from './vector-operations.js';

/** The vector of `type` whose lanes `make` gives. */
function build(b: Expander, type: Type, make: (index: number) => Value): Value {
  const length = laneCount(type);
  return b.fromLanes(
    type,
    Array.from({ length }, (_, index) => make(index)),
  );
}

function eachLane(b: Expander, node: Node): Value {
  const { type, x, y, z } = node;
  const scalar = isMask(type) ? Type.Bool : laneType(type);
  return build(b, type, (index) =>
    b.again(node, scalar, b.lane(x, index), y && b.lane(y, index), z && b.lane(z, index)),
  );
}

/** Lane `index` of `x` followed by `y`. */
function laneOfBoth(b: Expander, { from, x, y }: Node, index: number): Value {
  const count = laneCount(from);
  return b.lane(index < count ? x : y, index % count);
}

/** Combines the upper half of `values` with the lower half, until one is left. */
function combine(b: Expander, op: Op, values: readonly Value[]): Value {
  const half = values.length >> 1;
  if (half === 0) return values[0];
  const combined = values.slice(half).map((upper, index) => b.apply(op, values[index], upper));
  return combine(b, op, combined);
}

function widen(b: Expander, { op, type, x }: Node): Value {
  const { extension, isHigh } = WIDENINGS[op];
  const first = isHigh ? laneCount(type) : 0;
  return build(b, type, (index) => b.emit(extension, laneType(type), 0, b.lane(x, first + index)));
}

function narrow(b: Expander, node: Node): Value {
  const { op, type } = node;
  return build(b, type, (index) => {
    const lane = laneOfBoth(b, node, index);
    if (op === Op.Fnarrow) return b.fptrunc(lane, Type.F32);
    return b.trunc(clampForNarrowing(b, op, lane), laneType(type));
  });
}

function dotProduct(b: Expander, { op, type, from, x, y }: Node): Value {
  const length = laneCount(from) / laneCount(type);
  const [first, second] = DOT_PRODUCTS[op].signs.map((isSigned) => (isSigned ? Op.Sext : Op.Zext));
  const product = (index: number): Value =>
    b.mul(
      b.emit(first, Type.I32, 0, b.lane(x, index)),
      b.emit(second, Type.I32, 0, b.lane(y, index)),
    );
  return build(b, type, (index) =>
    combine(
      b,
      Op.Add,
      Array.from({ length }, (_, at) => product(length * index + at)),
    ),
  );
}

function lookup(b: Expander, { type, x, y }: Node): Value {
  // The table is followed by the zero that every larger index gives.
  const table = b.scratch(2 * VECTOR_BYTES);
  b.store(x, table, { align: VECTOR_BYTES });
  b.store(b.int(Type.I8, 0), b.offset(table, VECTOR_BYTES));
  return build(b, type, (index) => {
    const position = b.umin(b.zext(b.lane(y, index), b.word), b.int(b.word, VECTOR_BYTES));
    return b.load(Type.I8, b.ptradd(table, position));
  });
}

function maskBits(b: Expander, { type, x }: Node): Value {
  const bits = b.lanesOf(x).map((lane, index) => b.shiftLeft(b.zext(lane, type), index));
  return combine(b, Op.Or, bits);
}

function load(b: Expander, { type, aux, x }: Node): Value {
  return build(b, type, (index) => {
    const at = (index * laneBits(type)) >> 3;
    return b.emit(Op.Load, laneType(type), accessAtOffset(aux, at), b.offset(x, at));
  });
}

function store(b: Expander, { aux, x, y }: Node): Value {
  for (const [index, lane] of b.lanesOf(y).entries()) {
    const at = (index * laneBits(b.typeOf(y))) >> 3;
    b.emit(Op.Store, Type.Void, accessAtOffset(aux, at), b.offset(x, at), lane);
  }
  return NO_VALUE;
}

function bitcast(b: Expander, node: Node): Value {
  const { type, from, x } = node;
  if (!isMask(type) && !isMask(from)) return bitcastHalves(b, node);
  return b.fromLanes(
    type,
    b
      .lanesOf(x)
      .map((lane) => (isMask(from) ? b.sext(lane, laneType(type)) : b.trunc(lane, Type.Bool))),
  );
}

const BY_LANES: Rules = {
  [Op.Load]: load,
  [Op.Store]: store,
  [Op.Bitcast]: bitcast,
  [Op.Splat]: (b, { type, x }) => build(b, type, () => x),
  [Op.ExtractLane]: (b, { aux, x }) => b.lane(x, aux),
  [Op.InsertLane]: (b, { type, aux, x, y }) =>
    build(b, type, (index) => (index === aux ? y : b.lane(x, index))),
  [Op.Shuffle]: (b, node) =>
    build(b, node.type, (index) => laneOfBoth(b, node, b.body.blobs[node.aux][index])),
  [Op.Lookup]: lookup,
  [Op.LowerHalf]: (b, { x }) => b.lowPart(x),
  [Op.UpperHalf]: (b, { x }) => b.highPart(x),
  [Op.Concat]: (b, { type, x, y }) => b.pair(type, x, y),
  [Op.Narrow]: narrow,
  [Op.SnarrowSat]: narrow,
  [Op.UnarrowSat]: narrow,
  [Op.Fnarrow]: narrow,
  [Op.MaskBits]: maskBits,
};

const reduce: Rule = (b, { op, x }) => combine(b, REDUCTIONS[op].step, b.lanesOf(x));

export function scalarise(b: Expander, node: Node): Value | undefined {
  const { op } = node;
  if (op in WIDENINGS) return widen(b, node);
  if (op in DOT_PRODUCTS) return dotProduct(b, node);
  if (op in REDUCTIONS) return reduce(b, node);
  return (BY_LANES[op] ?? eachLane)(b, node);
}
