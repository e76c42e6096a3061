import { alignUp } from '../../support/bits.js';
import { cached } from '../../support/lazy.js';
import { isStrongDefinition, type ObjectCode, type ObjectSymbol } from '../object-code.js';
import { refuseSymbol } from '../refusals.js';
import {
  type CoffFile,
  type CoffSection,
  type CoffSymbol,
  READ_ONLY,
  RelocationType,
  Selection,
} from './file.js';
import { addImportTables, addThunk } from './imports.js';
import { isMinGw } from './sections.js';

/** Microsoft's linker aligns common data by its size, up to this. */
const MAX_COMMON_ALIGN = 32;

/** Something that no other object of a program has: a name that this one defines, or a hash. */
function distinguishingTag({ symbols, sections }: ObjectCode): string {
  const strong = symbols.find(isStrongDefinition);
  if (strong) return strong.name;
  const names = new TextEncoder().encode(symbols.map(({ name }) => name).join());
  let hash = 0;
  for (const bytes of [names, ...sections.map((section) => section.bytes)]) {
    for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return (hash >>> 0).toString(16);
}

function checkImport(symbol: ObjectSymbol): void {
  const { ordinal, library, dllStorage, binding } = symbol;
  if (ordinal && library === undefined) {
    const fix = 'name that, as in dllimport("library.dll")';
    refuseSymbol(symbol, 'bad-attribute', `has an ordinal, which counts within one DLL; ${fix}`);
  }
  if (symbol.isThreadLocal && binding === 'weak') {
    const cause = 'is a weak import, which on Windows cannot be thread_local';
    refuseSymbol(symbol, 'bad-attribute', `${cause}; remove its linkage`);
  }
  if (dllStorage && binding === 'weak') {
    const cause = 'is a weak dllimport, but Windows starts no program that misses an import';
    refuseSymbol(symbol, 'bad-attribute', `${cause}; look it up with GetProcAddress`);
  }
}

/** COFF's symbols for those of the code. One for an import is made only if it is needed. */
export class Symbols {
  /** For each section, the first symbol in it that is no weak external. */
  readonly firstIn = new Map<CoffSection, CoffSymbol>();
  private readonly direct = new Map<ObjectSymbol, CoffSymbol>();
  private readonly pointers: Map<ObjectSymbol, CoffSymbol>;
  private tag: string | undefined;

  /** `sections` holds one for each of the code's. */
  constructor(
    private readonly file: CoffFile,
    private readonly code: ObjectCode,
    private readonly sections: readonly CoffSection[],
  ) {
    const imports = code.symbols.filter(({ library }) => library !== undefined);
    this.pointers = addImportTables(file, imports);
    for (const symbol of code.symbols) {
      if (symbol.section === 'undefined') checkImport(symbol);
      if (symbol.dllStorage !== 'import') this.of(symbol);
    }
  }

  of(symbol: ObjectSymbol): CoffSymbol {
    return cached(this.direct, symbol, () => this.make(symbol));
  }

  /** What takes the place of an entry in the GOT. */
  pointerTo(symbol: ObjectSymbol): CoffSymbol {
    return cached(this.pointers, symbol, () =>
      symbol.dllStorage === 'import'
        ? this.file.addSymbol({ name: `__imp_${symbol.name}`, section: 'undefined' })
        : this.addPointer(symbol),
    );
  }

  /** If the symbol turns out to be data of a DLL, MinGW's start-up code corrects this pointer. */
  private addPointer(symbol: ObjectSymbol): CoffSymbol {
    const name = `.refptr.${symbol.name}`;
    const section = this.file.addSection(`.rdata$${name}`, READ_ONLY, 8);
    section.refer(RelocationType.Address64, this.of(symbol));
    const key = this.file.addSymbol({ name, section });
    section.comdat = { key, selection: Selection.Any };
    return key;
  }

  private make(symbol: ObjectSymbol): CoffSymbol {
    const { name, kind, binding, offset: value } = symbol;
    if (symbol.section === 'common') return this.addCommon(symbol);
    if (symbol.section === 'undefined') return this.addUndefined(symbol);
    const section = this.sections[symbol.section];
    if (kind === 'section') return section.symbol;
    const isWeak = binding === 'weak' && this.code.sections[symbol.section].group === undefined;
    const isFunction = kind === 'function';
    const definition = this.file.addSymbol({
      ...(isWeak ? this.fallbackFor(name) : { name, isLocal: binding === 'local' }),
      section,
      value,
      isFunction,
    });
    if (!this.firstIn.has(section)) this.firstIn.set(section, definition);
    return isWeak ? this.addWeak(symbol, definition) : definition;
  }

  private addUndefined(symbol: ObjectSymbol): CoffSymbol {
    const { file } = this;
    const { name, kind, library } = symbol;
    if (symbol.binding === 'weak') {
      const fallback = file.addSymbol({ ...this.fallbackFor(name), section: 'absolute' });
      return this.addWeak(symbol, fallback);
    }
    const canBeCorrected = library === undefined && isMinGw(this.code.target);
    if (symbol.dllStorage && kind === 'data' && !canBeCorrected) {
      const cause = 'is data of a DLL, so other data cannot start out with its address';
      refuseSymbol(symbol, 'bad-address', `${cause}; store that from a constructor`);
    }
    if (library !== undefined) return addThunk(file, name, this.pointerTo(symbol));
    return file.addSymbol({ name, section: 'undefined', isFunction: kind === 'function' });
  }

  private addCommon(symbol: ObjectSymbol): CoffSymbol {
    const { name, size, align } = symbol;
    if (align > MAX_COMMON_ALIGN && !isMinGw(this.code.target)) {
      const cause = `is common, which this target aligns to at most ${MAX_COMMON_ALIGN} bytes`;
      refuseSymbol(symbol, 'bad-alignment', `${cause}; use linkage(linkonce)`);
    }
    return this.file.addSymbol({ name, section: 'undefined', value: alignUp(size || 1, align) });
  }

  /**
   * GNU ld lets a weak external serve other objects only if it has a place of its own, which is
   * that linker's extension. lld goes by the fallback either way.
   */
  private addWeak({ name, section }: ObjectSymbol, fallback: CoffSymbol): CoffSymbol {
    if (section !== 'undefined' && isMinGw(this.code.target)) {
      return this.file.addSymbol({ ...fallback, name, isLocal: false, fallback });
    }
    return this.file.addSymbol({ name, section: 'undefined', fallback });
  }

  /** Microsoft's linker wants a global one, which must not clash with that of another object. */
  private fallbackFor(name: string): Pick<CoffSymbol, 'name' | 'isLocal'> {
    if (isMinGw(this.code.target)) return { name: `.weak.${name}`, isLocal: true };
    this.tag ??= distinguishingTag(this.code);
    return { name: `.weak.${name}.${this.tag}` };
  }
}
