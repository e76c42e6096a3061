import type { Target } from '../../../isa/target.js';
import { Type } from '../../ir/types.js';
import type { Access } from '../../link/image.js';
import { bytesFromBits } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { lazy } from '../../support/lazy.js';
import type { UnicornGuest } from '../../targets/guest.js';
import { descriptorOf } from '../../targets/index.js';
import { DEFAULT_TIME_LIMIT, type Engine, Fault, type Gate } from '../engine.js';
import { outOfMemory } from '../heap.js';
import { koffi, type Word } from '../host/ffi.js';
import { PROTECTIONS } from '../host/systems.js';
import type { LoadOptions } from '../program.js';
import { Emulator } from './emulator.js';
import { UnicornCounter } from './unicorn-counter.js';
import { type UnicornLibrary, unicornLibrary } from './unicorn-library.js';

const UC_HOOK_CODE = 4;
const UC_HOOK_MEM_WRITE = 2048;
const UC_CTL_WRITE_CPU_MODEL = 0x44000007;

/** By `uc_err`. Running out of instructions is no error to Unicorn. */
const FAULT_CODES: readonly (readonly [Fault['kind'], readonly number[]])[] = [
  ['limit', [0]],
  ['memory', [6, 7, 8, 12, 13, 14, 16, 17, 18]],
  ['trap', [10]],
  ['exception', [21]],
];

/** Unicorn's own timer starts a thread for each call, so time is measured in instructions. */
const INSTRUCTIONS_PER_SECOND = 100e6;
const STACK_BYTES = 8 << 20;
/** Mappings start well above null, and are this far apart so that an overrun faults. */
const GAP = 1n << 20n;
/** From here on, an M-profile ARM has devices. */
const ADDRESS_LIMITS = { 4: 0x40000000n, 8: 1n << 39n } as const;

/** `uc_cb_hookmem_t`, whose fifth argument is the value that is stored. */
const memoryHookType = lazy(() => {
  const params = ['uintptr_t', 'int', 'uint64_t', 'int', 'uint64_t', 'uintptr_t'];
  return koffi().pointer(koffi().proto('void', params));
});

class UnicornMachine extends Emulator {
  readonly pageSize = 4096;
  readonly counter: UnicornCounter | undefined;
  private readonly library = unicornLibrary() as UnicornLibrary;
  private readonly guest: UnicornGuest;
  private readonly word = new BigUint64Array(1);
  private readonly uc: bigint;
  private readonly instructionLimit: number;
  private readonly stackTop: bigint;
  private readonly returnAddress: bigint;
  /** The CPU as it was set up. A fault leaves it in the middle of taking an exception. */
  private readonly freshContext: bigint;
  private nextAddress = GAP;
  private gateHook: bigint | undefined;
  private isRunning = false;

  constructor(target: Target, options: LoadOptions) {
    super(target);
    const { timeLimit = DEFAULT_TIME_LIMIT, countInstructions, trace = false } = options;
    const { library, word } = this;
    this.guest = descriptorOf(target).guest.unicorn(target);
    this.instructionLimit = Math.ceil(timeLimit * INSTRUCTIONS_PER_SECOND);
    const { architecture, mode, cpuModel } = this.guest;
    this.check(library.open(architecture, mode, word));
    const uc = word[0];
    this.uc = uc;
    if (cpuModel !== undefined) {
      this.check(library.control(uc, UC_CTL_WRITE_CPU_MODEL, 'int', cpuModel));
    }
    this.stackTop = this.map(STACK_BYTES) + BigInt(STACK_BYTES);
    this.returnAddress = this.map(this.pageSize);
    this.protect(this.returnAddress, this.pageSize, 'execute');
    if (this.guest.setUp) this.setRegister(...this.guest.setUp);
    this.check(library.newContext(uc, word));
    this.freshContext = word[0];
    this.check(library.saveContext(uc, this.freshContext));
    if (countInstructions || trace) {
      this.counter = new UnicornCounter(trace, (...hook) =>
        this.check(library.addHook(uc, word, UC_HOOK_CODE, ...hook)),
      );
    }
  }

  map(size: number): bigint {
    const address = this.nextAddress;
    const end = address + BigInt(size);
    if (end > ADDRESS_LIMITS[this.target.pointerBytes]) outOfMemory(size);
    if (this.library.map(this.uc, address, size, PROTECTIONS.write) !== 0) outOfMemory(size);
    this.nextAddress = end + GAP;
    return address;
  }

  protect(address: bigint, size: number, access: Access): void {
    this.check(this.library.protect(this.uc, address, size, PROTECTIONS[access]));
  }

  read(address: bigint, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.check(this.library.read(this.uc, address, bytes, size));
    return bytes;
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.check(this.library.write(this.uc, address, bytes, bytes.length));
  }

  private setRegister(register: number, value: bigint): void {
    this.word[0] = value;
    this.check(this.library.setRegister(this.uc, register, this.word));
  }

  /** The gate is a word of memory, to which the code stores the frame's address. */
  openGate(listener: (frame: bigint) => void): Gate {
    const address = this.map(this.pageSize);
    const hook = koffi().register(
      (...args: Word[]) => listener(BigInt.asUintN(8 * this.target.pointerBytes, BigInt(args[4]))),
      memoryHookType(),
    );
    this.gateHook = hook;
    const { library, uc, word } = this;
    this.check(library.addHook(uc, word, UC_HOOK_MEM_WRITE, hook, 0n, address, address));
    return (b, frame) => {
      b.fence('seq_cst');
      b.store(frame, b.int(Type.Ptr, address), { volatile: true });
      b.fence('seq_cst');
    };
  }

  override entry(address: bigint, frame: Uint8Array): () => void {
    const call = super.entry(address, frame);
    return () => {
      if (this.isRunning) {
        fail('reentered', 'the emulated CPU is waiting for this callback; call it afterwards');
      }
      this.isRunning = true;
      try {
        call();
      } finally {
        this.isRunning = false;
      }
    };
  }

  dispose(): void {
    if (this.gateHook) koffi().unregister(this.gateHook);
    this.library.freeContext(this.freshContext);
    this.library.close(this.uc);
    this.counter?.dispose();
  }

  protected run(address: bigint, argument: bigint): void {
    const { library, uc, word, returnAddress } = this;
    const { stackPointer, firstArgument, link } = this.guest;
    const stack = link === undefined ? this.stackTop - 8n : this.stackTop;
    if (link === undefined) this.write(stack, bytesFromBits(returnAddress, 8));
    else this.setRegister(link, returnAddress);
    this.setRegister(stackPointer, stack);
    this.setRegister(firstArgument, argument);
    const error = library.start(uc, address, returnAddress, 0, this.instructionLimit);
    word[0] = 0n;
    this.check(library.getRegister(uc, this.guest.programCounter, word));
    if (error === 0 && word[0] === returnAddress) return;
    this.check(library.restoreContext(uc, this.freshContext));
    const kind = FAULT_CODES.find(([, codes]) => codes.includes(error))?.[0];
    const isTrap = kind === 'exception' && this.guest.trapsByException;
    const overshoot = (kind === 'exception' && this.guest.exceptionOvershoot) || 0;
    if (kind) throw new Fault(isTrap ? 'trap' : kind, word[0] - BigInt(overshoot));
    this.check(error);
  }

  private check(error: number): void {
    if (error === 0) return;
    fail('engine-failed', `Unicorn failed: ${this.library.describe(error)}; try the qemu engine`);
  }
}

export const UNICORN: Engine = {
  name: 'unicorn',
  features: (target) => descriptorOf(target).guest.unicorn(target).features,
  misruns: (target) => descriptorOf(target).guest.unicorn(target).misruns,
  hasGate: true,
  missingPackage: () => (unicornLibrary() ? undefined : 'libunicorn2'),
  convention: (target) => descriptorOf(target).guest.convention,
  start: ({ target }, options) => new UnicornMachine(target, options),
};
