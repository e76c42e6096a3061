import { row } from '../../../../../isa/aarch64/rows.js';
import type { Body, Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { Condition } from '../../../arm-family/conditions.js';
import type { A64Selector } from '../../selector.js';
import { allOn } from './operands.js';

const PTEST = row('ptest Pv, Pn.b');

function isComparison(body: Body, mask: Value): boolean {
  const op = body.op(mask);
  return op === Op.Icmp || op === Op.Fcmp || op === Op.WhileLt;
}

/** Whether the bits between a mask's lanes are known to be clear. */
function hasNoJunk(body: Body, mask: Value): boolean {
  if (body.op(mask) !== Op.And) return isComparison(body, mask);
  return body.operands(mask).some((operand) => isComparison(body, operand));
}

/** Sets the flags for the `any` of a scalable mask, and says what then means true. */
export function testAny(s: A64Selector, node: Value): Condition {
  const mask = s.left(node);
  const lanes = hasNoJunk(s.body, mask) ? mask : allOn(s, s.typeOf(mask));
  s.emit(PTEST, lanes, mask);
  return Condition.Ne;
}
