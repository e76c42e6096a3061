import { row } from '../../../../isa/arm/rows.js';
import { Above, KnownBits } from '../../../analysis/known-bits.js';
import type { Body, Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { isFloat, Type } from '../../../ir/types.js';
import { SIGNED_LOADS } from '../accesses.js';
import type { ArmSelector, Rules } from '../selector.js';
import { access } from './memory.js';
import { AND } from './operands.js';

/**
 * Moves between integer widths. A `bool` in a register is 0 or 1. The bits above an i8 or i16 are
 * junk, unless `isZeroAbove` knows better.
 */

export const [UXTB, UXTH] = [row('uxtb Rd, Rm'), row('uxth Rd, Rm')];
export const [SXTB, SXTH] = [row('sxtb Rd, Rm'), row('sxth Rd, Rm')];
export const [TO_SINGLE, FROM_SINGLE] = [row('vmov Sd, Rt'), row('vmov Rt, Sn')];

function bitsAbove(body: Body, value: Value): Above {
  const type = body.type(value);
  if (type !== Type.I8 && type !== Type.I16) return Above.Zeros;
  switch (body.op(value)) {
    case Op.Load:
    case Op.Const:
    case Op.Zext:
    case Op.Lshr:
    case Op.ExtractLane:
      return Above.Zeros;
    case Op.And:
    case Op.Or:
    case Op.Xor:
    case Op.Trunc:
    case Op.Param:
      return Above.AsOperands;
    default:
      return Above.Junk;
  }
}

/** Whether the register that holds `value` is zero above the value's own bits. */
export function isZeroAbove(s: ArmSelector, value: Value): boolean {
  return new KnownBits(s.fn.flow, bitsAbove).isZeroExtended(value);
}

function zeroExtend(s: ArmSelector, result: Value, value: Value): Value {
  return s.emit(s.typeOf(value) === Type.I8 ? UXTB : UXTH, result, value);
}

function signExtend(s: ArmSelector, result: Value, value: Value): Value {
  const isByte = s.typeOf(value) === Type.I8;
  if (s.canFoldLoad(value)) access(s, SIGNED_LOADS[Number(!isByte)], result, value);
  else s.emit(isByte ? SXTB : SXTH, result, value);
  return result;
}

/** `value` as a whole register. A literal stays one. */
export function extended(s: ArmSelector, value: Value, isSigned: boolean): Value {
  const type = s.typeOf(value);
  if (type !== Type.I8 && type !== Type.I16) return value;
  if (s.isLiteral(value)) {
    return s.body.constant(Type.I32, isSigned ? s.body.low(value) : s.literal(value), 0);
  }
  if (isSigned) return signExtend(s, s.word(), value);
  return isZeroAbove(s, value) ? value : zeroExtend(s, s.word(), value);
}

function selectZext(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  if (isZeroAbove(s, value)) s.alias(node, value);
  else zeroExtend(s, node, value);
}

function selectTrunc(s: ArmSelector, node: Value): void {
  if (s.typeOf(node) === Type.Bool) s.emit(AND.immediate, node, s.left(node), 1);
  else s.alias(node, s.left(node));
}

function selectBitcast(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  const toFloat = isFloat(s.typeOf(node));
  if (toFloat === isFloat(s.typeOf(value))) s.alias(node, value);
  else s.emit(toFloat ? TO_SINGLE : FROM_SINGLE, node, value);
}

export const EXTENSION_RULES: Rules = {
  [Op.Zext]: { select: selectZext },
  [Op.Sext]: {
    when: (body, node) => body.type(body.operand(node, 0)) !== Type.Bool,
    select: (s, node) => signExtend(s, node, s.left(node)),
  },
  [Op.Trunc]: { select: selectTrunc },
  [Op.Bitcast]: { select: selectBitcast },
};
