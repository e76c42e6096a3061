import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { FeatureSet } from '../../../isa/features.js';
import { Encoder } from '../../../isa/x86_64/encoder.js';
import { X86_64_FEATURES } from '../../../isa/x86_64/features.js';
import { R8, R9, R10, R11, RAX, RDI, RDX, RSI, RSP } from '../../../isa/x86_64/registers.js';
import { ROWS, row } from '../../../isa/x86_64/rows.js';
import { lazy } from '../../support/lazy.js';
import type { Guest, QemuGuest, UnicornGuest } from '../guest.js';
import { memoryAt } from './instructions.js';

interface StubWriter {
  readonly out: ByteBuffer;
  emit(signature: string, ...operands: number[]): void;
  /** The memory operand of the next instruction. */
  at(base: number, displacement: number): number;
}

export function stubWriter(features: FeatureSet): StubWriter {
  const encoder = new Encoder(new ByteBuffer(), features);
  return {
    out: encoder.out,
    emit: (signature, ...operands) => encoder.encode(row(signature), ...operands),
    at: (base, displacement) => memoryAt(encoder, base, displacement),
  };
}

/** A few baseline instructions that the IR cannot express. */
export function x86Stub(write: (writer: StubWriter) => void): Uint8Array {
  const writer = stubWriter(FeatureSet.of(X86_64_FEATURES, []));
  write(writer);
  return writer.out.toBytes();
}

const UC_ARCH_X86 = 4;
const UC_MODE_64 = 8;
const UC_X86_REG_RDI = 39;
const UC_X86_REG_RIP = 41;
const UC_X86_REG_RSP = 44;

const UP_TO_SSE41 = ['sse', 'sse2', 'sse3', 'ssse3', 'sse4.1'];

const UNICORN: UnicornGuest = {
  features: UP_TO_SSE41,
  architecture: UC_ARCH_X86,
  mode: UC_MODE_64,
  programCounter: UC_X86_REG_RIP,
  stackPointer: UC_X86_REG_RSP,
  firstArgument: UC_X86_REG_RDI,
};

const QEMU: QemuGuest = {
  // biome-ignore format: a short list
  features: [
    ...UP_TO_SSE41, 'sse4.2', 'popcnt', 'cmpxchg16b',
    'avx', 'avx2', 'fma', 'f16c', 'bmi1', 'bmi2', 'lzcnt', 'movbe',
  ],
  command: 'qemu-x86_64',
  cpu: () => 'max',
  systemCalls: {
    read: 0,
    write: 1,
    mmap: 9,
    mprotect: 10,
    sigaction: 13,
    sigaltstack: 131,
    setitimer: 38,
    exit: 231,
  },
  contextPcOffset: 168,
  systemCall: () => ({
    bytes: x86Stub(({ emit, at }) => {
      emit('mov r64, rm64', R11, RDI);
      for (const [index, register] of [RAX, RDI, RSI, RDX, R10, R8, R9].entries()) {
        emit('mov r64, rm64', register, at(R11, 8 * index));
      }
      emit('syscall');
      emit('ret');
    }),
  }),
  start: () => ({
    bytes: x86Stub(({ emit }) => {
      emit('mov r64, rm64', RSP, RDI);
      emit('call rm64', RSI);
    }),
  }),
};

/** AVX-512 counts with or without rows: it changes where vector arguments go. */
const codeFeatures = lazy(() => new Set(['avx512f', ...ROWS.flatMap(({ features }) => features)]));

export const X86_64_GUEST: Guest = {
  convention: 'sysv64',
  affectsCode: (feature) => codeFeatures().has(feature),
  unicorn: () => UNICORN,
  qemu: () => QEMU,
};
