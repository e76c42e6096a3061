import { fail } from '../../support/diagnostics.js';
import { cached } from '../../support/lazy.js';
import { hasBytes, type ObjectCode, type ObjectSymbol, type Section } from '../object-code.js';
import { refuseSection, refuseSymbol, requireAlignment } from '../refusals.js';
import { isStartupList, isThreadSection } from '../sections.js';
import { addDirectives, DIRECTIVES } from './directives.js';
import { CoffFile, CoffSection, MAX_ALIGN, READ_ONLY, RelocationType, Selection } from './file.js';
import { flagsOf, isForOneItem, isMinGw, isReversed, nameOf } from './sections.js';
import { Symbols } from './symbols.js';
import { MAX_PROLOGUE_BYTES, unwindInfo } from './unwind.js';

/** Writes a COFF object. Its bytes depend on the code alone. */

const POINTER_BYTES = 8;

/**
 * COFF has no groups: each section has a key, and linkers take the first section with that key.
 * So a group's sections all come from the first object that has them.
 */
function keysOf({ sections, symbols }: ObjectCode): (string | undefined)[] {
  const keys = sections.map(({ group, kind, name }) =>
    group !== undefined && isStartupList(kind) ? `${name}.${group}` : undefined,
  );
  for (const { name, section, binding } of symbols) {
    const isGrouped = typeof section === 'number' && sections[section].group !== undefined;
    if (isGrouped && binding !== 'local' && (!keys[section] || name === sections[section].group)) {
      keys[section] = name;
    }
  }
  return keys;
}

class CoffWriter {
  private readonly file = new CoffFile();
  private readonly keys: readonly (string | undefined)[];
  private readonly sections: readonly CoffSection[];
  private readonly symbols: Symbols;
  /** `.xdata` and `.pdata` for each COMDAT section, and for all the others together. */
  private readonly unwindTables = new Map<CoffSection | undefined, CoffSection[]>();

  constructor(private readonly code: ObjectCode) {
    this.keys = keysOf(code);
    this.sections = code.sections.map((section, index) => this.addSection(section, index));
    this.symbols = new Symbols(this.file, code, this.sections);
  }

  write(): Uint8Array {
    const { code, file } = this;
    this.makeComdats();
    for (const [index, section] of code.sections.entries()) this.relocate(section, index);
    if (code.hasUnwindTables) for (const symbol of code.symbols) this.addUnwindInfo(symbol);
    this.addRoots();
    addDirectives(file, code);
    return file.toBytes();
  }

  private addSection(source: Section, index: number): CoffSection {
    if (source.name === DIRECTIVES) {
      refuseSection(this.code, index, "is the object file's own; choose another");
    }
    const name = nameOf(source, this.code.target, this.keys[index]);
    if (isThreadSection(source.kind) && !name.startsWith('.tls$')) {
      refuseSection(this.code, index, 'is not copied for each thread; start its name with .tls$');
    }
    const section = this.file.addSection(name, flagsOf(source, this.code.target), source.align);
    if (source.kind === 'zero') section.zeroBytes = source.size;
    else if (hasBytes(source.kind)) section.contents.append(source.bytes);
    else section.contents.zeros(source.size);
    return section;
  }

  /** lld and Microsoft's linker drop only COMDAT sections. */
  private makeComdats(): void {
    const { code, file, sections, symbols } = this;
    const byName = new Map(file.symbols.map((symbol) => [symbol.name, symbol]));
    for (const [index, source] of code.sections.entries()) {
      const [section, name] = [sections[index], this.keys[index]];
      const subject = source.linkedTo === undefined ? undefined : sections[source.linkedTo];
      const leader = this.leaderOf(source);
      if (leader) section.comdat = leader;
      else if (name !== undefined) {
        const key = byName.get(name) ?? file.addSymbol({ name, section });
        section.comdat = { key, selection: Selection.Any };
      } else if (subject?.comdat) section.comdat = subject;
      else if (isForOneItem(source) && !source.retain) {
        const key = symbols.firstIn.get(section);
        section.comdat = key && { key, selection: Selection.NoDuplicates };
      }
    }
  }

  /** Clang ties an entry of a start-up list to its group's key, where GNU ld is not the linker. */
  private leaderOf({ kind, group }: Section): CoffSection | undefined {
    if (group === undefined || !isStartupList(kind) || isMinGw(this.code.target)) return undefined;
    return this.sections[this.keys.indexOf(group)];
  }

  private relocate(source: Section, index: number): void {
    const { code, symbols } = this;
    const lastPointer = isReversed(source, code.target) ? source.size - POINTER_BYTES : undefined;
    for (const { offset, kind, symbol, addend } of source.relocations) {
      const type =
        code.architecture.coffRelocations?.get(kind) ??
        fail('unsupported-format', `COFF has no ${kind.name}`);
      const target = code.symbols[symbol];
      this.sections[index].relocate(
        lastPointer === undefined ? offset : lastPointer - offset,
        type,
        kind.via === 'got' ? symbols.pointerTo(target) : symbols.of(target),
        type === RelocationType.Relative32 ? addend + 4 : addend,
      );
    }
  }

  private addUnwindInfo(symbol: ObjectSymbol): void {
    const info = symbol.frameEvents && unwindInfo(symbol.frameEvents);
    if (!info) return;
    if (info.prologueBytes > MAX_PROLOGUE_BYTES) {
      const cause = `has a prologue that ends after ${info.prologueBytes} bytes`;
      const limit = `Windows' unwind tables reach ${MAX_PROLOGUE_BYTES}`;
      refuseSymbol(symbol, 'out-of-range', `${cause}, and ${limit}; use fewer nops at its entry`);
    }
    const section = this.sections[symbol.section as number];
    const [descriptions, functions] = this.unwindTablesFor(section.comdat && section);
    functions.refer(RelocationType.ImageRelative32, section.symbol, symbol.offset);
    functions.refer(RelocationType.ImageRelative32, section.symbol, symbol.offset + symbol.size);
    functions.refer(RelocationType.ImageRelative32, descriptions.symbol, descriptions.size);
    descriptions.contents.append(info.bytes);
  }

  private unwindTablesFor(comdat: CoffSection | undefined): CoffSection[] {
    const tables = cached(this.unwindTables, comdat, () =>
      ['.xdata', '.pdata'].map((name) => this.file.addSection(name, READ_ONLY, 4)),
    );
    for (const table of tables) table.comdat = comdat;
    return tables;
  }

  /**
   * GNU ld knows no `-include` directive, and a local symbol could not have one. But every linker
   * keeps a plain `.xdata` section, and with it whatever it refers to.
   */
  private addRoots(): void {
    const { code, sections } = this;
    const roots = sections.filter(
      (_, index) =>
        code.sections[index].retain ||
        (this.keys[index] && isStartupList(code.sections[index].kind)),
    );
    if (roots.length === 0) return;
    const list = this.file.addSection('.xdata', READ_ONLY, 4);
    for (const root of roots) {
      const { comdat, symbol } = root.comdat instanceof CoffSection ? root.comdat : root;
      const key = comdat instanceof CoffSection ? undefined : comdat?.key;
      list.refer(RelocationType.ImageRelative32, key ?? symbol);
    }
  }
}

export function writeCoff(code: ObjectCode): Uint8Array {
  requireAlignment(code, MAX_ALIGN);
  return new CoffWriter(code).write();
}
