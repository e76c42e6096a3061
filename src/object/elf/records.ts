import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { RecordBuffer } from '../record-buffer.js';

/** The records of a little-endian ELF file of either class: System V gABI, chapter 4. */

export const enum SectionType {
  Progbits = 1,
  Symtab = 2,
  Strtab = 3,
  Rela = 4,
  Note = 7,
  Nobits = 8,
  Rel = 9,
  InitArray = 14,
  FiniArray = 15,
  PreinitArray = 16,
  Group = 17,
  SymtabIndices = 18,
}

export const enum SectionFlag {
  Write = 1,
  Alloc = 2,
  Execute = 4,
  InfoLink = 0x40,
  LinkOrder = 0x80,
  Group = 0x200,
  ThreadLocal = 0x400,
  GnuRetain = 0x200000,
}

export const enum FileType {
  Relocatable = 1,
  Executable = 2,
}

export interface ElfHeader {
  readonly type: FileType;
  readonly machine: number;
  readonly flags: number;
  /** It uses GNU's extensions, which GNU's linker heeds only if the header says so. */
  readonly isGnu?: boolean;
  readonly entry?: number;
  /** Their headers follow this one. */
  readonly segmentCount?: number;
  readonly sectionTable?: number;
  /** The last section holds the names of all. */
  readonly sectionCount?: number;
}

export interface ElfSegment {
  readonly type: number;
  readonly flags: number;
  readonly fileOffset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly size: number;
  readonly align: number;
}

export interface ElfSection {
  readonly name: string;
  readonly type: number;
  readonly bytes: Uint8Array;
  /** Where that is not the length of `bytes`. */
  readonly size?: number;
  readonly flags?: number;
  readonly align?: number;
  readonly link?: number;
  readonly info?: number;
  readonly entrySize?: number;
}

const SHT_ATTRIBUTES = 0x70000003;

/** The section `.NAME.attributes`, as Arm defined it and RISC-V took it over, for a whole file. */
export function attributeSection(name: string, vendor: string, tags: number[]): ElfSection {
  const [version, fileTag, fileBytes] = [0x41, 1, 5 + tags.length];
  const out = new ByteBuffer();
  out.u8(version);
  out.u32(5 + vendor.length + fileBytes);
  out.append([...new TextEncoder().encode(vendor), 0, fileTag]);
  out.u32(fileBytes);
  out.append(tags);
  return { name: `.${name}.attributes`, type: SHT_ATTRIBUTES, bytes: out.toBytes() };
}

export interface ElfSymbol {
  readonly nameOffset: number;
  readonly info: number;
  readonly visibility: number;
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

/** Section numbers from here on have special meanings in a 16-bit field. */
export const SECTION_LIMIT = 0xff00;
/** The number of the section is kept elsewhere. */
export const SHN_XINDEX = 0xffff;

const ELFOSABI_GNU = 3;

export class ElfBuffer extends RecordBuffer {
  get headerBytes(): number {
    return 40 + 3 * this.wordBytes;
  }

  get symbolBytes(): number {
    return 8 + 2 * this.wordBytes;
  }

  symbol({ nameOffset, info, visibility, section, value, size }: ElfSymbol): void {
    this.u32(nameOffset);
    if (this.wordBytes === 4) this.words(value, size);
    this.u8(info);
    this.u8(visibility);
    this.u16(section);
    if (this.wordBytes === 8) this.words(value, size);
  }

  /** A REL entry; a `word` with the addend makes it a RELA entry. */
  relocation(offset: number, symbol: number, type: number): void {
    this.word(offset);
    this.u32(this.wordBytes === 8 ? type : (symbol << 8) | type);
    if (this.wordBytes === 8) this.u32(symbol);
  }

  sectionHeader(section: ElfSection, nameOffset: number, fileOffset: number): void {
    const { type, flags = 0, bytes, link = 0, info = 0, align = 1, entrySize = 0 } = section;
    this.u32s(nameOffset, type);
    this.words(flags, 0, fileOffset, section.size ?? bytes.length);
    this.u32s(link, info);
    this.words(align, entrySize);
  }

  programHeader(segment: ElfSegment): void {
    const { fileOffset, address, fileSize, size } = segment;
    this.u32(segment.type);
    if (this.wordBytes === 8) this.u32(segment.flags);
    this.words(fileOffset, address, address, fileSize, size);
    if (this.wordBytes === 4) this.u32(segment.flags);
    this.word(segment.align);
  }

  fileHeader(header: ElfHeader): void {
    const { entry = 0, segmentCount = 0, sectionTable = 0, sectionCount = 0 } = header;
    const [littleEndian, version] = [1, 1];
    this.append([0x7f, 0x45, 0x4c, 0x46, this.wordBytes / 4, littleEndian, version]);
    this.u8(header.isGnu ? ELFOSABI_GNU : 0);
    this.align(16);
    this.u16s(header.type, header.machine);
    this.u32(version);
    this.words(entry, segmentCount && this.headerBytes, sectionTable);
    this.u32(header.flags);
    this.u16(this.headerBytes);
    this.u16(segmentCount && 8 + 6 * this.wordBytes);
    this.u16(segmentCount);
    this.u16(16 + 6 * this.wordBytes);
    this.u16(sectionCount < SECTION_LIMIT ? sectionCount : 0);
    this.u16(sectionCount <= SECTION_LIMIT ? sectionCount && sectionCount - 1 : SHN_XINDEX);
  }
}
