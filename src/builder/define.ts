import { FUNCTION_ATTRIBUTES } from '../ir/arguments.js';
import { NO_BLOCK } from '../ir/body.js';
import type { FunctionAttributes, FunctionItem } from '../ir/items.js';
import { Module } from '../ir/module.js';
import { type Diagnostic, fail, type SourcePosition, SwageError } from '../support/diagnostics.js';
import { Builder } from './builder.js';
import type { Returning, Values } from './calls.js';
import { checkCallback, checkString, refuse } from './describe.js';
import {
  FUNCTION_OPTIONS,
  type Func,
  type FunctionType,
  type ParameterTypes,
  type ResultType,
  resolveSignature,
  valueTypeName,
  writtenOf,
} from './signatures.js';
import type { Value } from './values.js';
import { Writer } from './writer.js';

/** A function's signature and attributes. */
export interface FunctionOptions<
  P extends ParameterTypes = ParameterTypes,
  R extends ResultType = ResultType,
  V extends boolean = boolean,
> extends FunctionType<P, R, V>,
    FunctionAttributes {
  /** Where the front end's source has it. */
  readonly position?: SourcePosition;
}

/** Makes TypeScript read a returned array as a tuple, before it knows the result. */
type TupleHint = readonly [never];

/** What it returns, the function returns at its end. */
type BodyOf<P, R extends ResultType> = (
  b: Builder<R>,
  ...params: Extract<Values<P>, Value[]>
  // biome-ignore lint/suspicious/noConfusingVoidType: a body may end with a statement
) => Returning<R> | void | TupleHint;

/** In place of the verifier's advice, which speaks of blocks. */
const ADVICE: Readonly<Record<string, string | undefined>> = {
  'not-dominated':
    'a value is used outside the branch or loop that made it; pass it out in a variable',
  'missing-terminator': 'a label that is jumped to has no place; give it one with place',
};

/** The errors that have been given a position or a function's name. */
const located = new WeakSet<SwageError>();

/** The same error, with the place in the front end's source and the stack of its JavaScript. */
function locate(error: unknown, name: string, position: SourcePosition | undefined): unknown {
  if (!(error instanceof SwageError) || located.has(error)) return error;
  const placed = error.diagnostics.map((fault): Diagnostic => {
    const message = ADVICE[fault.code] ?? fault.message;
    const at = fault.position ?? position;
    const isNamed = at || message.startsWith('in @');
    return { ...fault, position: at, message: isNamed ? message : `in @${name}: ${message}` };
  });
  const result = new SwageError(placed);
  result.stack = error.stack?.replace(error.message, () => result.message);
  located.add(result);
  return result;
}

function checkModule(module: Module): Module {
  return module instanceof Module ? module : refuse(module, 'a Module');
}

/** Adds a function with no body: one that is defined elsewhere, or that `define` fills in later. */
export function declare<
  const P extends ParameterTypes = [],
  const R extends ResultType = undefined,
  V extends boolean = false,
>(module: Module, name: string, options: FunctionOptions<P, R, V>): Func<P, R, V> {
  checkModule(module).check(`@${checkString(name)}`, 'options', options, FUNCTION_OPTIONS);
  const { position } = options;
  // What is unknown has had its warning.
  const attributes = Object.entries(options).filter(([key]) => key in FUNCTION_ATTRIBUTES);
  try {
    const signature = resolveSignature(module, options);
    const item = module.addFunction(name, signature, Object.fromEntries(attributes));
    if (position) item.place = module.sources.add(position.file, position.line, position.column);
    return item;
  } catch (error) {
    throw locate(error, name, position);
  }
}

/** Adds a function, and calls `body` to build its code from its parameters. */
export function define<
  const P extends ParameterTypes = [],
  const R extends ResultType = undefined,
  V extends boolean = false,
>(
  module: Module,
  name: string,
  options: FunctionOptions<P, R, V>,
  body: BodyOf<P, R>,
): Func<P, R, V>;
/** Builds the code of a function from `declare`, which may then call itself. */
export function define<P extends ParameterTypes, R extends ResultType, V extends boolean>(
  module: Module,
  declared: Func<P, R, V>,
  body: BodyOf<P, R>,
): Func<P, R, V>;
export function define(module: Module, which: string | Func, ...rest: unknown[]): Func {
  checkModule(module);
  const body = checkCallback(rest.at(-1)) as BodyOf<ParameterTypes, ResultType>;
  if (rest.length > (typeof which === 'string' ? 2 : 1)) {
    const forms = '(module, name, options, body) or (module, declared, body)';
    module.warn('ignored-argument', `define ignores what is not in ${forms}; remove it`);
  }
  const item =
    typeof which === 'string' ? declare(module, which, rest[0] as FunctionOptions) : which;
  if (item?.kind !== 'function') refuse(item, 'a name, or a function from declare');
  const writer = new Writer(module, item as FunctionItem);
  writer.place = item.place;
  writer.body.isUnfinished = true;
  try {
    build(writer, body);
    return item;
  } catch (error) {
    writer.body.isUnfinished = true;
    throw locate(error, item.name, module.sources.position(writer.place));
  } finally {
    writer.isClosed = true;
  }
}

function build(writer: Writer, body: BodyOf<ParameterTypes, ResultType>): void {
  const { params, results } = writtenOf(writer.item.signature);
  const b = new Builder(writer);
  const values = writer.params.map((id, index) => writer.wrap(id, valueTypeName(params[index])));
  const returned: unknown = body(b, ...values);
  if (returned instanceof Promise) {
    fail('bad-argument', 'the body is async; build it at once, and await before define');
  }
  const fallsOff = returned === undefined && results.length > 0;
  if (fallsOff) b.unreachable();
  else if (returned === undefined) writer.ret();
  else b.ret(returned as Value);
  const end = writer.body.last(writer.currentBlock);
  writer.finish();
  if (fallsOff && writer.body.block(end) !== NO_BLOCK) {
    const cause = `@${writer.item.name} can reach its end without a result`;
    fail('missing-return', `${cause}; return one on every path`);
  }
}
