/** An engine's executor, on which the suite sets and sees every register at a call or a return. */

import type { Location } from '../../abi/types.js';
import type { Target } from '../../isa/target.js';
import { Module } from '../ir/module.js';
import type { ObjectCode } from '../object/object-code.js';
import { thumbBit } from '../object/object-code.js';
import { AddressSpace } from '../run/address-space.js';
import { chooseEngine } from '../run/choose-engine.js';
import type { Executor } from '../run/engine.js';
import { NATIVE } from '../run/engines/native.js';
import { QEMU } from '../run/engines/qemu.js';
import { UNICORN } from '../run/engines/unicorn.js';
import { withSupport } from '../run/support/index.js';
import { alignUp, bitsFromBytes, bytesFromBits } from '../support/bits.js';
import type { Probe } from '../targets/conformance.js';
import { descriptorOf } from '../targets/index.js';
import { type Executable, IMAGE_ALIGN } from './executable.js';
import { BLOCK_NAME, CALLEE_NAME } from './ir-source.js';

/** The registers, and the memory that a trial may touch: the stack, and above it the block. */
export interface State {
  readonly context: Uint8Array;
  readonly memory: Uint8Array;
  /** The address of `memory`. */
  readonly base: bigint;
  /** The stack pointer before a call or after a return, as an offset in `memory`. */
  readonly sp: number;
}

/** Code under test has broken a rule, so that its trial cannot go on. */
export class Breach extends Error {}

/** An emulator outlives a crash of the code under test. */
const ENGINES = [UNICORN, QEMU, NATIVE];
const TIME_LIMIT = 1;
/** The block lies in the middle of the mapping, and the stack grows down from it. */
const HALF = 1 << 20;

export class Cpu {
  readonly probe: Probe;
  readonly block: bigint;
  /** What the code under test calls to stop. */
  readonly stop: bigint;
  private readonly executor: Executor;
  private readonly word: number;
  private readonly cell: bigint;
  private readonly switch: () => void;

  constructor(target: Target) {
    const options = { timeLimit: TIME_LIMIT };
    const engine = chooseEngine([new Module(target)], options, ENGINES);
    this.executor = engine.start({ target, features: target.features }, options);
    this.word = target.pointerBytes;
    this.cell = this.map(2 * HALF);
    this.block = this.cell + BigInt(HALF);
    this.probe = descriptorOf(target).conformance.probe(target, this.cell);
    this.stop = this.install(this.probe.code) + BigInt(thumbBit(this.probe.instructionSet));
    this.switch = this.executor.entry(this.stop, new Uint8Array(1));
  }

  /** Links Swage's objects. */
  link(objects: readonly ObjectCode[]): AddressSpace {
    const imports = new Map([
      [BLOCK_NAME, this.block],
      [CALLEE_NAME, this.stop],
    ]);
    return new AddressSpace(this.executor, withSupport(objects), (name) => imports.get(name));
  }

  /** Loads a C program, and gives the functions that its table lists. */
  load({ origin, bytes, entry }: Executable, count: number): bigint[] {
    const { word } = this;
    const [block, ...functions] = Array.from({ length: 1 + count }, (_, index) => {
      const at = entry - origin + index * word;
      return Number(bitsFromBytes(bytes.subarray(at, at + word))) - origin;
    });
    bytes.set(bytesFromBits(this.block, word), block);
    const start = this.install(bytes);
    return functions.map((offset) => start + BigInt(offset));
  }

  /** From `location` to the end of the context or the memory. */
  at({ context, memory, sp }: State, location: Location): Uint8Array {
    if ('stackOffset' in location) return memory.subarray(sp + location.stackOffset);
    return context.subarray(this.probe.offsetOf(location.register));
  }

  /** Calls the function at `address`, and runs until it returns or calls `stop`. */
  call(state: State, address: bigint): State {
    const { probe, word } = this;
    const landing = bytesFromBits(this.stop + BigInt(probe.landing), word);
    if (probe.link !== undefined) {
      state.context.set(landing, probe.link);
      return this.resume(state, address);
    }
    state.memory.set(landing, state.sp - word);
    return this.resume({ ...state, sp: state.sp - word }, address);
  }

  resume({ context, memory, base, sp }: State, address: bigint): State {
    const { executor, word, cell } = this;
    const size = context.length;
    const image = memory.slice();
    image.set(context, sp - size);
    image.set(bytesFromBits(address, word), sp - word);
    executor.write(base, image);
    executor.write(cell, bytesFromBits(base + BigInt(sp - size), word));
    this.switch();
    const start = Number(bitsFromBytes(executor.read(cell, word)) - base);
    if (start < 0 || start + size > memory.length) throw new Breach('lost the stack pointer');
    const after = executor.read(base, memory.length);
    return { context: after.slice(start, start + size), memory: after, base, sp: start + size };
  }

  /** Where the code would go on, or nothing if it stopped by returning from `call`. */
  returnAddress({ context }: State): bigint | undefined {
    const address = bitsFromBytes(context.subarray(-this.word));
    return address === this.stop + BigInt(this.probe.code.length) ? undefined : address;
  }

  dispose(): void {
    this.executor.dispose();
  }

  private map(size: number): bigint {
    const align = BigInt(IMAGE_ALIGN);
    const start = this.executor.map(alignUp(size, IMAGE_ALIGN) + IMAGE_ALIGN);
    return ((start + align - 1n) / align) * align;
  }

  private install(code: Uint8Array): bigint {
    const start = this.map(code.length);
    this.executor.write(start, code);
    this.executor.protect(start, alignUp(code.length, IMAGE_ALIGN), 'execute');
    return start;
  }
}
