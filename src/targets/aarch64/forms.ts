import { spell } from '../../../isa/aarch64/row.js';
import { type Row, row } from '../../../isa/aarch64/rows.js';
import { laneBits, TYPE_LIMIT, Type } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';

/** Finding rows by type. Templates are those of `spell`, and are looked up on first use. */

const BITS = Uint8Array.from({ length: TYPE_LIMIT }, (_, type: Type) =>
  type === Type.Ptr ? 64 : laneBits(type),
);

/** Of a scalar, or of a vector's lanes. */
export function bitsOf(type: Type): number {
  return BITS[type];
}

/** Of the general register that operations on `type` use. */
export function registerBits(type: Type): number {
  return BITS[type] === 64 ? 64 : 32;
}

/** The logarithm of the bytes in a scalar, or in a vector's lanes. */
export function sizeOf(type: Type): number {
  return log2((BITS[type] + 7) >> 3);
}

export type Family = (type: Type) => Row;

/** The rows of a template, by the logarithm of their size. */
export function bySize(template: string): (size: number) => Row {
  const rows: Row[] = [];
  return (size) => {
    rows[size] ??= row(spell(template, size));
    return rows[size];
  };
}

/** The rows of a template, by the type of their operands or lanes. */
export function family(template: string): Family {
  const rows = bySize(template);
  return (type) => rows(sizeOf(type));
}
