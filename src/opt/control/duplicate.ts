import { isObject } from '../../analysis/aliases.js';
import { type Block, type Body, type Edge, ENTRY, type Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import { resolveVariables } from '../../ir/variables.js';
import { Copier } from '../copier.js';

/**
 * Gives each of `edges` its own copy of the block that it leads to. The values of those blocks go
 * to their other users through variables, since more than one definition may then reach them.
 *
 * Leaves: SSA form, and a new `ControlFlow`.
 */
export function duplicateTargets(flow: ControlFlow, edges: readonly Edge[]): ControlFlow {
  const { body } = flow;
  const types = exportValues(flow, new Set(edges.map((edge) => body.edgeTargets[edge])));
  for (const edge of edges) {
    const original = body.edgeTargets[edge];
    const copier = new Copier(body, body);
    const copy = copier.addBlockLike(original);
    copier.copyInstructions(original, copy);
    body.edgeTargets[edge] = copy;
  }
  const changed = new ControlFlow(body);
  if (types.length > 0) resolveVariables(changed, types);
  return changed;
}

/** Whether a block has at most `limit` instructions before its last, and no effect but stores. */
export function isCheapToCopy(body: Body, block: Block, limit: number): boolean {
  let count = 0;
  for (let node = body.first(block); node !== body.last(block); node = body.next(node)) {
    if (++count > limit || (body.hasEffect(node) && body.op(node) !== Op.Store)) return false;
  }
  return true;
}

/** Makes each use outside the defining block read a variable. Returns the variables' types. */
export function exportValues(flow: ControlFlow, blocks: ReadonlySet<Block>): Type[] {
  const { body } = flow;
  const isCopied = new Uint8Array(body.blockCount);
  for (const block of blocks) {
    isCopied[block] = 1;
    hoistAddresses(body, block);
  }
  const types: Type[] = [];
  const variables = new Map<Value, number>();
  const reach = (value: Value, user: Value): Value => {
    const home = body.block(value);
    if (home < 0 || !isCopied[home] || home === body.block(user)) return value;
    let variable = variables.get(value);
    if (variable === undefined) {
      variable = types.push(body.type(value)) - 1;
      variables.set(value, variable);
      body.insert(body.create(Op.WriteVariable, Type.Void, variable, value), home, body.last(home));
    }
    const read = body.create(Op.ReadVariable, body.type(value), variable);
    body.insert(read, body.block(user), user);
    return read;
  };
  for (const block of flow.order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      for (let index = body.operandCount(node) - 1; index >= 0; index--) {
        body.setOperand(node, index, reach(body.operand(node, index), node));
      }
    }
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      const args = body.edgeArgs[body.edge(terminator, index)];
      for (let at = 0; at < args.length; at++) args[at] = reach(args[at], terminator);
    }
  }
  return types;
}

/** An address costs nothing where it stands, and would lose its identity as a parameter. */
function hoistAddresses(body: Body, block: Block): void {
  for (let node = body.first(block), next = node; node; node = next) {
    next = body.next(node);
    if (isObject(body, node)) body.moveToEnd(node, ENTRY);
  }
}
