import type { Loops } from '../../analysis/loops.js';
import { type Block, type Body, NO_BLOCK, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { Type } from '../../ir/types.js';
import { BOUNDS } from '../../support/bounds.js';
import type { Scratch } from '../../support/scratch.js';

/**
 * Moves pure instructions down to the nearest block that dominates their uses. Paths that do not
 * need them then skip them, and the selector can fold them into their users. The step of a loop's
 * counter moves below the last use of the old count, so that the two can share a register.
 *
 * Needs: SSA form, and no value numbering afterwards.
 * Leaves: the same edges, and none of the instructions that nothing used.
 */
export function sink(loops: Loops): void {
  new Sinker(loops, loops.flow.body.module.context.scratch()).run();
}

class Sinker {
  private readonly body: Body;
  /** For each value, the nearest block that dominates the uses seen so far. */
  private readonly target: Int32Array;
  /** And its first user there; none if all are further down. */
  private readonly firstUser: Int32Array;
  /** Grows from a block's last instruction to its first. One that has moved ties with its user. */
  private readonly height: Int32Array;

  constructor(
    private readonly loops: Loops,
    scratch: Scratch,
  ) {
    this.body = loops.flow.body;
    this.target = scratch.ints(this.body.valueCount, NO_BLOCK);
    this.firstUser = scratch.ints(this.body.valueCount);
    this.height = scratch.ints(this.body.valueCount);
  }

  run(): void {
    const { body, height } = this;
    const { order } = this.loops;
    let count = 0;
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const terminator = body.last(order[rank]);
      for (let node = terminator, previous = node; node; node = previous) {
        previous = body.previous(node);
        height[node] = ++count;
        if (this.isUnused(node)) {
          // Its operands may move below it.
          body.remove(node);
          continue;
        }
        if (this.shouldMove(node)) this.move(node);
        for (let index = body.operandCount(node) - 1; index >= 0; index--) {
          this.noteUse(body.operand(node, index), node);
        }
        for (let index = node === terminator ? body.edgeCount(node) - 1 : -1; index >= 0; index--) {
          for (const arg of body.edgeArgs[body.edge(node, index)]) this.noteUse(arg, node);
        }
      }
    }
  }

  /** The results of one node, and that node, stay. */
  private isUnused(node: Value): boolean {
    const { body } = this;
    if (this.target[node] !== NO_BLOCK || body.hasEffect(node)) return false;
    return body.op(node) !== Op.Result && body.type(node) !== Type.Void;
  }

  private noteUse(value: Value, user: Value): void {
    const { body, target, firstUser } = this;
    const home = body.block(value);
    if (home === NO_BLOCK) return;
    const { flow } = this.loops;
    const block = body.block(user);
    let common = target[value] === NO_BLOCK ? block : (target[value] as Block);
    for (let steps = 0; common !== block && !flow.dominates(common, block); steps++) {
      common = steps < BOUNDS.sinkClimb ? (flow.dominator[common] as Block) : home;
    }
    if (common !== target[value]) firstUser[value] = 0;
    target[value] = common;
    if (common === block && this.height[user] > this.height[firstUser[value]])
      firstUser[value] = user;
  }

  private shouldMove(node: Value): boolean {
    const { body, loops } = this;
    const op = body.op(node);
    if (hasTrait(op, Trait.Reads | Trait.Effect) || body.operandCount(node) === 0) return false;
    // The results of one node stay together.
    if (op === Op.Result || body.type(node) === Type.Void) return false;
    const home = body.block(node);
    const block = this.target[node] as Block;
    if (block === home) return this.isStep(node);
    const around = loops.headerOf[block] as Block;
    if (around !== loops.headerOf[home]) {
      // A comparison leaves its loop, to stay in the flags for the branch that wants it.
      const isOutward = around === NO_BLOCK || loops.contains(around, home);
      return isOutward && op === Op.Icmp && body.op(this.firstUser[node] as Value) === Op.Branch;
    }

    let carried = 0;
    for (let index = body.operandCount(node) - 1; index >= 0; index--) {
      const operand = body.operand(node, index);
      const isLastUse = this.target[operand] === NO_BLOCK && body.block(operand) !== NO_BLOCK;
      // Its load would be carried in its place, and could no longer be folded into it.
      if (isLastUse && body.op(operand) === Op.Load && !hasTrait(op, Trait.Division)) return false;
      if (isLastUse) carried++;
    }
    // Keeping two values alive in place of one pays only if the work may be skipped.
    return carried < 2 || this.loops.flow.incomingCount(block) === 1;
  }

  private isStep(node: Value): boolean {
    const { body } = this;
    const op = body.op(node);
    if (op !== Op.Add && op !== Op.Ptradd) return false;
    const counter = body.operand(node, 0);
    const isCounter = body.op(counter) === Op.Param && this.loops.isHeader(body.block(counter));
    return isCounter && body.op(body.operand(node, 1)) === Op.Const;
  }

  private move(node: Value): void {
    const { body, height } = this;
    const block = this.target[node] as Block;
    let before = (this.firstUser[node] as Value) || body.last(block);
    // Whatever has moved there already may use this node too.
    while (height[body.previous(before)] === height[before]) before = body.previous(before);
    if (before === node) return;
    body.remove(node);
    body.insert(node, block, before);
    height[node] = height[before];
  }
}
