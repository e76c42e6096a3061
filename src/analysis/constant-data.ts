import { type Body, NO_VALUE, type Value } from '../ir/body.js';
import { InstructionBuilder } from '../ir/instruction-builder.js';
import type { DataField } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Type } from '../ir/types.js';
import { bitsFromBytes, indexAt } from '../support/bits.js';
import { baseOf, offsetOf, ownDataAt } from './aliases.js';
import { accessedBytes } from './slot-uses.js';

/** Where each field starts, and then where the last one ends. */
const layouts = new WeakMap<readonly DataField[], number[]>();

function startsOf(module: Module, fields: readonly DataField[]): number[] {
  let starts = layouts.get(fields);
  if (starts) return starts;
  starts = [0];
  for (const field of fields) starts.push(starts[starts.length - 1] + module.sizeOfField(field));
  layouts.set(fields, starts);
  return starts;
}

/** What a load gives that reads within one field of data without `mut`; or else `NO_VALUE`. */
export function foldLoad(body: Body, load: Value): Value {
  const { module } = body;
  const pointer = body.operand(load, 0);
  const item = ownDataAt(body, baseOf(body, pointer));
  if (!item?.fields || item.attributes.mutable) return NO_VALUE;
  const type = body.type(load);
  const starts = startsOf(module, item.fields);
  const offset = offsetOf(body, pointer);
  const index = indexAt(offset, starts.length, (at) => starts[at]);
  if (offset < 0 || !(offset + accessedBytes(body, load) <= starts[index + 1])) return NO_VALUE;

  const field = item.fields[index];
  const start = offset - starts[index];
  const b = new InstructionBuilder(body);
  b.moveBefore(load);
  switch (field.kind) {
    case 'zero':
      return b.bits(type, 0n);
    case 'value':
      return b.bits(type, field.bits >> BigInt(8 * start));
    case 'bytes':
      return b.bits(type, bitsFromBytes(field.bytes.subarray(start, start + module.sizeOf(type))));
    case 'address':
      return type === Type.Ptr ? b.offset(b.addr(field.target), field.addend) : NO_VALUE;
    case 'relative':
      return NO_VALUE;
  }
}

export function sizeOfData(module: Module, fields: readonly DataField[]): number {
  return startsOf(module, fields)[fields.length];
}
