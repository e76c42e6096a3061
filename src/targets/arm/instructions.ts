import { effectsOf } from '../../../isa/arm/effects.js';
import type { Row } from '../../../isa/arm/row.js';
import { Effect, type Effects } from '../../../isa/effects.js';
import { Wide } from '../../codegen/legalise/carries.js';
import { MODE_SHIFT } from '../../codegen/opcode.js';
import { Condition } from '../arm-family/conditions.js';

/** How a row is used. Those before `BothHalves` outlast emission, in the `CodeList`. */
export const enum Mode {
  Plain = 0,
  ReadsFlags = Effect.ReadsFlags,
  /** It is the `s` variant. */
  SetsFlags = Effect.WritesFlags,
  /** Zero stands for "always": see `when`. */
  ConditionMask = 15 << MODE_SHIFT,
  /** The row always sets the flags. The assembler adds this, and `ReadsFlags` for a carry. */
  Compares = 1 << 8,
  /** A comparison with zero, of which only the zero and sign flags are read. */
  TestsZero = 1 << 9,
  /** An access to an aligned word, which may be merged with its neighbour. */
  Pairs = 1 << 10,
  /** It touches registers that are not among its operands. */
  Opaque = 1 << 11,
  /** Control does not go on to the next instruction. */
  Leaves = 1 << 12,
  /** The row runs twice, for the low and the high halves of the vectors in its D places. */
  BothHalves = 1 << 13,
  /** One bit for each place: a vector in a D place stands for its high half, and not its low. */
  High = 1 << 14,
}

export function when(condition: Condition): Mode {
  return (condition ^ Condition.Always) << MODE_SHIFT;
}

export function conditionOf(mode: Mode): Condition {
  return ((mode & Mode.ConditionMask) >> MODE_SHIFT) ^ Condition.Always;
}

const EFFECTS: Effects[] = [];

/** `effectsOf`, quickly enough for each instruction. */
export function declared(row: Row): Effects {
  EFFECTS[row.id] ??= effectsOf(row);
  return EFFECTS[row.id];
}

/** The `aux` of a `machine` node, after those of `Wide`. Wide values are given as their halves, low first. */
export const enum Code {
  /** An f64 to its two words, and back. */
  Split = Wide.SignedProduct + 1,
  Join,
  /** Shifts by the low byte of the amount, so that 32 and more leave nothing. */
  ShiftLeft,
  ShiftRight,
  ShiftSigned,
  /** Shifts each lane left by its signed amount. */
  ShiftUnsignedLanes,
  ShiftSignedLanes,
  /** Plus an `IntCondition`: equality, less than, or the negation of either. */
  Compare,
}
