import type { Block, Body, Edge, Value } from '../../ir/body.js';
import { type Destination, InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { BOUNDS } from '../../support/bounds.js';

/**
 * Turns a branch on `a and b`, or on `a or b`, into two branches, which saves making each `bool`.
 *
 * Needs: SSA form.
 * Leaves: new blocks, and the second test where it was, for `sink` to move.
 */
export function splitBranches(body: Body): void {
  let b: InstructionBuilder | undefined;
  // The loop reaches the blocks that it adds, and so splits a longer condition all the way.
  for (let block = 0 as Block; block < body.blockCount; block++) {
    const branch = body.last(block);
    while (
      branch &&
      body.op(branch) === Op.Branch &&
      isCompound(body, body.operand(branch, 0), BOUNDS.conditionDepth)
    ) {
      b ??= new InstructionBuilder(body);
      split(b, branch);
    }
  }
}

function isCompound(body: Body, condition: Value, depth: number): boolean {
  const op = body.op(condition);
  if (depth === 0 || (op !== Op.And && op !== Op.Or)) return false;
  const isTest = (value: Value): boolean => {
    const inner = body.op(value);
    if (inner !== Op.And && inner !== Op.Or) return inner !== Op.Const;
    return isCompound(body, value, depth - 1);
  };
  const [first, second] = body.operands(condition);
  const compares = (value: Value): boolean =>
    body.block(value) === body.block(condition) && body.op(value) !== Op.Param;
  return isTest(first) && isTest(second) && (compares(first) || compares(second));
}

function split(b: InstructionBuilder, branch: Value): void {
  const { body } = b;
  const condition = body.operand(branch, 0);
  // The edge that the first test alone can settle, and the one that takes both.
  const settled = body.edge(branch, body.op(condition) === Op.And ? 1 : 0);
  const onward = body.edge(branch, body.op(condition) === Op.And ? 0 : 1);
  const { edgeWeights: weights } = body;
  const share = weights[settled] / 2;
  const copyOf = (edge: Edge): Destination => ({
    block: body.edgeTargets[edge],
    args: body.edgeArgs[edge],
    weight: edge === settled ? share : weights[edge],
  });

  b.place = body.place(branch);
  b.block = body.addBlock();
  b.branch(body.operand(condition, 1), copyOf(body.edge(branch, 0)), copyOf(body.edge(branch, 1)));
  body.setOperand(branch, 0, body.operand(condition, 0));
  body.setEdge(onward, b.block, [], weights[onward] + share);
  weights[settled] = share;
}
