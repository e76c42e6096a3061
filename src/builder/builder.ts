import { hasSurplus } from '../../isa/arguments.js';
import { fail } from '../diagnostics.js';
import type { Loop } from '../ir/builder.js';
import { counted } from '../ir/fault-list.js';
import type { Destination } from '../ir/instruction-builder.js';
import type { Module } from '../ir/module.js';
import { Op } from '../ir/op.js';
import { laneType } from '../ir/types.js';
import { CallBuilder, type Operands } from './calls.js';
import type { DataType } from './data-types.js';
import { checkCallback, checkIndex, checkList, checkRecord, checkString } from './describe.js';
import {
  type ParameterType,
  type ParameterTypes,
  type ResultType,
  type TypeOf,
  valueTypeName,
  writtenOf,
} from './signatures.js';
import {
  type Among,
  type Integer,
  type MaskFor,
  nameOf,
  type TypeName,
  type Vector,
} from './type-names.js';
import {
  type Label,
  LabelHandle,
  type Operand,
  type Value,
  type Variable,
  VariableHandle,
} from './values.js';

/** What a function with the result `R` returns. */
export type Returning<R> = [R] extends [ParameterType]
  ? Operand<TypeOf<R>>
  : R extends ParameterTypes
    ? Operands<R>
    : R extends ParameterType
      ? Operand
      : undefined;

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

/** A label, alone or with how often it is taken beside the others. */
export type Way = Label | { readonly label: Label; readonly weight: number };

const POSITION_LIMIT = 2 ** 31;

/**
 * Builds the body of one function, whose result has type `R`. It has a method for each operation of
 * the IR, with the name in camel case.
 */
export class Builder<R extends ResultType = ResultType> extends CallBuilder {
  get module(): Module {
    return this.writer.module;
  }

  /** Where in the front end's source the next instructions come from. */
  at(file: string, line: number, column: number): void {
    checkIndex(line, POSITION_LIMIT, 'line');
    this.writer.at(checkString(file), line, checkIndex(column, POSITION_LIMIT, 'column'));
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
    const type = areLiterals ? 'isize' : w.model(start, end).type;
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
    const resolved = this.typeFor(Op.LoadMasked, type);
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

  ret(...result: undefined extends R ? [result?: Returning<R>] : [result: Returning<R>]): void;
  ret(...given: unknown[]): void {
    const w = this.writer;
    const { results, isListed } = writtenOf(w.item.signature);
    const values = given.filter((result) => result !== undefined);
    const list = isListed
      ? [...checkList(given[0] as unknown[], 'results'), ...values.slice(1)]
      : values;
    if (list.length !== results.length) {
      const cause = `@${w.item.name} has ${counted(results.length, 'result')}, not ${list.length}`;
      fail('wrong-count', `${cause}; return what its signature's result says`);
    }
    w.ret(...results.map((type, index) => w.operand(list[index], valueTypeName(type))));
  }

  trap(): void {
    this.writer.trap();
  }

  unreachable(): void {
    this.writer.unreachable();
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
    w.branch(w.operand(condition, 'bool'), this.destination(ifTrue), this.destination(ifFalse));
  }

  switch(
    value: Value<Integer>,
    cases: readonly (readonly [value: number | bigint, to: Way])[],
    otherwise: Way,
  ): void {
    const w = this.writer;
    const { type } = w.value(value);
    this.typeFor(Op.Switch, type);
    const entries = checkList(cases, 'cases').map((entry) => {
      const [literal, to] = checkList<unknown>(entry, 'a value and a label');
      return { value: w.lane(literal, type), to: this.destination(to as Way) };
    });
    w.switch(w.id(value), entries, this.destination(otherwise));
  }

  private destination(way: Way): Destination {
    if (!('label' in checkRecord(way, 'a label'))) return this.writer.label(way as Label);
    const { label, weight } = way as Exclude<Way, Label>;
    return { block: this.writer.label(label), weight: checkIndex(weight, 2 ** 53, 'weight') };
  }
}

// No method drops an operand. A parameter with a default would not count, so none may have one.
for (let at = Builder.prototype; at !== Object.prototype; at = Object.getPrototypeOf(at)) {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
    if (name === 'constructor' || !value?.length) continue;
    Object.defineProperty(Builder.prototype, name, {
      value: withAtMost(value.length, name, value),
    });
  }
}

function withAtMost(count: number, name: string, method: (...args: unknown[]) => unknown): unknown {
  return function (this: Builder, ...args: unknown[]): unknown {
    if (!hasSurplus(args, count)) return method.apply(this, args);
    const cause = `${name} takes ${counted(count, 'argument')}, not ${args.length}`;
    return fail('wrong-count', `${cause}; remove the rest`);
  };
}
