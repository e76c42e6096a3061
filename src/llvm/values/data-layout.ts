import { ceilPowerOfTwo } from '../../support/bits.js';

/** Mangling is the target's, every `alloca` states its alignment, and the rest is advice. */
const HARMLESS = /^([eE]|m:.|S\d+|F[in]\d+|ni?[\d:]+|[AGP]0|a0?:[08](:\d+)?|p[1-9].*|)$/;

/** A pointer must be aligned to its size, and be indexed by as many bits as it has. */
function isSupported(entry: string): boolean {
  const [key, size, align = size, , index = size] = entry.split(':');
  if (key === 'p' || key === 'p0') return align === size && index === size;
  return /^[ifv]\d+$/.test(key) || HARMLESS.test(entry);
}

/** The alignments that a `target datalayout` string gives (LangRef, "Data Layout"). */
export class DataLayout {
  pointerBytes = 8;
  isBigEndian = false;
  /** The first entry that asks for what Swage cannot give. */
  unsupported: string | undefined;
  /** In bytes, by a letter and a width: `i64`, `f80`, `v128`. */
  private readonly alignments = new Map<string, number>();
  private readonly integerWidths: number[] = [];

  constructor(text: string) {
    for (const entry of `i8:8-i16:16-i32:32-i64:32-${text}`.split('-')) {
      const [key, first] = entry.split(':');
      if (!isSupported(entry)) this.unsupported ??= entry;
      if (key === 'E') this.isBigEndian = true;
      else if (key === 'p' || key === 'p0') this.pointerBytes = Number(first) / 8;
      else if (/^[ifv]\d+$/.test(key) && Number(first) >= 8) {
        this.alignments.set(key, Number(first) / 8);
        if (key[0] === 'i') this.integerWidths.push(Number(key.slice(1)));
      }
    }
    this.integerWidths.sort((a, b) => a - b);
  }

  /** An integer that is not listed aligns as the next wider one, or as the widest. */
  integerAlign(bits: number): number {
    const width = this.integerWidths.find((listed) => listed >= bits) ?? this.integerWidths.at(-1);
    return this.align('i', width as number);
  }

  /** A float or vector that is not listed aligns to its size. */
  align(letter: 'i' | 'f' | 'v', bits: number): number {
    return this.alignments.get(letter + bits) ?? ceilPowerOfTwo(Math.ceil(bits / 8));
  }
}
