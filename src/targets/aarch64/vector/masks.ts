import { takesMask } from '../../../codegen/common-rules.js';
import type { Body, Value } from '../../../ir/body.js';
import { FloatCondition, IntCondition } from '../../../ir/conditions.js';
import { isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { maskFor } from '../../../ir/types.js';
import { BYTES } from '../../arm-family/neon.js';
import { type Family, family } from '../forms.js';
import type { A64Selector, Rules } from '../selector.js';
import { AND, BIC, threeSame } from './arithmetic.js';

/** Neon comparisons, and choosing by their masks. */

/** The instruction for two registers, whether it takes them swapped, and the one for zero. */
type Comparison = readonly [Family, boolean, Family | undefined];

function comparison(name: string, swaps: boolean, withZero?: string): Comparison {
  const zero = name.startsWith('f') ? '#0.0' : '#0';
  return [threeSame(name), swaps, withZero ? family(`${withZero} Vd.T, Vn.T, ${zero}`) : undefined];
}

function orderings(
  stem: string,
  [eq, gt, ge, lt, le]: readonly number[],
): Record<number, Comparison> {
  return {
    [eq]: comparison(`${stem}eq`, false, `${stem}eq`),
    [gt]: comparison(`${stem}gt`, false, `${stem}gt`),
    [ge]: comparison(`${stem}ge`, false, `${stem}ge`),
    [lt]: comparison(`${stem}gt`, true, `${stem}lt`),
    [le]: comparison(`${stem}ge`, true, `${stem}le`),
  };
}

// biome-ignore format: in the order of `orderings`
const INTEGER_COMPARISONS: Record<number, Comparison> = {
  ...orderings('cm', [
    IntCondition.Eq, IntCondition.Sgt, IntCondition.Sge, IntCondition.Slt, IntCondition.Sle,
  ]),
  [IntCondition.Ugt]: comparison('cmhi', false),
  [IntCondition.Uge]: comparison('cmhs', false),
  [IntCondition.Ult]: comparison('cmhi', true),
  [IntCondition.Ule]: comparison('cmhs', true),
};
// biome-ignore format: in the order of `orderings`
const FLOAT_COMPARISONS = orderings('fcm', [
  FloatCondition.Oeq, FloatCondition.Ogt, FloatCondition.Oge,
  FloatCondition.Olt, FloatCondition.Ole,
]);
const CMTST = threeSame('cmtst');
const [BSL, BIT, BIF] = ['bsl', 'bit', 'bif'].map((name) => threeSame(name)(BYTES));

function compare(s: A64Selector, node: Value, [forms, swaps, withZero]: Comparison): void {
  const [left, right] = [s.left(node), s.right(node)];
  const type = s.typeOf(left);
  if (withZero && isZero(s.body, right)) s.emit(withZero(type), node, left);
  else s.emit(forms(type), node, swaps ? right : left, swaps ? left : right);
}

/** Whether `value` is a mask as integers, perhaps widened, whose lanes are their own signs. */
function isAllSigns(body: Body, value: Value): boolean {
  const op = body.op(value);
  if (op === Op.SwidenLow || op === Op.SwidenHigh) return isAllSigns(body, body.operand(value, 0));
  return (
    (op === Op.Sext || op === Op.Bitcast) && body.sourceType(value) === maskFor(body.type(value))
  );
}

function selectIcmp(s: A64Selector, node: Value): void {
  const [value, comparison] = [s.left(node), INTEGER_COMPARISONS[s.body.aux(node)]];
  const form = CMTST(s.typeOf(value));
  const readsSigns = !comparison || s.body.aux(node) === IntCondition.Slt;
  if (readsSigns && isZero(s.body, s.right(node)) && isAllSigns(s.body, value))
    s.alias(node, value);
  else if (comparison) compare(s, node, comparison);
  else if (s.canFold(value, Op.And)) s.emit(form, node, s.left(value), s.right(value));
  else s.emit(form, node, value, value);
}

/** Each of the three instructions overwrites another operand, best one that is not needed again. */
function selectByMask(s: A64Selector, node: Value): void {
  const [test, first, second] = s.body.operands(node);
  const isNegated = s.canRepeat(test, Op.Not);
  const [mask, ifTrue, ifFalse] = isNegated ? [s.left(test), second, first] : [test, first, second];
  const isCarried = (value: Value): boolean =>
    s.body.op(value) === Op.Param && !s.isDemanded(value);
  const isSpare = (value: Value): boolean => !s.isDemanded(value) && s.isInThisBlock(value);
  const spare = [ifFalse, ifTrue].find(isCarried) ?? [mask, ifFalse, ifTrue].find(isSpare);
  if (isZero(s.body, ifFalse)) s.emit(AND, node, ifTrue, mask);
  else if (isZero(s.body, ifTrue)) s.emit(BIC, node, ifFalse, mask);
  else if (spare === ifFalse) s.emit(BIT, node, ifFalse, ifTrue, mask);
  else if (spare === ifTrue) s.emit(BIF, node, ifTrue, ifFalse, mask);
  else s.emit(BSL, node, mask, ifTrue, ifFalse);
}

export const MASK_RULES: Rules = {
  [Op.Icmp]: {
    when: (body, node) => body.aux(node) !== IntCondition.Ne || isZero(body, body.operand(node, 1)),
    select: selectIcmp,
  },
  [Op.Fcmp]: {
    when: (body, node) => body.aux(node) in FLOAT_COMPARISONS,
    select: (s, node) => compare(s, node, FLOAT_COMPARISONS[s.body.aux(node)]),
  },
  [Op.Select]: { when: takesMask, select: selectByMask },
};
