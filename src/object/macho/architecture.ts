import type { RelocationKind } from '../machine-code.js';
import type { MachOPlatform } from './file.js';

/** Apple's `<mach-o/x86_64/reloc.h>` and `<mach-o/arm64/reloc.h>`. */

/** On both architectures, a plain address. */
export const UNSIGNED = 0;
/** On AArch64, it comes before a relocation of an instruction, which has no room for an addend. */
export const ADDEND = 10;

export interface InstructionRelocation {
  readonly type: number;
  readonly isRelative: boolean;
  /** Other types, by the addend in the field. They keep the place inside its symbol's block. */
  readonly typeByAddend?: Readonly<Record<number, number>>;
}

export interface MachOArchitecture extends MachOPlatform {
  /** It comes before an `UNSIGNED` relocation, and takes its own symbol's address away. */
  readonly subtractor: number;
  /** Whether an instruction holds its addend, counted from the end of its 32-bit field. */
  readonly addendsInPlace: boolean;
  readonly instructions: ReadonlyMap<RelocationKind, InstructionRelocation>;
}

export function machORows(
  type: number,
  isRelative: boolean,
  ...kinds: RelocationKind[]
): [RelocationKind, InstructionRelocation][] {
  return kinds.map((kind) => [kind, { type, isRelative }]);
}
