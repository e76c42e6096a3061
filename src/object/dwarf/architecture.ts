import type { RelocationKind } from '../machine-code.js';

/** What each psABI settles for DWARF. Registers go by DWARF's numbers. */
export interface DwarfArchitecture {
  /** Of the general registers, where those are not the numbers that encode them. */
  readonly generalNumbers?: readonly number[];
  readonly firstFloat: number;
  readonly stackPointer: number;
  readonly returnAddress: number;
  /** What a call pushes. */
  readonly returnAddressBytes: number;
  /** What all instructions, and all saved registers, are aligned to. */
  readonly codeUnit: number;
  readonly slotUnit: number;
  /** The register that tells the length of scalable vectors, and what each granule adds to it. */
  readonly scalable?: {
    readonly register: number;
    readonly perGranule: number;
    readonly firstVector: number;
  };
  /** For an offset in another table. */
  readonly sectionOffset: RelocationKind;
  /** The ELF type of `.eh_frame`, if it has one of its own. */
  readonly ehFrameType?: number;
}
