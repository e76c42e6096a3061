import { Address } from '../../../codegen/opcode.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isAllOnes, isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { fitsSigned } from '../../../support/bits.js';
import { DIVIDE, REPLACE } from '../emit/macros.js';
import { atLeast32, exact, exactBits, type FormByType, form } from '../forms.js';
import { Condition, Variant } from '../instructions.js';
import type { Rule, Rules, Select, X86Selector } from '../selector.js';
import { addressOfSum } from './addresses.js';

/** Integer arithmetic in general registers. Bits above a narrow type's are junk. */

/** The forms of one of the eight classic two-operand instructions. */
export interface Alu {
  readonly fromPlace: FormByType;
  readonly byte: FormByType;
  readonly full: FormByType;
}

function alu(name: string): Alu {
  return {
    fromPlace: atLeast32(`${name} r#, rm#`),
    byte: atLeast32(`${name} rm#, imm8`),
    full: atLeast32(`${name} rm#, imm32`),
  };
}

export const [ADD, SUB, AND, OR, XOR] = ['add', 'sub', 'and', 'or', 'xor'].map(alu);
export const [ADC, SBB] = ['adc', 'sbb'].map(alu);
export const LEA = atLeast32('lea r#, m');
export const IMUL = atLeast32('imul r#, rm#');
const IMUL_BYTE = atLeast32('imul r#, rm#, imm8');
const IMUL_FULL = atLeast32('imul r#, rm#, imm32');
const ANDN = atLeast32('andn r#, r#, rm#');
const BLSR = atLeast32('blsr r#, rm#');
const RORX = atLeast32('rorx r#, rm#, imm8');
const [BSF, BSR, LZCNT, TZCNT, POPCNT] = ['bsf', 'bsr', 'lzcnt', 'tzcnt', 'popcnt'].map((name) =>
  atLeast32(`${name} r#, rm#`),
);
const [NEG, NOT] = [atLeast32('neg rm#'), atLeast32('not rm#')];
const STEPS = new Map([
  [1, atLeast32('inc rm#')],
  [-1, atLeast32('dec rm#')],
]);
const BSWAP = atLeast32('bswap r#');
export const [WIDE_MUL, WIDE_IMUL] = [exact('mul rm#'), exact('imul rm#')];

/** The masks that an extension applies without overwriting its source. */
const MASK_MOVES = new Map([
  [0xff, 'movzx r32, rm8'],
  [0xffff, 'movzx r32, rm16'],
  [0xffffffff, 'mov r32, rm32'],
]);

/** The factors that one `lea` multiplies by, with its scale. */
const LEA_SCALES = new Map([
  [3, 1],
  [5, 2],
  [9, 3],
]);

export function isFullWidth(body: Body, node: Value): boolean {
  return exactBits(body.sourceType(node)) >= 32;
}

/** `result = left op right`, with an immediate or a folded load where there is one. */
export function arithmetic(
  s: X86Selector,
  op: Alu,
  result: Value,
  left: Value,
  right: Value,
  variant: Variant,
): Value {
  const { body } = s;
  const type = body.type(result);
  if (isInt32(body, right)) {
    const value = body.low(right);
    // These are a byte shorter, but do not set the carry flag.
    const step = op === ADD && variant & Variant.SetsZero ? STEPS.get(value) : undefined;
    if (step) return s.unary(step(type), result, left, 0, variant);
    return s.unary((fitsSigned(value, 8) ? op.byte : op.full)(type), result, left, value, variant);
  }
  const row = op.fromPlace(type);
  if (op !== SUB && op !== SBB) return s.commutative(row, result, left, right, variant);
  return s.binary(row, result, left, s.source(right, row), 0, variant);
}

function simple(op: Alu): Select {
  return (s, node) =>
    arithmetic(s, op, node, s.body.operand(node, 0), s.body.operand(node, 1), Variant.SetsZero);
}

function selectAdd(s: X86Selector, node: Value): void {
  const { body } = s;
  const left = body.operand(node, 0);
  const right = body.operand(node, 1);
  if (!s.canFoldLoad(left) && !s.canFoldLoad(right)) {
    const address = addressOfSum(s, node);
    const isPlain = address.base === left && (address.index === right || !address.index);
    if (!isPlain) {
      s.unary(LEA(body.type(node)), node, address);
      return;
    }
  }
  arithmetic(s, ADD, node, left, right, Variant.Lea | Variant.SetsZero);
}

function selectAnd(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const left = body.operand(node, 0);
  const right = body.operand(node, 1);
  if (body.op(right) === Op.Const && body.high(right) === 0) {
    const move = MASK_MOVES.get(body.low(right) >>> 0);
    if (move) s.unary(form(move), node, s.source(left, form(move)));
    else if (isInt32(body, right)) arithmetic(s, AND, node, left, right, Variant.SetsZero);
    // The 32-bit form clears the upper half, as the mask would.
    else s.unary(AND.full(Type.I32), node, left, body.low(right));
    return;
  }
  const usesBmi = s.cpu.bmi1 && type !== Type.Bool && !isInt32(body, right);
  if (usesBmi && (andWithBmi(s, node, left, right) || andWithBmi(s, node, right, left))) return;
  arithmetic(s, AND, node, left, right, Variant.SetsZero);
}

function andWithBmi(s: X86Selector, node: Value, derived: Value, other: Value): boolean {
  const { body } = s;
  const type = body.type(node);
  if (s.canFold(derived, Op.Not)) {
    s.binary(ANDN(type), node, body.operand(derived, 0), s.source(other, ANDN(type)));
    return true;
  }
  const isLessOne = s.canFold(derived, Op.Add) && isAllOnes(body, body.operand(derived, 1));
  if (!isLessOne || body.operand(derived, 0) !== other) return false;
  s.unary(BLSR(type), node, other);
  return true;
}

function selectNot(s: X86Selector, node: Value): void {
  const type = s.body.type(node);
  const value = s.body.operand(node, 0);
  if (type === Type.Bool) s.unary(XOR.byte(type), node, value, 1);
  else s.unary(NOT(type), node, value);
}

function selectMul(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const left = body.operand(node, 0);
  const right = body.operand(node, 1);
  if (!isInt32(body, right)) {
    s.commutative(IMUL(type), node, left, right);
    return;
  }
  const factor = body.low(right);
  const scale = LEA_SCALES.get(factor);
  const row = (fitsSigned(factor, 8) ? IMUL_BYTE : IMUL_FULL)(type);
  if (scale) s.unary(LEA(type), node, new Address(left, 0, left, scale));
  else s.unary(row, node, s.source(left, row), factor);
}

function multiplyHigh(forms: FormByType): Rule {
  return {
    when: isFullWidth,
    select: (s, node) => s.emit(forms(s.typeOf(node)), s.left(node), s.right(node), NO_VALUE, node),
  };
}

function divide(isSigned: boolean, isRemainder: boolean): Rule {
  return {
    when: (body, node) => isFullWidth(body, node) && body.op(body.operand(node, 1)) !== Op.Const,
    select(s, node) {
      const results = isRemainder ? [NO_VALUE, node] : [node, NO_VALUE];
      s.add(DIVIDE, s.right(node), s.left(node), ...results, Number(isSigned));
    },
  };
}

/** Looks through what cannot change the bits of a shift amount that the hardware reads. */
export function shiftAmount(s: X86Selector, amount: Value, bits: number): Value {
  const { body } = s;
  const op = body.op(amount);
  if (!s.isInThisBlock(amount) || s.isDemanded(amount)) return amount;
  const isExtension = op === Op.Zext && body.sourceType(amount) !== Type.Bool;
  const mask = op === Op.And ? body.operand(amount, 1) : NO_VALUE;
  const isWideMask = mask && body.op(mask) === Op.Const && (~body.low(mask) & (bits - 1)) === 0;
  return isExtension || isWideMask ? body.operand(amount, 0) : amount;
}

function shift(name: 'shl' | 'shr' | 'sar' | 'rol' | 'ror'): Rule {
  const sized = name === 'shl' ? atLeast32 : exact;
  const [byOne, byImmediate, byCl] = ['1', 'imm8', 'cl'].map((by) => sized(`${name} rm#, ${by}`));
  const anyRegister = atLeast32(`${name}x r#, rm#, r#`);
  const isRotate = name.startsWith('ro');
  return {
    // The hardware takes a narrow shift's amount modulo 32.
    when: (body, node) =>
      isRotate || isFullWidth(body, node) || body.op(body.operand(node, 1)) === Op.Const,
    select(s, node) {
      const { body } = s;
      const type = body.type(node);
      const bits = exactBits(type);
      const value = body.operand(node, 0);
      const amount = shiftAmount(s, shiftAmount(s, body.operand(node, 1), bits), bits);
      if (body.op(amount) === Op.Const) {
        const count = body.low(amount) & (bits - 1);
        if (name === 'shl' && count === 1) arithmetic(s, ADD, node, value, value, Variant.Lea);
        else if (isRotate && s.cpu.bmi2 && bits >= 32) {
          s.unary(RORX(type), node, value, (name === 'rol' ? -count : count) & (bits - 1));
        } else s.unary((count === 1 ? byOne : byImmediate)(type), node, value, count);
      } else if (s.cpu.bmi2 && !isRotate) {
        s.instruction(
          anyRegister(type),
          Variant.Plain,
          0,
          node,
          s.source(value, anyRegister(type)),
          amount,
        );
      } else s.binary(byCl(type), node, value, amount);
    },
  };
}

function count(s: X86Selector, forms: FormByType, result: Value, value: Value): Value {
  const row = forms(s.body.type(value));
  return s.unary(row, result, s.source(value, row));
}

/** `bsf` and `bsr` set the zero flag, and no result, for a zero. */
function scanBits(
  s: X86Selector,
  forms: FormByType,
  result: Value,
  value: Value,
  ifZero: number,
): Value {
  const type = s.body.type(value);
  const index = count(s, forms, s.temp(type), value);
  const fallback = s.body.constant(type, ifZero, 0);
  return s.add(REPLACE, result, fallback, index, Condition.Equal);
}

function selectClz(s: X86Selector, node: Value): void {
  const type = s.body.type(node);
  const value = s.body.operand(node, 0);
  const bits = exactBits(type);
  if (s.cpu.lzcnt) count(s, LZCNT, node, value);
  else
    s.unary(
      XOR.byte(Type.I32),
      node,
      scanBits(s, BSR, s.temp(type), value, 2 * bits - 1),
      bits - 1,
    );
}

function selectCtz(s: X86Selector, node: Value): void {
  const value = s.body.operand(node, 0);
  if (s.cpu.bmi1) count(s, TZCNT, node, value);
  else scanBits(s, BSF, node, value, exactBits(s.body.type(node)));
}

function inPlace(forms: FormByType): Select {
  return (s, node) => s.unary(forms(s.body.type(node)), node, s.body.operand(node, 0));
}

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Ptradd]: selectAdd,
  [Op.Sub]: simple(SUB),
  [Op.And]: selectAnd,
  [Op.Or]: simple(OR),
  [Op.Xor]: simple(XOR),
  [Op.Not]: selectNot,
  [Op.Neg]: inPlace(NEG),
  [Op.Mul]: selectMul,
  [Op.Smulh]: multiplyHigh(WIDE_IMUL),
  [Op.Umulh]: multiplyHigh(WIDE_MUL),
  [Op.Sdiv]: divide(true, false),
  [Op.Udiv]: divide(false, false),
  [Op.Srem]: divide(true, true),
  [Op.Urem]: divide(false, true),
  [Op.Shl]: shift('shl'),
  [Op.Lshr]: shift('shr'),
  [Op.Ashr]: shift('sar'),
  [Op.Rotl]: shift('rol'),
  [Op.Rotr]: shift('ror'),
  [Op.Clz]: { when: isFullWidth, select: selectClz },
  [Op.Ctz]: { when: isFullWidth, select: selectCtz },
  [Op.Popcnt]: {
    when: (body, node, cpu) => cpu.popcnt && isFullWidth(body, node),
    select: (s, node) => count(s, POPCNT, node, s.body.operand(node, 0)),
  },
  [Op.Bswap]: { when: isFullWidth, select: inPlace(BSWAP) },
};
