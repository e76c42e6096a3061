import type { Access } from '../../link/image.js';
import type { Word } from './ffi.js';
import { streamFunction, USES_STREAMS } from './windows-stdio.js';

/**
 * How each operating system gives out memory for code. Pages are written first and made executable
 * afterwards, and are never both.
 */

export interface System {
  readonly pageSize: number;
  /** Where a declared name is looked up. Those that are absent are passed over. */
  readonly libraries: readonly string[];
  /** Whole pages, zeroed and writable, or nothing if there is no room. */
  map(size: number): bigint | undefined;
  /** False if the system refuses. */
  protect(address: bigint, size: number, access: Access): boolean;
  /** Makes the CPU fetch what has been written there. */
  flush(address: bigint, size: number): void;
  unmap(address: bigint, size: number): void;
  /** The process's own definition of a name that one of `libraries` has. */
  interposed?(name: string): bigint;
  /** The code of a function that the C library has only in its headers. */
  supply?(name: string, addressOf: (name: string) => bigint): Uint8Array | undefined;
  /** A last resort, for some of the names that `libraries` lack. */
  readonly spare?: { readonly library: string; mayGive(name: string): boolean };
  /** Their names, if not `_setjmp` and `_longjmp`. */
  readonly jumpFunctions?: Readonly<Record<'setjmp' | 'longjmp', string>>;
}

/** A C function, by its library and its prototype, or nothing if the library lacks it. */
export type Binder = (
  library: string | null,
  prototype: string,
) => ((...args: (Word | string | Uint32Array)[]) => Word) | undefined;

/** The `PROT_` bits of Linux and macOS, which Unicorn uses too. */
export const PROTECTIONS: Readonly<Record<Access, number>> = {
  none: 0,
  read: 1,
  write: 3,
  execute: 5,
};
export const MAP_PRIVATE_ANONYMOUS = 0x22;
const MAP_POPULATE = 0x8000;
const RESERVE_PAGES = 32;
const DARWIN_PRIVATE_ANONYMOUS = 0x1002;
const MAP_FAILED = [2n ** 32n - 1n, 2n ** 64n - 1n];

function required(bind: Binder, library: string | null, prototype: string) {
  return bind(library, prototype) as NonNullable<ReturnType<Binder>>;
}

interface Pages extends Omit<System, 'libraries' | 'flush'> {
  map(size: number, moreFlags?: number): bigint | undefined;
}

function posix(bind: Binder, flags: number): Pages {
  const mmap = required(bind, null, 'uintptr_t mmap(uintptr_t, size_t, int, int, int, long)');
  const mprotect = required(bind, null, 'int mprotect(uintptr_t, size_t, int)');
  const munmap = required(bind, null, 'int munmap(uintptr_t, size_t)');
  return {
    pageSize: Number(required(bind, null, 'int getpagesize()')()),
    map(size, moreFlags = 0) {
      const address = BigInt(mmap(0, size, PROTECTIONS.write, flags | moreFlags, -1, 0));
      return MAP_FAILED.includes(address) ? undefined : address;
    },
    protect: (address, size, access) => mprotect(address, size, PROTECTIONS[access]) === 0,
    unmap: (address, size) => void munmap(address, size),
  };
}

/**
 * Most programs need a page or two. Those are cut from a reserve, which spares each a system call
 * and a page fault; `munmap` takes them back one by one.
 */
function withReserve(plain: Pages): System['map'] {
  const reserveBytes = RESERVE_PAGES * plain.pageSize;
  let [next, left] = [0n, 0];
  return (size) => {
    if (size > reserveBytes / 8) return plain.map(size);
    if (size > left) {
      const reserve = plain.map(reserveBytes, MAP_POPULATE);
      if (reserve === undefined) return undefined;
      if (left > 0) plain.unmap(next, left);
      [next, left] = [reserve, reserveBytes];
    }
    left -= size;
    next += BigInt(size);
    return next - BigInt(size);
  };
}

function linux(bind: Binder): System {
  const dlsym = required(bind, null, 'uintptr_t dlsym(uintptr_t, const char *)');
  // On RISC-V, libgcc's `__clear_cache` does nothing. Flags of zero ask for every thread.
  const riscv = process.arch === 'riscv64';
  const clear = riscv
    ? required(bind, null, 'int __riscv_flush_icache(uintptr_t, uintptr_t, unsigned long)')
    : bind('libgcc_s.so.1', 'void __clear_cache(uintptr_t, uintptr_t)');
  const flags = riscv ? [0] : [];
  const plain = posix(bind, MAP_PRIVATE_ANONYMOUS);
  return {
    ...plain,
    map: withReserve(plain),
    libraries: ['libc.so.6', 'libm.so.6', 'libgcc_s.so.1', 'libatomic.so.1'],
    flush: (address, size) => void clear?.(address, address + BigInt(size), ...flags),
    interposed: (name) => BigInt(dlsym(0, name)),
  };
}

/**
 * `MAP_JIT` is for pages that are writable and executable at once, and on Apple silicon they are
 * written between two calls of `pthread_jit_write_protect_np`. JavaScript cannot make those calls:
 * the first takes away the thread's right to run V8's own compiled code, to which it returns.
 */
function darwin(bind: Binder): System {
  const invalidate = required(bind, null, 'void sys_icache_invalidate(uintptr_t, size_t)');
  return {
    ...posix(bind, DARWIN_PRIVATE_ANONYMOUS),
    libraries: ['/usr/lib/libSystem.B.dylib'],
    flush: (address, size) => void invalidate(address, size),
  };
}

/** `PAGE_NOACCESS`, `PAGE_READONLY`, `PAGE_READWRITE` and `PAGE_EXECUTE_READ`. */
const PAGE_PROTECTIONS: Readonly<Record<Access, number>> = {
  none: 1,
  read: 2,
  write: 4,
  execute: 0x20,
};
const MEM_COMMIT_RESERVE = 0x3000;
const MEM_RELEASE = 0x8000;

function windows(bind: Binder): System {
  const kernel = (prototype: string) => required(bind, 'kernel32.dll', prototype);
  const allocate = kernel('uintptr_t VirtualAlloc(uintptr_t, size_t, uint32_t, uint32_t)');
  const protect = kernel('int VirtualProtect(uintptr_t, size_t, uint32_t, void *)');
  const free = kernel('int VirtualFree(uintptr_t, size_t, uint32_t)');
  const flush = kernel('int FlushInstructionCache(intptr_t, uintptr_t, size_t)');
  const self = kernel('intptr_t GetCurrentProcess()')();
  // `VirtualProtect` fails without a place for the old protection.
  const old = new Uint32Array(1);
  return {
    pageSize: 4096,
    // `__chkstk` is the kernel's. ntdll has a few C functions too, but none that keeps any state.
    libraries: ['ucrtbase.dll', 'kernel32.dll', 'ntdll.dll'],
    supply: streamFunction,
    spare: { library: 'msvcrt.dll', mayGive: (name) => !USES_STREAMS.test(name) },
    jumpFunctions: { setjmp: '__intrinsic_setjmp', longjmp: 'longjmp' },
    map: (size) =>
      BigInt(allocate(0, size, MEM_COMMIT_RESERVE, PAGE_PROTECTIONS.write)) || undefined,
    protect: (address, size, access) => protect(address, size, PAGE_PROTECTIONS[access], old) !== 0,
    flush: (address, size) => void flush(self, address, size),
    unmap: (address) => void free(address, 0, MEM_RELEASE),
  };
}

/** By Node's name for the system. */
export const SYSTEMS: Readonly<Record<string, (bind: Binder) => System>> = {
  linux,
  darwin,
  win32: windows,
};
