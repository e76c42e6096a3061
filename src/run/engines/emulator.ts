import type { Target } from '../../../isa/target.js';
import type { Access } from '../../link/image.js';
import type { Executor } from '../engine.js';
import { Heap } from '../heap.js';

/** An executor with memory of its own, so that a call's frame must be copied in and out. */
export abstract class Emulator implements Executor {
  abstract readonly pageSize: number;
  private readonly frames = new Heap(this);

  constructor(protected readonly target: Target) {}

  abstract map(size: number): bigint;
  abstract protect(address: bigint, size: number, access: Access): void;
  abstract read(address: bigint, size: number): Uint8Array;
  abstract write(address: bigint, bytes: Uint8Array): void;
  abstract dispose(): void;
  /** Calls the code at `address`, and throws a `Fault` if it does not return. */
  protected abstract run(address: bigint, argument: bigint): void;

  entry(address: bigint, frame: Uint8Array): () => void {
    const copy = this.frames.allocate(frame.length);
    return () => {
      this.write(copy, frame);
      this.run(address, copy);
      frame.set(this.read(copy, frame.length));
    };
  }
}
