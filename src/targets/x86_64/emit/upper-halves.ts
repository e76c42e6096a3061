import type { MachineFunction } from '../../../codegen/machine-function.js';
import { type Opcode, Role } from '../../../codegen/opcode.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import type { Allocation, Gap } from '../../../codegen/regalloc/allocation.js';
import type { Block } from '../../../ir/body.js';

/**
 * The calls and returns that need a `vzeroupper`. SSE code is slow while the upper halves of the
 * vector registers are in use, so they are cleared, unless they carry a value out.
 */
export function findDirtyExits(fn: MachineFunction, allocation: Allocation): Set<number> {
  const { body } = fn;
  const exits = new Set<number>();
  if (!hasLong(fn, 0, fn.operandValues.length, true)) return exits;
  const movesLong = (gap: Gap): boolean => {
    for (let move = allocation.firstMove(gap); move; move = allocation.nextMove(move)) {
      if (fn.classOf(allocation.movedValue(move)).bytes > 16) return true;
    }
    return false;
  };

  // Each block is walked once as if entered clean, and at most once more.
  const isEnteredDirty = fn.scratch.ints(body.blockCount);
  const pending: Block[] = [...fn.loops.order];
  while (pending.length > 0) {
    const block = pending.pop() as Block;
    let isDirty = isEnteredDirty[block] === 1;
    for (let at = fn.blockStart[block]; at < fn.blockEnd[block]; at++) {
      isDirty ||= movesLong(at);
      if (leaves(fn.opcode(at)) && !hasLong(fn, fn.firstOperand(at), fn.operandEnd(at), true)) {
        if (isDirty) exits.add(at);
        isDirty = false;
      }
      isDirty ||= hasLong(fn, fn.firstOperand(at), fn.operandEnd(at), false);
    }
    const terminator = body.last(block);
    for (let index = 0; index < body.edgeCount(terminator); index++) {
      const edge = body.edge(terminator, index);
      const target = body.edgeTargets[edge];
      if (isEnteredDirty[target] || !(isDirty || movesLong(allocation.gapOn(edge)))) continue;
      isEnteredDirty[target] = 1;
      pending.push(target);
    }
  }
  return exits;
}

function leaves(opcode: Opcode): boolean {
  return opcode === Pseudo.Call || opcode === Pseudo.TailCall || opcode === Pseudo.Return;
}

/** Whether any of these operands has 256 bits or more. */
function hasLong(fn: MachineFunction, first: number, end: number, onlyRead: boolean): boolean {
  for (let operand = first; operand < end; operand++) {
    if (onlyRead && fn.role(operand) & Role.Def) continue;
    if (fn.classOf(fn.value(operand)).bytes > 16) return true;
  }
  return false;
}
