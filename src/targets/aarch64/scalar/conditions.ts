import { encodeBitmask } from '../../../../isa/aarch64/immediates.js';
import { ordersNoBools } from '../../../codegen/common-rules.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import { forEach } from '../../../codegen/rules.js';
import type { Body, Value } from '../../../ir/body.js';
import {
  type FloatCondition,
  IntCondition,
  isSignedCondition,
  swapInt,
} from '../../../ir/conditions.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { countBits, lowestBit } from '../../../support/bits.js';
import { BOUNDS } from '../../../support/bounds.js';
import {
  AFTER_CMP,
  AFTER_FCMP,
  Condition,
  negate,
  SUM_OVERFLOWS,
  stepToNeighbour,
} from '../../arm-family/conditions.js';
import { BRANCH_ON_REGISTER } from '../emit/macros.js';
import { bitsOf, family, registerBits, sizeOf } from '../forms.js';
import { Test } from '../instructions.js';
import { type A64Selector, type Rules, ZERO } from '../selector.js';
import { testAny } from '../vector/sve/mask-tests.js';
import { extended } from './extensions.js';
import {
  ADDS,
  ANDS,
  combineBits,
  foldsIntoAddition,
  isAddend,
  isFullWidth,
  isLiteral,
  NONE,
  SIGNED,
  SUBS,
  unsignedLow,
  withAddend,
  withExtended,
} from './operands.js';

/** Everything that sets the flags, and branches. No move or recipe changes them. */

export const CSINC = family('csinc Rd, Rn, Rm, Cond');
const CCMP = family('ccmp Rn, Rm, #Nzcv, Cond');
const CCMP_IMMEDIATE = family('ccmp Rn, #Imm5, #Nzcv, Cond');
const CCMN_IMMEDIATE = family('ccmn Rn, #Imm5, #Nzcv, Cond');
const FCMP = family('fcmp Fn, Fm');
const FCMP_ZERO = family('fcmp Fn, #0.0');
const FCCMP = family('fccmp Fn, Fm, #Nzcv, Cond');

const [N, Z, C, V] = [8, 4, 2, 1];
/** By `Condition`, flags for which it holds. */
const SATISFYING: readonly number[] = [Z, 0, C, 0, N, 0, V, 0, C, 0, 0, N, 0, Z];

/** What a compare with `value` sees once a narrow operand is extended; NaN if that is no int32. */
function comparand(body: Body, value: Value, condition: IntCondition): number {
  if (!isInt32(body, value)) return Number.NaN;
  return isSignedCondition(condition) ? body.low(value) : unsignedLow(body, value);
}

/** An extended operand. A literal stays one, so that it can float. */
function widened(s: A64Selector, value: Value, condition: IntCondition): Value {
  const { body } = s;
  const isShortLiteral = body.op(value) === Op.Const && bitsOf(body.type(value)) < 32;
  if (isShortLiteral) return body.constant(Type.I32, comparand(body, value, condition), 0);
  return extended(s, value, isSignedCondition(condition));
}

function compareIntegers(s: A64Selector, node: Value): Condition {
  const { body } = s;
  const swaps =
    body.op(s.right(node)) !== Op.Const &&
    (body.op(s.left(node)) === Op.Const || foldsIntoAddition(s, s.left(node)));
  const [left, right] = [body.operand(node, Number(swaps)), body.operand(node, Number(!swaps))];
  const condition = swaps ? swapInt(body.aux(node)) : (body.aux(node) as IntCondition);
  const type = body.type(left);
  const isNarrow = bitsOf(type) < 32;
  if (condition <= IntCondition.Ne && isZero(body, right) && testBits(s, left)) {
    return AFTER_CMP[condition];
  }

  const first = widened(s, left, condition);
  const value = comparand(body, right, condition);
  if (isAddend(value)) withAddend(s, SUBS, ADDS, ZERO, first, value);
  else if (condition > IntCondition.Ne && isAddend(value + stepToNeighbour(condition))) {
    withAddend(s, SUBS, ADDS, ZERO, first, value + stepToNeighbour(condition));
    return negate(AFTER_CMP[swapInt(condition)]);
  } else if (!isNarrow) withExtended(s, SUBS, ZERO, first, right);
  else if (type === Type.Bool || body.op(right) === Op.Const || body.op(right) === Op.Load) {
    s.emit(SUBS.shifted[0](type), ZERO, first, widened(s, right, condition), 0);
  } else {
    const extension = sizeOf(type) + (isSignedCondition(condition) ? SIGNED : 0);
    s.emit(SUBS.extended[extension](type), ZERO, first, right, 0);
  }
  return AFTER_CMP[condition];
}

/** Sets the zero flag for `value` with `tst`, if that saves an instruction. */
function testBits(s: A64Selector, value: Value): boolean {
  const bits = bitsOf(s.typeOf(value));
  if (bits < 32 && !s.isZeroAbove(value)) testLowBits(s, value, bits);
  else if (s.canRepeat(value, Op.And) && s.hasOneUse(value)) combineBits(s, ANDS, ZERO, value);
  else return false;
  return true;
}

function testLowBits(s: A64Selector, value: Value, bits: number): void {
  const mask = (1 << bits) - 1;
  s.emit(ANDS.immediate(Type.I32), ZERO, value, encodeBitmask(mask, mask));
}

function compareFloats(s: A64Selector, node: Value): Condition {
  const [left, right] = [s.left(node), s.right(node)];
  if (isZero(s.body, right)) s.emit(FCMP_ZERO(s.typeOf(left)), left);
  else s.emit(FCMP(s.typeOf(left)), left, right);
  return AFTER_FCMP[s.body.aux(node) as FloatCondition] as Condition;
}

/** Makes the instructions that set the flags for a `bool` node, and says what then means true. */
type FlagSetter = (s: A64Selector, node: Value, depth: number) => Condition;

function overflowOf(forms: typeof ADDS, condition: Condition): FlagSetter {
  return (s, node) => {
    const [left, right] = [s.left(node), s.right(node)];
    const value = isInt32(s.body, right) ? s.body.low(right) : NONE;
    if (value >= 0 && isAddend(value)) withAddend(s, forms, forms, ZERO, left, value);
    else withExtended(s, forms, ZERO, left, right);
    return condition;
  };
}

function isComparison(s: A64Selector, value: Value): boolean {
  const op = s.body.op(value);
  return (op === Op.Icmp || op === Op.Fcmp) && s.canRepeatTest(value);
}

/** Whether `node` is an `and` or `or` of a comparison and of something else that sets the flags. */
export function isChain(s: A64Selector, node: Value): boolean {
  const op = s.body.op(node);
  if (s.typeOf(node) !== Type.Bool || (op !== Op.And && op !== Op.Or)) return false;
  return isComparison(s, s.left(node)) || isComparison(s, s.right(node));
}

/** What `ccmp` costs beyond `cmp`, for choosing which of two comparisons goes second. */
function isAwkward(s: A64Selector, test: Value): boolean {
  const { body } = s;
  if (!isComparison(s, test)) return true;
  const right = s.right(test);
  const isLarge = body.op(right) === Op.Const && !(Math.abs(body.low(right)) < 32);
  return isLarge || s.canFold(s.left(test), Op.And);
}

/** The second comparison is made only if the first leaves the answer open. */
function compareInChain(s: A64Selector, node: Value, depth: number): Condition {
  const { body } = s;
  const swaps = isAwkward(s, s.right(node)) && isComparison(s, s.left(node));
  const second = body.operand(node, Number(!swaps));
  const first = flagsFor(s, body.operand(node, Number(swaps)), depth + 1);
  const [left, right, aux] = [s.left(second), s.right(second), body.aux(second)];
  const type = body.type(left);
  const isFloat = body.op(second) === Op.Fcmp;
  const condition = isFloat ? (AFTER_FCMP[aux as FloatCondition] as Condition) : AFTER_CMP[aux];
  const isAnd = body.op(node) === Op.And;
  const isOpen = isAnd ? first : negate(first);
  const otherwise = SATISFYING[isAnd ? negate(condition) : condition];
  const value = isFloat ? Number.NaN : comparand(body, right, aux);
  if (isFloat) s.emit(FCCMP(type), left, right, otherwise, isOpen);
  else if (Math.abs(value) < 32) {
    const form = (value < 0 ? CCMN_IMMEDIATE : CCMP_IMMEDIATE)(type);
    s.emit(form, widened(s, left, aux), Math.abs(value), otherwise, isOpen);
  } else s.emit(CCMP(type), widened(s, left, aux), widened(s, right, aux), otherwise, isOpen);
  return condition;
}

const SETTERS: Partial<Record<Op, FlagSetter>> = {
  [Op.Icmp]: compareIntegers,
  [Op.Fcmp]: compareFloats,
  [Op.Any]: testAny,
  [Op.SaddOverflow]: overflowOf(ADDS, Condition.Vs),
  [Op.UaddOverflow]: overflowOf(ADDS, Condition.Hs),
  [Op.SsubOverflow]: overflowOf(SUBS, Condition.Vs),
  [Op.UsubOverflow]: overflowOf(SUBS, Condition.Lo),
};

/** How to work out a `bool` in the flags, if that is better than testing its register. */
export function setterOf(s: A64Selector, value: Value, depth = 0): FlagSetter | undefined {
  const setter = SETTERS[s.body.op(value)];
  if (setter) return s.canRepeatTest(value) ? setter : undefined;
  const chains = depth < BOUNDS.compareChain && isChain(s, value) && s.isInThisBlock(value);
  return chains ? compareInChain : undefined;
}

/** Sets the flags for any `bool`, and says what then means true. */
export function flagsFor(s: A64Selector, test: Value, depth = 0): Condition {
  const isNegated = s.body.op(test) === Op.Not;
  const value = isNegated ? s.left(test) : test;
  const condition = setterOf(s, value, depth)?.(s, value, depth);
  if (condition === undefined) testLowBits(s, uncut(s, value), 1);
  return (condition ?? Condition.Ne) ^ Number(isNegated);
}

/** A value whose lowest bit is the `bool`. */
function uncut(s: A64Selector, value: Value): Value {
  return s.canRepeat(value, Op.Trunc) ? s.left(value) : value;
}

/** Selects a comparison, or a chain of them, as 0 or 1 in a register. */
export function selectAsFlag(s: A64Selector, node: Value): void {
  const condition = (SETTERS[s.body.op(node)] ?? compareInChain)(s, node, 0);
  s.emit(CSINC(Type.I32), node, ZERO, ZERO, negate(condition));
}

/** The index of a literal's only set bit, or `NONE`. */
function singleBit(body: Body, value: Value): number {
  if (body.op(value) !== Op.Const) return NONE;
  const low = unsignedLow(body, value);
  const high = bitsOf(body.type(value)) === 64 ? body.high(value) : 0;
  if (countBits(low) + countBits(high) !== 1) return NONE;
  return low ? lowestBit(low) : 32 + lowestBit(high);
}

/** `bit` is the one to test, or the highest of the register. */
function branchOn(s: A64Selector, test: Test, value: Value, bit: number): true {
  s.add(BRANCH_ON_REGISTER, bit, test, value);
  return true;
}

/** Selects a branch on an `icmp` as `cbz`, `tbz` or their opposites, if it can be. */
function branchWithoutFlags(s: A64Selector, compare: Value, flip: number): boolean {
  const { body } = s;
  const [left, right, condition] = [s.left(compare), s.right(compare), body.aux(compare)];
  const type = body.type(left);
  const sense = (condition & 1) ^ flip;
  const family = condition & ~1;
  if (family === IntCondition.Sgt && isLiteral(body, right, -1)) {
    return branchOn(s, Test.BitClear ^ sense, left, bitsOf(type) - 1);
  }
  if (!isZero(body, right)) return false;
  if (family === IntCondition.Slt) return branchOn(s, Test.BitSet ^ sense, left, bitsOf(type) - 1);
  if (family !== IntCondition.Eq) return false;
  const bit = s.canRepeat(left, Op.And) ? singleBit(body, s.right(left)) : NONE;
  if (bit !== NONE) return branchOn(s, Test.BitClear ^ sense, s.left(left), bit);
  if (s.canFold(left, Op.And) || (bitsOf(type) < 32 && !s.isZeroAbove(left))) return false;
  return branchOn(s, Test.Zero ^ sense, left, registerBits(type) - 1);
}

function selectBranch(s: A64Selector, node: Value): void {
  const flip = Number(s.body.op(s.left(node)) === Op.Not);
  const test = flip ? s.left(s.left(node)) : s.left(node);
  const setter = setterOf(s, test);
  if (!setter) branchOn(s, Test.BitSet ^ flip, uncut(s, test), 0);
  else if (setter !== compareIntegers || !branchWithoutFlags(s, test, flip)) {
    s.add(Pseudo.BranchOnFlags, setter(s, test, 0) ^ flip);
  }
}

export const CONDITION_RULES: Rules = {
  [Op.Icmp]: { when: ordersNoBools, select: selectAsFlag },
  [Op.Fcmp]: { when: (body, node) => body.aux(node) in AFTER_FCMP, select: selectAsFlag },
  ...forEach(SUM_OVERFLOWS, { when: isFullWidth, select: selectAsFlag }),
  [Op.Branch]: selectBranch,
  [Op.JumpTable]: (s, node) => s.add(Pseudo.JumpTable, s.temp(Type.Ptr), s.left(node)),
};
