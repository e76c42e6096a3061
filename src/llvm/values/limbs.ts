import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import type { IntConditionName } from '../../ir/conditions.js';
import { uniformBits } from '../../ir/constants.js';
import { Type } from '../../ir/types.js';
import {
  type IntegerOperationName,
  type OVERFLOW_TESTS,
  resize,
  signed,
  wrap,
} from './integers.js';
import { limbsFrom, multiplyInLoop } from './limb-loops.js';
import { integerHolder, type Operand, type Parts } from './types.js';

/** Integers as `i64` limbs, lowest first: the form of those over 128 bits. */

/** With more limbs than this, products and shifts go through memory. */
const MOST_WRITTEN_OUT = 8;

export function limbCount(bits: number): number {
  return Math.ceil(bits / 64);
}

/** An integer of any width, as limbs. */
export function toLimbs(b: FunctionBuilder, x: Operand): Parts {
  if (typeof x !== 'number') return x;
  if (b.typeOf(x) !== Type.I128) return [resize(b, x, Type.I64)];
  return [b.trunc(x, Type.I64), b.trunc(b.lshr(x, b.int(Type.I128, 64)), Type.I64)];
}

/** The low `bits` of the limbs, which are extended with zeros, as that width is held. */
export function fromLimbs(b: FunctionBuilder, bits: number, limbs: Parts): Operand {
  if (bits === 1) return b.icmp('ne', wrap(b, 1, limbs[0]), b.int(Type.I64, 0));
  if (bits <= 64) return wrap(b, bits, resize(b, limbs[0], integerHolder(bits)));
  const kept = fitted(b, bits, limbs);
  if (bits > 128) return kept;
  const high = b.shl(b.zext(kept[1], Type.I128), b.int(Type.I128, 64));
  return b.or(b.zext(kept[0], Type.I128), high);
}

function fitted(b: FunctionBuilder, bits: number, limbs: Parts): Parts {
  return Array.from({ length: limbCount(bits) }, (_, index) =>
    index < limbs.length
      ? wrap(b, Math.min(64, bits - 64 * index), limbs[index])
      : b.int(Type.I64, 0),
  );
}

/** At least `count` limbs, in which the sign fills all that is above `bits`. */
export function signedLimbs(b: FunctionBuilder, bits: number, limbs: Parts, count: number): Parts {
  const extended = limbs.slice(0, -1);
  const top = signed(b, bits - 64 * extended.length, limbs[extended.length]);
  extended.push(top);
  const sign = b.ashr(top, b.int(Type.I64, 63));
  while (extended.length < count) extended.push(sign);
  return extended;
}

function addOrSubtract(b: FunctionBuilder, x: Parts, y: Parts, isSum: boolean): Parts {
  const [step, test] = isSum
    ? (['add', 'uaddOverflow'] as const)
    : (['sub', 'usubOverflow'] as const);
  let carry = b.int(Type.I64, 0);
  return x.map((limb, index) => {
    const partial = b[step](limb, y[index]);
    const result = b[step](partial, carry);
    carry = b.zext(b.or(b[test](limb, y[index]), b[test](partial, carry)), Type.I64);
    return result;
  });
}

function multiply(b: FunctionBuilder, x: Parts, y: Parts): Parts {
  if (x.length > MOST_WRITTEN_OUT) return multiplyInLoop(b, x, y);
  const zero = b.int(Type.I64, 0);
  let product: Parts = x.map(() => zero);
  for (const [row, factor] of y.entries()) {
    const low = x.map((_, at) => (at < row ? zero : b.mul(x[at - row], factor)));
    const high = x.map((_, at) => (at <= row ? zero : b.umulh(x[at - row - 1], factor)));
    product = addOrSubtract(b, addOrSubtract(b, product, low, true), high, true);
  }
  return product;
}

/** Moves whole limbs by `count` bits, rounded down. A count past the width may give anything. */
function shiftLimbs(
  b: FunctionBuilder,
  x: Parts,
  count: Value,
  fill: Value,
  source: 1 | -1,
): Parts {
  const literal = (value: number): Value => b.int(Type.I64, value);
  const known = uniformBits(b.body, count);
  if (known !== undefined) return x.map((_, at) => x[at + source * Number(known >> 6n)] ?? fill);
  if (x.length > MOST_WRITTEN_OUT) {
    const [fills, length] = [x.map(() => fill), literal(x.length)];
    const whole = b.umin(b.lshr(count, literal(6)), length);
    if (source > 0) return limbsFrom(b, [...x, ...fills], whole, x.length);
    return limbsFrom(b, [...fills, ...x], b.sub(length, whole), x.length);
  }
  let limbs = x;
  for (let distance = 1; distance < x.length; distance *= 2) {
    const moves = b.icmp('ne', b.and(count, literal(64 * distance)), literal(0));
    limbs = limbs.map((limb, at, all) =>
      b.select(moves, all[at + source * distance] ?? fill, limb),
    );
  }
  return limbs;
}

function shift(b: FunctionBuilder, x: Parts, count: Value, fill: Value, isLeft: boolean): Parts {
  const source = isLeft ? -1 : 1;
  const limbs = shiftLimbs(b, x, count, fill, source);
  const [along, against] = isLeft ? (['shl', 'lshr'] as const) : (['lshr', 'shl'] as const);
  const rest = b.not(count);
  return limbs.map((limb, at, all) => {
    const carried = b[against](b[against](all[at + source] ?? fill, b.int(Type.I64, 1)), rest);
    return b.or(b[along](limb, count), carried);
  });
}

type LimbOperation = (b: FunctionBuilder, x: Parts, y: Parts, bits: number) => Parts;

function bitwise(method: 'and' | 'or' | 'xor'): LimbOperation {
  return (b, x, y) => x.map((limb, index) => b[method](limb, y[index]));
}

function extreme(condition: IntConditionName): LimbOperation {
  return (b, x, y, bits) => {
    const isFirst = compareLimbs(b, condition, bits, x, y);
    return x.map((limb, at) => b.select(isFirst, limb, y[at]));
  };
}

/** Their results may have junk above the integer's width. */
export const LIMB_OPERATIONS: Partial<Record<IntegerOperationName, LimbOperation>> = {
  and: bitwise('and'),
  or: bitwise('or'),
  xor: bitwise('xor'),
  add: (b, x, y) => addOrSubtract(b, x, y, true),
  sub: (b, x, y) => addOrSubtract(b, x, y, false),
  mul: multiply,
  smin: extreme('slt'),
  smax: extreme('sgt'),
  umin: extreme('ult'),
  umax: extreme('ugt'),
  abs: (b, x, _, bits) => {
    const sign = signedLimbs(b, bits, x, x.length + 1)[x.length];
    const flipped = x.map((limb) => b.xor(limb, sign));
    return addOrSubtract(
      b,
      flipped,
      x.map(() => sign),
      false,
    );
  },
  shl: (b, x, y) => shift(b, x, y[0], b.int(Type.I64, 0), true),
  lshr: (b, x, y) => shift(b, x, y[0], b.int(Type.I64, 0), false),
  ashr: (b, x, y, bits) => {
    const extended = signedLimbs(b, bits, x, x.length + 1);
    return shift(b, extended.slice(0, -1), y[0], extended[x.length], false);
  },
};

export function compareLimbs(
  b: FunctionBuilder,
  condition: IntConditionName,
  bits: number,
  x: Parts,
  y: Parts,
): Value {
  const isSigned = condition[0] === 's';
  const [left, right] = [x, y].map((limbs) => (isSigned ? signedLimbs(b, bits, limbs, 0) : limbs));
  const unsigned = isSigned ? (`u${condition.slice(1)}` as IntConditionName) : condition;
  let result = b.icmp(unsigned, left[0], right[0]);
  for (let at = 1; at < x.length; at++) {
    const decided = b.icmp(at === x.length - 1 ? condition : unsigned, left[at], right[at]);
    result = b.select(b.icmp('eq', left[at], right[at]), result, decided);
  }
  return result;
}

/** The wrapped result, and whether it differs from the exact one, which more limbs hold. */
export function limbsWithOverflow(
  b: FunctionBuilder,
  name: keyof typeof OVERFLOW_TESTS,
  bits: number,
  x: Parts,
  y: Parts,
): [Parts, Value] {
  const operation = name.slice(1) as 'add' | 'sub' | 'mul';
  const count = limbCount(operation === 'mul' ? 2 * bits : bits + 1);
  const extended = (limbs: Parts): Parts =>
    name[0] === 's' ? signedLimbs(b, bits, limbs, count) : fitted(b, 64 * count, limbs);
  const exact = (LIMB_OPERATIONS[operation] as LimbOperation)(b, extended(x), extended(y), bits);
  const wrapped = fitted(b, bits, exact);
  return [wrapped, compareLimbs(b, 'ne', 64 * count, extended(wrapped), exact)];
}

/** Packs fields of `width` bits into limbs, the first lowest. */
export function packFields(b: FunctionBuilder, fields: readonly Parts[], width: number): Parts {
  const limbs = new Array<Value>(limbCount(fields.length * width)).fill(b.int(Type.I64, 0));
  for (const [index, field] of fields.entries()) {
    for (const [part, limb] of field.entries()) {
      const start = index * width + 64 * part;
      const [at, offset] = [start >> 6, start & 63];
      limbs[at] = b.or(limbs[at], b.shl(limb, b.int(Type.I64, offset)));
      if (offset > 0 && at + 1 < limbs.length) {
        limbs[at + 1] = b.or(limbs[at + 1], b.lshr(limb, b.int(Type.I64, 64 - offset)));
      }
    }
  }
  return limbs;
}

/** The integer of `width` bits that starts at bit `start`. */
export function extractField(
  b: FunctionBuilder,
  limbs: Parts,
  start: number,
  width: number,
): Operand {
  const offset = start & 63;
  const field = Array.from({ length: limbCount(width) }, (_, part) => {
    const at = (start >> 6) + part;
    const low = b.lshr(limbs[at], b.int(Type.I64, offset));
    if (offset === 0 || at + 1 === limbs.length) return low;
    return b.or(low, b.shl(limbs[at + 1], b.int(Type.I64, 64 - offset)));
  });
  return fromLimbs(b, width, field);
}
