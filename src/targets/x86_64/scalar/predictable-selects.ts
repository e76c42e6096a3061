import type { Selector } from '../../../codegen/selector.js';
import type { Body, Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { BOUNDS } from '../../../support/bounds.js';

/**
 * Whether a `select` keeps the place of the best element so far, as in `if (a[i] < a[best]) best =
 * i`. With `cmov`, each trip would wait for the load of the last one's choice, although that seldom
 * changes. A binary search is not such a loop: both of its choices follow from the last.
 */
export function keepsBestSoFar(s: Selector, node: Value): boolean {
  const { body } = s;
  const test = body.operand(node, 0);
  if (!s.isInLoop() || (body.op(test) !== Op.Icmp && body.op(test) !== Op.Fcmp)) return false;
  for (let side = 1; side <= 2; side++) {
    const kept = body.operand(node, side);
    const isCarried = body.op(kept) === Op.Param || body.op(kept) === Op.Select;
    if (!isCarried || !s.isInThisLoop(kept)) continue;
    const readsKept = isLoadFrom(body, s.left(test), kept) || isLoadFrom(body, s.right(test), kept);
    if (
      readsKept &&
      !follows(body, body.operand(node, 3 - side), kept, BOUNDS.predictableSelectSteps)
    )
      return true;
  }
  return false;
}

function isLoadFrom(body: Body, value: Value, place: Value): boolean {
  return (
    body.op(value) === Op.Load &&
    follows(body, body.operand(value, 0), place, BOUNDS.predictableSelectSteps)
  );
}

function follows(body: Body, value: Value, source: Value, steps: number): boolean {
  if (value === source) return true;
  if (steps === 0 || body.operandCount(value) > 3) return false;
  for (let index = body.operandCount(value) - 1; index >= 0; index--) {
    if (follows(body, body.operand(value, index), source, steps - 1)) return true;
  }
  return false;
}
