/** Reaching part of a vector. If the vector comes from memory, a narrower load beats a shuffle. */
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { accessAtOffset, isVolatile } from '../../../ir/access.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, integerOfBits, laneBits, Type, vectorOf } from '../../../ir/types.js';
import {
  BYTES,
  eachLane,
  emitBefore,
  inLanes,
  isLoneLane,
  isLong,
  withoutBitcasts,
} from './instructions.js';

/** The load that gives the first `end` bytes of `vector` and may be repeated, or `NO_VALUE`. */
export function loadBehind(body: Body, vector: Value, end: number): Value {
  const whole = withoutBitcasts(body, vector);
  const load = isLoneLane(body, whole) ? body.operand(whole, 1) : whole;
  const isPlain = body.op(load) === Op.Load && !isVolatile(body.aux(load));
  return isPlain && 8 * end <= bitWidth(body.type(load)) ? load : NO_VALUE;
}

/** Loads part of what `load` does, in the same place, so that no store comes between them. */
export function loadPart(b: Rewriter, load: Value, type: Type, offset: number): Value {
  const { body } = b;
  const access = accessAtOffset(body.aux(load), offset);
  return emitBefore(b, load, () =>
    b.emit(Op.Load, type, access, b.offset(body.operand(load, 0), offset)),
  );
}

/** A vector of at least 128 bits that starts with `size` bytes of `vector`, from `offset` on. */
export function bytesFrom(b: Rewriter, vector: Value, offset: number, size: number): Value {
  const type = b.typeOf(vector);
  if (offset === 0 && bitWidth(type) === Math.max(128, 8 * size)) return vector;
  const load = loadBehind(b.body, vector, offset + size);
  if (load && size >= 16) return loadPart(b, load, vectorOf(Type.I8, size), offset);
  if (load && size >= 2) {
    const lane = integerOfBits(8 * size);
    return b.insertLane(b.int(inLanes(BYTES, lane), 0), loadPart(b, load, lane, offset), 0);
  }
  if (isLong(type)) {
    const half = bitWidth(type) >> 4;
    return bytesFrom(
      b,
      offset < half ? b.lowPart(vector) : b.highPart(vector),
      offset % half,
      size,
    );
  }
  // Whole dwords rotate, which needs no copy; anything smaller shifts.
  const bytes = b.bitcast(vector, BYTES);
  const indices = eachLane(BYTES, (at) => at + offset);
  return b.shuffle(bytes, offset % 4 === 0 ? bytes : b.int(BYTES, 0), indices);
}

/** The vector whose halves are `low` and `high`, or `NO_VALUE`. */
export function wholeOf(body: Body, low: Value, high: Value): Value {
  if (body.op(low) !== Op.LowerHalf) return NO_VALUE;
  const whole = body.operand(low, 0);
  if (body.op(high) === Op.UpperHalf) return body.operand(high, 0) === whole ? whole : NO_VALUE;
  if (body.op(high) !== Op.LowerHalf || isLong(body.type(whole))) return NO_VALUE;
  // The upper half of 128 bits is the lower half of a shuffle of two lanes.
  const moved = withoutBitcasts(body, body.operand(high, 0));
  const isUpper =
    body.op(moved) === Op.Shuffle &&
    laneBits(body.type(moved)) === 64 &&
    body.blobs[body.aux(moved)][0] === 1 &&
    withoutBitcasts(body, body.operand(moved, 0)) === withoutBitcasts(body, whole);
  return isUpper ? whole : NO_VALUE;
}
