import type { AbiRegister } from '../../../abi/types.js';
import { FP } from '../../../isa/aarch64/registers.js';
import type { FeatureSet } from '../../../isa/features.js';
import {
  bankOf,
  clobbersOfCall,
  type Register,
  type RegisterClass,
  type RegisterFile,
  range,
  SCALABLE,
} from '../../codegen/registers.js';
import { isFloat, isMask, isNative, isVector, TYPE_LIMIT, type Type } from '../../ir/types.js';

/** A general register's index is its number. The vector registers follow, then SVE's predicates. */
export const FIRST_VECTOR: Register = 32;
export const FIRST_PREDICATE: Register = 64;
/** Never allocated: it holds an offset or address within one instruction's sequence. */
export const SCRATCH = 16;
/** Like x16, a branch through it may land on the `bti c` that starts a function. */
const TAIL_CALL_POINTER = 17;
const PLATFORM = 18;

/** Those that carry no arguments first, so that fewer values are in the way of a call. */
const GENERAL_ORDER = [...range(8, 15), 17, PLATFORM, ...range(0, 7).reverse(), ...range(19, FP)];
const VECTOR_ORDER = [...range(16, 31), ...range(0, 15)].map((number) => FIRST_VECTOR + number);
/** Only these can govern an instruction. */
const PREDICATE_ORDER = range(0, 7).map((number) => FIRST_PREDICATE + number);

export const SAVED_GENERAL = range(19, FP);
export const SAVED_VECTORS = range(8, 15);

export function fromAbi({ file, number }: AbiRegister): Register {
  if (file === 'mask') return FIRST_PREDICATE + number;
  return file === 'general' ? number : FIRST_VECTOR + number;
}

function classIdOf(type: Type): number {
  if (isNative(type)) return isMask(type) ? 4 : 3;
  return isVector(type) ? 2 : Number(isFloat(type));
}

/** Apple's systems keep x18 for themselves, and want x29 to point at a frame record always. */
export function registerFile(isApple: boolean, features: FeatureSet): RegisterFile {
  const registers = [32, 32, 16].flatMap((count, bank) =>
    bankOf(bank, count, (n) => 'xvp'[bank] + n),
  );
  const order = GENERAL_ORDER.filter(
    (each) => !features.has(`reserve-x${each}`) && (!isApple || (each !== PLATFORM && each !== FP)),
  );
  const classes: RegisterClass[] = [
    { id: 0, bank: 0, registers: order, bytes: 8 },
    { id: 1, bank: 1, registers: VECTOR_ORDER, bytes: 8 },
    { id: 2, bank: 1, registers: VECTOR_ORDER, bytes: 16 },
  ];
  if (features.has('sve')) {
    classes.push(
      { id: 3, bank: 1, registers: VECTOR_ORDER, bytes: SCALABLE + 16 },
      { id: 4, bank: 2, registers: PREDICATE_ORDER, bytes: SCALABLE + 2 },
    );
  }
  const byType = range(0, TYPE_LIMIT - 1).map((type) => classes[classIdOf(type)]);
  // Apple's variant of the convention keeps the same registers.
  const [base, sve] = (['aapcs64', 'aapcs64-sve'] as const).map((convention) =>
    clobbersOfCall({ registers, classes }, convention, fromAbi),
  );
  return {
    registers,
    classes,
    framePointer: FP,
    tailCallPointer: TAIL_CALL_POINTER,
    classOf: (type) => byType[type],
    fromAbi,
    callClobbers: (convention) => (convention.endsWith('-sve') ? sve : base),
  };
}
