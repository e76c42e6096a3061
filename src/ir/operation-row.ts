import type { Op } from './op.js';
import {
  asInteger,
  doubled,
  halved,
  isMask,
  Kind,
  kindOf,
  laneBits,
  laneCount,
  laneType,
  maskFor,
  narrowed,
  Type,
  vectorOf,
  widened,
} from './types.js';

/** What a row of the table of operations can say. */

export interface Operation<
  F extends Form = Form,
  Takes extends TypeClassName = TypeClassName,
  Gives extends ResultRule = ResultRule,
> {
  readonly op: Op;
  readonly form: F;
  /** What its type may be: the one that is written after its name, which the rules start from. */
  readonly takes: Takes;
  /** As they are stored, an address first. Absent if their number varies. */
  readonly operands: readonly TypeRule[] | undefined;
  /** The first operand that has the operation's type, or -1. */
  readonly modelAt: number;
  readonly gives: Gives;
  readonly immediate: Immediate;
  readonly lanes: LaneBehaviour;
  readonly traits: number;
  readonly meaning: string;
  /** If it needs a fixed lane count: what to use at native width. */
  readonly ifNative: string | undefined;
}

/**
 * The first three take that many operands of one type; `compare` takes a condition and two, and
 * `convert` one and a result type. The builders get a method for each row of those forms but
 * `compare`. An `internal` operation cannot be written.
 */
export type Form = 'unary' | 'binary' | 'ternary' | 'compare' | 'convert' | 'special' | 'internal';

export const enum Trait {
  Commutative = 1,
  /** Undefined for some operands, so it must not run where it would not have. */
  MayFault = 1 << 1,
  /** What it does depends on memory. */
  Reads = 1 << 2,
  /** Memory may differ after it. An atomic or a fence lets in the writes of other threads. */
  Writes = 1 << 3,
  /** It stays, and stays in order, even if its result is unused. */
  Effect = 1 << 4,
  Terminator = 1 << 5,
  /** Its `aux` is the first of its edges. */
  HasEdges = 1 << 6,
  /** Its `aux` is an index in `Body.calls`. */
  Call = 1 << 7,
  Atomic = 1 << 8,
  /** Its second operand is an amount, taken modulo the lane width. */
  Shift = 1 << 9,
  /** Its second operand is a divisor. */
  Division = 1 << 10,
  UsesStackPointer = 1 << 11,
  /** Every back end selects it, once each of its values fits a register. */
  Structural = 1 << 12,
  /** The text form and the builders give its second operand, a stored value, before its first. */
  ValueFirst = 1 << 13,
}

/** What a node's `aux` word holds. `text/immediates.ts` has the syntax of each. */
export type Immediate =
  | 'none'
  | 'intCondition'
  | 'floatCondition'
  | 'lane'
  /** A lane for each of the result's, in `Body.blobs`. */
  | 'indices'
  /** The operation's type, which no operand or result has. */
  | 'type'
  /** An index in `Module.items`. */
  | 'item'
  /** An index in `Body.slots`. */
  | 'slot'
  | 'alignment'
  /** The entries of a `has_feature`, in `Body.blobs`. */
  | 'features'
  /** These are words of `access.ts`. A `laneAccess` is always aligned as one lane. */
  | 'access'
  | 'laneAccess'
  | 'copyAccess'
  | 'moveAccess'
  | 'loadOrdering'
  | 'storeOrdering'
  | 'fenceOrdering'
  | 'ordering'
  | 'update';

/** How the lanes of the result follow from those of the operands. */
export type LaneBehaviour =
  /** Lane k from lane k of each. */
  | { readonly kind: 'each' }
  /** A scalar, by combining the upper half with the lower half until one lane is left. */
  | { readonly kind: 'reduce'; readonly step: Op }
  | Widening
  /** Those of both operands, at half the width. */
  | { readonly kind: 'narrow' }
  /** Sums of adjacent products. It says whether each operand is signed. */
  | { readonly kind: 'dot'; readonly signs: readonly [boolean, boolean] }
  /** By their positions, so a part of a vector does not tell the whole. */
  | { readonly kind: 'count' }
  /** Bits or lanes are only moved, in registers or through memory; or there are no lanes. */
  | { readonly kind: 'move' };

export interface Widening {
  readonly kind: 'widen';
  /** What it does to one lane. */
  readonly extension: Op;
  readonly isHigh: boolean;
  /** The operations that do the same to each half. */
  readonly low: Op;
  readonly high: Op;
}

export interface TypeClass {
  /** `Kind`s. */
  readonly kinds: number;
  /** If not all types of those kinds belong: which do, in words and as a test. */
  readonly only?: readonly [description: string, test: (type: Type) => boolean];
}

const INTEGERS = Kind.Integer | Kind.IntegerVector;
const FLOATS = Kind.Float | Kind.FloatVector;
const VECTORS = Kind.IntegerVector | Kind.FloatVector;
const STORABLE = INTEGERS | FLOATS | Kind.Pointer;

const withLanes = (lane: Type) => (type: Type) => laneType(type) === lane;

// biome-ignore format: one row to a class
export const TYPE_CLASSES = {
  none: { kinds: 0 },
  integer: { kinds: Kind.Integer },
  integers: { kinds: INTEGERS },
  floats: { kinds: FLOATS },
  f32: { kinds: Kind.Float, only: ['f32', withLanes(Type.F32)] },
  f64: { kinds: Kind.Float, only: ['f64', withLanes(Type.F64)] },
  integerOrBool: { kinds: Kind.Integer | Kind.Bool },
  integerOrTruths: { kinds: Kind.Integer | Kind.Bool | Kind.Mask },
  bits: { kinds: INTEGERS | Kind.Bool | Kind.Mask },
  comparable: { kinds: INTEGERS | Kind.Bool | Kind.Pointer },
  scalar: { kinds: Kind.Bool | Kind.Integer | Kind.Float | Kind.Pointer },
  atomic: { kinds: Kind.Integer | Kind.Pointer,
    only: ['i8 to i64, and ptr', (type) => type !== Type.I128] },
  storable: { kinds: STORABLE },
  any: { kinds: STORABLE | Kind.Bool | Kind.Mask },
  mask: { kinds: Kind.Mask },
  vector: { kinds: VECTORS },
  vectorOrMask: { kinds: VECTORS | Kind.Mask },
  integerVector: { kinds: Kind.IntegerVector },
  floatVector: { kinds: Kind.FloatVector },
  byteVector: { kinds: Kind.IntegerVector, only: ['vectors of i8', withLanes(Type.I8)] },
  i16Vector: { kinds: Kind.IntegerVector, only: ['vectors of i16', withLanes(Type.I16)] },
  wordVector: { kinds: VECTORS, only: ['lanes of 32 or 64 bits', (type) => laneBits(type) >= 32] },
} as const satisfies Record<string, TypeClass>;

export type TypeClassName = keyof typeof TYPE_CLASSES;

export function isInClass(type: Type, name: TypeClassName): boolean {
  const { kinds, only }: TypeClass = TYPE_CLASSES[name];
  return (kinds & kindOf(type)) !== 0 && (!only || only[1](type));
}

/** The first operand of `lookup`. */
export const BYTE_TABLE: Type = vectorOf(Type.I8, 16);

/** These give a vector of another shape, which must exist. */
export const RESHAPING_RULES = {
  halved,
  doubled,
  widened,
  narrowed,
  quads: (type: Type): Type => widened(widened(type)),
} as const;

/** How the type of an operand or a result follows from the operation's type. */
export const TYPE_RULES = {
  ...RESHAPING_RULES,
  same: (type) => type,
  void: () => Type.Void,
  bool: () => Type.Bool,
  i8: () => Type.I8,
  ptr: () => Type.Ptr,
  isize: (_, isize) => isize,
  byteTable: () => BYTE_TABLE,
  lane: (type) => (isMask(type) ? Type.Bool : laneType(type)),
  mask: maskFor,
  /** As `mask`, but a `bool` will do for a whole vector too. */
  chooser: maskFor,
  integers: asInteger,
  bits: (mask) => (laneCount(mask) > 32 ? Type.I64 : Type.I32),
} as const satisfies Record<string, (type: Type, isize: Type) => Type>;

export type TypeRule = keyof typeof TYPE_RULES;

/** A conversion states its result, which must be of one of these sorts: see `type-rules.ts`. */
export type Conversion =
  'toWider' | 'toNarrower' | 'toF32' | 'toF64' | 'toFloats' | 'toIntegers' | 'toSameSize';

export type ResultRule = TypeRule | Conversion;

/** What most rows leave out. A bare number stands for the traits. */
type Extras = number | Partial<Pick<Operation, 'traits' | 'immediate' | 'lanes' | 'ifNative'>>;

const EACH: LaneBehaviour = { kind: 'each' };
const MOVE: LaneBehaviour = { kind: 'move' };

function row<F extends Form, Takes extends TypeClassName, Gives extends ResultRule>(
  op: Op,
  form: F,
  takes: Takes,
  operands: readonly TypeRule[] | undefined,
  gives: Gives,
  meaning: string,
  extras: Extras = 0,
): Operation<F, Takes, Gives> {
  const stated = typeof extras === 'number' ? { traits: extras } : extras;
  const usual = form === 'special' || form === 'internal' ? MOVE : EACH;
  const { traits = 0, immediate = 'none', lanes = usual, ifNative } = stated;
  const modelAt = operands?.indexOf('same') ?? 0;
  return { op, form, takes, operands, modelAt, gives, immediate, lanes, traits, meaning, ifNative };
}

type RowMaker<F extends Form> = <Takes extends TypeClassName, Gives extends ResultRule>(
  op: Op,
  takes: Takes,
  gives: Gives,
  meaning: string,
  extras?: Extras,
) => Operation<F, Takes, Gives>;

function rowsOf<F extends Form>(form: F, count: number): RowMaker<F> {
  const operands = new Array<TypeRule>(count).fill('same');
  return (op, takes, gives, meaning, extras) =>
    row(op, form, takes, operands, gives, meaning, extras);
}

export const unary = rowsOf('unary', 1);
export const binary = rowsOf('binary', 2);
export const ternary = rowsOf('ternary', 3);
export const compare = rowsOf('compare', 2);
export const convert = rowsOf('convert', 1);

/** One whose operands are not all of its type. */
export function special(
  op: Op,
  takes: TypeClassName,
  operands: readonly TypeRule[],
  gives: TypeRule,
  meaning: string,
  extras?: Extras,
): Operation<'special'> {
  return row(op, 'special', takes, operands, gives, meaning, extras);
}

/** One whose operands follow a signature or its edges. Each has a syntax and a check of its own. */
export function variadic(
  op: Op,
  takes: TypeClassName,
  meaning: string,
  extras: Extras,
): Operation<'special'> {
  return row(op, 'special', takes, undefined, 'void', meaning, extras);
}

export function internal(op: Op, meaning: string, traits = 0): Operation<'internal'> {
  return row(op, 'internal', 'none', undefined, 'void', meaning, traits);
}
