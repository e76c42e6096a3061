/** What the rules for Neon say alike, on ARM and on AArch64. */
import type { RowSelector } from '../../codegen/common-rules.js';
import type { Select } from '../../codegen/rules.js';
import type { Body, Value } from '../../ir/body.js';
import { uniformBits } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { laneBits, Type, vectorOf } from '../../ir/types.js';

export const BYTES = vectorOf(Type.I8, 16);

/** How far a shift moves every lane, if that is a literal; or -1. */
export function uniformAmount(body: Body, shift: Value): number {
  const bits = uniformBits(body, body.operand(shift, 1));
  return bits === undefined ? -1 : Number(bits & BigInt(laneBits(body.type(shift)) - 1));
}

/** `and` or `or`. `inverting` is the row that inverts its second operand. */
export function logic<Row>(plain: Row, inverting: Row): Select<RowSelector<Row>> {
  return (s, node) => {
    const [left, right] = [s.left(node), s.right(node)];
    if (s.canRepeat(right, Op.Not)) s.emit(inverting, node, left, s.left(right));
    else if (s.canRepeat(left, Op.Not)) s.emit(inverting, node, right, s.left(left));
    else s.emit(plain, node, left, right);
  };
}
