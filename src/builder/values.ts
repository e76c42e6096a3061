import { fail } from '../support/diagnostics.js';
import type { Mask, TypeName } from './type-names.js';

declare const HOLDS: unique symbol;

/**
 * What an instruction gives. A plain `Value` is one whose type only the running front end knows:
 * TypeScript lets it stand anywhere, and the builder checks it.
 */
export interface Value<T extends TypeName = TypeName> {
  readonly type: TypeName;
  // A method, since TypeScript compares the parameters of methods in both directions.
  [HOLDS](type: T): void;
}

/** A place for values of one type. The builder turns it into SSA form. */
export interface Variable<T extends TypeName = TypeName> {
  readonly type: TypeName;
  get(): Value<T>;
  set(value: Operand<T>): void;
}

/** A place to jump to. */
export interface Label {
  readonly kind: 'label';
}

/** A label, alone or with how often it is taken beside the others. */
export type Way = Label | { readonly label: Label; readonly weight: number };

/** It takes the type of its place, and fills all lanes of a vector. */
export type Literal<T = TypeName> = number | (T extends 'bool' | Mask ? boolean : bigint);

export type Operand<T extends TypeName = TypeName> = Value<T> | Literal<T>;
export type Address = Operand<'ptr'>;
export type Size = Operand<'isize'>;

/** A value or label of one function: the builder that owns it, and that builder's number for it. */
export class Handle {
  constructor(
    readonly owner: object,
    readonly id: number,
  ) {}

  /** Or `value * 2` would be a NaN, which passes for a literal. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return `[${this.constructor.name}]`;
    const cause = "JavaScript's operators do not work on what the builder returns";
    return fail('bad-operand', `${cause}; use its methods, such as add and icmp`);
  }
}

export class ValueHandle extends Handle {
  constructor(
    owner: object,
    id: number,
    readonly type: TypeName,
  ) {
    super(owner, id);
  }
}

export class LabelHandle extends Handle implements Label {
  readonly kind = 'label';
}

export class VariableHandle implements Variable {
  constructor(
    readonly type: TypeName,
    readonly get: Variable['get'],
    readonly set: Variable['set'],
  ) {}
}
