import { Random } from '../../src/conform/random.js';
import { ALL_CONFIGURATIONS, type Configuration, type Level } from '../configurations.js';
import { generate } from './generator/program.js';
import { type Vectors, vectorsOf } from './generator/unit.js';
import { shrink } from './shrink.js';
import { entryOf, expectedResults, type Failure, INPUTS, type Runner } from './trial.js';

/** Those of the tests, and the systems whose conventions and frames differ. */
export const FUZZED: readonly Configuration[] = [
  ...ALL_CONFIGURATIONS.map((each) => ({ ...each, engine: each.engine ?? 'qemu' })),
  { name: 'x86-64-windows', triple: 'x86_64-windows-gnu', engine: 'qemu' },
  { name: 'aarch64-darwin', triple: 'aarch64-apple-darwin', engine: 'unicorn' },
  { name: 'aarch64-qemu', triple: 'aarch64-linux-gnu', engine: 'qemu' },
];

export const FLAGS: Readonly<Record<Level, string>> = { none: '-O0', speed: '-O2', size: '-Os' };

export interface Plan {
  readonly firstSeed: number;
  readonly count: number;
  readonly configurations: readonly Configuration[];
  readonly levels: readonly Level[];
  /** Each program runs on one configuration at one level, in rotation, and not on all. */
  readonly spreads: boolean;
  /** Whether the compiler's bounds are shrunk for each batch or for none. By default, for some. */
  readonly shrinksBounds?: boolean;
}

/** Programs that are loaded together. */
export interface Batch {
  readonly configuration: Configuration;
  readonly levels: readonly Level[];
  readonly seeds: readonly number[];
  /** As in a `Trial`. */
  readonly bounds?: number;
}

/** One program that fails at one level. */
export interface Finding {
  readonly configuration: Configuration;
  readonly level: Level;
  readonly seed: number;
  readonly bounds?: number;
  readonly program: string;
  readonly failure: Failure;
}

/** Enough to make the start of an emulator a small part of the cost. */
const BATCH_SIZE = 16;
/** By default, one batch in so many has shrunk bounds. */
const SHRUNK_SHARE = 4;

/** Whether such a program gets other code here than in some other configuration. */
function suits({ onlyNativeWidth, onlyVectors }: Configuration, vectors: Vectors): boolean {
  return onlyNativeWidth ? vectors === 'native' : !onlyVectors || vectors !== 'none';
}

function* placesOf(seed: number, plan: Plan): Generator<[Configuration, readonly Level[]]> {
  const { configurations, levels } = plan;
  if (!plan.spreads) {
    for (const configuration of configurations) yield [configuration, levels];
    return;
  }
  const vectors = vectorsOf(seed);
  const suited = configurations.filter((each) => suits(each, vectors));
  // Those with scalable vectors have code for them that no other shares, and take more turns.
  const scalable = suited.filter(({ vectorLength }) => vectorLength && vectors === 'native');
  suited.push(...scalable, ...scalable, ...scalable);
  const choices = suited.length > 0 ? suited : configurations;
  // The default level has the most passes, and takes two turns.
  const turns = [...levels, ...levels.filter((level) => level === 'speed')];
  yield [choices[seed % choices.length], [turns[Math.floor(seed / choices.length) % turns.length]]];
}

/** A batch's first seed settles its bounds. */
function boundsFor(seed: number, { shrinksBounds }: Plan): number | undefined {
  return (shrinksBounds ?? new Random(seed).below(SHRUNK_SHARE) === 0) ? seed : undefined;
}

export function* batchesOf(plan: Plan): Generator<Batch> {
  const open = new Map<string, Batch>();
  for (let seed = plan.firstSeed; seed < plan.firstSeed + plan.count; seed++) {
    for (const [configuration, levels] of placesOf(seed, plan)) {
      const key = `${configuration.name} ${levels}`;
      const seeds = [...(open.get(key)?.seeds ?? []), seed];
      const batch = { configuration, levels, seeds, bounds: boundsFor(seeds[0], plan) };
      open.set(key, batch);
      if (batch.seeds.length < BATCH_SIZE) continue;
      open.delete(key);
      yield batch;
    }
  }
  yield* open.values();
}

/** If the batch fails, its programs run again one by one. */
export async function runBatch(
  { configuration, levels, seeds, bounds }: Batch,
  run: Runner,
): Promise<Finding[]> {
  const programs = seeds.map((seed) => generate(seed, configuration));
  const together = await run({ configuration, levels, programs, bounds });
  if (!together) return [];
  const findings: Finding[] = [];
  for (const [index, program] of programs.entries()) {
    for (const level of levels) {
      const failure = await run({ configuration, levels: [level], programs: [program], bounds });
      if (!failure) continue;
      findings.push({ configuration, level, seed: seeds[index], bounds, program, failure });
      break;
    }
  }
  if (findings.length > 0) return findings;
  const failure = { ...together, message: `${together.message}, but only with the seeds ${seeds}` };
  return [
    { configuration, level: levels[0], seed: seeds[0], bounds, program: programs[0], failure },
  ];
}

/** What stays the same while a program shrinks. A wrong value may turn into a fault, and back. */
export function symptomOf({ kind, message }: Failure): string {
  if (kind === 'wrong-result' || kind === 'crash' || message.includes('[run-fault]'))
    return 'wrong code';
  return `${kind} ${message.split('\n')[0].replace(/[%@][\w.]+|\d+/g, '')}`;
}

export async function shrinkFinding(finding: Finding, run: Runner): Promise<Finding> {
  const { configuration, level, bounds } = finding;
  let { failure } = finding;
  const program = await shrink(finding.program, async (text) => {
    const trial = { configuration, levels: [level], programs: [text], bounds, isSuspect: true };
    const found = await run(trial);
    if (!found || symptomOf(found) !== symptomOf(failure)) return false;
    failure = found;
    return true;
  });
  return { ...finding, program, failure };
}

/** The level and the bounds, as the command takes them. */
export function flagsOf({ level, bounds }: Finding): string {
  return bounds === undefined ? FLAGS[level] : `${FLAGS[level]} --bounds ${bounds}`;
}

/** As a file test: what went wrong, the command that repeats it, and the right results. */
export function describeFinding(finding: Finding, path: string): string {
  const { configuration, program, failure } = finding;
  const results = failure.kind === 'invalid' ? [] : expectedResults(program, configuration);
  const comments = [
    ...`${failure.kind}: ${failure.message}`.split('\n'),
    `npm run fuzz -- ${path} --config '^${configuration.name}$' ${flagsOf(finding)}`,
    ...results.map((result, at) => `run: ${entryOf(program)} ${INPUTS[at].join(' ')} == ${result}`),
  ];
  return `${comments.map((comment) => `; ${comment}\n`).join('')}\n${program}`;
}
