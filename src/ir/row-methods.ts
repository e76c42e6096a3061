import { NUMBER, NUMBERS, type Rules } from '../../isa/arguments.js';
import {
  atomicAccess,
  type CopyOptions,
  INLINE,
  ORDERINGS,
  type Ordering,
  plainAccess,
  UPDATES,
  type Update,
} from './access.js';
import { ACCESS_OPTIONS, CALL_OPTIONS, COPY_OPTIONS, ITEM } from './arguments.js';
import type { Body, Value } from './body.js';
import {
  FLOAT_CONDITIONS,
  type FloatConditionName,
  INT_CONDITIONS,
  type IntConditionName,
} from './conditions.js';
import type { Item } from './items.js';
import type { Immediate, TypeRule } from './operation-row.js';
import { hasTrait, OPERATIONS, type Operation, Trait, writtenAt } from './operations.js';
import type { Type } from './types.js';

/**
 * Where the builders' methods are made from the table of operations. A method takes what the text
 * form writes, in the same order: leading words, the type if no operand has it, the operands, and
 * then what trails them.
 */

/** How one kind of immediate is given. It takes at most two arguments. */
interface ImmediateArguments {
  /** The words that each may be. */
  readonly leading?: Readonly<Record<string, readonly string[]>>;
  readonly trailing?: Rules;
  /** Gives the node's `aux`. `type` is the operation's, or void. */
  encode(body: Body, type: Type, first: unknown, second: unknown): number;
}

export function access({ module }: Body, type: Type, options?: CopyOptions): number {
  return plainAccess(options?.align ?? module.usualAlignment(type), options?.volatile);
}

const ACCESS: ImmediateArguments = { trailing: { options: ACCESS_OPTIONS }, encode: access };

const ORDERING: ImmediateArguments = {
  leading: { ordering: ORDERINGS },
  encode: ({ module }, type, ordering: Ordering) =>
    atomicAccess(module.usualAlignment(type), ordering),
};

const IMMEDIATES: Readonly<Record<Immediate, ImmediateArguments | undefined>> = {
  none: { encode: () => 0 },
  type: { encode: (_, type) => type },
  intCondition: {
    leading: { condition: INT_CONDITIONS },
    encode: (_body, _type, name: IntConditionName) => INT_CONDITIONS.indexOf(name),
  },
  floatCondition: {
    leading: { condition: FLOAT_CONDITIONS },
    encode: (_body, _type, name: FloatConditionName) => FLOAT_CONDITIONS.indexOf(name) + 1,
  },
  lane: { trailing: { lane: NUMBER }, encode: (_body, _type, lane: number) => lane },
  indices: {
    trailing: { indices: NUMBERS },
    encode: (body, _, indices: ArrayLike<number>) => body.addBlob(Uint8Array.from(indices)),
  },
  item: {
    trailing: { item: ITEM, options: CALL_OPTIONS },
    encode(body, _, item: Item, options?: { readonly unchecked?: boolean }) {
      if (options?.unchecked) body.markUnchecked(body.valueCount as Value);
      // Another module's index would name the wrong item here; the verifier refuses -1.
      return body.module.items[item.index] === item ? item.index : -1;
    },
  },
  slot: {
    trailing: { size: NUMBER, align: NUMBER },
    encode: ({ slots }, _, size: number, align: number) => slots.push({ size, align }) - 1,
  },
  alignment: { trailing: { align: NUMBER }, encode: (_body, _type, align: number) => align },
  // It takes any number of arguments.
  features: undefined,
  access: ACCESS,
  laneAccess: { encode: (body, type) => access(body, type) },
  moveAccess: ACCESS,
  copyAccess: {
    trailing: { options: COPY_OPTIONS },
    encode: (body, type, options?: CopyOptions) =>
      access(body, type, options) | (options?.inline ? INLINE : 0),
  },
  loadOrdering: ORDERING,
  storeOrdering: ORDERING,
  fenceOrdering: ORDERING,
  ordering: ORDERING,
  update: {
    leading: { update: UPDATES, ordering: ORDERINGS },
    encode: ({ module }, type, update: Update, ordering: Ordering) =>
      atomicAccess(module.usualAlignment(type), ordering, update),
  },
};

/** Stands for the position of an argument that a method does not take. */
export const ABSENT = -1;

/** The method of one row, and the positions of its arguments. */
export interface RowMethod extends ImmediateArguments {
  readonly name: string;
  readonly row: Operation;
  readonly operands: readonly TypeRule[];
  /** Of each of `operands`. */
  readonly operandsAt: readonly number[];
  /** Of the operands that have the operation's type. */
  readonly modelsAt: readonly number[];
  /** Of the operation's type, or of the type that a conversion gives. */
  readonly typeAt: number;
  /** Of the leading arguments, or else of the trailing ones. */
  readonly immediateAt: number;
  readonly count: number;
}

type CamelCase<Name extends string> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

type Table = typeof OPERATIONS;

/** The rows of some forms, by the names of their methods: `sadd_sat` is `saddSat`. */
export type RowsOf<Form> = {
  [Name in keyof Table as Table[Name]['form'] extends Form ? CamelCase<Name> : never]: Table[Name];
};

/** The rows whose methods' types follow from them too. Each builder declares those of the rest. */
export type RegularRows = RowsOf<'unary' | 'binary' | 'ternary' | 'convert'>;

function methodsOf([written, row]: [string, Operation]): RowMethod[] {
  const { op, operands } = row;
  const immediate = IMMEDIATES[row.immediate];
  if (!operands || !immediate || hasTrait(op, Trait.HasEdges)) return [];
  const { leading = {}, trailing = {}, encode } = immediate;
  const words = Object.keys(leading).length;
  const isTyped = row.takes !== 'none' && !operands.includes('same');
  const start = words + Number(isTyped);
  const end = start + operands.length;
  const operandsAt = operands.map((_, index) => start + writtenAt(op, index));
  const modelsAt = operandsAt.filter((_, index) => operands[index] === 'same');
  const converts = row.form === 'convert';
  const typeAt = converts ? end : isTyped ? words : ABSENT;
  const count = end + Number(converts) + Object.keys(trailing).length;
  const immediateAt = words > 0 ? 0 : end + Number(converts);
  const name = written.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  const positions = { operandsAt, modelsAt, typeAt, immediateAt, count };
  return [{ name, row, operands, leading, trailing, encode, ...positions }];
}

/** All but the calls, the operations with edges and the others whose arguments vary in number. */
export const ROW_METHODS: readonly RowMethod[] = Object.entries(OPERATIONS).flatMap(methodsOf);

/**
 * Gives a builder's class each of those methods that it does not define itself. A call of this does
 * not compile while the class's type lacks an operation.
 */
export function addRowMethods(
  prototype: Record<keyof (RegularRows & RowsOf<'compare' | 'special'>), unknown>,
  make: (method: RowMethod) => (...args: never[]) => unknown,
): void {
  for (const method of ROW_METHODS) {
    if (Object.hasOwn(prototype, method.name)) continue;
    const value = make(method);
    Object.defineProperty(prototype, method.name, { value, writable: true, configurable: true });
  }
}
