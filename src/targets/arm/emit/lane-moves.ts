import { ROWS, type Row, row } from '../../../../isa/arm/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { Type } from '../../../ir/types.js';
import { Mode, Opcode } from '../instructions.js';
import { FIRST_Q } from '../registers.js';
import { FROM_SINGLE, TO_SINGLE } from '../scalar/extensions.js';
import { fromLane } from '../vector/arithmetic.js';
import { DUP_LANE, TO_LANE, VEXT } from '../vector/lanes.js';
import type { Assembler } from './assembler.js';

/** The Neon operations whose instructions depend on which registers were chosen. */

const [VBSL, VBIT, VBIF] = ['vbsl', 'vbit', 'vbif'].map((name) => row(`${name} Qd, Qn, Qm`));
/** The lanes of q0 to q7 are S registers. */
const QUADS_WITH_SINGLES = 8;

function joinHalves(emitter: Emitter, asm: Assembler, at: number): void {
  const quad = emitter.register(at, 0);
  const [low, high] = [1, 2].map((operand) => {
    const number = emitter.register(at, operand);
    const isQuad = emitter.location(at, operand) >= FIRST_Q;
    return isQuad ? 2 * number + emitter.fn.immediate(at, operand - 1) : number;
  });
  if (low % 2 === 0 && high === low + 1) asm.moveQuad(quad, low >> 1);
  else if (high !== 2 * quad) {
    asm.moveDouble(2 * quad, low);
    asm.moveDouble(2 * quad + 1, high);
  } else if (low !== 2 * quad + 1) {
    asm.moveDouble(2 * quad + 1, high);
    asm.moveDouble(2 * quad, low);
  } else asm.emit(VEXT, Mode.Plain, quad, quad, quad, 8);
}

/** There is a form that overwrites each of the three sources. */
function selectBits(asm: Assembler, [result, mask, yes, no]: number[]): void {
  if (result === no) asm.emit(VBIT, Mode.Plain, result, yes, mask);
  else if (result === yes) asm.emit(VBIF, Mode.Plain, result, no, mask);
  else {
    asm.moveQuad(result, mask);
    asm.emit(VBSL, Mode.Plain, result, yes, no);
  }
}

function extractSingle(asm: Assembler, [result, scratch, quad]: number[], lane: number): void {
  if (quad < QUADS_WITH_SINGLES) asm.moveSingle(result, 4 * quad + lane);
  else {
    asm.emit(fromLane(Type.I32), Mode.Plain, scratch, 2 * quad + (lane >> 1), lane & 1);
    asm.emit(TO_SINGLE, Mode.Plain, result, scratch);
  }
}

function insertSingle(asm: Assembler, [quad, scratch, old, single]: number[], lane: number): void {
  asm.moveQuad(quad, old);
  if (quad < QUADS_WITH_SINGLES) asm.moveSingle(4 * quad + lane, single);
  else {
    asm.emit(FROM_SINGLE, Mode.Plain, scratch, single);
    asm.emit(TO_LANE(Type.I32) as Row, Mode.Plain, 2 * quad + (lane >> 1), lane & 1, scratch);
  }
}

/** The instruction leaves its two results in its two operands. */
function interleave(asm: Assembler, form: Row, part: number, registers: number[]): void {
  const [result, scratch, own, other] = registers;
  asm.moveQuad(scratch, other);
  asm.moveQuad(result, own);
  asm.emit(form, Mode.Plain, part ? scratch : result, part ? result : scratch);
}

export function emitLaneMove(emitter: Emitter, asm: Assembler, at: number): void {
  const { fn } = emitter;
  const registers = emitter.registers(at);
  const first = fn.immediate(at, 0);
  switch (fn.opcode(at)) {
    case Opcode.JoinHalves:
      joinHalves(emitter, asm, at);
      break;
    case Opcode.BitSelect:
      selectBits(asm, registers);
      break;
    case Opcode.Interleave:
      interleave(asm, ROWS[first], fn.immediate(at, 1), registers);
      break;
    case Opcode.ExtractSingle:
      extractSingle(asm, registers, first);
      break;
    case Opcode.InsertSingle:
      insertSingle(asm, registers, first);
      break;
    default: {
      const [result, single] = registers;
      asm.emit(DUP_LANE(Type.I32) as Row, Mode.Plain, result, single >> 1, single & 1);
    }
  }
}
