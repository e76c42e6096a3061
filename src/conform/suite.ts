/** The conformance suite: batches of seeded trials on each target, against each peer. */

import { resolveTarget, type Target } from '../../isa/target.js';
import { type CallShape, parseCall, spellCall } from '../ir/text/call-text.js';
import type { CompileOptions } from '../pipeline/compile.js';
import { fail } from '../support/diagnostics.js';
import { DESCRIPTORS } from '../targets/index.js';
import { Batch, type Outcome, type Peer } from './batch.js';
import { Compiler } from './compilers.js';
import { Random } from './random.js';
import { randomCall, simplerCalls } from './signatures.js';
import { STYLES, Trial } from './trial.js';

export interface ConformOptions {
  /** By default, one or more for each convention. */
  readonly targets?: readonly Target[];
  /** C compilers to call, and be called by: each is gcc or clang, perhaps with flags. */
  readonly compilers?: readonly string[];
  /** Signatures to try on each target, as `swage abi` spells them. */
  readonly signatures?: readonly string[];
  /** How many random signatures follow those: by default 100, or none if some are given. */
  readonly count?: number;
  readonly seed?: number;
  readonly optimize?: CompileOptions['optimize'];
  /** Called before each batch, with how many signatures of the target are done. */
  readonly onProgress?: (target: Target, done: number, total: number) => void;
}

export interface Finding {
  readonly signature: string;
  readonly message: string;
}

/** How one target fared against one peer. */
export interface ConformResult {
  readonly target: Target;
  /** Absent where Swage was on both sides. */
  readonly compiler?: string;
  /** How many signatures passed both ways. */
  readonly passed: number;
  /** Where the compiler differs, as Swage warns that it does. */
  readonly disagreements: readonly Finding[];
  readonly failures: readonly Finding[];
  /** The signatures that the compiler was not given, as it is known to be unable to take them. */
  readonly spared?: readonly string[];
  /** Those on which the compiler crashed, each with what it said. They are no fault of Swage's. */
  readonly compilerCrashes?: readonly Finding[];
  /** The first failure, made as small as it can be. */
  readonly minimal?: Finding;
}

/** A signature's trials pass or fail together. */
type Case = readonly Trial[];

const DEFAULT_COUNT = 100;
const BATCH_SIZE = 400;
/** How many simpler signatures one step of shrinking builds at once. */
const SHRINK_BATCH_SIZE = 24;

/** The compiler that Swage follows has none. */
function excuse({ compiler }: Peer, { placement }: Trial): string | undefined {
  if (!compiler || placement.follows === (compiler.isClang ? 'clang' : 'gcc')) return undefined;
  return placement.warning;
}

class Tally {
  passed = 0;
  readonly disagreements: Finding[] = [];
  readonly failures: Finding[] = [];
  readonly spared: string[] = [];
  readonly compilerCrashes: Finding[] = [];
  first: Outcome | undefined;

  constructor(readonly peer: Peer) {}

  add(cases: readonly Case[], outcomes: readonly Outcome[]): void {
    const byTrial = new Map(outcomes.map((outcome) => [outcome.trial, outcome]));
    for (const trials of cases) {
      const outcome = byTrial.get(trials[0]);
      const failed = trials.map((trial) => byTrial.get(trial)).find((each) => each?.fault);
      if (!outcome) this.spared.push(spellCall(trials[0].call));
      else if (outcome.compilerCrash) this.compilerCrashes.push(findingOf(outcome));
      else if (failed) this.addFailure(failed);
      else this.passed++;
    }
  }

  private addFailure(outcome: Outcome): void {
    const warning = excuse(this.peer, outcome.trial);
    if (warning) {
      this.disagreements.push({ ...findingOf(outcome), message: warning });
      return;
    }
    this.failures.push(findingOf(outcome));
    this.first ??= outcome;
  }
}

function findingOf({ trial, fault, compilerCrash }: Outcome): Finding {
  return { signature: spellCall(trial.call), message: fault ?? compilerCrash ?? '' };
}

function withBatch<T>(
  trials: readonly Trial[],
  options: ConformOptions,
  use: (batch: Batch) => T,
): T {
  const batch = new Batch(trials, options.optimize);
  try {
    return use(batch);
  } finally {
    batch.dispose();
  }
}

function shrink(first: Outcome, peer: Peer, options: ConformOptions): Outcome {
  const { target, style, seed } = first.trial;
  let smallest = first;
  let untried = simplerCalls(first.trial.call);
  while (untried.length > 0) {
    const trials = untried
      .splice(0, SHRINK_BATCH_SIZE)
      .map((call) => new Trial(target, call, style, seed));
    const outcomes = withBatch(trials, options, (batch) => batch.against(peer));
    const failed = outcomes.find(({ trial, fault }) => fault && !excuse(peer, trial));
    if (!failed) continue;
    smallest = failed;
    untried = simplerCalls(failed.trial.call);
  }
  return smallest;
}

function givenCall(text: string, target: Target): CallShape {
  const call = parseCall(text, target);
  if (!call.signature.features && !call.signature.convention) return call;
  return fail(
    'bad-signature',
    'the suite takes features and the convention from the target; give them there',
  );
}

/** A given signature is tried in every style, and a random one in one. */
export function caseAt(
  index: number,
  target: Target,
  { signatures = [], seed = 1 }: ConformOptions,
): Case {
  const inStyle = (call: CallShape, at: number): Trial =>
    new Trial(target, call, STYLES[at], new Random(seed, at).next());
  if (index < signatures.length) {
    const call = givenCall(signatures[index], target);
    return STYLES.map((_, at) => inStyle(call, at));
  }
  const letters = Array.from(target.triple + target.abi, (letter) => letter.charCodeAt(0));
  const random = new Random(seed, index - signatures.length, ...letters);
  return [inStyle(randomCall(random, target), random.below(STYLES.length))];
}

function runTarget(
  target: Target,
  peers: readonly Peer[],
  options: ConformOptions,
): ConformResult[] {
  const given = options.signatures?.length ?? 0;
  const total = given + (options.count ?? (given > 0 ? 0 : DEFAULT_COUNT));
  const tallies = peers.map((peer) => new Tally(peer));
  for (let done = 0; done < total; done += BATCH_SIZE) {
    options.onProgress?.(target, done, total);
    const length = Math.min(BATCH_SIZE, total - done);
    const cases = Array.from({ length }, (_, index) => caseAt(done + index, target, options));
    withBatch(cases.flat(), options, (batch) => {
      for (const tally of tallies) tally.add(cases, batch.against(tally.peer));
    });
  }
  return tallies.map(
    ({ peer, passed, disagreements, failures, spared, compilerCrashes, first }) => ({
      target,
      ...(peer.compiler && { compiler: peer.name, spared, compilerCrashes }),
      passed,
      disagreements,
      failures,
      ...(first && { minimal: findingOf(shrink(first, peer, options)) }),
    }),
  );
}

/** What the suite runs if it is given no target. */
export function usualTargets(): Target[] {
  const all = Object.values(DESCRIPTORS).flatMap((descriptor) => descriptor().conformance.targets);
  return all.map(resolveTarget);
}

/**
 * Runs calls between Swage's code and itself, and both ways with each compiler that has the target.
 * A failed check is part of the results; only what keeps the suite from running throws.
 */
export function conform(options: ConformOptions = {}): ConformResult[] {
  const { targets = usualTargets(), compilers = [], count = 0, seed = 1 } = options;
  for (const [name, value] of Object.entries({ count, seed })) {
    if (value !== value >>> 0)
      fail('bad-argument', `${value} is no ${name}; give a whole number below 2^32`);
  }
  const peers = targets.map((target) =>
    compilers
      .map((name) => ({ name, compiler: Compiler.find(name, target) }))
      .filter((it) => it.compiler),
  );
  for (const name of compilers) {
    if (peers.flat().some((peer) => peer.name === name)) continue;
    fail(
      'no-compiler',
      `${name} compiles for none of these targets; use clang, or a cross compiler`,
    );
  }
  return targets.flatMap((target, index) =>
    runTarget(target, [{ name: 'Swage' }, ...peers[index]], options),
  );
}
