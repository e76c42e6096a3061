import { accessedBytes, accessedType, Exposure, SlotUses } from '../../analysis/slot-uses.js';
import type { Body, StackSlot, Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { integerOfBits, Type } from '../../ir/types.js';
import { resolveVariables } from '../../ir/variables.js';
import { isPowerOfTwo } from '../../support/bits.js';
import { BOUNDS } from '../../support/bounds.js';
import { splitCopies } from './split-copies.js';

/**
 * Turns stack slots into SSA values, one for each field. Accesses that overlap, as in a union or in
 * a struct that is passed as an integer, share one integer and take their bits from it.
 *
 * Needs: a function that calls nothing that returns twice.
 * Leaves: the same edges, and the slots' addresses for `removeDeadCode`. Returns whether it
 * promoted any.
 */
export function promoteSlots(flow: ControlFlow): boolean {
  const { body } = flow;
  if (body.slots.every((slot) => slot === GONE)) return false;
  let uses = new SlotUses(flow);
  if (splitCopies(body, uses)) uses = new SlotUses(flow);
  for (const node of uses.blockOperations) {
    for (const pointer of body.operands(node)) {
      if (uses.isFixed(pointer)) uses.exposure[uses.slotOf(pointer)] = Exposure.Private;
    }
  }
  const promoter = new Promoter(body, uses);
  for (let slot = 0; slot < body.slots.length; slot++) {
    if (uses.exposure[slot] === Exposure.Fixed && promoter.promote(uses.accesses[slot])) {
      body.slots[slot] = GONE;
    }
  }
  if (promoter.types.length > 0) resolveVariables(flow, promoter.types);
  return promoter.types.length > 0;
}

/** Stands for a slot that nothing touches, and asks nothing of the frame. */
const GONE: StackSlot = { size: 0, align: 1 };
const MAX_SHARED_BYTES = 8;

/** Accesses that overlap one another. */
interface Field {
  readonly start: number;
  end: number;
  readonly accesses: Value[];
}

class Promoter {
  readonly types: Type[] = [];
  private readonly b: InstructionBuilder;

  constructor(
    private readonly body: Body,
    private readonly uses: SlotUses,
  ) {
    this.b = new InstructionBuilder(body);
  }

  /** Rewrites all of a slot's accesses, or none. */
  promote(accesses: Value[]): boolean {
    const fields = this.findFields(accesses);
    const types = fields.map((field) => this.typeFor(field));
    if (fields.length > BOUNDS.slotFields || types.includes(Type.Void)) return false;
    for (const [index, field] of fields.entries()) {
      const variable = this.types.push(types[index]) - 1;
      for (const access of field.accesses) this.rewrite(access, variable, field.start);
    }
    return true;
  }

  private offsetOf(access: Value): number {
    return this.uses.offsetOf(this.body.operand(access, 0));
  }

  private findFields(accesses: Value[]): Field[] {
    if (accesses.some((access) => this.offsetOf(access) > 0)) {
      accesses.sort((a, b) => this.offsetOf(a) - this.offsetOf(b));
    }
    const fields: Field[] = [];
    for (const access of accesses) {
      const start = this.offsetOf(access);
      const end = start + accessedBytes(this.body, access);
      const last = fields[fields.length - 1];
      if (!last || start >= last.end) fields.push({ start, end, accesses: [access] });
      else {
        last.end = Math.max(last.end, end);
        last.accesses.push(access);
      }
    }
    return fields;
  }

  /** Void if no one value can hold the field. */
  private typeFor({ start, end, accesses }: Field): Type {
    const { body } = this;
    const size = end - start;
    if (accesses.every((access) => accessedBytes(body, access) === size)) {
      return accessedType(body, accesses[0]);
    }
    return size <= MAX_SHARED_BYTES && isPowerOfTwo(size) ? integerOfBits(8 * size) : Type.Void;
  }

  private rewrite(access: Value, variable: number, start: number): void {
    const { body, b } = this;
    const whole = this.types[variable];
    const type = accessedType(body, access);
    const isLoad = body.op(access) === Op.Load;
    if (isLoad && type === whole) {
      body.rewrite(access, Op.ReadVariable, variable);
      return;
    }
    b.moveBefore(access);
    const bits = 8 * body.module.sizeOf(type);
    const isPart = bits < 8 * body.module.sizeOf(whole);
    const shift = 8 * (this.offsetOf(access) - start);
    if (isLoad) {
      const all = b.emit(Op.ReadVariable, whole, variable);
      const part = isPart ? b.trunc(b.lshr(all, b.int(whole, shift)), integerOfBits(bits)) : all;
      body.rewrite(access, Op.Bitcast, 0, part);
      return;
    }
    let value = body.operand(access, 1);
    if (isPart) {
      const others = ~(((1n << BigInt(bits)) - 1n) << BigInt(shift));
      const kept = b.and(b.emit(Op.ReadVariable, whole, variable), b.int(whole, others));
      const part = b.zext(b.bitcast(value, integerOfBits(bits)), whole);
      value = b.or(kept, b.shl(part, b.int(whole, shift)));
    } else if (type !== whole) value = b.bitcast(value, whole);
    body.rewrite(access, Op.WriteVariable, variable, value);
  }
}
