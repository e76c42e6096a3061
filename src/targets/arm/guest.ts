import { T32Encoder } from '../../../isa/arm/encoder.js';
import { ARM_FEATURES } from '../../../isa/arm/features.js';
import { SP } from '../../../isa/arm/registers.js';
import { row } from '../../../isa/arm/rows.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { FeatureSet } from '../../../isa/features.js';
import type { Guest, QemuGuest, Stub, UnicornGuest } from '../guest.js';

/** Both emulators run M-profile code on an application core, which has all of its instructions. */

/** A few instructions that the IR cannot express, in the set that every profile has. */
function stub(...instructions: [signature: string, ...operands: number[]][]): Stub {
  const encoder = new T32Encoder(new ByteBuffer(), FeatureSet.of(ARM_FEATURES, []));
  for (const [signature, ...operands] of instructions) encoder.encode(row(signature), ...operands);
  return { bytes: encoder.out.toBytes(), instructionSet: 't32' };
}

const UC_ARCH_ARM = 1;
const UC_ARM_REG_FPEXC = 4;
const UC_ARM_REG_LR = 10;
const UC_ARM_REG_PC = 11;
const UC_ARM_REG_SP = 12;
const UC_ARM_REG_R0 = 66;
const FPEXC_ENABLE = 1n << 30n;

/** All for which there are instructions. */
const FEATURES = ['vfp3', 'vfp4', 'vfp4d16sp', 'd32', 'neon', 'hwdiv', 'hwdiv-arm'];

/** Its default CPU is a Cortex-A15. */
const UNICORN: UnicornGuest = {
  features: FEATURES,
  architecture: UC_ARCH_ARM,
  mode: 0,
  programCounter: UC_ARM_REG_PC,
  stackPointer: UC_ARM_REG_SP,
  firstArgument: UC_ARM_REG_R0,
  link: UC_ARM_REG_LR,
  setUp: [UC_ARM_REG_FPEXC, FPEXC_ENABLE],
};

const LOAD_PAIR = 'ldrd Rt, Ru, [Rn|SP, #Offset]';
/** r4, r5 and r7, to be saved with the return address. */
const KEPT = 0xb0;

const QEMU: QemuGuest = {
  features: FEATURES,
  command: 'qemu-arm',
  cpu: () => 'cortex-a15',
  systemCalls: {
    read: 3,
    write: 4,
    mmap: 192,
    mprotect: 125,
    sigaction: 174,
    sigaltstack: 186,
    setitimer: 104,
    exit: 248,
  },
  contextPcOffset: 92,
  systemCall: () =>
    stub(
      ['push {List}', KEPT | 0x4000],
      [LOAD_PAIR, 4, 5, 0, 20],
      [LOAD_PAIR, 2, 3, 0, 12],
      ['ldr Rt, [Rn|SP, #Offset]', 1, 0, 8],
      [LOAD_PAIR, 7, 0, 0, 0],
      ['svc #Imm', 0],
      ['pop {List}', KEPT | 0x8000],
    ),
  start: () => stub(['mov Rd|SP, Rm|SP', SP, 0], ['blx Rm', 1]),
};

export const ARM_GUEST: Guest = {
  affectsCode: (feature) => FEATURES.includes(feature),
  unicorn: () => UNICORN,
  qemu: () => QEMU,
};
