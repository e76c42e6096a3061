import type { AbiRegister } from '../../../abi/types.js';
import type { AbiName } from '../../../isa/triples.js';
import * as x86 from '../../../isa/x86_64/registers.js';
import {
  bankOf,
  type Clobbers,
  clobbersOfCall,
  type Register,
  type RegisterClass,
  type RegisterFile,
  range,
} from '../../codegen/registers.js';
import { bitWidth, isFloat, isVector, TYPE_LIMIT, Type, vectorOf } from '../../ir/types.js';
import { type Cpu, inMaskRegister } from './cpu.js';

/** A general register's index is its number. The vector registers follow, and then the masks. */
export const FIRST_XMM: Register = 16;
/** Only EVEX reaches the vector registers from here on. */
export const FIRST_HIGH: Register = 32;
export const FIRST_MASK: Register = 48;

export const enum Bank {
  General,
  Vector,
  Mask,
}

/** As instructions encode it. */
export function numberOf(register: Register): number {
  return register < FIRST_XMM ? register : (register - FIRST_XMM) & 31;
}

const REGISTERS = [
  ...bankOf(Bank.General, 16, (number) => x86.registerName(number, 64)),
  ...bankOf(Bank.Vector, 32, (number) => x86.registerName(number, 128)),
  ...bankOf(Bank.Mask, 8, (number) => `k${number}`),
];

/** Scratch registers before saved ones, and in each group those that need no REX prefix first. */
// biome-ignore format: one group to a line
export const GENERAL_ORDER = [
  x86.RAX, x86.RCX, x86.RDX, x86.RSI, x86.RDI, x86.R8, x86.R9, x86.R10, x86.R11,
  x86.RBX, x86.RBP, x86.R14, x86.R15, x86.R13, x86.R12,
];
export const LOW_VECTORS = range(FIRST_XMM, FIRST_HIGH - 1);
const ALL_VECTORS = range(FIRST_XMM, FIRST_MASK - 1);
/** As the mask of an instruction, k0 means none. */
const MASKS = range(FIRST_MASK + 1, FIRST_MASK + 7);

const enum ClassId {
  General,
  Float,
  Xmm,
  Ymm,
  Zmm,
  Mask,
  LowXmm,
  LowYmm,
}

/** Types that no program has, for the operands of an instruction that has no EVEX form. */
export const LOW_XMM: Type = vectorOf(Type.Ptr, 2);
export const LOW_YMM: Type = vectorOf(Type.Ptr, 4);

function classesFor(cpu: Cpu): RegisterClass[] {
  const vectors = cpu.avx512vl && cpu.avx512bw ? ALL_VECTORS : LOW_VECTORS;
  const rows: [Bank, Register[], number][] = [
    [Bank.General, GENERAL_ORDER, 8],
    [Bank.Vector, vectors, 8],
    [Bank.Vector, vectors, 16],
    [Bank.Vector, vectors, 32],
    [Bank.Vector, ALL_VECTORS, 64],
    [Bank.Mask, MASKS, 8],
    [Bank.Vector, LOW_VECTORS, 16],
    [Bank.Vector, LOW_VECTORS, 32],
  ];
  const classes = rows.map(([bank, registers, bytes], id) => ({ id, bank, registers, bytes }));
  return cpu.avx512f ? classes : classes.slice(0, ClassId.Zmm);
}

function classIdOf(cpu: Cpu, type: Type): ClassId {
  if (!isVector(type)) return isFloat(type) ? ClassId.Float : ClassId.General;
  if (type === LOW_XMM) return ClassId.LowXmm;
  if (type === LOW_YMM) return ClassId.LowYmm;
  if (inMaskRegister(cpu, type)) return ClassId.Mask;
  if (bitWidth(type) > 256) return ClassId.Zmm;
  return bitWidth(type) > 128 ? ClassId.Ymm : ClassId.Xmm;
}

function fromAbi({ file, number }: AbiRegister): Register {
  return file === 'general' ? number : FIRST_XMM + number;
}

export function registerFileFor(cpu: Cpu): RegisterFile {
  const registers = cpu.avx512f ? REGISTERS : REGISTERS.slice(0, FIRST_HIGH);
  const classes = classesFor(cpu);
  const byType = Array.from({ length: TYPE_LIMIT }, (_, type) => classes[classIdOf(cpu, type)]);
  const sysv64 = clobbersOfCall({ registers, classes }, 'sysv64', fromAbi);
  const win64 = clobbersOfCall({ registers, classes }, 'win64', fromAbi);
  return {
    registers,
    classes,
    framePointer: x86.RBP,
    tailCallPointer: x86.R11,
    classOf: (type: Type): RegisterClass => byType[type],
    fromAbi,
    callClobbers: (convention: AbiName): Clobbers => (convention === 'win64' ? win64 : sysv64),
  };
}
