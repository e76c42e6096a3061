import { EXTENSIONS, SHIFTS } from '../../../../isa/aarch64/general-rows.js';
import { encodeBitmask, NOT_ENCODABLE } from '../../../../isa/aarch64/immediates.js';
import type { Body, Value } from '../../../ir/body.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { hasTrait, Trait } from '../../../ir/operations.js';
import { Type } from '../../../ir/types.js';
import { bitsOf, type Family, family, registerBits, sizeOf } from '../forms.js';
import type { A64Selector } from '../selector.js';

/** The second operand of arithmetic and logic, which may be a literal, shifted or extended. */

export const NONE = -1;

const enum Shift {
  Lsl,
  Lsr,
  Asr,
  Ror,
}

/** An index in `EXTENSIONS` is the logarithm of the source's bytes, plus this if it is signed. */
export const SIGNED = 4;
const MAX_EXTENSION_SHIFT = 4;

export interface Addition {
  readonly immediate: Family;
  readonly highImmediate: Family;
  readonly shifted: readonly Family[];
  readonly extended: readonly Family[];
}

function shiftedForms(name: string): Family[] {
  return SHIFTS.map((shift) => family(`${name} Rd, Rn, Rm, ${shift} #Amount`));
}

function addition(name: string): Addition {
  const start = `${name} Rd${name.endsWith('s') ? '' : '|SP'}, Rn|SP`;
  return {
    immediate: family(`${start}, #Imm12`),
    highImmediate: family(`${start}, #Imm12, lsl #12`),
    shifted: shiftedForms(name),
    extended: EXTENSIONS.map((extension) => family(`${start}, Wm, ${extension} #Scale`)),
  };
}

export const [ADD, SUB, ADDS, SUBS] = ['add', 'sub', 'adds', 'subs'].map(addition);

/** Whether one addition or subtraction takes `value`, of either sign. */
export function isAddend(value: number): boolean {
  const magnitude = Math.abs(value);
  return magnitude < 4096 || (magnitude < 1 << 24 && (magnitude & 4095) === 0);
}

/** `result = left + value` by one of two opposite operations, for a value that `isAddend`. */
export function withAddend(
  s: A64Selector,
  plus: Addition,
  minus: Addition,
  result: Value,
  left: Value,
  value: number,
): Value {
  const forms = value < 0 ? minus : plus;
  const type = s.typeOf(result || left);
  const magnitude = Math.abs(value);
  if (magnitude < 4096) return s.emit(forms.immediate(type), result, left, magnitude);
  return s.emit(forms.highImmediate(type), result, left, magnitude >> 12);
}

/** The amount of a shift or rotation by a literal, or `NONE`. */
export function literalAmount(body: Body, shift: Value): number {
  const amount = body.operand(shift, 1);
  return body.op(amount) === Op.Const ? body.low(amount) & (bitsOf(body.type(shift)) - 1) : NONE;
}

/** The amount if `value` is an `op` by a literal that its user may do itself, or else `NONE`. */
export function foldedAmount(s: A64Selector, value: Value, op: Op): number {
  return s.canRepeat(value, op) ? literalAmount(s.body, value) : NONE;
}

/** A scalar literal's low word, without the copies of a narrow type's sign. */
export function unsignedLow(body: Body, literal: Value): number {
  const bits = bitsOf(body.type(literal));
  return bits < 32 ? body.low(literal) & ((1 << bits) - 1) : body.low(literal);
}

/** A literal as a logical immediate. If it is narrow and negative, bits above it may be set. */
function bitmaskOf(body: Body, value: Value): number {
  if (body.op(value) !== Op.Const) return NOT_ENCODABLE;
  const low = body.low(value);
  if (bitsOf(body.type(value)) === 64) return encodeBitmask(low, body.high(value));
  const unsigned = unsignedLow(body, value);
  const code = encodeBitmask(unsigned, unsigned);
  return code === NOT_ENCODABLE ? encodeBitmask(low, low) : code;
}

/** How `value` would be shifted as an operand, or `NONE`. */
function shiftOf(s: A64Selector, value: Value, mayRotate: boolean): Shift | typeof NONE {
  const op = s.body.op(value);
  if (!hasTrait(op, Trait.Shift) || foldedAmount(s, value, op) === NONE) return NONE;
  if (op === Op.Shl) return Shift.Lsl;
  if (bitsOf(s.typeOf(value)) < 32) return NONE;
  if (op === Op.Lshr) return Shift.Lsr;
  return op === Op.Ashr ? Shift.Asr : mayRotate ? Shift.Ror : NONE;
}

/** `result = left op right`, with any shift of `right` folded in. */
export function withShifted(
  s: A64Selector,
  forms: readonly Family[],
  result: Value,
  left: Value,
  right: Value,
  mayRotate: boolean,
): Value {
  const type = s.typeOf(right);
  const shift = shiftOf(s, right, mayRotate);
  if (shift === NONE) return s.emit(forms[Shift.Lsl](type), result, left, right, 0);
  const amount = literalAmount(s.body, right);
  const rightward = s.body.op(right) === Op.Rotl ? -amount & (bitsOf(type) - 1) : amount;
  return s.emit(forms[shift](type), result, left, s.left(right), rightward);
}

/** If `value` extends its first operand as an operand could, an index in `EXTENSIONS`. */
export function extensionOf(s: A64Selector, value: Value): number {
  const { body } = s;
  const op = body.op(value);
  if ((op !== Op.Zext && op !== Op.Sext && op !== Op.And) || !s.canRepeat(value, op)) return NONE;
  const source = s.left(value);
  if (op !== Op.And) {
    // A load extends for nothing, and an extended operand takes longer than a plain one.
    const isLoaded = body.op(source) === Op.Load && (op === Op.Zext || s.hasOneUse(source));
    if (body.type(source) === Type.Bool || isLoaded) return NONE;
    return sizeOf(body.type(source)) + (op === Op.Sext ? SIGNED : 0);
  }
  const mask = s.right(value);
  if (body.op(mask) !== Op.Const || body.high(mask) !== 0) return NONE;
  const low = body.low(mask);
  return low === 0xff ? 0 : low === 0xffff ? 1 : low === -1 ? 2 : NONE;
}

/** What `value` shifts left by few enough bits for an extended operand, or else `value`. */
function unscaled(s: A64Selector, value: Value): Value {
  const amount = foldedAmount(s, value, Op.Shl);
  return amount !== NONE && amount <= MAX_EXTENSION_SHIFT ? s.left(value) : value;
}

/** Whether an addition gains by having `value` second. */
export function foldsIntoAddition(s: A64Selector, value: Value): boolean {
  return shiftOf(s, value, false) !== NONE || extensionOf(s, value) !== NONE;
}

/** `result = left ± right` for registers, with any shift and extension of `right` folded in. */
export function withExtended(
  s: A64Selector,
  forms: Addition,
  result: Value,
  left: Value,
  right: Value,
): Value {
  const inner = unscaled(s, right);
  const extension = left && !isZero(s.body, left) ? extensionOf(s, inner) : NONE;
  if (extension === NONE) return withShifted(s, forms.shifted, result, left, right, false);
  const amount = inner === right ? 0 : literalAmount(s.body, right);
  return s.emit(forms.extended[extension](s.typeOf(right)), result, left, s.left(inner), amount);
}

export interface Logic {
  readonly immediate: Family;
  readonly plain: readonly Family[];
  /** The same, on the inverse of its second operand. */
  readonly inverted: readonly Family[];
}

function logic(name: string, inverse: string): Logic {
  return {
    immediate: family(`${name} Rd${name === 'ands' ? '' : '|SP'}, Rn, #Bitmask`),
    plain: shiftedForms(name),
    inverted: shiftedForms(inverse),
  };
}

export const [AND, ORR, EOR] = [logic('and', 'bic'), logic('orr', 'orn'), logic('eor', 'eon')];
export const ANDS = logic('ands', 'bics');

/** `result` is the logical operation `node`, with as much of an operand folded in as can be. */
export function combineBits(s: A64Selector, forms: Logic, result: Value, node: Value): void {
  const type = s.typeOf(node);
  const [left, right] = [s.left(node), s.right(node)];
  const mask = bitmaskOf(s.body, right);
  if (mask !== NOT_ENCODABLE) s.emit(forms.immediate(type), result, left, mask);
  else if (s.canRepeat(right, Op.Not))
    withShifted(s, forms.inverted, result, left, s.left(right), true);
  else if (s.canRepeat(left, Op.Not))
    withShifted(s, forms.inverted, result, right, s.left(left), true);
  else if (shiftOf(s, left, true) !== NONE) withShifted(s, forms.plain, result, right, left, true);
  else withShifted(s, forms.plain, result, left, right, true);
}

export function isLiteral(body: Body, value: Value, number: number): boolean {
  return isInt32(body, value) && body.low(value) === number;
}

export function isFullWidth(body: Body, node: Value): boolean {
  const type = body.sourceType(node);
  return bitsOf(type) === registerBits(type);
}
