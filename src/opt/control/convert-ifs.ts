import { BOUNDS } from '../../bounds.js';
import type { Block, Body, Edge, Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Replaces a branch around a little arithmetic by `select`s, which cannot be mispredicted.
 *
 * Leaves: a new `ControlFlow` if it changed anything.
 */
export function convertIfs(flow: ControlFlow): ControlFlow {
  const { body } = flow;
  let changed = false;
  for (const block of flow.order) {
    const branch = body.last(block);
    if (body.op(branch) === Op.Branch && !isBiased(body, branch) && convert(flow, branch)) {
      changed = true;
    }
  }
  return changed ? new ControlFlow(body) : flow;
}

/** Each makes its users wait for the condition, which a predicted branch does not. */
const MAX_SELECTS = 2;
/** A branch that goes one way this much more often is predicted well. */
const BIAS = 50;

/** One cycle or so on every target, and defined for all operands. */
// biome-ignore format: a list
const CHEAP: ReadonlySet<Op> = new Set([
  Op.Add, Op.Sub, Op.Neg, Op.And, Op.Or, Op.Xor, Op.Not, Op.Shl, Op.Lshr, Op.Ashr, Op.Icmp,
  Op.Select, Op.Smin, Op.Smax, Op.Umin, Op.Umax, Op.Sext, Op.Zext, Op.Trunc, Op.Ptradd, Op.Addr,
]);

/** One way from a branch to where the two meet. */
interface Side {
  readonly work: readonly Value[];
  readonly edge: Edge;
}

function isBiased(body: Body, branch: Value): boolean {
  const [a, b] = [body.edgeWeights[body.edge(branch, 0)], body.edgeWeights[body.edge(branch, 1)]];
  return a > 0 && b > 0 && Math.max(a, b) >= BIAS * Math.min(a, b);
}

function fitsRegister(body: Body, value: Value): boolean {
  const type = body.module.integerFor(body.type(value));
  return type >= Type.Bool && type <= body.module.isize;
}

/** Goes through the edge's target, if that is a cheap block with no other way in. */
function sideOf(flow: ControlFlow, edge: Edge): Side {
  const { body } = flow;
  const block: Block = body.edgeTargets[edge];
  const jump = body.last(block);
  const direct = { work: [], edge };
  const isOwn = flow.incomingCount(block) === 1 && body.params[block].length === 0;
  if (!isOwn || body.op(jump) !== Op.Jump) return direct;
  const work: Value[] = [];
  for (let node = body.first(block); node !== jump; node = body.next(node)) {
    if (!CHEAP.has(body.op(node)) || !fitsRegister(body, node)) return direct;
    if (work.push(node) > BOUNDS.convertedInstructions) return direct;
  }
  return { work, edge: body.edge(jump, 0) };
}

function convert(flow: ControlFlow, branch: Value): boolean {
  const { body } = flow;
  const [yes, no] = [sideOf(flow, body.edge(branch, 0)), sideOf(flow, body.edge(branch, 1))];
  const join = body.edgeTargets[yes.edge];
  if (join !== body.edgeTargets[no.edge]) return false;
  const [ifTrue, ifFalse] = [body.edgeArgs[yes.edge], body.edgeArgs[no.edge]];
  const differing = ifTrue.filter((arg, index) => arg !== ifFalse[index]);
  const work = [...yes.work, ...no.work];
  const selects = differing.length + work.filter((node) => body.op(node) === Op.Select).length;
  if (work.length + differing.length > BOUNDS.convertedInstructions || selects > MAX_SELECTS)
    return false;
  if (!differing.every((arg) => fitsRegister(body, arg))) return false;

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
