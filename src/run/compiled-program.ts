import { closestName } from '../../isa/suggest.js';
import { fail } from '../diagnostics.js';
import { type Item, symbolName } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import type { Resolver } from '../link/image.js';
import type { ObjectCode } from '../object/object-code.js';
import { AddressSpace } from './address-space.js';
import { BaseProgram, isExported } from './base-program.js';
import { aftermath, type Imports } from './callbacks.js';
import { checkCallable, codecFor } from './datum.js';
import { type Executor, Fault } from './engine.js';
import { checkAddress, checkSize } from './heap.js';
import { checkView } from './loan.js';
import type { Datum, EngineName, Step } from './program.js';
import { withSupport } from './support/index.js';
import { THUNK_SECTION, type Thunk } from './thunks.js';
import { describeSteps } from './trace.js';

type Caller = (args: readonly Datum[]) => Datum | Datum[] | undefined;

export interface Unit {
  readonly module: Module;
  readonly thunks: ReadonlyMap<string, Thunk>;
  /** Of `module` and its `thunks`. */
  readonly code: ObjectCode;
}

/** What a program is made from. */
export interface Parts {
  readonly engine: EngineName;
  readonly machine: Executor;
  readonly units: readonly Unit[];
  readonly imports: Imports;
}

/** The machine code of some modules, on any engine. */
export class CompiledProgram extends BaseProgram {
  readonly engine: EngineName;
  readonly machine: Executor;
  protected readonly units: readonly Unit[];
  protected readonly space: AddressSpace;
  private readonly callers = new Map<string, Caller>();
  private countBeforeCall = 0;

  /** `library` is asked for a name after the imports, and before the machine. */
  constructor({ engine, machine, units, imports }: Parts, library?: Resolver) {
    super(units.map(({ module }) => module));
    this.engine = engine;
    this.machine = machine;
    this.units = units;
    const code = [...units.map((unit) => unit.code), ...imports.link(machine)];
    const resolve: Resolver = (name) =>
      imports.addresses.get(name) ?? library?.(name) ?? machine.resolve?.(name);
    this.space = new AddressSpace(machine, withSupport(code, machine.resolve && resolve), resolve);
    for (const [{ name, kind, size }, offset] of this.space.image.sectionOffsets) {
      if (kind !== 'code' || name === THUNK_SECTION) continue;
      machine.counter?.watch(this.space.base + BigInt(offset), size);
    }
  }

  get instructionCount(): number | undefined {
    this.checkLive();
    return this.machine.counter?.total;
  }

  call(name: string, ...args: Datum[]): Datum | Datum[] | undefined {
    this.checkLive();
    return this.run(this.callers.get(name) ?? this.addCaller(name), name, args);
  }

  /** Like `call`, for the function that `module` knows by that name. */
  callWithin(module: Module, name: string, args: readonly Datum[]): void {
    const own = this.units.find((unit) => unit.module === module && unit.thunks.has(name));
    this.run(this.makeCaller(name, own ?? this.homeOf(name)), name, args);
  }

  private run(caller: Caller, name: string, args: readonly Datum[]): ReturnType<Caller> {
    const { counter } = this.machine;
    if (counter?.traces) this.countBeforeCall = counter.total;
    try {
      return caller(args);
    } catch (error) {
      if (error instanceof Fault) this.report(error, name);
      throw error;
    } finally {
      // A callback's exception comes before any fault that its zeros have led to.
      if (aftermath.isDue) aftermath.settle();
    }
  }

  override async trace(): Promise<Step[]> {
    this.checkLive();
    const { counter } = this.machine;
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
    return this.machine.entry(this.addressOfThunk(thunk), frame);
  }

  protected release(): void {
    this.freeMemory();
  }

  /** A callback may dispose of the code to which it will return. */
  protected freeMemory(): void {
    aftermath.whenIdle(() => this.machine.dispose());
  }

  private exporterOf(name: string): Unit | undefined {
    return this.units.find(({ module }) => isExported(module.item(name)));
  }

  /** An exported function comes before the local ones of its name. */
  private homeOf(name: string): Unit | undefined {
    return this.exporterOf(name) ?? this.units.find(({ thunks }) => thunks.has(name));
  }

  private addCaller(name: string): Caller {
    const caller = this.makeCaller(name, this.homeOf(name));
    this.callers.set(name, caller);
    return caller;
  }

  private makeCaller(name: string, home: Unit | undefined): Caller {
    const { module, thunks } = home ?? this.refuseName(name);
    const thunk = thunks.get(name) ?? this.refuseName(name);
    const { space } = this;
    const frame = new Uint8Array(thunk.frameBytes);
    const view = new DataView(frame.buffer);
    const item = module.item(name) as Item;
    if (item.attributes.export) view.setBigUint64(0, space.addressOf(symbolName(item)), true);
    const run = this.entryOf(thunk, frame);
    const [params, results] = [thunk.params, thunk.results].map((slots) =>
      slots.map((slot) => ({ ...slot, codec: codecFor(module, slot.type) })),
    );

    return (args) => {
      if (args.length !== params.length) {
        fail('bad-argument', `@${name} was given ${args.length} arguments; pass ${params.length}`);
      }
      for (let index = 0; index < params.length; index++) {
        params[index].codec.write(view, params[index].offset, args[index]);
      }
      for (const { codec, offset, copyBytes } of results) {
        if (copyBytes !== undefined) codec.write(view, offset, space.heap.allocate(copyBytes));
      }
      run();
      if (results.length > 1) return results.map(({ codec, offset }) => codec.read(view, offset));
      return results[0]?.codec.read(view, results[0].offset);
    };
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
