/** Moving the lanes of legal vectors: shuffles, single lanes, widening, narrowing, reductions. */
import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import {
  asInteger,
  bitWidth,
  integerOfBits,
  isFloat,
  isMask,
  laneBits,
  laneCount,
  laneType,
  maskFor,
  narrowed,
  Type,
  vectorOf,
  widened,
  withLane,
} from '../../ir/types.js';
import {
  type Expander,
  type Node,
  type Rule,
  type Rules,
  Shape,
  VECTOR_BITS,
  VECTOR_BYTES,
} from './expander.js';
import { clampForNarrowing, REDUCTIONS, WIDENINGS } from './vector-operations.js';

const BYTES = vectorOf(Type.I8, VECTOR_BYTES);
const DOUBLE_WORDS = vectorOf(Type.I64, 2);

/** Shuffles by a function from each lane's position to its index. */
export function permute(b: Expander, x: Value, y: Value, index: (at: number) => number): Value {
  const length = laneCount(b.typeOf(x));
  return b.shuffle(
    x,
    y,
    Uint8Array.from({ length }, (_, at) => index(at)),
  );
}

/** A shuffle of `type` as one of its bytes. */
export function byteIndicesOf(type: Type, indices: Uint8Array): Uint8Array {
  const size = laneBits(type) >> 3;
  const length = indices.length * size;
  return Uint8Array.from(
    { length },
    (_, at) => indices[Math.floor(at / size)] * size + (at % size),
  );
}

/** The same shuffle in lanes of `size` bytes, if it keeps those whole. */
export function regroup(byteIndices: Uint8Array, size: number): Uint8Array | undefined {
  const isWhole = byteIndices.every((index, at) =>
    at % size === 0 ? index % size === 0 : index === byteIndices[at - 1] + 1,
  );
  return isWhole
    ? byteIndices.filter((_, at) => at % size === 0).map((at) => at / size)
    : undefined;
}

function shuffle(b: Expander, { type, aux, x, y }: Node): Value | undefined {
  const indices = b.body.blobs[aux];
  if (indices.every((index, at) => index === at)) return x;
  if (indices.every((index, at) => index === at + indices.length)) return y;
  const size = laneBits(type) >> 3;
  const bytes = byteIndicesOf(type, indices);

  for (const lane of [Type.I64, Type.I32, Type.F64, Type.F32, Type.I16, Type.I8]) {
    const regrouped = regroup(bytes, laneBits(lane) >> 3);
    if (!regrouped) continue;
    const other = vectorOf(lane, regrouped.length);
    const first = b.unknown(other);
    const second = x === y ? first : b.unknown(other);
    if (other === type || !b.takes(Op.Shuffle, other, b.body.addBlob(regrouped), first, second))
      continue;
    const left = b.bitcast(x, other);
    return b.bitcast(b.shuffle(left, x === y ? left : b.bitcast(y, other), regrouped), type);
  }

  if (bytes.length > VECTOR_BYTES || size > 4) return undefined;
  const from = (first: number): Value =>
    b.vector(
      BYTES,
      [...bytes].map((index) => (index >> 4 === first >> 4 ? index - first : -1)),
    );
  if (!b.takes(Op.Lookup, BYTES, 0, b.unknown(BYTES), from(0))) return undefined;
  const part = (source: Value, first: number): Value =>
    bytes.some((index) => index >> 4 === first >> 4)
      ? b.lookup(b.bitcast(source, BYTES), from(first))
      : b.int(BYTES, 0);
  return b.bitcast(b.or(part(x, 0), part(y, VECTOR_BYTES)), type);
}

function extractLane(b: Expander, { type, aux, from, x }: Node): Value | undefined {
  if (bitWidth(from) > VECTOR_BITS) return undefined;
  if (b.shape(type) === Shape.Halves) {
    const words = b.bitcast(x, narrowed(from));
    return b.pair(type, b.extractLane(words, 2 * aux), b.extractLane(words, 2 * aux + 1));
  }
  const extracts = (vector: Type, lane: number): boolean =>
    b.takes(Op.ExtractLane, laneType(vector), lane, b.unknown(vector));
  if (aux !== 0 && extracts(from, 0) && bitWidth(type) >= 32) {
    const moved = new Uint8Array(laneCount(from)).fill(aux);
    if (b.takes(Op.Shuffle, from, b.body.addBlob(moved), x, x)) {
      return b.extractLane(b.shuffle(x, x, moved), 0);
    }
  }
  if (isFloat(type) && extracts(asInteger(from), aux)) {
    return b.bitcast(b.extractLane(b.asBits(x), aux), type);
  }
  if (bitWidth(type) < 32 && extracts(widened(from), aux >> 1)) {
    const both = b.extractLane(b.bitcast(x, widened(from)), aux >> 1);
    return aux & 1 ? b.highPart(both) : b.lowPart(both);
  }
  const slot = b.scratch(VECTOR_BYTES);
  b.store(x, slot, { align: VECTOR_BYTES });
  return b.load(type, b.offset(slot, (aux * bitWidth(type)) >> 3));
}

function insertLane(b: Expander, { type, aux, x, y }: Node): Value | undefined {
  if (bitWidth(type) > VECTOR_BITS) return undefined;
  const lane = laneType(type);
  if (b.shape(lane) === Shape.Halves) {
    const partial = b.insertLane(b.bitcast(x, narrowed(type)), b.lowPart(y), 2 * aux);
    return b.bitcast(b.insertLane(partial, b.highPart(y), 2 * aux + 1), type);
  }
  const inserts = (vector: Type, index: number): boolean =>
    b.takes(Op.InsertLane, vector, index, b.unknown(vector), b.unknown(laneType(vector)));
  if (isFloat(type) && inserts(asInteger(type), aux)) {
    return b.bitcast(b.insertLane(b.asBits(x), b.asBits(y), aux), type);
  }
  if (bitWidth(lane) < 32 && inserts(widened(type), aux >> 1)) {
    const pairs = b.bitcast(x, widened(type));
    const old = b.extractLane(pairs, aux >> 1);
    const [low, high] = aux & 1 ? [b.lowPart(old), y] : [y, b.highPart(old)];
    return b.bitcast(b.insertLane(pairs, b.pair(b.typeOf(old), low, high), aux >> 1), type);
  }
  if (
    b.takes(Op.Splat, type, 0, y) &&
    b.has(Op.And, asInteger(type)) &&
    b.has(Op.Xor, asInteger(type))
  ) {
    const lanes = Array.from({ length: laneCount(type) }, (_, at) => (at === aux ? -1 : 0));
    return b.select(b.vector(maskFor(type), lanes), b.splat(type, y), x);
  }
  const slot = b.scratch(VECTOR_BYTES);
  b.store(x, slot, { align: VECTOR_BYTES });
  b.store(y, b.offset(slot, (aux * bitWidth(lane)) >> 3));
  return b.load(type, slot, { align: VECTOR_BYTES });
}

function splat(b: Expander, { type, from, x }: Node): Value | undefined {
  if (isMask(type)) {
    return b.bitcast(b.splat(asInteger(type), b.sext(x, integerOfBits(laneBits(type)))), type);
  }
  if (bitWidth(type) > VECTOR_BITS) return undefined;
  if (bitWidth(from) < 32) {
    return b.bitcast(b.splat(widened(type), b.pair(laneType(widened(type)), x, x)), type);
  }
  const first = b.insertLane(b.int(type, 0), x, 0);
  return permute(b, first, first, () => 0);
}

/** Pairs each lane of one half with the bits that extend it. */
function widen(b: Expander, { op, type, from, x }: Node): Value | undefined {
  const { extension, isHigh, low } = WIDENINGS[op];
  if (bitWidth(type) > VECTOR_BITS) return undefined;
  if (isHigh && b.has(low, from)) return b.emit(low, type, 0, b.container(b.upperHalf(x)));
  if (extension === Op.Fpext) return undefined;
  const zero = b.int(from, 0);
  const upper = extension === Op.Sext ? b.sext(b.icmp('slt', x, zero), from) : zero;
  const count = laneCount(from);
  const first = isHigh ? count >> 1 : 0;
  return b.bitcast(
    permute(b, x, upper, (at) => first + (at >> 1) + (at & 1) * count),
    type,
  );
}

function narrow(b: Expander, { type, from, x, y }: Node): Value | undefined {
  if (bitWidth(type) > VECTOR_BITS) return undefined;
  const bits = laneBits(type);
  // Lanes that are in range already pass through a saturating instruction unchanged.
  if (b.has(Op.UnarrowSat, from)) {
    const mask = b.lowBits(from, bits);
    return b.unarrowSat(b.and(x, mask), b.and(y, mask));
  }
  if (b.has(Op.SnarrowSat, from)) {
    const [left, right] = [x, y].map((value) => b.shiftSigned(b.shiftLeft(value, bits), bits));
    return b.snarrowSat(left, right);
  }
  return permute(b, b.bitcast(x, type), b.bitcast(y, type), (at) => 2 * at);
}

const narrowSaturating: Rule = (b, { op, type, x, y }) =>
  bitWidth(type) > VECTOR_BITS
    ? undefined
    : b.narrow(clampForNarrowing(b, op, x), clampForNarrowing(b, op, y));

/** Reduces the first `count` lanes of a 128-bit vector. */
export function reduceByShuffles(b: Expander, op: Op, vector: Value, count: number): Value {
  const step = REDUCTIONS[op].step;
  const type = b.typeOf(vector);
  let partial = vector;
  for (let distance = count >> 1; distance > 0; distance >>= 1) {
    if (distance === 1 && !b.has(step, type)) {
      return b.apply(step, b.lane(partial, 0), b.lane(partial, 1));
    }
    partial = b.apply(step, partial, moveDown(b, partial, distance));
  }
  return b.lane(partial, 0);
}

/** A vector whose first `distance` lanes are the next `distance` of `vector`. */
function moveDown(b: Expander, vector: Value, distance: number): Value {
  const type = b.typeOf(vector);
  const bits = distance * laneBits(type);
  if (bits >= 32) return permute(b, vector, vector, (at) => at ^ distance);
  return b.bitcast(b.shiftRight(b.bitcast(vector, vectorOf(Type.I32, 4)), bits), type);
}

const reduce: Rule = (b, { op, from, x }) =>
  bitWidth(from) > VECTOR_BITS ? undefined : reduceByShuffles(b, op, x, laneCount(from));

/** The low halves of `x` and `y`, or their high halves, side by side. */
function joinHalves(b: Expander, x: Value, y: Value, half: number): Value {
  const wide = isFloat(b.typeOf(x)) ? withLane(DOUBLE_WORDS, Type.F64) : DOUBLE_WORDS;
  const first = b.bitcast(x, wide);
  const second = x === y ? first : b.bitcast(y, wide);
  return b.bitcast(b.shuffle(first, second, [half, x === y ? half : half + 2]), b.typeOf(x));
}

function halfOfVector(b: Expander, { op, from, x }: Node): Value | undefined {
  if (bitWidth(from) > VECTOR_BITS) return undefined;
  return b.shortIn(op === Op.UpperHalf ? joinHalves(b, x, x, 1) : x);
}

export const SHUFFLE_RULES: Rules = {
  ...Object.fromEntries(Object.keys(REDUCTIONS).map((op) => [op, reduce])),
  ...Object.fromEntries(Object.keys(WIDENINGS).map((op) => [op, widen])),
  [Op.Shuffle]: shuffle,
  [Op.ExtractLane]: extractLane,
  [Op.InsertLane]: insertLane,
  [Op.Splat]: splat,
  [Op.Narrow]: narrow,
  [Op.SnarrowSat]: narrowSaturating,
  [Op.UnarrowSat]: narrowSaturating,
  [Op.LowerHalf]: halfOfVector,
  [Op.UpperHalf]: halfOfVector,
  [Op.Concat]: (b, { type, x, y }) =>
    bitWidth(type) > VECTOR_BITS ? undefined : joinHalves(b, b.container(x), b.container(y), 0),
};
