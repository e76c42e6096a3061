import {
  forEachRunInCode,
  type ObjectCode,
  type ObjectSymbol,
  type Relocation,
  thumbBit,
} from '../object-code.js';
import { StringTable } from '../string-table.js';
import { ElfBuffer, SECTION_LIMIT, SHN_XINDEX } from './records.js';

const BINDINGS = { local: 0, global: 1, weak: 2 } as const;
const TYPES = { data: 1, function: 2, section: 3, threadLocal: 6 } as const;
const VISIBILITIES = { default: 0, hidden: 2, protected: 3 } as const;
/** `STO_AARCH64_VARIANT_PCS` and `STO_RISCV_VARIANT_CC`, which share a byte with the visibility. */
const VARIANT_CONVENTION = 0x80;
const SPECIAL_SECTIONS = { undefined: 0, common: 0xfff2 } as const;

/** An object's symbols in the order that ELF demands: the local ones first. */
export class SymbolTable {
  readonly names = new StringTable();
  readonly entries: ElfBuffer;
  readonly firstGlobal: number;
  /** For each of `ObjectCode.symbols`. */
  readonly indices: number[] = [];
  /** For each relocation with a `lowPart`, the label on its first instruction. */
  readonly anchors = new Map<Relocation, number>();
  /** For each COMDAT group, the symbol that has its name. */
  readonly signatures = new Map<string, number>();
  /** Each symbol's section, if there are too many for the symbols' own field. */
  readonly largeIndices: ElfBuffer | undefined;
  private count = 0;

  /** The code's own sections are numbered from `first`. */
  constructor(
    code: ObjectCode,
    private readonly first: number,
  ) {
    if (first + code.sections.length > SECTION_LIMIT) this.largeIndices = new ElfBuffer(4);
    this.entries = new ElfBuffer(code.target.pointerBytes);
    this.addLabel('', 'undefined', 0);
    this.addMappingSymbols(code);
    this.addAnchors(code);
    this.addSignatures(code);
    this.addSymbols(code, true);
    this.firstGlobal = this.count;
    this.addSymbols(code, false);
  }

  private addMappingSymbols(code: ObjectCode): void {
    const { mappingSymbol } = code.architecture;
    if (!mappingSymbol) return;
    forEachRunInCode(code, ({ offset, isCode }, section, { instructionSet }) => {
      this.addLabel(mappingSymbol(isCode, instructionSet), section, offset);
    });
  }

  private addAnchors(code: ObjectCode): void {
    for (const [section, { relocations }] of code.sections.entries()) {
      for (const relocation of relocations) {
        if (!relocation.kind.lowPart) continue;
        const name = `.Lpcrel_hi${this.anchors.size}`;
        const label = this.addLabel(name, section, relocation.offset);
        this.anchors.set(relocation, label);
      }
    }
  }

  /** A group that no symbol is named after gets a label. */
  private addSignatures({ sections, symbols }: ObjectCode): void {
    let names: Set<string> | undefined;
    for (const [index, { group }] of sections.entries()) {
      if (group === undefined || this.signatures.has(group)) continue;
      names ??= new Set(symbols.map(({ name }) => name));
      const label = names.has(group) ? 0 : this.addLabel(group, index, 0);
      this.signatures.set(group, label);
    }
  }

  private addSymbols(code: ObjectCode, local: boolean): void {
    for (const [index, symbol] of code.symbols.entries()) {
      if ((symbol.binding === 'local') !== local) continue;
      this.indices[index] = this.addSymbol(symbol);
      if (this.signatures.has(symbol.name)) this.signatures.set(symbol.name, this.indices[index]);
    }
  }

  /** Call it once for each symbol, in their order. */
  private sectionField(section: ObjectSymbol['section']): number {
    const index = typeof section === 'number' ? this.first + section : 0;
    this.largeIndices?.u32(index < SECTION_LIMIT ? 0 : index);
    if (typeof section !== 'number') return SPECIAL_SECTIONS[section];
    return index < SECTION_LIMIT ? index : SHN_XINDEX;
  }

  private addLabel(name: string, home: ObjectSymbol['section'], value: number): number {
    const section = this.sectionField(home);
    const nameOffset = this.names.add(name);
    this.entries.symbol({ nameOffset, info: 0, visibility: 0, section, value, size: 0 });
    return this.count++;
  }

  private addSymbol(symbol: ObjectSymbol): number {
    const { section } = symbol;
    const kind = symbol.isThreadLocal ? 'threadLocal' : symbol.kind;
    const type = section === 'undefined' && !symbol.isThreadLocal ? 0 : TYPES[kind];
    this.entries.symbol({
      nameOffset: this.names.add(symbol.name),
      info: (BINDINGS[symbol.binding] << 4) | type,
      visibility:
        VISIBILITIES[symbol.visibility] | (symbol.hasVariantConvention ? VARIANT_CONVENTION : 0),
      section: this.sectionField(section),
      value: section === 'common' ? symbol.align : symbol.offset + thumbBit(symbol.instructionSet),
      size: symbol.size,
    });
    return this.count++;
  }
}
