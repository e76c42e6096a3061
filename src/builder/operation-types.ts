import type { AccessOptions, CopyOptions, Ordering, Update } from '../ir/access.js';
import type { FloatConditionName, IntConditionName } from '../ir/conditions.js';
import type { Conversion, TypeRule } from '../ir/operation-row.js';
import type { RegularRows } from '../ir/row-methods.js';
import type {
  Among,
  Atomic,
  Classes,
  Fixed,
  Floats,
  IntegersLike,
  IntegerVector,
  Mask,
  MaskFor,
  Result,
  Storable,
  Targets,
  TypeName,
  Vector,
  WithLanes,
} from './type-names.js';
import type { Address, Literal, Operand, Size, Value } from './values.js';

/** The types of the methods that are made from the table. A test holds them to the verifier's. */

/** Those of `T` for which an operation has a result. */
type Giving<T, K extends TypeRule> = T extends TypeName
  ? [Result<T, K>] extends [never]
    ? never
    : T
  : never;

type Unary<Takes extends TypeName, K extends TypeRule> = <T extends Giving<Takes, K>>(
  a: Value<T>,
) => Value<Result<T, K>>;

interface Binary<Takes extends TypeName, K extends TypeRule> {
  <T extends Giving<Takes, K>>(a: Literal<NoInfer<T>>, b: Value<T>): Value<Result<T, K>>;
  <T extends Giving<Takes, K>>(a: Value<T>, b: Operand<NoInfer<T>>): Value<Result<T, K>>;
}

/** These three give plain `T`, which a generic caller can go on with. */
type Keeps<Takes extends TypeName> = <T extends Takes>(a: Value<T>) => Value<T>;

interface Same<Takes extends TypeName> {
  <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>): Value<T>;
  <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>): Value<T>;
}

interface Ternary<Takes extends TypeName> {
  <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>, c: Operand<NoInfer<T>>): Value<T>;
  <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>, c: Operand<NoInfer<T>>): Value<T>;
}

type Convert<Takes extends TypeName, To extends Conversion> = <T extends Takes, U extends TypeName>(
  a: Value<T>,
  to: Among<U, Targets<NoInfer<T>>[To]>,
) => Value<U>;

interface MethodByForm<Takes extends TypeName, Gives> {
  unary: Gives extends 'same' ? Keeps<Takes> : Unary<Takes, Gives & TypeRule>;
  binary: Gives extends 'same' ? Same<Takes> : Binary<Takes, Gives & TypeRule>;
  ternary: Gives extends 'same' ? Ternary<Takes> : never;
  convert: Convert<Takes, Gives & Conversion>;
}

type RegularMethods = {
  readonly [Name in keyof RegularRows]: MethodByForm<
    Classes[RegularRows[Name]['takes']],
    RegularRows[Name]['gives']
  >[RegularRows[Name]['form']];
};

type Comparable = Classes['comparable'];
type Chooser<T> = Operand<'bool'> | Value<MaskFor<T>>;

/** As in the text form, a stored value comes first. */
export interface OperationMethods extends RegularMethods {
  icmp<T extends Comparable>(
    condition: IntConditionName,
    a: Literal<NoInfer<T>>,
    b: Value<T>,
  ): Value<MaskFor<T>>;
  icmp<T extends Comparable>(
    condition: IntConditionName,
    a: Value<T>,
    b: Operand<NoInfer<T>>,
  ): Value<MaskFor<T>>;
  fcmp<T extends Floats>(condition: FloatConditionName, a: number, b: Value<T>): Value<MaskFor<T>>;
  fcmp<T extends Floats>(
    condition: FloatConditionName,
    a: Value<T>,
    b: Operand<NoInfer<T>>,
  ): Value<MaskFor<T>>;
  /** By a `bool`, or lane by lane by a mask. */
  select<T extends TypeName>(
    condition: Chooser<NoInfer<T>>,
    ifTrue: Literal<NoInfer<T>>,
    ifFalse: Value<T>,
  ): Value<T>;
  select<T extends TypeName>(
    condition: Chooser<NoInfer<T>>,
    ifTrue: Value<T>,
    ifFalse: Operand<NoInfer<T>>,
  ): Value<T>;

  /** The scalar in every lane. A mask takes a `bool`. */
  splat<T extends TypeName>(
    type: Among<T, Vector | Mask>,
    scalar: Operand<Result<NoInfer<T>, 'lane'>>,
  ): Value<T>;
  extractLane<T extends Fixed<Vector>>(vector: Value<T>, lane: number): Value<Result<T, 'lane'>>;
  insertLane<T extends Fixed<Vector>>(
    vector: Value<T>,
    scalar: Operand<Result<NoInfer<T>, 'lane'>>,
    lane: number,
  ): Value<T>;
  /** One index for each lane, into the lanes of `a` followed by those of `b`. */
  shuffle<T extends Fixed<Vector>>(
    a: Value<T>,
    b: Operand<NoInfer<T>>,
    indices: readonly number[],
  ): Value<T>;
  /** The bytes of `table` at `indices`, and 0 past its end. */
  lookup<T extends WithLanes<'i8'>>(table: Operand<'i8x16'>, indices: Value<T>): Value<T>;
  /** How many lanes the type has. */
  lanes<T extends TypeName>(type: Among<T, Vector | Mask>): Value<'isize'>;
  /** Lane k holds k. */
  iota<T extends TypeName>(type: Among<T, IntegerVector>): Value<T>;
  /** The mask for `type` in which lane k is on if `index + k < end`, unsigned and not wrapped. */
  whileLt<T extends TypeName>(
    type: Among<T, Vector | Mask>,
    index: Operand<'isize'>,
    end: Operand<'isize'>,
  ): Value<MaskFor<T>>;
  /** The first lane that is on, or else the number of lanes. */
  firstOn(mask: Value<Mask>): Value<'isize'>;

  ptradd(pointer: Address, bytes: Size): Value<'ptr'>;
  load<T extends TypeName>(
    type: Among<T, Storable>,
    address: Address,
    options?: AccessOptions,
  ): Value<T>;
  store(value: Value<Storable>, address: Address, options?: AccessOptions): void;
  /** Lanes that are off read as 0, and touch no memory. */
  loadMasked<T extends TypeName>(
    type: Among<T, Vector>,
    address: Address,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): Value<T>;
  storeMasked<T extends Vector>(
    value: Value<T>,
    address: Address,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): void;
  /** `indices` are signed, as wide as the lanes, and count lanes. */
  gather<T extends TypeName>(
    type: Among<T, Classes['wordVector']>,
    base: Address,
    indices: Operand<IntegersLike<NoInfer<T>>>,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): Value<T>;
  memcpy(to: Address, from: Address, size: Size, options?: CopyOptions): void;
  memmove(to: Address, from: Address, size: Size, options?: AccessOptions): void;
  memset(to: Address, byte: Operand<'i8'>, size: Size, options?: CopyOptions): void;

  atomicLoad<T extends TypeName>(
    ordering: Ordering,
    type: Among<T, Atomic>,
    address: Address,
  ): Value<T>;
  atomicStore(ordering: Ordering, value: Value<Atomic>, address: Address): void;
  /** Gives the old value. */
  atomicRmw<T extends Atomic>(
    update: Update,
    ordering: Ordering,
    address: Address,
    value: Value<T>,
  ): Value<T>;
  /** It has stored if its result equals `expected`. */
  cmpxchg<T extends Atomic>(
    ordering: Ordering,
    address: Address,
    expected: Value<T>,
    value: Operand<NoInfer<T>>,
  ): Value<T>;
  fence(ordering: Ordering): void;
  /** No access moves across it. It takes no instruction, and does not order the CPU's accesses. */
  barrier(): void;
  debugTrap(): void;

  stackAlloc(size: Size, align?: number): Value<'ptr'>;
  stackSave(): Value<'ptr'>;
  stackRestore(mark: Value<'ptr'>): void;
  /** `list` points to a C `va_list`, for which `array('i64', 4)` suffices on every target. */
  vaStart(list: Value<'ptr'>): void;
  vaCopy(to: Value<'ptr'>, from: Value<'ptr'>): void;
  trap(): void;
  unreachable(): void;
}
