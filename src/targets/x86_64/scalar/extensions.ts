import { Above } from '../../../analysis/known-bits.js';
import { castRules } from '../../../codegen/common-rules.js';
import type { Body, Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, Type } from '../../../ir/types.js';
import { atLeast32, exactBits, type Form, type FormByType, ZERO_EXTEND } from '../forms.js';
import type { Rules, X86Selector } from '../selector.js';
import { AND } from './arithmetic.js';

/** Moves between integer widths, and between the general and the vector registers. */

/** By the source's type, then the result's. */
const SIGN_EXTEND: Partial<Record<Type, FormByType>> = {
  [Type.I8]: atLeast32('movsx r#, rm8'),
  [Type.I16]: atLeast32('movsx r#, rm16'),
  [Type.I32]: atLeast32('movsxd r#, rm32'),
};

/** At i32, these are always selected as an instruction that writes a 32-bit register. */
// biome-ignore format: a plain list
const WRITES_32_BITS: ReadonlySet<Op> = new Set([
  Op.Add, Op.Sub, Op.Mul, Op.And, Op.Or, Op.Xor, Op.Not, Op.Neg, Op.Shl, Op.Lshr, Op.Ashr,
  Op.Udiv, Op.Urem, Op.Sdiv, Op.Srem, Op.Clz, Op.Popcnt, Op.Bswap, Op.Zext, Op.Sext,
]);

export function bitsAbove(body: Body, value: Value): Above {
  const op = body.op(value);
  if (op === Op.Load) return Above.Zeros;
  if (body.type(value) === Type.I32) return WRITES_32_BITS.has(op) ? Above.Zeros : Above.Junk;
  const mask = op === Op.And && body.operand(value, 1);
  return mask && isInt32(body, mask) && body.low(mask) >= 0 ? Above.Zeros : Above.Junk;
}

function selectSext(s: X86Selector, node: Value): void {
  const value = s.body.operand(node, 0);
  const row = (SIGN_EXTEND[s.body.type(value)] as FormByType)(s.body.type(node));
  s.unary(row, node, s.source(value, row));
}

function changeFile(s: X86Selector, node: Value, value: Value): void {
  const type = s.body.type(node);
  const isWide = exactBits(type) === 64;
  if (isFloat(type)) {
    const row = s.simd(type).get(isWide ? 'movq x, rm64' : 'movd x, rm32');
    s.unary(row, node, s.source(value, row));
  } else {
    s.unary(s.simd(type).get(isWide ? 'movq rm64, x' : 'movd rm32, x'), node, value);
  }
}

export const EXTENSION_RULES: Rules = {
  [Op.Sext]: {
    when: (body, node) => body.sourceType(node) !== Type.Bool,
    select: selectSext,
  },
  ...castRules({
    zeroExtend: (s, result, value) => s.unary(ZERO_EXTEND[s.typeOf(value)] as Form, result, value),
    keepLowestBit: (s, result, value) => s.unary(AND.byte(Type.I32), result, value, 1),
    changeFile,
  }),
};
