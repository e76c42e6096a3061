import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SWAGE } from '../../tools/programs/build.js';
import { inScratch, ROOT } from '../../tools/programs/tools.js';
import { type Figure, figureOf } from '../figures.js';
import { report } from '../report.js';
import { bestTimes } from '../timing.js';

const TURNS = 21;
const FIRST_CALL = fileURLToPath(new URL('first-call.js', import.meta.url));
const SMALL_FILE = join(ROOT, 'bench', 'start-up', 'gcd.ir');

/** Whole processes that have next to nothing to compile, beside one that does nothing. */
export function benchmarkStartUp(): Promise<Figure[]> {
  return inScratch(async (directory) => {
    const [peer, library, command] = bestTimes(
      [
        [process.execPath, '--eval', ''],
        [process.execPath, FIRST_CALL],
        [...SWAGE, 'compile', SMALL_FILE, '-o', join(directory, 'out.o')],
      ],
      TURNS,
    );
    const rows = [
      { name: 'import to first call', ours: library, peer, goal: 3 },
      { name: 'the command on a small file', ours: command, peer },
    ];
    report('Start-up', 'empty Node', 'ms', rows, false);
    return rows.flatMap((row) => figureOf(`Start-up, ${row.name}`, 'empty Node', [row], row.goal));
  });
}
