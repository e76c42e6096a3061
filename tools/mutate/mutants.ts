import type { TargetOptions } from '../../isa/target.js';
import { TRIPLES } from '../../isa/triples.js';
import { Random } from '../../src/conform/random.js';
import { OPTIMIZE_LEVELS, type OptimizeLevel } from '../../src/ir/items.js';
import { Mutator } from './mutator.js';
import type { Language, Seeds } from './seeds.js';

export interface Mutant {
  readonly language: Language;
  readonly bytes: Uint8Array;
  /** Absent if the file names its own. */
  readonly target?: TargetOptions;
  readonly optimize: OptimizeLevel;
  readonly debug: boolean;
}

const BASELINES: readonly TargetOptions[] = [...TRIPLES.keys()].map((triple) => ({ triple }));

/** Those whose code differs most from that of their baseline. */
const EXTENDED: readonly TargetOptions[] = [
  { triple: 'x86_64-linux-gnu', cpu: 'x86-64-v3' },
  { triple: 'x86_64-linux-gnu', cpu: 'x86-64-v4' },
  { triple: 'aarch64-linux-gnu', features: '+sve2,+lse' },
  { triple: 'armv7-linux-gnueabihf', cpu: 'cortex-a15' },
  { triple: 'riscv64-linux-gnu', features: '+v,+b' },
  { triple: 'riscv32-none-elf', features: '+zdinx' },
];

/** The same seeds and number always give the same mutant. */
export function mutantNumbered(seeds: Seeds, number: number): Mutant {
  const random = new Random(number);
  const language = random.pick(['.ir', '.ll'] as const);
  const group = random.pick(seeds[language]);
  let seed = random.pick(group);
  const keepsTarget = seed.includes('target triple') && random.oneIn(2);
  if (!keepsTarget)
    seed = seed.replace(/^(target|!llvm.module.flags) .*\n|"target-\w+"=".*?"/gm, '');
  return {
    language,
    bytes: new Mutator(language, group, random).mutate(seed),
    target: keepsTarget ? undefined : random.pick(random.oneIn(3) ? EXTENDED : BASELINES),
    optimize: random.pick(OPTIMIZE_LEVELS),
    debug: random.oneIn(4),
  };
}
