import { Pseudo } from '../../codegen/machine-function.js';

/** What AArch64 selection hands to emission. */

export const enum Opcode {
  /** A result, and the low and high words as immediates. */
  MoveImmediate = Pseudo.FirstTarget,
  /** Its result is a literal, which it loads from the constant pool. */
  Literal,
  /** A scalable result. The immediates are its lanes' low and high words, and their size. */
  Broadcast,
  /** A result. The immediates are an `Anchor`, which one, and an offset. */
  Address,
  /** Likewise, but only the 4 KiB page of an item. */
  Page,
  /**
   * A load or store: its values, then its base and index. The immediates are `AccessMode`s, the
   * `Access`, an offset, and which anchor.
   */
  Access,
  /** The immediates are a `Test` and its condition or bit. The operand is the tested register. */
  Branch,
  /** A scratch register and the index. */
  JumpTable,
  /** The old value, a scratch register, the pointer and the operand. The immediate is the `aux`. */
  UpdateLoop,
  /** The old value, the pointer, and the expected and new values. Likewise. */
  ExchangeLoop,
  /** See `arm-family/interleaving.ts`. */
  Interleaved,
  /** From here on, one opcode for each row: `Mode`s, then the row's own immediates in order. */
  FirstRow,
}

/** As bits. Each of the lowest four says that the register in that place is the zero register. */
export const enum Mode {
  Plain = 0,
  /** The second operand takes no place: it is first copied to the result, which the row updates. */
  Updates = 16,
  /** Its only effect is to set the flags. */
  Compares = 32,
  /** It touches memory, or sets the flags from a predicate. */
  Ordered = 64,
  /** Its result is a predicate, and it sets the flags as a `ptest` of that would. */
  TestsMask = 128 | Ordered,
}

export const enum Anchor {
  None,
  /** A `FrameArea`. */
  Frame,
  /** An item, by index. In an access, the base register holds its page. */
  Item,
  /** The item's entry in the global offset table. */
  Got,
}

/** As bits, above an `Anchor`. The first two say that a stored value is the zero register. */
export const enum AccessMode {
  AnchorMask = 3,
  FirstIsZero = 4,
  SecondIsZero = 8,
  Pair = 16,
  Volatile = 32,
  /** The offset is an `Indexing`. */
  Indexed = 64,
}

/** How an index register counts. `Scaled` may be added to any of the others. */
export const enum Indexing {
  Whole,
  Unsigned32,
  Signed32,
  Scaled,
}

/** What a branch tests. Negating one of the last four flips its lowest bit. */
export const enum Test {
  Zero,
  NotZero,
  BitClear,
  BitSet,
  Flags,
}
