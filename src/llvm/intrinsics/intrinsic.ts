import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { isInt32 } from '../../ir/constants.js';
import { fail } from '../../support/diagnostics.js';
import { NO_PARTS, type Scope } from '../body/scope.js';
import type { Formal } from '../syntax/attributes.js';
import type { LlvmType, Operand, Parts } from '../values/types.js';

export interface IntrinsicCall {
  readonly scope: Scope;
  readonly b: FunctionBuilder;
  /** Of the result. */
  readonly type: LlvmType;
  readonly params: readonly Formal[];
  readonly args: readonly Operand[];
  /** Whether the call's flags allow floats to be added in any order. */
  readonly reassociates: boolean;
}

export interface Intrinsic {
  /**
   * A letter for each argument: `T` has the result's type, `U` the first argument's, `p` is a
   * pointer, `i` an integer, `v` a vector, `m` a mask and `*` anything. Those after `|` may be
   * missing.
   */
  readonly shape: string;
  readonly translate: (call: IntrinsicCall) => Operand;
}

export type IntrinsicTable = Readonly<Record<string, Intrinsic>>;

export function intrinsic(shape: string, translate: Intrinsic['translate']): Intrinsic {
  return { shape, translate };
}

/** An intrinsic of scalars that gives nothing. */
export function effect(
  shape: string,
  emit: (b: FunctionBuilder, ...args: Value[]) => void,
): Intrinsic {
  return intrinsic(shape, ({ b, args }) => {
    emit(b, ...(args as Parts));
    return NO_PARTS;
  });
}

/** A table with a row for each name. */
export function rowsFor<Name extends string>(
  names: readonly Name[],
  row: (name: Name) => Intrinsic,
): IntrinsicTable {
  return Object.fromEntries(names.map((name) => [name, row(name)]));
}

/** The value of an argument that LLVM requires to be a literal. */
export function immediate({ b, args }: IntrinsicCall, index: number): number {
  const value = args[index];
  if (typeof value === 'number' && isInt32(b.body, value)) return b.body.low(value);
  return fail('type-mismatch', `argument ${index + 1} of this intrinsic varies; make it a literal`);
}
