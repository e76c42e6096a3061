import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { alignUp } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import type { DataRange } from '../machine-code.js';
import { RecordBuffer } from '../record-buffer.js';
import { StringTable } from '../string-table.js';

/** A 64-bit Mach-O object, and its bytes: Apple's `<mach-o/loader.h>`, `nlist.h` and `reloc.h`. */

/** A section has one type, in the low byte, and any of the attributes. */
export const enum SectionFlag {
  Regular = 0,
  ZeroFill = 1,
  Strings = 2,
  Initializers = 9,
  Terminators = 10,
  Coalesced = 11,
  ThreadData = 0x11,
  ThreadZeroFill = 0x12,
  ThreadDescriptors = 0x13,
  TypeMask = 0xff,
  SomeInstructions = 0x400,
  Debug = 0x2000000,
  LiveSupport = 0x8000000,
  NoDeadStrip = 0x10000000,
  StripStaticSymbols = 0x20000000,
  NoTableOfContents = 0x40000000,
  PureInstructions = 0x80000000,
}

export const enum SymbolFlag {
  NoDeadStrip = 0x20,
  WeakReference = 0x40,
  WeakDefinition = 0x80,
  /** It lies in the block of the symbol before it, which the linker must not split here. */
  AlternateEntry = 0x200,
}

export interface MachOSymbol {
  readonly name: string;
  /** Absent from an undefined or common symbol. */
  readonly section?: MachOSection;
  /** From the start of its section, or the size of a common symbol. */
  readonly offset: number;
  readonly scope: 'local' | 'hidden' | 'global';
  readonly flags: number;
}

export interface MachORelocation {
  readonly offset: number;
  readonly type: number;
  readonly bytes: 4 | 8;
  readonly isRelative?: boolean;
  /** A number is an addend for the relocation that follows. */
  readonly target: MachOSymbol | MachOSection | number;
}

export class MachOSection {
  readonly contents = new ByteBuffer(16);
  readonly relocations: MachORelocation[] = [];
  /** Constant pools and jump tables among its instructions. */
  readonly dataRanges: DataRange[] = [];
  size = 0;
  align = 1;
  /** Both are set by `layOut`. Numbers count from 1. */
  address = 0;
  number = 0;

  constructor(
    readonly segment: string,
    readonly name: string,
    public flags: number,
  ) {}

  get isZeroFill(): boolean {
    const type = this.flags & SectionFlag.TypeMask;
    return type === SectionFlag.ZeroFill || type === SectionFlag.ThreadZeroFill;
  }
}

/** What a file's header says of the machine and the system. */
export interface MachOPlatform {
  readonly cpuType: number;
  readonly cpuSubtype: number;
  readonly oldestMacOs: readonly [major: number, minor: number];
}

const MAX_SECTIONS = 255;

/** Gives the sections their addresses and numbers, and returns them in that order. */
export function layOut(sections: readonly MachOSection[]): MachOSection[] {
  if (sections.length > MAX_SECTIONS) {
    const cause = `a Mach-O object cannot have ${sections.length} sections`;
    fail('too-many-sections', `${cause}; use at most ${MAX_SECTIONS}`);
  }
  const ordered = sections.toSorted((a, b) => Number(a.isZeroFill) - Number(b.isZeroFill));
  let end = 0;
  for (const [index, section] of ordered.entries()) {
    section.number = index + 1;
    section.address = alignUp(end, section.align);
    end = section.address + section.size;
  }
  return ordered;
}

const MH_MAGIC_64 = 0xfeedfacf;
const MH_OBJECT = 1;
const MH_SUBSECTIONS_VIA_SYMBOLS = 0x2000;
const [LC_SYMTAB, LC_DYSYMTAB, LC_SEGMENT_64] = [2, 0xb, 0x19];
const [LC_DATA_IN_CODE, LC_BUILD_VERSION] = [0x29, 0x32];
const PLATFORM_MACOS = 1;
const ALL_ACCESS = 7;
const [N_EXT, N_SECT, N_PEXT] = [1, 0xe, 0x10];
const SCOPES = { local: 0, hidden: N_EXT | N_PEXT, global: N_EXT } as const;
const DICE_KIND_DATA = 1;
/** An entry's length has 16 bits, and whole instructions are to follow it. */
const MAX_DATA_RANGE = 0xfff0;
const NAME_BYTES = 16;
/** The file's header, and every command but for the headers of the sections. */
const FIXED_BYTES = 32 + 72 + 24 + 16 + 24 + 80;
const SECTION_HEADER_BYTES = 80;

export function fitsName(name: string): boolean {
  return name !== '' && new TextEncoder().encode(name).length <= NAME_BYTES;
}

/** The table holds local symbols, then other definitions, then the undefined and the common. */
function groupOf({ scope, section }: MachOSymbol): number {
  if (scope === 'local') return 0;
  return section ? 1 : 2;
}

function writeRelocation(
  out: RecordBuffer,
  { offset, type, bytes, isRelative, target }: MachORelocation,
  indices: ReadonlyMap<MachOSymbol, number>,
): void {
  let number: number;
  if (typeof target === 'number') number = target & 0xffffff;
  else if (target instanceof MachOSection) number = target.number;
  else number = (indices.get(target) as number) | (1 << 27);
  out.u32s(offset, number | (isRelative ? 1 << 24 : 0) | (Math.log2(bytes) << 25) | (type << 28));
}

function writeDataRanges(out: RecordBuffer, { address, dataRanges }: MachOSection): void {
  for (const { offset, size } of dataRanges.toSorted((a, b) => a.offset - b.offset)) {
    for (let done = 0; done < size; done += MAX_DATA_RANGE) {
      out.u32(address + offset + done);
      out.u16s(Math.min(size - done, MAX_DATA_RANGE), DICE_KIND_DATA);
    }
  }
}

function writeSymbol(out: RecordBuffer, symbol: MachOSymbol, names: StringTable): void {
  const { section } = symbol;
  out.u32(names.add(symbol.name));
  out.u8(SCOPES[symbol.scope] | (section ? N_SECT : 0));
  out.u8(section?.number ?? 0);
  out.u16(symbol.flags);
  out.word((section?.address ?? 0) + symbol.offset);
}

/** `sections` are as `layOut` returns them. */
export function machOBytes(
  { cpuType, cpuSubtype, oldestMacOs: [major, minor] }: MachOPlatform,
  sections: readonly MachOSection[],
  symbols: readonly MachOSymbol[],
): Uint8Array {
  const groups = [0, 1, 2].map((group) => symbols.filter((symbol) => groupOf(symbol) === group));
  // `loader.h`: an object's table of contents is its external definitions, sorted by name.
  groups[1].sort((a, b) => (a.name < b.name ? -1 : 1));
  const indices = new Map(groups.flat().map((symbol, index) => [symbol, index]));
  const endOf = (some: readonly MachOSection[]): number =>
    Math.max(0, ...some.map(({ address, size }) => address + size));
  const fileBytes = endOf(sections.filter(({ isZeroFill }) => !isZeroFill));
  const sectionBytes = SECTION_HEADER_BYTES * sections.length;
  const start = FIXED_BYTES + sectionBytes;

  const [out, head] = [new RecordBuffer(), new RecordBuffer()];
  out.zeros(alignUp(start + fileBytes, 8));
  head.u32s(MH_MAGIC_64, cpuType, cpuSubtype, MH_OBJECT, 5, start - 32);
  head.u32s(MH_SUBSECTIONS_VIA_SYMBOLS, 0, LC_SEGMENT_64, 72 + sectionBytes);
  head.text('', NAME_BYTES);
  head.words(0, endOf(sections), start, fileBytes);
  head.u32s(ALL_ACCESS, ALL_ACCESS, sections.length, 0);
  for (const section of sections) {
    const { address, contents, relocations, isZeroFill } = section;
    head.text(section.name, NAME_BYTES);
    head.text(section.segment, NAME_BYTES);
    head.words(address, section.size);
    head.u32s(isZeroFill ? 0 : start + address, Math.log2(section.align));
    head.u32s(relocations.length && out.length, relocations.length, section.flags, 0, 0, 0);
    if (!isZeroFill) out.bytes.set(contents.bytes.subarray(0, contents.length), start + address);
    for (const relocation of relocations) writeRelocation(out, relocation, indices);
  }
  head.u32s(LC_BUILD_VERSION, 24, PLATFORM_MACOS, (major << 16) | (minor << 8), 0, 0);

  const rangesAt = out.length;
  for (const section of sections) writeDataRanges(out, section);
  head.u32s(LC_DATA_IN_CODE, 16, rangesAt, out.length - rangesAt);

  const [symbolsAt, names] = [out.length, new StringTable()];
  for (const symbol of indices.keys()) writeSymbol(out, symbol, names);
  const namesAt = out.length;
  out.append(names.toBytes());
  out.align(8);
  head.u32s(LC_SYMTAB, 24, symbolsAt, indices.size, namesAt, out.length - namesAt);
  const [locals, defined, others] = groups.map(({ length }) => length);
  head.u32s(LC_DYSYMTAB, 80, 0, locals, locals, defined, locals + defined, others);
  out.bytes.set(head.toBytes());
  return out.toBytes();
}
