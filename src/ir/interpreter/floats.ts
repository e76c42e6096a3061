import { FloatCondition } from '../conditions.js';
import { floatFromBits, floatToBits } from '../constants.js';
import { Op } from '../op.js';
import { floatFormatOf, laneBits, type Type, typeName } from '../types.js';
import { bitLength, clampSigned, clampUnsigned, signed, UndefinedBehaviour } from './integers.js';

/**
 * What the float operations mean for one lane, on bits. A computed NaN may have any sign and
 * payload; these rules give the positive quiet one.
 */

/** `from` is the type of the operands' lanes, and `to` that of the result's. */
export type FloatRule = (from: Type, to: Type, a: bigint, b: bigint, c: bigint) => bigint;

/** The least subnormal is two to this power. */
function leastExponentOf(type: Type): number {
  const { bias, fractionBits } = floatFormatOf(type);
  return 1 - bias - fractionBits;
}

/** The number `significand` × 2^`exponent`. */
interface Exact {
  readonly significand: bigint;
  readonly exponent: number;
}

function encode(type: Type, value: number): bigint {
  if (!Number.isNaN(value)) return floatToBits(type, value);
  const { infinity, quiet } = floatFormatOf(type);
  return infinity | quiet;
}

/** Of a finite float. */
function exactValue(type: Type, bits: bigint): Exact {
  const { fractionBits, sign } = floatFormatOf(type);
  const unsigned = bits & (sign - 1n);
  const scale = Math.max(Number(unsigned >> BigInt(fractionBits)) - 1, 0);
  const magnitude = unsigned - (BigInt(scale) << BigInt(fractionBits));
  return {
    significand: bits & sign ? -magnitude : magnitude,
    exponent: leastExponentOf(type) + scale,
  };
}

/** `magnitude` / 2^`shift` to the nearest integer, ties to even. */
function shiftRounded(magnitude: bigint, shift: bigint): bigint {
  if (shift <= 0n) return magnitude << -shift;
  const odd = (magnitude >> shift) & 1n;
  return (magnitude + (1n << (shift - 1n)) - 1n + odd) >> shift;
}

function nearestFloat(type: Type, { significand, exponent }: Exact): bigint {
  if (significand === 0n) return 0n;
  const { fractionBits, infinity, sign } = floatFormatOf(type);
  const leastExponent = leastExponentOf(type);
  const magnitude = significand < 0n ? -significand : significand;
  const lastPlace = Math.max(exponent + bitLength(magnitude) - 1 - fractionBits, leastExponent);
  // The leading bit, and any carry out of the rounding, add themselves to the exponent field.
  const bits =
    (BigInt(lastPlace - leastExponent) << BigInt(fractionBits)) +
    shiftRounded(magnitude, BigInt(lastPlace - exponent));
  return (bits < infinity ? bits : infinity) | (significand < 0n ? sign : 0n);
}

function fusedMultiplyAdd(type: Type, _to: Type, a: bigint, b: bigint, c: bigint): bigint {
  const [x, y, z] = [a, b, c].map((bits) => floatFromBits(type, bits));
  const exactProduct = x === 0 || y === 0 || !Number.isFinite(x) || !Number.isFinite(y);
  if (exactProduct) return encode(type, x * y + z);
  if (!Number.isFinite(z)) return encode(type, z);

  const [left, right, addend] = [a, b, c].map((bits) => exactValue(type, bits));
  const productExponent = left.exponent + right.exponent;
  const exponent = Math.min(productExponent, addend.exponent);
  const significand =
    ((left.significand * right.significand) << BigInt(productExponent - exponent)) +
    (addend.significand << BigInt(addend.exponent - exponent));
  return nearestFloat(type, { significand, exponent });
}

/**
 * A rule that JavaScript's doubles compute. Rounding twice cannot change an f32 sum, product,
 * quotient or root, since a double has more than twice its precision.
 */
function onNumbers(compute: (a: number, b: number) => number): FloatRule {
  return (from, to, a, b) => encode(to, compute(floatFromBits(from, a), floatFromBits(from, b)));
}

function ignoringNaN(choose: (a: number, b: number) => number): FloatRule {
  return onNumbers((a, b) => choose(Number.isNaN(a) ? b : a, Number.isNaN(b) ? a : b));
}

function roundToEven(value: number): number {
  const rounded = Math.round(value);
  const tiedToOdd = rounded - value === 0.5 && rounded % 2 !== 0;
  return tiedToOdd ? rounded - 1 : rounded;
}

type Clamp = (width: number, value: bigint) => bigint;

function truncating(clamp: Clamp): FloatRule {
  return (from, to, a) => {
    const value = floatFromBits(from, a);
    const whole = Number.isFinite(value) ? BigInt(Math.trunc(value)) : undefined;
    if (whole !== undefined && clamp(laneBits(to), whole) === whole) return whole;
    throw new UndefinedBehaviour(`${value} is out of range for ${typeName(to)}; use the _sat form`);
  };
}

/** Beyond every integer type's range, and finite. */
const HUGE = 2 ** 129;

function saturating(clamp: Clamp): FloatRule {
  return (from, to, a) => {
    const value = Math.max(-HUGE, Math.min(floatFromBits(from, a), HUGE));
    return Number.isNaN(value) ? 0n : clamp(laneBits(to), BigInt(Math.trunc(value)));
  };
}

export const FLOAT_RULES: Readonly<Partial<Record<Op, FloatRule>>> = {
  [Op.Fadd]: onNumbers((a, b) => a + b),
  [Op.Fsub]: onNumbers((a, b) => a - b),
  [Op.Fmul]: onNumbers((a, b) => a * b),
  [Op.Fdiv]: onNumbers((a, b) => a / b),
  [Op.Fma]: fusedMultiplyAdd,
  [Op.Sqrt]: onNumbers(Math.sqrt),
  [Op.Floor]: onNumbers(Math.floor),
  [Op.Ceil]: onNumbers(Math.ceil),
  [Op.Ftrunc]: onNumbers(Math.trunc),
  [Op.Nearest]: onNumbers(roundToEven),
  [Op.Fmin]: onNumbers(Math.min),
  [Op.Fmax]: onNumbers(Math.max),
  [Op.Fminnum]: ignoringNaN(Math.min),
  [Op.Fmaxnum]: ignoringNaN(Math.max),

  [Op.Fpext]: onNumbers((a) => a),
  [Op.Fptrunc]: onNumbers((a) => a),
  [Op.Sitofp]: (from, to, a) =>
    nearestFloat(to, { significand: signed(laneBits(from), a), exponent: 0 }),
  [Op.Uitofp]: (_, to, a) => nearestFloat(to, { significand: a, exponent: 0 }),
  [Op.Fptosi]: truncating(clampSigned),
  [Op.Fptoui]: truncating(clampUnsigned),
  [Op.FptosiSat]: saturating(clampSigned),
  [Op.FptouiSat]: saturating(clampUnsigned),
};

function outcome(a: number, b: number): FloatCondition {
  if (a === b) return FloatCondition.Oeq;
  if (a > b) return FloatCondition.Ogt;
  return a < b ? FloatCondition.Olt : FloatCondition.Uno;
}

export function compareFloats(
  condition: FloatCondition,
  type: Type,
  a: bigint,
  b: bigint,
): boolean {
  return (condition & outcome(floatFromBits(type, a), floatFromBits(type, b))) !== 0;
}
