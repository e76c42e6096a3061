import { checkAbiFeatures } from '../../../isa/abi-features.js';
import { type FeatureSet, TargetError } from '../../../isa/features.js';
import { TRIPLES } from '../../../isa/triples.js';
import { isPowerOfTwo } from '../../support/bits.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { fail } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import type { Parameter, Signature } from '../items.js';
import type { Module } from '../module.js';
import {
  type Aggregate,
  bitWidth,
  type FieldType,
  isMask,
  Kind,
  kindOf,
  Type,
  typeName,
} from '../types.js';
import { checkFixedType, checkValueType } from './type-rules.js';

/** The rules for aggregates, parameters and signatures. */

export function checkAlignment(bytes: number): void {
  if (Number.isInteger(bytes) && isPowerOfTwo(bytes) && bytes <= LIMITS.alignment) return;
  fail('bad-alignment', `${bytes} is not an alignment; use a power of two, up to 2^30`);
}

export function checkSize(bytes: number): void {
  if (Number.isInteger(bytes) && bytes >= 0 && bytes <= LIMITS.itemBytes) return;
  fail('too-large', `${bytes} cannot be a size; use a whole number from 0 to ${LIMITS.itemBytes}`);
}

export function checkFieldType(root: FieldType): void {
  let fields = 0;
  /** Returns the size, without padding. */
  const visit = (type: FieldType, depth: number): number => {
    if (depth > LIMITS.typeNesting || ++fields > LIMITS.typeFields) {
      const cause = `this type has over ${LIMITS.typeNesting} levels or ${LIMITS.typeFields} fields`;
      fail('too-large', `${cause}; use arrays, or pass a ptr to it`);
    }
    if (typeof type === 'number') {
      checkValueType(type);
      checkFixedType(type, 'a field or stack slot');
      if (isMask(type)) fail('bad-type', 'a mask has no form in memory; use an integer vector');
      return bitWidth(type) >> 3 || 1;
    }
    if (type?.kind !== 'array' && !Array.isArray(type?.fields)) {
      fail('bad-type', 'a field has no type; give a member of Type, an aggregate or an array');
    }
    if (type.kind === 'array') {
      checkSize(type.length);
      return type.length * visit(type.element, depth + 1);
    }
    if (type.align !== undefined) checkAlignment(type.align);
    const sizes = type.fields.map((field) => visit(field, depth + 1));
    return sizes.reduce((a, b) => (type.kind === 'union' ? Math.max(a, b) : a + b), 0);
  };
  checkSize(visit(root, 0));
}

export function sameType(a: FieldType, b: FieldType): boolean {
  if (a === b) return true;
  if (typeof a === 'number' || typeof b === 'number') return false;
  if (a.kind === 'array' || b.kind === 'array') {
    return (
      a.kind === 'array' &&
      b.kind === 'array' &&
      a.length === b.length &&
      sameType(a.element, b.element)
    );
  }
  const sameRules = a.kind === b.kind && !a.packed === !b.packed && a.align === b.align;
  return (
    sameRules &&
    a.fields.length === b.fields.length &&
    a.fields.every((field, index) => sameType(field, b.fields[index]))
  );
}

function sameParameters(a: readonly Parameter[], b: readonly Parameter[]): boolean {
  const same = ({ type, extension, passing }: Parameter, index: number): boolean =>
    sameType(type, b[index].type) &&
    extension === b[index].extension &&
    passing === b[index].passing;
  return a.length === b.length && a.every(same);
}

/** Whether the two take and give the same things by the same convention. Features may differ. */
export function sameShape(module: Module, a: Signature, b: Signature): boolean {
  const { abi } = module.target;
  const sameRules = !a.variadic === !b.variadic && (a.convention ?? abi) === (b.convention ?? abi);
  return sameRules && sameParameters(a.params, b.params) && sameParameters(a.results, b.results);
}

function reportingAs<Result>(code: DiagnosticCode, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof TargetError)) throw error;
    return fail(code, error.message);
  }
}

/** Enough for a `has_feature`, which may ask about what the ABI rules out. */
export function checkFeatureNames(module: Module, features: readonly string[]): FeatureSet {
  const signature = { params: [], results: [], features };
  return reportingAs('unknown-feature', () => module.featuresOf(signature));
}

export function checkFeatures(module: Module, features: readonly string[]): void {
  const all = checkFeatureNames(module, features);
  reportingAs('feature-conflict', () => checkAbiFeatures(all, module.target.abi));
}

/** A function's body follows its own convention, which need not be the target's. */
export function checkOwnConvention(module: Module, signature: Signature): void {
  const { convention } = signature;
  if (!convention) return;
  reportingAs('feature-conflict', () => checkAbiFeatures(module.featuresOf(signature), convention));
}

export function checkConvention({ target }: Module, convention: string): void {
  const rows = [...TRIPLES.values()].filter(
    (row) => row.architecture === target.architecture && row.pointerBytes === target.pointerBytes,
  );
  const known = new Set<string>(rows.flatMap((row) => row.abis));
  if (known.has(convention)) return;
  const cause = `${target.triple} has no convention '${convention}'`;
  fail('bad-signature', `${cause}; use ${[...known].join(', ')}`);
}

function isScalarInteger(type: Type | Aggregate): boolean {
  return typeof type === 'number' && (kindOf(type) & (Kind.Integer | Kind.Bool)) !== 0;
}

function checkParameter({ type, extension, passing }: Parameter): void {
  if (typeof type === 'number') checkValueType(type);
  else checkFieldType(type);
  if (extension && !isScalarInteger(type)) {
    fail('bad-signature', `only an integer can be ${extension}; remove it`);
  }
  if (passing === 'sret' && type !== Type.Ptr) {
    fail('bad-signature', 'sret marks the address of the result; make its type ptr');
  }
  if (passing === 'byval' && typeof type === 'number') {
    fail('bad-signature', 'byval marks an aggregate; give it a struct type, or remove byval');
  }
}

export function checkResultCount(results: readonly Parameter[]): void {
  if (results.length <= LIMITS.results) return;
  fail('too-large', `there are over ${LIMITS.results} results; return them in a struct`);
}

export function checkSignature(module: Module, signature: Signature): void {
  const { params, results, features, convention } = signature;
  params.forEach(checkParameter);
  checkResultCount(results);
  results.forEach(checkParameter);
  if (results.some(({ passing }) => passing)) {
    fail('bad-signature', 'sret and byval are for parameters; remove it from the result');
  }
  if (params.filter(({ passing }) => passing === 'sret').length > 1) {
    fail('bad-signature', 'several parameters are sret; keep one');
  }
  if (features) checkFeatures(module, features);
  if (convention) checkConvention(module, convention);
}

function lacksExtension({ type, extension }: Parameter): boolean {
  return (type === Type.I8 || type === Type.I16) && !extension;
}

/** `reason` says why the signature follows the C convention. */
export function checkCSignature({ params, results }: Signature, reason: string): void {
  const bare = params.find(lacksExtension) ?? results.find(lacksExtension);
  if (!bare) return;
  const name = typeName(bare.type as Type);
  const cause = `${reason}, so the C convention needs to know the sign of its ${name}`;
  fail('missing-extension', `${cause}; write '${name} sext' or '${name} zext'`);
}

/** An argument after the `...`, which must be as C's default promotions leave it. */
export function checkExtraArgument(param: Parameter): void {
  checkParameter(param);
  if (typeof param.type === 'number') checkFixedType(param.type, 'an extra argument');
  if (param.passing === 'sret')
    fail('bad-signature', 'an extra argument cannot be sret; remove it');
  if (param.type === Type.F32) {
    fail('type-mismatch', 'C passes no f32 after the dots; convert it to f64 with fpext');
  }
  if (lacksExtension(param) || (param.type === Type.Bool && !param.extension)) {
    const cause = `C widens an extra ${typeName(param.type as Type)} to an int`;
    fail('missing-extension', `${cause}; write sext or zext after its type`);
  }
}
