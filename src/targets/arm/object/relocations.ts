import { NO_FIT } from '../../../../isa/arm/fields.js';
import type { InstructionSet } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { type Apply, applyAbsolute32 } from '../../../object/word-relocations.js';

/** ELF for the Arm Architecture (aaelf32), section 5.6. A T32 target is an odd address. */

/** Distances wrap, so every address is in reach. */
const applyDistance: Apply = (view, offset, place, target) =>
  applyAbsolute32(view, offset, place, BigInt.asUintN(32, target - place));

const ALWAYS = 0xe0000000;
/** What turns `bl` into `blx`: a condition of all ones in A32, and one bit less in T32. */
const [A32_BLX, A32_HALFWORD, T32_STAYS] = [0xfa000000, 1 << 24, 1 << 12];

/** The bits of a branch by `offset` from the program counter. */
function branchBits(set: InstructionSet, isCall: boolean, offset: number): number {
  const form = row(isCall ? 'bl Target' : set === 'a32' ? 'b Target' : 'b.w Target');
  return form.encodings(set)[0].bitsFor([offset + (set === 'a32' ? 8 : 4)]);
}

function writeBranch(set: InstructionSet, view: DataView, offset: number, bits: number): void {
  view.setUint32(offset, set === 'a32' ? bits : (bits << 16) | (bits >>> 16), true);
}

/** A call changes the set by becoming `blx`. A jump cannot, so the linker must give it a stub. */
function branch(
  name: string,
  elfType: number,
  set: InstructionSet,
  isCall: boolean,
): RelocationKind {
  const stay = (bits: number): number => (set === 'a32' ? bits | ALWAYS : bits);
  return {
    name: `R_ARM_${name}`,
    elfType,
    via: 'call',
    apply(view, offset, place, target) {
      const switches = ((target & 1n) === 1n) !== (set === 't32');
      const from = switches ? place & ~3n : place;
      const distance = Number((target & ~1n) - from);
      const bits = branchBits(set, isCall, switches ? distance & ~3 : distance);
      if (bits === NO_FIT || distance !== (distance | 0) || (switches && !isCall)) return false;
      const toThumb = A32_BLX | (distance & 2 ? A32_HALFWORD : 0) | (bits & 0xffffff);
      const switching = set === 'a32' ? toThumb : bits & ~T32_STAYS;
      writeBranch(set, view, offset, switches ? switching : stay(bits));
      return true;
    },
    storeAddend: (view, offset, addend) =>
      writeBranch(set, view, offset, stay(branchBits(set, isCall, addend))),
  };
}

function word(
  name: string,
  elfType: number,
  via: RelocationKind['via'],
  apply: Apply,
): RelocationKind {
  const storeAddend = (view: DataView, offset: number, addend: number): void =>
    view.setInt32(offset, addend, true);
  return { name: `R_ARM_${name}`, elfType, via, apply, storeAddend };
}

export const ARM_RELOCATIONS = {
  abs32: word('ABS32', 2, 'symbol', applyAbsolute32),
  rel32: word('REL32', 3, 'symbol', applyDistance),
  gotRelative: word('GOT_PREL', 96, 'got', applyDistance),
  threadLookup: word('TLS_GD32', 104, 'thread', () => false),
  threadLoaded: word('TLS_IE32', 107, 'thread', () => false),
  threadFixed: word('TLS_LE32', 108, 'thread', () => false),
  call: { a32: branch('CALL', 28, 'a32', true), t32: branch('THM_CALL', 10, 't32', true) },
  jump: { a32: branch('JUMP24', 29, 'a32', false), t32: branch('THM_JUMP24', 30, 't32', false) },
} as const;
