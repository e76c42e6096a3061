import type { ObjectCode, SectionKind } from '../object-code.js';
import { refuseSection } from '../refusals.js';
import { isStartupList, isThreadSection } from '../sections.js';
import { fitsName, SectionFlag } from './file.js';
import { DESCRIPTORS } from './thread-locals.js';

/** Which Mach-O section takes each of the code's. Linkers split it again at its symbols. */

export interface SectionName {
  readonly segment: string;
  readonly name: string;
  readonly flags: number;
}

const INSTRUCTIONS = SectionFlag.PureInstructions | SectionFlag.SomeInstructions;

const KINDS: Readonly<Partial<Record<SectionKind, SectionName>>> = {
  code: { segment: '__TEXT', name: '__text', flags: INSTRUCTIONS },
  constant: { segment: '__TEXT', name: '__const', flags: SectionFlag.Regular },
  relro: { segment: '__DATA', name: '__const', flags: SectionFlag.Regular },
  data: { segment: '__DATA', name: '__data', flags: SectionFlag.Regular },
  zero: { segment: '__DATA', name: '__bss', flags: SectionFlag.ZeroFill },
  'thread-data': { segment: '__DATA', name: '__thread_data', flags: SectionFlag.ThreadData },
  'thread-zero': { segment: '__DATA', name: '__thread_bss', flags: SectionFlag.ThreadZeroFill },
  constructors: { segment: '__DATA', name: '__mod_init_func', flags: SectionFlag.Initializers },
  destructors: { segment: '__DATA', name: '__mod_term_func', flags: SectionFlag.Terminators },
};

/** An entry is kept as long as its function is, and does not keep it. */
const PATCH_SITES: SectionName = {
  segment: '__DATA',
  name: '__patchable',
  flags: SectionFlag.LiveSupport,
};

/** Tables about the code, by their names in it. */
const TABLES: Readonly<Record<string, SectionName>> = {
  '.eh_frame': {
    segment: '__TEXT',
    name: '__eh_frame',
    flags:
      SectionFlag.Coalesced |
      SectionFlag.NoTableOfContents |
      SectionFlag.StripStaticSymbols |
      SectionFlag.LiveSupport,
  },
  [DESCRIPTORS]: { segment: '__DATA', name: '__thread_vars', flags: SectionFlag.ThreadDescriptors },
};

/** The words that may follow the two names, as Apple's assembler spells them. */
const OPTIONS: ReadonlyMap<string, number> = new Map([
  ['regular', SectionFlag.Regular],
  ['cstring_literals', SectionFlag.Strings],
  ['mod_init_funcs', SectionFlag.Initializers],
  ['mod_term_funcs', SectionFlag.Terminators],
  ['pure_instructions', SectionFlag.PureInstructions],
  ['no_dead_strip', SectionFlag.NoDeadStrip],
  ['live_support', SectionFlag.LiveSupport],
]);

function parseName(code: ObjectCode, index: number): SectionName {
  const { name: text, kind, bytes, relocations } = code.sections[index];
  const refuse = (message: string): never => refuseSection(code, index, message);
  const [segment, name = '', ...rest] = text.split(',').map((part) => part.trim());
  if (!fitsName(segment) || !fitsName(name)) {
    const cause = 'is no name for Mach-O, which wants a segment and a section of 1 to 16 bytes';
    refuse(`${cause}; write it like "__DATA,__table"`);
  }
  let flags = kind === 'code' ? SectionFlag.SomeInstructions : SectionFlag.Regular;
  if (kind === 'noload') flags |= SectionFlag.Debug;
  for (const word of rest.flatMap((part) => part.split('+'))) {
    const flag = OPTIONS.get(word.trim());
    if (flag === undefined || (flag & SectionFlag.TypeMask && flags & SectionFlag.TypeMask)) {
      const words = [...OPTIONS.keys()].join(', ');
      return refuse(`has an unknown or second type; use ${words}`);
    }
    flags |= flag;
  }
  const usual = Object.values(KINDS).find((it) => it.segment === segment && it.name === name);
  if (usual?.flags === SectionFlag.ZeroFill && (relocations.length > 0 || bytes.some(Boolean))) {
    refuse('can hold only zeros; choose another');
  }
  if (kind === 'noload' && segment !== '__DWARF') {
    refuse('is noload, but macOS maps every segment but __DWARF; name that one');
  }
  if (isThreadSection(kind)) {
    refuse('is not copied for each thread; give thread_local data no section');
  }
  // Linkers make a segment executable or writable by its name alone.
  if (kind === 'code' && segment !== '__TEXT') {
    refuse('holds code, which runs only in __TEXT; name that segment');
  }
  if (segment === '__TEXT' && (kind === 'data' || kind === 'relro')) {
    refuse('holds mut data or addresses, but is read-only; use __DATA');
  }
  return { segment, name, flags: flags | (usual?.flags ?? 0) };
}

export function machOSectionOf(code: ObjectCode, index: number): SectionName {
  const { name, kind, isNamedByUser, linkedTo } = code.sections[index];
  if (isNamedByUser && !isStartupList(kind)) return parseName(code, index);
  if (name in TABLES) return TABLES[name];
  if (kind === 'noload') {
    return { segment: '__DWARF', name: `__${name.slice(1)}`, flags: SectionFlag.Debug };
  }
  return linkedTo === undefined ? (KINDS[kind] as SectionName) : PATCH_SITES;
}
