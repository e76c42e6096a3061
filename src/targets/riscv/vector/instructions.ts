import { ROWS, type Row, row } from '../../../../isa/riscv/rows.js';
import { laneBits, type Type } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';

/** What the `aux` of an `Op.Machine` node with a vector among its types means. */
export const enum VectorOp {
  /** The mask of the first so many lanes, which are at most all. */
  FirstLanes,
  /** The first lane that is on, or -1. */
  FindFirst,
  /** The lanes from a given one on, and then junk. */
  SlideDown,
  /** A given number of the first operand's lanes, and then the second's. */
  SlideUp,
  /** These two ignore NaNs. */
  LeastNumber,
  GreatestNumber,
  /** Plus a narrowing `Op`: does it to one operand, and fills the low half of the result. */
  NarrowLow,
}

/** The values of a row's `Vm`. */
export const [MASKED, UNMASKED] = [0, 1];

/** An operation's rows, by what its last source is. */
export interface Forms {
  readonly vector?: Row;
  readonly scalar?: Row;
  readonly immediate?: Row;
}

const BY_MNEMONIC = new Map(ROWS.map((found) => [found.mnemonic, found]));

/** In the mnemonic, `?` stands for the letter of the last source. */
export function forms(pattern: string): Forms {
  const [vector, general, float, immediate] = [...'vxfi'].map((letter) =>
    BY_MNEMONIC.get(pattern.replace('?', letter)),
  );
  return { vector, scalar: general ?? float, immediate };
}

/** In the mnemonic, `?` stands for a lane's bits. */
function byWidth(pattern: string): (type: Type) => Row {
  const rows = ['8', '16', '32', '64'].map((bits) => row(pattern.replace('?', bits)));
  return (type) => rows[log2(laneBits(type) >> 3)];
}

export const [LOAD, STORE, LOAD_WHOLE] = ['vle?.v', 'vse?.v', 'vl1re?.v'].map(byWidth);
export const STORE_WHOLE = row('vs1r.v');
export const [LOAD_MASK, STORE_MASK] = [row('vlm.v'), row('vsm.v')];
export const [SPLAT, SPLAT_IMMEDIATE] = [row('vmv.v.x'), row('vmv.v.i')];
export const GATHER_BY_LONGS = row('vluxei64.v');
export const READ_VECTOR_BYTES = row('csrr');
