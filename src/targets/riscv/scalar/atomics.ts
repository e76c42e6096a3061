/** Atomic operations, as the psABI's "Atomics ABI" maps them. Without `a`, libatomic does them. */

import { Effect } from '../../../../isa/effects.js';
import { ORDER_SUFFIXES } from '../../../../isa/riscv/integer-rows.js';
import { ZERO } from '../../../../isa/riscv/registers.js';
import { type Row, row } from '../../../../isa/riscv/rows.js';
import { Opcode, Role } from '../../../codegen/opcode.js';
import {
  acquires,
  type Ordering,
  orderingOf,
  releases,
  type Update,
  updateOf,
} from '../../../ir/access.js';
import type { Value } from '../../../ir/body.js';
import { IntCondition } from '../../../ir/conditions.js';
import { integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import type { RiscvEmitter } from '../emit/emitter.js';
import { AND, ANDI, OR, SLLI, SUB, sized, XOR } from '../instructions.js';
import { SCRATCH } from '../registers.js';
import { isFull, type RiscvSelector, type Rule, type Rules, X0 } from '../selector.js';
import { extract } from './extensions.js';
import { selectLoad, selectStore } from './memory.js';

/** An instruction's `aq` and `rl` bits. */
const ACQUIRE = 2;
const RELEASE = 1;

function orderBits(access: number): number {
  return (acquires(access) ? ACQUIRE : 0) | (releases(access) ? RELEASE : 0);
}

const FENCES: Readonly<Record<Ordering, Row | undefined>> = {
  relaxed: undefined,
  acquire: row('fence r, rw'),
  release: row('fence rw, w'),
  acq_rel: row('fence.tso'),
  seq_cst: row('fence rw, rw'),
};

// biome-ignore format: a short list
const UPDATES: Partial<Record<Update, string>> = {
  xchg: 'amoswap', add: 'amoadd', sub: 'amoadd', and: 'amoand', or: 'amoor', xor: 'amoxor',
  smin: 'amomin', smax: 'amomax', umin: 'amominu', umax: 'amomaxu',
};

const [SLL, SRL] = [sized('sll'), sized('srl')];

function atomicRow(name: string, bits: number, order: number): Row {
  return row(`${name}.${bits === 64 ? 'd' : 'w'}${ORDER_SUFFIXES[order]}`);
}

function fence(s: RiscvSelector, ordering: Ordering): void {
  const found = FENCES[ordering];
  if (found) s.emit(found);
}

function selectAtomicLoad(s: RiscvSelector, node: Value): void {
  const ordering = orderingOf(s.body.aux(node));
  if (ordering === 'seq_cst') fence(s, ordering);
  selectLoad(s, node);
  if (ordering !== 'relaxed') fence(s, 'acquire');
}

function selectAtomicStore(s: RiscvSelector, node: Value): void {
  const ordering = orderingOf(s.body.aux(node));
  if (ordering !== 'relaxed') fence(s, 'release');
  selectStore(s, node);
  if (ordering === 'seq_cst') fence(s, ordering);
}

function selectAtomicRmw(s: RiscvSelector, node: Value): void {
  const access = s.body.aux(node);
  const update = updateOf(access);
  const [pointer, value] = s.body.operands(node);
  const found = atomicRow(UPDATES[update] as string, s.bitsOf(node), orderBits(access));
  s.emit(found, node, update === 'sub' ? s.emit(SUB, s.word(), X0, value) : value, pointer);
}

/** Nothing may come between `lr` and `sc`, so the loop is one instruction to the allocator. */
const EXCHANGE_LOOP = new Opcode<RiscvEmitter>(
  [Role.EarlyDef, Role.Immediate, Role.Immediate, Role.Apart, Role.Apart, Role.Apart, Role.Apart],
  ({ asm, code }, old, access, bits, address, expected, wanted, mask) => {
    const order = orderBits(access);
    const isField = bits < 32;
    const [again, done] = [code.mark(), code.newLabel()];
    const load = atomicRow('lr', bits, orderingOf(access) === 'seq_cst' ? order : order & ACQUIRE);
    const store = atomicRow('sc', bits, order & RELEASE);
    asm.encode(load, old, address);
    if (isField) asm.encode(AND, SCRATCH, old, mask);
    asm.branchIf(IntCondition.Ne, isField ? SCRATCH : old, expected, done);
    if (isField) {
      asm.encode(XOR, SCRATCH, SCRATCH, old);
      asm.encode(OR, SCRATCH, SCRATCH, wanted);
    }
    asm.encode(store, SCRATCH, isField ? SCRATCH : wanted, address);
    asm.branchIf(IntCondition.Ne, SCRATCH, ZERO, again);
    code.bind(done);
  },
  Effect.UpdatesMemory,
);

function compareExchange(s: RiscvSelector, node: Value, old: Value, operands: Value[]): Value {
  return s.add(EXCHANGE_LOOP, old, s.body.aux(node), s.bitsOf(node), ...operands);
}

/** An i8 or i16 is exchanged as a field of the word that holds it. */
function exchangeField(s: RiscvSelector, node: Value): void {
  const { body, cpu } = s;
  const bits = s.bitsOf(node);
  const [pointer, ...values] = body.operands(node);
  const [left, right] = [SLL, SRL].map((rows) => (cpu.xlen === 64 ? rows.half : rows.whole));
  const shift = s.emit(SLLI, s.word(), pointer, 3);
  const fields = values.map((value) => extract(s, s.word(), value, 0, bits));
  const ones = integerConstant(body, cpu.word, 2 ** bits - 1);
  const placed = [...fields, ones].map((field) => s.emit(left, s.word(), field, shift));
  const address = s.emit(ANDI, s.word(), pointer, -4);
  s.emit(right, node, compareExchange(s, node, s.word(), [address, ...placed]), shift);
}

function selectCmpxchg(s: RiscvSelector, node: Value): void {
  if (isFull(s.body, node)) compareExchange(s, node, node, s.body.operands(node));
  else exchangeField(s, node);
}

const hasAtomics: Rule['when'] = (_body, _node, cpu) => cpu.a;

export const ATOMIC_RULES: Rules = {
  [Op.AtomicLoad]: { when: hasAtomics, select: selectAtomicLoad },
  [Op.AtomicStore]: { when: hasAtomics, select: selectAtomicStore },
  [Op.AtomicRmw]: {
    when: (body, node, cpu) => cpu.a && isFull(body, node) && updateOf(body.aux(node)) in UPDATES,
    select: selectAtomicRmw,
  },
  [Op.Cmpxchg]: { when: hasAtomics, select: selectCmpxchg },
  [Op.Fence]: (s, node) => fence(s, orderingOf(s.body.aux(node))),
};
