import { fail } from '../../support/diagnostics.js';
import { RecordBuffer } from '../record-buffer.js';
import { StringTable } from '../string-table.js';

/** A COFF object for x86-64, and its bytes: Microsoft's "PE Format". */

export const enum SectionFlag {
  Code = 0x20,
  InitializedData = 0x40,
  UninitializedData = 0x80,
  LinkerInfo = 0x200,
  LinkerRemove = 0x800,
  Comdat = 0x1000,
  RelocationOverflow = 0x1000000,
  Discardable = 0x2000000,
  Execute = 0x20000000,
  Read = 0x40000000,
  Write = 0x80000000,
}

export const READ_ONLY: number = SectionFlag.InitializedData | SectionFlag.Read;
export const WRITABLE: number = READ_ONLY | SectionFlag.Write;
export const CODE: number = SectionFlag.Code | SectionFlag.Execute | SectionFlag.Read;
export const MAX_ALIGN = 8192;

export const enum RelocationType {
  Address64 = 1,
  /** From the start of the image. */
  ImageRelative32 = 3,
  /** From the end of the field. */
  Relative32 = 4,
  SectionRelative32 = 11,
}

/** What a linker does with COMDAT sections whose first symbols have one name. */
export const enum Selection {
  NoDuplicates = 1,
  Any = 2,
}

export interface CoffSymbol {
  readonly name: string;
  readonly section: CoffSection | 'undefined' | 'absolute';
  readonly value?: number;
  readonly isLocal?: boolean;
  readonly isFunction?: boolean;
  /** Makes it a weak external: what it stands for if nothing defines it. */
  readonly fallback?: CoffSymbol;
}

interface CoffRelocation {
  readonly offset: number;
  readonly type: RelocationType;
  readonly symbol: CoffSymbol;
}

export class CoffSection {
  readonly contents = new RecordBuffer(8, 16);
  readonly relocations: CoffRelocation[] = [];
  readonly symbol: CoffSymbol;
  /** Of a section that has no contents. */
  zeroBytes = 0;
  /** Its own key and rule, or the section that it is kept and dropped with. */
  comdat: { readonly key?: CoffSymbol; readonly selection: Selection } | CoffSection | undefined;

  constructor(
    readonly name: string,
    readonly flags: number,
    readonly align: number,
  ) {
    this.symbol = { name, section: this, isLocal: true };
  }

  get size(): number {
    return this.contents.length + this.zeroBytes;
  }

  /** Makes the field at `offset` refer to `symbol`. COFF keeps the addend in the field. */
  relocate(offset: number, type: RelocationType, symbol: CoffSymbol, addend = 0): void {
    if (type === RelocationType.Address64) this.contents.setU64(offset, addend);
    else this.contents.setU32(offset, addend);
    this.relocations.push({ offset, type, symbol });
  }

  /** Appends such a field. */
  refer(type: RelocationType, symbol: CoffSymbol, addend = 0): void {
    const offset = this.contents.length;
    this.contents.zeros(type === RelocationType.Address64 ? 8 : 4);
    this.relocate(offset, type, symbol, addend);
  }
}

export class CoffFile {
  readonly sections: CoffSection[] = [];
  readonly symbols: CoffSymbol[] = [];

  addSection(name: string, flags: number, align: number): CoffSection {
    const section = new CoffSection(name, flags, align);
    this.sections.push(section);
    return section;
  }

  addSymbol(symbol: CoffSymbol): CoffSymbol {
    this.symbols.push(symbol);
    return symbol;
  }

  toBytes(): Uint8Array {
    return new FileWriter(this).write();
  }
}

const MACHINE_AMD64 = 0x8664;
const SECTION_HEADER_BYTES = 40;
const SPECIAL_SECTIONS = { undefined: 0, absolute: -1 } as const;
const [CLASS_EXTERNAL, CLASS_STATIC, CLASS_WEAK_EXTERNAL] = [2, 3, 105];
const TYPE_FUNCTION = 0x20;
const SELECT_ASSOCIATIVE = 5;
const WEAK_SEARCH_ALIAS = 3;
const MAX_RELOCATIONS = 0xffff;
/** GNU ld takes section numbers as signed. With more, the file is a "big object". */
const MAX_SECTIONS = 0x7fff;
/** A header has room for a slash and seven digits. GNU ld does not know the base-64 form. */
const MAX_NAME_OFFSET = 9_999_999;
// biome-ignore format: one GUID
const BIG_OBJECT_ID = [
  0xc7, 0xa1, 0xba, 0xd1, 0xee, 0xba, 0xa9, 0x4b, 0xaf, 0x20, 0xfa, 0xf6, 0x6a, 0xa4, 0xdc, 0xb8,
];
const NAME_BYTES = 8;
const INLINE_NAME = /^(?!\/)[!-~]{1,8}$/;

class FileWriter {
  private readonly isBig: boolean;
  private readonly names = new StringTable(4);
  private readonly numbers = new Map<CoffSection, number>();
  /** In the order of the table. */
  private readonly indices = new Map<CoffSymbol, number>();
  private recordCount = 0;

  constructor(private readonly file: CoffFile) {
    this.isBig = file.sections.length > MAX_SECTIONS;
    for (const section of file.sections) {
      const { symbol, comdat } = section;
      this.numbers.set(section, this.numbers.size + 1);
      this.number(symbol);
      // A COMDAT section's key is the first symbol in it after its own.
      if (comdat && 'key' in comdat && comdat.key) this.number(comdat.key);
    }
    for (const symbol of file.symbols) this.number(symbol);
  }

  write(): Uint8Array {
    const { sections } = this.file;
    const [out, headers] = [new RecordBuffer(), new RecordBuffer()];
    const headerBytes = this.isBig ? 56 : 20;
    out.zeros(headerBytes + SECTION_HEADER_BYTES * sections.length);
    for (const section of sections) this.writeSection(section, out, headers);
    out.bytes.set(this.header(out.length));
    out.bytes.set(headers.toBytes(), headerBytes);
    for (const symbol of this.indices.keys()) this.writeSymbol(symbol, out);
    const namesAt = out.length;
    out.append(this.names.toBytes());
    out.setU32(namesAt, out.length - namesAt);
    return out.toBytes();
  }

  private number(symbol: CoffSymbol): void {
    if (this.indices.has(symbol)) return;
    this.indices.set(symbol, this.recordCount);
    const { section, fallback } = symbol;
    const hasAuxiliary = fallback || (typeof section === 'object' && section.symbol === symbol);
    this.recordCount += hasAuxiliary ? 2 : 1;
  }

  /** The time stamp is zero, so that the bytes depend on the code alone. */
  private header(symbolsAt: number): Uint8Array {
    const out = new RecordBuffer();
    const count = this.file.sections.length;
    if (this.isBig) {
      out.u16s(0, 0xffff, 2, MACHINE_AMD64, 0, 0);
      out.append(BIG_OBJECT_ID);
      out.u32s(0, 0, 0, 0, count, symbolsAt, this.recordCount);
    } else {
      out.u16s(MACHINE_AMD64, count);
      out.u32s(0, symbolsAt, this.recordCount, 0);
    }
    return out.toBytes();
  }

  private writeSection(section: CoffSection, out: RecordBuffer, headers: RecordBuffer): void {
    const { contents, relocations } = section;
    const contentsAt = contents.length && out.length;
    out.append(contents.bytes.subarray(0, contents.length));
    const relocationsAt = relocations.length && out.length;
    const add = (offset: number, symbol: number, type: number): void => {
      out.u32s(offset, symbol);
      out.u16(type);
    };
    // A count that does not fit the header goes in a first entry, which it includes.
    const overflows = relocations.length >= MAX_RELOCATIONS;
    if (overflows) add(relocations.length + 1, 0, 0);
    for (const { offset, symbol, type } of relocations) {
      add(offset, this.indices.get(symbol) as number, type);
    }

    headers.text(this.headerName(section.name), NAME_BYTES);
    headers.u32s(0, 0, section.size, contentsAt, relocationsAt, 0);
    headers.u32(Math.min(relocations.length, MAX_RELOCATIONS));
    headers.u32(
      section.flags |
        ((Math.log2(section.align) + 1) << 20) |
        (section.comdat ? SectionFlag.Comdat : 0) |
        (overflows ? SectionFlag.RelocationOverflow : 0),
    );
  }

  private headerName(name: string): string {
    if (INLINE_NAME.test(name)) return name;
    const offset = this.names.add(name);
    if (offset <= MAX_NAME_OFFSET) return `/${offset}`;
    const cause = "the names of a COFF object's sections cannot come to more than 10 MB";
    return fail('too-many-sections', `${cause}; split the module`);
  }

  private writeSymbol(symbol: CoffSymbol, out: RecordBuffer): void {
    const { name, section, value = 0, fallback } = symbol;
    const isSection = typeof section === 'object' && section.symbol === symbol;
    if (INLINE_NAME.test(name)) out.text(name, NAME_BYTES);
    else out.u32s(0, this.names.add(name));
    out.u32(value);
    const number = typeof section === 'object' ? this.numberOf(section) : SPECIAL_SECTIONS[section];
    if (this.isBig) out.u32(number);
    else out.u16(number);
    out.u16(symbol.isFunction ? TYPE_FUNCTION : 0);
    const strong = symbol.isLocal ? CLASS_STATIC : CLASS_EXTERNAL;
    out.u8(fallback ? CLASS_WEAK_EXTERNAL : strong);
    out.u8(isSection || fallback ? 1 : 0);

    if (isSection) this.writeSectionDefinition(section, out);
    else if (fallback) {
      out.u32s(this.indices.get(fallback) as number, WEAK_SEARCH_ALIAS, 0, 0);
      out.u16(0);
    }
    if (this.isBig && (isSection || fallback)) out.u16(0);
  }

  private writeSectionDefinition(section: CoffSection, out: RecordBuffer): void {
    const { comdat } = section;
    const isAssociated = comdat instanceof CoffSection;
    const leader = isAssociated ? this.numberOf(comdat) : 0;
    const selection = isAssociated ? SELECT_ASSOCIATIVE : (comdat?.selection ?? 0);
    out.u32s(section.size, Math.min(section.relocations.length, MAX_RELOCATIONS), 0);
    out.u16s(leader, selection, leader >>> 16);
  }

  private numberOf(section: CoffSection): number {
    return this.numbers.get(section) as number;
  }
}
