import { sumWithCarry, Wide } from '../../../codegen/legalise/carries.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { family } from '../forms.js';
import type { Rules } from '../selector.js';
import { ADDS, SUBS } from './operands.js';

/** Sums of i128 with the carry flag, as `machine` nodes. */

const [ADC, SBC] = ['adc', 'sbc'].map((name) => family(`${name} Rd, Rn, Rm`));

export function expandWide(b: Rewriter, node: Value): Value | undefined {
  const op = b.body.op(node);
  const isSum = b.typeOf(node) === Type.I128 && (op === Op.Add || op === Op.Sub);
  return isSum ? sumWithCarry(b, node) : undefined;
}

export const WIDE_RULES: Rules = {
  [Op.Machine]: (s, node) => {
    const { body } = s;
    const [low, high] = [body.result(node, 0), body.result(node, 1)];
    const [xLow, xHigh, yLow, yHigh] = body.operands(node);
    const isAdd = body.aux(node) === Wide.Add;
    const first = (isAdd ? ADDS : SUBS).shifted[0](Type.I64);
    s.emit(first, low, xLow, yLow, 0);
    if (s.isDemanded(high)) s.emit((isAdd ? ADC : SBC)(Type.I64), high, xHigh, yHigh);
  },
};
