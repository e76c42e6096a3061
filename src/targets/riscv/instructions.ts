import { type Row, row } from '../../../isa/riscv/rows.js';
import { asInteger, byLaneType, isFloat, Type } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';
import type { Cpu } from './cpu.js';

/** What the `aux` of an `Op.Machine` node means. */
export const enum MachineOp {
  JoinPair,
  LowWord,
  HighWord,
  /** Plus a `Rounding`: converts a float to a signed integer. */
  Round,
}

/** An instruction for whole registers, and its twin that sign-extends a 32-bit result on RV64. */
export interface Sized {
  readonly whole: Row;
  readonly half: Row;
}

export function sized(name: string, halfName = `${name}w`): Sized {
  return { whole: row(name), half: row(halfName) };
}

/** For f32 and for f64. */
export type ByFormat = (type: Type) => Row;

/** In the mnemonic, `?` stands for the format's letter. */
export function byFormat(pattern: string, letters = 'sd'): ByFormat {
  const [single, double] = [...letters].map((letter) => row(pattern.replace('?', letter)));
  return byLaneType({ [Type.F32]: single, [Type.F64]: double });
}

const rows = (names: string): Row[] => names.split(' ').map((name) => row(name));

export const [ADD, ADDI, ADDIW, SUB, LUI, AUIPC] = rows('add addi addiw sub lui auipc');
export const [AND, ANDI, OR, XOR, XORI] = rows('and andi or xor xori');
export const [SLLI, SRLI, SRAI, JAL, JALR] = rows('slli srli srai jal jalr');
export const [LW, SW] = rows('lw sw');
export const COPY_SIGN = byFormat('fsgnj.?');

/** By the logarithm of their size. */
export const SIGNED_LOADS = rows('lb lh lw ld');
export const UNSIGNED_LOADS = rows('lbu lhu lwu ld');
export const STORES = rows('sb sh sw sd');
export const FLOAT_LOAD = byFormat('fl?', 'wd');
export const FLOAT_STORE = byFormat('fs?', 'wd');
/** By the shift. */
export const SHIFT_ADDS = rows('add sh1add sh2add sh3add');
export const UNSIGNED_SHIFT_ADDS = rows('add.uw sh1add.uw sh2add.uw sh3add.uw');

/** The logarithm of the bytes that one instruction moves. A pair takes two. */
function sizeIndex(cpu: Cpu, type: Type): number {
  const bytes = type === Type.Ptr ? 8 : 1 << (asInteger(type) - Type.I8);
  return log2(Math.min(bytes, cpu.xlen >> 3));
}

/** `isFlipped` asks for the sign of an i8 or i16, or for zeros above an i32. */
export function loadRow(cpu: Cpu, type: Type, isFlipped = false): Row {
  if (isFloat(type) && !cpu.zfinx) return FLOAT_LOAD(type);
  return (type < Type.I32 === isFlipped ? SIGNED_LOADS : UNSIGNED_LOADS)[sizeIndex(cpu, type)];
}

export function storeRow(cpu: Cpu, type: Type): Row {
  return isFloat(type) && !cpu.zfinx ? FLOAT_STORE(type) : STORES[sizeIndex(cpu, type)];
}
