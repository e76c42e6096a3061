/** Cutting values into the pieces that registers carry, and joining them again. */

import type { Convention } from '../../../abi/convention.js';
import type { AbiRegister } from '../../../abi/types.js';
import type { Value } from '../../ir/body.js';
import type { InstructionBuilder } from '../../ir/instruction-builder.js';
import { reinterpret } from '../../ir/instruction-builder.js';
import type { Parameter } from '../../ir/items.js';
import {
  asInteger,
  bitWidth,
  integerOfBits,
  isMask,
  isNative,
  isVector,
  Type,
  vectorOf,
} from '../../ir/types.js';
import { log2 } from '../../support/bits.js';

export interface Part {
  readonly value: Value;
  readonly offset: number;
}

/** The narrowest integer that holds `size` bytes. */
export function integerHolding(size: number): Type {
  return integerOfBits(8 << (32 - Math.clz32(size - 1)));
}

/** A scalable mask has registers and a form in memory of its own. */
function isFixedMask(type: Type): boolean {
  return isMask(type) && !isNative(type);
}

/** The type in which a value lies in memory or crosses a call. */
export function storedType(type: Type): Type {
  if (type === Type.Bool) return Type.I8;
  return isFixedMask(type) ? asInteger(type) : type;
}

export function toStored(b: InstructionBuilder, value: Value): Value {
  const type = b.typeOf(value);
  if (type === Type.Bool) return b.zext(value, Type.I8);
  return isFixedMask(type) ? b.sext(value, asInteger(type)) : value;
}

export function fromStored(b: InstructionBuilder, value: Value, type: Type): Value {
  if (type === Type.Bool) return b.trunc(value, type);
  return isFixedMask(type) ? b.icmp('slt', value, b.int(asInteger(type), 0)) : value;
}

/** The type in which `register` holds `size` bytes of a value of `type`. */
export function carrierType(type: Parameter['type'], register: AbiRegister, size: number): Type {
  if (register.scalable) return type as Type;
  if (register.file === 'general') return type === Type.Ptr ? type : integerHolding(size);
  if (size <= 8) return size === 4 ? Type.F32 : Type.F64;
  const isWholeVector = typeof type === 'number' && isVector(type);
  return isWholeVector ? storedType(type) : vectorOf(Type.I64, size / 8);
}

/**
 * The type in which the receiver takes that register. Where every i32 is kept sign-extended, only
 * one that says `sext` is known to be: LLVM's front ends pass the fields of a struct as bare i32s.
 */
export function arrivalType(
  convention: Convention,
  param: Parameter,
  register: AbiRegister,
  size: number,
): Type {
  const type = carrierType(param.type, register, size);
  const isLoose = convention.extendsInt32 && type === Type.I32 && param.extension !== 'sext';
  return isLoose ? Type.I64 : type;
}

/** The bytes of a scalar or vector from `offset` on, as a value of `type`. */
export function extractPart(
  b: InstructionBuilder,
  value: Value,
  offset: number,
  type: Type,
): Value {
  const whole = b.typeOf(value);
  if (bitWidth(whole) === bitWidth(type)) return reinterpret(b, value, type);
  if (isVector(whole)) {
    const lanes = reinterpret(b, value, vectorOf(type, bitWidth(whole) / bitWidth(type)));
    return b.extractLane(lanes, (offset * 8) / bitWidth(type));
  }
  const bits = reinterpret(b, value, asInteger(whole));
  return b.trunc(offset ? b.lshr(bits, b.int(asInteger(whole), offset * 8)) : bits, type);
}

/** The scalar or vector of `type` that consists of `parts`. */
export function joinParts(b: InstructionBuilder, type: Type, parts: readonly Part[]): Value {
  if (parts.length === 1) return reinterpret(b, parts[0].value, type);
  if (!isVector(type)) return reinterpret(b, joinIntegers(b, asInteger(type), parts), type);
  let vector = b.bits(vectorOf(b.typeOf(parts[0].value), parts.length), 0n);
  for (const [lane, { value }] of parts.entries()) vector = b.insertLane(vector, value, lane);
  return reinterpret(b, vector, type);
}

function joinIntegers(b: InstructionBuilder, type: Type, parts: readonly Part[]): Value {
  return parts
    .map(({ value, offset }) => {
      const wide = b.zext(value, type);
      return offset ? b.shl(wide, b.int(type, offset * 8)) : wide;
    })
    .reduce((low, high) => b.or(low, high));
}

/** What is known of the alignment `offset` bytes after an address aligned to `align`. */
export function alignAt(align: number, offset: number): number {
  return offset === 0 ? align : Math.min(align, offset & -offset);
}

/** Reads exactly `size` bytes into a value of `type`: the object may end at an unmapped page. */
export function loadExactly(
  b: InstructionBuilder,
  type: Type,
  address: Value,
  size: number,
  align: number,
): Value {
  if (bitWidth(type) === size * 8) return b.load(type, address, { align });
  const parts: Part[] = [];
  for (let offset = 0; offset < size; ) {
    const step = 1 << log2(size - offset);
    const options = { align: alignAt(align, offset) };
    parts.push({ value: b.load(integerHolding(step), b.offset(address, offset), options), offset });
    offset += step;
  }
  return joinIntegers(b, type, parts);
}

export function copyBytes(
  b: InstructionBuilder,
  to: Value,
  from: Value,
  size: number,
  align: number,
): void {
  if (size > 0) b.memcpy(to, from, b.int(b.body.module.isize, size), { align });
}
