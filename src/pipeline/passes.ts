import { lowerCalls } from '../codegen/calls/lower-calls.js';
import { Frame, prepareDynamicStack } from '../codegen/frame.js';
import { legalise } from '../codegen/legalise/legaliser.js';
import { MachineFunction } from '../codegen/machine-function.js';
import { combineLoads } from '../codegen/prepare/combine-loads.js';
import { improveExitTests } from '../codegen/prepare/exit-tests.js';
import { splitFarOffsets } from '../codegen/prepare/far-offsets.js';
import { formInterleavedAccesses } from '../codegen/prepare/interleaved-accesses.js';
import { shrinkWrap } from '../codegen/prepare/shrink-wrap.js';
import { formSiblingCalls } from '../codegen/prepare/sibling-calls.js';
import { sink } from '../codegen/prepare/sink.js';
import { splitBranches } from '../codegen/prepare/split-branches.js';
import { reduceStrength } from '../codegen/prepare/strength-reduction.js';
import { printMachineCode, printMachineFunction } from '../codegen/print.js';
import { allocateRegisters } from '../codegen/regalloc/allocate.js';
import { checkAllocation } from '../codegen/regalloc/checker.js';
import { lowerSwitches } from '../codegen/switches.js';
import { lowerThreadLocals } from '../codegen/thread-locals.js';
import { dependsOnWidth } from '../codegen/variants/widths.js';
import { nopsOf } from '../object/patchable.js';
import { insists } from '../opt/calls/policy.js';
import { convertIfs } from '../opt/control/convert-ifs.js';
import { applyKnownConditions } from '../opt/control/known-conditions.js';
import { cutAfterNoReturn } from '../opt/control/no-return.js';
import { simplifyControlFlow } from '../opt/control/simplify-control-flow.js';
import { threadJumps } from '../opt/control/thread-jumps.js';
import { hoistInvariants } from '../opt/loops/hoist-invariants.js';
import { rotateLoops } from '../opt/loops/rotate-loops.js';
import { unmaskLoops } from '../opt/loops/unmask-loops.js';
import { unrollLoops } from '../opt/loops/unroll.js';
import { widenCounters } from '../opt/loops/widen-counters.js';
import { promoteSlots } from '../opt/memory/promote-slots.js';
import { removeRedundantLoads } from '../opt/memory/redundant-loads.js';
import { answerConstantTests } from '../opt/rewrite/constant-tests.js';
import { removeDeadCode } from '../opt/rewrite/dead-code.js';
import { propagateConstants } from '../opt/rewrite/propagate-constants.js';
import { numberValues } from '../opt/rewrite/value-numbering.js';
import type { BOUNDS } from '../support/bounds.js';
import { inStage } from '../support/diagnostics.js';
import { descriptorOf } from '../targets/index.js';
import { type Pass, passesIn, type Step } from './runner.js';
import type { Analysis, Unit } from './unit.js';

/** The whole way from a function's verified IR to its bytes. Each pass's file says what it does. */

const SAME_EDGES: readonly Analysis[] = ['flow', 'loops'];
const NEW_EDGES: readonly Analysis[] = [];

function pass(name: string, keeps: readonly Analysis[], run: Pass['run']): Pass {
  return { kind: 'pass', name, keeps, run, isRequired: false, print: undefined };
}

function required({ name, keeps, run }: Pass, print?: Pass['print']): Pass {
  return { kind: 'pass', name, keeps, run, isRequired: true, print };
}

function when(condition: (unit: Unit) => boolean, ...steps: Step[]): Step {
  return { kind: 'when', when: condition, steps };
}

function repeated(repeat: Pass, followedBy: readonly Step[], rounds?: keyof typeof BOUNDS): Step {
  return { kind: 'repeat', repeat, followedBy, rounds };
}

/** Where the pass changes something, `TIDY` follows. */
function tidied(repeat: Pass, rounds?: 'passRounds'): Step {
  return repeated(repeat, TIDY, rounds);
}

const optimises = ({ level }: Unit): boolean => level !== 'none';
const forSpeed = ({ level }: Unit): boolean => level === 'speed';

/** A second return would find in registers, not in memory, what was stored after the first. */
const mayPromote = ({ isPlain, body }: Unit): boolean =>
  isPlain && !body.calls.some(({ callee }) => callee?.attributes.returnsTwice);

const mayInline = ({ isPlain, body, shared }: Unit): boolean =>
  isPlain || shared.options.onRemark !== undefined || body.calls.some(insists);

// biome-ignore format: one pass to a row
const [NUMBER_VALUES, DEAD_CODE, PROMOTE_SLOTS, REDUNDANT_LOADS] = [
  pass('number-values', SAME_EDGES, (u) => numberValues(u.body, u.flow, { canonicalise: true })),
  pass('dead-code', SAME_EDGES, (u) => removeDeadCode(u.body, u.flow)),
  pass('promote-slots', SAME_EDGES, (u) => promoteSlots(u.flow)),
  pass('redundant-loads', SAME_EDGES, (u) => removeRedundantLoads(u.flow)),
];

/** All that code needs which has been optimised before. */
const TIDY: readonly Step[] = [
  NUMBER_VALUES,
  pass('simplify-control-flow', NEW_EDGES, (u) => simplifyControlFlow(u.body, u.flow)),
  DEAD_CODE,
];

/** Shows the inliner a function's true size and its calls' literal arguments. */
// biome-ignore format: one pass to a row
export const SIMPLIFY: readonly Step[] = [
  when(optimises,
    when((u) => u.isPlain, pass('no-return', NEW_EDGES, (u) => cutAfterNoReturn(u.body))),
    when(mayPromote, PROMOTE_SLOTS),
    ...TIDY,
    // A slot whose address was in another has only now lost that use.
    when(mayPromote, tidied(PROMOTE_SLOTS, 'passRounds'), tidied(REDUNDANT_LOADS))),
];

/** These run on a function's callees first, and what they leave is what callers inline. */
// biome-ignore format: one pass to a row
export const OPTIMISE: readonly Step[] = [
  ...SIMPLIFY,
  when(mayInline, repeated(pass('inline', NEW_EDGES, inline), SIMPLIFY, 'inliningRounds')),
  when((u) => optimises(u) && mayPromote(u) && u.flow.order.length > 1,
    tidied(pass('propagate-constants', SAME_EDGES, (u) => propagateConstants(u.flow))),
    tidied(pass('thread-jumps', NEW_EDGES, (u) => threadJumps(u.flow, !forSpeed(u))), 'passRounds'),
    tidied(pass('convert-ifs', NEW_EDGES, (u) => convertIfs(u.flow, u.machine.costs)),
      'passRounds'),
    when(forSpeed,
      tidied(pass('rotate-loops', NEW_EDGES, (u) => rotateLoops(u.flow))),
      tidied(pass('unroll-loops', NEW_EDGES, (u) => unrollLoops(u.flow, u.machine.costs)),
        'passRounds')),
    tidied(pass('known-conditions', SAME_EDGES, (u) => applyKnownConditions(u.flow))),
    tidied(PROMOTE_SLOTS),
    tidied(pass('widen-counters', SAME_EDGES, (u) => widenCounters(u.flow))),
    tidied(pass('hoist-invariants', NEW_EDGES, (u) => hoistInvariants(u.flow))),
    tidied(REDUNDANT_LOADS)),
];

/** For a function that is to be emitted. What these leave is what `--emit ir` shows. */
// biome-ignore format: one pass to a row
export const FINISH: readonly Step[] = [
  // At any level, since what an answer rules out may call a function that does not exist.
  repeated(required(pass('constant-tests', SAME_EDGES, (u) => answerConstantTests(u.body))),
    [...TIDY, ...TIDY]),
];

// biome-ignore format: one pass to a row
export const LOWER: readonly Step[] = [
  when(forSpeed,
    tidied(pass('unmask-loops', NEW_EDGES, (u) => unmaskLoops(u.body, u.machine.costs)))),
  required(pass('feature-tests', NEW_EDGES,
    (u) => u.shared.featureTests.lower(u.body, u.machine.probe))),
  when(optimises,
    pass('split-branches', NEW_EDGES, (u) => splitBranches(u.body)),
    pass('combine-loads', SAME_EDGES, (u) => combineLoads(u.body, u.machine.legality))),
  required(pass('lower-switches', NEW_EDGES, (u) => lowerSwitches(u.body, u.machine.costs))),
  required(pass('lower-calls', NEW_EDGES, placeCalls)),
  when((u) => u.shared.hasThreads, required(pass('thread-locals', SAME_EDGES, lookUpThreadLocals))),
  required(pass('dynamic-stack', SAME_EDGES, prepareStack)),
  when((u) => optimises(u) && u.machine.interleaves === true,
    pass('interleave', SAME_EDGES, (u) => expand(u, () => formInterleavedAccesses(u.body)))),
  required(pass('legalise', NEW_EDGES,
    (u) => expand(u, () => legalise(u.body, u.machine.legality, u.plan, u.machine.costs)))),
  when(optimises,
    pass('sibling-calls', NEW_EDGES, (u) => formSiblingCalls(u.body, u.plan)),
    when(forSpeed, pass('reduce-strength', SAME_EDGES, stepPointers)),
    // Canonical forms may not be legal ones.
    when((u) => u.isUntidy,
      pass('number-legal-values', SAME_EDGES, (u) => numberValues(u.body, u.flow)), DEAD_CODE),
    pass('exit-tests', SAME_EDGES, (u) => improveExitTests(u.loops)),
    pass('far-offsets', SAME_EDGES, (u) => splitFarOffsets(u.body, u.machine.offsetReach)),
    pass('sink', SAME_EDGES, (u) => sink(u.loops)),
    when(forSpeed, pass('shrink-wrap', NEW_EDGES, delayPrologue))),
  required(pass('select', SAME_EDGES, select), (u) => printMachineFunction(u.selected)),
  required(pass('allocate-registers', SAME_EDGES, allocate),
    (u) => printMachineFunction(u.selected, u.allocation)),
  required(pass('emit', SAME_EDGES, emit), (u) => printMachineCode(u.code)),
];

export const PASSES: readonly Pass[] = passesIn([...OPTIMISE, ...FINISH, ...LOWER]);

// The passes that leave something in the unit

function inline(unit: Unit): boolean {
  const hasInlined = unit.inliner.run(unit.flow);
  unit.isPlain ||= hasInlined;
  return hasInlined;
}

function placeCalls(unit: Unit): void {
  unit.plan = lowerCalls(unit.body, unit.shared.calls);
}

function lookUpThreadLocals({ body, plan, machine, shared }: Unit): void {
  lowerThreadLocals(body, plan, machine.threadLocals, shared.options.forExecutable);
}

function prepareStack(unit: Unit): void {
  const { body, machine } = unit;
  unit.hasScalableValues = machine.legality.nativeBits === 'scalable' && dependsOnWidth(body);
  unit.movesStack = prepareDynamicStack(body, machine.stackAlign, unit.hasScalableValues);
}

/** What a pass adds may be there twice, or be a half that nothing uses. */
function expand(unit: Unit, run: () => void): void {
  const count = unit.body.valueCount;
  run();
  unit.isUntidy ||= unit.body.valueCount > count;
}

function stepPointers(unit: Unit): void {
  if (reduceStrength(unit.loops, unit.machine)) unit.isUntidy = true;
}

function delayPrologue(unit: Unit): boolean {
  unit.wrapping = shrinkWrap(unit.loops);
  return unit.wrapping !== undefined;
}

function select(unit: Unit): void {
  const { body, plan, machine, wrapping, movesStack, hasScalableValues } = unit;
  const { debug, check = false } = unit.shared.options;
  const scratch = body.module.context.scratch();
  const frame = new Frame(body, plan, machine.stackAlign, movesStack, wrapping, hasScalableValues);
  const fn = new MachineFunction(unit.loops, plan, frame, machine.registers, scratch, unit.level);
  if (debug) fn.places = scratch.list();
  unit.selected = fn;
  machine.createSelector(fn).run(check);
}

function allocate(unit: Unit): void {
  const { selected, body, shared } = unit;
  unit.allocation = allocateRegisters(selected);
  if (!shared.options.check) return;
  inStage('checking the allocation', body.item.name, () =>
    checkAllocation(selected, unit.allocation),
  );
}

function emit(unit: Unit): void {
  const { module, item } = unit.body;
  const architecture = descriptorOf(module.target).objects;
  unit.selected.entryNops = nopsOf({ module, architecture }, item, 'entry');
  unit.code = unit.machine.createEmitter(unit.selected, unit.allocation).run();
}
