import { ByteBuffer } from '../../isa/byte-buffer.js';

const encoder = new TextEncoder();

/** The kinds of field that the records of every format are made of. */
export class RecordBuffer extends ByteBuffer {
  constructor(
    readonly wordBytes: 4 | 8 = 8,
    capacity?: number,
  ) {
    super(capacity);
  }

  u16s(...values: number[]): void {
    for (const value of values) this.u16(value);
  }

  u32s(...values: number[]): void {
    for (const value of values) this.u32(value);
  }

  /** An address, offset, size or addend. */
  word(value: number): void {
    this.u32(value);
    if (this.wordBytes === 8) this.u32(Math.floor(value / 2 ** 32));
  }

  words(...values: number[]): void {
    for (const value of values) this.word(value);
  }

  zeros(count: number): void {
    this.append(new Uint8Array(count));
  }

  /** In UTF-8, and then zeros up to `size`. */
  text(text: string, size = 0): void {
    const start = this.length;
    // A UTF-16 code unit takes at most three bytes.
    this.reserve(3 * text.length);
    this.length += encoder.encodeInto(text, this.bytes.subarray(start)).written;
    while (this.length < start + size) this.u8(0);
  }
}
