import type { Block, Value } from '../ir/body.js';
import { spellName } from '../ir/text/names.js';
import type { MachineCode } from '../object/machine-code.js';
import type { MachineFunction } from './machine-function.js';
import { Role } from './opcode.js';
import {
  type Allocation,
  type Gap,
  isRegister,
  type Location,
  RECIPE,
} from './regalloc/allocation.js';

/** What `--print-after` shows once there is no more IR. It is for reading, and is not parsed. */

export function printMachineFunction(fn: MachineFunction, allocation?: Allocation): string {
  const { body } = fn;
  const name = (value: Value): string => `%v${value}`;
  const place = (at: Location): string => {
    if (isRegister(at)) return fn.registers.registers[at].name;
    return at === RECIPE ? 'recipe' : `slot${-at}`;
  };
  const moves = (gap: Gap): string[] => {
    const lines: string[] = [];
    for (
      let move = allocation?.firstMove(gap);
      allocation && move;
      move = allocation.nextMove(move)
    ) {
      const [to, from] = [place(allocation.to(move)), place(allocation.from(move))];
      lines.push(`  ${to} <- ${from} ; ${name(allocation.movedValue(move))}`);
    }
    return lines;
  };
  const instruction = (at: number): string => {
    const [results, uses]: string[][] = [[], []];
    for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
      const where = allocation ? `:${place(allocation.locations[operand])}` : '';
      (fn.role(operand) & Role.Def ? results : uses).push(name(fn.value(operand)) + where);
    }
    const assigned = results.length > 0 ? `${results.join(', ')} = ` : '';
    return `  ${assigned}<${fn.opcode(at).name}> ${uses.join(', ')}`.trimEnd();
  };
  const block = (each: Block): string[] => {
    const lines = [`b${each}(${fn.params(each).map(name).join(', ')}):`];
    for (let at = fn.blockStart[each]; at < fn.blockEnd[each]; at++) {
      lines.push(...moves(at), instruction(at));
    }
    const last = body.last(each);
    for (let index = 0; index < body.edgeCount(last); index++) {
      const edge = body.edge(last, index);
      lines.push(`  -> b${body.edgeTargets[edge]}(${body.edgeArgs[edge].map(name).join(', ')})`);
      if (allocation) lines.push(...moves(allocation.gapOn(edge)).map((line) => `  ${line}`));
    }
    return lines;
  };
  const lines = fn.loops.order.flatMap(block);
  return `func @${spellName(body.item.name)} {\n${lines.join('\n')}\n}\n`;
}

export function printMachineCode({ item, bytes }: MachineCode): string {
  const digits = Array.from(bytes, (byte, at) => {
    return `${at % 16 === 0 ? '\n  ' : ' '}${byte.toString(16).padStart(2, '0')}`;
  });
  return `func @${spellName(item.name)} {${digits.join('')}\n}\n`;
}
