import { MODE_SHIFT } from '../../codegen/opcode.js';

/** An instruction's mode. */
export const enum Mode {
  Plain = 0,
  /** An access that must not be merged with its neighbours. */
  Volatile = 1 << MODE_SHIFT,
}

/** As an address's scale: how its index counts. `Scaled` may be added to any of the others. */
export const enum Indexing {
  Whole,
  Unsigned32,
  Signed32,
  Scaled,
}

/** What a branch tests of a register. Negating one flips its lowest bit. */
export const enum Test {
  Zero,
  NotZero,
  BitClear,
  BitSet,
}
