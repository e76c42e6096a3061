import { layoutOf } from '../builder/data-types.js';
import { type ParameterType, type Written, writtenOf } from '../builder/signatures.js';
import { counted } from '../ir/fault-list.js';
import { type FunctionItem, hasNativeWidth } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { alignUp } from '../support/bits.js';
import { fail, SwageError } from '../support/diagnostics.js';
import { type Codec, codecOf, type Pin } from './codecs.js';
import { type Slot, slotsOf } from './thunks.js';

/** Where a parameter or result lies in a frame. */
export interface Field {
  readonly slot: Slot;
  readonly codec: Codec;
  /** A struct or union. It lies behind the slots, and its own holds its address. */
  readonly isRecord: boolean;
  readonly offset: number;
}

export function checkCallable({ name, signature }: FunctionItem): void {
  if (!hasNativeWidth(signature)) return;
  const cause = `@${name} takes or gives a native-width vector, which JavaScript cannot`;
  fail('bad-argument', `${cause}; call a function that takes a ptr to the lanes`);
}

/** The same error, saying first what it is about. */
function about(subject: string, error: unknown): unknown {
  if (!(error instanceof SwageError)) return error;
  return new SwageError(
    error.diagnostics.map((fault) => ({ ...fault, message: `${subject}: ${fault.message}` })),
  );
}

const refuseArray: Pin = () =>
  fail(
    'bad-argument',
    'an array may be freed once a callback returns; return an allocated address',
  );

/** Room for some things, one after another. */
export class Packing {
  align = 8;

  constructor(public size = 0) {}

  add(size: number, align: number): number {
    this.align = Math.max(this.align, align);
    const offset = alignUp(this.size, Math.max(align, 8));
    this.size = offset + size;
    return offset;
  }
}

/**
 * Moves one function's arguments and results between JavaScript and a frame, for a call in either
 * direction. The frame starts as a thunk's does.
 */
export class Marshaller {
  readonly params: readonly Field[];
  readonly results: readonly Field[];
  readonly size: number;
  readonly align: number;
  private readonly isListed: boolean;

  constructor(
    module: Module,
    private readonly item: FunctionItem,
    written: Written = writtenOf(item.signature),
  ) {
    checkCallable(item);
    const slots = slotsOf(module, item.signature);
    const packing = new Packing(slots.frameBytes);
    const fieldFor = (type: ParameterType, slot: Slot): Field => {
      const codec = codecOf(module, type);
      const isRecord = typeof type !== 'string';
      const offset = isRecord ? packing.add(codec.size, layoutOf(module, type).align) : slot.offset;
      return { slot, codec, isRecord, offset };
    };
    this.params = written.params.map((type, index) => fieldFor(type, slots.params[index]));
    this.results = written.results.map((type, index) => fieldFor(type, slots.results[index]));
    this.size = packing.size;
    this.align = packing.align;
    this.isListed = written.isListed;
  }

  /** Fills in the slots of the records, for a frame that the code will find at `base`. */
  pointAtRecords(view: DataView, base: bigint): void {
    for (const { isRecord, slot, offset } of [...this.params, ...this.results]) {
      if (isRecord) view.setBigUint64(slot.offset, base + BigInt(offset), true);
    }
  }

  writeArguments(view: DataView, args: readonly unknown[], pin?: Pin): void {
    const { params, item } = this;
    if (args.length !== params.length) {
      const cause = `@${item.name} takes ${counted(params.length, 'argument')}`;
      fail('bad-argument', `${cause}, not ${args.length}; pass one for each parameter`);
    }
    let index = 0;
    try {
      for (; index < args.length; index++) {
        const { codec, offset } = params[index];
        codec.write(view, offset, args[index], pin);
      }
    } catch (error) {
      throw about(`argument ${index + 1} of @${item.name}`, error);
    }
  }

  readResults(view: DataView): unknown {
    const { results } = this;
    if (this.isListed) return readAll(view, results);
    return results.length > 0 ? results[0].codec.read(view, results[0].offset) : undefined;
  }

  readArguments(view: DataView): unknown[] {
    return readAll(view, this.params);
  }

  writeResults(view: DataView, returned: unknown): void {
    const values = this.isListed && Array.isArray(returned) ? returned : [returned];
    try {
      this.results.forEach(({ codec, offset }, index) => {
        codec.write(view, offset, values[index], refuseArray);
      });
    } catch (error) {
      throw about(`the result of @${this.item.name}`, error);
    }
  }
}

function readAll(view: DataView, fields: readonly Field[]): unknown[] {
  return fields.map(({ codec, offset }) => codec.read(view, offset));
}
