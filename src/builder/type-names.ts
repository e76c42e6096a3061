import { closestName } from '../../isa/suggest.js';
import type { Module } from '../ir/module.js';
import type { TypeRule } from '../ir/operation-row.js';
import { ALL_TYPES, type Type, typeName, typeNamed } from '../ir/types.js';
import { fail } from '../support/diagnostics.js';
import { lazy } from '../support/lazy.js';
import { describe } from './describe.js';

/** Types by the names that the text form gives them, and the verifier's rules for TypeScript. */

type Of8<Lane extends string> = `${Lane}x${8 | 16 | 32 | 64 | 'N'}`;
type Of16<Lane extends string> = `${Lane}x${4 | 8 | 16 | 32 | 'N'}`;
type Of32<Lane extends string> = `${Lane}x${2 | 4 | 8 | 16 | 'N'}`;
type Of64<Lane extends string> = `${Lane}x${2 | 4 | 8 | 'N'}`;

export type Integer = 'i8' | 'i16' | 'i32' | 'i64' | 'i128' | 'isize';
export type Float = 'f32' | 'f64';
export type IntegerVector = Of8<'i8'> | Of16<'i16'> | Of32<'i32'> | Of64<'i64'>;
export type FloatVector = Of32<'f32'> | Of64<'f64'>;
export type Mask = Of8<'m8'> | Of16<'m16'> | Of32<'m32'> | Of64<'m64'>;

export type Integers = Integer | IntegerVector;
export type Floats = Float | FloatVector;
export type Vector = IntegerVector | FloatVector;
export type Storable = Integers | Floats | 'ptr';
export type Atomic = Exclude<Integer, 'i128'> | 'ptr';

/** The type of a value: `'i32'`, `'ptr'`, `'f32x4'`, `'f32xN'`, `'m32x4'` and so on. */
export type TypeName = Storable | 'bool' | Mask;

export type Fixed<T extends TypeName> = Exclude<T, `${string}xN`>;
export type WithLanes<Lane extends string> = Extract<TypeName, `${Lane}x${string}`>;

/** `T`, provided that it may be one of `Allowed`. So a type that is known only later passes. */
export type Among<T, Allowed> = [Extract<T, Allowed>] extends [never] ? Allowed : T;

type At<Table, Key> = Key extends keyof Table ? Table[Key] & string : never;
type Same<Key extends string> = { [K in Key]: K };

/** The vector whose lane type and lane count two tables give, if there is one. */
type Reshaped<T, Lanes, Counts> = T extends `${infer Lane}x${infer Count}`
  ? Extract<`${At<Lanes, Lane>}x${At<Counts, Count>}`, TypeName>
  : never;

type SameLanes = Same<Integer | Float>;
type SameCount = Same<`${2 | 4 | 8 | 16 | 32 | 64 | 'N'}`>;
type Half = { '4': '2'; '8': '4'; '16': '8'; '32': '16'; '64': '32' };
type Twice = { '2': '4'; '4': '8'; '8': '16'; '16': '32'; '32': '64' };
type LanesOfWidth<Kind extends string> = {
  [Bits in 8 | 16 | 32 | 64 as `${'i' | 'f' | 'm'}${Bits}`]: `${Kind}${Bits}`;
};
type Wider = { i8: 'i16'; i16: 'i32'; i32: 'i64'; f32: 'f64' };
type Narrower = { i16: 'i8'; i32: 'i16'; i64: 'i32'; f64: 'f32' };
type SameKind<T, Kind extends string> = Reshaped<T, LanesOfWidth<Kind>, SameCount>;

export type LaneOf<T> = T extends Mask ? 'bool' : T extends `${infer Lane}x${string}` ? Lane : T;
export type MaskFor<T> = T extends Vector | Mask ? SameKind<T, 'm'> : 'bool';
export type IntegersLike<T> = T extends Vector | Mask ? SameKind<T, 'i'> : Integer;
type FloatsLike<T> = T extends Vector ? SameKind<T, 'f'> : Float;

/** The members of each of `TYPE_CLASSES`. */
export interface Classes {
  none: never;
  integer: Integer;
  integers: Integers;
  floats: Floats;
  f32: 'f32';
  f64: 'f64';
  integerOrBool: Integer | 'bool';
  integerOrTruths: Integer | 'bool' | Mask;
  bits: Integers | 'bool' | Mask;
  comparable: Integers | 'bool' | 'ptr';
  scalar: Exclude<TypeName, Vector | Mask>;
  atomic: Atomic;
  storable: Storable;
  any: TypeName;
  mask: Mask;
  vector: Vector;
  vectorOrMask: Vector | Mask;
  integerVector: IntegerVector;
  floatVector: FloatVector;
  byteVector: WithLanes<'i8'>;
  i16Vector: WithLanes<'i16'>;
  wordVector: WithLanes<`${'i' | 'f'}${32 | 64}`>;
}

/** What each sort of conversion may give for a `T`. */
export interface Targets<T> {
  toWider: IntegersLike<T>;
  toNarrower: Integer | 'bool';
  toF32: 'f32';
  toF64: 'f64';
  toFloats: FloatsLike<T>;
  toIntegers: IntegersLike<T>;
  toSameSize: Storable;
}

/** What each of `TYPE_RULES` makes of a `T`. */
interface Results<T> {
  same: T;
  void: never;
  bool: 'bool';
  i8: 'i8';
  ptr: 'ptr';
  isize: 'isize';
  byteTable: 'i8x16';
  mask: MaskFor<T>;
  chooser: MaskFor<T>;
  integers: IntegersLike<T>;
  lane: LaneOf<T>;
  bits: T extends 'm8x64' ? 'i64' : T extends `${string}xN` ? never : 'i32';
  halved: Reshaped<T, SameLanes, Half>;
  doubled: Reshaped<T, SameLanes, Twice>;
  widened: Reshaped<T, Wider, Half & Same<'N'>>;
  narrowed: Reshaped<T, Narrower, Twice & Same<'N'>>;
  quads: Results<Results<T>['widened']>['widened'];
}

export type Result<T, Rule extends TypeRule> = Extract<Results<T>[Rule], TypeName>;

const names = lazy((): readonly TypeName[] => {
  const byType: TypeName[] = [];
  for (const type of ALL_TYPES) byType[type] = typeName(type) as TypeName;
  return byType;
});

export function nameOf(type: Type): TypeName {
  return names()[type];
}

export function resolveType(module: Module, name: unknown): Type {
  const type = name === 'isize' ? module.isize : typeNamed(name as string);
  if (type !== undefined) return type;
  const closest = typeof name === 'string' && closestName(name, ['isize', ...names().flat()]);
  const fix = closest ? `did you mean '${closest}'?` : "name one, such as 'i32' or 'f32x4'";
  return fail('bad-type', `${describe(name)} is not a type of values; ${fix}`);
}
