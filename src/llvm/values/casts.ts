import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { reinterpret } from '../../ir/instruction-builder.js';
import { asInteger, bitWidth, laneBits, laneCount, Type, vectorOf } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { lanewise, refuseWide, requireKind } from './arithmetic.js';
import { isNonZero, resize, signed, wrap } from './integers.js';
import { extractField, fromLimbs, limbCount, packFields, signedLimbs, toLimbs } from './limbs.js';
import {
  integerHolder,
  Kind,
  type LlvmType,
  laneHolder,
  type Operand,
  type Parts,
  vectorParts,
} from './types.js';
import {
  fromLanes,
  getLanes,
  isScalarised,
  maskToIntegers,
  resizeLanes,
  setLanes,
  vectorLiteral,
} from './vectors.js';

export type Cast = (b: FunctionBuilder, from: LlvmType, to: LlvmType, x: Operand) => Operand;

/** Casts a vector by casting each lane as a scalar. */
function laneByLane(cast: Cast): Cast {
  return (b, from, to, x) =>
    lanewise(b, from, to, [x], (lane) => cast(b, from.element, to.element, lane) as Value);
}

/** `trunc`, `zext`, `sext`, `ptrtoint` and `inttoptr`. */
export function resizeInteger(
  b: FunctionBuilder,
  from: LlvmType,
  to: LlvmType,
  x: Operand,
  isSigned: boolean,
): Operand {
  if (from.kind === Kind.Vector) return resizeIntegerLanes(b, from, to, x as Parts, isSigned);
  let value = from.kind === Kind.Pointer ? b.bitcast(x as Value, b.module.isize) : x;
  if (typeof value === 'number' && to.scalar) {
    if (isSigned) value = signed(b, from.bits, value);
    if (to.bits === 1) return from.bits === 1 ? value : isNonZero(b, wrap(b, 1, value));
    value = resize(b, value, b.module.integerFor(to.scalar), isSigned);
    if (isSigned || to.bits < from.bits) value = wrap(b, to.bits, value);
  } else {
    const limbs = toLimbs(b, value);
    const extended = isSigned ? signedLimbs(b, from.bits, limbs, limbCount(to.bits)) : limbs;
    value = fromLimbs(b, to.bits, extended);
  }
  return to.kind === Kind.Pointer ? b.bitcast(value as Value, Type.Ptr) : value;
}

function resizeIntegerLanes(
  b: FunctionBuilder,
  from: LlvmType,
  to: LlvmType,
  x: Parts,
  isSigned: boolean,
): Operand {
  if (isScalarised(from) || isScalarised(to)) {
    return laneByLane(isSigned ? signedResize : unsignedResize)(b, from, to, x);
  }
  if (to.isMask) return from.isMask ? x : x.map((part) => isNonZero(b, wrap(b, 1, part)));
  const { bits } = to.element;
  const parts = integerLanes(b, from, x, laneBits(to.parts[0]), isSigned);
  return isSigned || bits < from.element.bits ? parts.map((part) => wrap(b, bits, part)) : parts;
}

/** An integer vector, extended or cut to fill lanes of `bits`. */
function integerLanes(
  b: FunctionBuilder,
  { count, element, isMask }: LlvmType,
  x: Parts,
  bits: number,
  isSigned: boolean,
): Parts {
  if (isMask) {
    const ones = maskToIntegers(b, x);
    const parts = resizeLanes(b, ones, count, bits, true);
    return isSigned ? parts : parts.map((part) => b.neg(part));
  }
  const parts = isSigned ? x.map((part) => signed(b, element.bits, part)) : x;
  return resizeLanes(b, parts, count, bits, isSigned);
}

function resizeFloat(b: FunctionBuilder, from: LlvmType, to: LlvmType, x: Operand): Operand {
  if (typeof x !== 'number') return resizeLanes(b, x, from.count, to.element.bits, true);
  return to.bits > from.bits ? b.fpext(x, to.scalar) : b.fptrunc(x, to.scalar);
}

function integerToFloat(isSigned: boolean): Cast {
  const convert: Cast = (b, from, to, x) => {
    const { bits, scalar } = to.element;
    if (from.element.bits > 128) refuseWide('conversion to a float', from);
    if (typeof x === 'number') {
      const value = from.bits === 1 ? resize(b, x, Type.I32, isSigned) : x;
      if (!isSigned) return b.uitofp(value, scalar);
      return b.sitofp(from.bits === 1 ? value : signed(b, from.bits, value), scalar);
    }
    // Going through wider floats would round twice.
    if (from.element.bits > bits) return laneByLane(convert)(b, from, to, x);
    const method = isSigned || from.element.bits < bits ? 'sitofp' : 'uitofp';
    return integerLanes(b, from, x, bits, isSigned).map((part) => b[method](part, to.parts[0]));
  };
  return convert;
}

function floatToInteger(isSigned: boolean, saturates: boolean): Cast {
  /** Converts to integers of type `holder`, and leaves them in the range of `bits`. */
  const convertPart = (b: FunctionBuilder, x: Value, holder: Type, bits: number): Value => {
    const isNarrower = bits < laneBits(holder);
    if (!saturates) return isSigned || isNarrower ? b.fptosi(x, holder) : b.fptoui(x, holder);
    const whole = isSigned ? b.fptosiSat(x, holder) : b.fptouiSat(x, holder);
    if (!isNarrower) return whole;
    const limit = 1n << BigInt(isSigned ? bits - 1 : bits);
    if (!isSigned) return b.umin(whole, b.int(holder, limit - 1n));
    return b.smax(b.smin(whole, b.int(holder, limit - 1n)), b.int(holder, -limit));
  };
  const convert: Cast = (b, from, to, x) => {
    const { bits } = to.element;
    if (bits > 128) refuseWide('conversion from a float', to);
    if (typeof x === 'number') {
      const value = wrap(b, bits, convertPart(b, x, laneHolder(to), bits));
      return bits === 1 ? isNonZero(b, value) : value;
    }
    if (isScalarised(to) || to.isMask) return laneByLane(convert)(b, from, to, x);
    const width = laneBits(to.parts[0]);
    const floats = resizeLanes(b, x, from.count, Math.max(width, from.element.bits), true);
    const integers = floats.map((part) => convertPart(b, part, asInteger(b.typeOf(part)), bits));
    // Lanes that fit may as well saturate, which is what instructions from doubles to dwords do.
    const cut = !saturates && (isSigned || bits < 32) ? 'snarrowSat' : 'narrow';
    const dwords = resizeLanes(b, integers, from.count, Math.max(width, 32), true, cut);
    return resizeLanes(b, dwords, from.count, width, true).map((part) => wrap(b, bits, part));
  };
  return convert;
}

// Reinterpreting bits

/** Whether the IR values that hold a vector have its bits just as memory does. */
export function isDense(type: LlvmType): boolean {
  return (
    type.kind === Kind.Vector &&
    type.element.bits === laneBits(type.parts[0]) &&
    !isScalarised(type)
  );
}

function scalarBits(b: FunctionBuilder, type: LlvmType, x: Operand): Operand {
  if (type.kind !== Kind.Float && type.kind !== Kind.Pointer) return x;
  return b.bitcast(x as Value, asInteger(b.module.integerFor(type.scalar)));
}

function scalarFromBits(b: FunctionBuilder, type: LlvmType, x: Operand): Operand {
  return typeof x === 'number' ? reinterpret(b, x, type.scalar) : x;
}

/** The bits of a scalar or vector, as the integer of the same width. */
export function toBits(b: FunctionBuilder, type: LlvmType, x: Operand): Operand {
  if (type.kind !== Kind.Vector) return scalarBits(b, type, x);
  const vector = x as Parts;
  if (type.isMask) {
    const fields = vector.map((part) => b.maskBits(part));
    if (fields.length === 1 && type.bits > 1) {
      return wrap(b, type.bits, resize(b, fields[0], integerHolder(type.bits)));
    }
    const limbs = fields.map((field) => toLimbs(b, field));
    return fromLimbs(b, type.bits, packFields(b, limbs, laneCount(b.typeOf(vector[0]))));
  }
  if (!isDense(type)) {
    const fields = getLanes(b, type, vector).map((lane) => toLimbs(b, lane));
    return fromLimbs(b, type.bits, packFields(b, fields, type.element.bits));
  }
  const word = integerHolder(Math.min(64, type.bits));
  const words = vector.map((part) => reinterpret(b, part, lanesOf(b, part, word)));
  if (type.bits <= 64) return wrap(b, type.bits, b.extractLane(words[0], 0));
  const length = laneCount(b.typeOf(words[0]));
  const limbs = Array.from({ length: limbCount(type.bits) }, (_, at) =>
    b.extractLane(words[Math.floor(at / length)], at % length),
  );
  return fromLimbs(b, type.bits, limbs);
}

/** The vector type that is as large as `part`, with lanes of `lane`. */
export function lanesOf(b: FunctionBuilder, part: Value, lane: Type): Type {
  return vectorOf(lane, bitWidth(b.typeOf(part)) / laneBits(lane));
}

/** The inverse of `toBits`. */
export function fromBits(b: FunctionBuilder, type: LlvmType, x: Operand): Operand {
  if (type.kind !== Kind.Vector) return scalarFromBits(b, type, x);
  if (type.isMask && type.count > 1 && type.count <= 32) return maskFromBits(b, type, x as Value);
  if (!isDense(type)) {
    const limbs = toLimbs(b, x);
    const { bits } = type.element;
    const lanes = Array.from({ length: type.count }, (_, lane) =>
      extractField(b, limbs, lane * bits, bits),
    );
    return fromLanes(b, type, lanes as Parts);
  }
  const words = type.bits <= 64 ? [x as Value] : toLimbs(b, x);
  const zero = b.int(type.parts[0], 0);
  const empty = type.parts.map(() => b.int(lanesOf(b, zero, b.typeOf(words[0])), 0));
  return setLanes(b, empty, 0, words).map((part) => reinterpret(b, part, type.parts[0]));
}

/** Every lane gets the whole integer, and tests its own bit. */
function maskFromBits(b: FunctionBuilder, { count }: LlvmType, x: Value): Parts {
  const shape = vectorParts(b.typeOf(x), count);
  const everywhere = b.splat(shape[0], x);
  const ownBits = Array.from({ length: count }, (_, lane) => 1n << BigInt(lane));
  return vectorLiteral(b, shape, ownBits).map((bit) => isNonZero(b, b.and(everywhere, bit)));
}

function bitcast(b: FunctionBuilder, from: LlvmType, to: LlvmType, x: Operand): Operand {
  if (from === to) return x;
  if (from.bits !== to.bits || from.bits === 0) {
    fail('type-mismatch', `cannot bitcast ${from.name} to ${to.name}; use types of one size`);
  }
  if (!isDense(from) || !isDense(to)) return fromBits(b, to, toBits(b, from, x));
  return (x as Parts).map((part) => reinterpret(b, part, to.parts[0]));
}

/** Adds the check that both types have the same lanes, of the kinds given. */
function between(fromKind: Kind, toKind: Kind, cast: Cast): Cast {
  return (b, from, to, x) => {
    requireKind(from, fromKind, 'this cast');
    requireKind(to, toKind, 'this cast');
    if (from.count !== to.count) {
      fail('type-mismatch', `cannot cast ${from.name} to ${to.name}; keep the number of lanes`);
    }
    return cast(b, from, to, x);
  };
}

const unsignedResize: Cast = (b, from, to, x) => resizeInteger(b, from, to, x, false);
const signedResize: Cast = (b, from, to, x) => resizeInteger(b, from, to, x, true);

/** By the names of LLVM's instructions, and of two intrinsics. */
export const CASTS = {
  trunc: between(Kind.Integer, Kind.Integer, unsignedResize),
  zext: between(Kind.Integer, Kind.Integer, unsignedResize),
  sext: between(Kind.Integer, Kind.Integer, signedResize),
  ptrtoint: between(Kind.Pointer, Kind.Integer, unsignedResize),
  ptrtoaddr: between(Kind.Pointer, Kind.Integer, unsignedResize),
  inttoptr: between(Kind.Integer, Kind.Pointer, unsignedResize),
  fpext: between(Kind.Float, Kind.Float, resizeFloat),
  fptrunc: between(Kind.Float, Kind.Float, resizeFloat),
  sitofp: between(Kind.Integer, Kind.Float, integerToFloat(true)),
  uitofp: between(Kind.Integer, Kind.Float, integerToFloat(false)),
  fptosi: between(Kind.Float, Kind.Integer, floatToInteger(true, false)),
  fptoui: between(Kind.Float, Kind.Integer, floatToInteger(false, false)),
  'fptosi.sat': between(Kind.Float, Kind.Integer, floatToInteger(true, true)),
  'fptoui.sat': between(Kind.Float, Kind.Integer, floatToInteger(false, true)),
  bitcast,
} satisfies Record<string, Cast>;
