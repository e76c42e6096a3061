import type { AbiRegister } from '../../../abi/types.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { Encoder } from '../../../isa/riscv/encoder.js';
import {
  A0,
  A1,
  EMBEDDED_REGISTERS,
  GENERAL_NAMES,
  RA,
  SP,
  T1,
  type Xlen,
  ZERO,
} from '../../../isa/riscv/registers.js';
import { row } from '../../../isa/riscv/rows.js';
import type { Target } from '../../../isa/target.js';
import type { Conformance, Probe } from '../conformance.js';

/** The float registers come first, with 8 bytes each. */
const GENERAL = 32 * 8;
/** gp and tp. */
const RESERVED = [3, 4];
/** An immediate holds this many bits of an address without being negative. */
const DIGIT_BITS = 11;

function probe({ features, pointerBytes: word }: Target, cell: bigint): Probe {
  const encoder = new Encoder(new ByteBuffer(), features, (8 * word) as Xlen);
  const { out } = encoder;
  const emit = (name: string, ...operands: number[]): void =>
    encoder.encodeWhole(row(name), ...operands);
  const width = word === 8 ? 'd' : 'w';
  const floatWidth = features.has('d') ? 'd' : features.has('f') && 'w';
  const size = GENERAL + 34 * word;
  const moveAll = (verb: 'l' | 's', counter: number): void => {
    for (let number = 1; number < (features.has('e') ? EMBEDDED_REGISTERS : 32); number++) {
      if (number !== SP) emit(verb + width, number, SP, GENERAL + word * number);
    }
    for (let number = 0; floatWidth && number < 32; number++) {
      emit(`f${verb}${floatWidth}`, number, SP, 8 * number);
    }
    emit(verb + width, counter, SP, size - word);
  };

  emit('addi', SP, SP, -size);
  moveAll('s', RA);
  emit('addi', A0, ZERO, 0);
  for (let shift = 5 * DIGIT_BITS; shift >= 0; shift -= DIGIT_BITS) {
    emit('slli', A0, A0, DIGIT_BITS);
    emit('addi', A0, A0, Number(BigInt.asUintN(DIGIT_BITS, cell >> BigInt(shift))));
  }
  emit(`l${width}`, A1, A0, 0);
  emit(`s${width}`, SP, A0, 0);
  emit('addi', SP, A1, 0);
  moveAll('l', T1);
  emit('addi', SP, SP, size);
  emit('jalr', ZERO, T1, 0);
  const landing = out.length;
  emit('jal', RA, -landing);
  return {
    code: out.toBytes(),
    landing,
    contextBytes: size,
    offsetOf: ({ file, number }) => (file === 'general' ? GENERAL + word * number : 8 * number),
    link: GENERAL + word * RA,
    reserved: RESERVED.map(
      (number): AbiRegister => ({
        name: GENERAL_NAMES[number],
        file: 'general',
        number,
        bytes: word,
      }),
    ),
    boxesFloats: true,
  };
}

function flags({ pointerBytes, abi, features }: Target): string[] {
  const letters = [...'mafdc'].filter((letter) => features.has(letter)).join('');
  const base = `rv${8 * pointerBytes}${features.has('e') ? 'e' : 'i'}`;
  return [`-march=${base}${letters}`, `-mabi=${abi}`, '-mno-relax'];
}

export const RISCV_CONFORMANCE: Conformance = {
  targets: [
    { triple: 'riscv32-none-elf', abi: 'ilp32' },
    { triple: 'riscv32-none-elf', abi: 'ilp32', features: '+f' },
    { triple: 'riscv32-none-elf', abi: 'ilp32f', features: '+f' },
    { triple: 'riscv32-none-elf', abi: 'ilp32d', features: '+d' },
    { triple: 'riscv32-none-elf', abi: 'ilp32e', features: '+e' },
    { triple: 'riscv64-none-elf', abi: 'lp64' },
    { triple: 'riscv64-linux-gnu', abi: 'lp64f' },
    { triple: 'riscv64-linux-gnu', abi: 'lp64d' },
  ],
  gcc: 'riscv64-linux-gnu',
  flags,
  probe,
};
