import { type Block, type Body, ENTRY, NO_VALUE, type Value } from './body.js';
import { Op } from './op.js';
import type { Form } from './operation-row.js';
import { OPERATIONS, type Operation, type OperationName, resultType } from './operations.js';
import { NOWHERE, type Place } from './source-map.js';
import { Type } from './types.js';

/** A point in a function at which instructions are inserted. */
export class Cursor {
  /** @internal */
  block: Block = ENTRY;
  /** @internal Instructions go before this one, or at the end of the block. */
  before: Value = NO_VALUE;
  /** @internal */
  place: Place = NOWHERE;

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
}

interface MethodByForm {
  unary: (a: Value) => Value;
  binary: (a: Value, b: Value) => Value;
  ternary: (a: Value, b: Value, c: Value) => Value;
  convert: (a: Value, to: Type) => Value;
}

type CamelCase<Name extends string> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

type FormOf<Name extends OperationName> = (typeof OPERATIONS)[Name]['form'];

/** A method for each regular row of the table: `add(a, b)`, `saddSat(a, b)`, `zext(a, type)`. */
export type RegularOperations = {
  [Name in OperationName as FormOf<Name> extends keyof MethodByForm
    ? CamelCase<Name>
    : never]: MethodByForm[FormOf<Name> & keyof MethodByForm];
};

type MethodMaker = (operation: Operation) => (this: Cursor, ...operands: never[]) => Value;

const sameTypeMethod: MethodMaker = (operation) =>
  function (this: Cursor, a: Value, b?: Value, c?: Value): Value {
    return this.emit(operation.op, resultType(operation, this.body.type(a), Type.Void), 0, a, b, c);
  };

const convertMethod: MethodMaker = ({ op }) =>
  function (this: Cursor, a: Value, to: Type): Value {
    return this.emit(op, to, 0, a);
  };

const METHOD_MAKERS: Partial<Record<Form, MethodMaker>> = {
  unary: sameTypeMethod,
  binary: sameTypeMethod,
  ternary: sameTypeMethod,
  convert: convertMethod,
};

/** `sadd_sat` is `saddSat`. */
export function methodName(operation: string): string {
  return operation.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

class WithMethods extends Cursor {}
for (const [name, operation] of Object.entries(OPERATIONS)) {
  const value = METHOD_MAKERS[operation.form]?.(operation);
  if (value) Object.defineProperty(WithMethods.prototype, methodName(name), { value });
}

export const RegularCursor = WithMethods as new (body: Body) => Cursor & RegularOperations;
