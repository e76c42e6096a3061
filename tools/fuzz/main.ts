import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { canRun, type Level } from '../configurations.js';
import {
  batchesOf,
  describeFinding,
  type Finding,
  FLAGS,
  FUZZED,
  flagsOf,
  type Plan,
  runBatch,
  shrinkFinding,
  symptomOf,
} from './campaign.js';
import { generate } from './generator/program.js';
import { Sandbox } from './sandbox.js';

const USAGE = `npm run fuzz -- [options] [FILE…]
Runs random programs as machine code, and compares their results with the interpreter's.
Given the files that it has written, it runs those instead.

  --count N         how many programs (50)
  --seed FIRST      the first one's seed (1)
  --spread          runs each on one configuration at one level, in rotation, not on all
  --config REGEX    only the configurations whose names match
  -O0, -O2, -Os     only these levels
  --bounds HOW      shrunk: compiles with each bound of src/support/bounds.ts between 1 and 3; full:
                    never does; by default, a quarter of the programs. For files, the number
                    that their first lines give
  --out FOLDER      where failures are written (.cache/fuzz)
  --stop-after N    ends once so many programs have failed
  --no-shrink       writes failures as they were generated
  --print           prints the first program, and runs nothing`;

const PROGRESS_MILLISECONDS = process.stdout.isTTY ? 500 : 30_000;

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        count: { type: 'string', default: '50' },
        seed: { type: 'string', default: '1' },
        spread: { type: 'boolean', default: false },
        config: { type: 'string', default: '' },
        level: { type: 'string', short: 'O', multiple: true, default: ['0', '2', 's'] },
        bounds: { type: 'string' },
        out: { type: 'string', default: join('.cache', 'fuzz') },
        'stop-after': { type: 'string' },
        'no-shrink': { type: 'boolean' },
        print: { type: 'boolean' },
        help: { type: 'boolean' },
      },
    });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values: options, positionals: files } = readArguments();

function whole(name: string, text: string): number {
  return /^\d{1,9}$/.test(text)
    ? Number(text)
    : refuse(`--${name} takes a whole number, not '${text}'`);
}

function readPlan(): Plan {
  const named = FUZZED.filter(({ name }) => new RegExp(options.config).test(name));
  const configurations = named.filter(canRun);
  for (const { name } of named.filter((each) => !configurations.includes(each))) {
    console.log(`${name}: skipped, as this CPU cannot run it`);
  }
  if (configurations.length === 0)
    refuse(`nothing to run on; use ${FUZZED.map(({ name }) => name).join(', ')}`);
  const levels = options.level.map(
    (word) =>
      (Object.keys(FLAGS) as Level[]).find((level) => FLAGS[level] === `-O${word}`) ??
      refuse(`there is no level -O${word}`),
  );
  const [firstSeed, count] = [whole('seed', options.seed), whole('count', options.count)];
  return { firstSeed, count, configurations, levels, spreads: options.spread };
}

function shrinksBounds(): boolean | undefined {
  const { bounds } = options;
  if (bounds === undefined) return undefined;
  if (bounds !== 'shrunk' && bounds !== 'full')
    refuse(`--bounds takes shrunk or full, not '${bounds}'`);
  return bounds === 'shrunk';
}

/** On a terminal, the next line takes the place of one that is passing. */
function say(line: string, isPassing = false): void {
  const { isTTY } = process.stdout;
  process.stdout.write(`${isTTY ? '\r\x1b[K' : ''}${line}${isTTY && isPassing ? '' : '\n'}`);
}

const symptoms = new Set<string>();

/** Of errors with one message, only the first is shrunk, and no fault of the generator is. */
async function record(found: Finding, sandbox: Sandbox): Promise<void> {
  const { seed, configuration, level, failure } = found;
  say(
    `seed ${seed} on ${configuration.name} ${flagsOf(found)}: ${failure.kind}: ${failure.message}`,
  );
  const symptom = symptomOf(failure);
  const shrinks = !options['no-shrink'] && failure.kind !== 'invalid' && !symptoms.has(symptom);
  if (symptom !== 'wrong code') symptoms.add(symptom);
  if (shrinks) say('  shrinking…', true);
  const finding = shrinks ? await shrinkFinding(found, sandbox.run) : found;
  const path = join(options.out, `${seed}-${configuration.name}${FLAGS[level]}.ir`);
  mkdirSync(options.out, { recursive: true });
  writeFileSync(path, describeFinding(finding, path));
  say(`  wrote ${path}, with ${finding.program.trim().split('\n').length} lines of IR`);
}

/** Returns how many programs failed. */
async function runCampaign(plan: Plan, sandbox: Sandbox): Promise<number> {
  const limit = options['stop-after'] ? whole('stop-after', options['stop-after']) : plan.count;
  const total = plan.count * (plan.spreads ? 1 : plan.configurations.length * plan.levels.length);
  const [started, failed] = [new Set<number>(), new Set<number>()];
  let [runs, shown] = [0, Date.now()];
  const progress = (): string =>
    `${runs} of ${total} runs, ${started.size} programs, ${failed.size} failed`;
  for (const batch of batchesOf({ ...plan, shrinksBounds: shrinksBounds() })) {
    for (const finding of await runBatch(batch, sandbox.run)) {
      if (!failed.has(finding.seed) && failed.size < limit) await record(finding, sandbox);
      failed.add(finding.seed);
    }
    for (const seed of batch.seeds) started.add(seed);
    runs += batch.seeds.length * batch.levels.length;
    if (failed.size >= limit) break;
    if (Date.now() - shown < PROGRESS_MILLISECONDS) continue;
    say(progress(), true);
    shown = Date.now();
  }
  say(progress());
  return failed.size;
}

async function runFiles({ configurations, levels }: Plan, sandbox: Sandbox): Promise<number> {
  const bounds = options.bounds === undefined ? undefined : whole('bounds', options.bounds);
  let failures = 0;
  for (const file of files) {
    const programs = [readFileSync(file, 'utf8')];
    for (const configuration of configurations) {
      for (const level of levels) {
        const failure = await sandbox.run({ configuration, levels: [level], programs, bounds });
        const verdict = failure ? `${failure.kind}: ${failure.message}` : 'same';
        say(`${file} on ${configuration.name} ${FLAGS[level]}: ${verdict}`);
        if (failure) failures++;
      }
    }
  }
  return failures;
}

if (options.help) console.log(USAGE);
else if (options.print) {
  const { firstSeed, configurations } = readPlan();
  process.stdout.write(generate(firstSeed, configurations[0]));
} else {
  const sandbox = new Sandbox();
  try {
    const failures = await (files.length > 0 ? runFiles : runCampaign)(readPlan(), sandbox);
    process.exitCode = failures > 0 ? 1 : 0;
  } finally {
    sandbox.close();
  }
}
