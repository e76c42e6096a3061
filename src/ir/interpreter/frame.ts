import { type Body, ENTRY, type Value } from '../body.js';
import { layoutIn } from '../c-types.js';
import type { Parameter } from '../items.js';
import { UndefinedBehaviour } from './integers.js';
import type { Memory } from './memory.js';

/** An argument or result between two frames: its bits, or a copy of an aggregate's bytes. */
export type Passed = bigint | Uint8Array;

/** What a call costs, so that endless recursion overflows the stack. */
const LINKAGE_BYTES = 16;
/** Fresh stack is not zero, so that code which counts on that fails here too. */
const JUNK = 0xa5;

/** One activation of a function. Making it takes its part of the stack. */
export class Frame {
  /** The bits of each `Value`. */
  readonly values: bigint[];
  /** The instruction that is running, or the call that is waiting. */
  at: Value;
  /** The address of each stack slot. */
  readonly slots: readonly bigint[];
  /** The address of the extra arguments. */
  readonly extras: bigint;
  /** For each call, the address of each of its aggregate results. */
  readonly resultAreas: readonly (readonly bigint[])[];
  private readonly base: number;
  private readonly dynamicBase: number;

  constructor(
    readonly body: Body,
    readonly memory: Memory,
    /** How many granules make a native-width vector. */
    readonly granules: number,
    literals: readonly bigint[],
    args: readonly Passed[],
    extras: Uint8Array,
  ) {
    this.values = literals.slice();
    this.at = body.first(ENTRY);
    this.base = memory.stack.top;
    memory.stack.reserve(LINKAGE_BYTES, 1);
    this.slots = body.slots.map(({ size, align, scalable }) =>
      this.allocate(scalable ? size * granules : size, align),
    );
    this.resultAreas = body.calls.map(({ signature }) =>
      signature.results.map((result) => this.areaFor(result)),
    );
    const { params, variadic } = body.item.signature;
    body.params[ENTRY].forEach((param, index) => {
      this.receive(param, args[index], this.areaFor(params[index]));
    });
    this.extras = variadic ? this.place(extras) : 0n;
    this.dynamicBase = memory.stack.top;
  }

  /** Gives `value` what was passed. An aggregate goes to `area`. */
  receive(value: Value, passed: Passed, area: bigint): void {
    if (typeof passed !== 'bigint') this.memory.view(area, passed.length, 'write').set(passed);
    this.values[value] = typeof passed === 'bigint' ? passed : area;
  }

  allocate(size: number, align: number): bigint {
    const region = this.memory.stack.allocate(size, align);
    region.bytes.fill(JUNK);
    return BigInt(region.start);
  }

  restore(mark: number): void {
    if (mark < this.dynamicBase || mark > this.memory.stack.top) {
      throw new UndefinedBehaviour('the mark is not live; give one from `stack_save` in this call');
    }
    this.memory.stack.release(mark);
  }

  leave(): void {
    this.memory.stack.release(this.base);
  }

  private areaFor(param: Parameter): bigint {
    if (typeof param.type === 'number') return 0n;
    const { size, align } = layoutIn(this.body.module, param.type);
    return this.allocate(size, align);
  }

  private place(bytes: Uint8Array): bigint {
    const address = this.allocate(bytes.length, 1);
    this.memory.view(address, bytes.length, 'write').set(bytes);
    return address;
  }
}
