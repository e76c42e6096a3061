import type { FeatureSet } from '../../isa/features.js';
import type { Value } from '../ir/body.js';
import { isDefined } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { opName } from '../ir/operations.js';
import { fail } from '../support/diagnostics.js';
import { descriptorOf } from '../targets/index.js';
import type { Engine } from './engine.js';
import { NATIVE } from './engines/native.js';
import { QEMU } from './engines/qemu.js';
import { UNICORN } from './engines/unicorn.js';
import type { LoadOptions } from './program.js';

/** In order of preference. */
export const EMULATORS: readonly Engine[] = [UNICORN, QEMU];
const ENGINES: readonly Engine[] = [NATIVE, ...EMULATORS];

interface Needs extends LoadOptions {
  /** The code calls JavaScript. */
  readonly needsGate?: boolean;
}

/** Why `engine` would not run the module correctly, even if it were installed. */
export function objection(engine: Engine, module: Module, options: Needs): string | undefined {
  const { target } = module;
  const supported = engine.features(target);
  if (!supported) return `cannot run ${target.triple}`;
  if (options.countInstructions && engine !== UNICORN) return 'cannot count instructions';
  if (options.trace && engine !== UNICORN) return 'cannot trace';
  if (options.needsGate && !engine.hasGate) return 'cannot call JavaScript';
  if (options.vectorLength && engine === NATIVE) return 'cannot choose a vector length';
  for (const item of module.items) {
    if (item.kind !== 'function' || !isDefined(item)) continue;
    const lacking = lackingIn(supported, module.featuresOf(item.signature));
    if (lacking) return `does not run ${lacking}, which @${item.name} may use`;
  }
  const lacking = lackingIn(supported, target.features);
  if (lacking) return `does not run ${lacking}, which the target may use`;
  return misrunInstruction(engine, module);
}

/** The latest answer for each set, which a JIT asks for again with every module. */
const answers = new WeakMap<FeatureSet, readonly [supported: readonly string[], lacking: string]>();

function lackingIn(supported: readonly string[], features: FeatureSet): string {
  const known = answers.get(features);
  if (known?.[0] === supported) return known[1];
  const { guest } = descriptorOf(features.table);
  const lacking = features.names
    .filter((name) => !supported.includes(name) && guest.affectsCode(name))
    .join(', ');
  answers.set(features, [supported, lacking]);
  return lacking;
}

function misrunInstruction(engine: Engine, module: Module): string | undefined {
  const misruns = engine.misruns?.(module.target);
  for (const item of module.items) {
    const body = item.kind === 'function' && item.body;
    for (let node = 1 as Value; misruns && body && node < body.valueCount; node++) {
      if (!misruns(body, node)) continue;
      return `gives wrong results for the ${opName(body.op(node))} in @${item.name}`;
    }
  }
  return undefined;
}

function candidates({ engine }: LoadOptions, engines: readonly Engine[]): readonly Engine[] {
  const named = engines.filter(({ name }) => engine === undefined || name === engine);
  if (named.length > 0) return named;
  const names = engines.map(({ name }) => name).join(', ');
  return fail('unknown-engine', `there is no engine '${engine}'; use ${names} or interpreter`);
}

/** The interpreter runs any target, but it does none of what only Unicorn can. */
function lastResort(modules: readonly Module[], options: Needs): string {
  const unmet = [
    options.countInstructions && 'countInstructions',
    options.trace && 'trace',
    options.needsGate && 'callbacks',
    modules.length > 1 && 'linking',
  ].filter(Boolean);
  if (unmet.length === 0) return 'use the interpreter';
  return `build for fewer features, or do without ${unmet.join(' and ')}`;
}

/** The engine that `options` names, or else the first that is correct for the modules. */
export function chooseEngine(
  modules: readonly Module[],
  options: Needs,
  engines = ENGINES,
): Engine {
  const reasons: string[] = [];
  const packages: string[] = [];
  for (const engine of candidates(options, engines)) {
    const reason = modules.map((module) => objection(engine, module, options)).find(Boolean);
    const missing = reason ? undefined : engine.missingPackage(modules[0].target);
    if (!reason && !missing) return engine;
    reasons.push(`the ${engine.name} engine ${reason ?? 'is not installed'}`);
    if (missing) packages.push(missing);
  }
  const others = options.engine ? 'let Swage choose the engine' : lastResort(modules, options);
  const fix = packages.length > 0 ? `install the package ${packages.join(' or ')}` : others;
  return fail('no-engine', `${reasons.join(', and ')}; ${fix}`);
}
