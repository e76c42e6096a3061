import { type Row, row } from '../../../../isa/aarch64/rows.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import {
  type Apply,
  absolute32,
  applyAbsolute64,
  applyRelative32,
  threadRelocation,
} from '../../../object/word-relocations.js';

/** ELF for the Arm 64-bit Architecture (aaelf64), section 5.7. */

/** Puts `value` in the place of the last operand of `model`, which the instruction has clear. */
function intoOperand(model: Row, value: (place: bigint, target: bigint) => bigint): Apply {
  return (view, offset, place, target) => {
    const field = model.operands[model.operands.length - 1];
    const operand = Number(value(place, target));
    view.setInt32(offset, view.getInt32(offset, true) | field.bitsOf(operand), true);
    return field.holds(operand);
  };
}

function low12(signature: string): Apply {
  return intoOperand(row(signature), (_place, target) => target & 0xfffn);
}

const branch = intoOperand(row('b Rel26'), (place, target) => target - place);
const page = intoOperand(row('adrp Xd, Page'), (at, target) => (target & -4096n) - (at & -4096n));

function kind(
  name: string,
  elfType: number,
  via: RelocationKind['via'],
  apply: Apply,
): RelocationKind {
  return { name: `R_AARCH64_${name}`, elfType, via, apply };
}

function access(bits: number, elfType: number, letter: string): RelocationKind {
  const apply = low12(`ldr ${letter}t, [Xn|SP, #Offset]`);
  return kind(`LDST${bits}_ABS_LO12_NC`, elfType, 'symbol', apply);
}

export const AARCH64_RELOCATIONS = {
  abs64: kind('ABS64', 257, 'symbol', applyAbsolute64),
  abs32: absolute32('R_AARCH64_ABS32', 258),
  prel32: kind('PREL32', 261, 'symbol', applyRelative32),
  page: kind('ADR_PREL_PG_HI21', 275, 'symbol', page),
  addLow: kind('ADD_ABS_LO12_NC', 277, 'symbol', low12('add Xd|SP, Xn|SP, #Imm12')),
  /** By the logarithm of the access's size, which the address must be a multiple of. */
  accessLow: [
    access(8, 278, 'B'),
    access(16, 284, 'H'),
    access(32, 285, 'S'),
    access(64, 286, 'D'),
    access(128, 299, 'Q'),
  ],
  jump: kind('JUMP26', 282, 'call', branch),
  call: kind('CALL26', 283, 'call', branch),
  gotPage: kind('ADR_GOT_PAGE', 311, 'got', page),
  gotLow: kind('LD64_GOT_LO12_NC', 312, 'got', low12('ldr Xt, [Xn|SP, #Offset]')),
} as const;

export const AARCH64_THREAD_RELOCATIONS = {
  loadedPage: threadRelocation('R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21', 541),
  loadedLow: threadRelocation('R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC', 542),
  fixedHigh: threadRelocation('R_AARCH64_TLSLE_MOVW_TPREL_G1', 545),
  fixedLow: threadRelocation('R_AARCH64_TLSLE_MOVW_TPREL_G0_NC', 548),
  descriptorPage: threadRelocation('R_AARCH64_TLSDESC_ADR_PAGE21', 562),
  descriptorLoad: threadRelocation('R_AARCH64_TLSDESC_LD64_LO12', 563),
  descriptorAdd: threadRelocation('R_AARCH64_TLSDESC_ADD_LO12', 564),
  descriptorCall: threadRelocation('R_AARCH64_TLSDESC_CALL', 569),
} as const;
