import {
  encodeBitmask,
  encodeFloat32,
  encodeFloat64,
  NOT_ENCODABLE,
} from '../../../../../isa/aarch64/immediates.js';
import { row } from '../../../../../isa/aarch64/rows.js';
import { Opcode, Role } from '../../../../codegen/opcode.js';
import type { Body, Value } from '../../../../ir/body.js';
import { constantBytes, isZero } from '../../../../ir/constants.js';
import { isMask } from '../../../../ir/types.js';
import type { A64Emitter } from '../../emit/emitter.js';
import { bitsOf, family, sizeOf } from '../../forms.js';
import { SCRATCH } from '../../registers.js';
import type { A64Selector } from '../../selector.js';
import { DUP_GENERAL } from './lanes.js';
import { signedLane } from './operands.js';

/** The recipes of scalable literals, whose lanes are all alike. */

const PTRUE = family('ptrue Pd.E');
const PFALSE = row('pfalse Pd.b');
const DUP = family('dup Zd.E, #SignedByte');
const DUPM = row('dupm Zd.d, #WideBitmask');
const FDUP = family('fdup Zd.E, #WideFloat');

const BROADCAST = new Opcode<A64Emitter>(
  [Role.Def, Role.Immediate, Role.Immediate, Role.Immediate],
  ({ asm }, to, low, high, size) => {
    asm.moveImmediate(SCRATCH, low, high);
    asm.emit(DUP_GENERAL(size), to, SCRATCH);
  },
);

/** The first 64 bits, as two words. */
function wordsOf(body: Body, literal: Value): Int32Array {
  return new Int32Array(Uint8Array.from(constantBytes(body, literal).subarray(0, 8)).buffer);
}

/** A literal as a logical immediate, or `NOT_ENCODABLE`. */
export function bitmaskOf(body: Body, literal: Value): number {
  const [low, high] = wordsOf(body, literal);
  return encodeBitmask(low, high);
}

export function materialiseScalable(s: A64Selector, literal: Value): void {
  const { body } = s;
  const type = body.type(literal);
  if (isMask(type)) {
    s.emit(isZero(body, literal) ? PFALSE : PTRUE(type), literal);
    return;
  }
  const [low, high] = wordsOf(body, literal);
  const isLong = bitsOf(type) === 64;
  const [lane, bitmask] = [signedLane(body, literal), encodeBitmask(low, high)];
  const float = isLong ? encodeFloat64(low, high) : encodeFloat32(low);
  if (lane >= -128 && lane < 128) s.emit(DUP(type), literal, lane);
  else if (bitsOf(type) >= 32 && float !== NOT_ENCODABLE) s.emit(FDUP(type), literal, float);
  else if (bitmask !== NOT_ENCODABLE) s.emit(DUPM, literal, bitmask);
  else {
    const word = bitsOf(type) === 16 ? low & 0xffff : low;
    s.add(BROADCAST, literal, word, isLong ? high : 0, sizeOf(type));
  }
}
