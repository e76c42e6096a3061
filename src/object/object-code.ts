import type { FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import type { Visibility } from '../ir/items.js';
import type { SourceMap } from '../ir/source-map.js';
import type { SourcePosition } from '../support/diagnostics.js';
import type { ObjectArchitecture } from './architecture.js';
import type { DataRange, MachineCode, RelocationKind } from './machine-code.js';
import type { FrameEvents } from './unwind/frame-events.js';

/** A compiled module, before it has a file format or an address. */
export interface ObjectCode {
  readonly target: Target;
  /** @internal The target's. */
  readonly architecture: ObjectArchitecture;
  /** All that any of its functions may use. */
  readonly features: FeatureSet;
  readonly sections: readonly Section[];
  /** The definitions, and the names that relocations need from elsewhere. */
  readonly symbols: readonly ObjectSymbol[];
  /** Whether its object file is to have the tables by which a running program unwinds. */
  readonly hasUnwindTables?: boolean;
  /** @internal What its functions' `places` mean, if its object file is to have a line table. */
  readonly sources?: SourceMap;
}

export type SectionKind =
  | 'code'
  | 'constant'
  /** Constant once its relocations are applied. */
  | 'relro'
  | 'data'
  /** Writable, and has no bytes. */
  | 'zero'
  /** The first values of each thread's variables. */
  | 'thread-data'
  | 'thread-zero'
  /** Pointers to the functions that run before `main`, and after it. */
  | 'constructors'
  | 'destructors'
  /** Stays in the linked file, and is never mapped. */
  | 'noload';

export function hasBytes(kind: SectionKind): boolean {
  return kind !== 'zero' && kind !== 'thread-zero';
}

/** What, besides its kind, tells a section from others. Several may have one name. */
export interface SectionTraits {
  /** As ELF spells it. */
  readonly name: string;
  /** The name is that of a `section` attribute, so another format must keep it too. */
  readonly isNamedByUser?: boolean;
  /** Its COMDAT group. The linker takes all the sections of a group from one object. */
  readonly group?: string;
  /** The index of the section that it describes: it is kept, dropped and ordered with that one. */
  readonly linkedTo?: number;
  /** The linker keeps it though nothing refers to it. */
  readonly retain?: boolean;
  /** Of its constructors or destructors, if they state one. */
  readonly priority?: number;
  /** ELF's `sh_type`, where neither the kind nor the name gives it. */
  readonly elfType?: number;
}

export interface Section extends SectionTraits {
  readonly kind: SectionKind;
  readonly align: number;
  readonly size: number;
  readonly bytes: Uint8Array;
  readonly relocations: readonly Relocation[];
}

export interface Relocation {
  readonly offset: number;
  readonly kind: RelocationKind;
  /** An index in `ObjectCode.symbols`. */
  readonly symbol: number;
  readonly addend: number;
  /** That of the function which holds it. */
  readonly instructionSet?: InstructionSet;
}

export type InstructionSet = NonNullable<MachineCode['instructionSet']>;

export interface ObjectSymbol {
  readonly name: string;
  /** The name is that of a `symbol` attribute, so it takes no prefix, as Mach-O gives to others. */
  readonly isExactName?: boolean;
  /** A `section` symbol is local and unnamed. With an addend, it is any place in its section. */
  readonly kind: 'function' | 'data' | 'section';
  readonly binding: 'local' | 'global' | 'weak';
  readonly visibility: Visibility;
  /** An index in `ObjectCode.sections`. The linker finds the memory of a `common` symbol. */
  readonly section: number | 'undefined' | 'common';
  readonly offset: number;
  readonly size: number;
  readonly align: number;
  readonly instructionSet?: InstructionSet;
  /** It takes or gives scalable vectors, whose registers a lazy binder would not preserve. */
  readonly hasVariantConvention?: boolean;
  readonly isThreadLocal?: boolean;
  readonly dllStorage?: 'export' | 'import';
  /** The DLL that an import names. */
  readonly library?: string;
  readonly ordinal?: number;
  /** With `linker`, its section has `retain`. */
  readonly used?: 'compiler' | 'linker';
  /** For an alias: the index of the symbol whose bytes it shares. */
  readonly aliasOf?: number;
  /** The bytes of the `nop`s that lie just before a patchable function, and belong to it. */
  readonly prefixSize?: number;
  /** Within a function, from its start. */
  readonly dataRanges: readonly DataRange[];
  /** @internal */
  readonly places?: MachineCode['places'];
  /** What the unwind tables of each format are made from. */
  readonly frameEvents?: FrameEvents;
  /** Of its item, for what only a format's writer can refuse. */
  readonly position?: SourcePosition;
}

/** What other symbols are made from. */
export const UNPLACED_SYMBOL: ObjectSymbol = {
  name: '',
  kind: 'function',
  binding: 'global',
  visibility: 'default',
  section: 'undefined',
  offset: 0,
  size: 0,
  align: 1,
  dataRanges: [],
};

/** Whether no other object of a program can define it too. */
export function isStrongDefinition({ binding, section }: ObjectSymbol): boolean {
  return binding === 'global' && typeof section === 'number';
}

/** What a pointer to code adds to its address, to select the instruction set. */
export function thumbBit(instructionSet: InstructionSet | undefined): number {
  return instructionSet === 't32' ? 1 : 0;
}

/** A stretch of a symbol that is all instructions or all data. */
export interface Run extends DataRange {
  readonly isCode: boolean;
}

/** A symbol's bytes in order, by their offsets in its section. An alias has none of its own. */
export function runsOf(symbol: ObjectSymbol): Run[] {
  const runs: Run[] = [];
  if (symbol.aliasOf !== undefined) return runs;
  let done = 0 - (symbol.prefixSize ?? 0);
  const extendTo = (end: number, isCode: boolean): void => {
    if (end > done) runs.push({ offset: symbol.offset + done, size: end - done, isCode });
    done = end;
  };
  for (const { offset, size } of symbol.dataRanges.toSorted((a, b) => a.offset - b.offset)) {
    extendTo(offset, true);
    extendTo(offset + size, false);
  }
  extendTo(symbol.size, symbol.kind === 'function');
  return runs;
}

/** Visits the runs of every symbol that lies in a section of code. */
export function forEachRunInCode(
  { sections, symbols }: ObjectCode,
  visit: (run: Run, section: number, symbol: ObjectSymbol) => void,
): void {
  for (const symbol of symbols) {
    const { section } = symbol;
    if (typeof section !== 'number' || sections[section].kind !== 'code') continue;
    for (const run of runsOf(symbol)) visit(run, section, symbol);
  }
}
