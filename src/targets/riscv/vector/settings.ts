import type { Value } from '../../../ir/body.js';
import { isNative, laneBits, laneCount, type Type } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';

/**
 * Facts about `vtype` and `vl`: those that an instruction needs, or those that are known. Absent
 * facts are zero bits. Masked-off lanes are always left undisturbed.
 */
export type Setting = number;

export const enum Fact {
  /** The logarithm of a lane's bytes. */
  Width = 3,
  HasWidth = 4,
  /** The lanes past `vl` are left undisturbed. */
  KeepsTail = 8,
  /** `vill` is clear, which even a move of whole registers needs. */
  Valid = 16,
  HasLength = 32,
  /** LMUL is 1/2, and not 1. It belongs to the length. */
  Half = 64,
}

const LENGTH_SHIFT = 7;
const WIDTH_FACTS = Fact.HasWidth | Fact.Width;
const LENGTH_FACTS = -Fact.HasLength;

/**
 * A length is `MAXIMUM`, a number of lanes, or `IN_VALUE` plus the value that holds that number.
 */
export const MAXIMUM = 0;
export const IN_VALUE = 32;
export const UNKNOWN: Setting = 0;
export const CONFLICT: Setting = -1;

export function lengthOf(setting: Setting): number {
  return setting >> LENGTH_SHIFT;
}

export function widthOnly(type: Type): Setting {
  return Fact.Valid | Fact.HasWidth | log2(laneBits(type) >> 3);
}

export function withLength(type: Type, length: number): Setting {
  return widthOnly(type) | Fact.HasLength | (length << LENGTH_SHIFT);
}

export function allLanes(type: Type): Setting {
  return withLength(type, isNative(type) ? MAXIMUM : laneCount(type));
}

/** The lanes of `type` that fill the low half of a register. */
export function lowLanes(type: Type): Setting {
  return withLength(type, isNative(type) ? MAXIMUM : laneCount(type) >> 1) | Fact.Half;
}

/** Names the value in a setting whose length is just `IN_VALUE`. */
export function heldIn(setting: Setting, value: Value): Setting {
  return setting + (value << LENGTH_SHIFT);
}

/** The facts of both, or `CONFLICT`. */
export function combine(a: Setting, b: Setting): Setting {
  const shared =
    (a & b & Fact.HasWidth ? WIDTH_FACTS : 0) | (a & b & Fact.HasLength ? LENGTH_FACTS : 0);
  return (a ^ b) & shared ? CONFLICT : a | b;
}

/** The facts that they have in common. */
export function intersect(a: Setting, b: Setting): Setting {
  const differing =
    ((a ^ b) & WIDTH_FACTS ? WIDTH_FACTS : 0) | ((a ^ b) & LENGTH_FACTS ? LENGTH_FACTS : 0);
  return a & b & ~differing;
}
