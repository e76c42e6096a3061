import { Condition } from '../../../isa/arm/registers.js';
import { FloatCondition, type IntCondition, swapInt } from '../../ir/conditions.js';
import { Op } from '../../ir/op.js';

/** ARM and AArch64 have the same flags, and the same conditions on them. */

export { Condition };

export function negate(condition: Condition): Condition {
  return condition ^ 1;
}

/** By `IntCondition`. */
// biome-ignore format: each with its negation
export const AFTER_CMP: readonly Condition[] = [
  Condition.Eq, Condition.Ne, Condition.Lt, Condition.Ge, Condition.Gt, Condition.Le,
  Condition.Lo, Condition.Hs, Condition.Hi, Condition.Ls,
];

/** `one` and `ueq` take two tests, which the legaliser writes out. */
// biome-ignore format: each with its negation
export const AFTER_FCMP: Partial<Record<FloatCondition, Condition>> = {
  [FloatCondition.Oeq]: Condition.Eq, [FloatCondition.Une]: Condition.Ne,
  [FloatCondition.Ogt]: Condition.Gt, [FloatCondition.Ule]: Condition.Le,
  [FloatCondition.Oge]: Condition.Ge, [FloatCondition.Ult]: Condition.Lt,
  [FloatCondition.Olt]: Condition.Mi, [FloatCondition.Uge]: Condition.Pl,
  [FloatCondition.Ole]: Condition.Ls, [FloatCondition.Ugt]: Condition.Hi,
  [FloatCondition.Uno]: Condition.Vs, [FloatCondition.Ord]: Condition.Vc,
};

/** The tests for overflow that an addition or a subtraction answers in the flags. */
export const SUM_OVERFLOWS = [Op.SaddOverflow, Op.UaddOverflow, Op.SsubOverflow, Op.UsubOverflow];

/** `x > c` is `x >= c + 1`, and `x < c` is `x <= c - 1`. */
export function stepToNeighbour(condition: IntCondition): number {
  return swapInt(condition) < condition ? 1 : -1;
}
