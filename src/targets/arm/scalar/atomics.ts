import { row } from '../../../../isa/arm/rows.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { acquires, atomicAccess, orderingOf, releases, updateOf } from '../../../ir/access.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import {
  EXCHANGE_LOOP,
  UPDATE_LOOP,
  WIDE_EXCHANGE_LOOP,
  WIDE_LOAD,
  WIDE_UPDATE_LOOP,
} from '../emit/exclusive-loops.js';
import { Mode } from '../instructions.js';
import type { ArmSelector, Rules, Select } from '../selector.js';
import { extended } from './extensions.js';
import { access } from './memory.js';

/** Atomic operations, with barriers where the C11 mapping for ARMv7 has them. */

const [DMB_SHARED, DMB_SYSTEM] = [row('dmb ish'), row('dmb sy')];

function barrier(s: ArmSelector): void {
  s.instruction(s.cpu.isMicrocontroller ? DMB_SYSTEM : DMB_SHARED, Mode.Opaque, NO_VALUE);
}

/** A load has no barrier before it, and a store has one after it only if it is `seq_cst`. */
function fenced(select: Select, after = acquires): Select {
  return (s, node) => {
    const aux = s.body.aux(node);
    if (releases(aux) && s.body.op(node) !== Op.AtomicLoad) barrier(s);
    select(s, node);
    if (after(aux)) barrier(s);
  };
}

/**
 * Makes an atomic operation on an i64 one on its halves, with two results. The M profile has no
 * `ldrexd`, and minima and maxima are left to the shared `cmpxchg` loop.
 */
export function expandWideAtomic(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  const { body } = b;
  const [op, aux] = [body.op(node), body.aux(node)];
  const [pointer, ...values] = body.operands(node);
  if (cpu.isMicrocontroller || body.type(values[0] ?? node) !== Type.I64) return undefined;
  if (op === Op.AtomicRmw && /m(in|ax)$/.test(updateOf(aux))) return undefined;
  const operands = [pointer, ...values.flatMap((value) => b.halves(value))];
  const results = [Type.I32, Type.I32];
  if (op === Op.AtomicStore) {
    b.emitMany(Op.AtomicRmw, results, atomicAccess(8, orderingOf(aux), 'xchg'), operands);
    return NO_VALUE;
  }
  const [low, high] = b.emitMany(op, results, aux, operands);
  return b.pair(Type.I64, low, high);
}

function isWide(s: ArmSelector, node: Value): boolean {
  return s.typeOf(node) === Type.Void;
}

/** The halves of the old value of an i64. */
function oldPair({ body }: ArmSelector, node: Value): Value[] {
  return [body.result(node, 0), body.result(node, 1)];
}

function selectLoad(s: ArmSelector, node: Value): void {
  if (isWide(s, node)) s.add(WIDE_LOAD, ...oldPair(s, node), s.left(node));
  else access(s, loadOf(s.typeOf(node)), node, node);
}

function selectUpdate(s: ArmSelector, node: Value): void {
  const aux = s.body.aux(node);
  if (isWide(s, node)) {
    s.add(WIDE_UPDATE_LOOP, ...oldPair(s, node), s.word(), ...s.body.operands(node), aux);
    return;
  }
  const update = updateOf(aux);
  const compares = /m(in|ax)$/.test(update);
  const operand = compares ? extended(s, s.right(node), update[0] === 's') : s.right(node);
  s.add(UPDATE_LOOP, node, s.word(), s.word(), s.left(node), operand, aux);
}

function selectExchange(s: ArmSelector, node: Value): void {
  const [pointer, ...values] = s.body.operands(node);
  if (isWide(s, node)) s.add(WIDE_EXCHANGE_LOOP, ...oldPair(s, node), s.word(), pointer, ...values);
  else {
    const expected = extended(s, values[0], false);
    s.add(EXCHANGE_LOOP, node, s.word(), pointer, expected, values[1], s.body.aux(node));
  }
}

export const ATOMIC_RULES: Rules = {
  [Op.AtomicLoad]: fenced(selectLoad),
  [Op.AtomicStore]: fenced(
    (s, node) => access(s, storeOf(s.typeOf(s.right(node))), s.right(node), node),
    (aux) => orderingOf(aux) === 'seq_cst',
  ),
  [Op.AtomicRmw]: fenced(selectUpdate),
  [Op.Cmpxchg]: fenced(selectExchange),
  [Op.Fence]: barrier,
};
