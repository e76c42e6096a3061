/**
 * A value's type, in eight bits: the lane's kind, and above it the logarithm of the lane count. The
 * members are the scalars and the mask lanes; `vectorOf` and `nativeVectorOf` make the rest. Their
 * numbers are released, so a new one goes last. There is room for 32.
 */
export enum Type {
  Void,
  Bool,
  I8,
  I16,
  I32,
  I64,
  I128,
  F32,
  F64,
  Ptr,
  M8,
  M16,
  M32,
  M64,
}

/** A binary format in the manner of IEEE 754. */
export interface FloatFormat {
  /** The stored bits of the significand. */
  readonly fractionBits: number;
  readonly bias: number;
  readonly sign: bigint;
  readonly infinity: bigint;
  /** The top bit of the fraction, which alone is set in the usual NaN. */
  readonly quiet: bigint;
  /** Little-endian. */
  read(view: DataView, offset: number): number;
  /** Rounds to nearest. */
  write(view: DataView, offset: number, value: number): void;
}

export interface Lane {
  readonly name: string;
  readonly kind: 'void' | 'bool' | 'integer' | 'float' | 'pointer' | 'mask';
  /** Zero for `ptr`, whose width is the target's: see `Module.integerFor`. */
  readonly bits: number;
  /** What the widening and narrowing operations make of it. */
  readonly wider?: Type;
  readonly narrower?: Type;
  readonly format?: FloatFormat;
}

function format(
  exponentBits: number,
  fractionBits: number,
  read: FloatFormat['read'],
  write: FloatFormat['write'],
): FloatFormat {
  const sign = 1n << BigInt(exponentBits + fractionBits);
  const quiet = 1n << BigInt(fractionBits - 1);
  const bias = 2 ** (exponentBits - 1) - 1;
  return { fractionBits, bias, sign, infinity: sign - 2n * quiet, quiet, read, write };
}

const SINGLE = format(
  8,
  23,
  (view, at) => view.getFloat32(at, true),
  (view, at, value) => view.setFloat32(at, value, true),
);
const DOUBLE = format(
  11,
  52,
  (view, at) => view.getFloat64(at, true),
  (view, at, value) => view.setFloat64(at, value, true),
);

/** Each number and mask lane of up to 64 bits has vectors. */
// biome-ignore format: one row to a lane type
export const LANES: Readonly<Record<Type, Lane>> = {
  [Type.Void]: { name: 'void', kind: 'void', bits: 0 },
  [Type.Bool]: { name: 'bool', kind: 'bool', bits: 1 },
  [Type.I8]: { name: 'i8', kind: 'integer', bits: 8, wider: Type.I16 },
  [Type.I16]: { name: 'i16', kind: 'integer', bits: 16, wider: Type.I32, narrower: Type.I8 },
  [Type.I32]: { name: 'i32', kind: 'integer', bits: 32, wider: Type.I64, narrower: Type.I16 },
  [Type.I64]: { name: 'i64', kind: 'integer', bits: 64, wider: Type.I128, narrower: Type.I32 },
  [Type.I128]: { name: 'i128', kind: 'integer', bits: 128, narrower: Type.I64 },
  [Type.F32]: { name: 'f32', kind: 'float', bits: 32, wider: Type.F64, format: SINGLE },
  [Type.F64]: { name: 'f64', kind: 'float', bits: 64, narrower: Type.F32, format: DOUBLE },
  [Type.Ptr]: { name: 'ptr', kind: 'pointer', bits: 0 },
  [Type.M8]: { name: 'm8', kind: 'mask', bits: 8, wider: Type.M16 },
  [Type.M16]: { name: 'm16', kind: 'mask', bits: 16, wider: Type.M32, narrower: Type.M8 },
  [Type.M32]: { name: 'm32', kind: 'mask', bits: 32, wider: Type.M64, narrower: Type.M16 },
  [Type.M64]: { name: 'm64', kind: 'mask', bits: 64, narrower: Type.M32 },
};
