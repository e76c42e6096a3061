import type { AbiRegister } from '../../abi/types.js';
import type { Target, TargetOptions } from '../../isa/target.js';
import type { InstructionSet } from '../object/object-code.js';

/**
 * The only code of the suite that the IR cannot express. Its first routine, the switch, pushes a
 * context with every register, exchanges the stack pointer with a cell in memory, pops the context
 * that it finds there and goes on at that context's last word. The engine calls it to run the code
 * under test, and that code calls it to stop. Its last instruction calls the switch, so that a
 * function can return to that.
 */
export interface Probe {
  readonly code: Uint8Array;
  readonly instructionSet?: InstructionSet;
  /** The offset of the last instruction. */
  readonly landing: number;
  readonly contextBytes: number;
  /** Within the context. */
  offsetOf(register: AbiRegister): number;
  /** Where the context holds the link register, unless a call pushes its return address. */
  readonly link?: number;
  /** What belongs to the system, so that no function may change it. */
  readonly reserved: readonly AbiRegister[];
  /** Whether the CPU has no float registers, although the convention preserves some. */
  readonly lacksFloats?: boolean;
  /** Whether an f32 in a wider register needs ones above it, as on RISC-V. */
  readonly boxesFloats?: boolean;
}

/** All that the ABI conformance suite needs to know about one architecture. */
export interface Conformance {
  /** Each convention, and what changes its rules. */
  readonly targets: readonly TargetOptions[];
  /** Debian's name for the cross compiler. One with another machine's name is not tried. */
  readonly gcc: string;
  /** For gcc and clang, which get only the features that bear on the convention. */
  flags?(target: Target): string[];
  probe(target: Target, cell: bigint): Probe;
}
