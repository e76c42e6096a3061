import { CALL_OPTIONS } from '../ir/arguments.js';
import type { Value as ValueId } from '../ir/body.js';
import { counted } from '../ir/fault-list.js';
import type { CallOptions } from '../ir/instruction-builder.js';
import type { FunctionItem, Parameter, Signature } from '../ir/items.js';
import { fail } from '../support/diagnostics.js';
import { checkList } from './describe.js';
import {
  FUNCTION_OPTIONS,
  type FunctionType,
  type ParameterType,
  type ParameterTypes,
  resolveParameter,
  resolveSignature,
  type TypeOf,
  valueTypeName,
  writtenOf,
} from './signatures.js';
import type { Operand, Value } from './values.js';
import type { Writer } from './writer.js';

/** What goes into and out of a builder's calls. A struct argument or result is its address. */

export type Values<P> = { -readonly [Index in keyof P]: Value<TypeOf<P[Index]>> };
export type Operands<P> = { readonly [Index in keyof P]: Operand<TypeOf<P[Index]>> };

/** After the `...`: a value, or a pair that states its type, as a literal or a struct needs. */
export type ExtraArgument = Value | readonly [ParameterType, Operand];

export type Arguments<P extends ParameterTypes, V> = NoInfer<
  number extends P['length']
    ? readonly (Operand | ExtraArgument)[]
    : [V] extends [false]
      ? Operands<P>
      : readonly [...Extract<Operands<P>, readonly unknown[]>, ...ExtraArgument[]]
>;

/** Nothing, a value, or for a list of results a list of values. */
export type Returned<R> = [R] extends [ParameterType]
  ? Value<TypeOf<R>>
  : R extends ParameterTypes
    ? Values<R>
    : R extends ParameterType
      ? Value
      : undefined;

/** What a function with the result `R` returns. */
export type Returning<R> = [R] extends [ParameterType]
  ? Operand<TypeOf<R>>
  : R extends ParameterTypes
    ? Operands<R>
    : R extends ParameterType
      ? Operand
      : undefined;

type Passed = [args: ValueId[], extra: Parameter[], options: CallOptions | undefined];

/** The arguments of the writer's `call` and `tailCall`. */
export function direct(
  w: Writer,
  callee: FunctionItem,
  args: unknown,
  options?: CallOptions,
): [FunctionItem, ...Passed] {
  if (w.ownItem(callee).kind !== 'function') {
    fail('bad-operand', `@${callee.name} is data; call a function, or use callIndirect`);
  }
  return [callee, ...pass(w, callee.signature, args, options)];
}

/** Likewise, through a pointer. */
export function indirect(
  w: Writer,
  type: FunctionType,
  pointer: unknown,
  args: unknown,
  options?: CallOptions,
): [Signature, ValueId, ...Passed] {
  w.check('a call through a pointer', type, FUNCTION_OPTIONS);
  const signature = resolveSignature(w.module, type);
  const passed = pass(w, signature, args, options);
  return [signature, w.operand(pointer, 'ptr'), ...passed];
}

function pass(w: Writer, signature: Signature, given: unknown, options?: CallOptions): Passed {
  const args = checkList(given as unknown[], 'arguments');
  const { params } = writtenOf(signature);
  if (signature.variadic ? args.length < params.length : args.length !== params.length) {
    const cause = `the callee takes ${counted(params.length, 'argument')}, not ${args.length}`;
    fail('wrong-count', `${cause}; pass one for each parameter`);
  }
  const extra: Parameter[] = [];
  const values = args.map((arg, index) => {
    if (index < params.length) return w.operand(arg, valueTypeName(params[index]));
    const [type, value] = Array.isArray(arg) ? arg : [w.value(arg).type, arg];
    extra.push(resolveParameter(w.module, type));
    return w.operand(value, valueTypeName(type));
  });
  w.check('a call', options, CALL_OPTIONS);
  return [values, extra, options];
}

export function received<R>(w: Writer, signature: Signature, ids: readonly ValueId[]): R {
  const { results, isListed } = writtenOf(signature);
  const values = ids.map((id, index) => w.wrap(id, valueTypeName(results[index])));
  return (isListed ? values : values[0]) as R;
}

/** The operands of a `ret`. */
export function returned(w: Writer, given: readonly unknown[]): ValueId[] {
  const { results, isListed } = writtenOf(w.item.signature);
  const values = given.filter((result) => result !== undefined);
  const list = isListed
    ? [...checkList(given[0] as unknown[], 'results'), ...values.slice(1)]
    : values;
  if (list.length !== results.length) {
    const cause = `@${w.item.name} has ${counted(results.length, 'result')}, not ${list.length}`;
    fail('wrong-count', `${cause}; return what its signature's result says`);
  }
  return results.map((type, index) => w.operand(list[index], valueTypeName(type)));
}
