import { mkdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { TOOLCHAINS } from '../programs/toolchains.js';
import { ROOT } from '../programs/tools.js';
import { judge, type Outcome } from './judge.js';
import { type Mutant, mutantNumbered } from './mutants.js';
import { loadSeeds } from './seeds.js';
import { judgeEach } from './watchdog.js';

const USAGE = `npm run fuzz:input -- [options]
Compiles damaged .ir and .ll files. Each must give an object, or diagnostics with a place and a fix.

  --count COUNT    how many files (100000)
  --seed FIRST     the number of the first (1)`;

const FOLDER = join(ROOT, '.cache', 'mutants');
const BATCH = 250;
const PROGRESS_STEP = 5000;
/** Of processor time. A mutant that needs more is as good as hung. */
const SLOW_SECONDS = 5;
const LEVEL_FLAGS = { none: '-O0', size: '-Os', speed: '-O2' } as const;

/** Saves the mutant, and gives the command that compiles it. */
function commandFor({ language, bytes, target, optimize, debug }: Mutant, number: number): string {
  const path = join(FOLDER, `${number}${language}`);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(path, bytes);
  const flags = Object.entries(target ?? {}).map(
    ([key, value]) => ` --${key === 'triple' ? 'target' : key} ${value}`,
  );
  if (debug) flags.push(' -g');
  return `swage compile ${relative('.', path)} --check ${LEVEL_FLAGS[optimize]}${flags.join('')}`;
}

function judgeWithSpeed(mutant: Mutant): Outcome {
  const before = process.cpuUsage();
  const outcome = judge(mutant);
  const { user, system } = process.cpuUsage(before);
  const seconds = Math.round((user + system) / 1e6);
  const isSlow = seconds > SLOW_SECONDS && outcome.kind !== 'failed';
  return isSlow ? { kind: 'failed', reason: `it took ${seconds} s` } : outcome;
}

const { values: options } = parseArgs({
  options: {
    count: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    help: { type: 'boolean' },
  },
});
const [count, first] = [Number(options.count), Number(options.seed)];
if (options.help || !Number.isInteger(count) || !Number.isInteger(first)) {
  console.log(USAGE);
  process.exit(options.help ? 0 : 2);
}

const seeds = await loadSeeds(TOOLCHAINS.filter(({ isFreestanding }) => !isFreestanding));
console.log(`${seeds['.ir'].flat().length} .ir seeds, ${seeds['.ll'].flat().length} .ll seeds`);
const tally = { compiled: 0, 'refused by the reader': 0, 'refused later': 0, failed: 0 };
const seenFailures = new Set<string>();

function note(outcome: Outcome, mutant: Mutant, number: number): void {
  tally[outcome.kind]++;
  if (outcome.kind !== 'failed') return;
  // One of each kind is enough to go on with.
  const kind = outcome.reason.split('\n')[0].replace(/[@%]\S+|\d+/g, '');
  const brief = outcome.reason.split('\n', 7).map((line) => `  ${line.slice(0, 200)}`);
  if (!seenFailures.has(kind)) console.log([commandFor(mutant, number), ...brief].join('\n'));
  seenFailures.add(kind);
}

for (let done = 0; done < count; ) {
  const length = Math.min(BATCH, count - done);
  const mutants = Array.from({ length }, (_, at) => mutantNumbered(seeds, first + done + at));
  for (const [at, outcome] of judgeEach(mutants, judgeWithSpeed).entries()) {
    note(outcome, mutants[at], first + done + at);
  }
  done += length;
  if (done % PROGRESS_STEP === 0 || done === count) {
    const counts = Object.entries(tally).map(([kind, each]) => `${each} ${kind}`);
    console.log(`[${done}/${count}] ${counts.join(', ')}`);
  }
}
process.exitCode = tally.failed > 0 ? 1 : 0;
