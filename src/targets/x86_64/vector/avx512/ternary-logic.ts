/** `vpternlog`: any bitwise function of three vectors, given by its truth table. */

import type { Body, Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { Type } from '../../../../ir/types.js';
import { BOUNDS } from '../../../../support/bounds.js';
import { hasEvex } from '../../cpu.js';
import { Variant } from '../../instructions.js';
import type { X86Selector } from '../../selector.js';
import { formFor, inLanes, vectorSource } from '../instructions.js';

export const TERNARY_LOGIC = 'pternlogd x, x, xm128, imm8';

const BITWISE: Partial<Record<Op, (x: number, y: number) => number>> = {
  [Op.And]: (x, y) => x & y,
  [Op.Or]: (x, y) => x | y,
  [Op.Xor]: (x, y) => x ^ y,
  [Op.Not]: (x) => ~x,
};

/** The truth tables of the three operands themselves. */
const OPERAND_TABLES = [0xf0, 0xcc, 0xaa];

/** An inversion is free, so the leaves are what lies beneath it. */
function inputsOf(body: Body, node: Value): Value[] {
  return body.operands(node).map((x) => (body.op(x) === Op.Not ? body.operand(x, 0) : x));
}

/** The leaves of the largest tree under `root` that has at most three. */
function leavesUnder(s: X86Selector, root: Value): Value[] {
  const { body } = s;
  let leaves = [...new Set(inputsOf(body, root))];
  const opened = (leaf: Value): Value[] => [
    ...new Set(leaves.flatMap((each) => (each === leaf ? inputsOf(body, leaf) : each))),
  ];
  const canOpen = (leaf: Value): boolean =>
    body.op(leaf) in BITWISE && s.canFold(leaf, body.op(leaf)) && opened(leaf).length <= 3;
  for (let count = 0; count < BOUNDS.ternaryLogicNodes; count++) {
    const leaf = leaves.find(canOpen);
    if (!leaf) break;
    leaves = opened(leaf);
  }
  return leaves;
}

/** Whether `and`, `andn`, `or` or `xor` does the whole tree, without overwriting a source. */
function isPlain(body: Body, root: Value, leaves: readonly Value[]): boolean {
  const direct = body.operands(root).filter((operand) => leaves.includes(operand)).length;
  if (body.op(root) !== Op.And) return direct === 2;
  return direct > 0 && inputsOf(body, root).every((input) => leaves.includes(input));
}

function truthTable(body: Body, value: Value, leaves: readonly Value[]): number {
  if (leaves.includes(value)) return OPERAND_TABLES[leaves.indexOf(value)];
  const [x, y] = body.operands(value).map((operand) => truthTable(body, operand, leaves));
  return (BITWISE[body.op(value)]?.(x, y) ?? 0) & 0xff;
}

/** Selects a tree of bitwise operations as one instruction, if that saves any. */
export function selectTernaryLogic(s: X86Selector, node: Value): boolean {
  const { body } = s;
  const type = body.type(node);
  if (!hasEvex(s.cpu, inLanes(type, Type.I32))) return false;
  const leaves = leavesUnder(s, node);
  if (isPlain(body, node, leaves)) return false;
  // The first operand is overwritten, and the last may be in memory.
  const rank = (leaf: Value): number => {
    if (body.op(leaf) === Op.Const || s.canFoldLoad(leaf)) return 2;
    return s.isDemanded(leaf) || !s.isInThisLoop(leaf) ? 1 : 0;
  };
  leaves.sort((x, y) => rank(x) - rank(y));
  while (leaves.length < 3) leaves.unshift(leaves[0]);
  const [x, y, z] = leaves;
  const row = formFor(s.cpu, TERNARY_LOGIC, type);
  const last = z === y ? z : vectorSource(s, z, row);
  s.instruction(row, Variant.Plain, truthTable(body, node, leaves), node, x, y, last);
  return true;
}
