/** Changes of integer width, and the fields of bits that two shifts can isolate. */
import { row } from '../../../../isa/riscv/rows.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { ADDIW, AND, ANDI, SLLI, SRAI, SRLI, SUB, UNSIGNED_SHIFT_ADDS } from '../instructions.js';
import { type RiscvSelector, type Rules, X0 } from '../selector.js';
import { selectLoad } from './memory.js';

const ZEXT_H = { 32: row('zext.h', 32), 64: row('zext.h', 64) };
const [SEXT_B, SEXT_H, BEXTI] = [row('sext.b'), row('sext.h'), row('bexti')];
const [SLLI_UW, SRLIW, SRAIW] = [row('slli.uw'), row('srliw'), row('sraiw')];
/** The widest mask that `andi` takes. */
const IMMEDIATE_BITS = 11;

/** How many ones `value` has, if it is a literal with ones below and zeros above; otherwise 0. */
export function lowMaskBits(body: Body, value: Value): number {
  if (body.op(value) !== Op.Const) return 0;
  const [low, high] = [body.low(value), body.high(value)];
  if (high === 0) return (low & (low + 1)) === 0 ? 32 - Math.clz32(low) : 0;
  return low === -1 && high > 0 && (high & (high + 1)) === 0 ? 64 - Math.clz32(high) : 0;
}

/** `result` is `width` bits of `source`, from bit `low` up, with zeros above them. */
export function extract(
  s: RiscvSelector,
  result: Value,
  source: Value,
  low: number,
  width: number,
): Value {
  const { xlen, zba, zbb, zbs } = s.cpu;
  const end = low + width;
  if (low === 0) {
    if (width <= IMMEDIATE_BITS) return s.emit(ANDI, result, source, (1 << width) - 1);
    if (width === 16 && zbb) return s.emit(ZEXT_H[xlen], result, source);
    if (width === 32 && zba) return s.emit(UNSIGNED_SHIFT_ADDS[0], result, source, X0);
    // A loop can keep the mask in a register.
    if (width < 32 && s.isInLoop()) {
      return s.emit(AND, result, source, integerConstant(s.body, s.cpu.word, 2 ** width - 1));
    }
  } else if (end === xlen || end === 32) {
    return s.emit(end === xlen ? SRLI : SRLIW, result, source, low);
  } else if (width === 1 && zbs) return s.emit(BEXTI, result, source, low);
  return s.emit(SRLI, result, s.emit(SLLI, s.word(), source, xlen - end), xlen - width);
}

/** As `extract`, but with copies of the field's top bit above it. */
export function extractSigned(
  s: RiscvSelector,
  result: Value,
  source: Value,
  low: number,
  width: number,
): void {
  const { xlen, zbb } = s.cpu;
  const end = low + width;
  if (end === 32 && xlen === 64) s.emit(low === 0 ? ADDIW : SRAIW, result, source, low);
  else if (low === 0 && zbb) s.emit(width === 8 ? SEXT_B : SEXT_H, result, source);
  else s.emit(SRAI, result, s.emit(SLLI, s.word(), source, xlen - end), xlen - width);
}

/** `result` is the low `width` bits of `source`, shifted left by no more than leaves them whole. */
export function deposit(
  s: RiscvSelector,
  result: Value,
  source: Value,
  width: number,
  shift: number,
): void {
  const { xlen, zba } = s.cpu;
  if (width === 32 && zba) s.emit(SLLI_UW, result, source, shift);
  else s.emit(SRLI, result, s.emit(SLLI, s.word(), source, xlen - width), xlen - width - shift);
}

function isOwnLoad(s: RiscvSelector, value: Value): boolean {
  return s.body.op(value) === Op.Load && s.hasOneUse(value);
}

/** Whether `value` is a `zext` or `sext` that takes an instruction of its own. */
export function isCostlyExtension(s: RiscvSelector, value: Value, op: Op): boolean {
  if (s.body.op(value) !== op) return false;
  const source = s.body.operand(value, 0);
  const bits = s.bitsOf(source);
  if (isOwnLoad(s, source)) return false;
  if (op === Op.Zext) return !s.knownBits.isZeroExtended(source, bits);
  return bits !== 32 && !s.knownBits.isSignExtended(source, bits);
}

function selectExtension(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const op = body.op(node);
  const source = body.operand(node, 0);
  const bits = s.bitsOf(source);
  if (op === Op.Sext && bits === 1) s.emit(SUB, node, X0, source);
  else if (isCostlyExtension(s, node, op)) {
    const whole = s.lowBits(source);
    // A field that was shifted down to be cut off.
    const low = s.canFold(whole, Op.Lshr) ? s.shiftIn(whole, Op.Lshr) : -1;
    const isField = low > 0 && low + bits < s.bitsOf(whole) && bits > IMMEDIATE_BITS;
    const from = isField ? body.operand(whole, 0) : whole;
    (op === Op.Zext ? extract : extractSigned)(s, node, from, isField ? low : 0, bits);
  } else {
    // An i32 is loaded with its sign, and a narrower integer without.
    if (isOwnLoad(s, source) && (op === Op.Zext) === (bits === 32)) s.flippedLoads.add(source);
    s.alias(node, source);
  }
}

/** Of these, the low half of the result depends on the low halves of the operands alone. */
const HALF_FORMS = new Map([
  [Op.Add, row('addw')],
  [Op.Sub, row('subw')],
  [Op.Mul, row('mulw')],
]);

/** Selects i64 arithmetic that only its truncation uses as one 32-bit instruction, if it can. */
function narrowArithmetic(s: RiscvSelector, node: Value, source: Value): Value {
  const { body } = s;
  const op = body.op(source);
  if (s.shiftIn(source, Op.Lshr) === 32) return s.emit(SRAI, node, body.operand(source, 0), 32);
  const form = HALF_FORMS.get(op);
  if (!form || !s.canFold(source, op)) return NO_VALUE;
  const [left, right] = body.operands(source).map((operand) => s.lowBits(operand, 32));
  if (op === Op.Add && s.isImmediate(right)) return s.emit(ADDIW, node, left, body.low(right));
  return s.emit(form, node, left, right);
}

function selectTrunc(s: RiscvSelector, node: Value): void {
  const type = s.body.type(node);
  const source = s.body.operand(node, 0);
  if (type === Type.Bool && !s.knownBits.isZeroExtended(source, 1)) {
    s.emit(ANDI, node, s.lowBits(source, 1), 1);
  } else if (type !== Type.I32 || s.knownBits.isSignExtended(source, 32)) s.alias(node, source);
  else if (s.canFoldLoad(source)) selectLoad(s, node, source);
  else if (!narrowArithmetic(s, node, source)) s.emit(ADDIW, node, source, 0);
}

export const EXTENSION_RULES: Rules = {
  [Op.Zext]: selectExtension,
  [Op.Sext]: selectExtension,
  [Op.Trunc]: selectTrunc,
};
