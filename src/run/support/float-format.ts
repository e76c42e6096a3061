import { asInteger, bitWidth, floatFormatOf, integerOfBits, Type } from '../../ir/types.js';
import type { Term } from './routine.js';

/** The number `significand * 2 ** exponent`, negated if `negative`. The exponent is an i32. */
export interface Unpacked {
  readonly negative: Term;
  readonly exponent: Term;
  readonly significand: Term;
}

/** Shifts right by any amount, and sets the lowest bit if any set bit is lost. */
export function shiftRightSticky(bits: Term, amount: Term): Term {
  const clamped = amount.smin(bits.width - 1);
  const kept = bits.lshr(clamped);
  return kept.or(kept.shl(clamped).is('ne', bits));
}

/** The same non-zero number, with a significand of `type` whose highest set bit is `top`. */
export function normalised(number: Unpacked, type: Type, top: number): Unpacked {
  const significand = number.significand.to(type);
  const shift = significand.leadingZeros().sub(significand.width - 1 - top);
  return { ...number, exponent: number.exponent.sub(shift), significand: significand.shl(shift) };
}

/** An IEEE 754 binary format, whose values are handled as their bits. */
export class FloatFormat {
  readonly width: number;
  readonly bits: Type;
  /** It holds the product of two significands. */
  readonly doubleBits: Type;
  readonly fractionBits: number;
  readonly bias: number;
  readonly signBit: bigint;
  readonly infinity: bigint;
  readonly nan: bigint;

  constructor(readonly type: Type) {
    const { fractionBits, bias, sign, infinity, quiet } = floatFormatOf(type);
    this.width = bitWidth(type);
    this.bits = asInteger(type);
    this.doubleBits = integerOfBits(2 * this.width);
    this.fractionBits = fractionBits;
    this.bias = bias;
    this.signBit = sign;
    this.infinity = infinity;
    this.nan = infinity | quiet;
  }

  powerOfTwo(exponent: number): bigint {
    return BigInt(exponent + this.bias) << BigInt(this.fractionBits);
  }

  magnitude(x: Term): Term {
    return x.and(this.signBit - 1n);
  }

  isNegative(x: Term): Term {
    return x.is('slt', 0);
  }

  isZero(x: Term): Term {
    return this.magnitude(x).is('eq', 0);
  }

  isInfinite(x: Term): Term {
    return this.magnitude(x).is('eq', this.infinity);
  }

  isNaN(x: Term): Term {
    return this.magnitude(x).is('ugt', this.infinity);
  }

  signed(negative: Term, magnitude: Term | bigint): Term {
    const sign = negative.to(this.bits).shl(this.width - 1);
    return sign.or(magnitude);
  }

  /** Of a finite value. The significand of a subnormal one is not normalised. */
  unpack(x: Term): Unpacked {
    const { fractionBits } = this;
    const magnitude = this.magnitude(x);
    const field = magnitude.lshr(fractionBits).to(Type.I32).smax(1);
    return {
      negative: this.isNegative(x),
      exponent: field.sub(this.bias + fractionBits),
      // Taking one less than the field leaves the implicit bit.
      significand: magnitude.sub(field.sub(1).to(this.bits).shl(fractionBits)),
    };
  }

  /**
   * The nearest value, ties to even. An inexact significand has its lowest bit set, and at least
   * two more bits than the format keeps.
   */
  round(number: Unpacked): Term {
    const { width, fractionBits } = this;
    const wide = Math.max(width, number.significand.width);
    const { exponent, significand } = normalised(number, integerOfBits(wide), wide - 1);
    const field = exponent.add(wide - 1 + this.bias);
    const narrow =
      wide === width
        ? significand
        : shiftRightSticky(significand, field.like(wide - width)).to(this.bits);
    const normalField = field.smax(1);
    const aligned = shiftRightSticky(narrow, normalField.sub(field));

    const dropped = width - 1 - fractionBits;
    const kept = aligned.lshr(dropped);
    const rest = aligned.and(2 ** dropped - 1);
    const roundsUp = rest.add(kept.and(1)).is('ugt', 2 ** (dropped - 1));
    // The implicit bit, and any carry from rounding, add to the exponent field.
    const packed = normalField.sub(1).to(this.bits).shl(fractionBits).add(kept).add(roundsUp);
    const magnitude = field.is('sgt', 2 * this.bias).pick(this.infinity, packed);
    return this.signed(number.negative, number.significand.is('eq', 0).pick(0, magnitude));
  }
}
