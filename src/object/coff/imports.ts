import type { ObjectSymbol } from '../object-code.js';
import {
  CODE,
  type CoffFile,
  type CoffSection,
  type CoffSymbol,
  RelocationType,
  WRITABLE,
} from './file.js';

/**
 * The import tables for symbols that name their DLL: "PE Format", "The .idata Section". Each object
 * brings whole tables of its own, as an import library would, and its symbols for them are local.
 */

const DESCRIPTOR_BYTES = 20;
const BY_ORDINAL = 0x80000000;
/** `jmp [rip + …]`. */
const JUMP_THROUGH = [0xff, 0x25];

function appendName({ contents }: CoffSection, name: string): void {
  contents.text(`${name}\0`);
  contents.align(2);
}

/** Returns, for each of `imports`, the symbol of the pointer that the loader fills in. */
export function addImportTables(
  file: CoffFile,
  imports: readonly ObjectSymbol[],
): Map<ObjectSymbol, CoffSymbol> {
  const pointers = new Map<ObjectSymbol, CoffSymbol>();
  if (imports.length === 0) return pointers;
  const part = (number: number, align: number): CoffSection =>
    file.addSection(`.idata$${number}`, WRITABLE, align);
  const descriptors = part(2, 4);
  part(3, 4).contents.zeros(DESCRIPTOR_BYTES);
  const [lookups, addresses, names, libraries] = [part(4, 8), part(5, 8), part(6, 2), part(7, 2)];
  const referToEnd = (from: CoffSection, to: CoffSection): void =>
    from.refer(RelocationType.ImageRelative32, to.symbol, to.size);

  for (const library of new Set(imports.map((symbol) => symbol.library as string))) {
    referToEnd(descriptors, lookups);
    descriptors.contents.zeros(8);
    referToEnd(descriptors, libraries);
    referToEnd(descriptors, addresses);
    appendName(libraries, library);
    for (const symbol of imports.filter((each) => each.library === library)) {
      const { name, ordinal } = symbol;
      const pointer = { name: `__imp_${name}`, section: addresses, value: addresses.size };
      pointers.set(symbol, file.addSymbol({ ...pointer, isLocal: true }));
      for (const table of [lookups, addresses]) {
        if (ordinal) table.contents.u32(ordinal);
        else referToEnd(table, names);
        table.contents.u32(ordinal ? BY_ORDINAL : 0);
      }
      if (ordinal) continue;
      const noHint = 0;
      names.contents.u16(noHint);
      appendName(names, name);
    }
    for (const table of [lookups, addresses]) table.contents.zeros(8);
  }
  return pointers;
}

/** A function that goes on through `pointer`, for data to hold the address of. */
export function addThunk(file: CoffFile, name: string, pointer: CoffSymbol): CoffSymbol {
  const section = file.addSection('.text', CODE, 8);
  section.contents.append(JUMP_THROUGH);
  section.refer(RelocationType.Relative32, pointer);
  return file.addSymbol({ name, section, isLocal: true, isFunction: true });
}
