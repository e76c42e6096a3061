/** Sums, products, quotients and extremes of integers. */
import { fitsImmediate } from '../../../../isa/riscv/immediates.js';
import { row } from '../../../../isa/riscv/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { constantBits, isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, isVector, Type } from '../../../ir/types.js';
import { isPowerOfTwo } from '../../../support/bits.js';
import type { Cpu } from '../cpu.js';
import { SHIFT_ADDS, SLLI, sized, UNSIGNED_SHIFT_ADDS } from '../instructions.js';
import { isFull, type RiscvSelector, type Rule, type Rules, X0 } from '../selector.js';
import { isCostlyExtension } from './extensions.js';

const [ADD, ADDI, SUB, MUL] = ['add', 'addi', 'sub', 'mul'].map((name) => sized(name));
const MULHU = row('mulhu');

/** Beyond this many additions, a call to the helper is no slower. */
const MAX_PRODUCT_TERMS = 8;

/** Selects `base + index` with Zba, if that spares shifting or extending the index. */
function addScaled(s: RiscvSelector, node: Value, base: Value, index: Value): boolean {
  const { body } = s;
  if (s.isDemanded(index) || !s.isInThisBlock(index)) return false;
  const shift = Math.max(s.shiftIn(index, Op.Shl), 0);
  if (shift >= SHIFT_ADDS.length) return false;
  const scaled = shift > 0 ? body.operand(index, 0) : index;
  const isUnsigned = isCostlyExtension(s, scaled, Op.Zext) && body.sourceType(scaled) === Type.I32;
  if (isUnsigned) s.emit(UNSIGNED_SHIFT_ADDS[shift], node, s.lowOperand(scaled, 0), base);
  else if (shift > 0) s.emit(SHIFT_ADDS[shift], node, scaled, base);
  return isUnsigned || shift > 0;
}

/** Selects the sum with one `addi`, or two where making the literal would take more. */
function addLiteral(s: RiscvSelector, node: Value, left: Value, literal: number): boolean {
  const first = Math.max(-2048, Math.min(literal, 2047));
  const addi = s.rowFor(ADDI, node);
  if (first === literal) s.emit(addi, node, left, literal);
  else if (!fitsImmediate(literal - first) || s.isInLoop()) return false;
  else s.emit(addi, node, s.emit(addi, s.word(), left, first), literal - first);
  return true;
}

function selectAdd(s: RiscvSelector, node: Value): void {
  const { body, cpu } = s;
  const left = s.lowOperand(node, 0);
  const right = s.lowOperand(node, 1);
  if (isInt32(body, right) && addLiteral(s, node, left, body.low(right))) return;
  const mayScale = cpu.zba && s.bitsOf(node) === cpu.xlen;
  if (mayScale && (addScaled(s, node, left, right) || addScaled(s, node, right, left))) return;
  if (s.canFold(right, Op.Neg)) s.emit(s.rowFor(SUB, node), node, left, body.operand(right, 0));
  else s.emit(s.rowFor(ADD, node), node, left, right);
}

function selectSub(s: RiscvSelector, node: Value): void {
  const left = s.lowOperand(node, 0);
  const right = s.lowOperand(node, 1);
  if (isInt32(s.body, right) && addLiteral(s, node, left, -s.body.low(right))) return;
  s.emit(s.rowFor(SUB, node), node, left, right);
}

/** Whether `value` is an i32 that two shifts would extend, for this product alone. */
function isWideningFactor(s: RiscvSelector, value: Value): boolean {
  const { body } = s;
  if (s.cpu.zba || !s.canFold(value, Op.Zext)) return false;
  return body.sourceType(value) === Type.I32 && isCostlyExtension(s, value, Op.Zext);
}

/** The product of two unsigned words is the high half of theirs at the top of their registers. */
function selectMul(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const left = s.lowOperand(node, 0);
  const right = s.lowOperand(node, 1);
  const raise = (factor: Value): Value => s.emit(SLLI, s.word(), s.lowOperand(factor, 0), 32);
  const isWord = body.op(right) === Op.Const && body.high(right) === 0;
  if (isWord && s.isInLoop() && isWideningFactor(s, left)) {
    s.emit(MULHU, node, raise(left), body.constant(Type.I64, 0, body.low(right)));
  } else if (isWideningFactor(s, left) && isWideningFactor(s, right)) {
    s.emit(MULHU, node, raise(left), raise(right));
  } else s.emit(s.rowFor(MUL, node), node, left, right);
}

/** Whether a shift and at most one addition make the product. */
function isNearPowerOfTwo(body: Body, factor: Value): boolean {
  if (!isInt32(body, factor)) return false;
  const value = body.low(factor);
  return isPowerOfTwo(value) || isPowerOfTwo(value - 1) || isPowerOfTwo(value + 1);
}

/** The powers of two that add up to `factor`, with their signs: its non-adjacent form. */
function signedDigits(factor: bigint, bits: number): { shift: number; isNegative: boolean }[] {
  const digits = [];
  for (let shift = 0, rest = factor; shift < bits; shift++, rest >>= 1n) {
    if ((rest & 1n) === 0n) continue;
    const isNegative = (rest & 3n) === 3n && rest !== 3n;
    digits.push({ shift, isNegative });
    if (isNegative) rest += 1n;
  }
  return digits;
}

/** A product that `mul` does not take: by shifts, or with the only helper that RV64 has. */
export function expandProduct(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  const { body } = b;
  const type = body.type(node);
  const [x, y] = body.operands(node);
  if (isVector(type) || type < Type.I32 || (cpu.m && !b.isLegal(type))) return undefined;
  const digits = body.op(y) === Op.Const && signedDigits(constantBits(body, y), bitWidth(type));
  if (digits && digits.length <= MAX_PRODUCT_TERMS) {
    return digits.reduceRight(
      (sum, { shift, isNegative }) => b[isNegative ? 'sub' : 'add'](sum, b.shiftLeft(x, shift)),
      b.int(type, 0),
    );
  }
  if (!cpu.isHalf(type)) return undefined;
  return b.trunc(b.mul(b.sext(x, Type.I64), b.sext(y, Type.I64)), type);
}

/** A literal divisor is left to the legaliser, which multiplies instead. */
function division(name: string): Rule {
  const rows = sized(name);
  return {
    when(body, node, cpu) {
      const divisor = body.operand(node, 1);
      return (
        cpu.m && isFull(body, node) && (body.op(divisor) !== Op.Const || isZero(body, divisor))
      );
    },
    select: (s, node) =>
      s.emit(s.rowFor(rows, node), node, s.lowOperand(node, 0), s.lowOperand(node, 1)),
  };
}

const fillsRegister: Rule['when'] = (body, node, cpu) => cpu.m && body.type(node) === cpu.word;
/** Sign extension keeps the order of i32s, signed and unsigned. */
const hasExtremes: Rule['when'] = (body, node, cpu) => cpu.zbb && isFull(body, node);

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Ptradd]: selectAdd,
  [Op.Sub]: selectSub,
  [Op.Neg]: (s, node) => s.emit(s.rowFor(SUB, node), node, X0, s.lowOperand(node, 0)),
  [Op.Mul]: {
    when: (body, node, cpu) => cpu.m && !isNearPowerOfTwo(body, body.operand(node, 1)),
    select: selectMul,
  },
  [Op.Smulh]: direct(row('mulh'), fillsRegister),
  [Op.Umulh]: direct(row('mulhu'), fillsRegister),
  [Op.Sdiv]: division('div'),
  [Op.Udiv]: division('divu'),
  [Op.Srem]: division('rem'),
  [Op.Urem]: division('remu'),
  [Op.Smin]: direct(row('min'), hasExtremes),
  [Op.Smax]: direct(row('max'), hasExtremes),
  [Op.Umin]: direct(row('minu'), hasExtremes),
  [Op.Umax]: direct(row('maxu'), hasExtremes),
};
