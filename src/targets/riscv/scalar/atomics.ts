/** Atomic operations, as the psABI's "Atomics ABI" maps them. Without `a`, libatomic does them. */
import { ORDER_SUFFIXES } from '../../../../isa/riscv/integer-rows.js';
import { type Row, row } from '../../../../isa/riscv/rows.js';
import { Role } from '../../../codegen/machine-function.js';
import { type Ordering, orderingOf, type Update, updateOf } from '../../../ir/access.js';
import type { Value } from '../../../ir/body.js';
import { integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { ANDI, Opcode, SLLI, SUB, sized } from '../instructions.js';
import { isFull, type RiscvSelector, type Rule, type Rules, X0 } from '../selector.js';
import { extract } from './extensions.js';
import { selectLoad, selectStore } from './memory.js';

/** An instruction's `aq` and `rl` bits. */
export const ACQUIRE = 2;
export const RELEASE = 1;

export const ORDER_BITS: Readonly<Record<Ordering, number>> = {
  relaxed: 0,
  acquire: ACQUIRE,
  release: RELEASE,
  acq_rel: ACQUIRE | RELEASE,
  seq_cst: ACQUIRE | RELEASE,
};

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

export function atomicRow(name: string, bits: number, order: number): Row {
  return row(`${name}.${bits === 64 ? 'd' : 'w'}${ORDER_SUFFIXES[order]}`);
}

function fence(s: RiscvSelector, ordering: Ordering): void {
  const found = FENCES[ordering];
  if (found) s.fn.begin(Opcode.FirstRow + found.id);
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
  const found = atomicRow(
    UPDATES[update] as string,
    s.bitsOf(node),
    ORDER_BITS[orderingOf(access)],
  );
  s.emit(found, node, update === 'sub' ? s.emit(SUB, s.word(), X0, value) : value, pointer);
}

function compareExchange(s: RiscvSelector, node: Value, old: Value, operands: Value[]): Value {
  s.fn.begin(Opcode.CompareExchange, s.body.aux(node), s.bitsOf(node)).earlyDef(old);
  for (const operand of operands) s.fn.use(operand, Role.Apart);
  return old;
}

/** An i8 or i16 is exchanged as a field of the word that holds it. */
function exchangeField(s: RiscvSelector, node: Value): void {
  const { body, cpu } = s;
  const bits = s.bitsOf(node);
  const [pointer, ...values] = body.operands(node);
  const [left, right] = [SLL, SRL].map((rows) => (cpu.xlen === 64 ? rows.half : rows.whole));
  const shift = s.immediate(SLLI, s.word(), pointer, 3);
  const fields = values.map((value) => extract(s, s.word(), value, 0, bits));
  const ones = integerConstant(body, cpu.word, 2 ** bits - 1);
  const placed = [...fields, ones].map((field) => s.emit(left, s.word(), field, shift));
  const address = s.immediate(ANDI, s.word(), pointer, -4);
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
  [Op.Fence]: { select: (s, node) => fence(s, orderingOf(s.body.aux(node))) },
};
