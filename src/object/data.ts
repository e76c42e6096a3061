import { type DataField, type DataItem, isZeroField } from '../ir/items.js';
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

function writeBits(view: DataView, offset: number, size: number, bits: bigint): void {
  if (size === 1) view.setUint8(offset, Number(bits & 0xffn));
  else if (size === 2) view.setUint16(offset, Number(bits & 0xffffn), true);
  else if (size === 4) view.setUint32(offset, Number(bits & 0xffffffffn), true);
  else {
    for (let at = 0; at < size; at += 8) {
      view.setBigUint64(offset + at, bits >> BigInt(8 * at), true);
    }
  }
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
  const view = new DataView(bytes.buffer);
  const relocations: CodeRelocation[] = [];
  let offset = 0;
  for (const field of fields) {
    const length = module.sizeOfField(field);
    if (field.kind === 'value') writeBits(view, offset, length, field.bits);
    else if (field.kind === 'bytes') bytes.set(field.bytes, offset);
    else if (field.kind !== 'zero') {
      const { target, addend } = field;
      relocations.push({ offset, kind: kinds[field.kind], target, addend });
    }
    offset += length;
  }
  return { size, align, bytes, relocations };
}
