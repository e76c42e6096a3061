/** Conversions between integers and floats, from the signed ones at the widths that exist. */
import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { asInteger, bitWidth, floatFormatOf, isVector, laneBits, Type } from '../../ir/types.js';
import { type Expander, halfOf, type Node, type Rules } from './expander.js';
import { lacksHelper } from './helpers.js';
import { withSign } from './integers.js';

/** Converts the leading half, with a last bit that says whether any were dropped, and scales it. */
function longUnsignedToFloat(b: Expander, { type, from, x }: Node): Value {
  const half = halfOf(from);
  const dropped = b.sub(b.int(half, bitWidth(half)), b.clz(b.highPart(x)));
  const amount = b.zext(dropped, from);
  const leading = b.lshr(x, amount);
  const isInexact = b.icmp('ne', b.shl(leading, amount), x);
  const rounded = b.uitofp(b.or(b.lowPart(leading), b.zext(isInexact, half)), type);
  const exponent = b.resize(b.add(dropped, b.int(half, floatFormatOf(type).bias)), asInteger(type));
  return b.fmul(rounded, b.bitcast(b.shiftLeft(exponent, floatFormatOf(type).fractionBits), type));
}

/** Moves the significand into place by the exponent. The sign is ignored. */
function floatToLongUnsigned(b: Expander, { type, from, x }: Node): Value {
  const bits = b.asBits(b.fabs(x));
  const fraction = floatFormatOf(from).fractionBits;
  const biased = b.resize(b.shiftRight(bits, fraction), Type.I32);
  const exponent = b.sub(biased, b.like(biased, floatFormatOf(from).bias));
  const significand = b.or(
    b.shiftLeft(b.zext(bits, type), bitWidth(type) - 1 - fraction),
    b.signBit(type),
  );
  const integer = b.lshr(significand, b.zext(b.not(exponent), type));
  return b.select(b.icmp('slt', exponent, b.like(exponent, 0)), b.int(type, 0), integer);
}

function signedToFloat(b: Expander, { type, from, x }: Node): Value | undefined {
  if (isVector(type)) return undefined;
  if (bitWidth(from) < 32) return b.sitofp(b.sext(x, Type.I32), type);
  if (from === Type.I32 && b.converts(Op.Sitofp, Type.I64, type)) {
    return b.sitofp(b.sext(x, Type.I64), type);
  }
  if (!lacksHelper(b, from)) return undefined;
  const magnitude = b.uitofp(b.abs(x), type);
  return b.select(b.icmp('slt', x, b.like(x, 0)), b.fneg(magnitude), magnitude);
}

function unsignedToFloat(b: Expander, node: Node): Value | undefined {
  const { type, from, x } = node;
  const bits = laneBits(from);
  if (bits < 32) return b.sitofp(b.zext(x, Type.I32), type);
  if (from === Type.I32 && b.converts(Op.Sitofp, Type.I64, type)) {
    return b.sitofp(b.zext(x, Type.I64), type);
  }
  if (lacksHelper(b, from)) return longUnsignedToFloat(b, node);
  if (!b.converts(Op.Sitofp, from, type)) return undefined;
  if (isVector(type) || bits <= floatFormatOf(type).fractionBits) {
    // Both halves convert exactly, so only their sum is rounded.
    const high = b.sitofp(b.shiftRight(x, bits >> 1), type);
    const low = b.sitofp(b.and(x, b.lowBits(from, bits >> 1)), type);
    return b.fadd(b.fmul(high, b.float(type, 2 ** (bits >> 1))), low);
  }
  // Halving keeps the dropped bit in the last place, where it still decides the rounding.
  const isLarge = b.icmp('slt', x, b.like(x, 0));
  const halved = b.or(b.shiftRight(x, 1), b.and(x, b.like(x, 1)));
  const converted = b.sitofp(b.select(isLarge, halved, x), type);
  return b.select(isLarge, b.fadd(converted, converted), converted);
}

function floatToInteger(b: Expander, node: Node): Value | undefined {
  const { op, type, from, x } = node;
  const bits = laneBits(type);
  if (bits < 32) return b.trunc(b.fptosi(x, Type.I32), type);
  if (type === Type.I32 && b.converts(Op.Fptosi, from, Type.I64)) {
    return b.trunc(b.fptosi(x, Type.I64), type);
  }
  if (lacksHelper(b, type)) {
    const magnitude = floatToLongUnsigned(b, node);
    return op === Op.Fptoui
      ? magnitude
      : withSign(b, magnitude, b.signOf(b.sext(b.asBits(x), type)));
  }
  if (op === Op.Fptosi || !b.converts(Op.Fptosi, from, type)) return undefined;
  const limit = b.float(from, 2 ** (bits - 1));
  const isLarge = b.fcmp('oge', x, limit);
  const reduced = b.fptosi(b.fsub(x, b.select(isLarge, limit, b.float(from, 0))), type);
  return b.xor(reduced, b.shiftLeft(b.sext(isLarge, type), bits - 1));
}

function saturate(b: Expander, { op, type, from, x }: Node): Value {
  const isSigned = op === Op.FptosiSat;
  const limit = 2 ** (laneBits(type) - (isSigned ? 1 : 0));
  const least = b.float(from, isSigned ? -limit : 0);
  const isTooLarge = b.fcmp('oge', x, b.float(from, limit));
  const isInRange = b.xor(b.fcmp('oge', x, least), isTooLarge);
  const safe = b.select(isInRange, x, b.float(from, 0));
  if (!isSigned) return b.or(b.fptoui(safe, type), b.sext(isTooLarge, type));
  const minimum = b.signBit(type);
  const clamped = b.select(isTooLarge, b.not(minimum), b.fptosi(safe, type));
  return b.select(b.fcmp('olt', x, least), minimum, clamped);
}

export const FLOAT_CONVERSION_RULES: Rules = {
  [Op.Sitofp]: signedToFloat,
  [Op.Uitofp]: unsignedToFloat,
  [Op.Fptosi]: floatToInteger,
  [Op.Fptoui]: floatToInteger,
  [Op.FptosiSat]: saturate,
  [Op.FptouiSat]: saturate,
};
