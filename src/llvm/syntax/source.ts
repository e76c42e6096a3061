import { indexAt } from '../../support/bits.js';
import type { SourcePosition } from '../../support/diagnostics.js';
import { IntList } from '../../support/int-list.js';

const NEWLINE = 10;
const CHUNK = 1 << 14;
const decoder = new TextDecoder();

function findLines(bytes: Uint8Array, from: number, to: number, starts: IntList): void {
  for (let at = from; at < to; at++) if (bytes[at] === NEWLINE) starts.push(at + 1);
}

/** A file's bytes. A place in it is one offset, and lines are counted only for a diagnostic. */
export class Source {
  readonly bytes: Uint8Array;
  /** Of the lines that start at or before `scanned`. */
  private readonly starts = new IntList();
  private scanned = 0;
  /** The stretch with no newline that `lineEnd` last crossed, so that a long line is crossed once. */
  private crossedFrom = 0;
  private crossedTo = -1;

  constructor(
    bytes: Uint8Array,
    readonly file: string,
  ) {
    // The methods of a subclass, such as Node's `Buffer`, are slower.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.starts.push(0);
  }

  /** Counts from zero. */
  lineOf(offset: number): number {
    while (this.starts.items[this.starts.length - 1] <= offset) this.scan();
    return indexAt(offset, this.starts.length, (line) => this.lineStart(line));
  }

  lineStart(line: number): number {
    return this.starts.items[line];
  }

  /** The offset of the newline that follows `offset`, or the end of the file. */
  lineEnd(offset: number): number {
    if (offset >= this.crossedFrom && offset <= this.crossedTo) return this.crossedTo;
    const { bytes } = this;
    let end = offset;
    while (end < bytes.length && bytes[end] !== NEWLINE) end++;
    this.crossedFrom = offset;
    this.crossedTo = end;
    return end;
  }

  /** The text of a line, which counts from one as in a position. It is empty if there is none. */
  lineText(line: number): string {
    if (line < 1 || line > this.lineOf(this.bytes.length) + 1) return '';
    return decoder.decode(this.bytes.subarray(this.lineStart(line - 1), this.lineStart(line) - 1));
  }

  /** Its column counts characters, not bytes. */
  position(offset: number): SourcePosition {
    const line = this.lineOf(offset);
    const start = this.lineStart(line);
    const before = offset > start ? decoder.decode(this.bytes.subarray(start, offset)) : '';
    return { file: this.file, line: line + 1, column: before.length + 1 };
  }

  /** Finds some more lines. The last one ends as if a newline followed the file. */
  private scan(): void {
    const { bytes, starts } = this;
    const end = Math.min(bytes.length, this.scanned + CHUNK);
    findLines(bytes, this.scanned, end, starts);
    if (end === bytes.length) starts.push(end + 1);
    this.scanned = end;
  }
}
