import type { Value } from '../../src/ir/body.js';
import type { FunctionBuilder } from '../../src/ir/builder.js';
import { isInClass, type TypeClassName } from '../../src/ir/operation-row.js';
import type { Operation } from '../../src/ir/operations.js';
import { ALL_TYPES, bitWidth, isVector, Kind, kindOf, Type, typeName } from '../../src/ir/types.js';
import { acceptsType } from '../../src/ir/verifier/type-rules.js';

/**
 * How an operand reaches the operation.
 * - `register`: from a volatile load, which a back end has little reason to fold.
 * - `memory`: from a plain load. A vector is aligned only as its lanes are.
 * - `aligned`: from a plain load that states the alignment of the whole vector.
 * - `cut`: truncated from an i64 whose upper bits are junk.
 * - `address`: not loaded; the case gets a pointer to it.
 * - a bigint: as the literal with these bits.
 */
export type Source = 'register' | 'memory' | 'aligned' | 'cut' | 'address' | bigint;

export interface Operand {
  readonly type: Type;
  readonly source: Source;
}

/** The bits of each operand that is not a literal. */
export type Row = readonly bigint[];

/** One function: for each row, it computes some results and stores them. */
export interface Case {
  /** What follows the operation's name in the title: its type, then anything else. */
  readonly title: string;
  readonly operands: readonly Operand[];
  /** A native-width operand has one granule here, and the harness joins those of several rows. */
  readonly rows: () => readonly Row[];
  /** `scratch` points to `scratchBytes` of a pattern, aligned to 64, that are compared too. */
  readonly emit: (b: FunctionBuilder, operands: Value[], scratch: Value) => Value[];
  readonly scratchBytes?: number;
  /** The operation computes floats, so any NaN may stand for another. */
  readonly anyNaN?: boolean;
}

export function operand(type: Type, source: Source = 'register'): Operand {
  return { type, source };
}

export function isNativeCase({ title }: Case) {
  return /\dxN\b/.test(title);
}

export function isLiteral({ source }: Operand) {
  return typeof source === 'bigint';
}

export function titleOf(operands: readonly Operand[], note = '') {
  const describe = ({ type, source }: Operand) =>
    `${typeName(type)} ${typeof source === 'bigint' ? `0x${source.toString(16)}` : source}`;
  return `${operands.map(describe).join(', ')} ${note}`.trim();
}

export function typesOf(name: TypeClassName) {
  return ALL_TYPES.filter((type) => isInClass(type, name));
}

/** The types that back ends select for directly. The others get fewer variants. */
export function isCommon(type: Type) {
  return isVector(type) ? [128, 256].includes(bitWidth(type)) : type !== Type.I128;
}

/** Whether it can lie in a register with junk above it. */
export function isNarrow(type: Type) {
  return kindOf(type) === Kind.Integer && bitWidth(type) < 64;
}

/** An integer operand as an isize, so that cases need not know the target. */
export function toIsize(b: FunctionBuilder, value: Value) {
  const { isize } = b.module;
  return b.typeOf(value) === isize ? value : b.trunc(value, isize);
}

export function typesFor({ op }: Operation) {
  return ALL_TYPES.filter((type) => acceptsType(op, type));
}
