import { UndefinedBehaviour } from '../ir/interpreter/integers.js';
import { Interpreter, type InterpreterOptions } from '../ir/interpreter/interpreter.js';
import { isDefined } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { bitsFromBytes, bitsToBytes } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';
import { BaseProgram, type Entry } from './base-program.js';
import { checkAddress, checkAllocationSize, checkSize } from './heap.js';
import { checkView } from './loan.js';
import { type Slot, slotsOf } from './thunks.js';

const ALLOCATION_ALIGN = 64;

/** Turns a fault of the caller's own into an ordinary error. */
function checked<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof UndefinedBehaviour) fail('bad-access', error.message);
    throw error;
  }
}

class InterpretedProgram extends BaseProgram {
  readonly engine = 'interpreter';

  constructor(
    private readonly module: Module,
    private live: Interpreter | undefined,
  ) {
    super([module]);
  }

  protected makeEntry(name: string): Entry {
    const { module } = this;
    const local = module.item(name);
    const item = local && isDefined(local) ? local : this.exported(name)[1];
    if (item.kind !== 'function') fail('unknown-function', `@${name} is data; name a function`);
    const { params, results } = slotsOf(module, item.signature);
    const run = (frame: Uint8Array): void => {
      const { interpreter } = this;
      const bytesOf = ({ type, offset }: Slot): Uint8Array =>
        frame.subarray(offset, offset + module.sizeOf(type));
      const returned = interpreter.call(item, params.map(bytesOf).map(bitsFromBytes));
      for (const [index, slot] of results.entries()) {
        const [bits, bytes] = [returned[index], bytesOf(slot)];
        if (slot.copyBytes === undefined) bitsToBytes(bits, bytes);
        else interpreter.memory.move(bitsFromBytes(bytes), bits, BigInt(slot.copyBytes));
      }
    };
    return { module, item, run };
  }

  allocate(size: number): bigint {
    checkAllocationSize(size);
    const { heap } = this.interpreter.memory;
    return checked(() => BigInt(heap.allocate(size, ALLOCATION_ALIGN).start));
  }

  read(address: bigint, size: number): Uint8Array {
    checkAddress(address);
    checkSize(size);
    return checked(() => this.interpreter.memory.view(address, size, 'read').slice());
  }

  write(address: bigint, data: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = checkView(data);
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    checked(() =>
      this.interpreter.memory.view(checkAddress(address), byteLength, 'write').set(bytes),
    );
  }

  addressOf(name: string): bigint {
    return this.interpreter.image.addressOf(this.exported(name)[1]);
  }

  protected release(): void {
    this.live = undefined;
  }

  private get interpreter(): Interpreter {
    this.checkLive();
    return this.live as Interpreter;
  }
}

/** Runs a verified module on the reference interpreter, which needs no back end. */
export function interpret(module: Module, options: InterpreterOptions = {}): BaseProgram {
  const print = (bytes: Uint8Array): void => void process.stdout.write(bytes);
  const interpreter = checked(() => new Interpreter(module, { print, ...options }));
  return new InterpretedProgram(module, interpreter);
}
