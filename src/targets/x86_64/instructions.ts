import { type Encoder, MEMORY, NO_REGISTER } from '../../../isa/x86_64/encoder.js';

/** Which of a row's opcodes is meant, as bits. */
export const enum Variant {
  Plain = 0,
  /** The selector adds this if the first argument is an address. */
  ToMemory = 1,
  /** The two sources of a row that overwrites its first may change places. */
  Commutes = 2,
  /** An addition that `lea` can do without a copy. */
  Lea = 4,
  /** It leaves the zero and sign flags as a test of its result would. */
  SetsZero = 8,
  /** Compares its one operand with zero. */
  TestsZero = 16,
  /** With `TestsZero`, only the zero and sign flags are wanted. */
  ZeroAndSign = 32,
  /** The result takes every place, as in `xorps x, x`. */
  Idiom = 64,
  /** An FMA in its 231 form, which may turn into another. */
  Fused = 128,
  /** The selector adds this if there is a mask. */
  Masked = 256,
  /** With `Masked`, the lanes that are off are those of an old value, or else become zero. */
  Merges = 512,
  Zeroes = 1024,
}

/** The hardware's sixteen, then two that take two tests. Negating one flips its lowest bit. */
export const enum Condition {
  Overflow,
  NoOverflow,
  Below,
  AboveOrEqual,
  Equal,
  NotEqual,
  BelowOrEqual,
  Above,
  Sign,
  NoSign,
  Parity,
  NoParity,
  Less,
  GreaterOrEqual,
  LessOrEqual,
  Greater,
  /** Equal, and no parity. */
  FloatEqual,
  FloatNotEqual,
}

export function negate(condition: Condition): Condition {
  return condition ^ 1;
}

/** The memory operand of the next instruction, for one with no index. */
export function memoryAt(encoder: Encoder, base: number, displacement = 0): number {
  encoder.setMemory(base, NO_REGISTER, 0, displacement);
  return MEMORY;
}
