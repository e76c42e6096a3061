import type { Block, Body, Edge, Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Settles the branches whose way is known, leads edges past empty blocks, and joins each block to
 * its only predecessor where that has no other successor.
 *
 * Needs: SSA form, best just after `numberValues`.
 * Leaves: the blocks that are cut off unreachable, holding anything; and a new `ControlFlow`.
 */

function sameEdge(body: Body, a: Edge, b: Edge): boolean {
  if (body.edgeTargets[a] !== body.edgeTargets[b]) return false;
  return body.edgeArgs[a].every((arg, position) => arg === body.edgeArgs[b][position]);
}

/** Which edge a branch or switch takes if its first operand is `literal`. */
export function edgeTakenFor(body: Body, terminator: Value, literal: Value): number {
  if (body.op(terminator) === Op.Branch) return body.low(literal) ? 0 : 1;
  return Math.max(body.operands(terminator).indexOf(literal, 1), 0);
}

/** Which edge a branch or switch is sure to take, or -1. */
function certainEdge(body: Body, terminator: Value): number {
  const selector = body.operand(terminator, 0);
  if (body.op(selector) === Op.Const) return edgeTakenFor(body, terminator, selector);
  for (let index = body.edgeCount(terminator) - 1; index > 0; index--) {
    if (!sameEdge(body, body.edge(terminator, 0), body.edge(terminator, index))) return -1;
  }
  return 0;
}

/** Gives `terminator` new edges, which are copies of those at `indices`. */
function keepEdges(body: Body, terminator: Value, indices: readonly number[]): void {
  const first = body.addEdges(indices.length);
  indices.forEach((index, position) => {
    const old = body.edge(terminator, index);
    const edge = (first + position) as Edge;
    body.setEdge(edge, body.edgeTargets[old], body.edgeArgs[old], body.edgeWeights[old]);
  });
  body.setAux(terminator, first);
}

function simplifyTerminator(body: Body, terminator: Value): boolean {
  const op = body.op(terminator);
  if (op !== Op.Branch && op !== Op.Switch) return false;
  const certain = certainEdge(body, terminator);
  if (certain >= 0) {
    keepEdges(body, terminator, [certain]);
    body.setOp(terminator, Op.Jump, Type.Void);
    body.setOperands(terminator, []);
    return true;
  }
  const condition = body.operand(terminator, 0);
  if (op !== Op.Branch || body.op(condition) !== Op.Not) return false;
  keepEdges(body, terminator, [1, 0]);
  body.setOperand(terminator, 0, body.operand(condition, 0));
  return true;
}

/** Leads `edge`, which leaves `terminator`, past its target if that holds only a jump. */
function forward(flow: ControlFlow, terminator: Value, edge: Edge): boolean {
  const { body } = flow;
  const empty = body.edgeTargets[edge];
  if (body.op(body.first(empty)) !== Op.Jump) return false;
  const onward = body.edge(body.first(empty), 0);
  const target = body.edgeTargets[onward];
  const params = body.params[empty];
  // The blocks that it dominates may use its parameters.
  if (target === empty || (params.length > 0 && flow.dominatesOthers(empty))) return false;
  // Arguments become moves, which the edges into the empty block would no longer share.
  const shared = body.op(terminator) !== Op.Jump && flow.incomingCount(empty) > 1;
  if (shared && body.edgeArgs[onward].length > 0) return false;

  const incoming = body.edgeArgs[edge];
  const args = body.edgeArgs[onward].map((arg) =>
    body.op(arg) === Op.Param && body.block(arg) === empty ? incoming[params.indexOf(arg)] : arg,
  );
  body.setEdge(edge, target, args, body.edgeWeights[edge]);
  return true;
}

/** Moves the instructions of `from` to the end of `block`, in place of the jump to it. */
function absorb(body: Body, block: Block, from: Block): void {
  body.remove(body.last(block));
  for (let node = body.first(from); node; node = body.first(from)) {
    body.remove(node);
    body.insert(node, block);
  }
}

function mergeBlocks(body: Body, flow: ControlFlow): boolean {
  let replacements: Int32Array | undefined;
  let merged = false;
  for (const block of flow.order) {
    // A block that has been absorbed has no last instruction.
    for (let jump = body.last(block); jump && body.op(jump) === Op.Jump; jump = body.last(block)) {
      const edge = body.edge(jump, 0);
      const next = body.edgeTargets[edge];
      if (flow.incomingCount(next) !== 1) break;
      for (const [position, param] of body.params[next].entries()) {
        const arg = body.edgeArgs[edge][position];
        replacements ??= body.module.context.replacements.reset(body.valueCount);
        replacements[param] = replacements[arg] || arg;
      }
      absorb(body, block, next);
      merged = true;
    }
    for (let node = body.first(block); node && replacements; node = body.next(node)) {
      body.substitute(node, replacements);
    }
  }
  return merged;
}

/** Returns the function's control flow as it is afterwards: `flow` itself if nothing changed. */
export function simplifyControlFlow(body: Body, flow: ControlFlow): ControlFlow {
  let changed = false;
  // Successors come first, so that an edge passes a whole chain of empty blocks in one step.
  for (let position = flow.order.length - 1; position >= 0; position--) {
    const terminator = body.last(flow.order[position]);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      if (forward(flow, terminator, body.edge(terminator, index))) changed = true;
    }
    if (simplifyTerminator(body, terminator)) changed = true;
  }
  const current = changed ? new ControlFlow(body) : flow;
  return mergeBlocks(body, current) ? new ControlFlow(body) : current;
}
