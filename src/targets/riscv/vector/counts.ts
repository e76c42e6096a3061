/**
 * The subtraction with which `while_lt` counts its lanes. A loop's test often shows it cannot wrap.
 */

import { row } from '../../../../isa/riscv/rows.js';
import { type Block, type Body, type Edge, ENTRY, type Value } from '../../../ir/body.js';
import { IntCondition, negateInt, swapInt } from '../../../ir/conditions.js';
import { isZero } from '../../../ir/constants.js';
import type { ControlFlow } from '../../../ir/control-flow.js';
import { Op } from '../../../ir/op.js';
import { BOUNDS } from '../../../support/bounds.js';
import { ADDI, AND, SUB } from '../instructions.js';
import type { RiscvSelector, Rules } from '../selector.js';

const SLTU = row('sltu');

function edgeShows(body: Body, source: Block, edge: Edge, low: Value, high: Value): boolean {
  const branch = body.last(source);
  if (body.op(branch) !== Op.Branch) return false;
  const test = body.operand(branch, 0);
  if (body.op(test) !== Op.Icmp) return false;
  const holds = edge === body.edge(branch, 0) ? body.aux(test) : negateInt(body.aux(test));
  const [left, right] = body.operands(test);
  if (!(left === low && right === high) && !(left === high && right === low)) return false;
  const condition = left === low ? holds : swapInt(holds);
  return condition === IntCondition.Ult || condition === IntCondition.Ule;
}

/** Whether `low` is at most `high`, unsigned, on every way into `block`. */
function isAtMost(flow: ControlFlow, block: Block, low: Value, high: Value, depth = 0): boolean {
  const { body } = flow;
  if (isZero(body, low)) return true;
  const count = flow.incomingCount(block);
  const isMadeHere = (value: Value): boolean =>
    body.block(value) === block && body.op(value) !== Op.Param;
  if (block === ENTRY || depth === BOUNDS.countTestDepth || count > BOUNDS.parameterEdges)
    return false;
  if (isMadeHere(low) || isMadeHere(high)) return false;
  return Array.from({ length: count }, (_, index) => flow.incoming(block, index)).every((edge) => {
    const source = flow.edgeSource[edge] as Block;
    const [x, y] = [low, high].map(
      (value) => body.edgeArgs[edge][body.params[block].indexOf(value)] ?? value,
    );
    return edgeShows(body, source, edge, x, y) || isAtMost(flow, source, x, y, depth + 1);
  });
}

function selectRemaining(s: RiscvSelector, node: Value): void {
  const [end, index] = [s.left(node), s.right(node)];
  if (isAtMost(s.fn.flow, s.body.block(node), index, end)) s.emit(SUB, node, end, index);
  else {
    const keeps = s.emit(ADDI, s.word(), s.emit(SLTU, s.word(), end, index), -1);
    s.emit(AND, node, s.emit(SUB, s.word(), end, index), keeps);
  }
}

export const COUNT_RULES: Rules = {
  [Op.UsubSat]: {
    when: (body, node, cpu) => cpu.v && body.type(node) === cpu.word,
    select: selectRemaining,
  },
};
