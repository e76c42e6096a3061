import { alignUp, indexAt } from '../../support/bits.js';
import { cached } from '../../support/lazy.js';
import type { ObjectCode, ObjectSymbol } from '../object-code.js';
import { refuseSymbol } from '../refusals.js';
import { type MachOSection, type MachOSymbol, SymbolFlag } from './file.js';

/** Where one of the code's sections begins within one of Mach-O's. */
export interface Part {
  readonly section: MachOSection;
  readonly start: number;
}

/** C's names have an underscore before them. */
export function machOName({
  name,
  isExactName,
}: Pick<ObjectSymbol, 'name' | 'isExactName'>): string {
  return isExactName ? name : `_${name}`;
}

function scopeOf({ binding, visibility, section }: ObjectSymbol): MachOSymbol['scope'] {
  if (binding === 'local') return 'local';
  return visibility === 'hidden' && section !== 'undefined' ? 'hidden' : 'global';
}

function unplaced(symbol: ObjectSymbol): MachOSymbol {
  const [name, scope] = [machOName(symbol), scopeOf(symbol)];
  if (symbol.section === 'common') {
    return { name, scope, offset: symbol.size || 1, flags: Math.log2(symbol.align) << 8 };
  }
  const flags = symbol.binding === 'weak' ? SymbolFlag.WeakReference : 0;
  return { name, scope, offset: 0, flags };
}

/**
 * Mach-O's symbols for those of the code. A linker cuts each section into blocks at its symbols,
 * and moves or drops every block alone, so each reference must go by a symbol of the right block.
 */
export class Symbols {
  readonly all: MachOSymbol[] = [];
  /** For each of the code's but those of sections. */
  readonly byIndex: MachOSymbol[] = [];
  /** The symbols of each section that a reference can count from, by address. */
  private readonly anchors = new Map<MachOSection, MachOSymbol[]>();

  constructor(
    private readonly code: ObjectCode,
    private readonly parts: readonly Part[],
  ) {
    const names = new Set<string>();
    for (const [index, symbol] of code.symbols.entries()) {
      if (symbol.kind === 'section') continue;
      const made = typeof symbol.section === 'number' ? this.placed(symbol) : unplaced(symbol);
      if (made.scope !== 'local' && names.has(made.name)) {
        const cause = `and another item are both ${made.name} in Mach-O`;
        refuseSymbol(symbol, 'duplicate-name', `${cause}; rename one of them`);
      }
      if (made.scope !== 'local') names.add(made.name);
      this.byIndex[index] = made;
      this.all.push(made);
    }
    for (const anchors of this.anchors.values()) anchors.sort((a, b) => a.offset - b.offset);
  }

  /** Starts a block. Linkers leave a name that begins with `l` out of what they write. */
  addLabel(section: MachOSection, offset: number): MachOSymbol {
    const name = `ltmp${this.all.length}`;
    const label: MachOSymbol = { name, section, offset, scope: 'local', flags: 0 };
    this.all.push(label);
    return this.addAnchor(section, label);
  }

  /** The last symbol at or before a place, which is in that place's block. */
  anchorOf(section: MachOSection, offset: number): MachOSymbol {
    const anchors = this.anchors.get(section) ?? [this.addLabel(section, 0)];
    return anchors[indexAt(offset, anchors.length, (at) => anchors[at].offset)];
  }

  private addAnchor(section: MachOSection, symbol: MachOSymbol): MachOSymbol {
    cached(this.anchors, section, () => []).push(symbol);
    return symbol;
  }

  private placed(symbol: ObjectSymbol): MachOSymbol {
    const { aliasOf, prefixSize, size } = symbol;
    const { section, start } = this.parts[symbol.section as number];
    const offset = start + symbol.offset;
    const owner = aliasOf === undefined ? symbol : this.code.symbols[aliasOf];
    const isInside = symbol.offset > owner.offset || Boolean(owner.prefixSize);
    if (symbol.offset > owner.offset && size === 0) {
      const cause = 'is an alias for the end of its item, which Mach-O would tie to the next item';
      refuseSymbol(symbol, 'bad-attribute', `${cause}; add the size in code`);
    }
    if (prefixSize) this.addLabel(section, offset - alignUp(prefixSize, symbol.align));
    const flags =
      (symbol.binding === 'weak' ? SymbolFlag.WeakDefinition : 0) |
      (isInside ? SymbolFlag.AlternateEntry : 0) |
      (symbol.used === 'linker' ? SymbolFlag.NoDeadStrip : 0);
    const made = { name: machOName(symbol), section, offset, scope: scopeOf(symbol), flags };
    return aliasOf === undefined && size > 0 ? this.addAnchor(section, made) : made;
  }
}
