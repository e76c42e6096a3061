/** The scalar instructions that are more than one row, or that depend on their registers. */

import type { Row } from '../../../../isa/arm/row.js';
import { ROWS } from '../../../../isa/arm/rows.js';
import { Effect } from '../../../../isa/effects.js';
import { Anchor, Opcode, opcodesByRow, Role, roleFor } from '../../../codegen/opcode.js';
import { constantBytes } from '../../../ir/constants.js';
import { negate } from '../../arm-family/conditions.js';
import { declared, Mode, when } from '../instructions.js';
import { FIRST_D, FIRST_Q, FIRST_S } from '../registers.js';
import { EOR } from '../scalar/operands.js';
import { bitsOf } from '../selector.js';
import { Kind } from './code-list.js';
import type { ArmEmitter } from './emitter.js';

const Macro = Opcode<ArmEmitter>;

/** Its result is a literal of any type. */
export const LITERAL = new Macro([Role.Def], (e, number) => {
  const { asm, body } = e;
  const [to, literal] = [e.location(0), e.value(0)];
  const low = body.low(literal);
  if (to < FIRST_S) asm.loadWord(number, low & (-1 >>> (32 - bitsOf(body.type(literal)))));
  else if (to < FIRST_D) asm.loadSingle(number, low);
  else if (to < FIRST_Q) asm.loadDouble(number, low, body.high(literal));
  else asm.loadQuad(number, new Int32Array(constantBytes(body, literal).slice().buffer));
});

export const ADDRESS_OF = new Macro([Role.Def, Role.Use], (e, to) => {
  const { anchor, anchorId: id, offset } = e.address;
  if (anchor === Anchor.Frame) e.asm.addWord(to, e.frameBase(id), e.frame.offsetOf(id) + offset);
  else e.asm.list.add(Kind.Address, Mode.Plain, to, id, offset, 0);
});

/** A load or store of a value, at an `Address` anywhere in the frame. */
export const frameAccess = opcodesByRow((form: Row) => {
  const { usages, bits } = declared(form);
  const emit = (e: ArmEmitter): void =>
    e.accessFrame(form, e.mode, e.location(0), e.address.anchorId, e.address.offset);
  return new Macro([roleFor(usages[0]), Role.Use], emit, bits);
});

/** Each choice is a value, which needs no move if it is in place already, or else a literal. */
export const SELECT = new Macro(
  [Role.Def, Role.Tied, Role.Tied, Role.Immediate, Role.Immediate, Role.Immediate],
  (e, result, _no, _yes, condition, noLiteral, yesLiteral) => {
    const take = (choice: number, literal: number, mode: Mode): void => {
      if (e.has(choice)) e.move(e.value(0), e.location(0), e.location(choice), mode);
      else e.asm.loadWord(result, literal, mode);
    };
    take(1, noLiteral, when(negate(condition)));
    take(2, yesLiteral, when(condition));
  },
  Effect.ReadsFlags,
);

/** `umlal` or `smlal`, with the addend's halves first moved to the result's. */
export const MULTIPLY_ACCUMULATE = new Macro(
  [Role.Def, Role.Def, Role.Tied, Role.Use, Role.Apart, Role.Apart, Role.Immediate],
  ({ asm }, low, high, oldLow, oldHigh, left, right, form) => {
    if (low !== oldHigh) {
      asm.move(low, oldLow);
      asm.move(high, oldHigh);
    } else if (high !== oldLow) {
      asm.move(high, oldHigh);
      asm.move(low, oldLow);
    } else {
      for (const to of [low, high, low]) asm.emit(EOR.shifted, Mode.Plain, to, low, high, 0);
    }
    asm.emit(ROWS[form], Mode.Plain, low, high, left, right);
  },
);
