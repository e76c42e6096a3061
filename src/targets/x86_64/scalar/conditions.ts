import { CONDITIONS } from '../../../../isa/x86_64/rows.js';
import { ordersNoBools } from '../../../codegen/common-rules.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import { forEach } from '../../../codegen/rules.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { FloatCondition, IntCondition, swapInt } from '../../../ir/conditions.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { byLaneType, Type } from '../../../ir/types.js';
import { fitsSigned } from '../../../support/bits.js';
import { JUMP_TABLE, SELECT } from '../emit/macros.js';
import { atLeast32, exact, exactBits, form } from '../forms.js';
import { Condition, negate, Variant } from '../instructions.js';
import type { Rules, X86Selector } from '../selector.js';
import { testMask } from '../vector/mask-tests.js';
import {
  ADD,
  AND,
  arithmetic,
  IMUL,
  isFullWidth,
  OR,
  shiftAmount,
  WIDE_MUL,
} from './arithmetic.js';
import { keepsBestSoFar } from './predictable-selects.js';

/** Everything that sets or reads the flags. A `bool` in a register is 0 or 1 in the low byte. */

const CMP = exact('cmp r#, rm#');
const CMP_PLACE = exact('cmp rm#, r#');
const CMP_BYTE = exact('cmp rm#, imm8');
const CMP_FULL = exact('cmp rm#, imm#');
const TEST = exact('test rm#, r#');
const TEST_FULL = exact('test rm#, imm#');
const BT = atLeast32('bt rm#, r#');
const SET = CONDITIONS.map((name) => form(`set${name} rm8`));

/** By `IntCondition`. */
// biome-ignore format: each with its negation
const AFTER_CMP: readonly Condition[] = [
  Condition.Equal, Condition.NotEqual,
  Condition.Less, Condition.GreaterOrEqual,
  Condition.Greater, Condition.LessOrEqual,
  Condition.Below, Condition.AboveOrEqual,
  Condition.Above, Condition.BelowOrEqual,
];

/** `ucomis` sets carry, zero and parity if unordered, so "less" is tested as "greater", swapped. */
const AFTER_UCOMIS: Readonly<Record<FloatCondition, readonly [Condition, swapped?: true]>> = {
  [FloatCondition.Oeq]: [Condition.FloatEqual],
  [FloatCondition.Une]: [Condition.FloatNotEqual],
  [FloatCondition.One]: [Condition.NotEqual],
  [FloatCondition.Ueq]: [Condition.Equal],
  [FloatCondition.Ord]: [Condition.NoParity],
  [FloatCondition.Uno]: [Condition.Parity],
  [FloatCondition.Ogt]: [Condition.Above],
  [FloatCondition.Oge]: [Condition.AboveOrEqual],
  [FloatCondition.Olt]: [Condition.Above, true],
  [FloatCondition.Ole]: [Condition.AboveOrEqual, true],
  [FloatCondition.Ult]: [Condition.Below],
  [FloatCondition.Ule]: [Condition.BelowOrEqual],
  [FloatCondition.Ugt]: [Condition.Below, true],
  [FloatCondition.Uge]: [Condition.BelowOrEqual, true],
};

/** Makes the instructions that set the flags for a `bool` node, and says what then means true. */
type FlagSetter = (s: X86Selector, node: Value) => Condition;

function compareIntegers(s: X86Selector, node: Value): Condition {
  const { body } = s;
  const swaps = body.op(body.operand(node, 0)) === Op.Const;
  const left = body.operand(node, swaps ? 1 : 0);
  const right = body.operand(node, swaps ? 0 : 1);
  const condition = swaps ? swapInt(body.aux(node)) : (body.aux(node) as IntCondition);
  const type = body.type(left);
  const place = s.source(left, CMP_PLACE(type));

  if (isZero(body, right) && place === left) return compareWithZero(s, left, condition);
  if (isInt32(body, right)) {
    const value = body.low(right);
    s.effect((fitsSigned(value, 8) ? CMP_BYTE : CMP_FULL)(type), place, NO_VALUE, value);
  } else if (place !== left) s.effect(CMP_PLACE(type), place, right);
  else s.effect(CMP(type), left, s.source(right, CMP(type)));
  return AFTER_CMP[condition];
}

function compareWithZero(s: X86Selector, value: Value, condition: IntCondition): Condition {
  const isEquality = condition <= IntCondition.Ne;
  if (isEquality && s.canFold(value, Op.And)) {
    const whenAnySet = testBits(s, value);
    return condition === IntCondition.Ne ? whenAnySet : negate(whenAnySet);
  }
  const isSignTest = condition === IntCondition.Slt || condition === IntCondition.Sge;
  testValue(s, value, isEquality || isSignTest);
  if (!isSignTest) return AFTER_CMP[condition];
  return condition === IntCondition.Slt ? Condition.Sign : Condition.NoSign;
}

function testValue(s: X86Selector, value: Value, zeroAndSignOnly: boolean): void {
  const variant = Variant.TestsZero | (zeroAndSignOnly ? Variant.ZeroAndSign : 0);
  s.instruction(TEST(s.typeOf(value)), variant, 0, NO_VALUE, value);
}

/** Sets the flags for an `and`, and says what means that its result is not zero. */
function testBits(s: X86Selector, and: Value): Condition {
  const { body } = s;
  const type = body.type(and);
  const left = body.operand(and, 0);
  const right = body.operand(and, 1);
  if (exactBits(type) >= 32 && (testOneBit(s, left, right) || testOneBit(s, right, left))) {
    return Condition.Below;
  }
  if (isInt32(body, right)) {
    const mask = body.low(right);
    // The narrowest test that covers the mask, but not at 16 bits, whose immediate decodes slowly.
    const isByte = mask >>> 0 <= 0xff;
    const row = TEST_FULL(isByte ? Type.I8 : mask >= 0 && type !== Type.I8 ? Type.I32 : type);
    s.effect(row, s.source(left, row), NO_VALUE, isByte ? (mask << 24) >> 24 : mask);
  } else {
    s.effect(TEST(type), s.source(left, TEST(type)), right);
  }
  return Condition.NotEqual;
}

/** Matches `(1 << n) & x` and `(x >> n) & 1`, for a variable `n`. */
function testOneBit(s: X86Selector, shifted: Value, other: Value): boolean {
  const { body } = s;
  const isOne = (value: Value): boolean => isInt32(body, value) && body.low(value) === 1;
  const movesMask = s.canFold(shifted, Op.Shl) && isOne(body.operand(shifted, 0));
  if (!movesMask && !(s.canFold(shifted, Op.Lshr) && isOne(other))) return false;
  if (body.op(body.operand(shifted, 1)) === Op.Const) return false;
  const type = body.type(shifted);
  const index = shiftAmount(s, body.operand(shifted, 1), exactBits(type));
  s.effect(BT(type), movesMask ? other : body.operand(shifted, 0), index);
  return true;
}

const floatComparison = byLaneType({
  [Type.F32]: 'ucomiss x, xm32',
  [Type.F64]: 'ucomisd x, xm64',
});

function compareFloats(s: X86Selector, node: Value): Condition {
  const { body } = s;
  const [condition, swapped] = AFTER_UCOMIS[body.aux(node) as FloatCondition];
  const left = body.operand(node, swapped ? 1 : 0);
  const right = body.operand(node, swapped ? 0 : 1);
  const type = body.type(left);
  const row = s.simd(type).get(floatComparison(type));
  s.effect(row, left, s.source(right, row));
  return condition;
}

/** A setter that does the arithmetic for the sake of its flags. */
function overflowOf(
  operate: (s: X86Selector, left: Value, right: Value, type: Type) => void,
  condition: Condition,
): FlagSetter {
  return (s, node) => {
    const left = s.body.operand(node, 0);
    operate(s, left, s.body.operand(node, 1), s.body.type(left));
    return condition;
  };
}

function addForFlags(s: X86Selector, left: Value, right: Value, type: Type): void {
  arithmetic(s, ADD, s.temp(type), left, right, Variant.Plain);
}

function subtractForFlags(s: X86Selector, left: Value, right: Value, type: Type): void {
  s.effect(CMP(type), left, right);
}

const OVERFLOW_SETTERS: Partial<Record<Op, FlagSetter>> = {
  [Op.SaddOverflow]: overflowOf(addForFlags, Condition.Overflow),
  [Op.UaddOverflow]: overflowOf(addForFlags, Condition.Below),
  [Op.SsubOverflow]: overflowOf(subtractForFlags, Condition.Overflow),
  [Op.UsubOverflow]: overflowOf(subtractForFlags, Condition.Below),
  [Op.SmulOverflow]: overflowOf((s, left, right, type) => {
    s.commutative(IMUL(type), s.temp(type), left, right);
  }, Condition.Overflow),
  [Op.UmulOverflow]: overflowOf((s, left, right, type) => {
    s.emit(WIDE_MUL(type), left, right);
  }, Condition.Overflow),
};

const SETTERS: Partial<Record<Op, FlagSetter>> = {
  [Op.Icmp]: compareIntegers,
  [Op.Fcmp]: compareFloats,
  [Op.Any]: testMask,
  [Op.All]: testMask,
  ...OVERFLOW_SETTERS,
};

/** Sets the flags for any `bool`, and says what then means true. */
export function flagsFor(s: X86Selector, test: Value): Condition {
  const { body } = s;
  const isNegated = body.op(test) === Op.Not;
  const value = isNegated ? body.operand(test, 0) : test;
  const setter = SETTERS[body.op(value)];
  let condition = Condition.NotEqual;
  if (setter && s.canRepeatTest(value)) condition = setter(s, value);
  else testValue(s, value, true);
  return isNegated ? negate(condition) : condition;
}

/** Defines `result` as the `bool` that the flags now give for `condition`. */
export function readFlag(s: X86Selector, result: Value, condition: Condition): Value {
  if (condition < Condition.FloatEqual) {
    s.emit(SET[condition], result);
    return result;
  }
  const isEqual = condition === Condition.FloatEqual;
  const zero = readFlag(s, s.temp(Type.Bool), isEqual ? Condition.Equal : Condition.NotEqual);
  const parity = readFlag(s, s.temp(Type.Bool), isEqual ? Condition.NoParity : Condition.Parity);
  return arithmetic(s, isEqual ? AND : OR, result, zero, parity, Variant.Plain);
}

/** A `select` by a `bool`, of any type. */
export function selectByFlags(s: X86Selector, node: Value): void {
  const [test, ifTrue, ifFalse] = s.body.operands(node);
  s.add(SELECT, node, ifTrue, ifFalse, flagsFor(s, test), Number(keepsBestSoFar(s, node)));
}

function selectAsFlag(s: X86Selector, node: Value): void {
  readFlag(s, node, (SETTERS[s.body.op(node)] as FlagSetter)(s, node));
}

export const CONDITION_RULES: Rules = {
  [Op.Icmp]: { when: ordersNoBools, select: selectAsFlag },
  [Op.Fcmp]: selectAsFlag,
  ...forEach(Object.keys(OVERFLOW_SETTERS).map(Number), {
    when: isFullWidth,
    select: selectAsFlag,
  }),
  [Op.Branch]: (s, node) => s.add(Pseudo.BranchOnFlags, flagsFor(s, s.left(node))),
  [Op.JumpTable]: (s, node) => s.add(JUMP_TABLE, s.temp(Type.Ptr), s.temp(Type.Ptr), s.left(node)),
};
