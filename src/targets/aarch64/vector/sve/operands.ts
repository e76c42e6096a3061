import { type Body, NO_VALUE, type Value } from '../../../../ir/body.js';
import { integerConstant, uniformBits } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { laneBits, nativeVectorOf, Type } from '../../../../ir/types.js';
import type { A64Selector, Rule } from '../../selector.js';

/**
 * What the rules for SVE share.
 *
 * A predicate has a bit for each byte. In a mask, the bit of each lane's first byte counts, and the
 * others are junk, as they may be in an `svbool_t` from C. So one `ptrue` governs lanes of any
 * size.
 */

const BYTE_MASK = nativeVectorOf(Type.M8);

/** Of the given type, it has no junk. */
export function allOn(s: A64Selector, mask = BYTE_MASK): Value {
  return integerConstant(s.body, mask, 1);
}

export const HAS_SVE2: NonNullable<Rule['when']> = (_body, _node, cpu) => cpu.sve2;

/**
 * The lanes of a literal as a signed number, or NaN. It is exact wherever an immediate could be.
 */
export function signedLane(body: Body, value: Value): number {
  const bits = uniformBits(body, value);
  return bits === undefined ? Number.NaN : Number(BigInt.asIntN(laneBits(body.type(value)), bits));
}

export function unsignedLane(body: Body, value: Value): number {
  return Number(uniformBits(body, value));
}

/** Whether the node being selected can probably overwrite `value` without a copy. */
export function isSpare(s: A64Selector, value: Value): boolean {
  return s.body.op(value) !== Op.Const && !s.isDemanded(value) && s.isInThisLoop(value);
}

/** What `value` is the `not` or `fneg` of, if its user may do that itself. */
export function beneath(s: A64Selector, value: Value, op: Op): Value {
  return s.canRepeat(value, op) ? s.left(value) : NO_VALUE;
}
