import type { ByteBuffer } from '../byte-buffer.js';
import type { FeatureSet } from '../features.js';
import { type Field, FieldKind } from './fields.js';
import { EMBEDDED_REGISTERS, type Xlen } from './registers.js';
import { ROWS, type Row } from './rows.js';

/** What one CPU has. */
interface Profile {
  /** By row. */
  readonly has: readonly boolean[];
  /** By `FieldKind`: the bits that no operand may have, beyond what its field says. */
  readonly barredBits: Int32Array;
}

const PROFILES = { 32: new Map<FeatureSet, Profile>(), 64: new Map<FeatureSet, Profile>() };

function profileOf(features: FeatureSet, xlen: Xlen): Profile {
  const known = PROFILES[xlen].get(features);
  if (known) return known;
  const barredBits = new Int32Array(FieldKind.Same + 1);
  const upperHalf = features.has('e') ? EMBEDDED_REGISTERS : 0;
  barredBits[FieldKind.General] = upperHalf;
  barredBits[FieldKind.Shift] = xlen;
  if (features.has('zfinx')) {
    barredBits[FieldKind.Single] = upperHalf;
    barredBits[FieldKind.Double] = upperHalf | (xlen === 32 ? 1 : 0);
  }
  const profile = { has: ROWS.map((row) => row.isIn(features, xlen)), barredBits };
  PROFILES[xlen].set(features, profile);
  return profile;
}

const MISSING = Number.NaN;

/** Encodes instructions, and refuses any that its CPU lacks or whose operands do not fit. */
export class Encoder {
  private readonly profile: Profile;
  private readonly values = [MISSING, MISSING, MISSING, MISSING, MISSING];

  constructor(
    readonly out: ByteBuffer,
    readonly features: FeatureSet,
    readonly xlen: Xlen,
  ) {
    this.profile = profileOf(features, xlen);
  }

  /**
   * Appends one instruction, in 16 bits if it can. The operands are in the order of `row.names`.
   */
  encode(row: Row, a = MISSING, b = MISSING, c = MISSING, d = MISSING, e = MISSING): void {
    const { compressed } = row;
    const word = this.word(row, a, b, c, d, e);
    for (let index = 0; index < compressed.length; index++) {
      const form = compressed[index];
      if (!this.profile.has[form.id] || this.firstMisfit(form) >= 0) continue;
      this.out.u16(this.assemble(form));
      return;
    }
    if (row.size === 2) this.out.u16(word);
    else this.out.u32(word);
  }

  /** Appends one instruction just as its row has it: for one that will be patched. */
  encodeWhole(row: Row, a?: number, b?: number, c?: number): void {
    this.out.u32(this.word(row, a, b, c));
  }

  /** The instruction's bits, as a signed number. */
  word(row: Row, a = MISSING, b = MISSING, c = MISSING, d = MISSING, e = MISSING): number {
    const { values } = this;
    if (!this.profile.has[row.id]) throw this.lacks(row);
    values[0] = a;
    values[1] = b;
    values[2] = c;
    values[3] = d;
    values[4] = e;
    const misfit = this.firstMisfit(row);
    if (misfit >= 0) throw this.outOfRange(row, misfit);
    return this.assemble(row);
  }

  private firstMisfit({ operands }: Row): number {
    for (let index = 0; index < operands.length; index++) {
      if (!this.fits(operands[index], this.values[index])) return index;
    }
    return -1;
  }

  private fits(field: Field, value: number): boolean {
    if (field.kind === FieldKind.Same) return value === this.values[0];
    return field.holds(value) && (value & this.profile.barredBits[field.kind]) === 0;
  }

  private assemble({ bits, operands }: Row): number {
    let word = bits;
    for (let index = 0; index < operands.length; index++) {
      word |= operands[index].bitsOf(this.values[index]);
    }
    return word;
  }

  private lacks({ signature, needs: { features = [], inGeneral, xlen = this.xlen } }: Row): Error {
    const feature = `the feature ${features.join('+')}${inGeneral ? ` or ${inGeneral}` : ''}`;
    return new Error(`'${signature}' needs ${xlen === this.xlen ? feature : `RV${xlen}`}`);
  }

  private outOfRange({ signature, names, operands }: Row, index: number): RangeError {
    const { kind, min, max, step: fieldStep } = operands[index];
    const barred = this.profile.barredBits[kind];
    const step = fieldStep << (barred & 1);
    const last = (barred > 1 ? Math.min(max, (barred & -2) - 1) : max) & -step;
    const range = `${min} to ${last}${step > 1 ? ` in steps of ${step}` : ''}`;
    const cause = `'${signature}' cannot take ${this.values[index]} as ${names[index]}`;
    return new RangeError(`${cause}; use ${range}`);
  }
}
