import { type DataType, layoutOf, type Struct } from '../builder/data-types.js';
import { describe } from '../builder/describe.js';
import { type ParameterType, splitExtension } from '../builder/signatures.js';
import { resolveType } from '../builder/type-names.js';
import { counted } from '../ir/fault-list.js';
import type { Module } from '../ir/module.js';
import {
  floatFormatOf,
  isFloat,
  isMask,
  isVector,
  laneCount,
  laneType,
  Type,
  typeName,
} from '../ir/types.js';
import { fail } from '../support/diagnostics.js';
import { checkView } from './loan.js';

/** Gives the address at which the code will find an array's bytes. */
export type Pin = (array: ArrayBufferView) => bigint;

/** Moves a JavaScript value, as `js-types.ts` describes it, to and from its bytes in memory. */
export interface Codec {
  readonly size: number;
  read(view: DataView, offset: number): unknown;
  /** Refuses a value that the type cannot hold. Without `pin`, a `ptr` is any integer. */
  write(view: DataView, offset: number, value: unknown, pin?: Pin): void;
}

function refuse(given: unknown, wanted: string, fix: string): never {
  return fail('bad-argument', `${describe(given)} is not ${wanted}; pass ${fix}`);
}

export function sizeFrom(result: number | bigint): number {
  const size = Number(result);
  if (Number.isSafeInteger(size)) return size;
  return fail('out-of-range', `the isize ${result} does not fit a number; make it an i64`);
}

/** A `bool`, which is 1 when true, or a lane of a mask, which is all ones. */
function truthCodec(type: Type, size: number): Codec {
  const on = isMask(type) ? 0xff : 1;
  return {
    size,
    read: (view, offset) => view.getUint8(offset) !== 0,
    write(view, offset, value) {
      if (typeof value !== 'boolean') refuse(value, `of type ${typeName(type)}`, 'true or false');
      for (let at = 0; at < size; at++) view.setUint8(offset + at, value ? on : 0);
    },
  };
}

function floatCodec(type: Type, size: number): Codec {
  const { read, write } = floatFormatOf(type);
  return {
    size,
    read,
    write(view, offset, value) {
      if (typeof value !== 'number') refuse(value, `of type ${typeName(type)}`, 'a number');
      write(view, offset, value);
    },
  };
}

type Read = (view: DataView, offset: number) => number | bigint;

const readWord = (view: DataView, offset: number): bigint => view.getBigUint64(offset, true);

/** By their bytes. */
const SIGNED: Readonly<Record<number, Read>> = {
  1: (view, at) => view.getInt8(at),
  2: (view, at) => view.getInt16(at, true),
  4: (view, at) => view.getInt32(at, true),
  8: (view, at) => view.getBigInt64(at, true),
  16: (view, at) => readWord(view, at) | (view.getBigInt64(at + 8, true) << 64n),
};

const UNSIGNED: Readonly<Record<number, Read>> = {
  1: (view, at) => view.getUint8(at),
  2: (view, at) => view.getUint16(at, true),
  4: (view, at) => view.getUint32(at, true),
  8: readWord,
  16: (view, at) => readWord(view, at) | (readWord(view, at + 8) << 64n),
};

/** It may be given signed or unsigned. */
function integerCodec(type: Type, size: number, read: Read): Codec {
  const limit = 2 ** (8 * size);
  const least = -limit / 2;
  return {
    size,
    read,
    write(view, offset, value) {
      const integer = value as number | bigint;
      const isExact = typeof value === 'bigint' || Number.isSafeInteger(value);
      if (!(isExact && integer >= least && integer < limit)) {
        const fix = `an integer of ${8 * size} bits${size > 4 ? ', as a bigint' : ''}`;
        refuse(value, `of type ${typeName(type)}`, fix);
      }
      if (size === 4) view.setInt32(offset, Number(integer), true);
      else if (size === 2) view.setInt16(offset, Number(integer), true);
      else if (size === 1) view.setInt8(offset, Number(integer));
      else view.setBigUint64(offset, BigInt(integer), true);
      if (size === 16) view.setBigUint64(offset + 8, BigInt(integer) >> 64n, true);
    },
  };
}

function pointerCodec(size: number): Codec {
  const { read, write } = integerCodec(Type.Ptr, size, (view, at) =>
    BigInt(UNSIGNED[size](view, at)),
  );
  return {
    size,
    read,
    write(view, offset, value, pin) {
      if (pin && ArrayBuffer.isView(value)) write(view, offset, pin(checkView(value)));
      else if (!pin || typeof value === 'bigint') write(view, offset, value);
      else if (value === null) write(view, offset, 0n);
      else refuse(value, 'a ptr', 'a typed array, a bigint or null');
    },
  };
}

function listCodec(element: Codec, length: number): Codec {
  return {
    size: length * element.size,
    read(view, offset) {
      const list: unknown[] = [];
      for (let at = 0; at < length; at++) list.push(element.read(view, offset + at * element.size));
      return list;
    },
    write(view, offset, value, pin) {
      const list = value as ArrayLike<unknown> | null;
      if (typeof list !== 'object' || list?.length !== length) {
        refuse(value, counted(length, 'element'), 'an array of that many');
      }
      for (let at = 0; at < length; at++) {
        element.write(view, offset + at * element.size, list[at], pin);
      }
    },
  };
}

function scalarCodec(module: Module, type: Type, name?: string, extension?: string): Codec {
  const size = module.sizeOf(type);
  if (type === Type.Bool || isMask(type)) return truthCodec(type, size);
  if (isFloat(type)) return floatCodec(type, size);
  if (type === Type.Ptr) return pointerCodec(size);
  const read = (extension === 'zext' ? UNSIGNED : SIGNED)[size];
  return integerCodec(type, size, name === 'isize' ? (view, at) => sizeFrom(read(view, at)) : read);
}

function recordCodec(module: Module, type: Struct): Codec {
  const { size, offsets } = layoutOf<Struct>(module, type);
  const fields = Object.entries(type.fields).map(([name, field]) => ({
    name,
    offset: offsets[name],
    codec: codecOf(module, field),
  }));
  const names = fields.map(({ name }) => name).join(', ');
  const isUnion = type.kind === 'union';
  return {
    size,
    read(view, start) {
      const record = (Array.isArray(type.fields) ? [] : {}) as Record<string, unknown>;
      for (const { name, offset, codec } of fields) record[name] = codec.read(view, start + offset);
      return record;
    },
    write(view, start, value, pin) {
      const record = (typeof value === 'object' && value) as Record<string, unknown> | false;
      const given = isUnion && record ? fields.filter((f) => record[f.name] !== undefined) : fields;
      if (!record || (isUnion && given.length !== Math.min(1, fields.length))) {
        refuse(value, `this ${type.kind}`, `an object with ${isUnion ? 'one of ' : ''}${names}`);
      }
      if (isUnion) for (let at = 0; at < size; at++) view.setUint8(start + at, 0);
      for (const { name, offset, codec } of given) {
        const member = record[name];
        if (member === undefined)
          fail('bad-argument', `the field ${name} is missing; give ${names}`);
        codec.write(view, start + offset, member, pin);
      }
    },
  };
}

export function codecOf(module: Module, given: DataType | ParameterType): Codec {
  if (typeof given !== 'string') {
    if (given.kind !== 'array') return recordCodec(module, given);
    return listCodec(codecOf(module, given.element), given.length);
  }
  const [name, extension] = splitExtension(given);
  const type = resolveType(module, name);
  if (!isVector(type)) return scalarCodec(module, type, name, extension);
  return listCodec(scalarCodec(module, laneType(type)), laneCount(type));
}
