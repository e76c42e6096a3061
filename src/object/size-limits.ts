import { type Item, isDefined, isZeroField } from '../ir/items.js';
import { LIMITS } from '../support/limits.js';
import type { ObjectBuilder } from './object-builder.js';

/** Whether the file only says how large the item is, and holds none of its bytes. */
function isOnlyReserved(item: Item): boolean {
  if (item.kind !== 'data' || !item.fields?.every(isZeroField)) return false;
  const { mutable, section, noload } = item.attributes;
  if (section === undefined) return mutable === true;
  return noload === true || /^\.t?bss(\.|$)/.test(section);
}

/** Refuses too much data or padding before any memory is spent on it. */
export function checkObjectSize(object: ObjectBuilder, items: readonly Item[]): void {
  let [stored, all] = [0, 0];
  for (const item of items.filter(isDefined)) {
    let bytes = item.attributes.align ?? 0;
    for (const field of (item.kind === 'data' && item.fields) || []) {
      bytes += object.module.sizeOfField(field);
    }
    all += bytes;
    if (!isOnlyReserved(item)) stored += bytes;
    if (stored > LIMITS.objectBytes) {
      const cause = `with this, the object file would hold over ${LIMITS.objectBytes / 1e9} GB`;
      object.refuse(item, 'too-large', `${cause}; split the module, or keep zeros in mut data`);
    }
    if (all > LIMITS.dataBytes) {
      const cause = `with this, the module has over ${LIMITS.dataBytes / 1e9} GB of data`;
      object.refuse(item, 'too-large', `${cause}; allocate it when the program runs`);
    }
  }
}
