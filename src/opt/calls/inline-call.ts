import { type Block, type Body, ENTRY, NO_BLOCK, NO_VALUE, type Value } from '../../ir/body.js';
import { layoutIn } from '../../ir/c-types.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { type Parameter, valueTypeOf } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { isCall } from '../../ir/operations.js';
import { Copier } from '../copier.js';
import type { Template } from './template.js';

/**
 * Replaces a call or a tail call by a copy of its callee.
 *
 * Leaves: SSA form with new blocks and edges. Returns the calls that the copy holds.
 */
export function inlineCall(body: Body, call: Value, callee: Template): Value[] {
  return new CallInliner(body, callee).replace(call);
}

class CallInliner {
  private readonly b: InstructionBuilder;
  private readonly copier: Copier;
  private readonly calls: Value[] = [];
  /** Where the caller goes on. After a tail call it does not, and the callee's exits stay. */
  private rest: Block = NO_BLOCK;
  private resultRooms: Value[] = [];
  private stackMark: Value = NO_VALUE;

  constructor(
    private readonly body: Body,
    private readonly callee: Template,
  ) {
    this.b = new InstructionBuilder(body);
    this.copier = new Copier(callee.body, body);
  }

  replace(call: Value): Value[] {
    const { body, b, copier } = this;
    const { body: source, flow, growsStack } = this.callee;
    const { params, results } = source.item.signature;
    b.moveBefore(call);
    copier.blocks.set(ENTRY, body.block(call));
    for (const [index, param] of source.params[ENTRY].entries()) {
      copier.values.set(param, this.pass(body.operand(call, index), this.roomFor(params[index])));
    }
    if (body.op(call) === Op.Call) {
      this.resultRooms = results.map((result) => this.roomFor(result));
      if (growsStack) this.stackMark = b.stackSave();
      this.rest = body.splitAfter(call);
      for (const index of results.keys()) body.turnIntoParam(body.result(call, index), this.rest);
    }
    if (body.op(call) !== Op.Param) body.remove(call);

    for (const block of flow.order.slice(1)) copier.blocks.set(block, copier.addBlockLike(block));
    for (const block of flow.order) this.copyBlock(block, copier.blocks.get(block) as Block);
    return this.calls;
  }

  /** An aggregate goes by value, so its receiver needs room for a copy. */
  private roomFor({ type }: Parameter): Value {
    if (typeof type === 'number') return NO_VALUE;
    const { module } = this.body;
    const { size, align } = layoutIn(module, type);
    return this.b.stackSlot(size, align);
  }

  private pass(value: Value, room: Value): Value {
    if (!room) return value;
    const { body, b } = this;
    b.memcpy(room, value, b.int(body.module.isize, body.slots[body.aux(room)].size));
    return room;
  }

  private copyBlock(block: Block, copy: Block): void {
    const { body: source } = this.callee;
    for (let node = source.first(block); node; node = source.next(node)) {
      const op = source.op(node);
      const isExit = op === Op.Ret || op === Op.TailCall || op === Op.TailCallIndirect;
      if (isExit && this.rest !== NO_BLOCK) this.leave(node, copy);
      else {
        const copied = this.copier.copy(node, copy);
        if (isCall(op)) this.calls.push(copied);
      }
    }
  }

  private leave(exit: Value, block: Block): void {
    const { body, b } = this;
    const { body: source } = this.callee;
    const { results } = source.item.signature;
    b.moveToEnd(block);
    b.place = source.place(exit);
    let values = this.copier.operands(exit);
    if (source.op(exit) !== Op.Ret) {
      const op = source.op(exit) === Op.TailCall ? Op.Call : Op.CallIndirect;
      const site = body.calls.push(source.calls[source.aux(exit)]) - 1;
      this.calls.push(body.valueCount as Value);
      values = b.emitMany(op, results.map(valueTypeOf), site, values);
    }
    const args = values.map((value, index) => this.pass(value, this.resultRooms[index]));
    if (this.stackMark) b.stackRestore(this.stackMark);
    b.jump(this.rest, args);
  }
}
