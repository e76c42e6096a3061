import { fail } from '../diagnostics.js';
import { CALL_OPTIONS } from '../ir/arguments.js';
import type { Value as ValueId } from '../ir/body.js';
import { counted } from '../ir/fault-list.js';
import type { CallOptions } from '../ir/instruction-builder.js';
import type { FunctionItem, Parameter, Signature } from '../ir/items.js';
import type { Aggregate } from '../ir/types.js';
import { checkStruct, resolveDataType, type Struct } from './data-types.js';
import { checkList, checkString } from './describe.js';
import { MemoryBuilder } from './memory.js';
import {
  FUNCTION_OPTIONS,
  type Func,
  type FunctionType,
  type ParameterType,
  type ParameterTypes,
  type ResultType,
  resolveParameter,
  resolveSignature,
  type TypeOf,
  valueTypeName,
  writtenOf,
} from './signatures.js';
import type { Among, Fixed, Storable, TypeName } from './type-names.js';
import type { Operand, Value } from './values.js';

export type Values<P> = { -readonly [Index in keyof P]: Value<TypeOf<P[Index]>> };
export type Operands<P> = { readonly [Index in keyof P]: Operand<TypeOf<P[Index]>> };

/** After the `...`: a value, or a pair that states its type, as a literal or a struct needs. */
export type ExtraArgument = Value | readonly [ParameterType, Operand];

type Arguments<P extends ParameterTypes, V> = NoInfer<
  number extends P['length']
    ? readonly (Operand | ExtraArgument)[]
    : [V] extends [false]
      ? Operands<P>
      : readonly [...Extract<Operands<P>, readonly unknown[]>, ...ExtraArgument[]]
>;

/** Nothing, a value, or for a list of results a list of values. */
type Returned<R> = [R] extends [ParameterType]
  ? Value<TypeOf<R>>
  : R extends ParameterTypes
    ? Values<R>
    : R extends ParameterType
      ? Value
      : undefined;

/** The builder's calls. A struct argument or result is its address. */
export class CallBuilder extends MemoryBuilder {
  call<P extends ParameterTypes, R extends ResultType, V extends boolean>(
    callee: Func<P, R, V>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): Returned<R> {
    const { signature } = this.callee(callee);
    const results = this.writer.call(callee, ...this.pass(signature, args), this.options(options));
    return this.receive(signature, results);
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
    w.check('a call through a pointer', type, FUNCTION_OPTIONS);
    const signature = resolveSignature(w.module, type);
    const passed = this.pass(signature, args);
    const results = w.callIndirect(
      signature,
      this.address(pointer),
      ...passed,
      this.options(options),
    );
    return this.receive(signature, results);
  }

  /** Returns what `callee` does, in no more stack. */
  tailCall<P extends ParameterTypes, V extends boolean>(
    callee: Func<P, ResultType, V>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): void {
    const { signature } = this.callee(callee);
    this.writer.tailCall(callee, ...this.pass(signature, args), this.options(options));
  }

  tailCallIndirect<const P extends ParameterTypes = [], V extends boolean = false>(
    type: FunctionType<P, ResultType, V>,
    pointer: Operand<'ptr'>,
    args: Arguments<P, V>,
    options?: CallOptions,
  ): void {
    const w = this.writer;
    w.check('a call through a pointer', type, FUNCTION_OPTIONS);
    const signature = resolveSignature(w.module, type);
    const passed = this.pass(signature, args);
    w.tailCallIndirect(signature, this.address(pointer), ...passed, this.options(options));
  }

  /** Tests the running CPU. The entries are those of `features`: `'avx2+fma'`, `'aarch64:sve'`. */
  hasFeature(...entries: string[]): Value<'bool'> {
    return this.writer.wrap(this.writer.hasFeature(...entries.map(checkString)));
  }

  /** `list` points to a C `va_list`, for which `array('i64', 4)` suffices on every target. */
  vaStart(list: Value<'ptr'>): void {
    this.writer.vaStart(this.address(list));
  }

  vaArg<T extends TypeName>(type: Among<T, Fixed<Storable>>, list: Value<'ptr'>): Value<T> {
    const w = this.writer;
    return w.wrap(w.vaArg(w.type(type), this.address(list)), type);
  }

  /** Copies the next extra argument, a struct or union, to `to`. */
  vaArgInto(type: Struct, list: Value<'ptr'>, to: Value<'ptr'>): void {
    const aggregate = resolveDataType(this.writer.module, checkStruct(type)) as Aggregate;
    this.writer.vaArgInto(aggregate, this.address(list), this.address(to));
  }

  vaCopy(to: Value<'ptr'>, from: Value<'ptr'>): void {
    this.writer.vaCopy(this.address(to), this.address(from));
  }

  private callee(item: FunctionItem): FunctionItem {
    if (this.ownItem(item).kind === 'function') return item;
    return fail('bad-operand', `@${item.name} is data; call a function, or use callIndirect`);
  }

  private options(options: CallOptions | undefined): CallOptions | undefined {
    this.writer.check('a call', options, CALL_OPTIONS);
    return options;
  }

  private pass(signature: Signature, given: unknown): [args: ValueId[], extra: Parameter[]] {
    const w = this.writer;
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
    return [values, extra];
  }

  private receive<R>(signature: Signature, ids: readonly ValueId[]): R {
    const { results, isListed } = writtenOf(signature);
    const values = ids.map((id, index) => this.writer.wrap(id, valueTypeName(results[index])));
    return (isListed ? values : values[0]) as R;
  }
}
