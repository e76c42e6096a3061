import type { FeatureSet } from '../isa/features.js';
import { Loops } from './analysis/loops.js';
import { findUsedItems, itemsNamedIn } from './analysis/used-items.js';
import type { Machine } from './codegen/backend.js';
import { lowerCalls, ModuleCalls } from './codegen/calls/lower-calls.js';
import { FeatureTests } from './codegen/features/feature-tests.js';
import { Frame, prepareDynamicStack } from './codegen/frame.js';
import { legalise } from './codegen/legalise/legaliser.js';
import { MachineFunction } from './codegen/machine-function.js';
import { combineLoads } from './codegen/prepare/combine-loads.js';
import { improveExitTests } from './codegen/prepare/exit-tests.js';
import { splitFarOffsets } from './codegen/prepare/far-offsets.js';
import { formInterleavedAccesses } from './codegen/prepare/interleaved-accesses.js';
import { shrinkWrap } from './codegen/prepare/shrink-wrap.js';
import { formSiblingCalls } from './codegen/prepare/sibling-calls.js';
import { sink } from './codegen/prepare/sink.js';
import { splitBranches } from './codegen/prepare/split-branches.js';
import { reduceStrength } from './codegen/prepare/strength-reduction.js';
import { allocateRegisters } from './codegen/regalloc/allocate.js';
import { checkAllocation } from './codegen/regalloc/checker.js';
import { lowerSwitches } from './codegen/switches.js';
import { hasThreadLocals, lowerThreadLocals } from './codegen/thread-locals.js';
import { makeVariants } from './codegen/variants/variants.js';
import { dependsOnWidth } from './codegen/variants/widths.js';
import { fail, inStage, type Reporter, SwageError } from './diagnostics.js';
import type { Body, Value } from './ir/body.js';
import { ControlFlow } from './ir/control-flow.js';
import { type FunctionItem, type Item, isDefined, type OptimizeLevel } from './ir/items.js';
import type { Module } from './ir/module.js';
import { GRANULE_BITS } from './ir/types.js';
import { featuresNeededBy } from './ir/verifier/features.js';
import { verifyAfter } from './ir/verifier.js';
import { assemble } from './object/assemble.js';
import type { MachineCode } from './object/machine-code.js';
import type { ObjectCode } from './object/object-code.js';
import type { LayoutOptions } from './object/placement.js';
import type { TableOptions } from './object/tables.js';
import { unmaskLoops } from './opt/loops/unmask-loops.js';
import { Optimiser } from './opt/optimiser.js';
import { removeDeadCode } from './opt/rewrite/dead-code.js';
import { numberValues } from './opt/rewrite/value-numbering.js';
import { Scratch } from './support/scratch.js';
import { BACKENDS } from './targets/backends.js';

export interface CompileOptions extends LayoutOptions, TableOptions {
  /** `-O0`, `-Os` and `-O2`. The default is `speed`. */
  readonly optimize?: OptimizeLevel;
  /** Verifies the IR again after each pass, and checks each register allocation. */
  readonly check?: boolean;
  /** Takes each warning. Without it, they are dropped. */
  readonly onWarning?: Reporter;
  /** Takes a remark for each call: that it was inlined, or why not. */
  readonly onRemark?: Reporter;
  /** The object will be part of a program and not of a shared library: see `thread_local`. */
  readonly forExecutable?: boolean;
  /** @internal One thread will run the code, so a `thread_local` variable is like any other. */
  readonly hasOneThread?: boolean;
  /** @internal All the features of the CPU that will run the code, to choose among `versions`. */
  readonly cpu?: FeatureSet;
}

const scratch = new Scratch();

/** What the functions of one module share. */
interface Shared {
  readonly optimiser: Optimiser;
  readonly featureTests: FeatureTests;
  readonly calls: ModuleCalls;
  readonly hasThreads: boolean;
}

function machineFor({ target }: Module, features: FeatureSet, item: FunctionItem): Machine {
  const backend = BACKENDS[target.architecture];
  if (!backend) fail('unsupported-target', `there is no back end for ${target.triple}`);
  return backend(target, features, item);
}

/**
 * A verified module with its `versions` made and its widths settled, for `cpu` if that is known.
 */
export function settle(module: Module, cpu?: FeatureSet): Module {
  return makeVariants(module, {
    widthOf: (features, item) =>
      machineFor(module, features, item).legality.nativeBits ?? GRANULE_BITS,
    cpu,
  });
}

/** The whole way from one function's verified IR to its bytes, pass by pass. */
function compileFunction(item: FunctionItem, shared: Shared, options: CompileOptions): MachineCode {
  const { optimiser, featureTests, calls } = shared;
  const { module } = optimiser;
  const { check = false } = options;
  const optimize = optimiser.levelOf(item);
  const machine = machineFor(module, module.featuresOf(item.signature), item);
  const step = <Result>(name: string, run: () => Result): Result =>
    runPass(name, module, item, run);
  const [optimizes, forSize] = [optimize !== 'none', optimize === 'size'];
  scratch.reset();

  const body = step('inlining and optimising', () => optimiser.finish(item, scratch));
  /** A step that changes the IR. */
  const pass = <Result>(name: string, run: () => Result): Result => {
    const result = step(name, run);
    if (check) step(name, () => verifyAfter(name, body, true));
    return result;
  };
  if (optimize === 'speed') pass('unmasking loops', () => unmaskLoops(body));

  pass('feature tests', () => featureTests.lower(body, machine.probe));
  if (optimizes) pass('branch splitting', () => splitBranches(body));
  if (optimizes) pass('load combining', () => combineLoads(body, machine.legality));
  pass('switch lowering', () => lowerSwitches(body));
  const plan = pass('call lowering', () => lowerCalls(body, calls));
  if (shared.hasThreads) {
    pass('thread-local variables', () =>
      lowerThreadLocals(body, plan, machine.threadLocals, options.forExecutable),
    );
  }
  const isScalable = machine.legality.nativeBits === 'scalable' && dependsOnWidth(body);
  const isDynamic = prepareDynamicStack(body, machine.stackAlign, isScalable);
  const countBefore = body.valueCount;
  if (optimizes && machine.interleaves) pass('interleaving', () => formInterleavedAccesses(body));
  pass('legalising', () => legalise(body, machine.legality, plan));

  if (optimizes) pass('sibling calls', () => formSiblingCalls(body, plan));

  let loops = new Loops(new ControlFlow(body));
  if (optimizes) {
    const reduced = !forSize && pass('strength reduction', () => reduceStrength(loops, machine));
    if (reduced || body.valueCount > countBefore) pass('cleaning up', () => cleanUp(loops.flow));
    pass('exit tests', () => improveExitTests(loops, scratch));
    const { offsetReach } = machine;
    if (offsetReach) pass('far offsets', () => splitFarOffsets(body, offsetReach));
    pass('sinking', () => sink(loops, scratch));
  }
  const wrapping =
    optimize === 'speed' ? pass('shrink-wrapping', () => shrinkWrap(loops)) : undefined;
  if (wrapping) loops = new Loops(new ControlFlow(body));

  const frame = new Frame(body, plan, machine.stackAlign, isDynamic, wrapping, isScalable);
  const fn = new MachineFunction(loops, plan, frame, machine.registers, scratch, optimize);
  if (options.debug) fn.places = scratch.list();
  step('instruction selection', () => machine.createSelector(fn).run(check));
  const allocation = step('register allocation', () => allocateRegisters(fn));
  if (check) step('checking the allocation', () => checkAllocation(fn, allocation));
  return step('emission', () => machine.createEmitter(fn, allocation).run());
}

/** Merges what the legaliser has made twice, and removes the halves that nothing uses. */
function cleanUp(flow: ControlFlow): void {
  numberValues(flow.body, flow);
  removeDeadCode(flow.body, flow);
}

/** A fault in the input that a pass finds, and has no place for, is put at the function. */
function runPass<Result>(name: string, { sources }: Module, item: Item, run: () => Result): Result {
  try {
    return inStage(name, item.name, run);
  } catch (error) {
    if (!(error instanceof SwageError)) throw error;
    const position = sources.position(item.place);
    throw new SwageError(
      error.diagnostics.map((each) => (each.position ? each : { ...each, position })),
    );
  }
}

/** A verified module as an object, with `stubs` for some declarations. It is left as it was. */
export function generateCode(
  source: Module,
  options: CompileOptions = {},
  stubs: readonly MachineCode[] = [],
): ObjectCode {
  const module = settle(source, options.cpu).fork();
  const shared = {
    optimiser: new Optimiser(module, options),
    featureTests: new FeatureTests(module, options.onWarning),
    calls: new ModuleCalls(module),
    hasThreads: !options.hasOneThread && hasThreadLocals(module),
  };
  const functions: MachineCode[] = [];
  const used = findUsedItems(module, options.optimize === 'none', (item) => {
    const code = compileFunction(item, shared, options);
    functions.push(code);
    return code.relocations.map(({ target }) =>
      typeof target === 'string' ? module.itemWithSymbol(target) : target,
    );
  });
  functions.sort((a, b) => a.item.index - b.item.index);
  return inStage('laying out the object', undefined, () =>
    assemble(module, [...functions, ...stubs], used, options),
  );
}

/**
 * Runs the passes that know nothing of the target, in place, as `--emit ir` shows them. Returns the
 * items that remain.
 */
export function optimizeModule(module: Module, options: CompileOptions = {}): Item[] {
  const optimiser = new Optimiser(module, options);
  const bodies: Body[] = [];
  const used = new Set(
    findUsedItems(module, options.optimize === 'none', (item) => {
      const body = optimiser.finish(item);
      bodies.push(body);
      return itemsNamedIn(body);
    }),
  );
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
