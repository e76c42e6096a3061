/** The instructions that are more than one row, or that depend on their registers. */

import { Effect } from '../../../../isa/effects.js';
import { MEMORY, NO_REGISTER } from '../../../../isa/x86_64/encoder.js';
import { CONDITIONS } from '../../../../isa/x86_64/general-rows.js';
import { RAX, RDX } from '../../../../isa/x86_64/registers.js';
import { row } from '../../../../isa/x86_64/rows.js';
import { type Emit, fixed, noCode, Opcode, Role } from '../../../codegen/opcode.js';
import { type Update, updateOf } from '../../../ir/access.js';
import { atLeast32, exact, exactBits, type Form, formOfId, ZERO_EXTEND } from '../forms.js';
import { Condition, negate, Variant } from '../instructions.js';
import { FIRST_XMM } from '../registers.js';
import type { X86Emitter } from './emitter.js';

const Macro = Opcode<X86Emitter>;
const CMOV = CONDITIONS.map((name) => atLeast32(`cmov${name} r#, rm#`));
const [DIV, IDIV] = [exact('div rm#'), exact('idiv rm#')];
const CMP = exact('cmp r#, rm#');
const XOR_32 = row('xor r32, rm32');
const MOV_UNSIGNED = row('mov r32, imm32');
/** For the atomic minima and maxima: when the old value gives way to the operand. */
const REPLACES_WHEN: Partial<Record<Update, Condition>> = {
  smin: Condition.Greater,
  smax: Condition.Less,
  umin: Condition.Above,
  umax: Condition.Below,
};

export const CMPXCHG = exact('lock cmpxchg m#, r#');

/** It keeps the flags where they are live. */
export const MOVE_IMMEDIATE = new Macro(
  [Role.Def, Role.Immediate, Role.Immediate],
  ({ encoder, keepFlags }, to, low, high) => {
    if (low === 0 && high === 0 && !keepFlags) encoder.encode(XOR_32, to, to);
    else if (high === 0) encoder.encode(MOV_UNSIGNED, to, low);
    else if (high === low >> 31) encoder.encode(row('mov rm64, imm32'), to, low);
    else encoder.encode(row('mov r64, imm64'), to, low, high);
  },
);

/** Two scratch registers and the index. */
export const JUMP_TABLE = new Macro([Role.EarlyDef, Role.Def, Role.Use], noCode);

/** Starts from one value and replaces it by the other, with `cmov` or else around a branch. */
function selectOf(ifTrue: Role, ifFalse: Role): Opcode<X86Emitter> {
  const emit: Emit<X86Emitter> = (e, to, yes, no, holds, prefersBranch) => {
    const [value, result] = [e.value(0), e.location(0)];
    const startsTrue = e.location(1) === result;
    const replacement = startsTrue ? 2 : 1;
    const condition: Condition = holds ^ Number(startsTrue);
    e.transfer(value, result, e.location(3 - replacement));
    if (result < FIRST_XMM && condition < Condition.FloatEqual && !prefersBranch) {
      e.rows.emit(
        CMOV[condition](e.body.type(value)),
        Variant.Plain,
        replacement,
        to,
        startsTrue ? no : yes,
      );
      return;
    }
    const done = e.code.newLabel();
    e.branchIf(negate(condition), done);
    e.transfer(value, result, e.location(replacement));
    e.code.bind(done);
  };
  return new Macro(
    [Role.Def, ifTrue, ifFalse, Role.Immediate, Role.Immediate],
    emit,
    Effect.ReadsFlags,
  );
}

export const SELECT = selectOf(Role.Tied | Role.MayBeSlot, Role.Tied | Role.MayBeSlot);
/** For a literal that seldom replaces a value. */
export const REPLACE = selectOf(Role.Use, Role.Tied);

/** Either the quotient or the remainder is absent. */
export const DIVIDE = new Macro(
  [
    Role.Apart | Role.MayBeSlot,
    fixed(RAX),
    fixed(RAX, Role.Def),
    fixed(RDX, Role.Def),
    Role.Immediate,
  ],
  (e, divisor, _dividend, _quotient, _remainder, isSigned) => {
    const type = e.body.type(e.value(e.has(2) ? 2 : 3));
    if (isSigned) e.encoder.encode(row(exactBits(type) === 64 ? 'cqo' : 'cdq'));
    else e.encoder.encode(XOR_32, RDX, RDX);
    e.rows.emit((isSigned ? IDIV : DIV)(type), Variant.Plain, 0, divisor);
  },
  Effect.WritesFlags,
  [RAX, RDX],
);

/** The row merges into its result, and clears a copy of the mask as it goes. */
export const GATHER = new Macro(
  [
    Role.EarlyDef,
    Role.EarlyDef,
    Role.Use,
    Role.Use,
    Role.MayBeSlot,
    Role.Immediate,
    Role.Immediate,
  ],
  (e, result, copy, base, indices, _mask, id, scale) => {
    const { encoder } = e;
    const gather = formOfId(id);
    e.transfer(e.value(1), e.location(1), e.location(4));
    e.rows.idiom(e.simdFor(e.value(0)).get('pxor x, xm128'), result);
    encoder.setVectorMemory(base, indices, scale, 0);
    if (gather.maskedBits) encoder.setMask(copy);
    encoder.encode(gather.row, result, MEMORY, copy);
  },
  Effect.ReadsMemory,
);

export const ATOMIC_LOOP = new Macro(
  [Role.EarlyDef, Role.Apart, Role.Apart, fixed(RAX, Role.Def), Role.Immediate],
  (e, updated, pointer, operand, old, aux) => {
    const { code, encoder } = e;
    const type = e.body.type(e.value(0));
    const update = updateOf(aux);
    const replacesWhen = REPLACES_WHEN[update];
    encoder.setMemory(pointer, NO_REGISTER, 0, 0);
    encoder.encode((ZERO_EXTEND[type] as Form).row, old, MEMORY);
    const again = code.mark();
    e.movePointer(updated, old);
    if (replacesWhen === undefined) {
      encoder.encode(row(`${update === 'nand' ? 'and' : update} r64, rm64`), updated, operand);
      if (update === 'nand') encoder.encode(row('not rm64'), updated);
    } else {
      encoder.encode(CMP(type).row, updated, operand);
      encoder.encode(CMOV[replacesWhen](type).row, updated, operand);
    }
    encoder.encode(CMPXCHG(type).row, MEMORY, updated);
    e.branchIf(Condition.NotEqual, again);
  },
  Effect.UpdatesMemory | Effect.WritesFlags,
  [RAX],
);
