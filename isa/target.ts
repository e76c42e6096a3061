import { checkAbiFeatures } from './abi-features.js';
import {
  type Architecture,
  FeatureSet,
  type FeatureTable,
  TargetError,
  unknownName,
} from './features.js';
import { canonicalTriple } from './triple-parts.js';
import { type AbiName, FEATURE_TABLES, type System, TRIPLES } from './triples.js';

/** A machine to compile for: a triple with its CPU, features and ABI settled. */
export interface Target {
  /** The canonical spelling, with no vendor field. */
  readonly triple: string;
  readonly architecture: Architecture;
  readonly system: System;
  readonly pointerBytes: 4 | 8;
  readonly abi: AbiName;
  readonly cpu: string;
  /** What every function may use. A function can add to it. */
  readonly features: FeatureSet;
}

export interface TargetOptions {
  readonly triple: string;
  /** Defaults to the triple's baseline. */
  readonly cpu?: string;
  /** Changes to the CPU's features, in order: `'+avx2,-fma'` or `['avx2', '-fma']`. */
  readonly features?: string | readonly string[];
  readonly abi?: string;
}

/** On 32-bit ARM, the instruction set of a function that names none. */
export function defaultIsa(target: Target, features = target.features): 'a32' | 't32' {
  return target.triple.startsWith('thumb') || isThumbOnly(target, features) ? 't32' : 'a32';
}

/** Whether each function chooses between A32 and T32. */
export function hasInstructionSets({ architecture }: Target): boolean {
  return architecture === 'arm';
}

/** On 32-bit ARM, whether the code is for the M profile, which has no A32. */
export function isThumbOnly(target: Target, features = target.features): boolean {
  return features.has('mclass') || target.triple.startsWith('thumbv7em');
}

function applyChanges(
  base: FeatureSet,
  changes: string | readonly string[],
  triple: string,
): FeatureSet {
  const words = (typeof changes === 'string' ? changes : changes.join()).match(/[^\s,]+/g) ?? [];
  let features = base;
  for (const word of words) {
    features = word.startsWith('-')
      ? features.without(word.slice(1))
      : features.with(word.split('+').filter(Boolean));
  }
  for (const word of words) {
    if (word.startsWith('-') && !features.has(word.slice(1))) {
      checkRemovable(base.table, word.slice(1), triple);
    }
  }
  return features;
}

/** Throws a `TargetError` if code for `triple` would use the feature even so. */
export function checkRemovable({ baseline }: FeatureTable, name: string, triple: string): void {
  const isProfile = name === 'mclass' && triple.startsWith('thumbv7em');
  if (!isProfile && !baseline?.[0].includes(name)) return;
  const reason = isProfile ? `${triple} is of the M profile` : baseline?.[1];
  throw new TargetError(`${name} cannot be removed: ${reason}; leave out -${name}`);
}

/** Throws a `TargetError` that names the fix if any part is unknown, or rules out another. */
export function resolveTarget(options: TargetOptions): Target {
  const triple = canonicalTriple(options.triple);
  const row = triple && TRIPLES.get(triple);
  if (!row) throw unknownName('target', options.triple, TRIPLES.keys());
  const { architecture, system, pointerBytes } = row;
  const table = FEATURE_TABLES[architecture];

  const cpu = options.cpu ?? row.cpu;
  if (!Object.hasOwn(table.cpus, cpu)) {
    throw unknownName(`${architecture} CPU`, cpu, Object.keys(table.cpus));
  }
  const baseline = FeatureSet.of(table, table.cpus[cpu]).with(cpu === row.cpu ? row.features : []);
  const features = applyChanges(baseline, options.features ?? [], triple);

  const abi = options.abi ? row.abis.find((name) => name === options.abi) : row.abis[0];
  if (!abi) {
    throw new TargetError(`${triple} has no ABI '${options.abi}'; use ${row.abis.join(', ')}`);
  }
  checkAbiFeatures(features, abi, row.abis);
  return { triple, architecture, system, pointerBytes, abi, cpu, features };
}
