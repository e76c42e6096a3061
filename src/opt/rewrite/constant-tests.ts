import { type Body, NO_BLOCK, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Answers each `is_constant` that is left.
 *
 * Needs: a function that no other will take in, since its arguments could yet be literals there.
 * Leaves: the same edges. Returns whether it found any.
 */
export function answerConstantTests(body: Body): boolean {
  let hasAny = false;
  for (let node = 1 as Value; node < body.valueCount; node++) {
    if (body.op(node) !== Op.IsConstant || body.block(node) === NO_BLOCK) continue;
    const isLiteral = body.op(body.operand(node, 0)) === Op.Const;
    const answer = body.constant(Type.Bool, Number(isLiteral), 0);
    hasAny = body.rewrite(node, Op.And, 0, answer, answer);
  }
  return hasAny;
}
