import { bytesFromBits } from '../../support/bits.js';
import { layoutIn } from '../c-types.js';
import type { Parameter } from '../items.js';
import type { Module } from '../module.js';
import { bitWidth, TYPE_LIMIT, Type, typeName } from '../types.js';
import { signed, UndefinedBehaviour } from './integers.js';
import type { Memory } from './memory.js';

/**
 * The extra arguments of a call lie in a row, each after a byte that gives its type and four that
 * give its size, and `void` ends them. A `va_list` is a pointer to the next one, which fits in the
 * C type of every target.
 */

/** No value has this type. */
const AGGREGATE = TYPE_LIMIT - 1;
const HEADER_BYTES = 5;

function entry(tag: number, bytes: Uint8Array): number[] {
  return [tag, ...bytesFromBits(BigInt(bytes.length), HEADER_BYTES - 1), ...bytes];
}

function encodeExtra(module: Module, param: Parameter, given: bigint | Uint8Array): number[] {
  if (typeof given !== 'bigint') return entry(AGGREGATE, given);
  const { extension } = param;
  const type = param.type as Type;
  const passed = extension && type < Type.I32 ? Type.I32 : type;
  const value = extension === 'sext' ? signed(bitWidth(type), given) : given;
  return entry(module.integerFor(passed), bytesFromBits(value, module.sizeOf(passed)));
}

/** An aggregate is given as its bytes. */
export function encodeExtras(
  module: Module,
  extra: readonly Parameter[],
  values: readonly (bigint | Uint8Array)[],
): Uint8Array {
  const bytes = extra.flatMap((param, index) => encodeExtra(module, param, values[index]));
  return Uint8Array.from([...bytes, ...entry(Type.Void, new Uint8Array())]);
}

function describe(tag: number, size: number): string {
  return tag === AGGREGATE ? `aggregate of ${size} bytes` : typeName(tag);
}

/** Gives the next argument, or copies it to `to` if it is an aggregate. */
export function takeExtra(
  module: Module,
  memory: Memory,
  list: bigint,
  type: Parameter['type'],
  to: bigint,
): bigint {
  const next = memory.load(list, memory.pointerBytes);
  const [tag, size] = [memory.load(next, 1), memory.load(next + 1n, HEADER_BYTES - 1)].map(Number);
  const isValue = typeof type === 'number';
  const wantedSize = layoutIn(module, type).size;
  if (tag !== (isValue ? module.integerFor(type) : AGGREGATE) || size !== wantedSize) {
    const found = tag === Type.Void ? 'no further argument' : `an ${describe(tag, size)}`;
    const wanted = describe(isValue ? type : AGGREGATE, wantedSize);
    throw new UndefinedBehaviour(`va_arg ${wanted} finds ${found}; take what was passed`);
  }
  const start = next + BigInt(HEADER_BYTES);
  memory.store(list, memory.pointerBytes, start + BigInt(size));
  if (isValue) return memory.load(start, size);
  memory.copy(to, start, BigInt(size));
  return 0n;
}
