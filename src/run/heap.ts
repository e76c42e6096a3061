import { describe } from '../../isa/arguments.js';
import { alignUp } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';
import type { Executor } from './engine.js';

const ALIGN = 64;
const FIRST_CHUNK = 1 << 16;
const LARGEST_SHARED_CHUNK = 1 << 26;

/** Hands out zeroed memory that lasts as long as the executor, from a few large mappings. */
export class Heap {
  private next = 0n;
  private left = 0;
  private chunkSize = FIRST_CHUNK;

  constructor(private readonly executor: Pick<Executor, 'map' | 'pageSize'>) {}

  allocate(size: number): bigint {
    checkAllocationSize(size);
    const taken = alignUp(Math.max(size, 1), ALIGN);
    if (taken > this.left) {
      const mapped = alignUp(Math.max(taken, this.chunkSize), this.executor.pageSize);
      this.next = this.executor.map(mapped);
      this.left = mapped;
      this.chunkSize = Math.min(2 * this.chunkSize, LARGEST_SHARED_CHUNK);
    }
    const address = this.next;
    this.next += BigInt(taken);
    this.left -= taken;
    return address;
  }
}

export function outOfMemory(size: number): never {
  return fail('out-of-memory', `there is no room for ${size} more bytes; use less memory`);
}

export function checkAllocationSize(size: number): void {
  if (!Number.isSafeInteger(size) || size < 0) {
    fail(
      'bad-argument',
      `cannot allocate ${describe(size)} bytes; give a whole number that is not negative`,
    );
  }
}

export function checkAddress(address: bigint): bigint {
  if (typeof address === 'bigint') return address;
  return fail('bad-access', `${describe(address)} is no address; give a bigint`);
}

export function checkSize(size: number): number {
  if (Number.isSafeInteger(size) && size >= 0) return size;
  return fail('bad-access', `${describe(size)} is no size; give a whole number of bytes`);
}
