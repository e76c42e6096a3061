import { RecordBuffer } from './record-buffer.js';

/** Names in UTF-8, each once and with a zero byte after it, as every object format keeps them. */
export class StringTable {
  private readonly offsets = new Map([['', 0]]);
  private readonly buffer = new RecordBuffer();

  constructor(leadingZeros = 1) {
    this.buffer.zeros(leadingZeros);
  }

  add(name: string): number {
    const known = this.offsets.get(name);
    if (known !== undefined) return known;
    const { buffer } = this;
    const offset = buffer.length;
    buffer.text(name);
    buffer.u8(0);
    this.offsets.set(name, offset);
    return offset;
  }

  toBytes(): Uint8Array {
    return this.buffer.toBytes();
  }
}
