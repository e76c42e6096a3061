/**
 * Turns short branches into conditional instructions, and branches to a return into the return.
 *
 * Needs: flags that are dead at every label that is used.
 * Leaves: the same.
 */
import { type Condition, negate } from '../../arm-family/conditions.js';
import type { Cpu } from '../cpu.js';
import { conditionOf, Mode, when } from '../instructions.js';
import { POP } from './assembler.js';
import { type CodeList, Kind } from './code-list.js';
import { BX } from './frames.js';

/** Skipping more than this many instructions costs more than a branch does. */
const MAX_SKIPPED = 3;

export function predicate(list: CodeList, cpu: Cpu): void {
  for (let at = 0; at < list.length; at++) {
    if (list.kind(at) !== Kind.Branch) continue;
    if (!(list.mode(at) & Mode.ConditionMask && convert(list, at))) copyReturn(list, at, cpu);
  }
}

function isReturn(list: CodeList, at: number): boolean {
  return (
    (list.mode(at) & Mode.Leaves) !== 0 && (list.kind(at) === POP.id || list.kind(at) === BX.id)
  );
}

/** Neon has no conditions in A32, and ARM deprecates them in T32. */
function isPredicable(list: CodeList, at: number): boolean {
  if (at >= list.length || list.mode(at) & (Mode.ConditionMask | Mode.SetsFlags | Mode.Compares)) {
    return false;
  }
  if (isReturn(list, at)) return true;
  return list.isTransparent(at) && list.row(at).encodings('a32')[0]?.conditionAt !== -1;
}

/** The first entry after a short run of instructions that could be conditional. */
function endOfRun(list: CodeList, start: number, limit: number): number {
  let end = list.next(start);
  for (let count = 0; count < limit && isPredicable(list, end); count++) {
    const leaves = list.mode(end) & Mode.Leaves;
    end = list.next(end);
    if (leaves) break;
  }
  return end;
}

function isLabel(list: CodeList, at: number, label: number): boolean {
  return at === list.positions[label];
}

function makeConditional(list: CodeList, start: number, end: number, condition: Condition): void {
  for (let at = list.next(start); at < end; at = list.next(at)) {
    list.setMode(at, (list.mode(at) & ~Mode.Leaves) | when(condition) | leavingBit(list, at));
  }
}

/** A conditional return must end its IT block. A branch is in none. */
function leavingBit(list: CodeList, at: number): Mode {
  return list.kind(at) === Kind.Branch ? Mode.Plain : list.mode(at) & Mode.Leaves;
}

/** For a branch over one short run, or over one that jumps over another. */
function convert(list: CodeList, at: number): boolean {
  const target = list.operand(at, 0);
  const condition = conditionOf(list.mode(at));
  const end = endOfRun(list, at, MAX_SKIPPED);
  const endsInJump =
    end < list.length && list.kind(end) === Kind.Branch && list.mode(end) === Mode.Leaves;
  const other = endsInJump ? list.next(end) : end;
  if (!isLabel(list, other, target)) return false;
  if (endsInJump && list.uses[target] === 1) {
    const join = endOfRun(list, other, MAX_SKIPPED - 1);
    if (isLabel(list, join, list.operand(end, 0))) {
      makeConditional(list, other, join, condition);
      list.remove(end);
    }
  }
  makeConditional(list, at, other, negate(condition));
  list.remove(at);
  return true;
}

/** In T32 a conditional return would be longer than the branch. */
function copyReturn(list: CodeList, at: number, cpu: Cpu): void {
  const condition = list.mode(at) & Mode.ConditionMask;
  const found = list.next(list.positions[list.operand(at, 0)]);
  if ((condition && cpu.isThumb) || found === list.length || !isReturn(list, found)) return;
  const mode = list.mode(found);
  if (mode & Mode.ConditionMask) return;
  list.remove(at);
  list.replace(at, list.kind(found), list.operand(found, 0));
  list.setMode(at, mode | condition);
}
