import { longProduct, sumWithCarry, Wide } from '../../../codegen/legalise/carries.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { atLeast32 } from '../forms.js';
import { Variant } from '../instructions.js';
import type { Rules, X86Selector } from '../selector.js';
import { ADC, ADD, arithmetic, IMUL, SBB, SUB, WIDE_IMUL, WIDE_MUL } from './arithmetic.js';

/** i128 with the carry flag and long multiplies: first as `machine` nodes, then as instructions. */

const MULX = atLeast32('mulx r#, r#, rm#');

export function expandWide(b: Rewriter, node: Value): Value | undefined {
  if (b.typeOf(node) !== Type.I128) return undefined;
  const op = b.body.op(node);
  if (op === Op.Mul) return longProduct(b, node);
  return op === Op.Add || op === Op.Sub ? sumWithCarry(b, node) : undefined;
}

function selectSum(s: X86Selector, node: Value, isAdd: boolean): void {
  const { body } = s;
  for (const half of [0, 1]) {
    const result = body.result(node, half);
    if (half === 1 && !s.isDemanded(result)) return;
    const [x, y] = [body.operand(node, half), body.operand(node, 2 + half)];
    const swaps = isAdd && isInt32(body, x);
    const operation = (isAdd ? [ADD, ADC] : [SUB, SBB])[half];
    arithmetic(s, operation, result, swaps ? y : x, swaps ? x : y, Variant.Plain);
  }
}

function selectProduct(s: X86Selector, node: Value, isSigned: boolean): void {
  const { body } = s;
  const [low, high] = [body.result(node, 0), body.result(node, 1)];
  const [x, y] = body.operands(node);
  if (!s.isDemanded(high)) s.commutative(IMUL(Type.I64), low, x, y);
  else if (s.cpu.bmi2 && !isSigned) s.emit(MULX(Type.I64), high, low, x, y);
  else {
    const form = (isSigned ? WIDE_IMUL : WIDE_MUL)(Type.I64);
    s.emit(form, s.source(x, form), y, low, high);
  }
}

export const WIDE_RULES: Rules = {
  [Op.Machine]: (s, node) => {
    const code: Wide = s.body.aux(node);
    if (code <= Wide.Subtract) selectSum(s, node, code === Wide.Add);
    else selectProduct(s, node, code === Wide.SignedProduct);
  },
};
