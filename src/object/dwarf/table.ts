import type { RelocationKind } from '../machine-code.js';
import {
  type ObjectCode,
  type ObjectSymbol,
  type Relocation,
  type Section,
  type SectionKind,
  type SectionTraits,
  UNPLACED_SYMBOL,
} from '../object-code.js';
import { RecordBuffer } from '../record-buffer.js';
import type { DwarfArchitecture } from './architecture.js';

/** A function that the object defines. */
export type PlacedFunction = ObjectSymbol & { readonly section: number };

/** A copy of an object's sections and symbols, to which tables about its code are added. */
export class TableSet {
  readonly sections: Section[];
  readonly symbols: ObjectSymbol[];
  readonly dwarf: DwarfArchitecture;
  /** In the order of their sections and addresses. */
  readonly functions: readonly PlacedFunction[];
  private readonly sectionSymbols: number[] = [];

  constructor(readonly code: ObjectCode) {
    this.sections = code.sections.slice();
    this.symbols = code.symbols.slice();
    this.dwarf = code.architecture.dwarf;
    this.functions = code.symbols
      .filter(isPlacedFunction)
      .sort((a, b) => a.section - b.section || a.offset - b.offset);
    for (const [index, { kind, section }] of code.symbols.entries()) {
      if (kind === 'section') this.sectionSymbols[section as number] = index;
    }
  }

  /** Gives the new section's index. */
  add(table: Table, kind: SectionKind, traits: SectionTraits, align = 1): number {
    const { length: size, relocations } = table;
    const bytes = table.bytes.subarray(0, size);
    return this.sections.push({ ...traits, kind, align, size, bytes, relocations }) - 1;
  }

  symbolOfSection(section: number): number {
    this.sectionSymbols[section] ??=
      this.symbols.push({ ...UNPLACED_SYMBOL, kind: 'section', binding: 'local', section }) - 1;
    return this.sectionSymbols[section];
  }
}

function isPlacedFunction(symbol: ObjectSymbol): symbol is PlacedFunction {
  const { kind, section, aliasOf } = symbol;
  return kind === 'function' && typeof section === 'number' && aliasOf === undefined;
}

/**
 * The bytes of one table, in DWARF's encodings. It refers to code by section and offset, because a
 * function's name may come to mean another object's definition.
 */
export class Table extends RecordBuffer {
  readonly relocations: Relocation[] = [];

  constructor(
    readonly set: TableSet,
    capacity?: number,
  ) {
    super(set.code.target.pointerBytes, capacity);
  }

  /** LEB128. */
  unsigned(value: number): void {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.u8(rest | 0x80);
    this.u8(rest);
  }

  signed(value: number): void {
    let rest = value;
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.u8(rest | 0x80);
    this.u8(rest & 0x7f);
  }

  /** A NUL would end the string early, and derail the reader. */
  string(text: string): void {
    this.text(text.replaceAll('\0', '\ufffd'));
    this.u8(0);
  }

  /** Leaves room for the length of what follows, up to `endLength`. */
  beginLength(): number {
    this.u32(0);
    return this.length;
  }

  endLength(start: number): void {
    this.setU32(start - 4, this.length - start);
  }

  /** Four bytes, for the linker to fill. */
  reference(kind: RelocationKind, section: number, offset: number): void {
    this.relocate(kind, section, offset);
    this.u32(0);
  }

  address(section: number, offset: number): void {
    const { target, architecture } = this.set.code;
    this.relocate(architecture.pointerRelocation(target), section, offset);
    this.word(0);
  }

  /** Where a table that is not loaded starts, once the linker has joined those of all objects. */
  startOf(section: number): void {
    this.reference(this.set.dwarf.sectionOffset, section, 0);
  }

  private relocate(kind: RelocationKind, section: number, addend: number): void {
    const symbol = this.set.symbolOfSection(section);
    this.relocations.push({ offset: this.length, kind, symbol, addend });
  }
}
