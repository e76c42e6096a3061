import type { Architecture } from '../../../isa/features.js';
import type { Target } from '../../../isa/target.js';
import type { AbiName } from '../../../isa/triples.js';

/** A function from an address, the expected pair of i64s and the new pair, to the old pair. */
export interface PairExchange {
  readonly features: readonly string[];
  readonly convention?: AbiName;
  readonly code: readonly (readonly [instruction: string, bytes: string])[];
}

/** All that the reader knows about an architecture: how llc treats it. */
export interface Machine {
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
}

const MACHINES: Readonly<Record<Architecture, Machine>> = {
  x86_64: {
    dataLayout: 'i64:64-i128:128-f80:128',
    fusedMultiplyAdd: ['fma'],
    wideVectors: { avx512f: 512, avx: 256 },
    hasShortVectors: false,
    keepsArraysWhole: false,
    vectorLanes: 'any',
    resultsBeforeX87: 2,
    pairExchange: {
      features: ['cmpxchg16b'],
      convention: 'sysv64',
      code: [
        ['movq %rbx, %r9', '4989d9'],
        ['movq %rsi, %rax', '4889f0'],
        ['movq %rcx, %rbx', '4889cb'],
        ['movq %r8, %rcx', '4c89c1'],
        ['lock cmpxchg16b (%rdi)', 'f0480fc70f'],
        ['movq %r9, %rbx', '4c89cb'],
        ['retq', 'c3'],
      ],
    },
  },
  aarch64: {
    dataLayout: 'i64:64-i128:128',
    fusedMultiplyAdd: 'always',
    wideVectors: {},
    hasShortVectors: true,
    keepsArraysWhole: true,
    vectorLanes: 'any',
    arrayRegisters: 8,
    pairExchange: {
      features: [],
      // The pair was read as one only if a store succeeds, so a mismatch stores it back.
      code: [
        ['ldaxp x5, x6, [x0]', '05987fc8'],
        ['cmp x5, x1', 'bf0001eb'],
        ['ccmp x6, x2, #0, eq', 'c00042fa'],
        ['b.ne #16', '81000054'],
        ['stlxp w7, x3, x4, [x0]', '039027c8'],
        ['cbnz w7, #-20', '67ffff35'],
        ['b #12', '03000014'],
        ['stlxp w7, x5, x6, [x0]', '059827c8'],
        ['cbnz w7, #-32', '07ffff35'],
        ['mov x0, x5', 'e00305aa'],
        ['mov x1, x6', 'e10306aa'],
        ['ret', 'c0035fd6'],
      ],
    },
  },
  arm: {
    dataLayout: 'i64:64-v128:64',
    fusedMultiplyAdd: ['vfp4'],
    fusesOnlyScalars: true,
    wideVectors: {},
    hasShortVectors: true,
    keepsArraysWhole: true,
    keepsHomogeneousWhole: true,
    vectorFeature: 'neon',
    vectorLanes: 'numbers',
    passesWords: true,
  },
  riscv: {
    dataLayout: 'i64:64',
    fusedMultiplyAdd: ['f', 'zfinx'],
    prefersSignExtension: true,
    wideVectors: {},
    hasShortVectors: false,
    keepsArraysWhole: false,
    vectorLanes: 'none',
    integerWords: 2,
  },
};

export function machineOf(target: Target): Machine {
  return MACHINES[target.architecture];
}
