/**
 * The native-width kernels on CPUs that are only emulated, where time means nothing: how many
 * instructions one trip of each inner loop has, beside the same algorithm in C intrinsics.
 */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, type TargetOptions, writeObject } from '../../src/index.js';
import type { Toolchain } from '../../tools/programs/toolchains.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { type Figure, figureOf } from '../figures.js';
import { buildKernels, compilePeer } from '../kernels/contest.js';
import { type Comparison, report } from '../report.js';
import { NATIVE_KERNELS } from './index.js';

export interface ScalableCpu {
  readonly title: string;
  readonly target: TargetOptions;
  /** What clang needs beside the toolchain's flags. */
  readonly clangFlags: readonly string[];
  /** What the disassembler needs, as for `--mattr`. */
  readonly attributes: string;
}

/** By the name of a toolchain. */
export const SCALABLE_CPUS: Readonly<Record<string, ScalableCpu>> = {
  aarch64: {
    title: 'SVE2',
    target: { triple: 'aarch64-linux-gnu', features: '+sve2,+i8mm' },
    clangFlags: ['-march=armv8-a+sve2+i8mm'],
    attributes: '+sve2,+i8mm',
  },
  rv64: {
    title: 'RVV',
    target: { triple: 'riscv64-linux-gnu', features: '+v,+b' },
    clangFlags: ['-march=rv64gcv_zba_zbb_zbs', '-mno-relax'],
    attributes: '+v,+zba,+zbb,+zbs',
  },
};

interface Instruction {
  readonly address: number;
  /** Where a branch goes, and NaN for anything else. */
  readonly target: number;
  readonly fallsThrough: boolean;
}

const FUNCTION_START = /^[\da-f]+ <(\w+)>:$/;
const INSTRUCTION = /^ +([\da-f]+):\s+(\S+)(?:.*\b0x([\da-f]+) <)?/;
const UNCONDITIONAL = /^(b|j|jr|ret)$/;

async function disassemble(object: string, cpu: ScalableCpu): Promise<Map<string, Instruction[]>> {
  const command = ['llvm-objdump-19', '-d', '--no-show-raw-insn', `--mattr=${cpu.attributes}`];
  const functions = new Map<string, Instruction[]>();
  let code: Instruction[] = [];
  for (const line of (await run([...command, object])).split('\n')) {
    const [start, instruction] = [FUNCTION_START.exec(line), INSTRUCTION.exec(line)];
    if (start) {
      code = [];
      functions.set(start[1], code);
    } else if (instruction) {
      const [address, target] = [1, 3].map((group) => Number.parseInt(instruction[group], 16));
      code.push({ address, target, fallsThrough: !UNCONDITIONAL.test(instruction[2]) });
    }
  }
  return functions;
}

/** Whether control can go from the first instruction to the last without leaving them. */
function isConnected(span: readonly Instruction[]): boolean {
  const targets = new Set<number>();
  let [isReached, isNextReached] = [false, true];
  for (const { address, target, fallsThrough } of span) {
    isReached = isNextReached || targets.has(address);
    isNextReached = isReached && fallsThrough;
    if (isReached) targets.add(target);
  }
  return isReached;
}

/** The length of the longest loop that has no other inside it. */
function innerLoopLength(name: string, code: readonly Instruction[] = []): number {
  const loops = code
    .filter(({ address, target }) => target <= address)
    .map((last) => code.filter(({ address }) => address >= last.target && address <= last.address))
    .filter(isConnected);
  const inner = loops.filter(
    (loop) => !loops.some((other) => other !== loop && other.every((it) => loop.includes(it))),
  );
  if (inner.length === 0) throw new Error(`found no loop in ${name}`);
  return Math.max(...inner.map(({ length }) => length));
}

/** clang may not unroll, so that a trip does the same work on both sides. */
export async function countInnerLoops(toolchain: Toolchain): Promise<Comparison[]> {
  const cpu = SCALABLE_CPUS[toolchain.name];
  if (!cpu) throw new Error(`${toolchain.name} has no scalable vectors; choose another target`);
  const { kernels, peer } = NATIVE_KERNELS;
  const flags = [...toolchain.clangFlags, ...cpu.clangFlags, '-fno-unroll-loops', '-c'];
  const theirs = await disassemble(await compilePeer(peer, flags), cpu);
  const ours = await inScratch((directory) => {
    const object = join(directory, 'kernels.o');
    writeFileSync(object, writeObject(compile(buildKernels(kernels, cpu.target))));
    return disassemble(object, cpu);
  });
  return kernels.map(({ name }) => ({
    name,
    ours: innerLoopLength(name, ours.get(name)),
    peer: innerLoopLength(name, theirs.get(name)),
  }));
}

export async function benchmarkInnerLoops(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const rows = (await countInnerLoops(toolchain)).filter(({ name }) => only.test(name));
  report(`Inner loops, ${SCALABLE_CPUS[toolchain.name].title}`, 'clang -O3', 'instructions', rows);
  return figureOf(`Inner loops, ${SCALABLE_CPUS[toolchain.name].title}`, 'clang -O3', rows);
}
