import { Encoder } from '../../../isa/aarch64/encoder.js';
import { AARCH64_FEATURES } from '../../../isa/aarch64/features.js';
import { SP } from '../../../isa/aarch64/registers.js';
import { row } from '../../../isa/aarch64/rows.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { FeatureSet } from '../../../isa/features.js';
import {
  GENERIC_SYSTEM_CALLS,
  type Guest,
  type QemuGuest,
  type Stub,
  type UnicornGuest,
} from '../guest.js';

/** A few baseline instructions that the IR cannot express. */
function stub(...instructions: [signature: string, ...operands: number[]][]): Stub {
  const encoder = new Encoder(new ByteBuffer(), FeatureSet.of(AARCH64_FEATURES, []));
  for (const [signature, ...operands] of instructions) encoder.encode(row(signature), ...operands);
  return { bytes: encoder.out.toBytes() };
}

const UC_ARCH_ARM64 = 2;
const UC_CPU_ARM64_MAX = 3;
const UC_ARM64_REG_X30 = 2;
const UC_ARM64_REG_SP = 4;
const UC_ARM64_REG_X0 = 199;
const UC_ARM64_REG_PC = 260;

/** Unicorn runs the last three, but checks nothing. */
const FIXED_WIDTH = ['neon', 'lse', 'dotprod', 'paca', 'pacg', 'bti'];
/** All for which there are instructions, but for `i8mm`, which counts only beside `sve`. */
const FEATURES = [...FIXED_WIDTH, 'sve', 'sve2'];
const DEFAULT_VECTOR_LENGTH = 512;

const UNICORN: UnicornGuest = {
  features: FIXED_WIDTH,
  architecture: UC_ARCH_ARM64,
  mode: 0,
  cpuModel: UC_CPU_ARM64_MAX,
  programCounter: UC_ARM64_REG_PC,
  stackPointer: UC_ARM64_REG_SP,
  firstArgument: UC_ARM64_REG_X0,
  link: UC_ARM64_REG_X30,
  trapsByException: true,
};

const LOAD_PAIR = 'ldp Xt, Xu, [Xn|SP, #PairOffset]';

const QEMU: QemuGuest = {
  features: FEATURES,
  command: 'qemu-aarch64',
  // The architected signing algorithm is very slow in software.
  cpu: (_features, vectorLength = DEFAULT_VECTOR_LENGTH) =>
    `max,pauth-impdef=on,sve-default-vector-length=${vectorLength / 8}`,
  systemCalls: GENERIC_SYSTEM_CALLS,
  contextPcOffset: 440,
  systemCall: () =>
    stub(
      [LOAD_PAIR, 4, 5, 0, 40],
      [LOAD_PAIR, 2, 3, 0, 24],
      ['ldr Xt, [Xn|SP, #Offset]', 1, 0, 16],
      [LOAD_PAIR, 8, 0, 0, 0],
      ['svc #Imm16', 0],
      ['ret'],
    ),
  start: () => stub(['add Xd|SP, Xn|SP, #Imm12', SP, 0, 0], ['blr Xn', 1]),
};

export const AARCH64_GUEST: Guest = {
  affectsCode: (feature) => FEATURES.includes(feature),
  unicorn: () => UNICORN,
  qemu: () => QEMU,
};
