import { hasNativeWidth, type Item, isDefined, isThreadLocal, symbolName } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { NOWHERE, type SourceMap } from '../ir/source-map.js';
import type { DiagnosticCode } from '../support/diagnostic-codes.js';
import { fail, type SourcePosition } from '../support/diagnostics.js';
import { cached } from '../support/lazy.js';
import type { ObjectArchitecture } from './architecture.js';
import type { CodeRelocation, DataRange } from './machine-code.js';
import type { InstructionSet, ObjectSymbol, SectionKind, SectionTraits } from './object-code.js';
import { SectionBuilder } from './sections.js';

function bindingOf(item: Item): ObjectSymbol['binding'] {
  const { linkage } = item.attributes;
  if (isDefined(item) && !item.attributes.export) return 'local';
  return linkage === 'weak' || linkage === 'linkonce' ? 'weak' : 'global';
}

function dllStorageOf(item: Item): ObjectSymbol['dllStorage'] {
  const { dllexport, dllimport, ordinal } = item.attributes;
  if (isDefined(item)) return dllexport || ordinal ? 'export' : undefined;
  return dllimport ? 'import' : undefined;
}

const NO_RANGES: readonly DataRange[] = [];

/** Undefined until `define` places it. All have one shape, as a module may have thousands. */
class BuiltSymbol implements ObjectSymbol {
  isExactName = false;
  binding: ObjectSymbol['binding'] = 'global';
  visibility: ObjectSymbol['visibility'] = 'default';
  section: ObjectSymbol['section'] = 'undefined';
  offset = 0;
  size = 0;
  align = 1;
  instructionSet: InstructionSet | undefined = undefined;
  hasVariantConvention = false;
  isThreadLocal = false;
  dllStorage: ObjectSymbol['dllStorage'] = undefined;
  library: string | undefined = undefined;
  ordinal: number | undefined = undefined;
  used: ObjectSymbol['used'] = undefined;
  aliasOf: number | undefined = undefined;
  prefixSize: number | undefined = undefined;
  dataRanges = NO_RANGES;
  places: ObjectSymbol['places'] = undefined;
  frameEvents: ObjectSymbol['frameEvents'] = undefined;

  constructor(
    readonly name: string,
    readonly kind: ObjectSymbol['kind'],
    private readonly sources: SourceMap,
    private readonly place = NOWHERE,
  ) {}

  get position(): SourcePosition | undefined {
    return this.sources.position(this.place);
  }
}

function itemSymbol({ sources }: Module, item: Item): BuiltSymbol {
  const { attributes } = item;
  const symbol = new BuiltSymbol(symbolName(item), item.kind, sources, item.place);
  symbol.isExactName = attributes.symbol !== undefined;
  symbol.binding = bindingOf(item);
  symbol.visibility = attributes.visibility ?? 'default';
  symbol.hasVariantConvention = item.kind === 'function' && hasNativeWidth(item.signature);
  symbol.isThreadLocal = isThreadLocal(item);
  symbol.dllStorage = dllStorageOf(item);
  if (typeof attributes.dllimport === 'string') symbol.library = attributes.dllimport;
  symbol.ordinal = attributes.ordinal;
  symbol.used = attributes.used;
  return symbol;
}

/** The sections and symbols of an object, while they are being made. */
export class ObjectBuilder {
  readonly sections: SectionBuilder[] = [];
  readonly symbols: ObjectSymbol[] = [];
  private readonly shared = new Map<string, SectionBuilder>();
  private readonly symbolIndices = new Map<Item | string | SectionBuilder, number>();

  constructor(
    readonly module: Module,
    readonly architecture: ObjectArchitecture,
  ) {}

  /** A new section, though another may have its name. */
  addSection(kind: SectionKind, traits: SectionTraits): SectionBuilder {
    const { codePadding } = this.architecture;
    const section = new SectionBuilder(traits, kind, this.sections.length, codePadding);
    this.sections.push(section);
    return section;
  }

  /** The one section that all who ask for these traits share. */
  section(kind: SectionKind, traits: SectionTraits): SectionBuilder {
    const { name, group = '', linkedTo, retain = false } = traits;
    const key = `${name}\0${group}\0${linkedTo}\0${retain}`;
    return cached(this.shared, key, () => this.addSection(kind, traits));
  }

  /** The section that describes `subject`, and that the linker keeps or drops with it. */
  companion(subject: SectionBuilder, kind: SectionKind, traits: SectionTraits): SectionBuilder {
    return this.section(kind, { ...traits, group: subject.traits.group, linkedTo: subject.index });
  }

  /** The index of the symbol for an item, a run-time helper or the start of a section. */
  symbolFor(target: Item | string | SectionBuilder): number {
    const subject = typeof target === 'string' ? (this.helperItem(target) ?? target) : target;
    let index = this.symbolIndices.get(subject);
    if (index === undefined) {
      index = this.symbols.push(newSymbol(this.module, subject)) - 1;
      this.symbolIndices.set(subject, index);
    }
    return index;
  }

  define(item: Item, definition: Partial<ObjectSymbol>): void {
    Object.assign(this.symbols[this.symbolFor(item)], definition);
  }

  /** Adds the relocations of the bytes that lie at `start`. */
  relocate(
    section: SectionBuilder,
    start: number,
    relocations: readonly CodeRelocation[],
    instructionSet?: InstructionSet,
  ): void {
    for (const { offset, kind, target, addend } of relocations) {
      const symbol = this.symbolFor(target);
      section.relocations.push({ offset: start + offset, kind, symbol, addend, instructionSet });
    }
  }

  /** Adds a pointer to the end of a section. */
  appendPointer(section: SectionBuilder, to: Item | string | SectionBuilder, addend = 0): void {
    const { target } = this.module;
    const kind = this.architecture.pointerRelocation(target);
    const offset = section.append(target.pointerBytes, target.pointerBytes, undefined);
    section.relocations.push({ offset, kind, symbol: this.symbolFor(to), addend });
  }

  refuse(item: Item, code: DiagnosticCode, message: string): never {
    return fail(code, message, this.module.sources.position(item.place));
  }

  /** The module's own item for a run-time helper, if it has one. */
  private helperItem(name: string): Item | undefined {
    const item = this.module.itemWithSymbol(name);
    if (item?.kind !== 'data') return item;
    return this.refuse(
      item,
      'reserved-name',
      `@${name} is data, but the code calls the run-time helper of that name; rename it`,
    );
  }
}

function newSymbol(module: Module, subject: Item | string | SectionBuilder): ObjectSymbol {
  if (typeof subject === 'string') return new BuiltSymbol(subject, 'function', module.sources);
  if (!(subject instanceof SectionBuilder)) return itemSymbol(module, subject);
  const symbol = new BuiltSymbol('', 'section', module.sources);
  symbol.binding = 'local';
  symbol.section = subject.index;
  return symbol;
}
