import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { isFloat, laneCount } from '../../../ir/types.js';
import { bitsOf, type Family, family } from '../forms.js';
import type { A64Selector } from '../selector.js';

/** Vector multiplications, which can take one factor from a single lane. */

export interface ProductForms {
  readonly whole: Family;
  readonly byLane: Family;
}

export function productForms(name: string): ProductForms {
  return {
    whole: family(`${name} Vd.T, Vn.T, Vm.T`),
    byLane: family(`${name} Vd.T, Vn.T, Vm.E[FactorLane]`),
  };
}

/** A register, and one of its lanes. A float scalar is the first lane of its own. */
export type Lane = readonly [source: Value, lane: number];

/** Where `scalar` already lies in a vector register, if it does. */
export function laneHolding(s: A64Selector, scalar: Value): Lane | undefined {
  if (s.canRepeat(scalar, Op.ExtractLane)) return [s.left(scalar), s.body.aux(scalar)];
  return isFloat(s.typeOf(scalar)) ? [scalar, 0] : undefined;
}

/** The lane that `vector` repeats, if it need not be made. */
function repeatedLane(s: A64Selector, vector: Value): Lane | undefined {
  const { body } = s;
  if (s.canRepeat(vector, Op.Splat)) return laneHolding(s, s.left(vector));
  if (!s.canRepeat(vector, Op.Shuffle)) return undefined;
  const indices = body.blobs[body.aux(vector)];
  const count = laneCount(body.type(vector));
  if (indices.some((index) => index !== indices[0])) return undefined;
  return [body.operand(vector, Number(indices[0] >= count)), indices[0] % count];
}

/** `result = left * right`, or with an `addend` the accumulating form of that. */
export function emitProduct(
  s: A64Selector,
  forms: ProductForms,
  result: Value,
  left: Value,
  right: Value,
  addend = NO_VALUE,
): void {
  const type = s.typeOf(result);
  // A 16-bit lane would have to be in v0 to v15.
  const hasLaneForm = bitsOf(type) >= 32;
  const inRight = hasLaneForm ? repeatedLane(s, right) : undefined;
  const lane = inRight ?? (hasLaneForm ? repeatedLane(s, left) : undefined);
  const form = (lane ? forms.byLane : forms.whole)(type);
  const whole = lane && !inRight ? right : left;
  const [factor, index] = lane ?? [right, 0];
  if (addend) s.emit(form, result, addend, whole, factor, index);
  else s.emit(form, result, whole, factor, index);
}
