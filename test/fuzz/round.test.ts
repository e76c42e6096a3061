import { expect, test } from 'vitest';
import { batchesOf, FUZZED, runBatch } from '../../tools/fuzz/campaign.js';
import { runTrial } from '../../tools/fuzz/trial.js';
import { canRun, type Level, matchesFilter } from '../support/configurations.js';

/** A short round of `npm run fuzz`. Each configuration takes its own seeds, at one level. */

const COUNT = Number(process.env.SWAGE_SEEDS ?? 3);
const LEVELS: Level[] = ['speed', 'speed', 'none', 'speed', 'size'];

for (const [index, configuration] of FUZZED.entries()) {
  if (!matchesFilter('SWAGE_CONFIG', configuration.name)) continue;
  test.runIf(canRun(configuration)).each([
    ['full', false],
    ['shrunk', true],
  ])(
    `${configuration.name} agrees with the interpreter, with %s bounds`,
    async (_, shrinksBounds) => {
      const plan = { firstSeed: 1 + index * COUNT, count: COUNT, spreads: false, shrinksBounds };
      // Few bounds apply at -O0.
      const levels: Level[] = [shrinksBounds ? 'speed' : LEVELS[index % LEVELS.length]];
      for (const batch of batchesOf({ ...plan, configurations: [configuration], levels })) {
        const findings = await runBatch(batch, async (trial) => runTrial(trial));
        expect(findings.map(({ seed, level, failure }) => ({ seed, level, failure }))).toEqual([]);
      }
    },
  );
}
