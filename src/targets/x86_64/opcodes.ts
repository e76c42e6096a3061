/** The opcodes of the rows: their roles follow from what `isa/` declares. */

import { Usage } from '../../../isa/effects.js';
import { effectsOf } from '../../../isa/x86_64/effects.js';
import { RCX } from '../../../isa/x86_64/registers.js';
import {
  type Emit,
  fixed,
  inSlotOf,
  Opcode,
  opcodesByRow,
  Role,
  roleFor,
  withOld,
} from '../../codegen/opcode.js';
import type { X86Emitter } from './emit/emitter.js';
import type { Form } from './forms.js';
import { Variant } from './instructions.js';
import { FIRST_XMM } from './registers.js';

/** These keep their result's upper lanes, and must not be made to wait for them. */
const MERGING = /^v?((sqrt|round|rndscale)s[sd]|cvts.2s[sd]) /;
/** With memory for the bits, the index would not wrap. */
const NOT_FROM_SLOT = /^bt.? rm\d+, r/;
const COUNT_REGISTER = [RCX];

type Shape = readonly [roles: Role[], emit: Emit<X86Emitter>];

/** The roles of the places, and the code for them. */
function shapeOf(form: Form, variant: Variant, usages: readonly Usage[]): Shape {
  const source = NOT_FROM_SLOT.test(form.row.signature) ? Role.Use : inSlotOf(form.memoryBytes);
  const roles = usages.slice(0, form.places).map((usage, at) => {
    if (at === 0 && variant & Variant.ToMemory) return Role.Use;
    return roleFor(usage, at === form.memoryAt ? source : Role.Use);
  });
  const tied = roles.slice(1).map((role) => role | Role.Tied);
  const old = Role.Old | Role.MayBeSlot;
  if (variant & Variant.Idiom)
    return [[Role.Def], ({ rows }, to, immediate) => rows.idiom(form, to, immediate)];
  if (variant & Variant.TestsZero)
    return [[source], ({ rows }, place) => rows.zeroTest(form, variant, place)];
  if (variant & Variant.Fused) {
    return [
      [Role.Def, Role.Tied, ...tied],
      ({ rows }, to, addend, x, y) => rows.fused(form, variant, to, addend, x, y),
    ];
  }
  if (variant & (Variant.Commutes | Variant.Lea)) {
    return [
      [Role.Def, old & ~Role.Copied, ...tied],
      ({ rows }, to, x, y) => rows.eitherWay(form, variant, to, x, y),
    ];
  }
  if (MERGING.test(form.row.signature)) {
    return [
      [Role.Def, source],
      ({ rows }, to, from, immediate) => rows.merging(form, to, from, immediate),
    ];
  }
  // `xchg` and `xadd` have their result second.
  if (usages[1] === Usage.Update) {
    return [
      withOld([Role.Def, Role.Use], old),
      ({ rows }, to, place) => rows.emit(form, variant, 2, place, to),
    ];
  }
  const hasOld = roles[0] === Role.Def && (usages[0] === Usage.Update || variant & Variant.Merges);
  const memory = form.memoryAt + (hasOld ? 1 : 0);
  return [
    hasOld ? withOld(roles, old) : roles,
    ({ rows }, a, b, c, d) => rows.emit(form, variant, memory, a, b, c, d),
  ];
}

/**
 * The arguments are the places, with an old value after a result that the row reads; the immediate;
 * the fixed registers that it reads, and those that it writes; and the mask.
 */
export const opcodeOf = opcodesByRow((form: Form, variant) => {
  const { usages, bits, reads, writes } = effectsOf(form.row);
  const [roles, emit] = shapeOf(form, variant, usages);
  const last = form.row.operands.at(-1);
  if (form.hasImmediate) roles.push(Role.Immediate);
  if (last === 'cl') roles.push(fixed(RCX));
  if (last === 'xmm0') roles.push(fixed(FIRST_XMM, Role.Apart));
  roles.push(...reads.map((each) => fixed(each)), ...writes.map((each) => fixed(each, Role.Def)));
  if (variant & Variant.Masked) roles.push(Role.Use);
  return new Opcode(roles, emit, bits, last === 'cl' ? COUNT_REGISTER : writes);
});
