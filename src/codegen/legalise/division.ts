/** Division by literals, remainders from quotients, and the divisions that libgcc lacks. */

import { significantBits } from '../../analysis/ranges.js';
import type { Value } from '../../ir/body.js';
import { uniformBits } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { isVector, laneBits, Type } from '../../ir/types.js';
import { type Expander, halfOf, type Node, type Rule, type Rules } from './expander.js';
import { lacksHelper } from './helpers.js';
import { exponentOf, withSign } from './integers.js';

interface Reciprocal {
  readonly multiplier: bigint;
  readonly shift: number;
}

/**
 * The least `shift` for which `n / divisor` is `n * multiplier >> bits + shift`, for every `n` of
 * `precision` bits: Granlund and Montgomery, "Division by Invariant Integers", theorem 4.2.
 */
function reciprocal(divisor: bigint, bits: number, precision: number): Reciprocal {
  for (let shift = 0; ; shift++) {
    const scale = 1n << BigInt(bits + shift);
    const multiplier = scale / divisor + 1n;
    if (multiplier * divisor - scale <= scale >> BigInt(precision)) return { multiplier, shift };
  }
}

/** Whether a register holds the whole product of `x` and a multiplier. */
function hasRoom(b: Expander, x: Value): boolean {
  return b.typeOf(x) === Type.I32 && b.word === Type.I64;
}

function scaleWidely(b: Expander, x: Value, multiplier: bigint, shift: number, op: Op): Value {
  return b.trunc(b.apply(op, b.mul(x, b.like(x, multiplier)), b.like(x, 32 + shift)), Type.I32);
}

function unsignedQuotient(b: Expander, x: Value, divisor: bigint, precision: number): Value {
  const bits = laneBits(b.typeOf(x));
  const exponent = exponentOf(divisor);
  if (exponent !== undefined) return b.shiftRight(x, exponent);
  const { multiplier, shift } = reciprocal(divisor, bits, precision);
  const fits = multiplier >> BigInt(bits) === 0n;
  const zeros = exponentOf(divisor & -divisor);
  if (!fits && zeros) {
    return unsignedQuotient(b, b.shiftRight(x, zeros), divisor >> BigInt(zeros), bits - zeros);
  }
  if (fits && hasRoom(b, x)) return scaleWidely(b, b.zext(x, Type.I64), multiplier, shift, Op.Lshr);
  const high = b.umulh(x, b.like(x, multiplier));
  if (fits) return b.shiftRight(high, shift);
  // The multiplier's extra bit adds `x` once more; halving first keeps the sum from wrapping.
  return b.shiftRight(b.add(b.shiftRight(b.sub(x, high), 1), high), shift - 1);
}

function signedQuotient(b: Expander, x: Value, divisor: bigint): Value {
  if (divisor < 0n) return b.neg(signedQuotient(b, x, -divisor));
  const bits = laneBits(b.typeOf(x));
  const exponent = exponentOf(divisor);
  if (exponent === 0) return x;
  if (exponent !== undefined) {
    const bias = b.shiftRight(exponent === 1 ? x : b.signOf(x), bits - exponent);
    return b.shiftSigned(b.add(x, bias), exponent);
  }
  const { multiplier, shift } = reciprocal(divisor, bits, bits - 1);
  const isNegative = b.shiftRight(x, bits - 1);
  if (hasRoom(b, x)) {
    return b.add(scaleWidely(b, b.sext(x, Type.I64), multiplier, shift, Op.Ashr), isNegative);
  }
  const high = b.smulh(x, b.like(x, multiplier));
  const product = multiplier >> BigInt(bits - 1) ? b.add(high, x) : high;
  return b.add(b.shiftSigned(product, shift), isNegative);
}

export function divideByLiteral(b: Expander, { op, type, x, y }: Node): Value | undefined {
  if (!hasTrait(op, Trait.Division)) return undefined;
  const unsigned = uniformBits(b.body, y);
  const bits = laneBits(type);
  // A back end declines every literal, and a machine that divides has no helper to fall back on.
  if (unsigned === 0n && b.has(op, type)) return b.apply(op, x, b.opaque(y));
  // A small scalar comes back once it is promoted.
  if (!unsigned || (!isVector(type) && bits < 32)) return undefined;
  const isSigned = op === Op.Sdiv || op === Op.Srem;
  const divisor = isSigned ? BigInt.asIntN(bits, unsigned) : unsigned;
  const isShift = exponentOf(divisor < 0n ? -divisor : divisor) !== undefined;
  if (!isShift && (!b.has(Op.Mul, b.word) || (isVector(type) && bits === 64))) return undefined;
  if (isShift && op === Op.Urem) return b.and(x, b.like(x, divisor - 1n));
  const quotient = isSigned
    ? signedQuotient(b, x, divisor)
    : unsignedQuotient(b, x, divisor, significantBits(b.body, x));
  if (op === Op.Sdiv || op === Op.Udiv) return quotient;
  const exponent = exponentOf(unsigned);
  return b.sub(x, exponent === undefined ? b.mul(quotient, y) : b.shiftLeft(quotient, exponent));
}

/** One step of Knuth's algorithm D: the quotient digit and remainder of `upper:digit`. */
function divisionStep(b: Expander, upper: Value, digit: Value, divisor: Value): [Value, Value] {
  const type = b.typeOf(upper);
  const leading = b.zext(b.highPart(divisor), type);
  let quotient = b.udiv(upper, leading);
  const partial = b.pair(type, digit, b.lowPart(b.sub(upper, b.mul(quotient, leading))));
  const owed = b.mul(quotient, b.zext(b.lowPart(divisor), type));
  let remainder = b.sub(partial, owed);
  let isNegative = b.icmp('ult', partial, owed);
  // The divisor's top bit is set, so the estimate is at most two too large.
  for (let round = 0; round < 2; round++) {
    quotient = b.sub(quotient, b.zext(isNegative, type));
    remainder = b.add(remainder, b.and(divisor, b.sext(isNegative, type)));
    isNegative = b.and(isNegative, b.icmp('uge', remainder, divisor));
  }
  return [b.lowPart(quotient), remainder];
}

/** `x / divisor`, where the divisor is half as wide as `x` and the quotient fits it too. */
function narrowingDivision(b: Expander, x: Value, divisor: Value): Value {
  const zeros = b.clz(divisor);
  const normal = b.shl(divisor, zeros);
  const [low, high] = b.halves(b.shl(x, b.zext(zeros, b.typeOf(x))));
  const [first, rest] = divisionStep(b, high, b.highPart(low), normal);
  const [second] = divisionStep(b, rest, b.lowPart(low), normal);
  return b.pair(b.typeOf(divisor), second, first);
}

/** Hacker's Delight, section 9-5, with selects in place of its branches. */
function longDivision(b: Expander, { type, x, y }: Node): Value | undefined {
  if (!lacksHelper(b, type)) return undefined;
  const half = halfOf(type);
  const [xLow, xHigh] = b.halves(x);
  const [yLow, yHigh] = b.halves(y);
  const isSmall = b.icmp('eq', yHigh, b.int(half, 0));
  const zeros = b.clz(yHigh);
  const divisor = b.select(isSmall, yLow, b.highPart(b.shl(y, b.zext(zeros, type))));
  const upper = b.udiv(xHigh, divisor);
  const reduced = b.pair(type, xLow, b.sub(xHigh, b.mul(upper, divisor)));
  const lower = narrowingDivision(b, b.select(isSmall, reduced, b.shiftRight(x, 1)), divisor);

  // With a large divisor, this is the quotient or one less.
  const estimate = b.zext(b.usubSat(b.lshr(lower, b.not(zeros)), b.int(half, 1)), type);
  const isShort = b.icmp('uge', b.sub(x, b.mul(estimate, y)), y);
  return b.select(isSmall, b.pair(type, lower, upper), b.add(estimate, b.zext(isShort, type)));
}

function remainderBy(division: Op): Rule {
  return (b, { type, x, y }) =>
    lacksHelper(b, type) || b.has(division, type)
      ? b.sub(x, b.mul(b.apply(division, x, y), y))
      : undefined;
}

export const DIVISION_RULES: Rules = {
  [Op.Udiv]: longDivision,
  [Op.Sdiv]: (b, { type, x, y }) =>
    lacksHelper(b, type)
      ? withSign(b, b.udiv(b.abs(x), b.abs(y)), b.signOf(b.xor(x, y)))
      : undefined,
  [Op.Urem]: remainderBy(Op.Udiv),
  [Op.Srem]: remainderBy(Op.Sdiv),
};
