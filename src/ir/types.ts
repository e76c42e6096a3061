import { log2 } from '../support/bits.js';
import { type FloatFormat, LANES, type Lane, Type } from './lanes.js';

/**
 * A native-width vector is some number of granules of 128 bits. `laneCount` and `bitWidth` describe
 * one granule, and a literal holds one granule, all of whose lanes are equal.
 */

export { Type };

/** Tables indexed by type have this many entries. */
export const TYPE_LIMIT = 256;

const LANE_MASK = 31;
const COUNT_SHIFT = 5;
const NATIVE = 7 << COUNT_SHIFT;
export const GRANULE_BITS = 128;

/** Families of types, as bits. */
export const enum Kind {
  Bool = 1,
  Integer = 2,
  Float = 4,
  Pointer = 8,
  IntegerVector = 16,
  FloatVector = 32,
  Mask = 64,
}

/** Of a scalar, and of a vector. */
const KINDS_BY_LANE: Readonly<Record<Lane['kind'], readonly [number, number]>> = {
  void: [0, 0],
  bool: [Kind.Bool, 0],
  integer: [Kind.Integer, Kind.IntegerVector],
  float: [Kind.Float, Kind.FloatVector],
  pointer: [Kind.Pointer, 0],
  mask: [Kind.Mask, Kind.Mask],
};

const LANE_TYPES: readonly Type[] = Object.keys(LANES).map(Number);
const LANE_BITS = new Uint8Array(LANE_MASK + 1);
const KINDS = new Uint8Array(TYPE_LIMIT);
for (const lane of LANE_TYPES) {
  LANE_BITS[lane] = LANES[lane].bits;
  for (let type = lane; type < TYPE_LIMIT; type += 1 << COUNT_SHIFT) {
    KINDS[type] = KINDS_BY_LANE[LANES[lane].kind][Number(type !== lane)];
  }
}

export function kindOf(type: Type): Kind {
  return KINDS[type];
}

/** Of a float, or of the lanes of a vector of them. */
export function floatFormatOf(type: Type): FloatFormat {
  return LANES[laneType(type)].format as FloatFormat;
}

/** Chooses by a type's lanes. A lane type that the table has not heard of is an error. */
export function byLaneType<T>(table: Readonly<Partial<Record<Type, T>>>): (type: Type) => T {
  return (type) => {
    const chosen = table[laneType(type)];
    if (chosen === undefined) throw new Error(`a table has no entry for ${typeName(type)}`);
    return chosen;
  };
}

/** With one lane, the scalar itself. */
export function vectorOf(lane: Type, count: number): Type {
  return lane | (log2(count) << COUNT_SHIFT);
}

/** As wide as the features of the function that holds it allow: `f32xN`. */
export function nativeVectorOf(lane: Type): Type {
  return lane | NATIVE;
}

export function isNative(type: Type): boolean {
  return type >= NATIVE;
}

/** What `type` is where native-width vectors have `bits`, which is at most 512. */
export function atWidth(type: Type, bits: number): Type {
  return isNative(type) ? vectorOf(laneType(type), bits / laneBits(type)) : type;
}

/** The vector of the same size as `vector`, with other lanes. */
export function regrouped(vector: Type, lane: Type): Type {
  if (isNative(vector)) return nativeVectorOf(lane);
  return vectorOf(lane, bitWidth(vector) / laneBits(lane));
}

export function laneType(type: Type): Type {
  return type & LANE_MASK;
}

export function laneCount(type: Type): number {
  return type < NATIVE ? 1 << (type >> COUNT_SHIFT) : GRANULE_BITS / laneBits(type);
}

/** Zero for `ptr`, whose width is the target's: see `Module.integerFor`. */
export function laneBits(type: Type): number {
  return LANE_BITS[type & LANE_MASK];
}

export function bitWidth(type: Type): number {
  return type < NATIVE ? laneBits(type) << (type >> COUNT_SHIFT) : GRANULE_BITS;
}

/** True of masks too. */
export function isVector(type: Type): boolean {
  return type > LANE_MASK;
}

export function isMask(type: Type): boolean {
  return KINDS[type] === Kind.Mask;
}

/** True of vectors of them too. */
export function isInteger(type: Type): boolean {
  return (KINDS[type] & (Kind.Integer | Kind.IntegerVector)) !== 0;
}

/** True of vectors of them too. */
export function isFloat(type: Type): boolean {
  return (KINDS[type] & (Kind.Float | Kind.FloatVector)) !== 0;
}

export function integerOfBits(bits: number): Type {
  return Type.I8 + log2(bits >> 3);
}

export function withLane(type: Type, lane: Type): Type {
  return (type & ~LANE_MASK) | lane;
}

/** The integer scalar or vector with the same lanes. */
export function asInteger(type: Type): Type {
  return withLane(type, integerOfBits(laneBits(type)));
}

/** What comparing two values of `type` gives. */
export function maskFor(type: Type): Type {
  return isVector(type) ? withLane(type, Type.M8 + log2(laneBits(type) >> 3)) : Type.Bool;
}

/** Half as many lanes. */
export function halved(type: Type): Type {
  return type - (1 << COUNT_SHIFT);
}

/** Twice as many lanes. */
export function doubled(type: Type): Type {
  return type + (1 << COUNT_SHIFT);
}

/** The vector of the same size with lanes twice as wide, which are void if there are none. */
export function widened(type: Type): Type {
  return withLane(isNative(type) ? type : halved(type), LANES[laneType(type)].wider ?? Type.Void);
}

/** The vector of the same size with lanes half as wide, likewise. */
export function narrowed(type: Type): Type {
  return withLane(
    isNative(type) ? type : doubled(type),
    LANES[laneType(type)].narrower ?? Type.Void,
  );
}

export function typeName(type: Type): string {
  const lane = LANES[laneType(type)]?.name;
  return isVector(type) ? `${lane}x${isNative(type) ? 'N' : laneCount(type)}` : lane;
}

function listValueTypes(): Type[] {
  const scalars = LANE_TYPES.filter((lane) => lane !== Type.Void && !isMask(lane));
  const vectors = LANE_TYPES.filter((lane) => laneBits(lane) >= 8 && laneBits(lane) <= 64).flatMap(
    (lane) =>
      [64, 128, 256, 512].map((bits) => vectorOf(lane, bits / laneBits(lane))).filter(isVector),
  );
  return [...scalars, ...vectors];
}

/** The types of a fixed size. The legaliser also makes shorter vectors, in passing. */
export const VALUE_TYPES: readonly Type[] = listValueTypes();

export const NATIVE_TYPES: readonly Type[] = VALUE_TYPES.filter(
  (type) => isVector(type) && bitWidth(type) === GRANULE_BITS,
).map((type) => nativeVectorOf(laneType(type)));

/** Every type that a program may use. */
export const ALL_TYPES: readonly Type[] = [...VALUE_TYPES, ...NATIVE_TYPES];

const BY_NAME: ReadonlyMap<string, Type> = new Map(ALL_TYPES.map((type) => [typeName(type), type]));

/** `isize` is not among the names: it is `Module.isize`. */
export function typeNamed(name: string): Type | undefined {
  return BY_NAME.get(name);
}

/** A C struct or union. It exists in signatures and layouts; code handles it by address. */
export interface Aggregate {
  readonly kind: 'struct' | 'union';
  readonly fields: readonly FieldType[];
  readonly packed?: boolean;
  readonly align?: number;
  /** What the text form calls it. */
  readonly name?: string;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: FieldType;
  readonly length: number;
}

export type FieldType = Type | Aggregate | ArrayType;
