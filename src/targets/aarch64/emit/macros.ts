/** Literals, addresses and accesses, whose instructions depend on values and distances. */

import { effectsOf } from '../../../../isa/aarch64/effects.js';
import { row } from '../../../../isa/aarch64/rows.js';
import {
  Anchor,
  type Emit,
  noCode,
  Opcode,
  opcodesByRow,
  Role,
  roleFor,
} from '../../../codegen/opcode.js';
import { NO_REGISTER } from '../../../codegen/registers.js';
import { constantBytes } from '../../../ir/constants.js';
import { type Access, LOADS, memorySize } from '../accesses.js';
import { bySize } from '../forms.js';
import { Mode } from '../instructions.js';
import { AARCH64_RELOCATIONS as RELOCATIONS } from '../object/relocations.js';
import { ADD_64, NO_SECOND } from './assembler.js';
import { LITERAL_REACH, TO_LITERAL } from './branches.js';
import type { A64Emitter } from './emitter.js';

const Macro = Opcode<A64Emitter>;
const LOAD_LITERAL = bySize('ldr Ft, Rel19');
const ADRP = row('adrp Xd, Page');

export const MOVE_IMMEDIATE = new Macro(
  [Role.Def, Role.Immediate, Role.Immediate],
  ({ asm }, to, low, high) => asm.moveImmediate(to, low, high),
);

/** Its result is a literal, which it loads from the constant pool. */
export const POOLED = new Macro([Role.Def], (e, to) => {
  const { code, body } = e;
  const bytes = constantBytes(body, e.value(0));
  code.refer(code.length, TO_LITERAL, code.literal(bytes, bytes.length, LITERAL_REACH));
  e.asm.emit(LOAD_LITERAL(memorySize(body.type(e.value(0)))), to, 0);
});

function pageOf(e: A64Emitter, to: number): void {
  e.relocated(RELOCATIONS.page, e.item(e.address.anchorId), e.address.offset, ADRP, to);
}

/** The 4 KiB page of an address in an item. */
export const PAGE_OF = new Macro([Role.Def, Role.Use], pageOf);

export const ADDRESS_OF = new Macro([Role.Def, Role.Use], (e, to) => {
  const { anchor, anchorId: id, offset } = e.address;
  if (anchor === Anchor.Frame) e.asm.addImmediate(to, e.baseOf(id), e.offsetOf(id) + offset);
  else if (anchor === Anchor.Got) {
    e.relocated(RELOCATIONS.gotPage, e.item(id), 0, ADRP, to);
    e.relocated(RELOCATIONS.gotLow, e.item(id), 0, LOADS[3].rows().single.offset, to, to);
  } else {
    pageOf(e, to);
    e.relocated(RELOCATIONS.addLow, e.item(id), offset, ADD_64, to, to);
  }
});

/** If the anchor is an item, the base register holds its page. */
function emitAccess(e: A64Emitter, kind: Access, first: number, second: number): void {
  const { asm, code, address } = e;
  const { anchor, anchorId: id, index, scale, offset } = address;
  const base = anchor === Anchor.Frame ? e.baseOf(id) : address.base;
  if (e.mode & Mode.Volatile) code.endRun();
  if (index !== NO_REGISTER) asm.emit(kind.rows().indexed[scale], first, base, index);
  else if (anchor === Anchor.Item) {
    const low = RELOCATIONS.accessLow[kind.size];
    e.relocated(low, e.item(id), offset, kind.rows().single.offset, first, base);
  } else
    asm.access(kind, first, second, base, (anchor === Anchor.Frame ? e.offsetOf(id) : 0) + offset);
  if (e.mode & Mode.Volatile) code.endRun();
}

/** One value or a pair, and an `Address`. */
export const accessWith = opcodesByRow((kind: Access, isPair) => {
  const { usages, bits } = effectsOf(kind.rows().single.offset);
  const role = roleFor(usages[0], kind.isVector ? Role.Use : Role.MayBeZero);
  const emit: Emit<A64Emitter> = (e, first, second) =>
    emitAccess(e, kind, first, isPair ? second : NO_SECOND);
  return new Macro([role, role, Role.Use], emit, bits);
});

/** A bit to test or the highest of the register, a `Test`, and the register. */
export const BRANCH_ON_REGISTER = new Macro([Role.Immediate, Role.Immediate, Role.Use], noCode);
