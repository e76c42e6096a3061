/** Logic, shifts, rotations and counts of bits. */
import { type Row, row } from '../../../../isa/riscv/rows.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import { ANDI, type Sized, SRAI, sized, XORI } from '../instructions.js';
import { isFull, type RiscvSelector, type Rule, type Rules, X0 } from '../selector.js';
import { deposit, extract, extractSigned, isCostlyExtension, lowMaskBits } from './extensions.js';

interface Logic {
  readonly register: Row;
  readonly immediate: Row;
  /** With Zbb: the second operand is inverted. */
  readonly inverting: Row;
  /** With Zbs: it changes one bit, by its number in a register or in the instruction. */
  readonly bit: Row;
  readonly bitImmediate: Row;
  /** The operand's other bits, when it changes only one. */
  readonly neutral: 0 | -1;
}

function logic(name: string, inverting: string, bit: string, neutral: 0 | -1): Logic {
  return {
    register: row(name),
    immediate: row(`${name}i`),
    inverting: row(inverting),
    bit: row(bit),
    bitImmediate: row(`${bit}i`),
    neutral,
  };
}

const AND = logic('and', 'andn', 'bclr', -1);
const OR = logic('or', 'orn', 'bset', 0);
const XOR = logic('xor', 'xnor', 'binv', 0);
const BEXT = row('bext');
const REV8 = { 32: row('rev8', 32), 64: row('rev8', 64) };
const [SLL, SRL, SRA, ROL, ROR] = ['sll', 'srl', 'sra', 'rol', 'ror'].map((name) => sized(name));
const [SLLI, SRLI, SRAIS, RORI] = ['slli', 'srli', 'srai', 'rori'].map((name) => sized(name));

/** The one bit of a register in which a literal differs from `neutral`; otherwise -1. */
export function oddBit(body: Body, value: Value, neutral: 0 | -1, xlen: number): number {
  if (body.op(value) !== Op.Const) return -1;
  const low = body.low(value) ^ neutral;
  const high = xlen === 64 ? body.high(value) ^ neutral : 0;
  const word = low | high;
  if ((low !== 0) === (high !== 0) || (word & (word - 1)) !== 0) return -1;
  return log2(word) + (low === 0 ? 32 : 0);
}

function amountOf(s: RiscvSelector, shift: Value): Value {
  return s.lowBits(s.body.operand(shift, 1), log2(s.bitsOf(shift)));
}

/** Whether `value` is one shifted left by a variable, in a whole register. */
function isVariableBit(s: RiscvSelector, value: Value): boolean {
  const { body, cpu } = s;
  if (!cpu.zbs || body.op(value) !== Op.Shl || body.type(value) !== cpu.word) return false;
  const one = body.operand(value, 0);
  return isInt32(body, one) && body.low(one) === 1;
}

/** Folds an inverted or one-bit `right` into the operation, if the CPU can. */
function foldOperand(s: RiscvSelector, rows: Logic, node: Value, left: Value, right: Value): Value {
  const { body } = s;
  const isInverted = s.canFold(right, Op.Not) && body.type(node) !== Type.Bool;
  const plain = isInverted ? body.operand(right, 0) : right;
  if (isInverted === (rows.neutral === -1) && s.hasOneUse(plain) && isVariableBit(s, plain)) {
    return s.emit(rows.bit, node, left, amountOf(s, plain));
  }
  return isInverted && s.cpu.zbb ? s.emit(rows.inverting, node, left, plain) : NO_VALUE;
}

function selectLogic(s: RiscvSelector, node: Value, rows: Logic): Value {
  const { body, cpu } = s;
  const left = body.operand(node, 0);
  const right = body.operand(node, 1);
  if (s.isImmediate(right)) return s.emit(rows.immediate, node, left, body.low(right));
  const bit = cpu.zbs ? oddBit(body, right, rows.neutral, cpu.xlen) : -1;
  if (bit >= 0) return s.emit(rows.bitImmediate, node, left, bit);
  return (
    foldOperand(s, rows, node, left, right) ||
    foldOperand(s, rows, node, right, left) ||
    s.emit(rows.register, node, left, right)
  );
}

/** `node` keeps the low `width` bits of `value`. */
function selectMask(s: RiscvSelector, node: Value, value: Value, width: number): void {
  const { body, cpu } = s;
  const source = s.lowBits(value, width);
  const isShifted = s.canFold(source, Op.Lshr);
  const low = isShifted ? s.shiftIn(source, Op.Lshr) : -1;
  if (s.knownBits.isZeroExtended(value, width)) s.alias(node, value);
  else if (low > 0 && low + width <= s.bitsOf(source)) {
    extract(s, node, s.lowOperand(source, 0), low, width);
  } else if (isShifted && width === 1 && cpu.zbs && body.type(source) === cpu.word) {
    s.emit(BEXT, node, body.operand(source, 0), amountOf(s, source));
  } else extract(s, node, source, 0, width);
}

function selectAnd(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const left = body.operand(node, 0);
  const right = body.operand(node, 1);
  const width = lowMaskBits(body, right);
  if (width > 0 && width < s.bitsOf(node)) selectMask(s, node, left, width);
  else if (s.isImmediate(right) && body.low(right) > 1) {
    const mask = body.low(right);
    s.emit(ANDI, node, s.lowBits(left, log2(mask) + 1), mask);
  } else selectLogic(s, node, AND);
}

/** How many low bits of its operand `value` keeps, if it is worth folding into a shift; else 0. */
function keptBits(s: RiscvSelector, value: Value, extension: Op): number {
  const { body } = s;
  if (s.isDemanded(value) || !s.isInThisBlock(value)) return 0;
  if (isCostlyExtension(s, value, extension)) return s.bitsOf(body.operand(value, 0));
  if (extension !== Op.Zext || !s.canFold(value, Op.And)) return 0;
  return lowMaskBits(body, body.operand(value, 1));
}

/**
 * Selects a shift by a literal together with the extension or mask before it, if that is shorter.
 */
function shiftField(s: RiscvSelector, node: Value, amount: number): boolean {
  const op = s.body.op(node);
  const value = s.body.operand(node, 0);
  const width = keptBits(s, value, op === Op.Ashr ? Op.Sext : Op.Zext);
  const fits = op === Op.Shl ? width > 11 && width + amount < s.bitsOf(node) : amount < width;
  if (!fits || amount === 0) return false;
  const source = s.lowBits(s.body.operand(value, 0), width);
  if (op === Op.Shl) deposit(s, node, source, width, amount);
  else (op === Op.Lshr ? extract : extractSigned)(s, node, source, amount, width - amount);
  return true;
}

function selectShift(s: RiscvSelector, node: Value, register: Sized, immediate: Sized): void {
  const op = s.body.op(node);
  const amount = s.shiftIn(node, op);
  if (amount >= 0) {
    if (shiftField(s, node, amount)) return;
    const read = s.bitsOf(node) - (op === Op.Shl ? amount : 0);
    s.emit(s.rowFor(immediate, node), node, s.lowBits(s.body.operand(node, 0), read), amount);
  } else if (isVariableBit(s, node)) s.emit(OR.bit, node, X0, amountOf(s, node));
  else s.emit(s.rowFor(register, node), node, s.lowOperand(node, 0), amountOf(s, node));
}

const hasZbb: Rule['when'] = (body, node, cpu) => cpu.zbb && isFull(body, node);

function rotation(register: Sized, direction: 1 | -1): Rule {
  return {
    when: hasZbb,
    select(s, node) {
      const value = s.lowOperand(node, 0);
      const amount = s.shiftIn(node, s.body.op(node));
      if (amount < 0) s.emit(s.rowFor(register, node), node, value, amountOf(s, node));
      else s.emit(s.rowFor(RORI, node), node, value, (direction * amount) & (s.bitsOf(node) - 1));
    },
  };
}

function count(name: string): Rule {
  const rows = sized(name);
  return {
    when: hasZbb,
    select: (s, node) => s.emit(s.rowFor(rows, node), node, s.lowOperand(node, 0)),
  };
}

function selectBswap(s: RiscvSelector, node: Value): void {
  const { xlen } = s.cpu;
  const excess = xlen - s.bitsOf(node);
  const swapped = s.emit(REV8[xlen], excess > 0 ? s.word() : node, s.lowOperand(node, 0));
  if (excess > 0) s.emit(SRAI, node, swapped, excess);
}

export const BIT_RULES: Rules = {
  [Op.And]: selectAnd,
  [Op.Or]: (s, node) => selectLogic(s, node, OR),
  [Op.Xor]: (s, node) => selectLogic(s, node, XOR),
  [Op.Not]: (s, node) =>
    s.emit(XORI, node, s.body.operand(node, 0), s.body.type(node) === Type.Bool ? 1 : -1),
  [Op.Shl]: {
    when: (body, node) => isFull(body, node) || body.op(body.operand(node, 1)) === Op.Const,
    select: (s, node) => selectShift(s, node, SLL, SLLI),
  },
  [Op.Lshr]: { when: isFull, select: (s, node) => selectShift(s, node, SRL, SRLI) },
  [Op.Ashr]: { when: isFull, select: (s, node) => selectShift(s, node, SRA, SRAIS) },
  [Op.Rotl]: rotation(ROL, -1),
  [Op.Rotr]: rotation(ROR, 1),
  [Op.Clz]: count('clz'),
  [Op.Ctz]: count('ctz'),
  [Op.Popcnt]: count('cpop'),
  [Op.Bswap]: { when: (_body, _node, cpu) => cpu.zbb, select: selectBswap },
};
