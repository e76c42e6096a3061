import { fold } from '../../analysis/fold.js';
import { BOUNDS } from '../../bounds.js';
import { type Block, type Body, type Edge, NO_VALUE, type Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { isCheapToCopy } from '../control/duplicate.js';
import { Copier } from '../copier.js';

/**
 * Writes out each small loop of one block that makes a literal number of trips. Its indices become
 * literals, so that a local array that it walks can become values.
 *
 * Leaves: a new `ControlFlow` if it changed anything.
 */
export function unrollLoops(flow: ControlFlow): ControlFlow {
  const { body } = flow;
  let changed = false;
  for (const block of flow.order) {
    const isLoop = flow.incomingCount(block) === 2 && flow.predecessor(block, 1) === block;
    if (!isLoop || body.op(body.last(block)) !== Op.Branch) continue;
    // A loop just before this one may have been given a new way out.
    const before = body.last(flow.predecessor(block, 0));
    const entry = body.op(before) === Op.Jump ? body.edge(before, 0) : flow.incoming(block, 0);
    const back = flow.incoming(block, 1);
    const trips = countTrips(body, block, entry, back);
    if (trips === 0 || !isWorthUnrolling(body, block, back, trips)) continue;
    unroll(body, block, entry, back, trips);
    changed = true;
  }
  return changed ? new ControlFlow(body) : flow;
}

/** In instructions, before those on the counter have been folded. */
const [MAX_UNROLLED, MAX_COPIED] = [100, 1600];
/** In those that are left. */
const MAX_FOR_SLOT = 320;

function isWorthUnrolling(body: Body, block: Block, back: Edge, trips: number): boolean {
  if (!indexesSlot(body, block)) return isCheapToCopy(body, block, MAX_UNROLLED / trips);
  if (!isCheapToCopy(body, block, MAX_COPIED / trips)) return false;
  return trips * countUnfolded(body, block, back) <= MAX_FOR_SLOT;
}

/** The instructions of one trip that depend on more than the counter, and are no literal offset. */
function countUnfolded(body: Body, block: Block, back: Edge): number {
  const folded = new Set([body.params[block][counterPosition(body, block, back)]]);
  const folds = (value: Value): boolean => body.op(value) === Op.Const || folded.has(value);
  let count = 0;
  for (let node = body.first(block); node !== body.last(block); node = body.next(node)) {
    const isPure = !hasTrait(body.op(node), Trait.Reads | Trait.Effect);
    if (isPure && body.operands(node).every(folds)) folded.add(node);
    else if (body.op(node) !== Op.Ptradd || !folds(body.operand(node, 1))) count++;
  }
  return count;
}

function indexesSlot(body: Body, block: Block): boolean {
  for (let node = body.first(block); node; node = body.next(node)) {
    if (body.op(node) !== Op.Ptradd || body.op(body.operand(node, 1)) === Op.Const) continue;
    if (body.op(body.operand(node, 0)) === Op.StackSlot) return true;
  }
  return false;
}

/** Of the parameter whose next value the loop's comparison tests; -1 if there is none. */
function counterPosition(body: Body, block: Block, back: Edge): number {
  const test = body.operand(body.last(block), 0);
  return body.edgeArgs[back].indexOf(body.operand(test, 0));
}

/** Runs `counter = step(counter, literal)` until the test on it ends the loop. Zero if unknown. */
function countTrips(body: Body, block: Block, entry: Edge, back: Edge): number {
  const branch = body.last(block);
  const test = body.operand(branch, 0);
  if (body.op(test) !== Op.Icmp || body.op(body.operand(test, 1)) !== Op.Const) return 0;
  const next = body.operand(test, 0);
  const position = counterPosition(body, block, back);
  const counter = body.params[block][position];
  if (position < 0 || body.operandCount(next) !== 2 || body.hasEffect(next)) return 0;

  const goesOn = back === body.edge(branch, 0) ? 1 : 0;
  let count = body.edgeArgs[entry][position];
  for (let trips = 1; trips <= BOUNDS.unrolledTrips; trips++) {
    count = fold(body, next, (operand) => (operand === counter ? count : operand));
    const truth = count && fold(body, test, (operand) => (operand === next ? count : operand));
    if (truth === NO_VALUE) break;
    if (body.low(truth) !== goesOn) return trips;
  }
  return 0;
}

/** The block itself makes the last trip, since later blocks use its values. */
function unroll(body: Body, block: Block, entry: Edge, back: Edge, trips: number): void {
  const branch = body.last(block);
  const earlier = body.addBlock();
  let args = body.params[block].map((param) => body.addParam(earlier, body.type(param)));
  for (let trip = 1; trip < trips; trip++) {
    const copier = new Copier(body, body);
    for (const [index, param] of body.params[block].entries())
      copier.values.set(param, args[index]);
    for (let node = body.first(block); node !== branch; node = body.next(node)) {
      copier.copy(node, earlier);
    }
    args = body.edgeArgs[back].map((arg) => copier.value(arg));
  }
  body.addJump(earlier, block, args);
  body.edgeTargets[entry] = earlier;
  const exit = body.edge(branch, back === body.edge(branch, 0) ? 1 : 0);
  body.remove(branch);
  body.addJump(block, body.edgeTargets[exit], body.edgeArgs[exit]);
}
