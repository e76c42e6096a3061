import { row } from '../../../../isa/arm/rows.js';
import { Above } from '../../../analysis/known-bits.js';
import { castRules } from '../../../codegen/common-rules.js';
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

export function bitsAbove(body: Body, value: Value): Above {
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
  return s.isZeroAbove(value) ? value : zeroExtend(s, s.word(), value);
}

export const EXTENSION_RULES: Rules = {
  [Op.Sext]: {
    when: (body, node) => body.sourceType(node) !== Type.Bool,
    select: (s, node) => signExtend(s, node, s.left(node)),
  },
  ...castRules<ArmSelector>({
    zeroExtend,
    keepLowestBit: (s, result, value) => s.emit(AND.immediate, result, value, 1),
    changeFile: (s, result, value) =>
      s.emit(isFloat(s.typeOf(result)) ? TO_SINGLE : FROM_SINGLE, result, value),
  }),
};
