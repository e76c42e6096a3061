import { fail } from '../../support/diagnostics.js';
import type { Module } from '../module.js';
import type { Op } from '../op.js';
import {
  type Conversion,
  isInClass,
  RESHAPING_RULES,
  TYPE_CLASSES,
  type TypeClass,
  type TypeClassName,
} from '../operation-row.js';
import { OP_LIMIT, operationOf, opName, resultType } from '../operations.js';
import {
  ALL_TYPES,
  asInteger,
  bitWidth,
  isFloat,
  isInteger,
  isMask,
  isNative,
  isVector,
  Kind,
  maskFor,
  TYPE_LIMIT,
  Type,
  typeName,
} from '../types.js';

/** Which types each operation works on, and what each conversion can give. */

const IS_VALUE_TYPE = new Uint8Array(TYPE_LIMIT);
for (const type of ALL_TYPES) IS_VALUE_TYPE[type] = 1;

/** The pairs of operation and type that have passed, so that each is worked out once. */
const PASSED = new Uint8Array(OP_LIMIT * TYPE_LIMIT);

const KIND_NAMES: readonly (readonly [Kind, string])[] = [
  [Kind.Bool, 'bool'],
  [Kind.Integer, 'integers'],
  [Kind.Float, 'floats'],
  [Kind.Pointer, 'ptr'],
  [Kind.IntegerVector, 'integer vectors'],
  [Kind.FloatVector, 'float vectors'],
  [Kind.Mask, 'masks'],
];

export function describeClass(name: TypeClassName): string {
  const { kinds, only }: TypeClass = TYPE_CLASSES[name];
  return only?.[0] ?? KIND_NAMES.flatMap(([kind, words]) => (kinds & kind ? words : [])).join(', ');
}

export function checkValueType(type: Type): void {
  if (IS_VALUE_TYPE[type] === 1) return;
  const name = type >= 0 && type < TYPE_LIMIT ? typeName(type) : type;
  fail('bad-type', `${name} is not a type of values; use a scalar, or a vector of 64 to 512 bits`);
}

/** For a type that must have a size while compiling. `place` names what holds it. */
export function checkFixedType(type: Type, place: string): void {
  if (!isNative(type)) return;
  const cause = `${place} cannot be ${typeName(type)}, whose size depends on the CPU`;
  fail('bad-type', `${cause}; use a fixed vector, or a ptr to the lanes`);
}

/** Whether `type` is a vector, and has a native width only if `model` has. */
function isVectorLike(type: Type, model: Type): boolean {
  return IS_VALUE_TYPE[type] === 1 && isVector(type) && isNative(type) === isNative(model);
}

/** What to use instead, if `op` does not work on the value type `type`. */
function objection(op: Op, type: Type): string | undefined {
  const operation = operationOf(op);
  const { takes, gives, ifNative } = operation;
  if (!isInClass(type, takes)) return `it takes ${describeClass(takes)}`;
  if (isNative(type) && ifNative) return `it needs a fixed lane count, so ${ifNative}`;
  if (gives in RESHAPING_RULES && !isVectorLike(resultType(operation, type, Type.Void), type)) {
    return 'choose a type whose result is a vector of 64 to 512 bits, with lanes of 8 to 64 bits';
  }
  return undefined;
}

/** Whether `type` may be the one that is written after the name of `op`. */
export function acceptsType(op: Op, type: Type): boolean {
  return IS_VALUE_TYPE[type] === 1 && objection(op, type) === undefined;
}

export function checkOperandType(op: Op, type: Type): void {
  if (type < TYPE_LIMIT && PASSED[op * TYPE_LIMIT + type] === 1) return;
  checkValueType(type);
  const fix = objection(op, type);
  if (fix) fail('type-mismatch', `${opName(op)} does not work on ${typeName(type)}; ${fix}`);
  PASSED[op * TYPE_LIMIT + type] = 1;
}

function keepsShape(from: Type, to: Type): boolean {
  return isVector(from) || isVector(to) ? maskFor(from) === maskFor(to) : true;
}

/** What a conversion of a `from` must give, if that is not `to`. */
type Need = (from: Type, to: Type, module: Module) => string | false;

const NEEDS: Readonly<Record<Conversion, Need>> = {
  toWider(from, to) {
    if (isMask(from)) return to !== asInteger(from) && typeName(asInteger(from));
    if (isInClass(to, 'integer') && bitWidth(to) >= bitWidth(from)) return false;
    return 'an integer at least as wide';
  },
  toNarrower(from, to) {
    if (isInClass(to, 'integerOrBool') && bitWidth(to) <= bitWidth(from)) return false;
    return 'bool or an integer that is no wider';
  },
  toF32: (_, to) => to !== Type.F32 && 'f32',
  toF64: (_, to) => to !== Type.F64 && 'f64',
  toFloats(from, to) {
    if (isFloat(to) && keepsShape(from, to)) return false;
    return isVector(from) ? 'as many float lanes of the same width' : 'f32 or f64';
  },
  toIntegers(from, to) {
    if (isInteger(to) && keepsShape(from, to)) return false;
    return isVector(from) ? typeName(asInteger(from)) : 'an integer';
  },
  toSameSize(from, to, module) {
    if (isNative(from) !== isNative(to)) return 'a native width only from a native width';
    if (isInClass(to, 'storable') && module.sizeOf(to) === module.sizeOf(from)) return false;
    return 'a type of the same size, other than bool or a mask';
  },
};

export function checkConversion(module: Module, op: Op, from: Type, to: Type): void {
  checkOperandType(op, from);
  checkValueType(to);
  const need = NEEDS[operationOf(op).gives as Conversion](from, to, module);
  if (!need) return;
  const cause = `${opName(op)} cannot turn ${typeName(from)} into ${typeName(to)}`;
  fail('type-mismatch', `${cause}; it gives ${need}`);
}
