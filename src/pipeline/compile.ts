import type { FeatureSet } from '../../isa/features.js';
import { findUsedItems, itemsNamedIn } from '../analysis/used-items.js';
import { ModuleCalls } from '../codegen/calls/lower-calls.js';
import { FeatureTests } from '../codegen/features/feature-tests.js';
import { hasThreadLocals } from '../codegen/thread-locals.js';
import { makeVariants } from '../codegen/variants/variants.js';
import type { Body, Value } from '../ir/body.js';
import { type Item, isDefined } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { GRANULE_BITS } from '../ir/types.js';
import { featuresNeededBy } from '../ir/verifier/features.js';
import { verify } from '../ir/verifier.js';
import { assemble } from '../object/assemble.js';
import type { MachineCode } from '../object/machine-code.js';
import type { ObjectCode } from '../object/object-code.js';
import { Inliner } from '../opt/calls/inliner.js';
import { withContext } from '../support/context.js';
import { inStage } from '../support/diagnostics.js';
import { descriptorOf, machineFor } from '../targets/index.js';
import { Optimiser } from './optimiser.js';
import type { CompileOptions } from './options.js';
import { LOWER, PASSES } from './passes.js';
import { passNamed, Runner } from './runner.js';
import { type Shared, Unit } from './unit.js';

export type { CompileOptions };

/** Compiles a module, and leaves it as it was. Throws a `SwageError` if it is not valid. */
export function compile(module: Module, options: CompileOptions = {}): ObjectCode {
  verify(module, options.onWarning);
  // A caller's `cpu` is meant for `resolveTarget`, and is not the internal option of that name.
  return generateCode(
    module,
    typeof options.cpu === 'string' ? { ...options, cpu: undefined } : options,
  );
}

/**
 * A verified module with its `versions` made and its widths settled, for `cpu` if that is known.
 */
export function settle(module: Module, cpu?: FeatureSet): Module {
  return makeVariants(module, {
    widthOf: (features, item) =>
      machineFor(module.target, features, item).legality.nativeBits ?? GRANULE_BITS,
    cpu,
  });
}

function sharedBy(module: Module, options: CompileOptions): Shared {
  return {
    options,
    featureTests: new FeatureTests(module, options.onWarning),
    calls: new ModuleCalls(module),
    hasThreads: !options.hasOneThread && hasThreadLocals(module),
  };
}

/** A verified module as an object. It is left as it was. */
export function generateCode(source: Module, options: CompileOptions = {}): ObjectCode {
  const runner = new Runner(PASSES, options);
  const module = settle(source, options.cpu).fork();
  const optimiser = new Optimiser(module, sharedBy(module, options), runner);
  const functions: MachineCode[] = [];
  const used = withContext((context) => {
    module.context = context;
    return findUsedItems(module, options.optimize === 'none', (item) => {
      context.scratch().reset();
      const unit = optimiser.finish(item, context.scratch());
      unit.isLowered = true;
      runner.run(LOWER, unit);
      functions.push(unit.code);
      return unit.code.relocations.map(({ target }) =>
        typeof target === 'string' ? module.itemWithSymbol(target) : target,
      );
    });
  });
  runner.reportTimes();
  functions.sort((a, b) => a.item.index - b.item.index);
  return inStage('laying out the object', undefined, () =>
    assemble(module, descriptorOf(module.target).objects, functions, used, options),
  );
}

/** Runs just these passes on each function, in place. Code that `isLowered` has fewer rules. */
export function runPasses(module: Module, names: readonly string[], isLowered = false): void {
  const options = { check: true };
  const [runner, shared] = [new Runner(PASSES, options), sharedBy(module, options)];
  const optimiser = new Optimiser(module, shared, runner);
  const passes = names.map((name) => passNamed(name, PASSES));
  for (const item of module.items) {
    if (item.kind !== 'function' || !item.body) continue;
    const machine = machineFor(module.target, module.featuresOf(item.signature), item);
    const unit = new Unit(item.body, optimiser.levelOf(item), machine, shared);
    unit.inliner = new Inliner(item.body, optimiser);
    unit.isLowered = isLowered;
    runner.run(passes, unit);
  }
}

/**
 * Runs the passes that come before lowering, in place, as `--emit ir` shows them. Returns the items
 * that remain.
 */
export function optimizeModule(module: Module, options: CompileOptions = {}): Item[] {
  const runner = new Runner(PASSES, options);
  const optimiser = new Optimiser(module, sharedBy(module, options), runner);
  const bodies: Body[] = [];
  const used = new Set(
    findUsedItems(module, options.optimize === 'none', (item) => {
      const { body } = optimiser.finish(item);
      bodies.push(body);
      return itemsNamedIn(body);
    }),
  );
  runner.reportTimes();
  for (const body of bodies) {
    // The passes keep what a `has_feature` guards safe, but not always in a shape that shows it.
    for (let node = 1 as Value; node < body.valueCount; node++) {
      if (featuresNeededBy(body, node)) body.markUnchecked(node);
    }
    body.item.body = body;
    // It has inherited what it needs, and the function around it may be gone.
    body.item.attributes.within = undefined;
  }
  return module.items.filter((item) => used.has(item) || !isDefined(item));
}
