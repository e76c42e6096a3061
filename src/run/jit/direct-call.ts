import type { TypeObject } from 'koffi';
import { hasBytes } from '../../../isa/arguments.js';
import { writtenOf } from '../../builder/signatures.js';
import type { FunctionItem, Signature } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import type { BaseProgram, Caller } from '../base-program.js';
import { aftermath } from '../callbacks.js';
import { sizeFrom } from '../codecs.js';
import { koffi, type Word } from '../host/ffi.js';
import { Marshaller } from '../marshaller.js';

/** The quick way in: a function of plain scalars needs no thunk, since koffi can call it. */

const enum Kind {
  Void,
  Bool,
  I32,
  I64,
  Size,
  Float,
  Pointer,
}

/** By the builder's name: the kind, and C's name for a parameter and, if another, for a result. */
const SCALARS: ReadonlyMap<unknown, readonly [Kind, string, string?]> = new Map([
  ['bool', [Kind.Bool, 'bool']],
  ['i32', [Kind.I32, 'int32_t']],
  ['i64', [Kind.I64, 'int64_t']],
  ['isize', [Kind.Size, 'intptr_t']],
  ['f32', [Kind.Float, 'float']],
  ['f64', [Kind.Float, 'double']],
  ['ptr', [Kind.Pointer, 'void *', 'uintptr_t']],
]);

/** Well within koffi's limit. */
const MOST_PARAMS = 16;
/** koffi never frees a prototype. Further signatures take the way of the thunks. */
const MOST_TYPES = 1024;
/** A function of its own makes each call quicker, and takes about as long to make as these do. */
const CALLS_BEFORE_BINDING = 64;
const POINTER_BITS = process.arch === 'arm' ? 32 : 64;

interface DirectType {
  readonly prototype: TypeObject;
  readonly params: readonly Kind[];
  readonly result: Kind;
}

const types = new Map<string, DirectType>();

export function directTypeOf(signature: Signature): DirectType | undefined {
  const { params, results, isListed } = writtenOf(signature);
  const isOrdinary = !signature.variadic && !signature.convention && !isListed;
  if (!isOrdinary || params.length > MOST_PARAMS) return undefined;
  if (signature.params.some(({ passing }) => passing)) return undefined;
  const isScalar = (type: unknown): boolean => SCALARS.has(type);
  if (!params.every(isScalar) || !results.every(isScalar)) return undefined;
  const key = `${params} ${results}`;
  if (types.has(key) || types.size >= MOST_TYPES) return types.get(key);
  const rows = params.flatMap((type) => [SCALARS.get(type) ?? []]) as [Kind, string][];
  const [result, name, resultName = name] = SCALARS.get(results[0]) ?? [Kind.Void, 'void'];
  const prototype = koffi().proto(
    resultName,
    rows.map(([, param]) => param),
  );
  const type = { prototype, params: rows.map(([kind]) => kind), result };
  types.set(key, type);
  return type;
}

/** Whether koffi takes `value` as it is. If not, it may still be valid. */
function isPlain(kind: Kind, value: unknown): boolean {
  if (typeof value === 'number') {
    if (kind === Kind.Float) return true;
    if (kind === Kind.I32 || (kind === Kind.Size && POINTER_BITS === 32))
      return (value | 0) === value;
    return (kind === Kind.I64 || kind === Kind.Size) && Number.isSafeInteger(value);
  }
  if (typeof value === 'bigint') {
    if (kind === Kind.I64) return BigInt.asIntN(64, value) === value;
    return kind === Kind.Pointer && BigInt.asUintN(POINTER_BITS, value) === value;
  }
  if (kind === Kind.Pointer) return ArrayBuffer.isView(value) ? hasBytes(value) : value === null;
  return kind === Kind.Bool && typeof value === 'boolean';
}

/** Refuses wrong arguments, and gives the others in the form that koffi takes. */
function normalised(module: Module, item: FunctionItem, args: unknown[]): unknown[] {
  const marshaller = new Marshaller(module, item);
  const view = new DataView(new ArrayBuffer(marshaller.size));
  marshaller.writeArguments(view, args, () => 0n);
  return marshaller.params.map(({ codec, offset }, index) => {
    const arg = args[index];
    if (ArrayBuffer.isView(arg)) return arg;
    const isWide = typeof arg === 'bigint' && codec.size === 8;
    return isWide ? view.getBigInt64(offset, true) : codec.read(view, offset);
  });
}

export function directCall(
  program: BaseProgram,
  module: Module,
  item: FunctionItem,
  { prototype, params, result }: DirectType,
): Caller {
  const address = program.addressOf(item.name);
  let slowCalls = 0;
  let native: Caller = (...args) => {
    if (++slowCalls === CALLS_BEFORE_BINDING) native = koffi().decode(address, prototype);
    return koffi().call(address, prototype, ...args);
  };
  return (...args) => {
    if (program.isDisposed) program.checkLive();
    let arePlain = args.length === params.length;
    for (let at = 0; arePlain && at < params.length; at++) arePlain = isPlain(params[at], args[at]);
    const returned = arePlain ? native(...args) : native(...normalised(module, item, args));
    if (aftermath.isDue) aftermath.settle();
    if (result === Kind.I64 || result === Kind.Pointer) return BigInt(returned as Word);
    return result === Kind.Size ? sizeFrom(returned as Word) : returned;
  };
}
