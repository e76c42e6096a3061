import { row } from '../../../../isa/aarch64/rows.js';
import { Above } from '../../../analysis/known-bits.js';
import { castRules } from '../../../codegen/common-rules.js';
import type { Body, Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, Type } from '../../../ir/types.js';
import { signedLoadOf } from '../accesses.js';
import { bitsOf, family } from '../forms.js';
import type { A64Selector, Rules } from '../selector.js';
import { access, addressOf } from './addresses.js';
import { literalAmount, NONE } from './operands.js';

/**
 * Moves between integer widths, and between the general and the vector registers. The bits of a
 * register above its value's type are junk, even for a `bool`, unless `isZeroAbove` knows better.
 */

export const UBFM = family('ubfm Rd, Rn, #Rotation, #Amount');
export const SBFM = family('sbfm Rd, Rn, #Rotation, #Amount');
const MOVE_32 = row('orr Wd, Wn, Wm, lsl #Amount');
const FROM_GENERAL = family('fmov Fd, Rn');
const TO_GENERAL = family('fmov Rd, Fn');
const SIGNED_LANE = family('smov Xd, Vn.E[Lane]');

/** At i32, these are always selected as an instruction that writes a 32-bit register. */
// biome-ignore format: a plain list
const WRITES_32_BITS: ReadonlySet<Op> = new Set([
  Op.Add, Op.Sub, Op.Mul, Op.And, Op.Or, Op.Xor, Op.Not, Op.Neg, Op.Abs, Op.Shl, Op.Lshr, Op.Ashr,
  Op.Rotl, Op.Rotr, Op.Udiv, Op.Sdiv, Op.Clz, Op.Ctz, Op.Popcnt, Op.Bswap, Op.Sext, Op.Select,
  Op.Fptosi, Op.Fptoui, Op.Bitcast,
]);

export function bitsAbove(body: Body, value: Value): Above {
  const op = body.op(value);
  const type = body.type(value);
  if (bitsOf(type) === 64 || (type === Type.I32 && WRITES_32_BITS.has(op))) return Above.Zeros;
  switch (op) {
    case Op.Load:
    case Op.Const:
    case Op.Zext:
    case Op.Icmp:
    case Op.Fcmp:
    case Op.ExtractLane:
    case Op.ReduceAdd:
      return Above.Zeros;
    case Op.Lshr:
      return literalAmount(body, value) === NONE ? Above.Junk : Above.Zeros;
    case Op.Trunc:
      return type === Type.Bool ? Above.Zeros : Above.AsOperands;
    case Op.And:
    case Op.Or:
    case Op.Xor: {
      // As an immediate, a literal is extended by its sign.
      const right = body.operand(value, 1);
      return isInt32(body, right) && body.low(right) < 0 ? Above.Junk : Above.AsOperands;
    }
    case Op.Param:
      return Above.AsOperands;
    default:
      return Above.Junk;
  }
}

function zeroExtend(s: A64Selector, result: Value, value: Value): Value {
  const bits = bitsOf(s.typeOf(value));
  if (bits === 32) return s.emit(MOVE_32, result, 0, value, 0);
  return s.emit(UBFM(Type.I32), result, value, 0, bits - 1);
}

export function signExtend(s: A64Selector, result: Value, value: Value): Value {
  const [from, to] = [s.typeOf(value), s.typeOf(result)];
  if (s.canFoldLoad(value)) {
    const load = signedLoadOf(from, to);
    access(s, load, addressOf(s, s.left(value), load.size), result);
    return result;
  }
  if (bitsOf(to) === 64 && s.canFold(value, Op.ExtractLane)) {
    return s.emit(SIGNED_LANE(from), result, s.left(value), s.body.aux(value));
  }
  return s.emit(SBFM(to), result, value, 0, bitsOf(from) - 1);
}

/** `value` in a register that is right in at least its low 32 bits. */
export function extended(s: A64Selector, value: Value, isSigned: boolean): Value {
  if (bitsOf(s.typeOf(value)) >= 32) return value;
  if (isSigned) return signExtend(s, s.temp(Type.I32), value);
  return s.isZeroAbove(value) ? value : zeroExtend(s, s.temp(Type.I32), value);
}

export const EXTENSION_RULES: Rules = castRules({
  zeroExtend,
  keepLowestBit: (s, result, value) => s.emit(UBFM(Type.I32), result, value, 0, 0),
  changeFile(s, result, value) {
    const type = s.typeOf(result);
    s.emit((isFloat(type) ? FROM_GENERAL : TO_GENERAL)(type), result, value);
  },
});
