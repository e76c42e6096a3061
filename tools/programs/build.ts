import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { runCommandLine } from '../../src/cli/command-line.js';
import type { Program } from './programs.js';
import type { Toolchain } from './toolchains.js';
import { cached, contentsOf, inScratch, Killed, ROOT, run } from './tools.js';

/** Building a program from the same LLVM IR with clang and with Swage, and running the two. */

const CLANG = 'clang-19';
/** The built command, which `npm run build` makes. */
export const SWAGE: readonly string[] = [process.execPath, join(ROOT, 'dist/bin/swage.js')];

/** How much slower than its limit for clang's build a program may be before it counts as stuck. */
const PATIENCE = 10;

/** For `emitLlvm`: what clang's front end writes for its optimiser. */
export const UNOPTIMISED: readonly string[] = ['-O1', '-Xclang', '-disable-llvm-passes'];

export function emitLlvmCommand(toolchain: Toolchain, flags: readonly string[]): string[] {
  const { clang = CLANG, clangFlags } = toolchain;
  return [clang, ...clangFlags, '-O2', ...flags, '-w', '-S', '-emit-llvm'];
}

/** A C file as a `.ll` file. */
export function emitLlvm(
  source: string,
  toolchain: Toolchain,
  flags: readonly string[],
): Promise<string> {
  const command = emitLlvmCommand(toolchain, flags);
  // Where the headers are is no part of the key, so that the repository can move.
  const key = command.filter((word) => !word.startsWith('-I'));
  const name = `${basename(source, '.c')}.${toolchain.name}.ll`;
  return cached(name, [...key, ...contentsOf(source)], (output) =>
    run([...command, source, '-o', output]),
  );
}

export async function llvmFiles(program: Program, toolchain: Toolchain): Promise<string[]> {
  const files: string[] = [];
  for (const source of program.sources)
    files.push(await emitLlvm(source, toolchain, program.flags));
  return files;
}

/** LLVM's object for a `.ll` file, whose IR is not optimised again. `-O0` is much the quickest. */
export function clangObject(file: string, toolchain: Toolchain, level = '-O0'): Promise<string> {
  // GlobalISel, which AArch64 has at -O0, never finishes with some vectors of odd lengths.
  const backEnd = ['-Xclang', '-disable-llvm-passes', '-fno-global-isel'];
  const flags = [...toolchain.clangFlags, level, ...backEnd, '-w', '-c'];
  return cached(`${basename(file, '.ll')}.o`, [...flags, ...contentsOf(file)], (output) =>
    run([toolchain.clang ?? CLANG, ...flags, file, '-o', output]),
  );
}

export async function swageObject(
  file: string,
  toolchain: Toolchain,
  directory: string,
  flags: readonly string[],
): Promise<string> {
  const output = join(directory, `${basename(file, '.ll')}.o`);
  const words = ['compile', file, ...toolchain.swageFlags, ...flags, '-o', output];
  const printed: (string | Uint8Array)[] = [];
  const collect = { write: (text: string | Uint8Array): number => printed.push(text) };
  // In this process, whose compiler is warm: a new one would spend most of its time starting.
  const status = await runCommandLine(words, {
    input: () => process.stdin,
    output: collect,
    errors: collect,
  });
  if (status !== 0)
    throw new Error(`swage ${words.join(' ')}\nended with ${status}\n${printed.join('')}`);
  return output;
}

/** Links `output`, and gives the command that runs it. */
export async function link(
  objects: readonly string[],
  toolchain: Toolchain,
  output: string,
): Promise<string[]> {
  const libraries = toolchain.isFreestanding ? [] : ['-lm'];
  await run([...toolchain.linker, '-Wl,--fatal-warnings', ...objects, ...libraries, '-o', output]);
  return [...toolchain.runner, output];
}

/** What clang's build of `files` prints, or nothing if it crashes or does not end in time. */
export async function expectedOutput(
  files: readonly string[],
  toolchain: Toolchain,
  { name, args, seconds }: Pick<Program, 'name' | 'args' | 'seconds'>,
): Promise<string | undefined> {
  const inputs = [toolchain.name, String(seconds), ...args, ...contentsOf(...files)];
  const path = await cached(`${name}.json`, inputs, async (output) => {
    const objects: string[] = [];
    for (const file of files) objects.push(await clangObject(file, toolchain));
    const command = await link(objects, toolchain, join(dirname(output), 'reference'));
    const printed = await run([...command, ...args], { seconds }).catch((error: unknown) => {
      if (error instanceof Killed) return undefined;
      throw error;
    });
    writeFileSync(output, JSON.stringify({ printed }));
  });
  return JSON.parse(readFileSync(path, 'utf8')).printed;
}

export interface Outputs {
  readonly expected: string;
  readonly actual: string;
}

/** What the two builds print, or nothing if clang's crashes or does not end in time. */
export async function runBothBuilds(
  program: Program,
  toolchain: Toolchain,
  swageFlags: readonly string[] = [],
): Promise<Outputs | undefined> {
  const files = await llvmFiles(program, toolchain);
  const expected = await expectedOutput(files, toolchain, program);
  if (expected === undefined) return undefined;
  return inScratch(async (directory) => {
    const objects: string[] = [];
    for (const file of files) {
      objects.push(await swageObject(file, toolchain, directory, ['--check', ...swageFlags]));
    }
    const command = await link(objects, toolchain, join(directory, 'program'));
    const seconds = PATIENCE * program.seconds;
    return { expected, actual: await run([...command, ...program.args], { seconds }) };
  });
}
