import { row } from '../../../../isa/arm/rows.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import {
  type FloatCondition,
  IntCondition,
  isSignedCondition,
  swapInt,
} from '../../../ir/conditions.js';
import { isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import {
  AFTER_CMP,
  AFTER_FCMP,
  Condition,
  negate,
  stepToNeighbour,
} from '../../arm-family/conditions.js';
import { precisionOf } from '../cpu.js';
import { Code, Mode, when } from '../instructions.js';
import type { ArmSelector } from '../selector.js';
import { extended } from './extensions.js';
import { CMN, CMP, combine, combineEitherWay, holds, prefersRight, SBC, TST } from './operands.js';

/** Everything that sets the flags. They never live from one of the IR's blocks into another. */

const FLOAT_COMPARISONS = ['f32 Sd, Sm', 'f64 Dd, Dm', 'f32 Sd, #0', 'f64 Dd, #0'].map((operands) =>
  row(`vcmp.${operands}`),
);
const VMRS = row('vmrs apsr_nzcv, fpscr');

/** Makes the instructions that set the flags for a `bool` node, and says what then means true. */
type FlagSetter = (s: ArmSelector, node: Value) => Condition;

function testZero(s: ArmSelector, value: Value): void {
  s.instruction(CMP.immediate, Mode.TestsZero, NO_VALUE, value, 0);
}

/** Sets the zero flag for `value`, which may be narrow. */
function testBits(s: ArmSelector, value: Value): void {
  if (s.canFold(value, Op.And) && s.isZeroAbove(value)) {
    const mask = s.rightLiteral(value);
    // Any other mask takes one instruction, whose `s` variant or `cbz` can then do the test.
    if (Number.isNaN(mask) || s.cpu.isImmediate(mask)) {
      combineEitherWay(s, TST, TST, NO_VALUE, s.left(value), s.right(value));
      return;
    }
  }
  if (s.typeOf(value) === Type.I8 && !s.isZeroAbove(value)) {
    s.emit(TST.immediate, value, 0xff);
  } else testZero(s, extended(s, value, false));
}

/** For a test of the sign, the condition that means true. */
function signCondition(s: ArmSelector, condition: IntCondition, right: Value): Condition {
  const family = condition & ~1;
  if (family === IntCondition.Slt && isZero(s.body, right)) return Condition.Mi ^ (condition & 1);
  const isAboveMinusOne = family === IntCondition.Sgt && isAllOnes(s.body, right);
  return isAboveMinusOne ? Condition.Pl ^ (condition & 1) : Condition.Always;
}

function compareIntegers(s: ArmSelector, node: Value): Condition {
  const { body } = s;
  const swaps = prefersRight(s, s.left(node)) && !prefersRight(s, s.right(node));
  const [left, right] = [body.operand(node, Number(swaps)), body.operand(node, Number(!swaps))];
  const condition = swaps ? swapInt(body.aux(node)) : (body.aux(node) as IntCondition);
  if (condition <= IntCondition.Ne && isZero(body, right)) {
    testBits(s, left);
    return AFTER_CMP[condition];
  }
  const isSigned = isSignedCondition(condition);
  const first = extended(s, left, isSigned);
  const bySign = signCondition(s, condition, right);
  if (bySign !== Condition.Always) {
    testZero(s, first);
    return bySign;
  }
  const second = extended(s, right, isSigned);
  if (s.isLiteral(second) && condition > IntCondition.Ne && !holds(s, CMP, s.literal(second))) {
    // A literal at the end of its range is held as it is, so the step cannot wrap.
    const neighbour = s.literal(second) + stepToNeighbour(condition);
    if (neighbour === (neighbour | 0) && holds(s, CMP, neighbour)) {
      combine(s, CMP, NO_VALUE, first, body.constant(Type.I32, neighbour, 0));
      return negate(AFTER_CMP[swapInt(condition)]);
    }
  }
  combine(s, CMP, NO_VALUE, first, second);
  return AFTER_CMP[condition];
}

/** The flags of a subtraction with borrow tell all but equality. */
function compareWide(s: ArmSelector, node: Value): Condition {
  const [xLow, xHigh, yLow, yHigh] = s.body.operands(node);
  const condition: IntCondition = s.body.aux(node) - Code.Compare;
  combine(s, CMP, NO_VALUE, xLow, yLow);
  if (condition <= IntCondition.Ne) combine(s, CMP, NO_VALUE, xHigh, yHigh, when(Condition.Eq));
  else combine(s, SBC, s.word(), xHigh, yHigh, Mode.SetsFlags);
  return AFTER_CMP[condition];
}

function compareFloats(s: ArmSelector, node: Value): Condition {
  const [left, right] = [s.left(node), s.right(node)];
  const index = precisionOf(s.typeOf(left)) + (isZero(s.body, right) ? 2 : 0);
  s.emit(FLOAT_COMPARISONS[index], left, right);
  s.emit(VMRS);
  return AFTER_FCMP[s.body.aux(node) as FloatCondition] as Condition;
}

function overflowOf(operation: typeof CMP, condition: Condition): FlagSetter {
  return (s, node) => {
    combine(s, operation, NO_VALUE, s.left(node), s.right(node));
    return condition;
  };
}

const SETTERS: Partial<Record<Op, FlagSetter>> = {
  [Op.Icmp]: compareIntegers,
  [Op.Fcmp]: compareFloats,
  [Op.Machine]: compareWide,
  [Op.SaddOverflow]: overflowOf(CMN, Condition.Vs),
  [Op.UaddOverflow]: overflowOf(CMN, Condition.Hs),
  [Op.SsubOverflow]: overflowOf(CMP, Condition.Vs),
  [Op.UsubOverflow]: overflowOf(CMP, Condition.Lo),
};

/** Sets the flags for a comparison or a test for overflow. */
export function compare(s: ArmSelector, node: Value): Condition {
  return (SETTERS[s.body.op(node)] as FlagSetter)(s, node);
}

export function setsFlagsHere(s: ArmSelector, test: Value): boolean {
  return s.body.op(test) in SETTERS && s.typeOf(test) === Type.Bool && s.canRepeatTest(test);
}

/** Sets the flags for any `bool`, and says what then means true. */
export function flagsFor(s: ArmSelector, test: Value): Condition {
  const isNegated = s.body.op(test) === Op.Not;
  const value = isNegated ? s.left(test) : test;
  let condition = Condition.Ne;
  if (setsFlagsHere(s, value)) condition = compare(s, value);
  else if (s.canRepeat(value, Op.Trunc)) {
    s.emit(TST.immediate, s.left(value), 1);
  } else testBits(s, value);
  return isNegated ? negate(condition) : condition;
}
