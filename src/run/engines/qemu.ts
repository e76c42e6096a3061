import type { FeatureSet } from '../../../isa/features.js';
import type { Target } from '../../../isa/target.js';
import type { Access } from '../../link/image.js';
import { fail } from '../../support/diagnostics.js';
import type { QemuGuest, SystemCall } from '../../targets/guest.js';
import { descriptorOf } from '../../targets/index.js';
import { DEFAULT_TIME_LIMIT, type Engine, Fault } from '../engine.js';
import { outOfMemory } from '../heap.js';
import { MAP_PRIVATE_ANONYMOUS, PROTECTIONS } from '../host/systems.js';
import type { LoadOptions } from '../program.js';
import { memoizeByTarget } from '../target-cache.js';
import { Emulator } from './emulator.js';
import { Command, monitorExecutable, REPLY_WORDS, REQUEST_WORDS, SIGNALS } from './qemu-monitor.js';
import { findCommand, QemuProcess } from './qemu-process.js';

/** A system call fails by returning minus an error number, up to this one. */
const LAST_ERRNO = 4095n;
const MICROSECONDS = 1e6;

const monitorFor = memoizeByTarget((target) => {
  const { guest } = descriptorOf(target);
  const abi = guest.convention ?? target.abi;
  return monitorExecutable({ ...target, system: 'linux', abi }, guest.qemu(target));
});

class QemuMachine extends Emulator {
  /** A multiple of the page size of every guest and host. */
  readonly pageSize = 1 << 16;
  private readonly guest: QemuGuest;
  private readonly process: QemuProcess;
  private readonly timer: readonly number[];

  constructor(
    target: Target,
    features: FeatureSet,
    { timeLimit = DEFAULT_TIME_LIMIT, vectorLength }: LoadOptions,
  ) {
    super(target);
    this.guest = descriptorOf(target).guest.qemu(target);
    const ticks = Math.ceil(timeLimit * MICROSECONDS);
    this.timer = [0, 0, Math.floor(ticks / MICROSECONDS), ticks % MICROSECONDS];
    this.process = new QemuProcess(
      findCommand(this.guest.command) as string,
      this.guest.cpu(features, vectorLength),
      monitorFor(target),
      REPLY_WORDS * target.pointerBytes,
    );
  }

  map(size: number): bigint {
    if (size >= 2 ** (8 * this.target.pointerBytes)) outOfMemory(size);
    const flags = MAP_PRIVATE_ANONYMOUS;
    return this.systemCall('mmap', 0, size, PROTECTIONS.write, flags, -1, 0) ?? outOfMemory(size);
  }

  protect(address: bigint, size: number, access: Access): void {
    if (this.systemCall('mprotect', address, size, PROTECTIONS[access]) === undefined) {
      fail('engine-failed', `QEMU refused ${access} access to memory; use another engine`);
    }
  }

  read(address: bigint, size: number): Uint8Array {
    this.request(Command.Read, address, size);
    return this.process.receive(size);
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.request(Command.Write, address, bytes.length);
    this.process.send(bytes);
  }

  dispose(): void {
    this.process.close();
  }

  protected run(address: bigint, argument: bigint): void {
    this.request(Command.Call, address, argument, ...this.timer);
    const [signal, pc] = this.reply();
    const kind = SIGNALS.get(Number(signal));
    if (kind) throw new Fault(kind, pc);
  }

  private systemCall(name: SystemCall, ...args: (number | bigint)[]): bigint | undefined {
    this.request(Command.SystemCall, this.guest.systemCalls[name], ...args);
    const [, result] = this.reply();
    const errno = -BigInt.asIntN(8 * this.target.pointerBytes, result);
    return errno > 0n && errno <= LAST_ERRNO ? undefined : result;
  }

  private request(...given: (number | bigint)[]): void {
    const words = Array.from({ length: REQUEST_WORDS }, (_, index) => given[index] ?? 0);
    const packed =
      this.target.pointerBytes === 8
        ? BigUint64Array.from(words, BigInt)
        : Uint32Array.from(words, Number);
    this.process.send(new Uint8Array(packed.buffer));
  }

  private reply(): bigint[] {
    const { pointerBytes } = this.target;
    const { buffer } = this.process.receive(REPLY_WORDS * pointerBytes);
    return pointerBytes === 8
      ? [...new BigUint64Array(buffer)]
      : Array.from(new Uint32Array(buffer), BigInt);
  }
}

export const QEMU: Engine = {
  name: 'qemu',
  // Its user-mode emulation is for Linux hosts.
  features: (target) =>
    process.platform === 'linux' ? descriptorOf(target).guest.qemu(target).features : undefined,
  missingPackage: (target) =>
    findCommand(descriptorOf(target).guest.qemu(target).command) ? undefined : 'qemu-user',
  convention: (target) => descriptorOf(target).guest.convention,
  start: ({ target, features }, options) => new QemuMachine(target, features, options),
};
