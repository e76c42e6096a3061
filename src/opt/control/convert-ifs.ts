import type { Costs } from '../../analysis/costs.js';
import { canSpeculate } from '../../analysis/speculation.js';
import type { Block, Body, Edge, Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { BOUNDS } from '../../support/bounds.js';

/**
 * Replaces a branch around a little arithmetic by `select`s, which cannot be mispredicted.
 *
 * Leaves: a new `ControlFlow` if it changed anything.
 */
export function convertIfs(flow: ControlFlow, costs: Costs): ControlFlow {
  const { body } = flow;
  let changed = false;
  for (const block of flow.order) {
    const branch = body.last(block);
    if (body.op(branch) !== Op.Branch || isBiased(body, branch, costs)) continue;
    if (convert(flow, branch, costs)) changed = true;
  }
  return changed ? new ControlFlow(body) : flow;
}

/** One way from a branch to where the two meet. */
interface Side {
  readonly work: readonly Value[];
  readonly edge: Edge;
}

function isBiased(body: Body, branch: Value, costs: Costs): boolean {
  const [a, b] = [body.edgeWeights[body.edge(branch, 0)], body.edgeWeights[body.edge(branch, 1)]];
  return a > 0 && b > 0 && Math.max(a, b) >= costs.predictableBias * Math.min(a, b);
}

/** Goes through the edge's target, if that is a cheap block with no other way in. */
function sideOf(flow: ControlFlow, edge: Edge, costs: Costs): Side {
  const { body } = flow;
  const block: Block = body.edgeTargets[edge];
  const jump = body.last(block);
  const direct = { work: [], edge };
  const isOwn = flow.incomingCount(block) === 1 && body.params[block].length === 0;
  if (!isOwn || body.op(jump) !== Op.Jump) return direct;
  const work: Value[] = [];
  for (let node = body.first(block); node !== jump; node = body.next(node)) {
    if (!costs.isCheap(body, node) || !canSpeculate(body, node)) return direct;
    if (work.push(node) > BOUNDS.convertedInstructions) return direct;
  }
  return { work, edge: body.edge(jump, 0) };
}

function convert(flow: ControlFlow, branch: Value, costs: Costs): boolean {
  const { body } = flow;
  const [yes, no] = [0, 1].map((index) => sideOf(flow, body.edge(branch, index), costs));
  const join = body.edgeTargets[yes.edge];
  if (join !== body.edgeTargets[no.edge]) return false;
  const [ifTrue, ifFalse] = [body.edgeArgs[yes.edge], body.edgeArgs[no.edge]];
  const differing = ifTrue.filter((arg, index) => arg !== ifFalse[index]);
  const work = [...yes.work, ...no.work];
  const selects = differing.length + work.filter((node) => body.op(node) === Op.Select).length;
  if (work.length + differing.length > BOUNDS.convertedInstructions) return false;
  if (selects > costs.selectsForBranch) return false;
  if (!differing.every((arg) => costs.hasSelect(body, arg))) return false;

  const block = body.block(branch);
  const condition = body.operand(branch, 0);
  for (const node of work) body.moveToEnd(node, block);
  const b = new InstructionBuilder(body);
  b.moveBefore(branch);
  const args = ifTrue.map((arg, index) =>
    arg === ifFalse[index] ? arg : b.select(condition, arg, ifFalse[index]),
  );
  body.remove(branch);
  body.addJump(block, join, args);
  return true;
}
