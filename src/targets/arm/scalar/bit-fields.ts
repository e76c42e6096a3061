import { ShiftType } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import type { Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { countBits, lowestBit } from '../../../support/bits.js';
import { type ArmSelector, bitsOf, type Rule, type Rules } from '../selector.js';
import { UXTB, UXTH } from './extensions.js';
import { AND, holds, SHIFT_NAMES, shiftAmount, shiftOf, variableShiftOf } from './operands.js';

/** Shifts, and the masks that an instruction on bit fields can stand for. */

/** By `ShiftType`. */
export const SHIFT = SHIFT_NAMES.map((name) => row(`${name} Rd, Rm, #Amount`));
const SHIFT_BY_REGISTER = SHIFT_NAMES.map((name) => row(`${name} Rd, Rm, Rs`));
const [UBFX, SBFX, BFI] = ['ubfx', 'sbfx', 'bfi'].map((name) =>
  row(`${name} Rd, Rn, #Lsb, #Width`),
);
export const BFC = row('bfc Rd, #Lsb, #Width');

/** Whether the set bits are adjacent, and there are some. */
function isRun(mask: number): boolean {
  return mask !== 0 && ((mask + (mask & -mask)) & mask) === 0;
}

/** The places that `node` shifts by, if it is an `op` by a literal that its user may redo; or 0. */
function repeatedShift(s: ArmSelector, node: Value, op: Op): number {
  return s.canRepeat(node, op) ? s.rightLiteral(node) & (bitsOf(s.typeOf(node)) - 1) : 0;
}

/** Selects an `and` with a literal as an extension, an extraction or a clearing, if that pays. */
export function selectMask(s: ArmSelector, node: Value): boolean {
  const value = s.left(node);
  const mask = s.isLiteral(s.right(node)) ? s.literal(s.right(node)) : 0;
  if (mask === 0 || mask === -1) return false;
  const width = countBits(mask);
  const isLow = (mask & 1) === 1 && isRun(mask);
  const from = repeatedShift(s, value, Op.Lshr) || repeatedShift(s, value, Op.Ashr);
  if (isLow && from > 0 && from + width <= bitsOf(s.typeOf(node))) {
    s.emit(UBFX, node, s.left(value), from, width);
  } else if (mask === 0xff || mask === 0xffff) s.emit(width === 8 ? UXTB : UXTH, node, value);
  else if (holds(s, AND, mask)) return false;
  else if (isLow) s.emit(UBFX, node, value, 0, width);
  else if (isRun(~mask)) s.update(BFC, node, value, lowestBit(~mask), 32 - width);
  else return false;
  return true;
}

/** Matches `(kept & ~field) | ((source << lowest) & field)`. */
function insertInto(s: ArmSelector, node: Value, kept: Value, inserted: Value): boolean {
  if (!s.canFold(kept, Op.And) || !s.canFold(inserted, Op.And)) return false;
  const field = s.rightLiteral(inserted);
  if (~field !== s.rightLiteral(kept) || !(isRun(field) && field !== -1)) return false;
  const lowest = lowestBit(field);
  const moved = s.left(inserted);
  if (lowest > 0 && repeatedShift(s, moved, Op.Shl) !== lowest) return false;
  s.update(BFI, node, s.left(kept), lowest > 0 ? s.left(moved) : moved, lowest, countBits(field));
  return true;
}

export function insertField(s: ArmSelector, or: Value): boolean {
  const [left, right] = [s.left(or), s.right(or)];
  return (
    s.typeOf(or) === Type.I32 && (insertInto(s, or, left, right) || insertInto(s, or, right, left))
  );
}

export function shiftByRegister(s: ArmSelector, node: Value): void {
  s.emit(SHIFT_BY_REGISTER[variableShiftOf(s, node)], node, s.left(node), shiftAmount(s, node));
}

function selectShift(s: ArmSelector, node: Value): void {
  const shift = shiftOf(s, node);
  if (shift) s.emit(SHIFT[shift & 3], node, s.left(node), shift >> 2);
  else if (s.isLiteral(s.right(node))) s.alias(node, s.left(node));
  else shiftByRegister(s, node);
}

/** A right shift that takes a field out of a narrow value, or out of one that was shifted left. */
function selectRightShift(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  const bits = bitsOf(s.typeOf(node));
  const amount = s.rightLiteral(node) & (bits - 1);
  const isSigned = s.body.op(node) === Op.Ashr;
  const extract = isSigned ? SBFX : UBFX;
  const raised = repeatedShift(s, value, Op.Shl);
  if (!s.isLiteral(s.right(node))) selectShift(s, node);
  else if (raised > 0 && raised <= amount) {
    s.emit(extract, node, s.left(value), amount - raised, bits - amount);
  } else if (bits === 32) selectShift(s, node);
  else if (!isSigned && amount > 0 && s.isZeroAbove(value)) {
    s.emit(SHIFT[ShiftType.Lsr], node, value, amount);
  } else s.emit(extract, node, value, amount, bits - amount);
}

const isWordOrByLiteral: Rule['when'] = (body, node) =>
  body.type(node) === Type.I32 || body.op(body.operand(node, 1)) === Op.Const;

export const SHIFT_RULES: Rules = {
  [Op.Shl]: { when: isWordOrByLiteral, select: selectShift },
  [Op.Lshr]: { when: isWordOrByLiteral, select: selectRightShift },
  [Op.Ashr]: { when: isWordOrByLiteral, select: selectRightShift },
  [Op.Rotr]: { when: (body, node) => body.type(node) === Type.I32, select: selectShift },
  [Op.Rotl]: {
    when: (body, node) =>
      body.type(node) === Type.I32 && body.op(body.operand(node, 1)) === Op.Const,
    select: selectShift,
  },
};
