import { alignOf, type Update, updateOf } from '../access.js';
import type { Value } from '../body.js';
import { Op } from '../op.js';
import { isNative, laneBits } from '../types.js';
import { joinLanes, splitLanes } from './evaluate.js';
import type { Frame } from './frame.js';
import { INTEGER_RULES, type IntegerRule, signed, UndefinedBehaviour } from './integers.js';
import { formatAddress } from './memory.js';
import { takeExtra } from './varargs.js';

/** What the operations on memory, the stack and `va_list`s do. */

type Rule<Result> = (frame: Frame, node: Value, a: bigint, b: bigint, c: bigint) => Result;

const UPDATE_RULES: Readonly<Record<Update, IntegerRule | undefined>> = {
  xchg: (_width, _old, value) => value,
  add: INTEGER_RULES[Op.Add],
  sub: INTEGER_RULES[Op.Sub],
  and: INTEGER_RULES[Op.And],
  or: INTEGER_RULES[Op.Or],
  xor: INTEGER_RULES[Op.Xor],
  nand: (_, old, value) => ~(old & value),
  smin: INTEGER_RULES[Op.Smin],
  smax: INTEGER_RULES[Op.Smax],
  umin: INTEGER_RULES[Op.Umin],
  umax: INTEGER_RULES[Op.Umax],
};

function sizeOf({ body, granules }: Frame, value: Value): number {
  const type = body.type(value);
  return body.module.sizeOf(type) * (isNative(type) ? granules : 1);
}

function aligned({ body }: Frame, node: Value, address: bigint): bigint {
  const align = alignOf(body.aux(node));
  if (address % BigInt(align) === 0n) return address;
  throw new UndefinedBehaviour(
    `${formatAddress(address)} is not aligned to ${align}; align it, or state a lower alignment`,
  );
}

function load(frame: Frame, node: Value, address: bigint): bigint {
  return frame.memory.load(aligned(frame, node, address), sizeOf(frame, node));
}

function store(frame: Frame, node: Value, address: bigint, bits: bigint): void {
  const size = sizeOf(frame, frame.body.operand(node, 1));
  frame.memory.store(aligned(frame, node, address), size, bits);
}

/** Reads, for each lane that is on, the element of `base` that `indexOf` names. */
function loadLanes(
  frame: Frame,
  node: Value,
  base: bigint,
  mask: bigint,
  indexOf: (lane: number) => bigint,
): bigint {
  const { body, memory, granules } = frame;
  const type = body.type(node);
  const size = laneBits(type) / 8;
  const lanes = splitLanes(type, mask, granules).map((isOn, lane) => {
    const address = BigInt.asUintN(8 * memory.pointerBytes, base + indexOf(lane) * BigInt(size));
    return isOn && memory.load(aligned(frame, node, address), size);
  });
  return joinLanes(type, lanes);
}

function gather(frame: Frame, node: Value, base: bigint, indices: bigint, mask: bigint): bigint {
  const type = frame.body.type(node);
  const lanes = splitLanes(type, indices, frame.granules);
  return loadLanes(frame, node, base, mask, (lane) => signed(laneBits(type), lanes[lane]));
}

function storeMasked(frame: Frame, node: Value, base: bigint, bits: bigint, mask: bigint): void {
  const { body, memory, granules } = frame;
  const type = body.type(body.operand(node, 1));
  const size = laneBits(type) / 8;
  const lanes = splitLanes(type, bits, granules);
  splitLanes(type, mask, granules).forEach((isOn, lane) => {
    if (isOn) memory.store(aligned(frame, node, base + BigInt(lane * size)), size, lanes[lane]);
  });
}

function update(frame: Frame, node: Value, address: bigint, operand: bigint): bigint {
  const old = load(frame, node, address);
  const rule = UPDATE_RULES[updateOf(frame.body.aux(node))] as IntegerRule;
  store(frame, node, address, BigInt(rule(8 * sizeOf(frame, node), old, operand)));
  return old;
}

function exchange(frame: Frame, node: Value, at: bigint, expected: bigint, bits: bigint): bigint {
  const old = load(frame, node, at);
  store(frame, node, at, old === expected ? bits : old);
  return old;
}

export const MEMORY_RULES: Readonly<Partial<Record<Op, Rule<bigint> | Rule<void>>>> = {
  [Op.Load]: load,
  [Op.Store]: store,
  [Op.LoadMasked]: (frame, node, base, mask) => loadLanes(frame, node, base, mask, BigInt),
  [Op.StoreMasked]: storeMasked,
  [Op.Gather]: gather,
  [Op.Memcpy]: ({ memory }, _, to, from, size) => memory.copy(to, from, size),
  [Op.Memmove]: ({ memory }, _, to, from, size) => memory.move(to, from, size),
  [Op.Memset]: ({ memory }, _, to, byte, size) => memory.fill(to, byte, size),
  [Op.AtomicLoad]: load,
  [Op.AtomicStore]: store,
  [Op.AtomicRmw]: update,
  [Op.Cmpxchg]: exchange,
  // There is one thread.
  [Op.Fence]: () => {},
  [Op.Barrier]: () => {},
  [Op.Opaque]: (_frame, _node, value) => value,
  [Op.IsConstant]: ({ body }, node) => BigInt(body.op(body.operand(node, 0)) === Op.Const),
  [Op.StackSlot]: ({ slots, body }, node) => slots[body.aux(node)],
  [Op.StackAlloc]: (frame, node, size) => frame.allocate(Number(size), frame.body.aux(node)),
  [Op.StackSave]: ({ memory }) => BigInt(memory.stack.top),
  [Op.StackRestore]: (frame, _, mark) => frame.restore(Number(mark)),
  [Op.VaStart]: ({ memory, extras }, _, list) => memory.store(list, memory.pointerBytes, extras),
  [Op.VaArg]: ({ body, memory }, node, list, to) =>
    takeExtra(body.module, memory, list, body.takenType(node), to),
  [Op.VaCopy]: ({ memory }, _, to, from) => memory.move(to, from, BigInt(memory.pointerBytes)),
};
