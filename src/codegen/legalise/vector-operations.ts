/** What the operations that work across lanes are made of. */

import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { operationsThat } from '../../ir/operations.js';
import { laneBits } from '../../ir/types.js';
import type { Expander } from './expander.js';

export const REDUCTIONS = operationsThat('reduce');
export const WIDENINGS = operationsThat('widen');
export const DOT_PRODUCTS = operationsThat('dot');

/** Brings `value` into the range that the narrowing `op` saturates to, if it does. */
export function clampForNarrowing(b: Expander, op: Op, value: Value): Value {
  if (op === Op.Narrow) return value;
  const bits = laneBits(b.typeOf(value)) >> 1;
  const least = op === Op.SnarrowSat ? -(2 ** (bits - 1)) : 0;
  return b.smin(b.smax(value, b.like(value, least)), b.like(value, least + 2 ** bits - 1));
}
