import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { lazy } from '../../support/lazy.js';
import type { Binder } from './systems.js';

/** Calls into C through koffi, which is loaded only when code is first run. */

export type Library = Koffi.LibraryHandle;

/** koffi runs C on a stack of its own. This makes it as large as a Linux thread's. */
const STACK_BYTES = 8 << 20;

export const koffi = lazy((): typeof Koffi => {
  const loaded: typeof Koffi = createRequire(import.meta.url)('koffi');
  try {
    loaded.config({ sync_stack_size: STACK_BYTES });
  } catch {
    // The application has used koffi already, and its settings stand.
  }
  return loaded;
});

export function openLibrary(name: string): Library | undefined {
  const { load } = koffi();
  try {
    return load(name);
  } catch {
    return undefined;
  }
}

/** koffi gives a 64-bit integer as a number when that is exact. */
export type Word = number | bigint;

export function symbolIn(library: Library, name: string): bigint | undefined {
  try {
    return library.symbol(name);
  } catch {
    return undefined;
  }
}

const ownProcess = lazy(() => koffi().load(null));

export const bind: Binder = (library, prototype) =>
  (library === null ? ownProcess() : openLibrary(library))?.func(prototype);

type Bytes = bigint | Uint8Array;

export const copier = lazy((): ((to: Bytes, from: Bytes, size: number) => void) => {
  const library = process.platform === 'win32' ? koffi().load('ucrtbase.dll') : ownProcess();
  return library.func('void memcpy(void *, const void *, size_t)');
});

/** A function of the C library that not every system has. It is bound when it is first called. */
export function systemFunction<Args extends unknown[]>(prototype: string): (...args: Args) => Word {
  const bound = lazy(() => ownProcess().func(prototype));
  return (...args) => bound()(...args);
}
