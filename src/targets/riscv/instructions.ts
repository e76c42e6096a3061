import { type Row, row } from '../../../isa/riscv/rows.js';
import { Pseudo } from '../../codegen/machine-function.js';
import { byLaneType, Type } from '../../ir/types.js';

/**
 * The machine instructions. Where an immediate word says which operands are `zeros`, bit `n` is set
 * if the nth register of the instruction is x0, and has no operand.
 */
export const enum Opcode {
  /** Defines a literal. */
  Constant = Pseudo.FirstTarget,
  /**
   * A load, a store or, as `addi`, an address. Immediates: the row, the offset, `AccessBits`, the
   * anchor's number. Operands: the value, unless it is x0; the base, if there is no anchor.
   */
  Access,
  /** Immediates: an `IntCondition` that the hardware has, the zeros. Operands: left, right. */
  Branch,
  /**
   * A branch around a move. Immediates: as for `Branch`, then for each choice its value or
   * `IN_REGISTER`. Operands: the result, the choices that are in registers, then as for `Branch`.
   */
  Select,
  /** Operands: a temporary, the index. */
  JumpTable,
  /** Immediate: the access. Operands: the old word, the address, expected, new, (the mask). */
  CompareExchange,
  /** Operands: a Zdinx pair, its low word, its high word. */
  JoinPair,
  /** Immediate: which word. Operands: that word, the pair. */
  SplitPair,
  /**
   * Immediates: the row, the `Setting`, the operand after the registers, whether there is a rest.
   * Operands: the row's registers, (the rest, which the result starts as), (the mask), (the
   * length).
   */
  Vector,
  /**
   * Immediates: the row that overwrites the addend, the `Setting`, the row that overwrites a
   * factor. Operands: the result, the addend, the factors, (the length).
   */
  VectorMultiplyAdd,
  /** As `Vector`, for a row with one source, which is to round towards zero. */
  VectorTruncation,
  /** On RV64. Second immediate: the `Setting`. Operands: the result, base, indices and mask. */
  VectorGatherWords,
  /** Plus a row's id. Immediates: the operand after the registers, the zeros. */
  FirstRow,
}

export const enum AccessBits {
  /** The anchor is a `FrameArea`. */
  InFrame = 1,
  /** The anchor is an item's index. */
  InItem = 2,
  /** Likewise, but the access is to the item's entry in the GOT. */
  InGot = 4,
  Anchored = 7,
  StoresZero = 8,
}

export const IN_REGISTER = 1 << 30;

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
