import { CALL_OPTIONS } from '../ir/arguments.js';
import type { Loop } from '../ir/builder.js';
import type { CallOptions } from '../ir/instruction-builder.js';
import type { Item } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Op } from '../ir/op.js';
import { addRowMethods } from '../ir/row-methods.js';
import { type Aggregate, laneType } from '../ir/types.js';
import { fail } from '../support/diagnostics.js';
import {
  type Arguments,
  direct,
  indirect,
  type Returned,
  type Returning,
  received,
  returned,
} from './calls.js';
import {
  checkField,
  checkStruct,
  type DataType,
  type FieldOf,
  fieldAccess,
  type HeldIn,
  layoutOf,
  resolveDataType,
  type Struct,
  type ValueFieldOf,
} from './data-types.js';
import { checkCallback, checkIndex, checkList, checkString } from './describe.js';
import type { OperationMethods } from './operation-types.js';
import { checkAlign, methodFor, refuseSurplus } from './operations.js';
import type { Func, FunctionType, ParameterTypes, ResultType } from './signatures.js';
import {
  type Among,
  type Fixed,
  type Integer,
  type MaskFor,
  nameOf,
  type Storable,
  type TypeName,
  type Vector,
} from './type-names.js';
import {
  type Address,
  type Label,
  LabelHandle,
  type Literal,
  type Operand,
  type Size,
  type Value,
  type Variable,
  VariableHandle,
  type Way,
} from './values.js';
import type { Writer } from './writer.js';

/** One trip of `forLanes`. */
export interface Lanes<T extends TypeName = TypeName> {
  /** The element in the first lane. */
  readonly index: Value<'isize'>;
  /** The lanes that hold elements. Only the last trip may lack some. */
  readonly mask: Value<MaskFor<T>>;
  /** This trip's elements of the array at `base`, with 0 in the other lanes. */
  load(base: Value<'ptr'>): Value<T>;
  store(value: Operand<T>, base: Value<'ptr'>): void;
}

const POSITION_LIMIT = 2 ** 31;

export interface Builder extends OperationMethods {}

/**
 * Builds the body of one function, whose result has type `R`. It has a method for each operation of
 * the IR, with the name in camel case.
 */
export class Builder<R extends ResultType = ResultType> {
  static {
    refuseSurplus(Builder.prototype);
    addRowMethods(Builder.prototype, methodFor);
  }

  constructor(/** @internal */ readonly writer: Writer) {}

  get module(): Module {
    return this.writer.module;
  }

  /** Where in the front end's source the next instructions come from. */
  at(file: string, line: number, column: number): void {
    checkIndex(line, POSITION_LIMIT, 'line');
    this.writer.at(checkString(file), line, checkIndex(column, POSITION_LIMIT, 'column'));
  }

  /** A literal where nothing else gives it a type, or a vector with a literal for each lane. */
  literal<T extends TypeName>(type: T, value: Literal<T> | readonly Literal<T>[]): Value<T> {
    return this.writer.wrap(this.writer.literal(value, type), type);
  }

  variable<T extends TypeName>(type: T, initial: Operand<NoInfer<T>>): Variable<T> {
    const w = this.writer;
    const id = w.variable(w.operand(initial, type));
    return new VariableHandle(
      type,
      () => w.wrap(w.get(id), type),
      (value) => w.set(id, w.operand(value, type)),
    );
  }

  // Addresses and structs

  /** The address of a function or data item. */
  addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value<'ptr'> {
    this.writer.check('addr', options, CALL_OPTIONS);
    return this.writer.wrap(this.writer.addr(this.writer.ownItem(item), options));
  }

  /** The address of constant UTF-8 text, with a zero after it. */
  string(text: string): Value<'ptr'> {
    return this.addr(this.writer.string(text));
  }

  /** The address of `base[index]`, in an array of `type`. */
  element(type: DataType, base: Address, index: Size): Value<'ptr'> {
    const w = this.writer;
    const { size } = layoutOf(w.module, type);
    const offset = w.mul(w.operand(index, 'isize'), w.int(w.module.isize, size));
    return w.wrap(w.ptradd(w.operand(base, 'ptr'), offset));
  }

  /** The address of a field of the struct or union at `base`. */
  field<S extends Struct>(type: S, base: Address, name: FieldOf<S>): Value<'ptr'> {
    const w = this.writer;
    checkField(type, name);
    return w.wrap(w.offset(w.operand(base, 'ptr'), layoutOf<Struct>(w.module, type).offsets[name]));
  }

  loadField<S extends Struct, Name extends ValueFieldOf<S>>(
    type: S,
    base: Address,
    name: Name,
  ): Value<HeldIn<S, Name>>;
  loadField(type: Struct, base: Address, name: string): Value {
    const [held, access] = fieldAccess(type, name);
    const address = this.field(type, base, name);
    if (held === 'bool') return this.trunc(this.load('i8', address), 'bool');
    return this.load(held, address, access);
  }

  storeField<S extends Struct, Name extends ValueFieldOf<S>>(
    value: Operand<HeldIn<NoInfer<S>, NoInfer<Name>>>,
    type: S,
    base: Address,
    name: Name,
  ): void;
  storeField(value: Operand, type: Struct, base: Address, name: string): void {
    const w = this.writer;
    const [held, access] = fieldAccess(type, name);
    const stored: Value = w.wrap(w.operand(value, held));
    const address = this.field(type, base, name);
    this.store(held === 'bool' ? this.zext(stored, 'i8') : stored, address, access);
  }

  /** Room for a `type`: the same bytes each time that it runs in one call of the function. */
  stackSlot(type: DataType, align?: number): Value<'ptr'> {
    const w = this.writer;
    const layout = layoutOf(w.module, type);
    return w.wrap(w.stackSlot(layout.size, Math.max(layout.align, checkAlign(align ?? 1))));
  }

  // Calls

  call<P extends ParameterTypes, R extends ResultType, V extends boolean>(
    callee: Func<P, R, V>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): Returned<R> {
    const w = this.writer;
    const results = w.call(...direct(w, callee, args, options));
    return received(w, callee.signature, results);
  }

  callIndirect<
    const P extends ParameterTypes = [],
    const R extends ResultType = undefined,
    V extends boolean = false,
  >(
    type: FunctionType<P, R, V>,
    pointer: Operand<'ptr'>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): Returned<R> {
    const w = this.writer;
    const call = indirect(w, type, pointer, args, options);
    return received(w, call[0], w.callIndirect(...call));
  }

  /** Returns what `callee` does, in no more stack. */
  tailCall<P extends ParameterTypes, V extends boolean>(
    callee: Func<P, ResultType, V>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): void {
    this.writer.tailCall(...direct(this.writer, callee, args, options));
  }

  tailCallIndirect<const P extends ParameterTypes = [], V extends boolean = false>(
    type: FunctionType<P, ResultType, V>,
    pointer: Operand<'ptr'>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): void {
    this.writer.tailCallIndirect(...indirect(this.writer, type, pointer, args, options));
  }

  ret(...result: undefined extends R ? [result?: Returning<R>] : [result: Returning<R>]): void;
  ret(...given: unknown[]): void {
    this.writer.ret(...returned(this.writer, given));
  }

  /** Tests the running CPU. The entries are those of `features`: `'avx2+fma'`, `'aarch64:sve'`. */
  hasFeature(...entries: string[]): Value<'bool'> {
    return this.writer.wrap(this.writer.hasFeature(...entries.map(checkString)));
  }

  vaArg<T extends TypeName>(type: Among<T, Fixed<Storable>>, list: Value<'ptr'>): Value<T> {
    const w = this.writer;
    return w.wrap(w.vaArg(w.type(type), w.operand(list, 'ptr')), type);
  }

  /** Copies the next extra argument, a struct or union, to `to`. */
  vaArgInto(type: Struct, list: Value<'ptr'>, to: Value<'ptr'>): void {
    const w = this.writer;
    const aggregate = resolveDataType(w.module, checkStruct(type)) as Aggregate;
    w.vaArgInto(aggregate, w.operand(list, 'ptr'), w.operand(to, 'ptr'));
  }

  // Structured control flow

  if(condition: Operand<'bool'>, then: () => void, otherwise?: () => void): void {
    const w = this.writer;
    checkCallback(then);
    if (otherwise !== undefined) checkCallback(otherwise);
    const otherArm = otherwise && (() => w.build('if', otherwise));
    w.if(w.operand(condition, 'bool'), () => w.build('if', then), otherArm);
  }

  /** `step` runs after each trip, also one that ends with `continue`. */
  while(condition: () => Operand<'bool'>, body: (loop: Loop) => void, step?: () => void): void {
    const w = this.writer;
    checkCallback(condition);
    if (step !== undefined) checkCallback(step);
    checkCallback(body);
    w.while(
      () => w.operand(condition(), 'bool'),
      (loop) => w.build('while', body, loop),
      step && (() => w.build('while', step)),
    );
  }

  /** Counts from `start` up to, but not to, `end`, as signed. Two literals count an `isize`. */
  for(start: number, end: number, body: (index: Value<'isize'>, loop: Loop) => void): void;
  for<T extends Integer>(
    start: number | bigint,
    end: Value<T>,
    body: (index: Value<T>, loop: Loop) => void,
  ): void;
  for<T extends Integer>(
    start: Value<T>,
    end: Operand<NoInfer<T>>,
    body: (index: Value<T>, loop: Loop) => void,
  ): void;
  for(start: Operand, end: Operand, body: (index: Value<never>, loop: Loop) => void): void {
    const w = this.writer;
    const areLiterals = typeof start !== 'object' && typeof end !== 'object';
    const type = areLiterals ? 'isize' : w.model([start, end], [0, 1]).type;
    if (!/^i(\d+|size)$/.test(type)) {
      fail('type-mismatch', `for cannot count ${type}; use an integer, or a while loop`);
    }
    checkCallback(body);
    w.for(w.operand(start, type), w.operand(end, type), (index, loop) =>
      w.build('for', body, w.wrap(index, type), loop),
    );
  }

  /**
   * Goes over arrays of `count` elements, a vector at a time, and touches nothing past them.
   * `count` is unsigned.
   */
  forLanes<T extends TypeName>(
    type: Among<T, Vector>,
    count: Operand<'isize'>,
    body: (lanes: Lanes<T>, loop: Loop) => void,
  ): void {
    const w = this.writer;
    const resolved = w.typeFor(Op.LoadMasked, type);
    const lane = nameOf(laneType(resolved)) as DataType;
    checkCallback(body);
    w.forLanes(resolved, w.operand(count, 'isize'), (first, on, loop) => {
      const index = w.wrap(first, 'isize');
      const at = (base: Value<'ptr'>) => w.id(this.element(lane, base, index));
      const lanes: Lanes<T> = {
        index,
        mask: w.wrap(on),
        load: (base) => w.wrap(w.loadMasked(resolved, at(base), on)),
        store: (value, base) => w.storeMasked(w.operand(value, type), at(base), on),
      };
      w.build('forLanes', body, lanes, loop);
    });
  }

  /** Leaves `loop`, or the innermost one. */
  break(loop?: Loop): void {
    this.writer.break(loop);
  }

  continue(loop?: Loop): void {
    this.writer.continue(loop);
  }

  // Control flow of any shape. Values cross it in variables.

  label(): Label {
    this.writer.checkOpen();
    return new LabelHandle(this.writer, this.writer.addBlock());
  }

  /** Puts `label` here. The code before it falls through to it. */
  place(label: Label): void {
    const w = this.writer;
    const block = w.label(label);
    w.checkOpen();
    if (block === w.currentBlock || w.body.first(block)) {
      fail('duplicate-label', 'this label has its place already; make another one');
    }
    if (!w.isTerminated) w.jump(block);
    w.enter(block);
  }

  jump(label: Label): void {
    this.writer.jump(this.writer.label(label));
  }

  branch(condition: Operand<'bool'>, ifTrue: Way, ifFalse: Way): void {
    const w = this.writer;
    w.branch(w.operand(condition, 'bool'), w.destination(ifTrue), w.destination(ifFalse));
  }

  switch(
    value: Value<Integer>,
    cases: readonly (readonly [value: number | bigint, to: Way])[],
    otherwise: Way,
  ): void {
    const w = this.writer;
    const { type } = w.value(value);
    w.typeFor(Op.Switch, type);
    const entries = checkList(cases, 'cases').map((entry) => {
      const [literal, to] = checkList<unknown>(entry, 'a value and a label');
      return { value: w.lane(literal, type), to: w.destination(to as Way) };
    });
    w.switch(w.id(value), entries, w.destination(otherwise));
  }
}
