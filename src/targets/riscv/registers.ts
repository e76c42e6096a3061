import type { AbiRegister } from '../../../abi/types.js';
import {
  EMBEDDED_REGISTERS,
  FLOAT_NAMES,
  GENERAL_NAMES,
  S0,
  T0,
  T1,
  T2,
} from '../../../isa/riscv/registers.js';
import type { AbiName } from '../../../isa/triples.js';
import {
  bankOf,
  type Clobbers,
  clobbersOfCall,
  type PhysicalRegister,
  type Register,
  type RegisterClass,
  type RegisterFile,
  SCALABLE,
} from '../../codegen/registers.js';
import { isMask, isNative, isVector, Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';

/** A general register's index is its number. Floats, vectors and pairs follow. */
export const FIRST_FLOAT: Register = 32;
export const V0: Register = 64;
const FIRST_PAIR: Register = 96;

/**
 * Never allocated: any instruction's expansion may use it, for a long offset or a far branch. The
 * psABI's `tail` and the linker's stubs overwrite it too.
 */
export const SCRATCH = T1;
/** Not allocated where there are vectors: it holds the address of a slot for one. */
export const SLOT_ADDRESS = T0;

const PAIRS = Array.from({ length: 16 }, (_, index): PhysicalRegister => {
  const number = 2 * index;
  const name = `${GENERAL_NAMES[number]}:${GENERAL_NAMES[number + 1]}`;
  return { name, number, bank: 0, units: 3 << number };
});

const registers = [
  ...bankOf(0, 32, (number) => GENERAL_NAMES[number]),
  ...bankOf(1, 32, (number) => FLOAT_NAMES[number]),
  ...bankOf(2, 32, (number) => `v${number}`),
  ...PAIRS,
];

/** Scratch registers before saved ones, and in each group those that compress first. */
// biome-ignore format: one group to a line
const GENERAL_ORDER = [
  15, 14, 13, 12, 11, 10, 16, 17, 7, 28, 29, 30, 31, 5,
  8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
];
// biome-ignore format: one group to a line
const FLOAT_ORDER = [
  15, 14, 13, 12, 11, 10, 0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 28, 29, 30, 31,
  8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
].map((number) => FIRST_FLOAT + number);

// biome-ignore format: one group to a line
const VECTOR_ORDER = [
  8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
  1, 2, 3, 4, 5, 6, 7, 24, 25, 26, 27, 28, 29, 30, 31,
].map((number) => V0 + number);
/** Only a mask may be in v0, so no masked instruction overwrites its own. */
const MASK_ORDER = [...VECTOR_ORDER, V0];

export function fromAbi({ file, number }: AbiRegister): Register {
  if (file === 'vector') return V0 + number;
  return file === 'general' ? number : FIRST_FLOAT + number;
}

/** The general class comes first, then any for f32 and f64. */
function scalarClasses(cpu: Cpu): RegisterClass[] {
  const order = GENERAL_ORDER.filter(
    (number) =>
      (!cpu.e || number < EMBEDDED_REGISTERS) &&
      !(cpu.v && number === SLOT_ADDRESS) &&
      !cpu.features.has(`reserve-x${number}`),
  );
  const general = { id: 0, bank: 0, registers: order, bytes: cpu.xlen >> 3 };
  if (cpu.isPair(Type.F64)) {
    const evens = order.filter((number) => number % 2 === 0 && order.includes(number + 1));
    const pairs = evens.map((number) => FIRST_PAIR + number / 2);
    return [general, { id: 1, bank: 0, registers: pairs, bytes: 8 }];
  }
  if (cpu.zfinx || !cpu.holdsFloat(Type.F32)) return [general];
  const floats = [4, 8].map((bytes, at) => ({
    id: 1 + at,
    bank: 1,
    registers: FLOAT_ORDER,
    bytes,
  }));
  return [general, ...floats];
}

/** Fixed and then native, for data and then for masks. */
function vectorClasses(firstId: number): RegisterClass[] {
  return [VECTOR_ORDER, VECTOR_ORDER, MASK_ORDER, MASK_ORDER].map((order, at) => ({
    id: firstId + at,
    bank: 2,
    registers: order,
    bytes: at % 2 ? SCALABLE + 16 : 16,
  }));
}

export function registerFile(cpu: Cpu): RegisterFile {
  const scalars = scalarClasses(cpu);
  const vectors = cpu.v ? vectorClasses(scalars.length) : [];
  const classes = [...scalars, ...vectors];
  const [general] = scalars;
  const floats: Partial<Record<Type, RegisterClass>> = {
    [Type.F32]: scalars.length > 2 ? scalars[1] : general,
    [Type.F64]: scalars[scalars.length - 1],
  };
  const clobbers = new Map<AbiName, Clobbers>();
  const clobbersFor = (convention: AbiName): Clobbers => {
    const destroyed = clobbersOfCall({ registers, classes }, convention, fromAbi);
    // A pair survives where both of its registers do.
    return classes.map(({ id, bank }) => destroyed[bank === general.bank ? general.id : id]);
  };
  return {
    registers,
    classes,
    framePointer: S0,
    tailCallPointer: T2,
    classOf(type) {
      if (isVector(type)) return vectors[2 * Number(isMask(type)) + Number(isNative(type))];
      return floats[type] ?? general;
    },
    fromAbi,
    callClobbers(convention) {
      const found = clobbers.get(convention) ?? clobbersFor(convention);
      clobbers.set(convention, found);
      return found;
    },
  };
}
