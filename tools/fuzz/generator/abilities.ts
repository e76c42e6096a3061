import type { Architecture } from '../../../isa/features.js';
import { resolveTarget, type Target } from '../../../isa/target.js';
import type { FunctionItem } from '../../../src/ir/items.js';
import { parse } from '../../../src/ir/text/parser.js';
import { verify } from '../../../src/ir/verifier.js';
import { settle } from '../../../src/pipeline/compile.js';
import { chooseEngine } from '../../../src/run/choose-engine.js';
import { SwageError } from '../../../src/support/diagnostics.js';
import type { Configuration } from '../../configurations.js';

/** What a function may ask for in one configuration, and still run on its engine. */
export interface Abilities {
  readonly target: Target;
  readonly features: readonly string[];
  /** Those that leave native-width vectors as wide as they are. */
  readonly steadyFeatures: readonly string[];
  readonly conventions: readonly string[];
  readonly instructionSets: readonly string[];
  readonly isElf: boolean;
  /** Some function may take the subnormals in f32 lanes for zeros. */
  readonly mayFlush: boolean;
}

// biome-ignore format: one row to an architecture
const FEATURES: Readonly<Record<Architecture, readonly string[]>> = {
  x86_64: [
    'ssse3', 'sse4.1', 'sse4.2+popcnt', 'bmi1+bmi2+lzcnt+movbe', 'avx', 'fma', 'avx2', 'avx2+fma',
    'avx512f', 'avx512bw', 'avx512vl', 'avx512dq', 'avx512bw+avx512dq+avx512vl+avx512cd',
  ],
  aarch64: ['lse', 'dotprod', 'lse+dotprod', 'paca+bti', 'sve', 'sve2'],
  arm: ['vfp3', 'vfp4', 'd32', 'neon', 'neon+vfp4', 'neon+exact-subnormals', 'hwdiv+hwdiv-arm'],
  riscv: ['m', 'a', 'c', 'm+c', 'f', 'd', 'zba', 'zbb', 'zbs', 'zba+zbb+zbs', 'v'],
};

const CONVENTIONS: Readonly<Record<Architecture, readonly string[]>> = {
  x86_64: ['sysv64', 'win64'],
  aarch64: ['aapcs64', 'darwinpcs'],
  arm: ['aapcs', 'aapcs-vfp'],
  riscv: ['lp64', 'lp64f', 'lp64d', 'ilp32', 'ilp32f', 'ilp32d'],
};

/** It holds the operations for which an engine may turn a feature down. */
const PROBE = `{
entry:
  %least = fminnum f32 1, 2
  %old = atomic_rmw smin relaxed i32 null, 1
  ret
}`;

/** The type of `i8xN` in a function with that attribute, or nothing if it is refused. */
function probe(configuration: Configuration, target: Target, attribute: string): unknown {
  try {
    const module = parse(`export func @f(%v: i8xN) ${attribute} ${PROBE}`, target);
    verify(module);
    chooseEngine([module], { engine: configuration.engine });
    return (settle(module).items[0] as FunctionItem).signature.params[0].type;
  } catch (error) {
    if (error instanceof SwageError) return undefined;
    throw error;
  }
}

const known = new Map<Configuration, Abilities>();

export function abilitiesOf(configuration: Configuration): Abilities {
  const abilities = known.get(configuration) ?? findAbilities(configuration);
  known.set(configuration, abilities);
  return abilities;
}

function findAbilities(configuration: Configuration): Abilities {
  const target = resolveTarget(configuration);
  const { architecture } = target;
  const widthWith = (attribute: string): unknown => probe(configuration, target, attribute);
  const accepted = (name: string, choices: readonly string[]): string[] =>
    choices.filter((choice) => widthWith(`${name}(${choice})`) !== undefined);
  const features = accepted('features', FEATURES[architecture]);
  return {
    target,
    features,
    steadyFeatures: features.filter((entry) => widthWith(`features(${entry})`) === widthWith('')),
    conventions: accepted('convention', CONVENTIONS[architecture]),
    instructionSets: accepted('isa', ['a32', 't32']),
    isElf: target.system === 'linux' || target.system === 'none',
    mayFlush: features.includes('neon') && !target.features.has('exact-subnormals'),
  };
}
