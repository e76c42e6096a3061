/** Comparisons, and the branches and selections that they decide. */

import { fitsImmediate } from '../../../../isa/riscv/immediates.js';
import { row } from '../../../../isa/riscv/rows.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import {
  FloatCondition,
  IntCondition,
  isSignedCondition,
  negateFloat,
  negateInt,
  swapInt,
} from '../../../ir/conditions.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat } from '../../../ir/types.js';
import { isPowerOfTwo, log2 } from '../../../support/bits.js';
import { BRANCH, SELECT } from '../emit/macros.js';
import {
  ADDI,
  AND,
  ANDI,
  type ByFormat,
  byFormat,
  SLLI,
  SRLI,
  SUB,
  XOR,
  XORI,
} from '../instructions.js';
import { isFull, type RiscvSelector, type Rules, X0 } from '../selector.js';
import { oddBit } from './bits.js';
import { lowMaskBits } from './extensions.js';

const [SLT, SLTU, SLTI, SLTIU] = ['slt', 'sltu', 'slti', 'sltiu'].map((name) => row(name));
const [FEQ, FLT, FLE] = ['feq.?', 'flt.?', 'fle.?'].map((name) => byFormat(name));

/** The instruction for each ordered condition that has one, and whether it swaps the operands. */
const FLOAT_TESTS: Partial<Record<FloatCondition, readonly [ByFormat, boolean]>> = {
  [FloatCondition.Oeq]: [FEQ, false],
  [FloatCondition.Olt]: [FLT, false],
  [FloatCondition.Ole]: [FLE, false],
  [FloatCondition.Ogt]: [FLT, true],
  [FloatCondition.Oge]: [FLE, true],
};

/** A comparison of two registers that a branch can make: never `gt` or `le`. */
class Test {
  constructor(
    public condition: IntCondition,
    public left: Value,
    public right: Value = X0,
  ) {
    if (!isAboveOrNot(condition)) return;
    this.condition = swapInt(condition);
    this.left = right;
    this.right = left;
  }

  negateIf(isNegated: boolean): Test {
    if (isNegated) this.condition = negateInt(this.condition);
    return this;
  }
}

/** Whether the condition is `gt`, or its negation. */
function isAboveOrNot(condition: IntCondition): boolean {
  return (condition & ~1) === IntCondition.Sgt || (condition & ~1) === IntCondition.Ugt;
}

/** Tests bits that `andi` cannot reach with one shift, in place of a literal and an `and`. */
function testMasked(s: RiscvSelector, condition: IntCondition, masked: Value): Test | undefined {
  const { body } = s;
  const { xlen } = s.cpu;
  const [value, mask] = body.operands(masked);
  if (body.op(mask) !== Op.Const || s.isImmediate(mask)) return undefined;
  const toTop = (bits: number): Value =>
    bits === xlen ? value : s.emit(SLLI, s.word(), s.lowBits(value, bits), xlen - bits);
  const bit = oddBit(body, mask, 0, xlen);
  if (bit >= 0)
    return new Test(IntCondition.Slt, toTop(bit + 1)).negateIf(condition === IntCondition.Eq);
  const width = lowMaskBits(body, mask);
  if (width > 0) return new Test(condition, toTop(width));
  if (!isInt32(body, mask) || !isPowerOfTwo(-body.low(mask))) return undefined;
  return new Test(condition, s.emit(SRLI, s.word(), value, log2(-body.low(mask))));
}

function integerTest(s: RiscvSelector, compare: Value): Test {
  const { body } = s;
  const condition: IntCondition = body.aux(compare);
  const left = body.operand(compare, 0);
  const right = body.operand(compare, 1);
  if (condition <= IntCondition.Ne && s.isX0(right) && s.canFold(left, Op.And)) {
    return testMasked(s, condition, left) ?? new Test(condition, left);
  }
  if (isInt32(body, right) && isSignedCondition(condition)) {
    // x > -1 is x >= 0, and x < 1 is x <= 0.
    const isNextToZero = body.low(right) === (isAboveOrNot(condition) ? -1 : 1);
    if (isNextToZero) return new Test(negateInt(swapInt(condition)), left);
  }
  return new Test(condition, left, right);
}

function orderedPart(condition: FloatCondition): FloatCondition {
  return condition & FloatCondition.Uno ? negateFloat(condition) : condition;
}

/** Makes `result` the comparison, or its negation if that is the ordered one. */
function compareFloats(s: RiscvSelector, compare: Value, result: Value): Value {
  const { body } = s;
  const [rows, swaps] = FLOAT_TESTS[orderedPart(body.aux(compare))] as [ByFormat, boolean];
  const left = body.operand(compare, swaps ? 1 : 0);
  return s.emit(rows(body.type(left)), result, left, body.operand(compare, swaps ? 0 : 1));
}

function isUnordered(body: Body, compare: Value): boolean {
  return (body.aux(compare) & FloatCondition.Uno) !== 0;
}

/** What decides the `bool` `condition`. It may make instructions. */
function testOf(s: RiscvSelector, condition: Value): Test {
  const { body } = s;
  const isNegated = body.op(condition) === Op.Not;
  const truth = isNegated ? body.operand(condition, 0) : condition;
  if (s.canFold(truth, Op.Fcmp)) {
    const test = new Test(IntCondition.Ne, compareFloats(s, truth, s.word()));
    return test.negateIf(isNegated !== isUnordered(body, truth));
  }
  // From another block, a comparison may keep one register alive in the place of its own.
  const isFree =
    body.op(truth) === Op.Icmp && (s.isInThisBlock(truth) || s.isX0(body.operand(truth, 1)));
  return (isFree ? integerTest(s, truth) : new Test(IntCondition.Ne, truth)).negateIf(isNegated);
}

function selectBranch(s: RiscvSelector, node: Value): void {
  const { left, right, condition } = testOf(s, s.left(node));
  s.add(BRANCH, left, right, condition);
}

/** A value that is zero exactly if the two are equal. */
function difference(s: RiscvSelector, left: Value, right: Value): Value {
  if (s.isX0(right)) return left;
  if (!s.isImmediate(right)) return s.emit(XOR, s.word(), left, right);
  const literal = s.body.low(right);
  if (fitsImmediate(-literal)) return s.emit(ADDI, s.word(), left, -literal);
  return s.emit(XORI, s.word(), left, literal);
}

/** Makes `result` 1 if the test holds, and otherwise 0. */
function setIf(s: RiscvSelector, result: Value, { condition, left, right }: Test): Value {
  if (condition === IntCondition.Eq) return s.emit(SLTIU, result, difference(s, left, right), 1);
  if (condition === IntCondition.Ne) return s.emit(SLTU, result, X0, difference(s, left, right));
  const [register, immediate] = isSignedCondition(condition) ? [SLT, SLTI] : [SLTU, SLTIU];
  const isNegated = (condition & 1) === 1;
  // c >= x is x < c + 1, unless that wraps.
  const bound = s.isX0(left) ? 1 : s.isImmediate(left) ? s.body.low(left) + 1 : 0;
  if (isNegated && bound !== 0 && fitsImmediate(bound))
    return s.emit(immediate, result, right, bound);
  const less = isNegated ? s.word() : result;
  if (right !== X0 && s.isImmediate(right)) s.emit(immediate, less, left, s.body.low(right));
  else s.emit(register, less, left, right);
  return isNegated ? s.emit(XORI, result, less, 1) : result;
}

function selectFcmp(s: RiscvSelector, node: Value): void {
  if (isUnordered(s.body, node)) s.emit(XORI, node, compareFloats(s, node, s.word()), 1);
  else compareFloats(s, node, node);
}

/** Selects without a branch if that takes two instructions, given the condition as a number. */
function selectByArithmetic(s: RiscvSelector, node: Value): Value {
  const { body } = s;
  const [condition, ifTrue, ifFalse] = body.operands(node);
  if (s.isImmediate(ifTrue) && s.isImmediate(ifFalse)) {
    const step = body.low(ifTrue) - body.low(ifFalse);
    if (step === 1) return s.emit(ADDI, node, condition, body.low(ifFalse));
    if (step === -1) return s.emit(SUB, node, ifFalse, condition);
    if (s.isX0(ifFalse) && isPowerOfTwo(step)) return s.emit(SLLI, node, condition, log2(step));
  }
  if (s.isX0(ifTrue)) return masked(s, node, ifFalse, s.emit(ADDI, s.word(), condition, -1));
  return s.isX0(ifFalse) ? masked(s, node, ifTrue, s.emit(SUB, s.word(), X0, condition)) : NO_VALUE;
}

function masked(s: RiscvSelector, result: Value, value: Value, mask: Value): Value {
  if (s.isImmediate(value)) return s.emit(ANDI, result, mask, s.body.low(value));
  return s.emit(AND, result, mask, value);
}

function selectSelect(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const isInteger = !isFloat(body.type(node));
  if (isInteger && selectByArithmetic(s, node)) return;
  const [test, ...choices] = body.operands(node);
  const { left, right, condition } = testOf(s, test);
  const isLiteral = (choice: Value): boolean => isInteger && s.isImmediate(choice);
  const held = choices.map((choice) => (isLiteral(choice) ? NO_VALUE : choice));
  const literals = choices.map((choice) => (isLiteral(choice) ? body.low(choice) : 0));
  s.add(SELECT, node, ...held, left, right, condition, ...literals);
}

/** The index is in range, so an i32 needs no extension. */
function selectJumpTable(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const index = body.operand(node, 0);
  const isWidened = body.op(index) === Op.Zext && isFull(body, body.operand(index, 0));
  s.add(Pseudo.JumpTable, s.word(), isWidened ? body.operand(index, 0) : index);
}

export const CONDITION_RULES: Rules = {
  [Op.Icmp]: {
    when: (body, node) => isFull(body, body.operand(node, 0)),
    select: (s, node) => setIf(s, node, integerTest(s, node)),
  },
  [Op.Fcmp]: {
    when: (body, node) => orderedPart(body.aux(node)) in FLOAT_TESTS,
    select: selectFcmp,
  },
  [Op.Select]: {
    // With sixteen registers, the test's two could leave no room for two pairs.
    when: (body, node, cpu) => !(cpu.e && cpu.isPair(body.type(node))),
    select: selectSelect,
  },
  [Op.Branch]: selectBranch,
  [Op.JumpTable]: selectJumpTable,
};
