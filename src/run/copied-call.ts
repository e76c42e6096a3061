import { type FunctionItem, valueTypeOf } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { codecFor } from './datum.js';
import { Loan } from './loan.js';
import type { Datum, Program } from './program.js';
import { CallShapes, Packing, type ParameterShape } from './shapes.js';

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
    span.offset = room.add({ size: skew + span.end - span.start, align: ALIGN }) + skew;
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
): (...args: unknown[]) => unknown {
  const shapes = new CallShapes(module, item);
  const frame = new Packing();
  const [paramsAt, resultsAt] = [shapes.params, shapes.results].map((list) =>
    list.map((shape) => frame.add(shape)),
  );
  const [paramCodecs, resultCodecs] = [item.signature.params, item.signature.results].map((list) =>
    list.map((param) => codecFor(module, valueTypeOf(param))),
  );
  const isRecord = ({ align }: ParameterShape): boolean => align !== undefined;

  return (...args) => {
    const bytes = new Uint8Array(frame.size);
    const view = new DataView(bytes.buffer);
    // Once to find the arrays, and again when they have addresses.
    const loan = new Loan();
    const { arrays, sizes } = loan;
    shapes.writeArguments(view, paramsAt, args, (array) => {
      loan.add(array);
      return 0n;
    });
    loan.check(item.name);
    const room = new Packing();
    room.add(frame);
    const spans = spansOf(arrays, room);
    const base = staging.reserve(room);
    const at = (offset: number): bigint => base + BigInt(offset);
    shapes.writeArguments(view, paramsAt, args, ({ buffer, byteOffset }) => {
      const { offset, start } = spans.get(buffer) as Span;
      return at(offset + byteOffset - start);
    });
    if (shapes.params.some(isRecord)) program.write(base, bytes);
    for (const [buffer, { start, end, offset }] of spans) {
      if (end > start) program.write(at(offset), new Uint8Array(buffer, start, end - start));
    }

    const data = shapes.params.map((shape, index) =>
      isRecord(shape) ? at(paramsAt[index]) : paramCodecs[index].read(view, paramsAt[index]),
    );
    const returned = program.call(item.name, ...data);

    loan.check(item.name);
    for (const [index, { buffer, byteOffset }] of arrays.entries()) {
      const byteLength = sizes[index];
      if (byteLength === 0) continue;
      const { offset, start } = spans.get(buffer) as Span;
      const copy = program.read(at(offset + byteOffset - start), byteLength);
      new Uint8Array(buffer, byteOffset, byteLength).set(copy);
    }
    const results = (shapes.results.length > 1 ? returned : [returned]) as Datum[];
    shapes.results.forEach((shape, index) => {
      const [result, offset] = [results[index], resultsAt[index]];
      if (isRecord(shape)) bytes.set(program.read(result as bigint, shape.size), offset);
      else resultCodecs[index].write(view, offset, result);
    });
    return shapes.readResults(view, resultsAt);
  };
}
