import { Type } from '../../ir/types.js';
import type { Access } from '../../link/image.js';
import { alignUp } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { lazy } from '../../support/lazy.js';
import type { Executor, Gate } from '../engine.js';
import { outOfMemory } from '../heap.js';
import { bind, copier, koffi, type Library, openLibrary, symbolIn, type Word } from './ffi.js';
import { callAt } from './stubs.js';
import { SYSTEMS } from './systems.js';

const system = lazy(() => SYSTEMS[process.platform](bind));
const libraries = lazy((): Library[] =>
  system().libraries.flatMap((name) => openLibrary(name) ?? []),
);
const spareLibrary = lazy(() => openLibrary(system().spare?.library as string));
const entryType = lazy(() => koffi().proto('void', ['void *']));

/** koffi has few slots for callbacks, so all executors share one, and each has a number. */
const listeners = new Map<number, (frame: bigint) => void>();
let lastNumber = 0;
/** `exit` gives a `jmp_buf` if the innermost call from JavaScript must not go on, and else zero. */
export const gateState: { exit?: () => bigint } = {};

function passGate(number: Word, frame: Word): bigint {
  const { exit } = gateState;
  // A call that the callback makes must not leave by this one's exit.
  gateState.exit = undefined;
  listeners.get(Number(number))?.(BigInt(frame));
  gateState.exit = exit;
  return exit?.() ?? 0n;
}

const sharedGate = lazy((): bigint => {
  const { register, pointer, proto } = koffi();
  return register(passGate, pointer(proto('uintptr_t', ['uint64_t', 'uintptr_t'])));
});

/** The functions that Swage adds to the C library. They last as long as the process. */
const supplied = new Map<string, bigint>();

/** This process. Nothing guards it from the code that it runs. */
export class NativeExecutor implements Executor {
  readonly pageSize = system().pageSize;
  readonly mapsAtPages = true;
  private readonly mappings: (readonly [address: bigint, size: number])[] = [];
  private gateNumber = 0;

  map(size: number): bigint {
    const address = system().map(size) ?? outOfMemory(size);
    this.mappings.push([address, size]);
    return address;
  }

  protect(address: bigint, size: number, access: Access): void {
    if (!system().protect(address, size, access)) {
      const cause = `the system refused ${access} access to memory`;
      fail('engine-failed', `${cause}; allow it in the security policy, or use the interpreter`);
    }
    if (access === 'execute') system().flush(address, size);
  }

  /** Maps code that needs no linking. */
  install(code: Uint8Array): bigint {
    const size = alignUp(code.length, this.pageSize);
    const address = this.map(size);
    this.write(address, code);
    this.protect(address, size, 'execute');
    return address;
  }

  read(address: bigint, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    if (size > 0) copier()(bytes, address, size);
    return bytes;
  }

  write(address: bigint, bytes: Uint8Array): void {
    if (bytes.length > 0) copier()(address, bytes, bytes.length);
  }

  resolve(name: string): bigint | undefined {
    const { interposed, supply, spare } = system();
    for (const library of libraries()) {
      const address = symbolIn(library, name);
      // The executable's definition comes first: it may hold the live copy of data like `environ`.
      if (address) return interposed?.(name) || address;
    }
    const code = !supplied.has(name) && supply?.(name, (other) => this.resolve(other) as bigint);
    if (code) supplied.set(name, new NativeExecutor().install(code));
    const library = spare?.mayGive(name) && spareLibrary();
    return library ? symbolIn(library, name) : supplied.get(name);
  }

  /** The form that leaves the signal mask alone, if there is one. */
  jumpFunction(name: 'setjmp' | 'longjmp'): bigint {
    return this.resolve(system().jumpFunctions?.[name] ?? `_${name}`) as bigint;
  }

  entry(address: bigint, frame: Uint8Array): () => void {
    const call: (frame: Uint8Array) => void = koffi().decode(address, entryType());
    return () => call(frame);
  }

  openGate(listener: (frame: bigint) => void): Gate {
    this.gateNumber = ++lastNumber;
    listeners.set(this.gateNumber, listener);
    return (b, frame) => {
      const args = [b.int(Type.I64, this.gateNumber), frame];
      const buffer = callAt(b, sharedGate(), args, Type.Ptr);
      b.if(b.icmp('ne', buffer, b.int(Type.Ptr, 0)), () => {
        callAt(b, this.jumpFunction('longjmp'), [buffer, b.int(Type.I32, 1)]);
      });
    };
  }

  dispose(): void {
    listeners.delete(this.gateNumber);
    for (const [address, size] of this.mappings.splice(0)) system().unmap(address, size);
  }
}
