import { checkRecord, describe } from '../builder/describe.js';
import type { Value } from '../ir/body.js';
import { FunctionBuilder } from '../ir/builder.js';
import { type FunctionItem, isDefined, symbolName } from '../ir/items.js';
import { Module } from '../ir/module.js';
import { Type } from '../ir/types.js';
import type { ObjectCode } from '../object/object-code.js';
import { compile } from '../pipeline/compile.js';
import { fail } from '../support/diagnostics.js';
import { isExported } from './base-program.js';
import type { Executor, Gate } from './engine.js';
import { Marshaller } from './marshaller.js';
import type { RunOptions } from './program.js';
import { loadSlot, storeSlot, THUNK_SECTION } from './thunks.js';

/**
 * JavaScript functions that compiled code calls. Each gets a definition in IR, which lays its
 * number and arguments out in a frame, goes through the executor's gate, and returns what it then
 * finds in the frame. Nothing can unwind native frames, so an exception waits for them to return.
 */

interface Thrown {
  readonly error: unknown;
}

/** What callbacks have left for the end of the call into compiled code. */
class Aftermath {
  /** The one test that each call makes. */
  isDue = false;
  private depth = 0;
  private thrown: Thrown | undefined;
  private readonly deferred: (() => void)[] = [];

  guard(callback: () => void): void {
    // A call that the callback makes must not find an earlier callback's exception.
    let { thrown } = this;
    this.thrown = undefined;
    this.depth++;
    try {
      callback();
    } catch (error) {
      thrown ??= { error };
    }
    this.depth--;
    this.thrown = thrown;
    this.isDue = thrown !== undefined || this.deferred.length > 0;
  }

  /** Runs `action` once no compiled code is running. */
  whenIdle(action: () => void): void {
    if (this.depth > 0) this.deferred.push(action);
    else action();
  }

  settle(): void {
    const { thrown } = this;
    this.thrown = undefined;
    this.isDue = false;
    if (this.depth === 0) for (const action of this.deferred.splice(0)) action();
    if (thrown) throw thrown.error;
  }
}

export const aftermath = new Aftermath();

class Callback {
  private readonly marshaller: Marshaller;

  constructor(
    module: Module,
    private readonly item: FunctionItem,
    private readonly target: (...args: unknown[]) => unknown,
  ) {
    this.marshaller = new Marshaller(module, item);
  }

  define(module: Module, number: number, gate: Gate): void {
    const { item, marshaller: frame } = this;
    const attributes = { export: true, section: THUNK_SECTION, symbol: item.attributes.symbol };
    const b = new FunctionBuilder(
      module,
      module.addFunction(item.name, item.signature, attributes),
    );
    const base = b.stackSlot(frame.size, frame.align);
    const size = (bytes: number): Value => b.int(module.isize, bytes);
    b.memset(base, b.int(Type.I8, 0), size(frame.size));
    b.store(b.int(Type.I32, number), base);
    frame.params.forEach(({ slot, codec, isRecord, offset }, index) => {
      if (isRecord) b.memcpy(b.offset(base, offset), b.params[index], size(codec.size));
      else storeSlot(b, base, slot, b.params[index]);
    });
    gate(b, base);
    const results = frame.results.map(({ slot, isRecord, offset }) =>
      isRecord ? b.offset(base, offset) : loadSlot(b, base, slot),
    );
    b.ret(...results);
  }

  /** If it throws, the results in the frame stay zero. */
  run(executor: Executor, address: bigint): void {
    const { marshaller, target } = this;
    const bytes = executor.read(address, marshaller.size);
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const returned = target(...marshaller.readArguments(view));
    if (marshaller.results.length === 0) return;
    marshaller.writeResults(view, returned);
    executor.write(address, bytes);
  }
}

/** What the option `imports` gives for the names that some modules declare and none defines. */
export class Imports {
  readonly addresses = new Map<string, bigint>();
  private readonly callbacks = new Map<string, Callback>();

  constructor(
    private readonly modules: readonly Module[],
    imports: RunOptions['imports'] = {},
  ) {
    for (const [name, given] of Object.entries(checkRecord(imports, 'an object of imports'))) {
      if (modules.some((module) => isExported(module.item(name)))) continue;
      for (const module of modules) {
        const item = module.item(name);
        if (!item || isDefined(item)) continue;
        if (typeof given === 'bigint') this.addresses.set(symbolName(item), given);
        else if (typeof given === 'function' && item.kind === 'function') {
          this.callbacks.set(name, new Callback(module, item, given as () => unknown));
        } else {
          const fix = item.kind === 'function' ? 'a function, or an address' : 'an address';
          fail(
            'bad-argument',
            `the import @${name} is ${describe(given)}; give ${fix} as a bigint`,
          );
        }
      }
    }
  }

  get hasCallbacks(): boolean {
    return this.callbacks.size > 0;
  }

  /** The code that defines the callbacks' names. */
  link(executor: Executor): ObjectCode[] {
    if (!this.hasCallbacks || !executor.openGate) return [];
    const callbacks = [...this.callbacks.values()];
    const gate = executor.openGate((frame) =>
      aftermath.guard(() => {
        const [low, middle, high] = executor.read(frame, 3);
        callbacks[low | (middle << 8) | (high << 16)].run(executor, frame);
      }),
    );
    const module = new Module(this.modules[0].target);
    for (const [number, callback] of callbacks.entries()) callback.define(module, number, gate);
    return [compile(module)];
  }
}
