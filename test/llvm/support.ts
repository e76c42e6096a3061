import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { emitLlvm, link } from '../../tools/programs/build.js';
import type { Toolchain } from '../../tools/programs/toolchains.js';
import { inScratch, run } from '../../tools/programs/tools.js';

export const source = (name: string) => join(import.meta.dirname, 'sources', name);
export const textOf = (name: string) => readFileSync(source(name), 'utf8');

/** Gives IR the toolchain's triple and data layout, and its CPU as the attributes `#0`. */
export async function withTarget(toolchain: Toolchain, text: string) {
  const model = readFileSync(await emitLlvm(source('model.c'), toolchain, []), 'utf8');
  const cpu = /"target-cpu"=\S+ "target-features"=\S+/.exec(model)?.[0];
  const whole = [...(model.match(/^target .*/gm) ?? []), text, `attributes #0 = { ${cpu} }`];
  return whole.join('\n');
}

/** The IR that clang makes of C text. */
export function irOf(input: string, flags: string, clang = 'clang-19') {
  const args = ['-xc', '-O2', '-w', '-S', '-emit-llvm', '-o', '-', ...flags.split(' '), '-'];
  return execFileSync(clang, args, { input, encoding: 'utf8' });
}

export const objectOf = (text: string, options = {}) =>
  writeObject(compile(readLlvm(text), { check: true, ...options }));

/** What the program of these IR files prints. */
export function outputOf(toolchain: Toolchain, texts: string[], ...linkFlags: string[]) {
  return inScratch(async (directory) => {
    const objects = texts.map((_, index) => join(directory, `${index}.o`));
    for (const [index, text] of texts.entries()) writeFileSync(objects[index], objectOf(text));
    return run(await link([...objects, ...linkFlags], toolchain, join(directory, 'program')));
  });
}

/** What LLVM's disassembler makes of the file's object, with its relocations. */
export function assemblyOf(text: string, options = {}) {
  const input = objectOf(text, options);
  return execFileSync('llvm-objdump-19', ['-dr', '--no-show-raw-insn', '-'], { input }).toString();
}
