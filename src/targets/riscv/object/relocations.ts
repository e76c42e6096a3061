import { FIELDS, type Field } from '../../../../isa/riscv/fields.js';
import { upperPart } from '../../../../isa/riscv/immediates.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import {
  type Apply,
  applyAbsolute32,
  applyAbsolute64,
  applyRelative32,
  threadRelocation,
} from '../../../object/word-relocations.js';
import { fitsSigned } from '../../../support/bits.js';

/**
 * The RISC-V ELF psABI, section 8.4. No `R_RISCV_RELAX` is written, since the distances within a
 * function are already fixed.
 */

const R_RISCV_PCREL_LO12_I = 24;
const R_RISCV_PCREL_LO12_S = 25;
const LOW_PART = { elfType: R_RISCV_PCREL_LO12_I, offset: 4 };

function kind(name: string, elfType: number, apply: Apply): RelocationKind {
  return { name: `R_RISCV_${name}`, elfType, via: 'symbol', apply };
}

/** Patches an `auipc`, and the immediate `low` of the instruction after it. */
function pair(low: Field): Apply {
  return (view, offset, place, target) => {
    const distance = Number(target - place);
    const add = (at: number, bits: number): void =>
      view.setInt32(at, view.getInt32(at, true) | bits, true);
    add(offset, FIELDS.Upper20.bitsOf(upperPart(distance)));
    add(offset + 4, low.bitsOf(distance));
    return fitsSigned(distance + 2048, 32);
  };
}

function twoParts(name: string, elfType: number, low: Field, lowType: number): RelocationKind {
  return { ...kind(name, elfType, pair(low)), lowPart: { elfType: lowType, offset: 4 } };
}

export const RISCV_RELOCATIONS = {
  abs32: kind('32', 1, applyAbsolute32),
  abs64: kind('64', 2, applyAbsolute64),
  relative32: kind('32_PCREL', 57, applyRelative32),
  call: { ...kind('CALL_PLT', 19, pair(FIELDS.Imm12)), via: 'call' },
  got: { ...twoParts('GOT_HI20', 20, FIELDS.Imm12, R_RISCV_PCREL_LO12_I), via: 'got' },
  relative: twoParts('PCREL_HI20', 23, FIELDS.Imm12, R_RISCV_PCREL_LO12_I),
  relativeStore: twoParts('PCREL_HI20', 23, FIELDS.Store12, R_RISCV_PCREL_LO12_S),
  threadLoaded: { ...threadRelocation('R_RISCV_TLS_GOT_HI20', 21), lowPart: LOW_PART },
  threadLookup: { ...threadRelocation('R_RISCV_TLS_GD_HI20', 22), lowPart: LOW_PART },
  threadFixedHigh: threadRelocation('R_RISCV_TPREL_HI20', 29),
  threadFixedLow: threadRelocation('R_RISCV_TPREL_LO12_I', 30),
} as const satisfies Record<string, RelocationKind>;
