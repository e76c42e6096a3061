export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && value <= 2 ** 31 && (value & (value - 1)) === 0;
}

/** The index of the highest set bit of a 32-bit value. */
export function log2(value: number): number {
  return 31 - Math.clz32(value);
}

/** The index of the lowest set bit of a 32-bit value. */
export function lowestBit(value: number): number {
  return log2(value & -value);
}

const POWERS: readonly number[] = Array.from({ length: 129 }, (_, exponent) => 2 ** exponent);

/** Up to 2¹²⁸. `**` is a call of the general `pow`. */
export function twoTo(exponent: number): number {
  return POWERS[exponent];
}

export function fitsSigned(value: number, bits: number): boolean {
  return value >= -twoTo(bits - 1) && value < twoTo(bits - 1);
}

/** How many bits of a 32-bit value are set. */
export function countBits(value: number): number {
  let count = 0;
  for (let rest = value; rest !== 0; rest &= rest - 1) count++;
  return count;
}

export function bitsFromBytes(bytes: Uint8Array): bigint {
  let bits = 0n;
  for (let end = bytes.length; end > 0; end -= 4) {
    const start = Math.max(end - 4, 0);
    let word = 0;
    for (let at = end - 1; at >= start; at--) word = word * 256 + bytes[at];
    bits = (bits << BigInt(8 * (end - start))) | BigInt(word);
  }
  return bits;
}

/** Fills `bytes` with the low bits, little-endian, and returns it. */
export function bitsToBytes(bits: bigint, bytes: Uint8Array): Uint8Array {
  for (let start = 0, rest = bits; start < bytes.length; start += 4, rest >>= 32n) {
    const word = Number(BigInt.asUintN(32, rest));
    const end = Math.min(start + 4, bytes.length);
    for (let at = start; at < end; at++) bytes[at] = word >>> (8 * (at - start));
  }
  return bytes;
}

export function bytesFromBits(bits: bigint, size: number): Uint8Array {
  return bitsToBytes(bits, new Uint8Array(size));
}

export function ceilPowerOfTwo(value: number): number {
  return value <= 1 ? 1 : (2 << log2(value - 1)) >>> 0;
}

/** Of `count` ascending starts, the index of the last that is not past `offset`, or else zero. */
export function indexAt(offset: number, count: number, startOf: (index: number) => number): number {
  let [low, high] = [0, count];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (startOf(middle) <= offset) low = middle;
    else high = middle;
  }
  return low;
}

/** Whether `bytes` are copies of their first `period`. */
export function repeatsEvery(bytes: Uint8Array, period: number): boolean {
  for (let at = period; at < bytes.length; at++) if (bytes[at] !== bytes[at - period]) return false;
  return true;
}

/** Little-endian. A `DataView` would make V8 move a short array out of its heap. */
export function int32At(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

/** A character for each byte, so it also serves as a key. */
export function latin1(bytes: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, bytes);
}
