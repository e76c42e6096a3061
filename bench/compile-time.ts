import { join } from 'node:path';
import { emitLlvm, SWAGE } from '../tools/programs/build.js';
import { sqlite, stbImage } from '../tools/programs/programs.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { inScratch, ROOT } from '../tools/programs/tools.js';
import { type Figure, figureOf } from './figures.js';
import { type Comparison, report } from './report.js';
import { llcCommand } from './suite.js';
import { bestTimes, peakMemory } from './timing.js';

const TURNS = 3;

interface Subject {
  readonly name: string;
  readonly source: string;
  /** For clang. */
  readonly flags: readonly string[];
  /** For each level that is timed, the most that the ratio should be. */
  readonly goals: Readonly<Record<string, number>>;
  readonly memoryGoal?: number;
}

async function subjects(): Promise<Subject[]> {
  const { sources, flags } = await sqlite();
  const goals = { '-O2': 1 / 5, '-O0': 1 / 1.5 };
  return [
    { name: 'SQLite', source: sources[0], flags, goals, memoryGoal: 2 },
    {
      name: 'stb libraries',
      source: join(ROOT, 'bench', 'drivers', 'stb-libraries.c'),
      flags: [...stbImage().flags, '-O3'],
      goals: { '-O2': 1 / 3 },
    },
  ];
}

/** Whole processes, from the same `.ll` file to an object. */
export async function benchmarkCompileTime(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const times: Comparison[] = [];
  const memory: Comparison[] = [];
  const figures: Figure[] = [];
  await inScratch(async (directory) => {
    const output = join(directory, 'out.o');
    for (const { name, source, flags, goals, memoryGoal } of await subjects()) {
      if (!only.test(name)) continue;
      const file = await emitLlvm(source, toolchain, flags);
      for (const [level, goal] of Object.entries(goals)) {
        const swage = [...SWAGE, 'compile', file, ...toolchain.swageFlags, level, '-o', output];
        const llc = llcCommand(file, level, output);
        const [ours, peer] = bestTimes([swage, llc], TURNS);
        times.push({ name: `${name} ${level}`, ours, peer });
        figures.push(...figureOf(`Compile time, ${name}`, `llc ${level}`, times.slice(-1), goal));
        if (level !== '-O2' || !memoryGoal) continue;
        memory.push({ name, ours: peakMemory(swage), peer: peakMemory(llc) });
        figures.push(...figureOf(`Peak memory, ${name}`, 'llc -O2', memory.slice(-1), memoryGoal));
      }
    }
  });
  report(`Compile time for ${toolchain.name}`, 'llc', 's', times, false);
  report(`Peak memory for ${toolchain.name}`, 'llc', 'MB', memory, false);
  return figures;
}
