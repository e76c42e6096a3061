import { layoutOf as cLayoutOf } from '../../abi/layout.js';
import { closestName } from '../../isa/suggest.js';
import type { AccessOptions } from '../ir/access.js';
import { cType } from '../ir/c-types.js';
import type { Module } from '../ir/module.js';
import type { FieldType } from '../ir/types.js';
import { checkFieldType, checkSize } from '../ir/verifier/signatures.js';
import { fail } from '../support/diagnostics.js';
import { LIMITS } from '../support/limits.js';
import { checkRecord, describe } from './describe.js';
import { type Fixed, nameOf, resolveType, type Storable, type TypeName } from './type-names.js';

/** Types in memory, with named fields and for any target. Each becomes a `FieldType` of the IR. */

export type DataType = Fixed<Storable> | 'bool' | Struct | ArrayOf;
export type Fields = { readonly [name: string]: DataType };

export interface StructOptions {
  readonly packed?: boolean;
  readonly align?: number;
  /** What the text form calls it. */
  readonly name?: string;
}

export interface Struct<F extends Fields = Fields, Kind = 'struct' | 'union'>
  extends StructOptions {
  readonly kind: Kind;
  readonly fields: F;
}

export interface ArrayOf<Element = DataType> {
  readonly kind: 'array';
  readonly element: Element;
  readonly length: number;
}

export type FieldOf<S extends Struct> = keyof S['fields'] & string;
export type ValueFieldOf<S extends Struct> = {
  [Name in FieldOf<S>]: [Extract<S['fields'][Name], string>] extends [never] ? never : Name;
}[FieldOf<S>];
export type HeldIn<S extends Struct, Name extends FieldOf<S>> = Extract<
  S['fields'][Name],
  TypeName
>;

export interface DataLayout<Name extends PropertyKey = string> {
  readonly size: number;
  readonly align: number;
  readonly offsets: Readonly<Record<Name, number>>;
}

interface Resolved {
  readonly type: FieldType;
  layout?: DataLayout;
}

/** How deep each type from this file nests. Other objects are not types. */
const depths = new WeakMap<object, number>();
const resolved = new WeakMap<object, WeakMap<object, Resolved>>();

function register<T extends object>(type: T, members: readonly DataType[]): T {
  const depth = members.reduce((most, member) => Math.max(most, depthOf(member)), 0) + 1;
  if (depth > LIMITS.typeNesting) {
    fail(
      'too-large',
      `this type has over ${LIMITS.typeNesting} levels; hold a ptr to the inner ones`,
    );
  }
  depths.set(type, depth);
  return Object.freeze(type);
}

function depthOf(type: DataType): number {
  const fix = "name one, such as 'i32', or make one with struct, union or array";
  if (typeof type === 'string') return 0;
  return depths.get(type) ?? fail('bad-type', `${describe(type)} is not a type; ${fix}`);
}

function record<F extends Fields, Kind>(
  kind: Kind,
  fields: F,
  options: StructOptions,
): Struct<F, Kind> {
  const copy = Object.freeze({ ...checkRecord(fields, 'an object of field types') });
  // JavaScript lists such keys first, whatever order they were written in.
  const numeric = Object.keys(copy).find((name) => /^\d+$/.test(name));
  if (numeric)
    fail('bad-type', `the field ${numeric} would lose its place; start it with a letter`);
  const { packed, align, name } = checkRecord(options, 'an object of options');
  return register({ kind, fields: copy, packed, align, name }, Object.values(copy));
}

/** A C struct, with its fields in the order in which they are written. */
export function struct<const F extends Fields>(
  fields: F,
  options: StructOptions = {},
): Struct<F, 'struct'> {
  return record('struct', fields, options);
}

export function union<const F extends Fields>(
  fields: F,
  options: StructOptions = {},
): Struct<F, 'union'> {
  return record('union', fields, options);
}

/** A C array, as a field or a stack slot. */
export function array<const T extends DataType>(element: T, length: number): ArrayOf<T> {
  checkSize(typeof length === 'number' ? length : Number.NaN);
  return register({ kind: 'array', element, length }, [element]);
}

/** For a type that came from the IR, whose fields have no names: they stay an array. */
export function dataTypeOf(type: FieldType): DataType {
  if (typeof type === 'number') return nameOf(type) as DataType;
  if (type.kind === 'array') return array(dataTypeOf(type.element), type.length);
  const fields = type.fields.map(dataTypeOf);
  return register({ ...type, fields: fields as unknown as Fields }, fields);
}

function resolve(module: Module, given: DataType): Resolved {
  if (depthOf(given) === 0) {
    const type = resolveType(module, given);
    checkFieldType(type);
    return { type };
  }
  const type = given as Struct | ArrayOf;
  const byTarget = resolved.get(type) ?? new WeakMap<object, Resolved>();
  const known = byTarget.get(module.target);
  if (known) return known;
  const lower = (member: DataType): FieldType => resolve(module, member).type;
  const lowered =
    type.kind === 'array'
      ? { ...type, element: lower(type.element) }
      : { ...type, fields: Object.values(type.fields).map(lower) };
  checkFieldType(lowered);
  const result = { type: lowered };
  resolved.set(type, byTarget.set(module.target, result));
  return result;
}

export function resolveDataType(module: Module, type: DataType): FieldType {
  return resolve(module, type).type;
}

/** A type's size and alignment, and its fields' offsets, as the target's C compiler has them. */
export function layoutOf<const T extends DataType>(
  module: Module,
  type: T,
): DataLayout<T extends Struct ? keyof T['fields'] : never>;
export function layoutOf(module: Module, type: DataType): DataLayout<never> {
  const entry = resolve(module, type);
  if (!entry.layout) {
    const { size, align, offsets } = cLayoutOf(cType(module, entry.type), module.target);
    const names = offsets.length > 0 ? Object.keys((type as Struct).fields) : [];
    const byName = Object.fromEntries(names.map((name, index) => [name, offsets[index]]));
    entry.layout = Object.freeze({ size, align, offsets: Object.freeze(byName) });
  }
  return entry.layout;
}

export function checkStruct(type: Struct): Struct {
  if (depthOf(type) > 0 && type.fields) return type;
  return fail('bad-type', `${describe(type)} has no fields; make the type with struct or union`);
}

export function checkField(type: Struct, name: string): DataType {
  const { fields } = checkStruct(type);
  if (typeof name === 'string' && Object.hasOwn(fields, name)) return fields[name];
  const closest = typeof name === 'string' && closestName(name, Object.keys(fields));
  const fix = closest ? `did you mean '${closest}'?` : `use ${Object.keys(fields).join(', ')}`;
  return fail(
    'unknown-field',
    `${type.name ?? `the ${type.kind}`} has no ${describe(name)}; ${fix}`,
  );
}

/** The type of a field that holds a value, and how to access it. */
export function fieldAccess(type: Struct, name: string): [TypeName, AccessOptions] {
  const held = checkField(type, name);
  if (typeof held === 'string') return [held, type.packed ? { align: 1 } : {}];
  return fail('type-mismatch', `the field ${name} is no value; take its address with field`);
}
