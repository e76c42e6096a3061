import { closestName } from '../../isa/suggest.js';
import { checkString, refuse } from '../builder/describe.js';
import type { Func, ParameterTypes, ResultType } from '../builder/signatures.js';
import { nameOf } from '../builder/type-names.js';
import { type FunctionItem, type Item, isDefined, valueTypeOf } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { fail } from '../support/diagnostics.js';
import { cached } from '../support/lazy.js';
import { copiedCall, Staging } from './copied-call.js';
import type { Callable } from './js-types.js';
import { checkCallable, Marshaller } from './marshaller.js';
import type { Datum, EngineName, Program, Step } from './program.js';

export type Caller = (...args: unknown[]) => unknown;

/** How an engine runs one function. */
export interface Entry {
  readonly module: Module;
  readonly item: FunctionItem;
  /** Does to `frame` what the function's thunk would. */
  run(frame: Uint8Array): void;
}

export function isExported(item: Item | undefined): boolean {
  return item?.attributes.export === true && isDefined(item);
}

/** What is the same on every engine. */
export abstract class BaseProgram implements Program {
  abstract readonly engine: EngineName;
  isDisposed = false;
  /** A module can grow after it was loaded. These are the items that the program has. */
  protected readonly exports = new Map<string, readonly [Module, Item]>();
  private readonly functions = new Map<Item, Caller>();
  private readonly entries = new Map<string, Entry>();
  private readonly plainCallers = new Map<string, Caller>();
  private staging: Staging | undefined;

  constructor(readonly modules: readonly Module[]) {
    for (const module of modules) {
      for (const item of module.items) {
        if (!isExported(item) || (this.exports.has(item.name) && item.attributes.linkage)) continue;
        this.exports.set(item.name, [module, item]);
      }
    }
  }

  abstract addressOf(name: string): bigint;
  abstract allocate(size: number): bigint;
  abstract read(address: bigint, size: number): Uint8Array;
  abstract write(address: bigint, bytes: ArrayBufferView): void;
  protected abstract release(): void;
  /** With `within`, to the function that this module knows by that name. */
  protected abstract makeEntry(name: string, within?: Module): Entry;

  call(name: string, ...args: Datum[]): Datum | Datum[] | undefined {
    this.checkLive();
    const caller = cached(this.plainCallers, name, () => this.plainCaller(this.entryTo(name)));
    return caller(...args) as Datum | Datum[] | undefined;
  }

  callWithin(module: Module, name: string, args: readonly Datum[]): void {
    this.plainCaller(this.makeEntry(name, module))(...args);
  }

  get<P extends ParameterTypes, R extends ResultType>(fn: Func<P, R> | string): Callable<P, R> {
    this.checkLive();
    const name = typeof fn === 'string' ? fn : (fn?.name ?? refuse(fn, 'a function or its name'));
    const isOwn =
      typeof fn === 'string' || this.modules.some(({ items }) => items[fn.index] === fn);
    if (!isOwn) fail('bad-handle', `@${name} is of another module; get it from its own program`);
    const [module, item] = this.exported(name);
    if (item.kind !== 'function') fail('unknown-function', `@${name} is data; name a function`);
    checkCallable(item);
    return cached(this.functions, item, () => this.bind(module, item)) as Callable<P, R>;
  }

  async trace(): Promise<Step[]> {
    return fail('no-trace', 'the program keeps no trace; use emulate, with the option trace');
  }

  dispose(): void {
    if (this.isDisposed) return;
    this.isDisposed = true;
    this.release();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  checkLive(): void {
    if (this.isDisposed)
      fail('disposed', 'the program has been disposed of; load the module again');
  }

  protected exported(name: string): readonly [Module, Item] {
    const found = this.exports.get(checkString(name));
    if (found) return found;
    const isKnown = this.modules.some((module) => module.item(name));
    const closest = !isKnown && closestName(name, this.exports.keys());
    const fix = closest ? `did you mean @${closest}?` : 'define it with `export`';
    return fail('unknown-name', `the module does not export @${name}; ${fix}`);
  }

  protected bind(module: Module, item: FunctionItem): Caller {
    this.staging ??= new Staging(this);
    return copiedCall(this, this.staging, module, item, (frame) => {
      this.entryTo(item.name).run(frame);
    });
  }

  private entryTo(name: string): Entry {
    this.checkLive();
    return cached(this.entries, name, () => this.makeEntry(name));
  }

  /** It takes and gives the IR's own values: integers are signed, and an aggregate is its address. */
  private plainCaller({ module, item, run }: Entry): Caller {
    const [params, results] = [item.signature.params, item.signature.results].map((list) =>
      list.map((each) => nameOf(valueTypeOf(each))),
    );
    const marshaller = new Marshaller(module, item, {
      params,
      results,
      isListed: results.length > 1,
    });
    const frame = new Uint8Array(marshaller.size);
    const view = new DataView(frame.buffer);
    return (...args) => {
      marshaller.writeArguments(view, args);
      for (const { codec, offset, slot } of marshaller.results) {
        if (slot.copyBytes !== undefined) codec.write(view, offset, this.allocate(slot.copyBytes));
      }
      run(frame);
      return marshaller.readResults(view);
    };
  }
}
