import { NO_VALUE, type Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import type { IntConditionName } from '../../ir/conditions.js';
import { asInteger, isMask, laneBits, Type } from '../../ir/types.js';
import { isPowerOfTwo } from '../../support/bits.js';

/**
 * Arithmetic on integers of `bits` bits in scalars or lanes that may be wider. The bits above
 * `bits` are zero in every operand and every result.
 */

export type LaneOperation = (
  b: FunctionBuilder,
  bits: number,
  x: Value,
  y: Value,
  z: Value,
) => Value;

function padding(b: FunctionBuilder, bits: number, x: Value): number {
  return laneBits(b.typeOf(x)) - bits;
}

/** A literal of the type of `x`. */
export function like(b: FunctionBuilder, x: Value, literal: number | bigint): Value {
  return b.int(b.typeOf(x), literal);
}

/** Clears the bits above `bits`. */
export function wrap(b: FunctionBuilder, bits: number, x: Value): Value {
  return padding(b, bits, x) ? b.and(x, like(b, x, (1n << BigInt(bits)) - 1n)) : x;
}

/** Fills the bits above `bits` with the sign. */
export function signed(b: FunctionBuilder, bits: number, x: Value): Value {
  const pad = padding(b, bits, x);
  return pad ? b.ashr(toTop(b, bits, x), like(b, x, pad)) : x;
}

/** At the top of its holder, an integer overflows just when the holder does. */
function toTop(b: FunctionBuilder, bits: number, x: Value): Value {
  const pad = padding(b, bits, x);
  return pad ? b.shl(x, like(b, x, pad)) : x;
}

function fromTop(b: FunctionBuilder, bits: number, x: Value): Value {
  const pad = padding(b, bits, x);
  return pad ? b.lshr(x, like(b, x, pad)) : x;
}

/** A `bool` or mask as integers that are 0 or 1. */
function bitToInteger(b: FunctionBuilder, x: Value): Value {
  const type = b.typeOf(x);
  return isMask(type) ? b.neg(b.sext(x, asInteger(type))) : b.zext(x, Type.I8);
}

export function isNonZero(b: FunctionBuilder, x: Value): Value {
  return b.icmp('ne', x, like(b, x, 0));
}

/** Runs a test on `bool`s or masks, as integers of one bit. */
export function testOnBits(operation: LaneOperation): LaneOperation {
  return (b, _, ...operands) => {
    const [x, y, z] = operands.map((bit) => (bit ? bitToInteger(b, bit) : NO_VALUE));
    return operation(b, 1, x, y, z);
  };
}

/** The same for an operation, whose result is such an integer too. */
export function onBits(operation: LaneOperation): LaneOperation {
  return (b, ...rest) => isNonZero(b, testOnBits(operation)(b, ...rest));
}

/** Extends or cuts a scalar to another integer type. */
export function resize(b: FunctionBuilder, x: Value, to: Type, isSigned = false): Value {
  const from = b.typeOf(x);
  if (from === to) return x;
  if (laneBits(from) > laneBits(to)) return b.trunc(x, to);
  return isSigned ? b.sext(x, to) : b.zext(x, to);
}

export function compareIntegers(
  b: FunctionBuilder,
  condition: IntConditionName,
  bits: number,
  x: Value,
  y: Value,
): Value {
  if (condition[0] !== 's') return b.icmp(condition, x, y);
  return b.icmp(condition, toTop(b, bits, x), toTop(b, bits, y));
}

type BinaryMethod = {
  [Method in keyof FunctionBuilder]: FunctionBuilder[Method] extends (x: Value, y: Value) => Value
    ? Method
    : never;
}[keyof FunctionBuilder];

/** For an operation whose result is in range if its operands are. */
export function direct(method: BinaryMethod): LaneOperation {
  return (b, _, x, y) => b[method](x, y);
}

function wrapping(method: BinaryMethod): LaneOperation {
  return (b, bits, x, y) => wrap(b, bits, b[method](x, y));
}

function onSigned(method: BinaryMethod): LaneOperation {
  return (b, bits, x, y) => wrap(b, bits, b[method](signed(b, bits, x), signed(b, bits, y)));
}

function saturating(method: BinaryMethod): LaneOperation {
  return (b, bits, x, y) => fromTop(b, bits, b[method](toTop(b, bits, x), toTop(b, bits, y)));
}

function sumOverflow(method: BinaryMethod): LaneOperation {
  return (b, bits, x, y) => b[method](toTop(b, bits, x), toTop(b, bits, y));
}

function funnelShift(isLeft: boolean): LaneOperation {
  return (b, bits, high, low, count) => {
    if (high === low && !padding(b, bits, high)) return b[isLeft ? 'rotl' : 'rotr'](high, count);
    const [one, last] = [like(b, high, 1), like(b, high, bits - 1)];
    const near = isPowerOfTwo(bits) ? b.and(count, last) : b.urem(count, like(b, high, bits));
    // The other half moves in two steps, since a shift by the whole width would do nothing.
    const far = b.sub(last, near);
    const upper = isLeft ? b.shl(high, near) : b.shl(b.shl(high, one), far);
    const lower = isLeft ? b.lshr(b.lshr(low, one), far) : b.lshr(low, near);
    return wrap(b, bits, b.or(upper, lower));
  };
}

function reverseBits(b: FunctionBuilder, bits: number, x: Value): Value {
  const width = laneBits(b.typeOf(x));
  let result = width > 8 ? b.bswap(x) : x;
  for (const [distance, pattern] of Object.entries({ 4: '0f', 2: '33', 1: '55' })) {
    const mask = like(b, x, BigInt(`0x${pattern.repeat(width / 8)}`));
    const count = like(b, x, Number(distance));
    result = b.or(b.shl(b.and(result, mask), count), b.and(b.lshr(result, count), mask));
  }
  return fromTop(b, bits, result);
}

function countLeadingZeros(b: FunctionBuilder, bits: number, x: Value): Value {
  const pad = padding(b, bits, x);
  return pad ? b.sub(b.clz(x), like(b, x, pad)) : b.clz(x);
}

function countTrailingZeros(b: FunctionBuilder, bits: number, x: Value): Value {
  return b.ctz(padding(b, bits, x) ? b.or(x, like(b, x, 1n << BigInt(bits))) : x);
}

/** By the names of LLVM's instructions and intrinsics. */
export const INTEGER_OPERATIONS = {
  add: wrapping('add'),
  sub: wrapping('sub'),
  mul: wrapping('mul'),
  udiv: direct('udiv'),
  urem: direct('urem'),
  sdiv: onSigned('sdiv'),
  srem: onSigned('srem'),
  and: direct('and'),
  or: direct('or'),
  xor: direct('xor'),
  shl: wrapping('shl'),
  lshr: direct('lshr'),
  ashr: (b, bits, x, y) => wrap(b, bits, b.ashr(signed(b, bits, x), y)),
  umin: direct('umin'),
  umax: direct('umax'),
  smin: onSigned('smin'),
  smax: onSigned('smax'),
  'sadd.sat': saturating('saddSat'),
  'uadd.sat': saturating('uaddSat'),
  'ssub.sat': saturating('ssubSat'),
  'usub.sat': direct('usubSat'),
  abs: (b, bits, x) => b.abs(signed(b, bits, x)),
  ctpop: (b, _, x) => b.popcnt(x),
  ctlz: countLeadingZeros,
  cttz: countTrailingZeros,
  bswap: (b, bits, x) => fromTop(b, bits, b.bswap(x)),
  bitreverse: reverseBits,
  fshl: funnelShift(true),
  fshr: funnelShift(false),
} satisfies Record<string, LaneOperation>;

export type IntegerOperationName = keyof typeof INTEGER_OPERATIONS;

/** Each gives a `bool`, for scalars. */
export const OVERFLOW_TESTS = {
  sadd: sumOverflow('saddOverflow'),
  uadd: sumOverflow('uaddOverflow'),
  ssub: sumOverflow('ssubOverflow'),
  usub: direct('usubOverflow'),
  smul: (b, bits, x, y) => b.smulOverflow(toTop(b, bits, x), signed(b, bits, y)),
  umul: (b, bits, x, y) => b.umulOverflow(toTop(b, bits, x), y),
} satisfies Record<string, LaneOperation>;
