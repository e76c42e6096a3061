import { define } from '../../builder/define.js';
import { Module } from '../../ir/module.js';
import { flatBinary } from '../../link/image.js';
import { thumbBit } from '../../object/object-code.js';
import { compile } from '../../pipeline/compile.js';
import { alignUp } from '../../support/bits.js';
import { lazy } from '../../support/lazy.js';
import type { InstructionCounter } from '../engine.js';
import { hostTarget } from '../host/host.js';
import { NativeExecutor } from '../host/native-executor.js';

/** The hook's words: the total, a mask for the ring, and the ring of the latest addresses. */
const [MASK, RING] = [8, 16];
const TRACE_LENGTH = 1 << 20;

/** A `uc_cb_hookcode_t` in host code: one in JavaScript would be far too slow for a benchmark. */
const hookCode = lazy(() => {
  const module = new Module(hostTarget());
  const options = { params: ['ptr', 'i64', 'i32', 'ptr'], export: true } as const;
  define(module, 'count', options, (b, _uc, address, _size, words) => {
    const total = b.load('i64', words);
    const index = b.trunc(b.and(total, b.load('i64', b.ptradd(words, MASK))), 'isize');
    b.store(address, b.element('i64', b.ptradd(words, RING), index));
    b.store(b.add(total, 1), words);
  });
  const code = compile(module);
  return { bytes: flatBinary(code), entry: BigInt(thumbBit(code.symbols[0].instructionSet)) };
});

type AddHook = (callback: bigint, data: bigint, first: bigint, last: bigint) => void;

export class UnicornCounter implements InstructionCounter {
  private readonly host = new NativeExecutor();
  private readonly hook = this.host.install(hookCode().bytes) + hookCode().entry;
  private readonly ringLength: number;
  private readonly words: bigint;

  constructor(
    readonly traces: boolean,
    private readonly addHook: AddHook,
  ) {
    this.ringLength = traces ? TRACE_LENGTH : 1;
    this.words = this.host.map(alignUp(RING + 8 * this.ringLength, this.host.pageSize));
    const mask = BigUint64Array.of(BigInt(this.ringLength - 1));
    this.host.write(this.words + BigInt(MASK), new Uint8Array(mask.buffer));
  }

  watch(address: bigint, size: number): void {
    if (size > 0) this.addHook(this.hook, this.words, address, address + BigInt(size - 1));
  }

  get total(): number {
    return Number(this.read(0, 1)[0]);
  }

  addressesSince(start: number): bigint[] {
    const { total, ringLength } = this;
    const ring = this.read(RING, Math.min(total, ringLength));
    const length = Math.min(total - start, ringLength);
    return Array.from({ length }, (_, index) => ring[(total - length + index) % ringLength]);
  }

  dispose(): void {
    this.host.dispose();
  }

  private read(offset: number, count: number): BigUint64Array {
    return new BigUint64Array(this.host.read(this.words + BigInt(offset), 8 * count).buffer);
  }
}
