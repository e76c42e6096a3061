import type { Block, Body, Edge, Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { BOUNDS } from '../../support/bounds.js';
import { duplicateTargets, isCheapToCopy } from './duplicate.js';

/**
 * Where an edge passes a literal that decides the branch at the end of its target, gives the edge a
 * copy of that block. Front ends leave such flags after `&&` and clean-ups, as inlined returns do.
 *
 * Leaves: the copies' branches for `numberValues` and `simplifyControlFlow` to settle, and a new
 * `ControlFlow` if it changed anything.
 */
export function threadJumps(flow: ControlFlow, forSize: boolean): ControlFlow {
  const { body } = flow;
  const edges: Edge[] = [];
  for (const block of flow.order) {
    const count = flow.incomingCount(block);
    const position = count > 1 ? decidingParam(body, block) : -1;
    if (position < 0 || !isCheapToCopy(body, block, forSize ? 1 : BOUNDS.threadedInstructions))
      continue;
    // A copy of a loop's header would give the loop a second way in.
    if (flow.isReentered(block)) continue;
    for (let index = 0; index < count; index++) {
      const edge = flow.incoming(block, index);
      if (body.op(body.edgeArgs[edge][position]) === Op.Const) edges.push(edge);
    }
  }
  return edges.length > 0 ? duplicateTargets(flow, edges) : flow;
}

/** The position of the parameter that alone decides the block's terminator, or -1. */
function decidingParam(body: Body, block: Block): number {
  const terminator = body.last(block);
  const edges = body.edgeCount(terminator);
  if (edges < 2 || edges > BOUNDS.threadedEdges) return -1;
  let value: Value = body.operand(terminator, 0);
  while (body.block(value) === block && followsFromFirst(body, value)) {
    value = body.operand(value, 0);
  }
  return body.params[block].indexOf(value);
}

function followsFromFirst(body: Body, node: Value): boolean {
  const op = body.op(node);
  if (op === Op.Icmp || op === Op.And) return body.op(body.operand(node, 1)) === Op.Const;
  return op === Op.Not || op === Op.Zext || op === Op.Sext || op === Op.Trunc;
}
