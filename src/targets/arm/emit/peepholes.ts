/**
 * Merges neighbouring instructions: a step of a pointer into an access, two accesses into one, and
 * a comparison into what has set the flags already.
 *
 * Needs: flags that are dead at every label that is used.
 * Leaves: the same.
 */

import { canSetFlags, fits } from '../../../../isa/arm/encoder.js';
import { type Row, row } from '../../../../isa/arm/rows.js';
import { Type } from '../../../ir/types.js';
import { BOUNDS } from '../../../support/bounds.js';
import { GENERAL_ACCESSES, loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import { Mode } from '../instructions.js';
import { ADD, CMP, SUB } from '../scalar/operands.js';
import { type CodeList, Kind } from './code-list.js';

const [LDR, STR] = [loadOf(Type.I32).withOffset, storeOf(Type.I32).withOffset];
const [LDRD, STRD] = ['ldrd', 'strd'].map((name) => row(`${name} Rt, Ru, [Rn|SP, #Offset]`));
/** By whether they store, and then by the first offset in words. */
const MULTIPLES = ['ldm', 'stm'].map((name) =>
  ['', 'ib'].map((order) => row(`${name}${order} Rn|SP, {List}`)),
);
/** For each of Neon's accesses, the form that steps its pointer, and by how much. */
const VECTOR_STEPS = new Map(
  ['vld1', 'vst1'].flatMap((name) =>
    ['D', 'Q'].map((file): [number, [Row, number]] => [
      row(`${name}.8 {${file}d}, [Rn|SP]`).id,
      [row(`${name}.8 {${file}d}, [Rn]!`), file === 'D' ? 8 : 16],
    ]),
  ),
);

/** Likewise for VFP, whose forms name the pointer first and have no offset. */
const FLOAT_STEPS = new Map(
  ['vld', 'vst'].flatMap((name) =>
    ['S', 'D'].map((file): [number, [Row, number]] => [
      row(`${name}r ${file}d, [Rn|SP, #Offset]`).id,
      [row(`${name}mia Rn!, {${file}d}`), file === 'S' ? 4 : 8],
    ]),
  ),
);

export function improve(list: CodeList, cpu: Cpu): void {
  for (let at = 0; at < list.length; at++) {
    const kind = list.kind(at);
    const mode = list.mode(at);
    if (kind < 0 || mode & (Mode.ConditionMask | Mode.SetsFlags | Mode.Opaque)) continue;
    if (mode & Mode.Compares) dropComparison(list, at, cpu);
    else if (kind === ADD.immediate.id) foldStep(list, at, list.operand(at, 2), cpu);
    else if (kind === SUB.immediate.id) foldStep(list, at, -list.operand(at, 2), cpu);
    else if (mode & Mode.Pairs && (kind === LDR.id || kind === STR.id)) pair(list, at, cpu);
  }
}

function isSameInstruction(list: CodeList, a: number, b: number): boolean {
  if (list.kind(a) !== list.kind(b) || list.mode(a) & Mode.ConditionMask) return false;
  return list
    .row(a)
    .operands.every((_, index) => list.operand(a, index) === list.operand(b, index));
}

function dropComparison(list: CodeList, at: number, { set }: Cpu): void {
  const read = list.registers(at);
  const testsZero = (list.mode(at) & Mode.TestsZero) !== 0;
  let areFlagsRead = false;
  let earlier = list.previous(at);
  for (let step = 0; read && earlier >= 0 && step < BOUNDS.peepholeWindow; step++) {
    const mode = list.mode(earlier);
    if (list.kind(earlier) !== Kind.Branch) {
      if (!list.isTransparent(earlier)) return;
      if (isSameInstruction(list, earlier, at)) {
        list.remove(at);
        return;
      }
      if (list.registers(earlier, true) & read) break;
      if (mode & (Mode.SetsFlags | Mode.Compares)) return;
    }
    areFlagsRead ||= (mode & (Mode.ConditionMask | Mode.ReadsFlags)) !== 0;
    earlier = list.previous(earlier);
  }
  if (!testsZero || !list.isTransparent(earlier) || list.kind(at) !== CMP.immediate.id) return;
  const mode = list.mode(earlier);
  const [a, b, c, d] = [0, 1, 2, 3].map((index) => list.operand(earlier, index));
  const makesIt = list.registers(earlier, true) === read && !(mode & Mode.ConditionMask);
  if (!makesIt || (areFlagsRead && !(mode & Mode.SetsFlags))) return;
  if (!canSetFlags(set, list.row(earlier), a, b, c, d)) return;
  list.setMode(earlier, mode | Mode.SetsFlags);
  list.remove(at);
}

/** The nearest instruction in one direction that touches `register`, or -1. */
function nearestUser(list: CodeList, at: number, register: number, isForward: boolean): number {
  let other = at;
  for (let step = 0; step < BOUNDS.peepholeWindow; step++) {
    other = isForward ? list.next(other) : list.previous(other);
    if (!list.isTransparent(other)) return -1;
    if (list.registers(other) & (1 << register)) return other;
  }
  return -1;
}

/** Makes the access at `at` step its base, if that has the effect of a step before or after it. */
function stepBase(
  list: CodeList,
  at: number,
  base: number,
  step: number,
  isBefore: boolean,
  cpu: Cpu,
): boolean {
  if (at < 0 || list.mode(at) & Mode.ConditionMask || list.operand(at, 1) !== base) return false;
  const value = list.operand(at, 0);
  const vector = VECTOR_STEPS.get(list.kind(at));
  if (vector && !isBefore && vector[1] === step) {
    list.replace(at, vector[0].id, value, base);
    return true;
  }
  // Counted from the pointer as it is before the step.
  const offset = list.operand(at, 2) + (isBefore ? step : 0);
  const float = FLOAT_STEPS.get(list.kind(at));
  if (float && offset === 0 && float[1] === step) {
    list.replace(at, float[0].id, base, value);
    return true;
  }
  const access = GENERAL_ACCESSES.get(list.kind(at));
  if (!access || value === base) return false;
  const form = offset === 0 ? access.after : offset === step ? access.before : undefined;
  if (!form || !fits(cpu.set, form, value, base, step)) return false;
  list.replace(at, form.id, value, base, step);
  return true;
}

function foldStep(list: CodeList, at: number, step: number, cpu: Cpu): void {
  const base = list.operand(at, 0);
  if (list.operand(at, 1) !== base) return;
  const isFolded =
    stepBase(list, nearestUser(list, at, base, false), base, step, false, cpu) ||
    stepBase(list, nearestUser(list, at, base, true), base, step, true, cpu);
  if (isFolded) list.remove(at);
}

function pair(list: CodeList, at: number, { set }: Cpu): void {
  const first = list.previous(at);
  if (first < 0 || list.kind(first) !== list.kind(at) || list.mode(first) !== list.mode(at)) return;
  const base = list.operand(at, 1);
  const distance = list.operand(at, 2) - list.operand(first, 2);
  if (list.operand(first, 1) !== base || Math.abs(distance) !== 4) return;
  const [lower, upper] = distance > 0 ? [first, at] : [at, first];
  const [low, high, offset] = [
    list.operand(lower, 0),
    list.operand(upper, 0),
    list.operand(lower, 2),
  ];
  const stores = list.kind(at) === STR.id;
  if (!stores && (low === high || list.operand(first, 0) === base)) return;
  const double = stores ? STRD : LDRD;
  const multiple = MULTIPLES[Number(stores)][offset / 4];
  const registers = (1 << low) | (1 << high);
  if (fits(set, double, low, high, base, offset))
    list.replace(first, double.id, low, high, base, offset);
  else if (multiple && low < high && fits(set, multiple, base, registers)) {
    list.replace(first, multiple.id, base, registers);
    list.setMode(first, Mode.Opaque);
  } else return;
  list.remove(at);
}
