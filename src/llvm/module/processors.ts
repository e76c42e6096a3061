import { checkAbiFeatures } from '../../../isa/abi-features.js';
import type { InstructionSet } from '../../../isa/arm/registers.js';
import { FeatureSet, findFeature, TargetError } from '../../../isa/features.js';
import {
  checkRemovable,
  defaultIsa,
  hasInstructionSets,
  resolveTarget,
  type Target,
} from '../../../isa/target.js';
import { fail } from '../../support/diagnostics.js';
import { descriptorOf } from '../../targets/index.js';
import { addedFeatures, REMOVED_FEATURES, SEPARATE_PARTS } from '../meanings/features.js';
import type { Judge } from '../meanings/judge.js';
import type { Subject } from '../meanings/table.js';
import { attempt } from './own-target.js';

/** What a function's `target-cpu` and `target-features` come to. */
export interface Processor {
  /** What they add to the module's target. */
  readonly added: readonly string[] | undefined;
  /** On ARM, where it is not the target's own. */
  readonly isa: InstructionSet | undefined;
  readonly fusesScalars: boolean;
  readonly fusesVectors: boolean;
  /** The widest vector that one register passes. */
  readonly vectorBits: number;
  /** Whether it has no vector registers, and passes each lane as a scalar. */
  readonly passesLanes: boolean;
  /** Whether it has no atomic instructions, and plain accesses and fences must serve. */
  readonly forcesAtomics: boolean;
}

function changesIn(list: string, target: Target): string[] {
  const changes: string[] = list.match(/[^\s,]+/g) ?? [];
  const off = changes.includes('+soft-float') ? ['-fpregs'] : [];
  const unlisted = descriptorOf(target).llvm.unlisted?.(changes, target) ?? [];
  return [...unlisted.map((name) => `-${name}`), ...changes, ...off];
}

function applyChanges(start: FeatureSet, changes: readonly string[]): FeatureSet {
  const { table } = start;
  const added = new Map<string, string>();
  let features = start;
  for (const change of changes) {
    const [name, own] = [change.slice(1), findFeature(table, change.slice(1))];
    if (change[0] === '+') {
      if (own) features = features.with([own]);
      if (own) added.set(name, own);
      continue;
    }
    const taken = descriptorOf(table).llvm.takenWith.get(name) ?? (own ? [own] : []);
    if (!features.names.some((each) => taken.includes(each))) continue;
    const stays = (each: string): boolean =>
      !FeatureSet.of(table, [each]).names.some((implied) => taken.includes(implied));
    features = FeatureSet.of(table, features.names.filter(stays));
    added.delete(name);
    if (SEPARATE_PARTS.test(name)) features = features.with([...added.values()]);
    for (const [other, each] of added) if (!features.has(each)) added.delete(other);
  }
  return features;
}

/**
 * Settles the features of a file's functions. In the IR a function can only add to its target, so
 * the module's target lacks all that any function removes, and the others add it again.
 */
export class Processors {
  readonly target: Target;
  /** What the user has added by name. As in llc, no function takes it away. */
  private readonly insisted: readonly string[];
  private readonly added: Subject;

  /** `own` is the file's default target, and `lists` are all its `target-features`. */
  constructor(
    private readonly wanted: Target,
    own: Target | undefined,
    lists: Iterable<string>,
  ) {
    const { triple, cpu, abi, features } = wanted;
    const usual = [...features.table.cpus[cpu], ...resolveTarget({ triple }).features.names];
    const unnamed = FeatureSet.of(features.table, [...usual, ...(own?.features.names ?? [])]);
    this.insisted = features.names.filter((name) => !unnamed.has(name));
    this.added = addedFeatures(wanted);
    let shared = features.names;
    for (const list of lists) {
      const allowed = this.allowedBy(changesIn(list, wanted));
      if (attempt(() => checkAbiFeatures(allowed, abi)) instanceof TargetError) continue;
      shared = shared.filter((name) => allowed.has(name));
    }
    const isLess = shared.length < features.names.length;
    this.target = isLess ? { ...wanted, features: FeatureSet.of(features.table, shared) } : wanted;
  }

  /** A CPU that Swage does not know can only have more than the features that are listed. */
  of(cpu: string | undefined, list: string, judge: Judge, offset: number): Processor {
    const { target } = this;
    const { table } = target.features;
    const changes = changesIn(list, target);
    for (const change of changes) this.check(change, judge, offset);
    const allowed = this.allowedBy(changes);
    const objection = attempt(() => checkAbiFeatures(allowed, target.abi));
    if (objection instanceof TargetError)
      fail('unsupported-feature', `by this function's target-features, ${objection.message}`);
    const lacking = target.features.names.find((name) => !allowed.has(name));
    if (lacking) {
      fail('unsupported-feature', `this function rules out ${lacking}; remove it from the target`);
    }

    // llc goes by the function's own attributes, whatever its command line says.
    const isKnown = cpu !== undefined && Object.hasOwn(table.cpus, cpu);
    const start = isKnown ? FeatureSet.of(table, table.cpus[cpu]) : this.wanted.features;
    const stated = applyChanges(start, changes);
    const added = stated.with(allowed.names).names.filter((name) => !target.features.has(name));
    const { fusedMultiplyAdd, wideVectors, vectorFeature, fusesOnlyScalars } =
      descriptorOf(target).llvm;
    const fuses = fusedMultiplyAdd === 'always' || fusedMultiplyAdd.some((f) => stated.has(f));
    return {
      added: added.length > 0 ? [added.join('+')] : undefined,
      forcesAtomics: changes.includes('+forced-atomics') && !allowed.has('a'),
      isa: instructionSetIn(changes, target),
      fusesScalars: fuses,
      fusesVectors: fuses && !fusesOnlyScalars,
      vectorBits: Object.entries(wideVectors).find(([name]) => stated.has(name))?.[1] ?? 128,
      passesLanes: vectorFeature !== undefined && !stated.has(vectorFeature),
    };
  }

  private allowedBy(changes: readonly string[]): FeatureSet {
    return applyChanges(this.wanted.features, changes).with(this.insisted);
  }

  private check(change: string, judge: Judge, offset: number): void {
    const { features, triple } = this.target;
    const name = change.slice(1);
    if (change[0] === '-') {
      judge.check(REMOVED_FEATURES, name, undefined, offset);
      const objection = attempt(() => checkRemovable(features.table, name, triple));
      if (objection instanceof TargetError) fail('unsupported-feature', objection.message);
    } else if (change[0] !== '+') {
      fail('unsupported-feature', `the feature '${change}' has no sign; start it with + or -`);
    } else if (!findFeature(features.table, name)) {
      judge.check(this.added, name, undefined, offset);
    }
  }
}

function instructionSetIn(changes: readonly string[], target: Target): InstructionSet | undefined {
  const mode = changes.findLast((change) => change.slice(1) === 'thumb-mode');
  const stated = changes.includes('+noarm') ? 't32' : mode && (mode[0] === '+' ? 't32' : 'a32');
  return stated && hasInstructionSets(target) && stated !== defaultIsa(target) ? stated : undefined;
}
