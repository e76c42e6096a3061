import { bitsFromBytes, bytesFromBits, repeatsEvery } from '../support/bits.js';
import type { Body, Value } from './body.js';
import { Op } from './op.js';
import { bitWidth, floatFormatOf, isMask, isVector, laneBits, laneCount, Type } from './types.js';

/** Making and reading literals. The `BigInt` forms are general; the others are for hot paths. */

const TWO_TO_32 = 2 ** 32;
const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

/** Whether a literal of `type` lies in `Body.blobs`. */
export function isWide(type: Type): boolean {
  return bitWidth(type) > 64 || isVector(type);
}

/** A literal from all of its bits, the first lane lowest. A mask's lanes are all ones or zero. */
export function constantFromBits(body: Body, type: Type, bits: bigint): Value {
  if (!isWide(type)) {
    const low = Number(BigInt.asIntN(32, bits));
    return body.constant(type, low, Number(BigInt.asIntN(32, bits >> 32n)));
  }
  return body.wideConstant(type, bytesFromBits(bits, bitWidth(type) >> 3));
}

/** A vector literal from the bits of each lane. */
export function constantFromLanes(body: Body, type: Type, lanes: readonly bigint[]): Value {
  const width = laneBits(type);
  const pack = (bits: bigint, lane: bigint): bigint =>
    (bits << BigInt(width)) | BigInt.asUintN(width, lane);
  return constantFromBits(body, type, lanes.reduceRight(pack, 0n));
}

/** The same bits in every lane, wrapped to fit. Any non-zero value turns a mask on. */
export function integerConstant(body: Body, type: Type, value: number | bigint): Value {
  if (typeof value === 'number' && !isWide(type)) {
    return body.constant(type, value | 0, Math.floor(value / TWO_TO_32) | 0);
  }
  const lane = isMask(type) && value ? -1n : BigInt(value);
  if (!isVector(type)) return constantFromBits(body, type, lane);
  const bytes = new Uint8Array(bitWidth(type) >> 3);
  const laneBytes = laneBits(type) >> 3;
  scratch.setBigUint64(0, BigInt.asUintN(64, lane), true);
  for (let at = 0; at < bytes.length; at++) bytes[at] = scratchBytes[at & (laneBytes - 1)];
  return body.wideConstant(type, bytes);
}

export function floatToBits(type: Type, value: number): bigint {
  floatFormatOf(type).write(scratch, 0, value);
  return BigInt.asUintN(laneBits(type), scratch.getBigUint64(0, true));
}

export function floatFromBits(type: Type, bits: bigint): number {
  scratch.setBigUint64(0, BigInt.asUintN(64, bits), true);
  return floatFormatOf(type).read(scratch, 0);
}

/** The nearest float to `value`, in every lane. */
export function floatConstant(body: Body, type: Type, value: number): Value {
  return integerConstant(body, type, floatToBits(type, value));
}

function putInScratch(body: Body, literal: Value): void {
  scratch.setInt32(0, body.low(literal), true);
  scratch.setInt32(4, body.high(literal), true);
}

/** A literal as it lies in memory. The caller must not change the bytes. */
export function constantBytes(body: Body, literal: Value): Uint8Array {
  const type = body.type(literal);
  if (isWide(type)) return body.blobs[body.aux(literal)];
  putInScratch(body, literal);
  // V8 makes a short array quickly, but `slice` goes through C++.
  const bytes = new Uint8Array(body.module.sizeOf(type));
  for (let at = 0; at < bytes.length; at++) bytes[at] = scratchBytes[at];
  return bytes;
}

/** All of a literal's bits, as an unsigned number. */
export function constantBits(body: Body, literal: Value): bigint {
  const type = body.type(literal);
  if (isWide(type)) return bitsFromBytes(constantBytes(body, literal));
  putInScratch(body, literal);
  return BigInt.asUintN(8 * body.module.sizeOf(type), scratch.getBigUint64(0, true));
}

/** The bits of each lane, as unsigned numbers. A scalar has one lane. */
export function constantLanes(body: Body, literal: Value): bigint[] {
  const type = body.type(literal);
  const bits = constantBits(body, literal);
  if (!isVector(type)) return [bits];
  const width = laneBits(type);
  return Array.from({ length: laneCount(type) }, (_, lane) =>
    BigInt.asUintN(width, bits >> BigInt(lane * width)),
  );
}

/** The unsigned bits of a scalar literal, or of the lanes of a vector literal if they are equal. */
export function uniformBits(body: Body, value: Value): bigint | undefined {
  if (body.op(value) !== Op.Const) return undefined;
  const lanes = constantLanes(body, value);
  return lanes.every((lane) => lane === lanes[0]) ? lanes[0] : undefined;
}

/** Whether `value` is a scalar literal of at most 64 bits that `body.low` gives exactly. */
export function isInt32(body: Body, value: Value): boolean {
  return (
    body.op(value) === Op.Const &&
    !isWide(body.type(value)) &&
    body.high(value) === body.low(value) >> 31
  );
}

/** Whether `value` is a literal with no bit set. */
export function isZero(body: Body, value: Value): boolean {
  return isFilledWith(body, value, 0);
}

/** Whether `value` is a literal with every bit set, as `true` is. */
export function isAllOnes(body: Body, value: Value): boolean {
  return isFilledWith(body, value, body.type(value) === Type.Bool ? 1 : -1);
}

function isFilledWith(body: Body, value: Value, word: number): boolean {
  if (body.op(value) !== Op.Const) return false;
  if (!isWide(body.type(value))) return body.low(value) === word && body.high(value) === word >> 1;
  const bytes = body.blobs[body.aux(value)];
  return bytes[0] === (word & 0xff) && repeatsEvery(bytes, 1);
}
