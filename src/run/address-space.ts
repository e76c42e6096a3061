import { Image, type Resolver } from '../link/image.js';
import type { ObjectCode } from '../object/object-code.js';
import { fail } from '../support/diagnostics.js';
import type { Executor } from './engine.js';
import { Heap } from './heap.js';

interface Region {
  readonly start: bigint;
  readonly size: number;
  readonly writable: boolean;
}

/** Objects linked into an executor's memory, with a heap. It refuses accesses outside the two. */
export class AddressSpace {
  readonly image: Image;
  readonly base: bigint;
  readonly heap: Heap;
  private readonly regions: Region[] = [];

  constructor(
    private readonly executor: Executor,
    objects: readonly ObjectCode[],
    resolve: Resolver = (name) => executor.resolve?.(name),
  ) {
    const { pageSize } = executor;
    this.heap = new Heap({ pageSize, map: (size) => this.mapHeap(size) });
    const image = new Image(objects, pageSize);
    this.image = image;
    const align = BigInt(image.align);
    const slack = image.align - (executor.mapsAtPages ? pageSize : 0);
    const mapped = executor.map(Math.max(image.size, pageSize) + slack);
    this.base = ((mapped + align - 1n) / align) * align;
    executor.write(this.base, image.relocate(this.base, resolve));
    for (const { offset, size, access } of image.segments) {
      const start = this.base + BigInt(offset);
      executor.protect(start, size, access);
      this.regions.push({ start, size, writable: access === 'write' });
    }
  }

  /** Of a global symbol that the image defines. */
  addressOf(name: string): bigint {
    return this.base + BigInt(this.image.entryOffset(name) as number);
  }

  read(address: bigint, size: number): Uint8Array {
    this.checkAccess('read', address, size);
    return this.executor.read(address, size);
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.checkAccess('write', address, bytes.length);
    this.executor.write(address, bytes);
  }

  private mapHeap(size: number): bigint {
    const start = this.executor.map(size);
    this.regions.push({ start, size, writable: true });
    return start;
  }

  private checkAccess(verb: 'read' | 'write', address: bigint, size: number): void {
    const holds = ({ start, size: length, writable }: Region): boolean =>
      (writable || verb === 'read') && address >= start && Number(address - start) + size <= length;
    if (this.regions.some(holds)) return;
    fail(
      'bad-access',
      `cannot ${verb} ${size} bytes at 0x${address.toString(16)}; give an address within ` +
        `allocated memory or the module's ${verb === 'write' ? 'mutable ' : ''}data`,
    );
  }
}
