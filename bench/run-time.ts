import { join } from 'node:path';
import { link, llvmFiles, swageObject } from '../tools/programs/build.js';
import { sqlite, stbImage } from '../tools/programs/programs.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { inScratch } from '../tools/programs/tools.js';
import { type Figure, figureOf } from './figures.js';
import { type Comparison, report } from './report.js';
import { driver, llcObject, SMALL_PROGRAMS, smallProgram } from './suite.js';
import { bestTimes, processorSeconds, timeCommand } from './timing.js';

/** Many short turns are likelier than a few long ones to include one that nothing disturbed. */
const TURNS = 11;
/** Each takes LLVM's code about a quarter of a second. */
const SCALES = { sqlite: 2, stbImage: 4 } as const;
/** A small program gets the rounds that take LLVM's code about this long. */
const SECONDS = 0.125;
const TRIAL_ROUNDS = 200;

interface Subject {
  readonly name: string;
  /** The first is measured. LLVM compiles the others, the drivers, for both builds. */
  readonly files: () => Promise<readonly string[]>;
  /** If absent, the one argument is a number of rounds. */
  readonly args?: readonly string[];
}

async function subjects(toolchain: Toolchain): Promise<Subject[]> {
  const real = [await sqlite(SCALES.sqlite), stbImage(SCALES.stbImage)];
  return [
    ...real.map((program) => ({ ...program, files: () => llvmFiles(program, toolchain) })),
    ...SMALL_PROGRAMS.map((name) => ({
      name,
      files: async () => [await smallProgram(name, toolchain), await driver('timed', toolchain)],
    })),
  ];
}

function roundsFor(program: readonly string[]): number {
  const [seconds] = bestTimes([[...program, String(TRIAL_ROUNDS)]], 3, processorSeconds);
  return Math.ceil((TRIAL_ROUNDS * SECONDS) / Math.max(seconds, 0.001));
}

/** Processor time of the two builds of each program, once their outputs agree. */
export async function benchmarkRunTime(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const times: Comparison[] = [];
  for (const { name, files, args } of await subjects(toolchain)) {
    if (!only.test(name)) continue;
    const [file, ...rest] = await files();
    const drivers = await Promise.all(rest.map(llcObject));
    await inScratch(async (directory) => {
      const objects = [
        await swageObject(file, toolchain, directory, []),
        await llcObject(file),
      ] as const;
      const programs: string[][] = [];
      for (const [index, object] of objects.entries()) {
        programs.push(await link([object, ...drivers], toolchain, join(directory, `${index}`)));
      }
      const words = args ?? [String(roundsFor(programs[1]))];
      const commands = programs.map((program) => [...program, ...words]);
      const [actual, expected] = commands.map((command) => timeCommand(command).output);
      if (actual !== expected) throw new Error(`${name} does not print what LLVM's code prints`);
      const [ours, peer] = bestTimes(commands, TURNS, processorSeconds);
      times.push({ name, ours, peer });
    });
  }
  report(`Run time on ${toolchain.name}`, 'llc -O2', 'ms', times);
  return figureOf(`Run time, ${toolchain.name}`, 'llc -O2', times, 1.1);
}
