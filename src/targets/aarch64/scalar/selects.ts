import type { Value } from '../../../ir/body.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, Type } from '../../../ir/types.js';
import { Condition, negate } from '../../arm-family/conditions.js';
import { type Family, family } from '../forms.js';
import { type A64Selector, type Rules, ZERO } from '../selector.js';
import { CSINC, flagsFor, setterOf } from './conditions.js';
import { signExtend } from './extensions.js';
import { isFullWidth, isLiteral, SUBS } from './operands.js';

/** `csel` and its family, which can add one to their second choice, invert it or negate it. */

const [CSEL, CSINV, CSNEG] = ['csel', 'csinv', 'csneg'].map((name) =>
  family(`${name} Rd, Rn, Rm, Cond`),
);
const FCSEL = family('fcsel Fd, Fn, Fm, Cond');

/** The instruction that makes `value` as its second choice, and from what, if any does. */
function derive(s: A64Selector, value: Value, other: Value): [Family, Value] | undefined {
  const { body } = s;
  if (isInt32(body, value)) {
    const number = body.low(value);
    if (Math.abs(number) === 1) return [number === 1 ? CSINC : CSINV, ZERO];
    if (number === 0) return undefined;
    if (isLiteral(body, other, number - 1)) return [CSINC, other];
    return isLiteral(body, other, -number) ? [CSNEG, other] : undefined;
  }
  if (s.canFold(value, Op.Not)) return [CSINV, s.left(value)];
  if (s.canFold(value, Op.Neg)) return [CSNEG, s.left(value)];
  const isSum = s.canFold(value, Op.Add) || s.canFold(value, Op.Ptradd);
  return isSum && isLiteral(body, s.right(value), 1) ? [CSINC, s.left(value)] : undefined;
}

function selectSelect(s: A64Selector, node: Value): void {
  const type = s.typeOf(node);
  const [ifTrue, ifFalse] = [s.right(node), s.body.operand(node, 2)];
  const condition = flagsFor(s, s.left(node));
  if (isFloat(type)) {
    s.emit(FCSEL(type), node, ifTrue, ifFalse, condition);
    return;
  }
  const second = derive(s, ifFalse, ifTrue);
  const first = second ? undefined : derive(s, ifTrue, ifFalse);
  if (first) s.emit(first[0](type), node, ifFalse, first[1], negate(condition));
  else if (second) s.emit(second[0](type), node, ifTrue, second[1], condition);
  else s.emit(CSEL(type), node, ifTrue, ifFalse, condition);
}

/** Selects `value + zext(comparison)` as `cinc`, if `truth` is that. */
export function addTruth(s: A64Selector, node: Value, value: Value, truth: Value): boolean {
  if (!s.canFold(truth, Op.Zext) || s.typeOf(s.left(truth)) !== Type.Bool) return false;
  if (!setterOf(s, s.left(truth))) return false;
  const condition = flagsFor(s, s.left(truth));
  s.emit(CSINC(s.typeOf(node)), node, value, value, negate(condition));
  return true;
}

function selectSext(s: A64Selector, node: Value): void {
  const value = s.left(node);
  if (s.typeOf(value) === Type.Bool && setterOf(s, value)) {
    s.emit(CSINV(s.typeOf(node)), node, ZERO, ZERO, negate(flagsFor(s, value)));
  } else signExtend(s, node, value);
}

function selectAbs(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  s.emit(SUBS.immediate(type), ZERO, value, 0);
  s.emit(CSNEG(type), node, value, value, Condition.Pl);
}

/** Clamping at zero needs no comparison: the sign makes a mask. */
function clampAtZero(name: string): Rules[Op] {
  const forms = family(`${name} Rd, Rn, Rm, asr #Amount`);
  return {
    when: (body, node) => isFullWidth(body, node) && isZero(body, body.operand(node, 1)),
    select(s, node) {
      const type = s.typeOf(node);
      s.emit(forms(type), node, s.left(node), s.left(node), type === Type.I64 ? 63 : 31);
    },
  };
}

export const SELECT_RULES: Rules = {
  [Op.Select]: selectSelect,
  [Op.Sext]: selectSext,
  [Op.Abs]: { when: isFullWidth, select: selectAbs },
  [Op.Smax]: clampAtZero('bic'),
  [Op.Smin]: clampAtZero('and'),
};
