import { Pseudo } from '../../codegen/machine-function.js';
import { Condition } from '../arm-family/conditions.js';

/** What ARM selection hands to emission. */

export const enum Opcode {
  /** Its result is a literal of any type. */
  Literal = Pseudo.FirstTarget,
  /** A result. The immediates are a `FrameArea` and an offset. */
  FrameAddress,
  /** A result. The immediates are an item's index and an offset. */
  ItemAddress,
  /**
   * A result, and those of its two choices that are in registers. The immediates are the condition,
   * which choices are literals, as bits, and their values.
   */
  Select,
  /** Two results, two addends and two factors. The immediate is the row. */
  MultiplyAccumulate,
  /** The immediate is the condition. */
  Branch,
  /** A scratch register and the index. */
  JumpTable,
  /** A result, a scratch register and the size. The immediate is the alignment. */
  StackAlloc,
  StackSave,
  StackRestore,
  /** See `exclusive-loops.ts`. The first immediate is the node's `aux`. */
  UpdateLoop,
  ExchangeLoop,
  WideLoad,
  /** A vector from two D registers. The immediates say which half of a Q operand is meant. */
  JoinHalves,
  /** A result, a mask and two choices. */
  BitSelect,
  /** A result, a scratch vector and two sources. The immediates are the row, and which result. */
  Interleave,
  /** An f32 result, a scratch general register and a vector. The immediate is the lane. */
  ExtractSingle,
  /** A vector result, a scratch general register, the old vector and an f32. Likewise. */
  InsertSingle,
  /** A vector result and an f32. */
  SplatSingle,
  /** See `arm-family/interleaving.ts`. */
  Interleaved,
  /** From here on, one opcode for each row: `Mode`s, its own immediates, and a `FrameArea`. */
  FirstRow,
}

/** How a row is used, as bits above its condition. Those before `Updates` outlast emission. */
export const enum Mode {
  Plain = 0,
  /** Zero stands for "always": see `when`. */
  ConditionMask = 15,
  /** It is the `s` variant. */
  SetsFlags = 1 << 4,
  /** The row has no result but the flags. */
  Compares = 1 << 5,
  /** A comparison with zero, of which only the zero and sign flags are read. */
  TestsZero = 1 << 6,
  ReadsCarry = 1 << 7,
  /** An access to an aligned word, which may be merged with its neighbour. */
  Pairs = 1 << 8,
  /** It touches registers that are not among its operands. */
  Opaque = 1 << 9,
  /** Control does not go on to the next instruction. */
  Leaves = 1 << 10,

  /** The second operand takes no place: it is first copied to the result, which the row updates. */
  Updates = 1 << 11,
  /** The second operand takes no place: it is the result if the condition fails. */
  Otherwise = 1 << 12,
  /** The base of the address is a frame area, and not an operand. */
  InFrame = 1 << 13,
  /** The row runs twice, for the low and the high halves of the vectors in its D places. */
  BothHalves = 1 << 14,
  /** One bit for each place: a vector in a D place stands for its high half, and not its low. */
  High = 1 << 15,
}

export function when(condition: Condition): Mode {
  return condition ^ Condition.Always;
}

export function conditionOf(mode: Mode): Condition {
  return (mode & Mode.ConditionMask) ^ Condition.Always;
}

/** The `aux` of a `machine` node. Wide values are given as their halves, low first. */
export const enum Code {
  Add,
  Subtract,
  UnsignedProduct,
  SignedProduct,
  /** An f64 to its two words, and back. */
  Split,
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
