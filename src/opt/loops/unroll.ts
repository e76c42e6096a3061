import type { Costs } from '../../analysis/costs.js';
import { CountedLoop, type Counter } from '../../analysis/counters.js';
import type { Block, Body, Edge, Value } from '../../ir/body.js';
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
export function unrollLoops(flow: ControlFlow, costs: Costs): ControlFlow {
  const { body } = flow;
  let changed = false;
  for (const block of flow.order) {
    const isLoop = flow.incomingCount(block) === 2 && flow.predecessor(block, 1) === block;
    if (!isLoop || body.op(body.last(block)) !== Op.Branch) continue;
    // A loop just before this one may have been given a new way out.
    const before = body.last(flow.predecessor(block, 0));
    const entry = body.op(before) === Op.Jump ? body.edge(before, 0) : flow.incoming(block, 0);
    const back = flow.incoming(block, 1);
    const loop = new CountedLoop(flow, block, entry, back);
    const trips = loop.countTrips();
    if (trips === 0 || !isWorthUnrolling(loop, trips, costs)) continue;
    unroll(body, block, entry, back, trips);
    changed = true;
  }
  return changed ? new ControlFlow(body) : flow;
}

/** For a loop over a slot: in instructions, before those on the counter have been folded. */
const MAX_COPIED = 1600;
/** In those that are left. */
const MAX_FOR_SLOT = 320;

function isWorthUnrolling(loop: CountedLoop, trips: number, costs: Costs): boolean {
  const [{ body }, block] = [loop.flow, loop.header];
  if (!indexesSlot(body, block)) return isCheapToCopy(body, block, costs.unrolledSize / trips);
  if (!isCheapToCopy(body, block, MAX_COPIED / trips)) return false;
  return trips * countUnfolded(body, block, loop.testedCounter() as Counter) <= MAX_FOR_SLOT;
}

/** The instructions of one trip that depend on more than the counter, and are no literal offset. */
function countUnfolded(body: Body, block: Block, { param }: Counter): number {
  const folded = new Set([param]);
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

/** The block itself makes the last trip, since later blocks use its values. */
function unroll(body: Body, block: Block, entry: Edge, back: Edge, trips: number): void {
  const branch = body.last(block);
  const earlier = body.addBlock();
  let args = body.params[block].map((param) => body.addParam(earlier, body.type(param)));
  for (let trip = 1; trip < trips; trip++) {
    args = new Copier(body, body).copyTrip(back, args, earlier);
  }
  body.addJump(earlier, block, args);
  body.edgeTargets[entry] = earlier;
  const exit = body.edge(branch, back === body.edge(branch, 0) ? 1 : 0);
  body.remove(branch);
  body.addJump(block, body.edgeTargets[exit], body.edgeArgs[exit]);
}
