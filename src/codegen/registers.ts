import { CONVENTIONS } from '../../abi/place.js';
import type { AbiRegister } from '../../abi/types.js';
import type { AbiName } from '../../isa/triples.js';
import type { Type } from '../ir/types.js';

/**
 * A machine's registers, as the allocator sees them.
 *
 * Storage comes in banks (general, vector, mask) of at most 32 units. A register is a set of units
 * in one bank, and two registers overlap if they share a unit. That one rule covers ARM's S, D and
 * Q registers and RISC-V's pairs.
 */

/** An index in `RegisterFile.registers`. */
export type Register = number;
export const NO_REGISTER = -1;

export const GENERAL_BANK = 0;
export const BANK_COUNT = 3;
export const UNITS_PER_BANK = 32;

/** Marks a size as that of each 128-bit granule, and so makes it larger than any fixed one. */
export const SCALABLE = 1 << 16;

export interface PhysicalRegister {
  readonly name: string;
  /** As instructions encode it. */
  readonly number: number;
  readonly bank: number;
  /** One bit for each unit. */
  readonly units: number;
}

/** The numbers from `first` to `last`. */
export function range(first: number, last: number, step = 1): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

/** Registers that each have one unit. */
export function bankOf(
  bank: number,
  count: number,
  name: (number: number) => string,
): PhysicalRegister[] {
  return range(0, count - 1).map((number) => ({
    name: name(number),
    number,
    bank,
    units: 1 << number,
  }));
}

export interface RegisterClass {
  /** Its index in `RegisterFile.classes`. */
  readonly id: number;
  readonly bank: number;
  /**
   * Those that may be allocated, best first. Classes that differ only in `bytes` should share the
   * array: their values can then be coalesced.
   */
  readonly registers: readonly Register[];
  /**
   * The size of a spill slot, which is aligned to that or to the stack, whichever is less. With
   * `SCALABLE` added, it is the size for each granule. A value that is coalesced with one of a
   * scalable class shares its slot, so a spill of any class must ask `Frame.isScalable`.
   */
  readonly bytes: number;
}

/**
 * For each class, the units whose values an instruction destroys. It goes by class because some
 * conventions preserve only the low part of a vector register.
 */
export type Clobbers = readonly number[];

export interface RegisterFile {
  readonly registers: readonly PhysicalRegister[];
  readonly classes: readonly RegisterClass[];
  /** Withheld from allocation in the functions whose frames need it. */
  readonly framePointer: Register;
  /**
   * Holds the target of an indirect tail call: no argument uses it, and no epilogue restores it.
   */
  readonly tailCallPointer: Register;
  /** If it is allocated: calls destroy it, yet a function that writes it must save it first. */
  readonly linkRegister?: Register;
  /** For a legal type. */
  classOf(type: Type): RegisterClass;
  /** The register of `classOf(type)` that `abi/` means. */
  fromAbi(register: AbiRegister, type: Type): Register;
  /** The same object each time for one convention. */
  callClobbers(convention: AbiName): Clobbers;
}

/** What an instruction destroys that overwrites all of these registers. */
export function clobbersOf(
  file: Pick<RegisterFile, 'registers' | 'classes'>,
  destroyed: readonly Register[],
): number[] {
  const physical = destroyed.map((register) => file.registers[register]);
  return file.classes.map(({ bank }) =>
    physical.reduce((units, each) => (each.bank === bank ? units | each.units : units), 0),
  );
}

/** What a call destroys: every register but those whose class's bytes the convention keeps. */
export function clobbersOfCall(
  file: Pick<RegisterFile, 'registers' | 'classes'>,
  convention: AbiName,
  registerOf: (saved: AbiRegister) => Register,
): number[] {
  return file.classes.map(({ bank, bytes }) =>
    CONVENTIONS[convention].calleeSaved.reduce((units, saved) => {
      const register = file.registers[registerOf(saved)];
      return register.bank === bank && saved.bytes + (saved.scalable ? SCALABLE : 0) >= bytes
        ? units & ~register.units
        : units;
    }, -1),
  );
}
