import { appendFileSync, closeSync, constants, openSync } from 'node:fs';
import { type FunctionItem, type Item, symbolName } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { fail } from '../../support/diagnostics.js';
import type { Caller } from '../base-program.js';
import { CompiledProgram, type Parts } from '../compiled-program.js';
import { directCall, directTypeOf } from './direct-call.js';
import { frameCall } from './frame-call.js';
import type { Libraries } from './libraries.js';

/** Code in this process, which works on typed arrays where they lie. */
export class NativeProgram extends CompiledProgram {
  /** Itself, and the programs that are linked to it. Its memory lasts as long as any of them. */
  private users = 1;
  private bySymbol: ReadonlyMap<string, Item> | undefined;

  constructor(
    parts: Parts,
    private readonly libraries: Libraries,
    /** Whether JavaScript may run during a call. */
    readonly callsBack: boolean,
    perfMap = false,
  ) {
    super(parts, (name) => libraries.resolve(name));
    if (perfMap) this.writePerfMap();
    for (const program of libraries.programs) program.users++;
  }

  /** The address of what it exports under that name in an object file. */
  resolve(symbol: string): bigint | undefined {
    this.bySymbol ??= new Map(
      [...this.exports.values()].map(([, item]) => [symbolName(item), item]),
    );
    const item = this.bySymbol.get(symbol);
    return item && this.addressOf(item.name);
  }

  protected override bind(module: Module, item: FunctionItem): Caller {
    const thunk = this.units.find((unit) => unit.module === module)?.thunks.get(item.name);
    if (thunk) return frameCall(this, module, item, thunk);
    const type = item.attributes.inline !== 'required' && directTypeOf(item.signature);
    return type ? directCall(this, module, item, type) : this.refuseName(item.name);
  }

  protected override release(): void {
    const pending: NativeProgram[] = [this];
    for (const program of pending) {
      if (--program.users > 0) continue;
      program.freeMemory();
      pending.push(...program.libraries.programs);
    }
  }

  /** `tools/perf/Documentation/jit-interface.txt` in Linux gives the place and the format. */
  private writePerfMap(): void {
    const { image, base } = this.space;
    const lines = image.functions().map(({ symbol, offset }) => {
      const numbers = [base + BigInt(offset), symbol.size].map((number) => number.toString(16));
      return `${numbers.join(' ')} ${symbol.name.replace(/\p{Cc}/gu, '?')}\n`;
    });
    const path = `/tmp/perf-${process.pid}.map`;
    const { O_WRONLY, O_APPEND, O_CREAT, O_NOFOLLOW } = constants;
    try {
      const file = openSync(path, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW, 0o600);
      appendFileSync(file, lines.join(''));
      closeSync(file);
    } catch (error) {
      const cause = `cannot write ${path} (${(error as NodeJS.ErrnoException).code})`;
      fail('engine-failed', `${cause}; remove that file, or leave out perfMap`);
    }
  }
}
