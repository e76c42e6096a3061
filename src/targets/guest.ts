import type { Target } from '../../isa/target.js';
import type { AbiName } from '../../isa/triples.js';
import type { Body, Value } from '../ir/body.js';
import type { MachineCode } from '../object/machine-code.js';

/** All that the emulators need to know about one architecture. */
export interface Guest {
  /** The convention of the code below, where the architecture's differ in their first registers. */
  readonly convention?: AbiName;
  /** False of a feature for which the compiler has no instructions, so that no engine needs it. */
  affectsCode(feature: string): boolean;
  unicorn(target: Target): UnicornGuest;
  qemu(target: Target): QemuGuest;
}

/** Registers go by Unicorn's numbers. */
export interface UnicornGuest {
  /** The features that it runs correctly. With some others it gives wrong results and no error. */
  readonly features: readonly string[];
  /** True of an instruction that it gets wrong even with those features. */
  readonly misruns?: (body: Body, node: Value) => boolean;
  readonly architecture: number;
  readonly mode: number;
  /** Where the default lacks some of `features`. */
  readonly cpuModel?: number;
  readonly programCounter: number;
  readonly stackPointer: number;
  readonly firstArgument: number;
  /** Unless a call pushes its return address. */
  readonly link?: number;
  /** Set where the trap instruction shows as a CPU exception, and no other instruction does. */
  readonly trapsByException?: boolean;
  /** How many bytes the program counter is past the instruction that raised an exception. */
  readonly exceptionOvershoot?: number;
  /** Turns on what is off at reset, such as the FPU. */
  readonly setUp?: readonly [register: number, value: bigint];
}

export type SystemCall =
  'read' | 'write' | 'mmap' | 'mprotect' | 'sigaction' | 'sigaltstack' | 'setitimer' | 'exit';

/** The numbers that Linux gives every newer architecture. */
export const GENERIC_SYSTEM_CALLS: Readonly<Record<SystemCall, number>> = {
  read: 63,
  write: 64,
  mmap: 222,
  mprotect: 226,
  sigaction: 134,
  sigaltstack: 132,
  setitimer: 103,
  exit: 94,
};

export type Stub = Pick<MachineCode, 'bytes' | 'instructionSet'>;

export interface QemuGuest {
  /** The features that it runs correctly. */
  readonly features: readonly string[];
  readonly command: string;
  /** The value of `-cpu`. `vectorLength` is in bits. */
  cpu(features: Target['features'], vectorLength?: number): string;
  /** Linux's numbers. Three stand for `rt_sigaction`, `exit_group` and, on ARM, `mmap2`. */
  readonly systemCalls: Readonly<Record<SystemCall, number>>;
  /** Where a signal handler's `ucontext_t` holds the program counter. */
  readonly contextPcOffset: number;
  /** `(words: ptr) -> isize`: makes the system call whose number and six arguments are there. */
  systemCall(): Stub;
  /** `(stack: ptr, function: ptr)`: calls a function that never returns, on that aligned stack. */
  start(): Stub;
}
