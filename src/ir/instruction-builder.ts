import { atomicAccess, INLINE, type Ordering, plainAccess, type Update } from './access.js';
import type { Block, Edge, Value } from './body.js';
import {
  FLOAT_CONDITIONS,
  type FloatConditionName,
  INT_CONDITIONS,
  type IntConditionName,
} from './conditions.js';
import {
  constantFromBits,
  constantFromLanes,
  floatConstant,
  floatToBits,
  integerConstant,
} from './constants.js';
import { RegularCursor } from './cursor.js';
import {
  type FunctionItem,
  type Item,
  type Parameter,
  type Signature,
  valueTypeOf,
} from './items.js';
import { Op } from './op.js';
import { hasTrait, Trait } from './operations.js';
import { type Aggregate, isFloat, laneType, maskFor, Type } from './types.js';

export interface AccessOptions {
  /** In bytes. A load or store defaults to the size of one lane, a copy or fill to 1. */
  readonly align?: number;
  readonly volatile?: boolean;
}

export interface CopyOptions extends AccessOptions {
  /** It never becomes a call, so it can be used within `memcpy` and `memset` themselves. */
  readonly inline?: boolean;
}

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

/** One method for each operation. It infers result types; the verifier checks the operands. */
export class InstructionBuilder extends RegularCursor {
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

  // Comparing and choosing

  icmp(condition: IntConditionName, a: Value, b: Value): Value {
    return this.emit(Op.Icmp, maskFor(this.typeOf(a)), INT_CONDITIONS.indexOf(condition), a, b);
  }

  fcmp(condition: FloatConditionName, a: Value, b: Value): Value {
    return this.emit(
      Op.Fcmp,
      maskFor(this.typeOf(a)),
      FLOAT_CONDITIONS.indexOf(condition) + 1,
      a,
      b,
    );
  }

  /** By a `bool`, or lane by lane by a mask. */
  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    return this.emit(Op.Select, this.typeOf(ifTrue), 0, condition, ifTrue, ifFalse);
  }

  // Vectors

  /** A mask takes a `bool`. */
  splat(type: Type, scalar: Value): Value {
    return this.emit(Op.Splat, type, 0, scalar);
  }

  extractLane(vector: Value, lane: number): Value {
    return this.emit(Op.ExtractLane, laneType(this.typeOf(vector)), lane, vector);
  }

  insertLane(vector: Value, scalar: Value, lane: number): Value {
    return this.emit(Op.InsertLane, this.typeOf(vector), lane, vector, scalar);
  }

  /** One index for each lane, into the lanes of `a` followed by those of `b`. */
  shuffle(a: Value, b: Value, indices: ArrayLike<number>): Value {
    return this.emit(Op.Shuffle, this.typeOf(a), this.body.addBlob(Uint8Array.from(indices)), a, b);
  }

  /** `table` is an i8x16, and `indices` any vector of bytes. */
  lookup(table: Value, indices: Value): Value {
    return this.emit(Op.Lookup, this.typeOf(indices), 0, table, indices);
  }

  // Vectors of any width

  lanes(type: Type): Value {
    return this.emit(Op.Lanes, this.body.module.isize, type);
  }

  iota(type: Type): Value {
    return this.emit(Op.Iota, type, 0);
  }

  /** The mask for `type` in which lane k is on if `index + k < end`, unsigned and not wrapped. */
  whileLt(type: Type, index: Value, end: Value): Value {
    return this.emit(Op.WhileLt, maskFor(type), 0, index, end);
  }

  firstOn(mask: Value): Value {
    return this.emit(Op.FirstOn, this.body.module.isize, 0, mask);
  }

  loadMasked(type: Type, address: Value, mask: Value): Value {
    return this.emit(Op.LoadMasked, type, this.access(type), address, mask);
  }

  storeMasked(value: Value, address: Value, mask: Value): void {
    this.emit(Op.StoreMasked, Type.Void, this.access(this.typeOf(value)), address, value, mask);
  }

  /** `indices` are signed, as wide as the lanes, and count lanes. */
  gather(type: Type, base: Value, indices: Value, mask: Value): Value {
    return this.emit(Op.Gather, type, this.access(type), base, indices, mask);
  }

  // Memory

  addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value {
    // Another module's index would name the wrong item here; the verifier refuses -1.
    const isOwn = this.body.module.items[item.index] === item;
    const address = this.emit(Op.Addr, Type.Ptr, isOwn ? item.index : -1);
    if (options?.unchecked) this.body.markUnchecked(address);
    return address;
  }

  ptradd(pointer: Value, offset: Value): Value {
    return this.emit(Op.Ptradd, Type.Ptr, 0, pointer, offset);
  }

  /** `ptradd` of a constant. */
  offset(pointer: Value, bytes: number): Value {
    return bytes === 0 ? pointer : this.ptradd(pointer, this.int(this.body.module.isize, bytes));
  }

  load(type: Type, address: Value, options?: AccessOptions): Value {
    return this.emit(Op.Load, type, this.access(type, options), address);
  }

  store(value: Value, address: Value, options?: AccessOptions): void {
    this.emit(Op.Store, Type.Void, this.access(this.typeOf(value), options), address, value);
  }

  memcpy(to: Value, from: Value, size: Value, options?: CopyOptions): void {
    this.emit(Op.Memcpy, Type.Void, this.blockAccess(options), to, from, size);
  }

  memmove(to: Value, from: Value, size: Value, options?: AccessOptions): void {
    this.emit(Op.Memmove, Type.Void, this.access(Type.I8, options), to, from, size);
  }

  memset(to: Value, byte: Value, size: Value, options?: CopyOptions): void {
    this.emit(Op.Memset, Type.Void, this.blockAccess(options), to, byte, size);
  }

  atomicLoad(ordering: Ordering, type: Type, address: Value): Value {
    return this.emit(Op.AtomicLoad, type, this.atomic(type, ordering), address);
  }

  atomicStore(ordering: Ordering, value: Value, address: Value): void {
    this.emit(Op.AtomicStore, Type.Void, this.atomic(this.typeOf(value), ordering), address, value);
  }

  atomicRmw(update: Update, ordering: Ordering, address: Value, value: Value): Value {
    const type = this.typeOf(value);
    return this.emit(Op.AtomicRmw, type, this.atomic(type, ordering, update), address, value);
  }

  /** It has stored if its result equals `expected`. */
  cmpxchg(ordering: Ordering, address: Value, expected: Value, value: Value): Value {
    const type = this.typeOf(value);
    return this.emit(Op.Cmpxchg, type, this.atomic(type, ordering), address, expected, value);
  }

  fence(ordering: Ordering): void {
    this.emit(Op.Fence, Type.Void, atomicAccess(1, ordering));
  }

  /** The same bytes each time that it runs in one call of the function. */
  stackSlot(size: number, align: number): Value {
    return this.emit(Op.StackSlot, Type.Ptr, this.body.slots.push({ size, align }) - 1);
  }

  stackAlloc(size: Value, align: number): Value {
    return this.emit(Op.StackAlloc, Type.Ptr, align, size);
  }

  stackSave(): Value {
    return this.emit(Op.StackSave, Type.Ptr, 0);
  }

  stackRestore(mark: Value): void {
    this.emit(Op.StackRestore, Type.Void, 0, mark);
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

  /** `list` points to a C `va_list`, for which 32 bytes aligned to 8 suffice on every target. */
  vaStart(list: Value): void {
    this.emit(Op.VaStart, Type.Void, 0, list);
  }

  vaArg(type: Type, list: Value): Value {
    return this.emit(Op.VaArg, type, 0, list);
  }

  /** Copies the next extra argument, an aggregate, to `to`. */
  vaArgInto(type: Aggregate, list: Value, to: Value): void {
    this.emit(Op.VaArg, Type.Void, this.body.module.takenAggregates.push(type) - 1, list, to);
  }

  vaCopy(to: Value, from: Value): void {
    this.emit(Op.VaCopy, Type.Void, 0, to, from);
  }

  barrier(): void {
    this.emit(Op.Barrier, Type.Void, 0);
  }

  debugTrap(): void {
    this.emit(Op.DebugTrap, Type.Void, 0);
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

  trap(): void {
    this.emit(Op.Trap, Type.Void, 0);
  }

  unreachable(): void {
    this.emit(Op.Unreachable, Type.Void, 0);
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

  private access(type: Type, options?: AccessOptions): number {
    return plainAccess(options?.align ?? this.body.module.usualAlignment(type), options?.volatile);
  }

  private blockAccess(options?: CopyOptions): number {
    return this.access(Type.I8, options) | (options?.inline ? INLINE : 0);
  }

  private atomic(type: Type, ordering: Ordering, update?: Update): number {
    return atomicAccess(this.body.module.sizeOf(type), ordering, update);
  }
}
