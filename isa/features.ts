import { closestName } from './suggest.js';

export type Architecture = 'x86_64' | 'aarch64' | 'arm' | 'riscv';

/** What one architecture's CPUs can differ in. Names are rustc's and LLVM's. */
export interface FeatureTable {
  readonly architecture: Architecture;
  /** Every known feature, with the features that it directly implies. */
  readonly implies: Readonly<Record<string, readonly string[]>>;
  /** LLVM's spelling of a feature, where it is not the one in `implies`. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** Aliases that a set also has if it has any of these features. */
  readonly anyOf?: Readonly<Record<string, readonly string[]>>;
  /** Features that choose among ways to compile, and so ask nothing of the CPU. */
  readonly switches?: readonly string[];
  /** Features that all code uses, named or not, and the reason why they cannot be removed. */
  readonly baseline?: readonly [features: readonly string[], reason: string];
  /** Features that no CPU has together. */
  readonly conflicts?: readonly (readonly [feature: string, other: string, reason: string])[];
  readonly cpus: Readonly<Record<string, readonly string[]>>;
}

/** A triple, CPU, feature or ABI that does not exist or cannot be combined with another. */
export class TargetError extends Error {
  override readonly name = 'TargetError';
}

export function unknownName(kind: string, name: string, known: Iterable<string>): TargetError {
  const closest = closestName(name, known);
  const fix = closest ? `did you mean '${closest}'?` : '`swage targets` lists them';
  return new TargetError(`unknown ${kind} '${name}'; ${fix}`);
}

export const words = (text: string): string[] => text.split(' ');

/** For each register that a program may keep for itself, the switch that stops its allocation. */
export function reservations(prefix: string, ...ranges: [first: number, last: number][]): string[] {
  return ranges.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, index) => `reserve-${prefix}${first + index}`),
  );
}

/** The table's own spelling of a feature, or undefined if it has no such feature. */
export function findFeature(table: FeatureTable, name: string): string | undefined {
  if (Object.hasOwn(table.implies, name)) return name;
  return table.aliases && Object.hasOwn(table.aliases, name) ? table.aliases[name] : undefined;
}

/** LLVM has these as features, though code with and without one cannot be linked together. */
const ABI_SWITCHES = ['soft-float', 'soft-float-abi', 'forced-atomics', 'atomics-32'];

function knownFeature(table: FeatureTable, name: string): string {
  if (typeof name !== 'string') throw new TargetError("a feature is a string, such as 'avx2'");
  const found = findFeature(table, name);
  if (found) return found;
  if (ABI_SWITCHES.includes(name)) {
    throw new TargetError(
      `${name} changes the ABI, so it cannot be switched; choose a triple or an ABI that says so`,
    );
  }
  throw unknownName(`${table.architecture} feature`, name, Object.keys(table.implies));
}

function aliasesOf({ aliases = {} }: FeatureTable, name: string): string[] {
  return Object.keys(aliases).filter((alias) => aliases[alias] === name);
}

const interned = new Map<string, FeatureSet>();

/** A set of features, closed under implication. Equal sets are the same object. */
export class FeatureSet {
  /** The names in every spelling. */
  private readonly members: ReadonlySet<string>;

  private constructor(
    /** @internal */
    readonly table: FeatureTable,
    readonly names: readonly string[],
  ) {
    const aliases = Object.entries(table.aliases ?? {}).filter(([, name]) => names.includes(name));
    const shared = Object.entries(table.anyOf ?? {}).filter(([, sources]) =>
      sources.some((name) => names.includes(name)),
    );
    this.members = new Set([...names, ...[...aliases, ...shared].map(([alias]) => alias)]);
  }

  /** @internal The named features and all that they imply. */
  static of(table: FeatureTable, names: Iterable<string>): FeatureSet {
    const closed = new Set(Array.from(names, (name) => knownFeature(table, name)));
    for (const name of closed) {
      for (const implied of table.implies[name]) closed.add(implied);
    }
    const sorted = [...closed].sort();
    const key = `${table.architecture}:${sorted.join()}`;
    const set = interned.get(key) ?? new FeatureSet(table, sorted);
    interned.set(key, set);
    return set;
  }

  has(name: string): boolean {
    return this.members.has(name);
  }

  hasAll(names: readonly string[]): boolean {
    if (!Array.isArray(names)) throw new TargetError("features come in an array, such as ['avx2']");
    return names === this.names || names.every((name) => this.members.has(name));
  }

  with(names: readonly string[]): FeatureSet {
    return this.hasAll(names) ? this : FeatureSet.of(this.table, [...this.names, ...names]);
  }

  /** Turns off `name` and every feature that implies it. */
  without(name: string): FeatureSet {
    const { table } = this;
    const removed = knownFeature(table, name);
    const spellings = [name, ...(table.aliases?.[name] ? [] : aliasesOf(table, removed))];
    const brings = (other: string): boolean =>
      [removed, ...spellings].some((each) => FeatureSet.of(table, [other]).has(each));
    return FeatureSet.of(
      table,
      this.names.filter((other) => !brings(other)),
    );
  }
}
