import { ROWS, row } from '../../../../isa/arm/rows.js';
import { Opcode, Role } from '../../../codegen/opcode.js';
import { Mode } from '../instructions.js';
import { FIRST_Q } from '../registers.js';
import { FROM_SINGLE, TO_SINGLE } from '../scalar/extensions.js';
import type { ArmEmitter } from './emitter.js';

/** The Neon operations whose instructions depend on which registers were chosen. */

const [VBSL, VBIT, VBIF] = ['vbsl', 'vbit', 'vbif'].map((name) => row(`${name} Qd, Qn, Qm`));
const [FROM_LANE, TO_LANE] = [row('vmov.32 Rt, Dn[Lane]'), row('vmov.32 Dd[Lane], Rt')];
const DUP_LANE = row('vdup.32 Qd, Dm[Lane]');
export const VEXT = row('vext.8 Qd, Qn, Qm, #Imm');

/** The lanes of q0 to q7 are S registers. */
const QUADS_WITH_SINGLES = 8;

const Macro = Opcode<ArmEmitter>;

/** Each source is a D register, or else the half of a Q register that its immediate says. */
function joinHalves(e: ArmEmitter, quad: number, ...places: number[]): void {
  const { asm } = e;
  const [low, high] = [0, 1].map((at) =>
    e.location(1 + at) >= FIRST_Q ? 2 * places[at] + places[2 + at] : places[at],
  );
  if (low % 2 === 0 && high === low + 1) asm.moveQuad(quad, low >> 1);
  else if (high !== 2 * quad) {
    asm.moveDouble(2 * quad, low);
    asm.moveDouble(2 * quad + 1, high);
  } else if (low !== 2 * quad + 1) {
    asm.moveDouble(2 * quad + 1, high);
    asm.moveDouble(2 * quad, low);
  } else asm.emit(VEXT, Mode.Plain, quad, quad, quad, 8);
}

/** By whether the low source is a half that stays where it is, and then whether the high one is. */
export const JOIN_HALVES = [Role.Use, Role.Tied].map((low) =>
  [Role.Use, Role.Tied].map(
    (high) => new Macro([Role.Def, low, high, Role.Immediate, Role.Immediate], joinHalves),
  ),
);

/** There is a form that overwrites each of the three sources. */
export const SELECT_BITS = new Macro(
  [Role.Def, Role.Tied, Role.Tied, Role.Tied],
  ({ asm }, result, mask, yes, no) => {
    if (result === no) asm.emit(VBIT, Mode.Plain, result, yes, mask);
    else if (result === yes) asm.emit(VBIF, Mode.Plain, result, no, mask);
    else {
      asm.moveQuad(result, mask);
      asm.emit(VBSL, Mode.Plain, result, yes, no);
    }
  },
);

export const EXTRACT_SINGLE = new Macro(
  [Role.Def, Role.Def, Role.Use, Role.Immediate],
  ({ asm }, result, scratch, quad, lane) => {
    if (quad < QUADS_WITH_SINGLES) asm.moveSingle(result, 4 * quad + lane);
    else {
      asm.emit(FROM_LANE, Mode.Plain, scratch, 2 * quad + (lane >> 1), lane & 1);
      asm.emit(TO_SINGLE, Mode.Plain, result, scratch);
    }
  },
);

export const INSERT_SINGLE = new Macro(
  [Role.Def, Role.Def, Role.Old, Role.Apart, Role.Immediate],
  ({ asm }, quad, scratch, single, lane) => {
    if (quad < QUADS_WITH_SINGLES) asm.moveSingle(4 * quad + lane, single);
    else {
      asm.emit(FROM_SINGLE, Mode.Plain, scratch, single);
      asm.emit(TO_LANE, Mode.Plain, 2 * quad + (lane >> 1), lane & 1, scratch);
    }
  },
);

export const SPLAT_SINGLE = new Macro([Role.Def, Role.Use], ({ asm }, result, single) =>
  asm.emit(DUP_LANE, Mode.Plain, result, single >> 1, single & 1),
);

/** The row leaves its two results in its two operands, and `part` is the one that is wanted. */
export const INTERLEAVE = new Macro(
  [Role.Def, Role.EarlyDef, Role.Tied, Role.Use, Role.Immediate, Role.Immediate],
  ({ asm }, result, scratch, own, other, form, part) => {
    asm.moveQuad(scratch, other);
    asm.moveQuad(result, own);
    asm.emit(ROWS[form], Mode.Plain, part ? scratch : result, part ? result : scratch);
  },
);
