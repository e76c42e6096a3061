import { type DataField, type DataItem, isZeroField } from '../ir/items.js';
import { bitsToBytes } from '../support/bits.js';
import type { CodeRelocation } from './machine-code.js';
import type { ObjectBuilder } from './object-builder.js';

/** Turns the fields of a data item into bytes and relocations. */

export interface EncodedData {
  readonly size: number;
  readonly align: number;
  /** Absent if the item is all zeros. */
  readonly bytes: Uint8Array | undefined;
  readonly relocations: readonly CodeRelocation[];
}

/** Reserved space may hold anything, so it is aligned for the widest scalar that divides it. */
function fieldAlign(field: DataField, size: number): number {
  if (field.kind === 'bytes' || size === 0) return 1;
  return field.kind === 'zero' ? (size | 16) & -(size | 16) : size;
}

export function encodeData({ module, architecture }: ObjectBuilder, item: DataItem): EncodedData {
  const fields = item.fields ?? [];
  let size = 0;
  let natural = 1;
  for (const field of fields) {
    const bytes = module.sizeOfField(field);
    size += bytes;
    natural = Math.max(natural, fieldAlign(field, bytes));
  }
  const align = item.attributes.align ?? natural;
  if (fields.every(isZeroField)) return { size, align, bytes: undefined, relocations: [] };

  const kinds = {
    address: architecture.pointerRelocation(module.target),
    relative: architecture.relativeRelocation,
  };
  const bytes = new Uint8Array(size);
  const relocations: CodeRelocation[] = [];
  let offset = 0;
  for (const field of fields) {
    const length = module.sizeOfField(field);
    if (field.kind === 'value') bitsToBytes(field.bits, bytes.subarray(offset, offset + length));
    else if (field.kind === 'bytes') bytes.set(field.bytes, offset);
    else if (field.kind !== 'zero') {
      const { target, addend } = field;
      relocations.push({ offset, kind: kinds[field.kind], target, addend });
    }
    offset += length;
  }
  return { size, align, bytes, relocations };
}
