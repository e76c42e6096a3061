import type { AbiRegister } from '../../../abi/types.js';
import { IP, LR } from '../../../isa/arm/registers.js';
import {
  bankOf,
  clobbersOf,
  type PhysicalRegister,
  type Register,
  type RegisterClass,
  type RegisterFile,
  range,
} from '../../codegen/registers.js';
import { isVector, TYPE_LIMIT, Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';

/** A general register's index is its number. The others follow. */
export const FIRST_S: Register = 16;
export const FIRST_D: Register = 48;
export const FIRST_Q: Register = 80;

/**
 * The unit that holds the `word`th 32 bits of the float registers. A bank has 32, so with 64 words
 * only the argument registers have one each: then come one for each D register, and one for each Q.
 */
function unitOf(word: number, hasUpper: boolean): number {
  if (!hasUpper || word < 16) return word & 31;
  return word < 32 ? 8 + (word >> 1) : 16 + (word >> 2);
}

function physicalRegisters(hasUpper: boolean): PhysicalRegister[] {
  const floats = (prefix: string, count: number, words: number): PhysicalRegister[] =>
    range(0, count - 1).map((number) => ({
      name: prefix + number,
      number,
      bank: 1,
      units: range(number * words, (number + 1) * words - 1).reduce(
        (units, word) => units | (1 << unitOf(word, hasUpper)),
        0,
      ),
    }));
  return [
    ...bankOf(0, 16, (number) => `r${number}`),
    ...floats('s', 32, 1),
    ...floats('d', 32, 2),
    ...floats('q', 16, 4),
  ];
}

const FIRST_BY_BYTES: Readonly<Record<number, Register>> = { 4: FIRST_S, 8: FIRST_D, 16: FIRST_Q };

function fromAbi({ file, number, bytes }: AbiRegister): Register {
  return file === 'general' ? number : FIRST_BY_BYTES[bytes] + number;
}

/** Most 16-bit instructions reach only r0 to r7. */
const T32_ORDER = [...range(0, 7), IP, LR, ...range(8, 11)];
const A32_ORDER = [...range(0, 3), IP, LR, ...range(4, 11)];

function floatOrders(hasUpper: boolean): Register[][] {
  const [singles, doubles] = hasUpper
    ? [
        [...range(0, 15), ...range(16, 30, 2)],
        [...range(16, 30, 2), ...range(0, 15)],
      ]
    : [range(0, 31), range(0, 15)];
  const quads = hasUpper ? [...range(8, 15), ...range(0, 7)] : [];
  return [
    singles.map((number) => FIRST_S + number),
    doubles.map((number) => FIRST_D + number),
    quads.map((number) => FIRST_Q + number),
  ];
}

/** If `sparesIp`, that register is left for the addresses of far parts of the frame. */
export function registerFile(cpu: Cpu, sparesIp: boolean): RegisterFile {
  const hasUpper = cpu.features.has('d32');
  const registers = physicalRegisters(hasUpper);
  const general = (cpu.isThumb ? T32_ORDER : A32_ORDER).filter(
    (each) => !cpu.features.has(`reserve-r${each}`) && (!sparesIp || each !== IP),
  );
  const classes: RegisterClass[] = [
    { id: 0, bank: 0, registers: general, bytes: 4 },
    ...floatOrders(hasUpper).map((order, index) => ({
      id: index + 1,
      bank: 1,
      registers: order,
      bytes: 4 << index,
    })),
  ];
  const byType = range(0, TYPE_LIMIT - 1).map(
    (type: Type) => classes[isVector(type) ? 3 : [Type.F32, Type.F64].indexOf(type) + 1],
  );

  const scratchQuads = [...range(0, 3), ...(hasUpper ? range(8, 15) : [])];
  // Both variants of the convention keep r4 to r11 and d8 to d15.
  const byCalls = clobbersOf({ registers, classes }, [
    ...range(0, 3),
    IP,
    LR,
    ...scratchQuads.map((q) => FIRST_Q + q),
  ]);
  return {
    registers,
    classes,
    framePointer: cpu.isThumb ? 7 : 11,
    tailCallPointer: IP,
    linkRegister: LR,

    classOf: (type) => byType[type],
    fromAbi,
    callClobbers: () => byCalls,
  };
}
