import { ShiftType, shiftBy } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { isPowerOfTwo, log2, lowestBit } from '../../../support/bits.js';
import { Mode, when } from '../instructions.js';
import type { ArmSelector, Rule, Rules } from '../selector.js';
import { insertField, selectMask } from './bit-fields.js';
import { flagsFor, setsFlagsHere } from './conditions.js';
import {
  ADD,
  type Alu,
  AND,
  BIC,
  combine,
  combineEitherWay,
  EOR,
  foldedShift,
  ORN,
  ORR,
  RSB,
  SUB,
} from './operands.js';

/** Sums, products and bitwise operations. Those on i8 and i16 work on the whole register. */

export const MUL = row('mul Rd, Rn, Rm');
const [MLA, MLS] = [row('mla Rd, Rn, Rm, Ra'), row('mls Rd, Rn, Rm, Ra')];
export const SMMUL = row('smmul Rd, Rn, Rm');
const SMMLA = row('smmla Rd, Rn, Rm, Ra');
const [SMULBB, SMLABB] = [row('smulbb Rd, Rn, Rm'), row('smlabb Rd, Rn, Rm, Ra')];
export const UMULL = row('umull Rl, Rh, Rn, Rm');
export const MVN = row('mvn Rd, Rm, Shift');
export const CLZ = row('clz Rd, Rm');
const RBIT = row('rbit Rd, Rm');
const [REV, REV16] = [row('rev Rd, Rm'), row('rev16 Rd, Rm')];
/** By whether the extension is signed, and then whether it is of 16 bits. */
const EXTEND_AND_ADD = ['u', 's'].map((sign) =>
  ['b', 'h'].map((size) => row(`${sign}xta${size} Rd, Rn, Rm`)),
);

export function isWord(body: Body, node: Value): boolean {
  return body.sourceType(node) === Type.I32;
}

/** Each operation, and what does the same with its operands exchanged. */
const PLAIN: Partial<Record<Op, readonly [Alu, Alu]>> = {
  [Op.Add]: [ADD, ADD],
  [Op.Ptradd]: [ADD, ADD],
  [Op.Sub]: [SUB, RSB],
  [Op.And]: [AND, AND],
  [Op.Or]: [ORR, ORR],
  [Op.Xor]: [EOR, EOR],
};

/** Whether `selectPlain` takes the node. */
export function isPlain(s: ArmSelector, node: Value): boolean {
  return PLAIN[s.body.op(node)] !== undefined && !s.isFloating(node);
}

/** The operation of `node` as one data-processing instruction, which may be conditional. */
export function selectPlain(
  s: ArmSelector,
  result: Value,
  node: Value,
  mode = Mode.Plain,
  old = NO_VALUE,
): void {
  const [operation, reversed] = PLAIN[s.body.op(node)] as [Alu, Alu];
  combineEitherWay(s, operation, reversed, result, s.left(node), s.right(node), mode, old);
}

/** The i16 that `value` is the sign extension of, unless a load extends it for nothing. */
function halfwordIn(s: ArmSelector, value: Value): Value {
  const isHalf = s.canRepeat(value, Op.Sext) && s.typeOf(s.left(value)) === Type.I16;
  return isHalf && !s.canFoldLoad(s.left(value)) ? s.left(value) : NO_VALUE;
}

function multiply(s: ArmSelector, result: Value, product: Value, addend = NO_VALUE): void {
  const [left, right] = [s.left(product), s.right(product)];
  const [first, second] = [halfwordIn(s, left), halfwordIn(s, right)];
  if (first && second) s.emit(addend ? SMLABB : SMULBB, result, first, second, addend);
  else s.emit(addend ? MLA : MUL, result, left, right, addend);
}

/** `other` plus or minus a `bool` that is extended, as a conditional step. */
function stepIf(s: ArmSelector, node: Value, other: Value, term: Value, operation: Alu): boolean {
  if (!s.canFold(term, Op.Zext) || !setsFlagsHere(s, s.left(term))) return false;
  const mode = when(flagsFor(s, s.left(term)));
  s.instruction(operation.immediate, mode, other, node, other, 1);
  return true;
}

function addExtended(s: ArmSelector, node: Value, other: Value, term: Value): boolean {
  const op = s.body.op(term);
  if ((op !== Op.Zext && op !== Op.Sext) || !s.canFold(term, op)) return false;
  const narrow = s.left(term);
  const type = s.typeOf(narrow);
  const isFree = op === Op.Zext ? s.isZeroAbove(narrow) : s.canFoldLoad(narrow);
  if (isFree || type === Type.Bool) return false;
  s.emit(EXTEND_AND_ADD[Number(op === Op.Sext)][Number(type === Type.I16)], node, other, narrow);
  return true;
}

/** Selects `other + term` as one instruction that makes the term too, if there is one. */
function addTerm(s: ArmSelector, node: Value, other: Value, term: Value): boolean {
  if (s.canFold(term, Op.Mul)) multiply(s, node, term, other);
  else if (s.canFold(term, Op.Smulh)) s.emit(SMMLA, node, s.left(term), s.right(term), other);
  else return stepIf(s, node, other, term, ADD) || addExtended(s, node, other, term);
  return true;
}

function selectAdd(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  // A literal addend would need a register, unless a loop holds it.
  const folds = !s.isLiteral(right) || (s.canFold(left, Op.Mul) && s.isInLoop());
  if (folds && (addTerm(s, node, left, right) || addTerm(s, node, right, left))) return;
  selectPlain(s, node, node);
}

function selectSub(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  if (s.canFold(right, Op.Mul)) s.emit(MLS, node, s.left(right), s.right(right), left);
  else if (!stepIf(s, node, left, right, SUB)) selectPlain(s, node, node);
}

/** Selects an operation with one inverted operand as `inverting`. */
function withInverted(s: ArmSelector, node: Value, inverting: Alu): boolean {
  if (s.typeOf(node) === Type.Bool || s.isLiteral(s.right(node))) return false;
  const index = s.canRepeat(s.right(node), Op.Not) ? 1 : 0;
  const inverted = s.body.operand(node, index);
  if (!s.canRepeat(inverted, Op.Not)) return false;
  combine(s, inverting, node, s.body.operand(node, 1 - index), s.left(inverted));
  return true;
}

function selectAnd(s: ArmSelector, node: Value): void {
  if (!selectMask(s, node) && !withInverted(s, node, BIC)) selectPlain(s, node, node);
}

function selectOr(s: ArmSelector, node: Value): void {
  if (insertField(s, node) || (s.cpu.isThumb && withInverted(s, node, ORN))) return;
  selectPlain(s, node, node);
}

function selectNot(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  const shift = foldedShift(s, value);
  if (s.typeOf(node) === Type.Bool) s.emit(EOR.immediate, node, value, 1);
  else s.emit(MVN, node, shift ? s.left(value) : value, shift);
}

/** A factor that is one more or less than a power of two, times another such power. */
function isShiftedSum(body: Body, node: Value): boolean {
  const factor = body.operand(node, 1);
  if (!isInt32(body, factor) || body.low(factor) <= 0) return false;
  const odd = body.low(factor) >> lowestBit(body.low(factor));
  return odd > 1 && (isPowerOfTwo(odd - 1) || isPowerOfTwo(odd + 1));
}

/** The last shift is a node of its own, so that it can fold into an address. */
export function expandProduct(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  if (body.type(node) !== Type.I32 || !isShiftedSum(body, node)) return undefined;
  const [value, factor] = [body.operand(node, 0), body.low(body.operand(node, 1))];
  const odd = factor >> lowestBit(factor);
  const sum = isPowerOfTwo(odd - 1)
    ? b.add(value, b.shiftLeft(value, log2(odd - 1)))
    : b.sub(b.shiftLeft(value, log2(odd + 1)), value);
  return b.shiftLeft(sum, lowestBit(factor));
}

function selectAbs(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  const sign = shiftBy(ShiftType.Asr, 31);
  s.emit(SUB.shifted, node, s.emit(EOR.shifted, s.word(), value, value, sign), value, sign);
}

function selectNeg(s: ArmSelector, node: Value): void {
  s.emit(RSB.immediate, node, s.left(node), 0);
}

/** A literal divisor is left to the legaliser, which multiplies. */
const divides: Rule['when'] = (body, node, cpu) => {
  const divisor = body.operand(node, 1);
  return cpu.divides && isWord(body, node) && (!isInt32(body, divisor) || isZero(body, divisor));
};

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Ptradd]: selectAdd,
  [Op.Sub]: selectSub,
  [Op.Neg]: selectNeg,
  [Op.Abs]: { when: isWord, select: selectAbs },
  [Op.And]: selectAnd,
  [Op.Or]: selectOr,
  [Op.Xor]: (s, node) => selectPlain(s, node, node),
  [Op.Not]: selectNot,
  [Op.Mul]: {
    when: (body, node) => !isWord(body, node) || !isShiftedSum(body, node),
    select: (s, node) => multiply(s, node, node),
  },
  [Op.Smulh]: direct(SMMUL, isWord),
  [Op.Umulh]: {
    when: isWord,
    select: (s, node) => s.emit(UMULL, s.word(), node, s.left(node), s.right(node)),
  },
  [Op.Sdiv]: direct(row('sdiv Rd, Rn, Rm'), divides),
  [Op.Udiv]: direct(row('udiv Rd, Rn, Rm'), divides),
  [Op.SaddSat]: direct(row('qadd Rd, Rm, Rn'), isWord),
  [Op.SsubSat]: direct(row('qsub Rd, Rm, Rn'), isWord),
  [Op.Clz]: direct(CLZ, isWord),
  [Op.Ctz]: {
    when: isWord,
    select: (s, node) => s.emit(CLZ, node, s.emit(RBIT, s.word(), s.left(node))),
  },
  [Op.Bswap]: direct(
    (type) => (type === Type.I32 ? REV : REV16),
    (body, node) => body.type(node) !== Type.I8,
  ),
};
