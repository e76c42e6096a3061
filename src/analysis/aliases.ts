import { isVolatile } from '../ir/access.js';
import { type Body, ENTRY, type Value } from '../ir/body.js';
import { isInt32 } from '../ir/constants.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { type DataItem, isReplaceable, type Parameter } from '../ir/items.js';
import { Op } from '../ir/op.js';
import { hasTrait, Trait } from '../ir/operations.js';
import { BOUNDS } from '../support/bounds.js';
import { accessedBytes, Exposure, isBlockOperation, NO_SLOT, SlotUses } from './slot-uses.js';

export function isPureCall(body: Body, node: Value): boolean {
  if (body.op(node) !== Op.Call) return false;
  const attributes = body.calls[body.aux(node)].callee?.attributes;
  return attributes?.pure === true || attributes?.const === true;
}

/** Whether a call's one result follows from its operands alone, and is not an address of a copy. */
export function isConstCall(body: Body, node: Value): boolean {
  if (body.op(node) !== Op.Call) return false;
  const { callee, signature, extra } = body.calls[body.aux(node)];
  if (!callee?.attributes.const || signature.results.length !== 1) return false;
  return [...signature.params, ...signature.results, ...extra].every(isInRegisters);
}

function isInRegisters({ type }: Parameter): boolean {
  return typeof type === 'number';
}

/** Whether memory may differ after `node`. */
export function mayWrite(body: Body, node: Value): boolean {
  if (!hasTrait(body.op(node), Trait.Writes)) return false;
  return (
    !isPureCall(body, node) || !body.calls[body.aux(node)].signature.results.every(isInRegisters)
  );
}

export function isPlainAccess(body: Body, node: Value): boolean {
  const op = body.op(node);
  return (op === Op.Load || op === Op.Store) && !isVolatile(body.aux(node));
}

/** What `pointer` is a literal distance from. `canonicalise` leaves one step at most. */
export function baseOf(body: Body, pointer: Value): Value {
  const isOffset = body.op(pointer) === Op.Ptradd && isInt32(body, body.operand(pointer, 1));
  return isOffset ? body.operand(pointer, 0) : pointer;
}

export function offsetOf(body: Body, pointer: Value): number {
  return baseOf(body, pointer) === pointer ? 0 : body.low(body.operand(pointer, 1));
}

/** Two `addr`s of one item are the same address, even where neither dominates the other. */
function isSameBase(body: Body, a: Value, b: Value): boolean {
  return a === b || (isObject(body, a) && body.op(a) === body.op(b) && body.aux(a) === body.aux(b));
}

/** The address of an item or a slot, which is the same wherever its instruction stands. */
export function isObject(body: Body, value: Value): boolean {
  return body.op(value) === Op.Addr || body.op(value) === Op.StackSlot;
}

export function isSameAddress(body: Body, a: Value, b: Value): boolean {
  return (
    isSameBase(body, baseOf(body, a), baseOf(body, b)) && offsetOf(body, a) === offsetOf(body, b)
  );
}

/** The data whose address `value` is, if this module has the last word on its size and contents. */
export function ownDataAt(body: Body, value: Value): DataItem | undefined {
  const item = body.op(value) === Op.Addr ? body.module.items[body.aux(value)] : undefined;
  const isOwn = item?.kind === 'data' && item.fields && !isReplaceable(item);
  return isOwn ? item : undefined;
}

/**
 * Tells which accesses cannot touch the same bytes. A pointer that `ptradd` makes from a slot or an
 * item stays within it. It holds until a pass adds a use of a slot's address.
 */
export class Aliases {
  private readonly body: Body;
  readonly slots: SlotUses;

  constructor(flow: ControlFlow) {
    this.body = flow.body;
    this.slots = new SlotUses(flow);
  }

  /** Whether `writer` may change what a load, a store or a pure call has seen. */
  mayChange(writer: Value, access: Value): boolean {
    const { body } = this;
    const op = body.op(writer);
    const isDirect = op === Op.Store || isBlockOperation(op);
    if (body.op(access) === Op.Call) {
      return !isConstCall(body, access) && !(isDirect && this.isPrivate(body.operand(writer, 0)));
    }
    const pointer = body.operand(access, 0);
    const data = ownDataAt(body, this.objectOf(pointer));
    if (data && !data.attributes.mutable) return false;
    return isDirect ? this.mayOverlap(writer, access) : !this.isPrivate(pointer);
  }

  /** Of two instructions that each take an address first. */
  mayOverlap(first: Value, second: Value): boolean {
    const { body } = this;
    const [a, b] = [body.operand(first, 0), body.operand(second, 0)];
    if (isSameBase(body, baseOf(body, a), baseOf(body, b))) {
      const distance = offsetOf(body, b) - offsetOf(body, a);
      return distance < accessedBytes(body, first) && -distance < accessedBytes(body, second);
    }
    if (this.isPrivate(a) || this.isPrivate(b))
      return this.slots.slotOf(a) === this.slots.slotOf(b);
    const [one, other] = [this.objectOf(a), this.objectOf(b)];
    return !this.isApartFrom(one, other) && !this.isApartFrom(other, one);
  }

  isPrivate(pointer: Value): boolean {
    const slot = this.slots.slotOf(pointer);
    return slot !== NO_SLOT && this.slots.exposure[slot] !== Exposure.Escapes;
  }

  private objectOf(pointer: Value): Value {
    const { body } = this;
    let value = pointer;
    for (let steps = 0; steps < BOUNDS.pointerSteps && body.op(value) === Op.Ptradd; steps++) {
      value = body.operand(value, 0);
    }
    return value;
  }

  /** Two declarations may name one object, and a caller cannot have this call's slots. */
  private isApartFrom(object: Value, other: Value): boolean {
    const { body } = this;
    const isSlot = body.op(object) === Op.StackSlot;
    if (!isSlot && !ownDataAt(body, object)) return false;
    if (body.op(other) === Op.Addr && body.module.items[body.aux(other)].alias) return isSlot;
    if (isObject(body, other)) return !isSameBase(body, object, other);
    return isSlot && body.op(other) === Op.Param && body.block(other) === ENTRY;
  }
}
