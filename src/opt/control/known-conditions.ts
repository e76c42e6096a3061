import type { Block, Body, Edge, Value } from '../../ir/body.js';
import { negateInt } from '../../ir/conditions.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import { BOUNDS } from '../../support/bounds.js';

/**
 * Settles a branch whose condition a dominating branch has tested, as happens when an
 * inlined function checks what its caller has.
 *
 * Leaves: the same edges, and literal conditions. Returns whether it changed anything.
 */
export function applyKnownConditions(flow: ControlFlow): boolean {
  const { body } = flow;
  /** By the value that was tested, or the left one of a comparison. */
  const facts = new Map<Value, Fact[]>();
  let changed = false;
  for (const block of flow.order) {
    const branch = body.last(block);
    if (body.op(branch) !== Op.Branch) continue;
    const condition = body.operand(branch, 0);
    if (body.op(condition) === Op.Const) continue;
    const key = body.op(condition) === Op.Icmp ? body.operand(condition, 0) : condition;
    const known = facts.get(key) ?? [];
    const truth = truthOf(flow, known, condition, block);
    if (truth !== undefined) {
      body.setOperand(branch, 0, body.constant(Type.Bool, Number(truth), 0));
      changed = true;
      continue;
    }
    for (const holds of [true, false]) {
      const edge = body.edge(branch, holds ? 0 : 1);
      if (isOnlyWayIn(flow, edge)) known.push({ condition, holds, within: body.edgeTargets[edge] });
    }
    facts.set(key, known.slice(-BOUNDS.conditionFacts));
  }
  return changed;
}

interface Fact {
  readonly condition: Value;
  readonly holds: boolean;
  /** It is so in the blocks that this one dominates. */
  readonly within: Block;
}

/** Any other edge to its target is from a loop that starts there. */
function isOnlyWayIn(flow: ControlFlow, edge: Edge): boolean {
  const target = flow.body.edgeTargets[edge];
  if (flow.incoming(target, 0) !== edge) return false;
  for (let index = flow.incomingCount(target) - 1; index > 0; index--) {
    if (!flow.dominates(target, flow.predecessor(target, index))) return false;
  }
  return true;
}

function truthOf(
  flow: ControlFlow,
  facts: readonly Fact[],
  asked: Value,
  block: Block,
): boolean | undefined {
  for (const { condition, holds, within } of facts) {
    if (!flow.dominates(within, block)) continue;
    if (condition === asked) return holds;
    if (areOpposite(flow.body, condition, asked)) return !holds;
  }
  return undefined;
}

function areOpposite(body: Body, a: Value, b: Value): boolean {
  return (
    body.op(a) === Op.Icmp &&
    body.op(b) === Op.Icmp &&
    body.aux(a) === negateInt(body.aux(b)) &&
    body.operand(a, 0) === body.operand(b, 0) &&
    body.operand(a, 1) === body.operand(b, 1)
  );
}
