/** Attributes, as far as they agree with each other and leave the results as they are. */
import { type Callee, Effects, type Unit } from './unit.js';

export interface Speciality {
  readonly words: readonly string[];
  readonly features: string;
  readonly isWidened: boolean;
}

/** Gives a function more features than the target has. */
export function specialise(unit: Unit, isVariadic: boolean): Speciality {
  const { abilities, random, targetRandom } = unit;
  const outer = random.oneIn(4) && unit.callees.find(({ isSpecial }) => isSpecial);
  if (outer) return { ...outer, words: [`within(${outer.name})`] };
  const isWidened = random.oneIn(2);
  const choices = isWidened ? abilities.features : abilities.steadyFeatures;
  const entry = (): string => `${abilities.target.architecture}:${targetRandom.pick(choices)}`;
  if (isWidened && !isVariadic && random.oneIn(3)) {
    return { words: [`versions(${entry()}, ${entry()})`], features: '', isWidened };
  }
  const [name, features] = [random.oneIn(3) ? 'force_features' : 'features', entry()];
  return { words: [`${name}(${features})`], features, isWidened };
}

function present(words: readonly (string | false)[]): string[] {
  return words.filter((word) => word !== false);
}

/** Those that any definition may have, after `export` if it is exported. */
export function itemAttributes(
  unit: Unit,
  name: string,
  isExported: boolean,
  section: string,
): string[] {
  const { random, abilities } = unit;
  // biome-ignore format: a list
  const reach = [
    'visibility(hidden)', 'visibility(protected)', 'linkage(weak)', 'linkage(linkonce)',
    `linkage(linkonce) comdat("${name.slice(1)}")`, 'dso_local', 'dllexport', 'replaceable',
  ];
  return present([
    isExported && 'export',
    isExported && random.oneIn(2) && random.pick(reach),
    random.oneIn(16) && `symbol("${name.slice(1)}$renamed")`,
    random.oneIn(12) && abilities.isElf && `section("${section}.other")`,
    !isExported && random.oneIn(12) && `used(${random.pick(['compiler', 'linker'])})`,
  ]);
}

const ADVICE = ['hint', 'always', 'never', 'never', 'never', 'must', 'trampoline', 'rarely'];

export function functionAttributes(unit: Unit, callee: Callee): string[] {
  const { random, targetRandom, abilities } = unit;
  const { effects, isC, isSpecial } = callee;
  const promises = effects !== Effects.Writes && !random.oneIn(4);
  const promise = promises && (effects === Effects.None ? 'const' : 'pure');
  const isPlain = !callee.extras && !callee.isRecursive && !isSpecial;
  // A function cannot be inlined if one that it may call returns twice.
  const canInline = !unit.callees.some(({ attributes }) => attributes.includes('returns_twice'));
  if (isPlain && !isC && random.oneIn(12) && canInline)
    return present(['inline(required)', promise]);
  const level = random.oneIn(5) && random.pick(['none', 'size', 'speed']);
  const inherits = callee.attributes.some((word) => word.startsWith('within'));
  const advises = !random.oneIn(3) && level !== 'none' && !inherits;
  const { instructionSets } = abilities;
  return present([
    ...itemAttributes(unit, callee.name, isC && random.oneIn(2), '.text'),
    promise,
    advises && `inline(${random.pick(ADVICE)})`,
    // It may, though it never does.
    !advises && !promises && isPlain && !isC && random.oneIn(6) && 'returns_twice',
    level !== false && `optimize(${level})`,
    random.oneIn(10) && 'cold',
    random.oneIn(10) && 'no_implicit_float',
    random.oneIn(10) && 'no_tail_calls',
    random.oneIn(12) && `align(${random.pick([4, 64])})`,
    random.oneIn(12) && `patchable(${random.below(4)}, ${1 + random.below(5)})`,
    random.oneIn(2) && instructionSets.length > 0 && `isa(${targetRandom.pick(instructionSets)})`,
  ]);
}

/** The line that opens a definition, up to its body or its fields. */
export function heading(declarator: string, attributes: readonly string[]): string {
  const rest = attributes.filter((word) => word !== 'export');
  return [...(rest.length < attributes.length ? ['export'] : []), declarator, ...rest].join(' ');
}
