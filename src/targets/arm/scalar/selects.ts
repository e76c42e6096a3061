import { ShiftType } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import { ordersNoBools } from '../../../codegen/common-rules.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import { forEach } from '../../../codegen/rules.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { IntCondition } from '../../../ir/conditions.js';
import { isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat } from '../../../ir/types.js';
import { isPowerOfTwo, log2 } from '../../../support/bits.js';
import { AFTER_FCMP, Condition, negate, SUM_OVERFLOWS } from '../../arm-family/conditions.js';
import { SELECT } from '../emit/macros.js';
import { when } from '../instructions.js';
import type { ArmSelector, Rule, Rules } from '../selector.js';
import { CLZ, isPlain, isWord, selectPlain } from './arithmetic.js';
import { SHIFT } from './bit-fields.js';
import { compare, flagsFor } from './conditions.js';
import { extended } from './extensions.js';
import { computes } from './floats.js';
import { CMP, combine } from './operands.js';

/** Everything that reads the flags: conditional instructions, and branches. */

const [SSAT, USAT] = [row('ssat Rd, #Bits, Rn'), row('usat Rd, #Bits, Rn')];

/** Whether one move makes `value`, so that it needs no register. */
function isQuickLiteral(s: ArmSelector, value: Value): boolean {
  if (!s.isLiteral(value) || isFloat(s.typeOf(value))) return false;
  const word = s.literal(value);
  return word >>> 16 === 0 || s.cpu.isImmediate(word) || s.cpu.isImmediate(~word);
}

function choose(s: ArmSelector, result: Value, condition: Condition, yes: Value, no: Value): void {
  const held = [no, yes].map((choice) => (isQuickLiteral(s, choice) ? NO_VALUE : choice));
  s.add(
    SELECT,
    result,
    ...held,
    condition,
    held[0] ? 0 : s.literal(no),
    held[1] ? 0 : s.literal(yes),
  );
}

/** If one choice is a single instruction that nothing else uses, that runs conditionally. */
function selectByFlags(s: ArmSelector, node: Value, condition: Condition): void {
  const [yes, no] = [s.body.operand(node, 1), s.body.operand(node, 2)];
  const folds = (value: Value, other: Value): boolean =>
    s.canFold(value, s.body.op(value)) && isPlain(s, value) && !s.isLiteral(other);
  if (folds(yes, no)) selectPlain(s, node, yes, when(condition), no);
  else if (folds(no, yes)) selectPlain(s, node, no, when(negate(condition)), yes);
  else choose(s, node, condition, yes, no);
}

/** Adjacent selects on one condition, such as those of an i64's halves, share its comparison. */
function selectSelect(s: ArmSelector, node: Value): void {
  if (s.done.size > 0 && s.done.delete(node)) return;
  const { body } = s;
  const test = s.left(node);
  const sharesTest = (other: Value): boolean =>
    body.op(other) === Op.Select &&
    s.left(other) === test &&
    s.isDemanded(other) &&
    s.fn.classOf(other).bytes < 16;
  let first = node;
  while (body.previous(first) && sharesTest(body.previous(first))) first = body.previous(first);
  const condition = flagsFor(s, test);
  for (let each = first; each !== node; each = body.next(each)) {
    selectByFlags(s, each, condition);
    s.done.add(each);
  }
  selectByFlags(s, node, condition);
}

/** Selects a comparison as 0 or 1 in a register. */
export function selectAsFlag(s: ArmSelector, node: Value): void {
  s.add(SELECT, node, NO_VALUE, NO_VALUE, compare(s, node), 0, 1);
}

function selectIcmp(s: ArmSelector, node: Value): void {
  const { body } = s;
  const condition = body.aux(node);
  const isWithZero = isZero(body, s.right(node));
  if (isWithZero && condition === IntCondition.Eq) {
    const zeros = s.emit(CLZ, s.word(), extended(s, s.left(node), false));
    s.emit(SHIFT[ShiftType.Lsr], node, zeros, 5);
  } else if (isWithZero && condition === IntCondition.Slt) {
    s.emit(SHIFT[ShiftType.Lsr], node, extended(s, s.left(node), true), 31);
  } else selectAsFlag(s, node);
}

/** Selects a clamp to the range of some number of bits. */
function saturate(s: ArmSelector, node: Value): boolean {
  const isMinimum = s.body.op(node) === Op.Smin;
  const inner = s.left(node);
  if (!s.canRepeat(inner, isMinimum ? Op.Smax : Op.Smin)) return false;
  const top = s.rightLiteral(isMinimum ? node : inner);
  const bottom = s.rightLiteral(isMinimum ? inner : node);
  if (!isPowerOfTwo(top + 1) || (bottom !== 0 && bottom !== ~top)) return false;
  s.emit(bottom ? SSAT : USAT, node, log2(top + 1) + (bottom ? 1 : 0), s.left(inner));
  return true;
}

function extreme(keepsLeft: Condition): Rule {
  return {
    when: isWord,
    select(s, node) {
      const [left, right] = [s.left(node), s.right(node)];
      if (keepsLeft >= Condition.Ge && saturate(s, node)) return;
      if (s.isLiteral(right)) combine(s, CMP, NO_VALUE, left, right);
      else s.emit(CMP.shifted, left, right, 0);
      choose(s, node, keepsLeft, left, right);
    },
  };
}

export const SELECT_RULES: Rules = {
  [Op.Select]: selectSelect,
  [Op.Smin]: extreme(Condition.Lt),
  [Op.Smax]: extreme(Condition.Gt),
  [Op.Umin]: extreme(Condition.Lo),
  [Op.Umax]: extreme(Condition.Hi),
  [Op.Icmp]: { when: ordersNoBools, select: selectIcmp },
  [Op.Fcmp]: {
    when: (body, node, cpu) => computes(cpu, body.sourceType(node)) && body.aux(node) in AFTER_FCMP,
    select: selectAsFlag,
  },
  ...forEach(SUM_OVERFLOWS, { when: isWord, select: selectAsFlag }),
  [Op.Branch]: (s, node) => s.add(Pseudo.BranchOnFlags, flagsFor(s, s.left(node))),
  [Op.JumpTable]: (s, node) => s.add(Pseudo.JumpTable, s.word(), s.left(node)),
};
