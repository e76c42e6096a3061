/// <reference lib="esnext.disposable" preserve="true" />
import type { Func, ParameterTypes, ResultType } from '../builder/signatures.js';
import type { CompileOptions } from '../pipeline/compile.js';
import type { Callable } from './js-types.js';

export type EngineName = 'native' | 'unicorn' | 'qemu' | 'interpreter';

/** A JavaScript function for the code to call, or the address of a function or of data. */
export type Import = ((...args: never[]) => unknown) | bigint;

export interface RunOptions extends CompileOptions {
  /** What the names that the module only declares stand for. */
  readonly imports?: Readonly<Record<string, Import>>;
}

export interface JitOptions extends RunOptions {
  /** Where to look for other names, before the C library: shared libraries, or other programs. */
  readonly libraries?: readonly (string | Program)[];
  /** Names the functions for Linux's `perf`, in `/tmp/perf-PID.map`. */
  readonly perfMap?: boolean;
}

export interface EmulateOptions extends RunOptions {
  /** The default is Unicorn if it runs the code correctly, and otherwise QEMU. */
  readonly engine?: Exclude<EngineName, 'native'>;
  /**
   * The seconds of CPU time after which an emulator gives up on a call; by default 10. For Unicorn
   * a second is 100 million instructions.
   */
  readonly timeLimit?: number;
  /** The bits in a scalable vector under QEMU, and in a native-width one in the interpreter. */
  readonly vectorLength?: number;
  /** Makes Unicorn keep `Program.instructionCount`. */
  readonly countInstructions?: boolean;
  /** Makes it keep `Program.trace` too. */
  readonly trace?: boolean;
}

export interface LoadOptions extends Omit<EmulateOptions, 'engine'> {
  /** The default is the first of native, Unicorn and QEMU that runs the code correctly. */
  readonly engine?: EngineName;
  /** Takes what interpreted code writes to standard output. */
  readonly print?: (bytes: Uint8Array) => void;
}

/** `bigint` for i64, i128 and pointers; `number` for other integers (signed) and for floats. */
export type Scalar = boolean | number | bigint;

/** A scalar, or the lanes of a vector. */
export type Datum = Scalar | readonly Scalar[];

/** An instruction that has run. */
export interface Step {
  readonly function: string;
  /** From the function's start, as in the listing. */
  readonly offset: number;
  readonly text: string;
}

/** Compiled code, with its own memory. */
export interface Program {
  readonly engine: EngineName;
  /** An exported function, as one of JavaScript. */
  get<P extends ParameterTypes, R extends ResultType>(fn: Func<P, R> | string): Callable<P, R>;
  /** The address of an exported function or data item. */
  addressOf(name: string): bigint;
  /** The address of `size` zero bytes, aligned to 64, that last as long as the program. */
  allocate(size: number): bigint;
  read(address: bigint, size: number): Uint8Array;
  write(address: bigint, bytes: ArrayBufferView): void;
  /** With `countInstructions`: how many the module's code and its helpers have executed. */
  readonly instructionCount?: number;
  /** With `trace`: the instructions of the latest call, or its last million. */
  trace(): Promise<Step[]>;
  /** Frees the code and memory. Any later use throws. */
  dispose(): void;
  [Symbol.dispose](): void;
  /**
   * @internal Calls any function that has a thunk, on the IR's own values. Several results come as
   * an array. An aggregate is its address.
   */
  call(name: string, ...args: Datum[]): Datum | Datum[] | undefined;
}
