import { Pseudo } from '../../codegen/machine-function.js';

/** What x86-64 selection hands to emission. */

export const enum Opcode {
  /** A result, and the low and high words as immediates. */
  MoveImmediate = Pseudo.FirstTarget,
  /** On the `Condition` in the first immediate. */
  Branch,
  /** Two scratch registers and the index. */
  JumpTable,
  /**
   * A result, the value if the `Condition` in the first immediate holds, and the value if not. The
   * second immediate is 1 if a branch is better than `cmov`.
   */
  Select,
  /** The divisor, then the dividend in rax. The first immediate is 1 if it is signed. */
  Divide,
  /** A scratch register, the pointer and the operand; the old value comes out in rax. */
  AtomicLoop,
  /** A result, a scratch mask, the base, the indices and the mask; a row's opcode and the scale. */
  Gather,
  /** From here on, one opcode for each row of the encoder, with the `Word`s below. */
  FirstRow,
}

/** The immediates of an instruction that is one row. */
export const enum Word {
  Mode,
  Immediate,
  Displacement,
  Anchor,
}

/**
 * How a row's places map to the instruction's operands, as bits. With none, they match one to one,
 * a memory operand taking up its base and index. Fixed operands come last and take no place.
 */
export const enum Mode {
  Plain = 0,
  /** The second operand takes no place: it is first copied to the result, which the row updates. */
  TwoAddress = 1,
  /** With `TwoAddress`, the two sources may change roles. */
  Commutes = 2,
  /** With `TwoAddress`, an addition that `lea` can do without the copy. */
  Lea = 4,
  /** The result takes every place, as in `xorps x, x`. */
  Idiom = 8,
  /** It keeps the result's upper lanes, and must not be made to wait for them. */
  Merging = 16,
  /** An FMA in its 231 form: the result, the addend, and the two factors. */
  Fused = 32,
  /** It leaves the zero and sign flags as a test of its result would. */
  SetsZero = 64,
  /** Compares its one operand with zero. The immediate is 1 if only those two flags are wanted. */
  TestsZero = 128,
  /** With `TwoAddress`, the result takes the second place and memory the first, as in `xadd`. */
  Exchanges = 256,
  HasAddress = 512,
  HasBase = 1024,
  HasIndex = 2048,
  /** The last operand is a mask, and takes no place. */
  Masked = 4096,
  /** With `Masked`, the lanes that are off become zero. */
  Zeroes = 8192,
  /** The address is that of one element, for every lane. */
  Broadcasts = 16384,
}
export const SCALE_SHIFT = 15;
export const ANCHOR_SHIFT = 17;

/** What an address starts from, besides its registers. `Word.Anchor` says which one. */
export const enum Anchor {
  None,
  /** A `FrameArea`. */
  Frame,
  /** An item, by index. */
  Item,
  /** The item's entry in the global offset table. */
  Got,
  /** A literal `Value`, in the constant pool. */
  Literal,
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
