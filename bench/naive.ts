import { join } from 'node:path';
import { link, swageObject, UNOPTIMISED } from '../tools/programs/build.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { inScratch } from '../tools/programs/tools.js';
import { codeSizes } from './code-size.js';
import { type Figure, figureOf } from './figures.js';
import { type Comparison, report } from './report.js';
import { driver, llcObject, SMALL_PROGRAMS, smallProgram } from './suite.js';
import { bestTimes, timeCommand } from './timing.js';

/**
 * Swage's own optimiser: the small programs from clang's unoptimised IR, beside `clang-19 -O2`
 * without its vectorisers.
 */

const TURNS = 5;
const SCALE = '400';
const SCALAR = ['-fno-vectorize', '-fno-slp-vectorize'];

export async function benchmarkNaiveInput(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const times: Comparison[] = [];
  const sizes: Comparison[] = [];
  const levels: Comparison[] = [];
  const main = await llcObject(await driver('timed', toolchain));
  for (const name of SMALL_PROGRAMS.filter((each) => only.test(each))) {
    const naive = await smallProgram(name, toolchain, UNOPTIMISED);
    const clang = await llcObject(await smallProgram(name, toolchain, SCALAR));
    await inScratch(async (directory) => {
      const fast = await swageObject(naive, toolchain, directory, ['-O2']);
      await inScratch(async (other) => {
        const small = await swageObject(naive, toolchain, other, ['-Os']);
        const commands: string[][] = [];
        for (const [index, object] of [fast, clang, small].entries()) {
          const command = await link([object, main], toolchain, join(directory, `${index}`));
          commands.push([...command, SCALE]);
        }
        if (new Set(commands.map((command) => timeCommand(command).output)).size > 1) {
          throw new Error(`${name} does not print what clang's code prints`);
        }
        const [ours, peer] = bestTimes(commands.slice(0, 2), TURNS);
        times.push({ name, ours, peer });
        sizes.push({ name, ...(await codeSizes(fast, clang)) });
        levels.push({ name, ...(await codeSizes(small, fast)) });
      });
    });
  }
  const title = `from unoptimised IR on ${toolchain.name}`;
  report(`Run time ${title}`, 'clang -O2, scalar', 'ms', times);
  report(`Code ${title}`, 'clang -O2, scalar', 'bytes', sizes);
  report(`Code at -Os ${title}`, 'Swage -O2', 'bytes', levels);
  return [
    ...figureOf('Run time from unoptimised IR', 'scalar clang -O2', times, 1.5),
    ...figureOf('Text size at -Os', 'Swage -O2', levels),
  ];
}
