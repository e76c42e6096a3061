import { emitLlvm, swageObject } from '../tools/programs/build.js';
import { sqlite, stbImage } from '../tools/programs/programs.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { inScratch, run } from '../tools/programs/tools.js';
import { type Figure, figureOf } from './figures.js';
import { type Comparison, report } from './report.js';
import { llcObject, SMALL_PROGRAMS, smallProgram } from './suite.js';

async function sectionBytes(object: string, prefix: RegExp): Promise<number> {
  const rows = (await run(['llvm-size-19', '-A', object]))
    .split('\n')
    .map((line) => line.split(/\s+/));
  return rows.reduce((sum, [name, size]) => (prefix.test(name) ? sum + Number(size) : sum), 0);
}

/**
 * The bytes of code in each object. Swage keeps jump tables and constant pools beside the code, so
 * the read-only data that only LLVM's object has counts as its code.
 */
export async function codeSizes(
  ours: string,
  peer: string,
): Promise<{ ours: number; peer: number }> {
  const constants = /^\.s?rodata/;
  const extra = (await sectionBytes(peer, constants)) - (await sectionBytes(ours, constants));
  return {
    ours: await sectionBytes(ours, /^\.text/),
    peer: (await sectionBytes(peer, /^\.text/)) + Math.max(extra, 0),
  };
}

/** Text size beside `llc-19 -O2`. SQLite and stb_image need a C library's headers. */
export async function benchmarkCodeSize(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const real = toolchain.isFreestanding ? [] : [await sqlite(), stbImage()];
  const subjects = [
    ...real.map(({ name, sources, flags }) => ({
      name,
      file: () => emitLlvm(sources[0], toolchain, flags),
    })),
    ...SMALL_PROGRAMS.map((name) => ({ name, file: () => smallProgram(name, toolchain) })),
  ];
  const sizes: Comparison[] = [];
  for (const subject of subjects.filter(({ name }) => only.test(name))) {
    const file = await subject.file();
    await inScratch(async (directory) => {
      const ours = await swageObject(file, toolchain, directory, []);
      sizes.push({ name: subject.name, ...(await codeSizes(ours, await llcObject(file))) });
    });
  }
  report(`Code on ${toolchain.name}`, 'llc -O2', 'bytes', sizes);
  return figureOf(`Text size, ${toolchain.name}`, 'llc -O2', sizes, 1.15);
}
