import type { FunctionItem } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Loan } from './loan.js';
import { Marshaller, Packing } from './marshaller.js';
import type { Program } from './program.js';

/** Calls into a program whose memory is not this process's, by copying arrays in and out. */

const ALIGN = 64;

/** The bytes of one buffer that a call's arrays cover. Views that overlap still do in the copy. */
interface Span {
  start: number;
  end: number;
  offset: number;
}

function spansOf(arrays: readonly ArrayBufferView[], room: Packing): Map<ArrayBufferLike, Span> {
  const spans = new Map<ArrayBufferLike, Span>();
  for (const { buffer, byteOffset, byteLength } of arrays) {
    const span = spans.get(buffer) ?? { start: byteOffset, end: 0, offset: 0 };
    span.start = Math.min(span.start, byteOffset);
    span.end = Math.max(span.end, byteOffset + byteLength);
    spans.set(buffer, span);
  }
  for (const span of spans.values()) {
    const skew = span.start % ALIGN;
    span.offset = room.add(skew + span.end - span.start, ALIGN) + skew;
  }
  return spans;
}

/** Memory of the program's that each call uses again. */
export class Staging {
  private address = 0n;
  private size = 0;

  constructor(private readonly program: Program) {}

  reserve({ size, align }: Packing): bigint {
    if (size + align > this.size) {
      const grown = Math.max(size + align, 2 * this.size);
      this.address = this.program.allocate(grown);
      this.size = grown;
    }
    return this.address + (-this.address & BigInt(align - 1));
  }
}

export function copiedCall(
  program: Program,
  staging: Staging,
  module: Module,
  item: FunctionItem,
  run: (frame: Uint8Array) => void,
): (...args: unknown[]) => unknown {
  const marshaller = new Marshaller(module, item);
  const hasRecords = marshaller.params.some(({ isRecord }) => isRecord);

  return (...args) => {
    const frame = new Uint8Array(marshaller.size);
    const view = new DataView(frame.buffer);
    // Once to find the arrays, and again when they have addresses.
    const loan = new Loan();
    const { arrays, sizes } = loan;
    marshaller.writeArguments(view, args, (array) => {
      loan.add(array);
      return 0n;
    });
    loan.check(item.name);
    const room = new Packing();
    room.add(marshaller.size, marshaller.align);
    const spans = spansOf(arrays, room);
    const base = staging.reserve(room);
    const at = (offset: number): bigint => base + BigInt(offset);
    marshaller.writeArguments(view, args, ({ buffer, byteOffset }) => {
      const { offset, start } = spans.get(buffer) as Span;
      return at(offset + byteOffset - start);
    });
    marshaller.pointAtRecords(view, base);
    if (hasRecords) program.write(base, frame);
    for (const [buffer, { start, end, offset }] of spans) {
      if (end > start) program.write(at(offset), new Uint8Array(buffer, start, end - start));
    }

    run(frame);

    loan.check(item.name);
    for (const [index, { buffer, byteOffset }] of arrays.entries()) {
      const byteLength = sizes[index];
      if (byteLength === 0) continue;
      const { offset, start } = spans.get(buffer) as Span;
      const copy = program.read(at(offset + byteOffset - start), byteLength);
      new Uint8Array(buffer, byteOffset, byteLength).set(copy);
    }
    for (const { isRecord, slot, codec, offset } of marshaller.results) {
      if (isRecord)
        frame.set(program.read(view.getBigUint64(slot.offset, true), codec.size), offset);
    }
    return marshaller.readResults(view);
  };
}
