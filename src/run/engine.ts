import type { Target } from '../../isa/target.js';
import type { AbiName } from '../../isa/triples.js';
import type { Body, Value } from '../ir/body.js';
import type { FunctionBuilder } from '../ir/builder.js';
import type { Access } from '../link/image.js';
import type { ObjectCode } from '../object/object-code.js';
import type { EngineName, LoadOptions } from './program.js';

/** A way to run machine code. It knows nothing of modules, types or calling conventions. */
export interface Engine {
  readonly name: Exclude<EngineName, 'interpreter'>;
  /** The features that it runs correctly, or nothing if it cannot run the target at all. */
  features(target: Target): readonly string[] | undefined;
  /** A test for the instructions that it gets wrong although it has their features. */
  misruns?(target: Target): ((body: Body, node: Value) => boolean) | undefined;
  /** Whether its executors have `openGate`. */
  readonly hasGate?: boolean;
  /** The Debian package that it needs and this system lacks. */
  missingPackage(target: Target): string | undefined;
  /** The convention in which it calls an entry, where that may not be the target's. */
  convention?(target: Target): AbiName | undefined;
  start(code: Pick<ObjectCode, 'target' | 'features'>, options: LoadOptions): Executor;
}

/** Builds the code that hands the address of `frame` to JavaScript, and waits for it. */
export type Gate = (b: FunctionBuilder, frame: Value) => void;

/** An address space and a CPU. Callers keep their accesses within what they have mapped. */
export interface Executor {
  readonly pageSize: number;
  /** Whether every address from `map` is a multiple of `pageSize`. */
  readonly mapsAtPages?: boolean;
  /** Zeroed, writable pages. `size` is a multiple of the page size. */
  map(size: number): bigint;
  protect(address: bigint, size: number, access: Access): void;
  read(address: bigint, size: number): Uint8Array;
  write(address: bigint, bytes: Uint8Array): void;
  /** The address of a name that the executor itself provides. */
  resolve?(name: string): bigint | undefined;
  /**
   * A function that calls the code at `address` with one argument, a pointer to the bytes of
   * `frame`, which the code may change. Under an emulator it may throw a `Fault`.
   */
  entry(address: bigint, frame: Uint8Array): () => void;
  /** Lets code reach `listener`, which must not throw. An executor has one gate. */
  openGate?(listener: (frame: bigint) => void): Gate;
  readonly counter?: InstructionCounter;
  dispose(): void;
}

export interface InstructionCounter {
  /** Counts the instructions that run in this range. */
  watch(address: bigint, size: number): void;
  readonly total: number;
  readonly traces: boolean;
  /** If it traces: the latest of the instructions that have run since `total` was `start`. */
  addressesSince(start: number): bigint[];
}

export const FAULTS = {
  memory: 'made an invalid memory access',
  trap: 'reached a trap or an invalid instruction',
  exception: 'raised a CPU exception, as a division by zero or a trap does',
  limit: 'was still running at the time limit',
} as const;

/** Why and where an emulator stopped. The executor can go on to other calls. */
export class Fault extends Error {
  constructor(
    readonly kind: keyof typeof FAULTS,
    readonly pc: bigint,
  ) {
    super(FAULTS[kind]);
  }
}

/** In seconds. */
export const DEFAULT_TIME_LIMIT = 10;
