import type { Body, Value } from '../ir/body.js';
import { uniformBits } from '../ir/constants.js';
import { bitLength } from '../ir/interpreter/integers.js';
import { Op } from '../ir/op.js';
import { bitWidth, Type } from '../ir/types.js';
import { isPowerOfTwo, log2 } from '../support/bits.js';

/** If `value` is an integer literal with one bit set, the same in each lane, that bit; else -1. */
export function singleBit(body: Body, value: Value): number {
  if (body.op(value) !== Op.Const) return -1;
  const type = body.type(value);
  if (type > Type.I64) {
    const bits = uniformBits(body, value);
    return bits && (bits & (bits - 1n)) === 0n ? bitLength(bits) - 1 : -1;
  }
  const unused = Math.max(32 - bitWidth(type), 0);
  const low = (body.low(value) << unused) >>> unused;
  const high = type === Type.I64 ? body.high(value) >>> 0 : 0;
  if (high === 0) return isPowerOfTwo(low) ? log2(low) : -1;
  return low === 0 && isPowerOfTwo(high) ? 32 + log2(high) : -1;
}

export function isOne(body: Body, value: Value): boolean {
  return singleBit(body, value) === 0;
}
