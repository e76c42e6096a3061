import type { FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import type { RelocationType } from './coff/file.js';
import type { Disassembler } from './disassembler.js';
import type { DwarfArchitecture } from './dwarf/architecture.js';
import type { TableSet } from './dwarf/table.js';
import type { ElfSection } from './elf/records.js';
import type { RelocationKind } from './machine-code.js';
import type { MachOArchitecture } from './macho/architecture.js';
import type { InstructionSet, ObjectCode } from './object-code.js';

/** All that objects, the linker and the listing need to know about one architecture. */
export interface ObjectArchitecture {
  readonly elfMachine: number;
  /** Whether ELF keeps addends in the patched bytes (REL), not in the relocations (RELA). */
  readonly addendsInPlace: boolean;
  elfFlags(code: ObjectCode): number;
  /** The section that tells a linker what the code needs of the machine and of its callers. */
  elfAttributes?(code: ObjectCode): ElfSection | undefined;
  /** The name of the symbol that marks where instructions, or data among them, begin. */
  mappingSymbol?(isCode: boolean, instructionSet: InstructionSet | undefined): string;
  /** For a pointer in data. */
  pointerRelocation(target: Target): RelocationKind;
  /** For a 32-bit distance in data. */
  readonly relativeRelocation: RelocationKind;
  /** The byte between functions. */
  readonly codePadding: number;
  /** What `patchable` counts. */
  nop(instructionSet: InstructionSet | undefined, features: FeatureSet): readonly number[];
  /** On an architecture with several: the one that a function with these features is in. */
  defaultInstructionSet?(target: Target, features: FeatureSet): InstructionSet;
  /**
   * Code in the caller's instruction set that jumps to any address and keeps every argument
   * register. It is placed at a multiple of 16, and its length must not depend on `destination`.
   */
  stub(destination: bigint, target: Target, caller: InstructionSet | undefined): Uint8Array;
  /** The bytes of the instruction that starts with `half`, where that alone tells. */
  instructionSize?(half: number, instructionSet: InstructionSet | undefined): number;
  /** `features` holds all that any of the code may use. */
  openDisassembler(target: Target, features: FeatureSet): Promise<Disassembler>;
  readonly dwarf: DwarfArchitecture;
  /** Where programs unwind by tables of the psABI's own, and not by `.eh_frame`. */
  addUnwindTables?(set: TableSet): void;
  /** These two are there if it has a target in that format. */
  readonly machO?: MachOArchitecture;
  readonly coffRelocations?: ReadonlyMap<RelocationKind, RelocationType>;
}
