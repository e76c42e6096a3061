const SLAB_INTS = 1 << 13;
let slab = new ArrayBuffer(0);
let slabUsed = SLAB_INTS;

/** Small arrays share a buffer, because getting and freeing one costs a microsecond. */
function takeFromSlab(ints: number): number {
  if (slabUsed + ints >= SLAB_INTS) {
    slab = new ArrayBuffer(4 * SLAB_INTS);
    slabUsed = 0;
  }
  slabUsed += ints;
  return 4 * (slabUsed - ints);
}

export function newInts(length: number, value = 0): Int32Array {
  const offset = length > SLAB_INTS / 4 ? -1 : takeFromSlab(length);
  const ints = offset < 0 ? new Int32Array(length) : new Int32Array(slab, offset, length);
  return value === 0 ? ints : filled(ints, length, value);
}

/** Zeros. Their `buffer` may hold other things too. */
export function newBytes(length: number): Uint8Array {
  if (length > SLAB_INTS) return new Uint8Array(length);
  const offset = takeFromSlab((length + 3) >> 2);
  return new Uint8Array(slab, offset, length);
}

/** V8's own `fill` is a call into C++, which takes as long as a loop over this many. */
const SHORT_FILL = 48;

export function filled(ints: Int32Array, length: number, value: number): Int32Array {
  if (length > SHORT_FILL) return ints.fill(value, 0, length);
  for (let index = 0; index < length; index++) ints[index] = value;
  return ints;
}

/** A copy of `array` with room for at least `length` elements. */
export function grown(array: Int32Array, length: number): Int32Array {
  const larger = newInts(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}

const NO_INTS = new Int32Array(0);

/** A growable list of 32-bit integers, meant to be cleared and reused. */
export class IntList {
  items: Int32Array = NO_INTS;
  length = 0;

  /** Appends `value` and returns its index. */
  push(value: number): number {
    if (this.length === this.items.length) this.items = grown(this.items, this.length + 16);
    this.items[this.length] = value;
    return this.length++;
  }

  pop(): number {
    return this.items[--this.length];
  }

  clear(): void {
    this.length = 0;
  }

  /** Becomes `length` copies of `value`, and returns the storage, which may be longer. */
  reset(length: number, value = 0): Int32Array {
    if (length > this.items.length) this.items = newInts(length * 2);
    this.length = length;
    return filled(this.items, length, value);
  }
}
