import type { Body, Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { countBits, lowestBit } from '../../../support/bits.js';
import { bitsOf, family, registerBits } from '../forms.js';
import { type A64Selector, type Rule, type Rules, ZERO } from '../selector.js';
import { SBFM, UBFM } from './extensions.js';
import { foldedAmount, isFullWidth, literalAmount, NONE, unsignedLow } from './operands.js';

/** Shifts and rotations, and the masks and extensions that one bit-field move can do with them. */

const BFM = family('bfm Rd, Rn, #Rotation, #Amount');
const EXTR = family('extr Rd, Rn, Rm, #Amount');
const NEGATE = family('sub Rd, Rn, Rm, lsl #Amount');

/** `width` bits of `source` from bit `from`, placed at bit `to`, with zeros or the sign around. */
class BitField {
  constructor(
    readonly source: Value,
    readonly from: number,
    readonly to: number,
    readonly width: number,
    readonly isSigned = false,
  ) {}
}

/** A literal's one run of ones, or of zeros, as a field that stays where it is. */
function runIn(body: Body, literal: Value, source: Value, ofZeros = false): BitField | undefined {
  if (body.op(literal) !== Op.Const) return undefined;
  const bits = bitsOf(body.type(literal));
  const flip = ofZeros ? -1 : 0;
  const low = unsignedLow(body, literal) ^ (bits < 32 ? flip & ((1 << bits) - 1) : flip);
  const high = bits === 64 ? body.high(literal) ^ flip : 0;
  const width = countBits(low) + countBits(high);
  const start = low ? lowestBit(low) : 32 + lowestBit(high);
  const end = high ? 64 - Math.clz32(high) : 32 - Math.clz32(low);
  return width > 0 && end - start === width ? new BitField(source, start, start, width) : undefined;
}

/**
 * The part of `field` between two bits of the result, moved up by `shift`, if one move makes it.
 */
function cut(
  field: BitField,
  start: number,
  end: number,
  shift: number,
  isSigned: boolean,
): BitField | undefined {
  const first = Math.max(start, field.to);
  const width = Math.min(end, field.to + field.width) - first;
  const [from, to] = [field.from + first - field.to, first + shift];
  if (width <= 0 || (from !== 0 && to !== 0)) return undefined;
  return new BitField(field.source, from, to, width, isSigned);
}

/** `value` as a field of what it is made from, or else as the whole of itself. */
function inner(s: A64Selector, value: Value): BitField {
  const op = s.body.op(value);
  const bits = bitsOf(s.typeOf(value));
  const whole = new BitField(value, 0, 0, bits);
  if (s.body.operandCount(value) === 0 || !s.canRepeat(value, op)) return whole;
  const source = s.left(value);
  if (op === Op.And) return runIn(s.body, s.right(value), source) ?? whole;
  if (op === Op.Zext || op === Op.Sext) {
    return new BitField(source, 0, 0, bitsOf(s.typeOf(source)), op === Op.Sext);
  }
  const isShift = op === Op.Shl || op === Op.Lshr || op === Op.Ashr;
  const amount = isShift ? literalAmount(s.body, value) : NONE;
  if (amount === NONE) return whole;
  if (op === Op.Shl) return new BitField(source, 0, amount, bits - amount);
  return new BitField(source, amount, 0, bits - amount, op === Op.Ashr);
}

/** What a shift by a literal makes of `field`, if one move can make it. */
function shifted(field: BitField, op: Op, amount: number, bits: number): BitField | undefined {
  if (op === Op.Shl) return cut(field, 0, bits - amount, amount, field.isSigned);
  if (op === Op.Lshr) return field.isSigned ? undefined : cut(field, amount, bits, -amount, false);
  return cut(field, amount, bits, -amount, field.isSigned || field.to + field.width === bits);
}

function shiftField(s: A64Selector, node: Value, amount: number): BitField {
  const [op, value, bits] = [s.body.op(node), s.left(node), bitsOf(s.typeOf(node))];
  const whole = new BitField(value, 0, 0, bits);
  return (
    shifted(inner(s, value), op, amount, bits) ?? (shifted(whole, op, amount, bits) as BitField)
  );
}

/** An `and` with a run of ones, as one move. */
function maskedField(s: A64Selector, node: Value): BitField | undefined {
  const run = runIn(s.body, s.right(node), s.left(node));
  if (!run) return undefined;
  const field = inner(s, s.left(node));
  const end = run.to + run.width;
  if (field.isSigned && end > field.to + field.width) return undefined;
  return cut(field, run.to, end, 0, false);
}

function moveField(s: A64Selector, result: Value, field: BitField, old = ZERO): void {
  const { source, from, to, width, isSigned } = field;
  const type = s.typeOf(result);
  const rotation = (from - to) & (registerBits(type) - 1);
  if (old) s.emit(BFM(type), result, old, source, rotation, from + width - 1);
  else s.emit((isSigned ? SBFM : UBFM)(type), result, source, rotation, from + width - 1);
}

/** Selects an `and` as `ubfx` or `ubfiz`, if that takes in the operation before it. */
export function selectMaskedField(s: A64Selector, node: Value): boolean {
  const field = maskedField(s, node);
  if (!field || field.source === s.left(node)) return false;
  moveField(s, node, field);
  return true;
}

/** `value` as a field with zeros around it, if it is one. */
function insertedField(s: A64Selector, value: Value): BitField | undefined {
  const op = s.body.op(value);
  const amount = op === Op.Shl || op === Op.Lshr ? foldedAmount(s, value, op) : NONE;
  if (amount !== NONE) return shiftField(s, value, amount);
  if (s.canRepeat(value, Op.And)) return maskedField(s, value);
  return op === Op.Zext ? inner(s, value) : undefined;
}

/** Selects `(old & ~mask) | field` as `bfi` or `bfxil`. */
function selectInsertion(s: A64Selector, node: Value, kept: Value, other: Value): boolean {
  const hole = s.canFold(kept, Op.And) && runIn(s.body, s.right(kept), s.left(kept), true);
  const field = hole && insertedField(s, other);
  if (!field || field.isSigned || field.to !== hole.to || field.width !== hole.width) return false;
  moveField(s, node, field, hole.source);
  return true;
}

/** Selects `(high << n) | (low >> (width - n))` as `extr`. */
function selectFunnel(s: A64Selector, node: Value, high: Value, low: Value): boolean {
  const type = s.typeOf(node);
  const amount = foldedAmount(s, low, Op.Lshr);
  if (amount <= 0 || amount + foldedAmount(s, high, Op.Shl) !== bitsOf(type)) return false;
  s.emit(EXTR(type), node, s.left(high), s.left(low), amount);
  return true;
}

/** Selects an `or` that joins two fields, if it is one. */
export function selectJoinedFields(s: A64Selector, node: Value): boolean {
  const [left, right] = [s.left(node), s.right(node)];
  return (
    isFullWidth(s.body, node) &&
    (selectInsertion(s, node, left, right) ||
      selectInsertion(s, node, right, left) ||
      selectFunnel(s, node, left, right) ||
      selectFunnel(s, node, right, left))
  );
}

/** Looks through what cannot change the bits of an amount that the hardware reads. */
function variableAmount(s: A64Selector, amount: Value, bits: number): Value {
  const { body } = s;
  if (s.canRepeat(amount, Op.Zext) && bitsOf(s.typeOf(s.left(amount))) >= 8) {
    return variableAmount(s, s.left(amount), bits);
  }
  if (!s.canRepeat(amount, Op.And) || body.op(s.right(amount)) !== Op.Const) return amount;
  return (~body.low(s.right(amount)) & (bits - 1)) === 0 ? s.left(amount) : amount;
}

function shift(name: string): Rule {
  const byRegister = family(`${name} Rd, Rn, Rm`);
  return {
    when: (body, node) => isFullWidth(body, node) || literalAmount(body, node) !== NONE,
    select(s, node) {
      const type = s.typeOf(node);
      const amount = literalAmount(s.body, node);
      if (amount !== NONE) moveField(s, node, shiftField(s, node, amount));
      else
        s.emit(
          byRegister(type),
          node,
          s.left(node),
          variableAmount(s, s.right(node), bitsOf(type)),
        );
    },
  };
}

const ROTATE = family('ror Rd, Rn, Rm');

function selectRotate(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  const isLeft = s.body.op(node) === Op.Rotl;
  const literal = literalAmount(s.body, node);
  if (literal !== NONE) {
    s.emit(EXTR(type), node, value, value, (isLeft ? -literal : literal) & (bitsOf(type) - 1));
    return;
  }
  const amount = variableAmount(s, s.right(node), bitsOf(type));
  const rightward = isLeft ? s.emit(NEGATE(type), s.temp(type), ZERO, amount, 0) : amount;
  s.emit(ROTATE(type), node, value, rightward);
}

export const SHIFT_RULES: Rules = {
  [Op.Shl]: shift('lsl'),
  [Op.Lshr]: shift('lsr'),
  [Op.Ashr]: shift('asr'),
  [Op.Rotl]: { when: isFullWidth, select: selectRotate },
  [Op.Rotr]: { when: isFullWidth, select: selectRotate },
};
