import { ZR } from '../../../../isa/aarch64/registers.js';
import { spell } from '../../../../isa/aarch64/row.js';
import { type Row, row } from '../../../../isa/aarch64/rows.js';
import { Effect } from '../../../../isa/effects.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { Opcode, Role } from '../../../codegen/opcode.js';
import { acquires, orderingOf, releases, type Update, updateOf } from '../../../ir/access.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import type { Type } from '../../../ir/types.js';
import { Condition } from '../../arm-family/conditions.js';
import { loadOf, storeOf } from '../accesses.js';
import type { Assembler } from '../emit/assembler.js';
import type { A64Emitter } from '../emit/emitter.js';
import { family, sizeOf } from '../forms.js';
import { Test } from '../instructions.js';
import { SCRATCH } from '../registers.js';
import { type A64Selector, type Rules, ZERO } from '../selector.js';
import { access, addressOf } from './addresses.js';
import { extended } from './extensions.js';
import { SIGNED, SUBS } from './operands.js';

/** Atomic operations: single instructions with `lse`, and otherwise loops of exclusive accesses. */

const LOAD_ACQUIRE = family('ldar? Rt, [Xn|SP]');
const STORE_RELEASE = family('stlr? Rt, [Xn|SP]');

/** `a` for acquire and `l` for release, as mnemonics spell them. */
function orderLetters(aux: number): [acquire: string, release: string] {
  return [acquires(aux) ? 'a' : '', releases(aux) ? 'l' : ''];
}

/** The instruction of `lse`, and what must first be done to its operand. */
const SINGLE: Partial<Record<Update, readonly [name: string, preparation?: string]>> = {
  xchg: ['swp'],
  add: ['ldadd'],
  sub: ['ldadd', 'sub'],
  and: ['ldclr', 'orn'],
  or: ['ldset'],
  xor: ['ldeor'],
  smin: ['ldsmin'],
  smax: ['ldsmax'],
  umin: ['ldumin'],
  umax: ['ldumax'],
};

/** In a loop: the instruction that combines, or when the operand replaces the old value. */
// biome-ignore format: one kind to a line
const IN_LOOP: Partial<Record<Update, string | Condition>> = {
  add: 'add', sub: 'sub', and: 'and', or: 'orr', xor: 'eor', nand: 'and',
  smin: Condition.Lt, smax: Condition.Gt, umin: Condition.Lo, umax: Condition.Hi,
};

function sized(template: string, type: Type): Row {
  return row(spell(template, sizeOf(type)));
}

function onRegisters(name: string, type: Type): Row {
  return sized(`${name} Rd, Rn, Rm, lsl #Amount`, type);
}

function single(name: string, aux: number, type: Type): Row {
  return sized(`${name}${orderLetters(aux).join('')}? Rs, Rt, [Xn|SP]`, type);
}

function selectLoadOrStore(s: A64Selector, node: Value): void {
  const isLoad = s.body.op(node) === Op.AtomicLoad;
  const value = isLoad ? node : s.right(node);
  const type = s.typeOf(value);
  if (orderingOf(s.body.aux(node)) === 'relaxed') {
    const kind = isLoad ? loadOf(type) : storeOf(type);
    access(s, kind, addressOf(s, s.left(node), kind.size), value, NO_VALUE, true);
  } else {
    const form = (isLoad ? LOAD_ACQUIRE : STORE_RELEASE)(type);
    s.emit(form, value, s.left(node));
  }
}

function selectUpdate(s: A64Selector, node: Value): void {
  const [type, aux] = [s.typeOf(node), s.body.aux(node)];
  const [pointer, operand] = s.body.operands(node);
  const update = updateOf(aux);
  const compares = typeof IN_LOOP[update] === 'number';
  // Unicorn 2.0.1 gives wrong results, with no error, for a minimum or maximum of under 64 bits.
  const isSingle = s.cpu.lse && (!compares || sizeOf(type) === 3);
  const [name, preparation] = (isSingle && SINGLE[update]) || [];
  if (name) {
    const prepared = preparation
      ? s.emit(onRegisters(preparation, type), s.temp(type), ZERO, operand, 0)
      : operand;
    s.emit(single(name, aux, type), prepared, node, pointer);
    return;
  }
  const prepared = compares ? extended(s, operand, update.startsWith('s')) : operand;
  s.add(UPDATE_LOOP, node, s.temp(type), pointer, prepared, aux);
}

function selectExchange(s: A64Selector, node: Value): void {
  const aux = s.body.aux(node);
  const [pointer, expected, value] = s.body.operands(node);
  if (s.cpu.lse) {
    const form = single('cas', aux, s.typeOf(node));
    s.emit(form, node, expected, value, pointer);
    return;
  }
  const comparand = extended(s, expected, false);
  s.add(EXCHANGE_LOOP, node, pointer, comparand, value, aux);
}

function selectFence(s: A64Selector, node: Value): void {
  const form = row(orderingOf(s.body.aux(node)) === 'acquire' ? 'dmb ishld' : 'dmb ish');
  s.emit(form);
}

export const ATOMIC_RULES: Rules = {
  [Op.AtomicLoad]: selectLoadOrStore,
  [Op.AtomicStore]: selectLoadOrStore,
  [Op.AtomicRmw]: selectUpdate,
  [Op.Cmpxchg]: selectExchange,
  [Op.Fence]: selectFence,
};

/** Compares the extended `operand` with `old`, which its load has extended with zeros. */
function compareWithOld(
  asm: Assembler,
  type: Type,
  operand: number,
  old: number,
  isSigned: boolean,
): void {
  const isShort = isSigned && sizeOf(type) < 2;
  const form = isShort ? SUBS.extended[SIGNED + sizeOf(type)] : SUBS.shifted[0];
  asm.emit(form(type), ZR, operand, old, 0);
}

/** Emits what makes the new value, and returns its register. */
function combine(
  asm: Assembler,
  update: Update,
  type: Type,
  old: number,
  updated: number,
  operand: number,
): number {
  const how = IN_LOOP[update];
  if (how === undefined) return operand;
  if (typeof how === 'number') {
    compareWithOld(asm, type, operand, old, update.startsWith('s'));
    asm.emit(sized('csel Rd, Rn, Rm, Cond', type), updated, operand, old, how);
  } else {
    asm.emit(onRegisters(how, type), updated, old, operand, 0);
    if (update === 'nand') asm.emit(onRegisters('orn', type), updated, ZR, updated, 0);
  }
  return updated;
}

/**
 * Either loop is one instruction to the allocator, since a spill inside it might fail it for ever.
 * `change` comes between the load and the store, and returns the register to store.
 */
function emitLoop(
  e: A64Emitter,
  aux: number,
  old: number,
  pointer: number,
  change: (type: Type, done: Label) => number,
): void {
  const { asm, code } = e;
  const type = e.body.type(e.value(0));
  const [acquire, release] = orderLetters(aux);
  const [again, done] = [code.mark(), code.newLabel()];
  asm.emit(sized(`ld${acquire}xr? Rt, [Xn|SP]`, type), old, pointer);
  asm.emit(sized(`st${release}xr? Ws, Rt, [Xn|SP]`, type), SCRATCH, change(type, done), pointer);
  asm.branchOn(Test.NotZero, SCRATCH, 31, again);
  code.bind(done);
}

const UPDATE_LOOP = new Opcode<A64Emitter>(
  [Role.EarlyDef, Role.EarlyDef, Role.Use, Role.Use, Role.Immediate],
  (e, old, updated, pointer, operand, aux) =>
    emitLoop(e, aux, old, pointer, (type) =>
      combine(e.asm, updateOf(aux), type, old, updated, operand),
    ),
  Effect.UpdatesMemory | Effect.WritesFlags,
);

const EXCHANGE_LOOP = new Opcode<A64Emitter>(
  [Role.EarlyDef, Role.Use, Role.Use, Role.Use, Role.Immediate],
  (e, old, pointer, expected, value, aux) =>
    emitLoop(e, aux, old, pointer, (type, done) => {
      compareWithOld(e.asm, type, expected, old, false);
      e.asm.branchIf(Condition.Ne, done);
      return value;
    }),
  Effect.UpdatesMemory | Effect.WritesFlags,
);
