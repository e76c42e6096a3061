import { closestName } from '../../isa/suggest.js';
import { type FunctionItem, symbolName } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import type { Resolver } from '../link/image.js';
import type { ObjectCode } from '../object/object-code.js';
import { fail } from '../support/diagnostics.js';
import { AddressSpace } from './address-space.js';
import { BaseProgram, type Entry, isExported } from './base-program.js';
import { aftermath, type Imports } from './callbacks.js';
import { type Executor, Fault } from './engine.js';
import { checkAddress, checkSize } from './heap.js';
import { checkView } from './loan.js';
import { checkCallable } from './marshaller.js';
import type { EngineName, Step } from './program.js';
import { withSupport } from './support/index.js';
import { HEADER_BYTES, THUNK_SECTION, type Thunk } from './thunks.js';
import { describeSteps } from './trace.js';

export interface Unit {
  readonly module: Module;
  readonly thunks: ReadonlyMap<string, Thunk>;
  /** Of `module` and its `thunks`. */
  readonly code: ObjectCode;
}

/** What a program is made from. */
export interface Parts {
  readonly engine: EngineName;
  readonly executor: Executor;
  readonly units: readonly Unit[];
  readonly imports: Imports;
}

/** The machine code of some modules, on any engine. */
export class CompiledProgram extends BaseProgram {
  readonly engine: EngineName;
  readonly executor: Executor;
  protected readonly units: readonly Unit[];
  protected readonly space: AddressSpace;
  private countBeforeCall = 0;

  /** `library` is asked for a name after the imports, and before the executor. */
  constructor({ engine, executor, units, imports }: Parts, library?: Resolver) {
    super(units.map(({ module }) => module));
    this.engine = engine;
    this.executor = executor;
    this.units = units;
    const code = [...units.map((unit) => unit.code), ...imports.link(executor)];
    const resolve: Resolver = (name) =>
      imports.addresses.get(name) ?? library?.(name) ?? executor.resolve?.(name);
    this.space = new AddressSpace(
      executor,
      withSupport(code, executor.resolve && resolve),
      resolve,
    );
    for (const [{ name, kind, size }, offset] of this.space.image.sectionOffsets) {
      if (kind !== 'code' || name === THUNK_SECTION) continue;
      executor.counter?.watch(this.space.base + BigInt(offset), size);
    }
  }

  get instructionCount(): number | undefined {
    this.checkLive();
    return this.executor.counter?.total;
  }

  override async trace(): Promise<Step[]> {
    this.checkLive();
    const { counter } = this.executor;
    if (!counter?.traces) return super.trace();
    const { code } = this.units[0];
    return describeSteps(this.space, code, counter.addressesSince(this.countBeforeCall));
  }

  allocate(size: number): bigint {
    this.checkLive();
    return this.space.heap.allocate(size);
  }

  read(address: bigint, size: number): Uint8Array {
    this.checkLive();
    return this.space.read(checkAddress(address), checkSize(size));
  }

  write(address: bigint, data: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = checkView(data);
    this.checkLive();
    this.space.write(checkAddress(address), new Uint8Array(buffer, byteOffset, byteLength));
  }

  addressOf(name: string): bigint {
    this.checkLive();
    return this.space.addressOf(symbolName(this.exported(name)[1]));
  }

  addressOfThunk(thunk: Thunk): bigint {
    return this.space.addressOf(thunk.name);
  }

  entryOf(thunk: Thunk, frame: Uint8Array): () => void {
    return this.executor.entry(this.addressOfThunk(thunk), frame);
  }

  protected release(): void {
    this.freeMemory();
  }

  /** A callback may dispose of the code to which it will return. */
  protected freeMemory(): void {
    aftermath.whenIdle(() => this.executor.dispose());
  }

  private exporterOf(name: string): Unit | undefined {
    return this.units.find(({ module }) => isExported(module.item(name)));
  }

  /** An exported function comes before the local ones of its name. */
  private homeOf(name: string): Unit | undefined {
    return this.exporterOf(name) ?? this.units.find(({ thunks }) => thunks.has(name));
  }

  protected makeEntry(name: string, within?: Module): Entry {
    const own = this.units.find((unit) => unit.module === within && unit.thunks.has(name));
    const { module, thunks } = own ?? this.homeOf(name) ?? this.refuseName(name);
    const thunk = thunks.get(name) ?? this.refuseName(name);
    const item = module.item(name) as FunctionItem;
    const bytes = new Uint8Array(thunk.frameBytes);
    if (item.attributes.export) {
      new DataView(bytes.buffer).setBigUint64(0, this.space.addressOf(symbolName(item)), true);
    }
    const slots = bytes.subarray(HEADER_BYTES);
    const enter = this.entryOf(thunk, bytes);
    const run = (frame: Uint8Array): void => {
      slots.set(frame.subarray(HEADER_BYTES, bytes.length));
      this.run(enter, name);
      frame.set(slots, HEADER_BYTES);
    };
    return { module, item, run };
  }

  private run(enter: () => void, name: string): void {
    const { counter } = this.executor;
    if (counter?.traces) this.countBeforeCall = counter.total;
    try {
      enter();
    } catch (error) {
      if (error instanceof Fault) this.report(error, name);
      throw error;
    } finally {
      // A callback's exception comes before any fault that its zeros have led to.
      if (aftermath.isDue) aftermath.settle();
    }
  }

  protected refuseName(name: string): never {
    const items = this.units.map(({ module }) => module.item(name));
    for (const item of items) if (item?.kind === 'function') checkCallable(item);
    if (items.some((item) => item?.kind === 'function' && item.attributes.inline === 'required')) {
      fail('inline-required', `@${name} is inline(required), so it has no code; call its caller`);
    }
    const closest = closestName(
      name,
      this.units.flatMap(({ thunks }) => [...thunks.keys()]),
    );
    const fix = closest ? `did you mean @${closest}?` : 'name one that has a body';
    return fail('unknown-name', `the module defines no function @${name}; ${fix}`);
  }

  /** Turns a `Fault` during a call of `called` into a diagnostic. */
  private report(error: Fault, called: string): never {
    const found = this.space.image.functionAt(Number(error.pc - this.space.base))?.name;
    const home = this.homeOf(called) as Unit;
    const name = found === undefined || found === home.thunks.get(called)?.name ? called : found;
    const within = name === called ? '' : `, in a call of @${called}`;
    const { module } = this.homeOf(name) ?? home;
    const { place } = module.item(name) ?? module.item(called) ?? {};
    const [code, fix] =
      error.kind === 'limit'
        ? (['time-limit', 'look for an endless loop, or raise the limit'] as const)
        : (['run-fault', 'the interpreter can show the instruction and the cause'] as const);
    const position = place && module.sources.position(place);
    return fail(code, `@${name} ${error.message}${within}; ${fix}`, position || undefined);
  }
}
