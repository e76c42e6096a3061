import type { Target } from '../../isa/target.js';
import type { AbiName } from '../../isa/triples.js';

/** A function from an address, the expected pair of i64s and the new pair, to the old pair. */
export interface PairExchange {
  readonly features: readonly string[];
  readonly convention?: AbiName;
  readonly code: readonly (readonly [instruction: string, bytes: string])[];
}

/** All that the LLVM IR reader knows about an architecture: how llc treats it. */
export interface LlvmTraits {
  /** For a file that states none. The pointer's size is the target's. */
  readonly dataLayout: string;
  /** With any of these features, `llvm.fmuladd` rounds once. */
  readonly fusedMultiplyAdd: readonly string[] | 'always';
  /** Whether that holds for scalars alone. */
  readonly fusesOnlyScalars?: boolean;
  /** The features whose registers pass vectors of over 128 bits, widest first. */
  readonly wideVectors: Readonly<Record<string, number>>;
  /** Whether a vector of up to 64 bits is passed in a register of that size. */
  readonly hasShortVectors: boolean;
  /** Whether an array argument is placed as a whole, as the C struct that it stands for. */
  readonly keepsArraysWhole: boolean;
  /** Whether so is any value of one to four like floats or vectors, and then no other floats. */
  readonly keepsHomogeneousWhole?: boolean;
  /** Without this feature, a vector is passed lane by lane. */
  readonly vectorFeature?: string;
  /** Whether an integer of over 64 bits takes just the 32-bit words that it needs, one by one. */
  readonly passesWords?: boolean;
  /** The vectors that are passed as llc does: numbers are plain floats and integers, and masks. */
  readonly vectorLanes: 'any' | 'numbers' | 'none';
  /** Likewise, how many words the widest such integer has. */
  readonly integerWords?: number;
  /** After this many float and vector results, llc returns the next two floats on the x87 stack. */
  readonly resultsBeforeX87?: number;
  /** Whether extending an i32 by its sign is cheaper than extending it with zeros. */
  readonly prefersSignExtension?: boolean;
  /** Where an array is never split between registers and the stack: how many each file has. */
  readonly arrayRegisters?: number;
  /** Where llc has instructions for atomic accesses of 128 bits. */
  readonly pairExchange?: PairExchange;
  /** What else starts a comment at the start of a line of assembly, besides `#` and `//`. */
  lineComment?(target: Target): string | undefined;
  /** Swage's features that go when one of LLVM's does, where they are not just its namesake. */
  readonly takenWith: ReadonlyMap<string, readonly string[]>;
  /** The features that a list of `target-features` takes away by its silence. */
  unlisted?(changes: readonly string[], target: Target): string[];
  /**
   * The features of LLVM 14 to 22 that Swage's own tables lack, and that only give leave: extensions
   * for which it has no instructions, and the names and tuning of CPUs.
   */
  readonly unusedFeatures: string;
}
