/** Which of a row's opcodes is meant, as bits. */
export const enum Variant {
  Plain = 0,
  /** The two sources of a row that overwrites its first may change places. */
  Commutes = 1,
  /** An addition that `lea` can do without a copy. */
  Lea = 2,
  /** The result takes every place, as in `xorps x, x`. */
  Idiom = 4,
  /** An FMA in its 231 form, which may turn into another. */
  Fused = 8,
  /** It leaves the zero and sign flags as a test of its result would. */
  SetsZero = 16,
  /** Compares its one operand with zero. */
  TestsZero = 32,
  /** With `TestsZero`, only those two flags are wanted. */
  ZeroAndSign = 64,
  /** The lanes that its mask has off become zero. */
  Zeroes = 128,
  /** They are those of an old value. */
  Merges = 256,
  /** The selector adds these two: the last argument is a mask, and the first an address. */
  Masked = 512,
  ToMemory = 1024,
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
