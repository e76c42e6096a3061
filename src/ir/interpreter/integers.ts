import { IntCondition, isSignedCondition } from '../conditions.js';
import { Op } from '../op.js';

/**
 * What the integer operations mean for one lane. Operands are unsigned numbers of `width` bits,
 * and the caller wraps the result to its type.
 */

/** The operation has no meaning for these operands. The message gives the cause and the fix. */
export class UndefinedBehaviour extends Error {}

export type IntegerRule = (width: number, a: bigint, b: bigint) => bigint | boolean;

export function signed(width: number, bits: bigint): bigint {
  return BigInt.asIntN(width, bits);
}

export function bitLength(magnitude: bigint): number {
  return magnitude === 0n ? 0 : magnitude.toString(2).length;
}

function clamp(value: bigint, low: bigint, high: bigint): bigint {
  if (value < low) return low;
  return value > high ? high : value;
}

export function clampSigned(width: number, value: bigint): bigint {
  const limit = 1n << BigInt(width - 1);
  return clamp(value, -limit, limit - 1n);
}

export function clampUnsigned(width: number, value: bigint): bigint {
  return clamp(value, 0n, BigInt.asUintN(width, -1n));
}

/** The same rule, given its operands as signed numbers. */
function onSigned(rule: IntegerRule): IntegerRule {
  return (width, a, b) => rule(width, signed(width, a), signed(width, b));
}

function lesser(_width: number, a: bigint, b: bigint): bigint {
  if (a < b) return a;
  return b;
}

function greater(width: number, a: bigint, b: bigint): bigint {
  return -lesser(width, -a, -b);
}

function divisor(width: number, a: bigint, b: bigint): bigint {
  if (b === 0n) throw new UndefinedBehaviour('division by zero; test the divisor first');
  if (b === -1n && signed(width, -a) !== -a) {
    throw new UndefinedBehaviour('the minimum divided by -1 overflows; test the divisor first');
  }
  return b;
}

function amount(width: number, bits: bigint): bigint {
  return bits & BigInt(width - 1);
}

function rotateLeft(width: number, a: bigint, by: bigint): bigint {
  return (a << amount(width, by)) | (a >> amount(width, -by));
}

function swapBytes(width: number, a: bigint): bigint {
  let swapped = 0n;
  for (let at = 0n; at < width; at += 8n) swapped = (swapped << 8n) | ((a >> at) & 0xffn);
  return swapped;
}

export const INTEGER_RULES: Readonly<Partial<Record<Op, IntegerRule>>> = {
  [Op.Add]: (_, a, b) => a + b,
  [Op.Ptradd]: (_, a, b) => a + b,
  [Op.Sub]: (_, a, b) => a - b,
  [Op.Mul]: (_, a, b) => a * b,
  [Op.Smulh]: onSigned((width, a, b) => (a * b) >> BigInt(width)),
  [Op.Umulh]: (width, a, b) => (a * b) >> BigInt(width),
  [Op.Sdiv]: onSigned((width, a, b) => a / divisor(width, a, b)),
  [Op.Udiv]: (width, a, b) => a / divisor(width, a, b),
  [Op.Srem]: onSigned((width, a, b) => a % divisor(width, a, b)),
  [Op.Urem]: (width, a, b) => a % divisor(width, a, b),
  [Op.Neg]: (_, a) => -a,
  [Op.Abs]: onSigned((_, a) => (a < 0n ? -a : a)),
  [Op.Smin]: onSigned(lesser),
  [Op.Smax]: onSigned(greater),
  [Op.Umin]: lesser,
  [Op.Umax]: greater,
  [Op.SaddSat]: onSigned((width, a, b) => clampSigned(width, a + b)),
  [Op.UaddSat]: (width, a, b) => clampUnsigned(width, a + b),
  [Op.SsubSat]: onSigned((width, a, b) => clampSigned(width, a - b)),
  [Op.UsubSat]: (width, a, b) => clampUnsigned(width, a - b),
  [Op.Uavg]: (_, a, b) => (a + b + 1n) >> 1n,
  [Op.UabsDiff]: (_, a, b) => (a > b ? a - b : b - a),
  [Op.SaddOverflow]: onSigned((width, a, b) => signed(width, a + b) !== a + b),
  [Op.UaddOverflow]: (width, a, b) => (a + b) >> BigInt(width) !== 0n,
  [Op.SsubOverflow]: onSigned((width, a, b) => signed(width, a - b) !== a - b),
  [Op.UsubOverflow]: (_, a, b) => a < b,
  [Op.SmulOverflow]: onSigned((width, a, b) => signed(width, a * b) !== a * b),
  [Op.UmulOverflow]: (width, a, b) => (a * b) >> BigInt(width) !== 0n,

  [Op.And]: (_, a, b) => a & b,
  [Op.Or]: (_, a, b) => a | b,
  [Op.Xor]: (_, a, b) => a ^ b,
  [Op.Not]: (_, a) => ~a,
  [Op.Shl]: (width, a, b) => a << amount(width, b),
  [Op.Lshr]: (width, a, b) => a >> amount(width, b),
  [Op.Ashr]: (width, a, b) => signed(width, a) >> amount(width, b),
  [Op.Rotl]: rotateLeft,
  [Op.Rotr]: (width, a, b) => rotateLeft(width, a, -b),
  [Op.Clz]: (width, a) => BigInt(width - bitLength(a)),
  [Op.Ctz]: (width, a) => BigInt(a === 0n ? width : bitLength(a & -a) - 1),
  [Op.Popcnt]: (_, a) => BigInt(a.toString(2).replaceAll('0', '').length),
  [Op.Bswap]: swapBytes,

  [Op.Sext]: signed,
  [Op.Zext]: (_, a) => a,
  [Op.Trunc]: (_, a) => a,

  // These act on a float's bits, and so keep a NaN's payload.
  [Op.Fneg]: (width, a) => a ^ (1n << BigInt(width - 1)),
  [Op.Fabs]: (width, a) => BigInt.asUintN(width - 1, a),
  [Op.Copysign]: (width, a, b) => b ^ BigInt.asUintN(width - 1, a ^ b),
};

export function compareIntegers(
  condition: IntCondition,
  width: number,
  left: bigint,
  right: bigint,
): boolean {
  const difference = isSignedCondition(condition)
    ? signed(width, left) - signed(width, right)
    : left - right;
  switch (condition) {
    case IntCondition.Eq:
      return difference === 0n;
    case IntCondition.Ne:
      return difference !== 0n;
    case IntCondition.Slt:
    case IntCondition.Ult:
      return difference < 0n;
    case IntCondition.Sle:
    case IntCondition.Ule:
      return difference <= 0n;
    case IntCondition.Sgt:
    case IntCondition.Ugt:
      return difference > 0n;
    case IntCondition.Sge:
    case IntCondition.Uge:
      return difference >= 0n;
  }
}
