import type { AccessOptions, CopyOptions, Ordering, Update } from './access.js';
import { type Block, type Body, type Edge, ENTRY, NO_VALUE, type Value } from './body.js';
import { type FloatConditionName, INT_CONDITIONS, type IntConditionName } from './conditions.js';
import {
  constantFromBits,
  constantFromLanes,
  floatConstant,
  floatToBits,
  integerConstant,
} from './constants.js';
import {
  type FunctionItem,
  type Item,
  type Parameter,
  type Signature,
  valueTypeOf,
} from './items.js';
import { Op } from './op.js';
import { TYPE_RULES, type TypeRule } from './operation-row.js';
import { hasTrait, Trait } from './operations.js';
import { ABSENT, access, addRowMethods, type RegularRows, type RowMethod } from './row-methods.js';
import { NOWHERE, type Place } from './source-map.js';
import { type Aggregate, isFloat, maskFor, Type } from './types.js';

export interface CallOptions {
  /** Vouches that the CPU has the callee's features here. */
  readonly unchecked?: boolean;
  /** Overrides the callee's advice to the inliner. */
  readonly inline?: 'always' | 'never';
}

/** Where a terminator goes: a block, alone or with arguments and a relative frequency. */
export type Destination =
  Block | { readonly block: Block; readonly args?: readonly Value[]; readonly weight?: number };

export interface SwitchCase {
  readonly value: number | bigint;
  readonly to: Destination;
}

const NO_EXTRA: readonly Parameter[] = [];

interface MethodByForm {
  unary: (a: Value) => Value;
  binary: (a: Value, b: Value) => Value;
  ternary: (a: Value, b: Value, c: Value) => Value;
  convert: (a: Value, to: Type) => Value;
}

type RegularMethods = {
  -readonly [Name in keyof RegularRows]: MethodByForm[RegularRows[Name]['form']];
};

/** The types of the methods that are made from the table. */
export interface InstructionBuilder extends RegularMethods {
  fcmp(condition: FloatConditionName, a: Value, b: Value): Value;
  /** A mask takes a `bool`. */
  splat(type: Type, scalar: Value): Value;
  extractLane(vector: Value, lane: number): Value;
  insertLane(vector: Value, scalar: Value, lane: number): Value;
  /** One index for each lane, into the lanes of `a` followed by those of `b`. */
  shuffle(a: Value, b: Value, indices: ArrayLike<number>): Value;
  /** `table` is an i8x16, and `indices` any vector of bytes. */
  lookup(table: Value, indices: Value): Value;

  lanes(type: Type): Value;
  iota(type: Type): Value;
  /** The mask for `type` in which lane k is on if `index + k < end`, unsigned and not wrapped. */
  whileLt(type: Type, index: Value, end: Value): Value;
  firstOn(mask: Value): Value;
  loadMasked(type: Type, address: Value, mask: Value): Value;
  storeMasked(value: Value, address: Value, mask: Value): void;
  /** `indices` are signed, as wide as the lanes, and count lanes. */
  gather(type: Type, base: Value, indices: Value, mask: Value): Value;

  addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value;
  memcpy(to: Value, from: Value, size: Value, options?: CopyOptions): void;
  memmove(to: Value, from: Value, size: Value, options?: AccessOptions): void;
  memset(to: Value, byte: Value, size: Value, options?: CopyOptions): void;
  atomicLoad(ordering: Ordering, type: Type, address: Value): Value;
  atomicStore(ordering: Ordering, value: Value, address: Value): void;
  atomicRmw(update: Update, ordering: Ordering, address: Value, value: Value): Value;
  /** It has stored if its result equals `expected`. */
  cmpxchg(ordering: Ordering, address: Value, expected: Value, value: Value): Value;
  fence(ordering: Ordering): void;
  /** The same bytes each time that it runs in one call of the function. */
  stackSlot(size: number, align: number): Value;
  stackAlloc(size: Value, align: number): Value;
  stackSave(): Value;
  stackRestore(mark: Value): void;

  /** `list` points to a C `va_list`, for which 32 bytes aligned to 8 suffice on every target. */
  vaStart(list: Value): void;
  vaCopy(to: Value, from: Value): void;
  barrier(): void;
  debugTrap(): void;
  trap(): void;
  unreachable(): void;
}

/** A point in a function, and a method for each operation. The verifier checks the operands. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: `addRowMethods` makes those methods
export class InstructionBuilder {
  /** @internal */
  block: Block = ENTRY;
  /** @internal Instructions go before this one, or at the end of the block. */
  before: Value = NO_VALUE;
  /** @internal */
  place: Place = NOWHERE;

  static {
    addRowMethods(InstructionBuilder.prototype, methodFor);
  }

  constructor(/** @internal */ readonly body: Body) {}

  /** @internal Moves to just before `instruction`, and takes on its source position. */
  moveBefore(instruction: Value): void {
    this.block = this.body.block(instruction);
    this.before = instruction;
    this.place = this.body.place(instruction);
  }

  /** @internal */
  moveToEnd(block: Block): void {
    this.block = block;
    this.before = NO_VALUE;
  }

  typeOf(value: Value): Type {
    return this.body.type(value);
  }

  /** @internal */
  emit(op: Op, type: Type, aux: number, a?: Value, b?: Value, c?: Value): Value {
    return this.insert(this.body.create(op, type, aux, a, b, c));
  }

  /** @internal Emits a node with any number of operands and results, and returns the results. */
  emitMany(op: Op, types: readonly Type[], aux: number, operands: readonly Value[]): Value[] {
    const { body } = this;
    const node = body.createWith(op, types.length === 1 ? types[0] : Type.Void, aux, operands);
    if (types.length === 1) return [this.insert(node)];
    const results = types.map((type, index) => body.create(Op.Result, type, index, node));
    this.insert(node);
    return results.map((result) => this.insert(result));
  }

  /** Inserts a new node. A subclass may return another value that stands for it. */
  protected insert(node: Value): Value {
    this.body.setPlace(node, this.place);
    this.body.insert(node, this.block, this.before);
    return node;
  }

  // Literals

  /** An integer, `bool`, `ptr` or mask, wrapped to fit and repeated in every lane. */
  int(type: Type, value: number | bigint): Value {
    return integerConstant(this.body, type, value);
  }

  /** The nearest float, in every lane. */
  float(type: Type, value: number): Value {
    return floatConstant(this.body, type, value);
  }

  /** A vector with a number for each lane. */
  vector(type: Type, lanes: readonly (number | bigint)[]): Value {
    const bits = lanes.map((lane) =>
      isFloat(type) ? floatToBits(type, Number(lane)) : BigInt(lane),
    );
    return constantFromLanes(this.body, type, bits);
  }

  /** Any literal by its bits, the first lane lowest. */
  bits(type: Type, bits: bigint): Value {
    return constantFromBits(this.body, type, bits);
  }

  // Passes make so many of these that the general method's few nanoseconds would count.

  icmp(condition: IntConditionName, a: Value, b: Value): Value {
    return this.emit(Op.Icmp, maskFor(this.typeOf(a)), INT_CONDITIONS.indexOf(condition), a, b);
  }

  /** By a `bool`, or lane by lane by a mask. */
  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    return this.emit(Op.Select, this.typeOf(ifTrue), 0, condition, ifTrue, ifFalse);
  }

  load(type: Type, address: Value, options?: AccessOptions): Value {
    return this.emit(Op.Load, type, access(this.body, type, options), address);
  }

  store(value: Value, address: Value, options?: AccessOptions): void {
    this.emit(Op.Store, Type.Void, access(this.body, this.typeOf(value), options), address, value);
  }

  ptradd(pointer: Value, offset: Value): Value {
    return this.emit(Op.Ptradd, Type.Ptr, 0, pointer, offset);
  }

  /** `ptradd` of a constant. */
  offset(pointer: Value, bytes: number): Value {
    return bytes === 0 ? pointer : this.ptradd(pointer, this.int(this.body.module.isize, bytes));
  }

  // Calls. `extra` describes the last arguments of a variadic call, those after the `...`.

  call(
    callee: FunctionItem,
    args: readonly Value[],
    extra = NO_EXTRA,
    options?: CallOptions,
  ): Value[] {
    return this.emitCall(Op.Call, callee.signature, callee, args, extra, options);
  }

  callIndirect(
    signature: Signature,
    pointer: Value,
    args: readonly Value[],
    extra = NO_EXTRA,
    options?: CallOptions,
  ): Value[] {
    return this.emitCall(Op.CallIndirect, signature, undefined, [pointer, ...args], extra, options);
  }

  tailCall(
    callee: FunctionItem,
    args: readonly Value[],
    extra = NO_EXTRA,
    options?: CallOptions,
  ): void {
    this.emitCall(Op.TailCall, callee.signature, callee, args, extra, options);
  }

  tailCallIndirect(
    signature: Signature,
    pointer: Value,
    args: readonly Value[],
    extra = NO_EXTRA,
    options?: CallOptions,
  ): void {
    this.emitCall(Op.TailCallIndirect, signature, undefined, [pointer, ...args], extra, options);
  }

  /** Tests the running CPU. The entries are those of `features(…)`: `avx2+fma`, `aarch64:sve`. */
  hasFeature(...entries: string[]): Value {
    const blob = this.body.addBlob(new TextEncoder().encode(entries.join()));
    return this.emit(Op.HasFeature, Type.Bool, blob);
  }

  vaArg(type: Type, list: Value): Value {
    return this.emit(Op.VaArg, type, 0, list);
  }

  /** Copies the next extra argument, an aggregate, to `to`. */
  vaArgInto(type: Aggregate, list: Value, to: Value): void {
    this.emit(Op.VaArg, Type.Void, this.body.module.takenAggregates.push(type) - 1, list, to);
  }

  // Terminators

  jump(block: Block, args?: readonly Value[]): void {
    const edge = this.body.addEdges(1);
    this.body.setEdge(edge, block, args);
    this.emit(Op.Jump, Type.Void, edge);
  }

  branch(condition: Value, ifTrue: Destination, ifFalse: Destination): void {
    this.emit(Op.Branch, Type.Void, this.addEdges([ifTrue, ifFalse]), condition);
  }

  switch(value: Value, cases: readonly SwitchCase[], otherwise: Destination): void {
    const edges = this.addEdges([otherwise, ...cases.map(({ to }) => to)]);
    const literals = cases.map((entry) => this.int(this.typeOf(value), entry.value));
    this.emitMany(Op.Switch, [], edges, [value, ...literals]);
  }

  ret(...results: Value[]): void {
    this.emitMany(Op.Ret, [], 0, results);
  }

  /** @internal Makes a terminator's edges, and returns its `aux`. */
  addEdges(destinations: readonly Destination[]): number {
    const { body } = this;
    const first = body.addEdges(destinations.length);
    let edge = first;
    for (const to of destinations) {
      if (typeof to === 'number') body.setEdge(edge++ as Edge, to);
      else body.setEdge(edge++ as Edge, to.block, to.args, to.weight);
    }
    return first;
  }

  private emitCall(
    op: Op,
    signature: Signature,
    callee: FunctionItem | undefined,
    operands: readonly Value[],
    extra: readonly Parameter[],
    options: CallOptions | undefined,
  ): Value[] {
    const { body } = this;
    const site = body.calls.push({ signature, callee, extra, inline: options?.inline }) - 1;
    if (options?.unchecked) body.markUnchecked(body.valueCount as Value);
    const types = hasTrait(op, Trait.Terminator) ? [] : signature.results.map(valueTypeOf);
    return this.emitMany(op, types, site, operands);
  }
}

function methodFor(method: RowMethod): (...args: never[]) => Value | undefined {
  const { row, operandsAt, typeAt, immediateAt, encode } = method;
  const { op, form, gives } = row;
  const resultOf: (type: Type, isize: Type) => Type = TYPE_RULES[gives as TypeRule];
  // Most rows have one of the first two shapes, whose methods need no list of arguments.
  if (form === 'convert' && row.immediate === 'none') {
    return function (this: InstructionBuilder, a: Value, to: Type) {
      return this.emit(op, to, 0, a);
    };
  }
  if (gives === 'same' && form !== 'special' && row.immediate === 'none') {
    return function (this: InstructionBuilder, a: Value, b?: Value, c?: Value) {
      return this.emit(op, this.body.type(a), 0, a, b, c);
    };
  }
  const modelAt = method.modelsAt[0] ?? ABSENT;
  const [aAt, bAt, cAt] = operandsAt;
  const { length } = operandsAt;
  return function (this: InstructionBuilder, ...args: Value[]) {
    const { body } = this;
    const stated: Type = typeAt === ABSENT ? Type.Void : (args[typeAt] as number);
    const type = modelAt === ABSENT ? stated : body.type(args[modelAt]);
    const result = form === 'convert' ? stated : resultOf(type, body.module.isize);
    const aux = encode(body, type, args[immediateAt], args[immediateAt + 1]);
    const a = length > 0 ? args[aAt] : NO_VALUE;
    const b = length > 1 ? args[bAt] : NO_VALUE;
    const c = length > 2 ? args[cAt] : NO_VALUE;
    const node = this.insert(
      length > 3
        ? body.createWith(op, result, aux, pick(args, operandsAt))
        : body.create(op, result, aux, a, b, c),
    );
    return gives === 'void' ? undefined : node;
  };
}

function pick(values: readonly Value[], positions: readonly number[]): Value[] {
  return positions.map((at) => values[at]);
}

/** A `bitcast`, unless `value` has that type already. */
export function reinterpret(b: InstructionBuilder, value: Value, type: Type): Value {
  return b.typeOf(value) === type ? value : b.bitcast(value, type);
}
