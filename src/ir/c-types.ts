import { layoutOf } from '../../abi/layout.js';
import { placeCall } from '../../abi/place.js';
import type {
  CallPlacement,
  CParameter,
  CScalar,
  CSignature,
  CType,
  Layout,
} from '../../abi/types.js';
import type { Parameter, Signature } from './items.js';
import type { Module } from './module.js';
import { type FieldType, isFloat, isMask, isNative, isVector, laneType, Type } from './types.js';

/**
 * The IR's types as `abi/` knows them. A fixed mask travels as the integer vector of its shape. A
 * native width that is still there once widths are settled is scalable.
 */

function cScalar(module: Module, type: Type): CScalar {
  const bytes = module.sizeOf(type);
  if (type === Type.Bool) return { kind: 'bool', bytes };
  if (type === Type.Ptr) return { kind: 'pointer', bytes };
  return { kind: isFloat(type) ? 'float' : 'int', bytes };
}

export function cType(module: Module, type: FieldType): CType {
  if (typeof type === 'number') {
    if (!isVector(type)) return cScalar(module, type);
    const lane = cScalar(module, laneType(type));
    const vector = { kind: 'vector', bytes: module.sizeOf(type), lane } as const;
    return isNative(type) ? { ...vector, scalable: isMask(type) ? 'mask' : 'data' } : vector;
  }
  if (type.kind === 'array') return { ...type, element: cType(module, type.element) };
  return { ...type, fields: type.fields.map((field) => cType(module, field)) };
}

export function layoutIn(module: Module, type: FieldType): Layout {
  return layoutOf(cType(module, type), module.target);
}

/** Where a call's values go. */
export function placementOf(
  module: Module,
  signature: Signature,
  extra?: readonly Parameter[],
): CallPlacement {
  const call = cSignature(module, signature, extra);
  return placeCall(call, module.target, module.featuresOf(signature), signature.convention);
}

export function cSignature(
  module: Module,
  signature: Signature,
  extra: readonly Parameter[] = [],
): CSignature {
  const convert = (param: Parameter): CParameter => ({ ...param, type: cType(module, param.type) });
  return {
    params: [...signature.params, ...extra].map(convert),
    results: signature.results.map(convert),
    fixedCount: signature.variadic ? signature.params.length : undefined,
  };
}
