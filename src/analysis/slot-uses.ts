import { isVolatile } from '../ir/access.js';
import type { Body, Value } from '../ir/body.js';
import { isInt32 } from '../ir/constants.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { Op } from '../ir/op.js';
import { isNative, type Type } from '../ir/types.js';

export const NO_SLOT = -1;
/** The offset of a pointer that is not a literal distance into its slot. */
const VARIES = -(2 ** 31);

/** How far the uses of a slot's address are known. */
export const enum Exposure {
  /** Every access is at a literal offset and within it, and none is volatile. */
  Fixed,
  /** Only this function's own loads, stores, copies and fills touch it. */
  Private,
  Escapes,
}

export function isBlockOperation(op: Op): boolean {
  return op === Op.Memcpy || op === Op.Memmove || op === Op.Memset;
}

export function accessedType(body: Body, access: Value): Type {
  return body.type(body.op(access) === Op.Load ? access : body.operand(access, 1));
}

/** The bytes that a load, store, copy or fill touches; `Infinity` if that is not yet known. */
export function accessedBytes(body: Body, access: Value): number {
  if (!isBlockOperation(body.op(access))) {
    const type = accessedType(body, access);
    return isNative(type) ? Infinity : body.module.sizeOf(type);
  }
  const size = body.operand(access, 2);
  return isInt32(body, size) && body.low(size) >= 0 ? body.low(size) : Infinity;
}

/** What a function does with its stack slots. It lasts until the next one is made. */
export class SlotUses {
  /** By index in `Body.slots`. */
  readonly exposure: Exposure[];
  /** Each slot's loads and stores, and the copies and fills of any slot. */
  readonly accesses: Value[][];
  readonly blockOperations: Value[] = [];
  private readonly body: Body;
  /** For each value, one more than the slot that it points into, and the offset. */
  private readonly pointers: Int32Array;
  private readonly valueCount: number;

  constructor(flow: ControlFlow) {
    const { body } = flow;
    this.body = body;
    this.exposure = body.slots.map(() => Exposure.Fixed);
    this.accesses = body.slots.map(() => []);
    this.valueCount = body.slots.length > 0 ? body.valueCount : 0;
    this.pointers = body.module.context.slotPointers.reset(2 * this.valueCount);
    for (const block of body.slots.length > 0 ? flow.order : []) {
      for (let node = body.first(block); node; node = body.next(node)) this.visit(node);
      const terminator = body.last(block);
      for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
        for (const arg of body.edgeArgs[body.edge(terminator, index)]) {
          this.expose(arg, Exposure.Escapes);
        }
      }
    }
  }

  slotOf(pointer: Value): number {
    return pointer < this.valueCount ? this.pointers[2 * pointer] - 1 : NO_SLOT;
  }

  offsetOf(pointer: Value): number {
    return this.pointers[2 * pointer + 1];
  }

  isFixed(pointer: Value): boolean {
    const slot = this.slotOf(pointer);
    return slot !== NO_SLOT && this.exposure[slot] === Exposure.Fixed;
  }

  private visit(node: Value): void {
    const { body, pointers } = this;
    const op = body.op(node);
    let addresses = 0;
    if (op === Op.StackSlot) pointers[2 * node] = body.aux(node) + 1;
    else if (op === Op.Ptradd) this.derive(node, body.operand(node, 0), body.operand(node, 1));
    else if (op === Op.Load || op === Op.Store) {
      addresses = 1;
      if (this.access(node, 0)) this.accesses[this.slotOf(body.operand(node, 0))].push(node);
    } else if (isBlockOperation(op)) {
      addresses = 2;
      const [to, from] = [this.access(node, 0), this.access(node, 1)];
      if (to || from) this.blockOperations.push(node);
    }
    if (op === Op.Ptradd) return;
    for (let index = body.operandCount(node) - 1; index >= addresses; index--) {
      this.expose(body.operand(node, index), Exposure.Escapes);
    }
  }

  private derive(node: Value, base: Value, distance: Value): void {
    const { body, pointers } = this;
    if (this.slotOf(base) === NO_SLOT) return;
    const isKnown = isInt32(body, distance) && this.offsetOf(base) !== VARIES;
    const offset = this.offsetOf(base) + body.low(distance);
    pointers[2 * node] = pointers[2 * base];
    pointers[2 * node + 1] = isKnown && offset === (offset | 0) ? offset : VARIES;
  }

  /** Returns whether the operand points into a slot. */
  private access(node: Value, operand: number): boolean {
    const { body } = this;
    const pointer = body.operand(node, operand);
    const slot = this.slotOf(pointer);
    if (slot === NO_SLOT) return false;
    const offset = this.offsetOf(pointer);
    if (isVolatile(body.aux(node))) this.expose(pointer, Exposure.Escapes);
    else if (offset < 0 || offset + accessedBytes(body, node) > body.slots[slot].size) {
      this.expose(pointer, Exposure.Private);
    }
    return true;
  }

  private expose(pointer: Value, exposure: Exposure): void {
    const slot = this.slotOf(pointer);
    if (slot !== NO_SLOT) this.exposure[slot] = Math.max(this.exposure[slot], exposure);
  }
}
