import { join } from 'node:path';
import { hostFeatures } from '../../src/run/host/host.js';
import { ROOT } from './tools.js';

/** How to make, link and run programs for one target. A new back end adds rows, and no more. */
export interface Toolchain {
  readonly name: string;
  /** The command, if it is not `clang-19`. */
  readonly clang?: string;
  /** Select the target for clang, both for C and for LLVM IR. */
  readonly clangFlags: readonly string[];
  readonly swageFlags: readonly string[];
  /** A C compiler's driver, with its flags. */
  readonly linker: readonly string[];
  /** What goes before a program on the command line. Empty if it runs directly. */
  readonly runner: readonly string[];
  /** Set if neither this CPU nor QEMU can run its programs. */
  readonly cannotRun?: boolean;
  /** Whether the tests run SQLite, which takes clang most of a minute. A campaign always does. */
  readonly testsSqlite: boolean;
  /** It has no C library, so of the real programs only Csmith's can be built. */
  readonly isFreestanding?: boolean;
}

function hostHas(...features: string[]): boolean {
  const own = hostFeatures();
  return features.every((name) => own.includes(name));
}

/** Runs x86-64 code directly if this CPU has `features`, and otherwise under QEMU. */
function nativeWith(...features: string[]): string[] {
  return hostHas(...features) ? [] : ['qemu-x86_64', '-cpu', 'max'];
}

function armLinux(name: string, ...flags: string[]): Toolchain {
  return {
    name,
    clangFlags: ['--target=armv7-linux-gnueabihf', ...flags],
    swageFlags: [],
    linker: ['arm-linux-gnueabihf-gcc'],
    runner: ['qemu-arm', '-L', '/usr/arm-linux-gnueabihf'],
    testsSqlite: false,
  };
}

const RV32 = ['--target=riscv32-none-elf', '-march=rv32imac'];
/** The little of a C library that Csmith's programs need. */
const FREESTANDING = join(ROOT, 'test', 'riscv', 'freestanding');

export const TOOLCHAINS: readonly Toolchain[] = [
  {
    name: 'x86-64',
    clangFlags: ['--target=x86_64-linux-gnu', '-march=x86-64'],
    swageFlags: ['--cpu', 'x86-64'],
    linker: ['gcc'],
    runner: [],
    testsSqlite: true,
  },
  {
    name: 'x86-64-v3',
    clangFlags: ['--target=x86_64-linux-gnu', '-march=x86-64-v3'],
    swageFlags: ['--cpu', 'x86-64-v3'],
    linker: ['gcc'],
    runner: nativeWith('avx2', 'fma', 'bmi2'),
    testsSqlite: true,
  },
  {
    name: 'x86-64-v4',
    clangFlags: ['--target=x86_64-linux-gnu', '-march=x86-64-v4', '-mprefer-vector-width=512'],
    swageFlags: ['--cpu', 'x86-64-v4'],
    linker: ['gcc'],
    runner: [],
    cannotRun: !hostHas('avx512vl', 'avx512bw', 'avx512dq', 'avx512cd'),
    testsSqlite: false,
  },
  {
    name: 'aarch64',
    clangFlags: ['--target=aarch64-linux-gnu'],
    swageFlags: [],
    linker: ['aarch64-linux-gnu-gcc'],
    runner: ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'],
    testsSqlite: false,
  },
  armLinux('a32', '-marm', '-mfpu=vfpv3-d16'),
  armLinux('t32', '-mthumb', '-mcpu=cortex-a15', '-mfpu=neon-vfpv4'),
  {
    name: 'rv64',
    clangFlags: ['--target=riscv64-linux-gnu', '-march=rv64gc'],
    swageFlags: [],
    linker: ['riscv64-linux-gnu-gcc'],
    runner: ['qemu-riscv64', '-L', '/usr/riscv64-linux-gnu'],
    testsSqlite: false,
  },
  {
    name: 'rv32',
    clangFlags: [...RV32, '-fPIE', `-I${FREESTANDING}`],
    swageFlags: [],
    linker: [
      'clang-19',
      ...RV32,
      '-O1',
      '-ffreestanding',
      '-nostdlib',
      '-fuse-ld=lld',
      join(FREESTANDING, 'runtime.c'),
    ],
    runner: ['qemu-riscv32'],
    testsSqlite: false,
    isFreestanding: true,
  },
];

export function toolchainNamed(name: string): Toolchain {
  const toolchain = TOOLCHAINS.find((row) => row.name === name);
  if (toolchain) return toolchain;
  const known = TOOLCHAINS.map((row) => row.name).join(', ');
  throw new Error(`there is no toolchain '${name}'; use one of ${known}`);
}
