import { type ArrayOf, type DataType, layoutOf, type Struct } from '../builder/data-types.js';
import { describe } from '../builder/describe.js';
import { type ParameterType, splitExtension, writtenOf } from '../builder/signatures.js';
import { resolveType } from '../builder/type-names.js';
import { fail, SwageError } from '../diagnostics.js';
import { counted } from '../ir/fault-list.js';
import type { FunctionItem } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { isVector, laneCount, laneType, Type } from '../ir/types.js';
import { type Codec, codecFor } from './datum.js';
import { checkView } from './loan.js';

/** Gives the address at which the code will find an array's bytes. */
export type Pin = (array: ArrayBufferView) => bigint;

/** Moves a JavaScript value, as `js-types.ts` describes it, to and from its bytes in memory. */
export interface Shape {
  readonly size: number;
  read(view: DataView, offset: number): unknown;
  write(view: DataView, offset: number, value: unknown, pin: Pin): void;
}

export interface ParameterShape extends Shape {
  /** Set for a struct or union, which code handles by address. */
  readonly align?: number;
}

function refuse(given: unknown, wanted: string, fix: string): never {
  return fail('bad-argument', `${describe(given)} is not ${wanted}; pass ${fix}`);
}

export function sizeFrom(result: number | bigint): number {
  const size = Number(result);
  if (Number.isSafeInteger(size)) return size;
  return fail('out-of-range', `the isize ${result} does not fit a number; make it an i64`);
}

function pointerShape(codec: Codec): Shape {
  return {
    ...codec,
    write(view, offset, value, pin) {
      const address = ArrayBuffer.isView(value)
        ? pin(checkView(value))
        : value === null
          ? 0n
          : value;
      if (typeof address !== 'bigint') refuse(value, 'a ptr', 'a typed array, a bigint or null');
      codec.write(view, offset, address);
    },
  };
}

function listShape(element: Shape, length: number): Shape {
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
        refuse(value, `${counted(length, 'element')}`, 'an array of that many');
      }
      for (let at = 0; at < length; at++) {
        element.write(view, offset + at * element.size, list[at], pin);
      }
    },
  };
}

function valueShape(module: Module, spelling: string): Shape {
  const [name, extension] = splitExtension(spelling);
  const type = resolveType(module, name);
  const codec = codecFor(module, laneType(type));
  const shape: Shape = {
    ...codec,
    write: codec.write as (view: DataView, offset: number, value: unknown) => void,
  };
  if (type === Type.Ptr) return pointerShape(codec);
  if (isVector(type)) return listShape(shape, laneCount(type));
  const isUnsigned = extension === 'zext' && type !== Type.Bool;
  if (!isUnsigned && name !== 'isize') return shape;
  const read = (view: DataView, offset: number): number | bigint => {
    const signed = codec.read(view, offset) as number | bigint;
    const value = isUnsigned ? BigInt.asUintN(8 * codec.size, BigInt(signed)) : signed;
    return name === 'isize' || codec.size <= 4 ? sizeFrom(value) : value;
  };
  return { ...shape, read };
}

function recordShape(module: Module, type: Struct): Shape {
  const { size, offsets } = layoutOf<Struct>(module, type);
  const fields = Object.entries(type.fields).map(([name, field]) => ({
    name,
    offset: offsets[name],
    shape: shapeOf(module, field),
  }));
  const names = fields.map(({ name }) => name).join(', ');
  const isUnion = type.kind === 'union';
  return {
    size,
    read(view, start) {
      const record = (Array.isArray(type.fields) ? [] : {}) as Record<string, unknown>;
      for (const { name, offset, shape } of fields) record[name] = shape.read(view, start + offset);
      return record;
    },
    write(view, start, value, pin) {
      const record = (typeof value === 'object' && value) as Record<string, unknown> | false;
      const given = isUnion && record ? fields.filter((f) => record[f.name] !== undefined) : fields;
      if (!record || (isUnion && given.length !== Math.min(1, fields.length))) {
        refuse(value, `this ${type.kind}`, `an object with ${isUnion ? 'one of ' : ''}${names}`);
      }
      if (isUnion) for (let at = 0; at < size; at++) view.setUint8(start + at, 0);
      for (const { name, offset, shape } of given) {
        const member = record[name];
        if (member === undefined)
          fail('bad-argument', `the field ${name} is missing; give ${names}`);
        shape.write(view, start + offset, member, pin);
      }
    },
  };
}

function shapeOf(module: Module, type: DataType): Shape {
  if (typeof type === 'string') return valueShape(module, type);
  if (type.kind !== 'array') return recordShape(module, type);
  return listShape(shapeOf(module, (type as ArrayOf).element), type.length);
}

function parameterShape(module: Module, type: ParameterType): ParameterShape {
  if (typeof type === 'string') return valueShape(module, type);
  return { ...recordShape(module, type), align: layoutOf(module, type).align };
}

/** The same error, saying first what it is about. */
export function about(subject: string, error: unknown): unknown {
  if (!(error instanceof SwageError)) return error;
  return new SwageError(
    error.diagnostics.map((fault) => ({ ...fault, message: `${subject}: ${fault.message}` })),
  );
}

/** The shapes of one function's parameters and results. */
export class CallShapes {
  readonly params: readonly ParameterShape[];
  readonly results: readonly ParameterShape[];
  readonly isListed: boolean;

  constructor(
    module: Module,
    private readonly item: FunctionItem,
  ) {
    const { params, results, isListed } = writtenOf(item.signature);
    this.params = params.map((type) => parameterShape(module, type));
    this.results = results.map((type) => parameterShape(module, type));
    this.isListed = isListed;
  }

  writeArguments(view: DataView, offsets: readonly number[], args: unknown[], pin: Pin): void {
    const { params, item } = this;
    if (args.length !== params.length) {
      const cause = `@${item.name} takes ${counted(params.length, 'argument')}`;
      fail('bad-argument', `${cause}, not ${args.length}; pass one for each parameter`);
    }
    let index = 0;
    try {
      for (; index < args.length; index++) {
        params[index].write(view, offsets[index], args[index], pin);
      }
    } catch (error) {
      throw about(`argument ${index + 1} of @${item.name}`, error);
    }
  }

  readResults(view: DataView, offsets: readonly number[]): unknown {
    const { results } = this;
    if (this.isListed) return results.map((shape, index) => shape.read(view, offsets[index]));
    return results.length > 0 ? results[0].read(view, offsets[0]) : undefined;
  }
}

/** Room for each of some shapes, one after another. */
export class Packing {
  align = 8;

  constructor(public size = 0) {}

  add({ size, align = 8 }: Pick<ParameterShape, 'size' | 'align'>): number {
    this.align = Math.max(this.align, align);
    const offset = Math.ceil(this.size / Math.max(align, 8)) * Math.max(align, 8);
    this.size = offset + size;
    return offset;
  }
}
