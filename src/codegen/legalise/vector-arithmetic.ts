/** Arithmetic that vector units commonly lack at some lane width, from another width. */
import type { Value } from '../../ir/body.js';
import { uniformBits } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import {
  bitWidth,
  isNative,
  laneBits,
  laneCount,
  laneType,
  regrouped,
  Type,
  vectorOf,
  widened,
} from '../../ir/types.js';
import { sumBytes } from './bit-counts.js';
import { type Expander, type Node, type Rule, type Rules, VECTOR_BYTES } from './expander.js';
import type { Rewriter } from './legality.js';
import { DOT_PRODUCTS } from './vector-operations.js';

/** The scalar that every lane of `vector` is known to hold. */
function commonLane(b: Expander, vector: Value): Value | undefined {
  const isUniform = b.body.op(vector) === Op.Splat || uniformBits(b.body, vector) !== undefined;
  return isUniform ? b.lane(vector, 0) : undefined;
}

/** Whether the target shifts lanes of `type` by literals, itself or through wider lanes. */
function shiftsByLiterals(b: Expander, type: Type): boolean {
  const native = laneBits(type) === 8 ? widened(type) : type;
  return b.takes(Op.Lshr, native, 0, b.unknown(native), b.int(native, 1));
}

/** Shifts pairs of bytes, and clears the bits that cross from one into the other. */
function shiftBytes(b: Expander, { op, type, x }: Node, amount: Value): Value {
  const count = b.and(b.zext(amount, Type.I16), b.int(Type.I16, 7));
  const pairs = b.apply(op, b.bitcast(x, widened(type)), b.splat(widened(type), count));
  return b.and(b.bitcast(pairs, type), b.splat(type, b.apply(op, b.like(amount, -1), amount)));
}

/** One conditional shift by a literal for each bit of the amounts. */
function shiftInSteps(b: Expander, { op, type, x, y }: Node): Value {
  let value = x;
  for (let step = 1; step < laneBits(type); step *= 2) {
    const distance = b.like(y, step);
    const isTaken = b.icmp('eq', b.and(y, distance), distance);
    value = b.select(isTaken, b.apply(op, value, distance), value);
  }
  return value;
}

function shift(b: Expander, node: Node): Value | undefined {
  const { op, type, x, y } = node;
  if (!shiftsByLiterals(b, type)) return undefined;
  const bits = laneBits(type);
  const amount = commonLane(b, y);
  if (op === Op.Ashr && (b.takes(Op.Lshr, type, 0, x, y) || (amount && bits === 8))) {
    const sign = b.lshr(b.signBit(type), y);
    return b.sub(b.xor(b.lshr(x, y), sign), sign);
  }
  if (amount) return bits === 8 ? shiftBytes(b, node, amount) : undefined;
  if (op === Op.Shl && b.isLiteral(y) && b.has(Op.Mul, type))
    return b.mul(x, b.shl(b.like(x, 1), y));
  return bits <= 16 ? shiftInSteps(b, node) : undefined;
}

/** The products of the even bytes and of the odd bytes, each in 16-bit lanes. */
function multiplyBytes(b: Expander, { type, x, y }: Node): Value | undefined {
  const wide = widened(type);
  if (laneBits(type) !== 8 || !b.has(Op.Mul, wide)) return undefined;
  const [left, right] = [b.bitcast(x, wide), b.bitcast(y, wide)];
  const even = b.and(b.mul(left, right), b.int(wide, 0x00ff));
  const odd = b.mul(b.shiftRight(left, 8), b.and(right, b.int(wide, 0xff00)));
  return b.bitcast(b.or(even, odd), type);
}

/** The even lanes and the odd lanes, each extended to twice their width. */
export function evenAndOdd(b: Rewriter, vector: Value, isSigned: boolean): [Value, Value] {
  const bits = laneBits(b.typeOf(vector));
  const wide = widened(b.typeOf(vector));
  const pairs = b.bitcast(vector, wide);
  if (!isSigned) return [b.and(pairs, b.like(pairs, 2 ** bits - 1)), b.shiftRight(pairs, bits)];
  return [b.shiftSigned(b.shiftLeft(pairs, bits), bits), b.shiftSigned(pairs, bits)];
}

/** The full products of the even lanes and of the odd lanes, if wider lanes can be multiplied. */
function wideProducts(b: Expander, { from, x, y }: Node, isSigned: boolean): Value[] | undefined {
  if (laneBits(from) === 64 || !b.has(Op.Mul, widened(from))) return undefined;
  const [left, right] = [evenAndOdd(b, x, isSigned), evenAndOdd(b, y, isSigned)];
  return [b.mul(left[0], right[0]), b.mul(left[1], right[1])];
}

const highProduct: Rule = (b, node) => {
  const products = wideProducts(b, node, node.op === Op.Smulh);
  if (!products) return undefined;
  const [even, odd] = products;
  const bits = laneBits(node.type);
  const upper = b.and(odd, b.not(b.lowBits(b.typeOf(odd), bits)));
  return b.bitcast(b.or(b.shiftRight(even, bits), upper), node.type);
};

const dotPairs: Rule = (b, node) => {
  const products = wideProducts(b, node, true);
  return products && b.add(products[0], products[1]);
};

/**
 * Flipping a byte's top bit changes it from signed to unsigned or back, with a bias of 128 that a
 * second product removes. That serves if the target has a product that differs in one sign.
 */
function dotQuads(b: Expander, { op, type, from, x, y }: Node): Value {
  const signs = DOT_PRODUCTS[op].signs;
  const bias = b.signBit(from);
  for (const peer of [Op.SdotQuads, Op.UdotQuads, Op.UsdotQuads]) {
    const [flipsX, flipsY] = DOT_PRODUCTS[peer].signs.map(
      (isSigned, index) => isSigned !== signs[index],
    );
    if (flipsX === flipsY || !b.has(peer, from)) continue;
    const dot = (left: Value, right: Value): Value => b.emit(peer, type, 0, left, right);
    if (flipsX) return b.sub(dot(b.xor(x, bias), y), dot(bias, y));
    return b.sub(dot(x, b.xor(y, bias)), dot(x, bias));
  }
  const [left, right] = [evenAndOdd(b, x, signs[0]), evenAndOdd(b, y, signs[1])];
  return b.add(b.dotPairs(left[0], right[0]), b.dotPairs(left[1], right[1]));
}

const NIBBLE_COUNTS = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

function countOnes(b: Expander, { type, x }: Node): Value | undefined {
  const bytes = regrouped(type, Type.I8);
  if (b.has(Op.Popcnt, bytes)) return sumBytes(b, b.bitcast(b.popcnt(b.bitcast(x, bytes)), type));
  const table = b.vector(vectorOf(Type.I8, VECTOR_BYTES), NIBBLE_COUNTS);
  if (!b.takes(Op.Lookup, bytes, 0, table, b.unknown(bytes))) return undefined;
  const value = b.bitcast(x, bytes);
  const low = b.lookup(table, b.and(value, b.int(bytes, 15)));
  return sumBytes(b, b.bitcast(b.add(low, b.lookup(table, b.shiftRight(value, 4))), type));
}

function swapBytes(b: Expander, { type, x }: Node): Value | undefined {
  if (isNative(type)) return undefined;
  const bytes = regrouped(type, Type.I8);
  const last = (bitWidth(laneType(type)) >> 3) - 1;
  const indices = Uint8Array.from({ length: laneCount(bytes) }, (_, at) => at ^ last);
  const probe = b.unknown(bytes);
  const isCheap =
    b.takes(Op.Shuffle, bytes, b.body.addBlob(indices), probe, probe) ||
    b.takes(Op.Lookup, bytes, 0, b.unknown(vectorOf(Type.I8, VECTOR_BYTES)), probe);
  if (!isCheap || last === 0) return undefined;
  const value = b.bitcast(x, bytes);
  return b.bitcast(b.shuffle(value, value, indices), type);
}

export const VECTOR_ARITHMETIC_RULES: Rules = {
  [Op.Shl]: shift,
  [Op.Lshr]: shift,
  [Op.Ashr]: shift,
  [Op.Mul]: multiplyBytes,
  [Op.Smulh]: highProduct,
  [Op.Umulh]: highProduct,
  [Op.DotPairs]: dotPairs,
  [Op.SdotQuads]: dotQuads,
  [Op.UdotQuads]: dotQuads,
  [Op.UsdotQuads]: dotQuads,
  [Op.Popcnt]: countOnes,
  [Op.Bswap]: swapBytes,
};
