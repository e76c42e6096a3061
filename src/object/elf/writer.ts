import { fail } from '../../support/diagnostics.js';
import { hasBytes, type ObjectCode, type Section, type SectionKind } from '../object-code.js';
import { inFamily } from '../sections.js';
import { StringTable } from '../string-table.js';
import {
  ElfBuffer,
  type ElfSection,
  FileType,
  SECTION_LIMIT,
  SectionFlag,
  SectionType,
} from './records.js';
import { SymbolTable } from './symbols.js';

/** Writes a relocatable ELF file. Its bytes depend on the code alone. */

const WRITABLE = SectionFlag.Alloc | SectionFlag.Write;

const KIND_FLAGS: Readonly<Record<SectionKind, number>> = {
  code: SectionFlag.Alloc | SectionFlag.Execute,
  constant: SectionFlag.Alloc,
  relro: WRITABLE,
  data: WRITABLE,
  zero: WRITABLE,
  'thread-data': WRITABLE | SectionFlag.ThreadLocal,
  'thread-zero': WRITABLE | SectionFlag.ThreadLocal,
  constructors: WRITABLE,
  destructors: WRITABLE,
  noload: 0,
};

const TYPES_BY_NAME: readonly (readonly [string, SectionType])[] = [
  ['.init_array', SectionType.InitArray],
  ['.fini_array', SectionType.FiniArray],
  ['.preinit_array', SectionType.PreinitArray],
  ['.note', SectionType.Note],
];

const GRP_COMDAT = 1;
/** A section's place in a relocatable file need not have its alignment in memory. */
const FILE_ALIGN = 16;
const NO_BYTES = new Uint8Array(0);

/** Without it, linkers assume that the code needs an executable stack. */
const STACK_NOTE: ElfSection = {
  name: '.note.GNU-stack',
  type: SectionType.Progbits,
  bytes: NO_BYTES,
};

function withAddendsInPlace({ name, bytes, relocations }: Section): Uint8Array {
  const copy = bytes.slice();
  const view = new DataView(copy.buffer);
  for (const { kind, offset, addend } of relocations) {
    if (kind.storeAddend) kind.storeAddend(view, offset, addend);
    else if (!kind.apply(view, offset, 0n, BigInt(addend))) {
      fail('out-of-range', `${kind.name} in ${name} cannot hold the offset ${addend}; reduce it`);
    }
  }
  return copy;
}

function groupFlag({ group }: Section): number {
  return group === undefined ? 0 : SectionFlag.Group;
}

function contentSection(section: Section, { architecture }: ObjectCode, first: number): ElfSection {
  const { name, kind, size, align, linkedTo } = section;
  const named = section.elfType ?? TYPES_BY_NAME.find(([family]) => inFamily(name, family))?.[1];
  const type = hasBytes(kind) ? (named ?? SectionType.Progbits) : SectionType.Nobits;
  const bytes = architecture.addendsInPlace ? withAddendsInPlace(section) : section.bytes;
  const flags =
    KIND_FLAGS[kind] |
    groupFlag(section) |
    (section.retain ? SectionFlag.GnuRetain : 0) |
    (linkedTo === undefined ? 0 : SectionFlag.LinkOrder);
  const link = linkedTo === undefined ? 0 : first + linkedTo;
  return { name, type, flags, bytes, size, align, link };
}

function groupSection(members: readonly number[], link: number, info: number): ElfSection {
  const words = new ElfBuffer(4);
  for (const word of [GRP_COMDAT, ...members]) words.u32(word);
  const bytes = words.toBytes();
  return { name: '.group', type: SectionType.Group, bytes, align: 4, entrySize: 4, link, info };
}

function relocationSection(section: Section, code: ObjectCode, symbols: SymbolTable): ElfSection {
  const { addendsInPlace } = code.architecture;
  const { wordBytes } = symbols.entries;
  const entries = new ElfBuffer(wordBytes);
  const add = (offset: number, symbol: number, type: number, addend: number): void => {
    entries.relocation(offset, symbol, type);
    if (!addendsInPlace) entries.word(addend);
  };
  for (const relocation of section.relocations) {
    const { offset, symbol, kind, addend } = relocation;
    add(offset, symbols.indices[symbol], kind.elfType, addend);
    if (kind.lowPart) {
      const anchor = symbols.anchors.get(relocation) as number;
      add(offset + kind.lowPart.offset, anchor, kind.lowPart.elfType, 0);
    }
  }
  return {
    name: (addendsInPlace ? '.rel' : '.rela') + section.name,
    type: addendsInPlace ? SectionType.Rel : SectionType.Rela,
    flags: SectionFlag.InfoLink | groupFlag(section),
    bytes: entries.toBytes(),
    align: wordBytes,
    entrySize: wordBytes * (addendsInPlace ? 2 : 3),
  };
}

/**
 * All but the null section before them and the table of their names after them. Groups come first,
 * since each must precede its members.
 */
function listSections(code: ObjectCode): ElfSection[] {
  const groups = new Map<string, number[]>();
  for (const { group } of code.sections) if (group !== undefined) groups.set(group, []);
  const first = 1 + groups.size;
  const symbols = new SymbolTable(code, first);
  const sections = code.sections.map((section) => contentSection(section, code, first));
  const symbolsAt = first + sections.length;
  sections.push(
    {
      name: '.symtab',
      type: SectionType.Symtab,
      bytes: symbols.entries.toBytes(),
      align: code.target.pointerBytes,
      link: symbolsAt + 1,
      info: symbols.firstGlobal,
      entrySize: symbols.entries.symbolBytes,
    },
    { name: '.strtab', type: SectionType.Strtab, bytes: symbols.names.toBytes() },
    STACK_NOTE,
  );
  if (symbols.largeIndices) {
    const [type, bytes] = [SectionType.SymtabIndices, symbols.largeIndices.toBytes()];
    sections.push({ name: '.symtab_shndx', type, bytes, align: 4, entrySize: 4, link: symbolsAt });
  }
  for (const [index, section] of code.sections.entries()) {
    const members = section.group === undefined ? undefined : groups.get(section.group);
    members?.push(first + index);
    if (section.relocations.length === 0) continue;
    members?.push(first + sections.length);
    const entries = relocationSection(section, code, symbols);
    sections.push({ ...entries, link: symbolsAt, info: first + index });
  }
  const attributes = code.architecture.elfAttributes?.(code);
  if (attributes) sections.push(attributes);
  const lists = [...groups].map(([name, members]) =>
    groupSection(members, symbolsAt, symbols.signatures.get(name) as number),
  );
  return [...lists, ...sections];
}

export function writeElf(code: ObjectCode): Uint8Array {
  const { architecture } = code;
  const sections = listSections(code);
  const names = new StringTable();
  for (const { name } of [...sections, { name: '.shstrtab' }]) names.add(name);
  sections.push({ name: '.shstrtab', type: SectionType.Strtab, bytes: names.toBytes() });
  const count = 1 + sections.length;

  const { pointerBytes } = code.target;
  const file = new ElfBuffer(pointerBytes);
  const table = new ElfBuffer(pointerBytes);
  file.zeros(file.headerBytes);
  // The null section holds the numbers that the file's header has no room for.
  const [size, link] = [count, count - 1].map((number) => (number < SECTION_LIMIT ? 0 : number));
  table.sectionHeader({ name: '', type: 0, bytes: NO_BYTES, align: 0, size, link }, 0, 0);
  for (const section of sections) {
    file.align(Math.min(section.align ?? 1, FILE_ALIGN));
    table.sectionHeader(section, names.add(section.name), file.length);
    file.append(section.bytes);
  }
  file.align(pointerBytes);

  const header = new ElfBuffer(pointerBytes);
  header.fileHeader({
    type: FileType.Relocatable,
    machine: architecture.elfMachine,
    flags: architecture.elfFlags(code),
    isGnu: code.sections.some(({ retain }) => retain),
    sectionTable: file.length,
    sectionCount: count,
  });
  file.bytes.set(header.toBytes());
  file.append(table.toBytes());
  return file.toBytes();
}
