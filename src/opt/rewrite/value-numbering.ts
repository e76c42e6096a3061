import { fold } from '../../analysis/fold.js';
import { simplify } from '../../analysis/simplify.js';
import { type Block, type Body, ENTRY, NO_VALUE, type Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { Type } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';
import { grown } from '../../support/int-list.js';
import { canonicalise } from './canonicalise.js';

/**
 * Replaces each pure instruction and block parameter that equals a literal or a value which
 * dominates it. One walk in reverse postorder meets every definition before its uses.
 *
 * Needs: SSA form, at any stage of lowering.
 * Leaves: the same edges, so `flow` stays true; and unused values for `removeDeadCode`.
 */

class ValueNumbering {
  /** `substitute` passes over any value that is newer than the end of this. */
  private replacements: Int32Array;
  /** Open addressing. Of equal instructions it keeps the latest, which most likely dominates. */
  private readonly table: Int32Array;
  private readonly tableMask: number;
  /** How many more entries leave the table at most three quarters full. */
  private room: number;

  constructor(
    private readonly body: Body,
    private readonly flow: ControlFlow,
    private readonly canonicalises: boolean,
  ) {
    const size = 4 << log2(body.valueCount);
    this.replacements = body.module.context.replacements
      .reset(body.valueCount)
      .subarray(0, body.valueCount);
    this.table = body.module.context.table.reset(size);
    this.tableMask = size - 1;
    this.room = size - (size >> 2);
  }

  visit(block: Block): void {
    const { body } = this;
    if (block !== ENTRY) this.replaceTrivialParams(block);
    let kept = NO_VALUE;
    for (let node = body.first(block); node; node = kept ? body.next(kept) : body.first(block)) {
      body.substitute(node, this.replacements);
      const equal = this.isNumbered(node) ? this.findEqual(node, block) : node;
      if (equal === node) kept = node;
      else if (equal !== NO_VALUE) {
        this.replace(node, equal);
        body.remove(node);
      }
    }
  }

  private replace(value: Value, equal: Value): void {
    if (value >= this.replacements.length) this.replacements = grown(this.replacements, value + 1);
    this.replacements[value] = equal;
  }

  /** A parameter is trivial if its arguments, other than itself, are all one value. */
  private replaceTrivialParams(block: Block): void {
    const { body, flow } = this;
    const params = body.params[block];
    for (let position = 0; position < params.length; position++) {
      // The first edge comes from an earlier block, whose arguments are final.
      const first = body.edgeArgs[flow.incoming(block, 0)][position];
      let trivial = true;
      for (let index = flow.incomingCount(block) - 1; index > 0 && trivial; index--) {
        const arg = body.edgeArgs[flow.incoming(block, index)][position];
        trivial = arg === first || arg === params[position];
      }
      if (trivial) this.replace(params[position], first);
    }
  }

  private isNumbered(node: Value): boolean {
    const op = this.body.op(node);
    // A `result` belongs to its node, and the outgoing arguments move with the stack pointer.
    if (op === Op.Result || op === Op.OutgoingAddress) return false;
    return !hasTrait(op, Trait.Reads | Trait.Effect) && this.body.type(node) !== Type.Void;
  }

  /** What stands for `node`; or `NO_VALUE` if it was rewritten, and must be visited again. */
  private findEqual(node: Value, block: Block): Value {
    const { body } = this;
    if (body.operandCount(node) > 0) {
      this.orderOperands(node);
      const simpler = fold(body, node) || simplify(body, node);
      if (simpler) return simpler;
      if (this.canonicalises && canonicalise(body, node)) return NO_VALUE;
    } else if (body.op(node) === Op.HasFeature) return fold(body, node) || this.lookUp(node, block);
    return this.lookUp(node, block);
  }

  /** Only literals move: the front end's order is often the better one for two-address code. */
  private orderOperands(node: Value): void {
    const { body } = this;
    const left = body.operand(node, 0);
    if (body.op(left) !== Op.Const || !hasTrait(body.op(node), Trait.Commutative)) return;
    body.setOperand(node, 0, body.operand(node, 1));
    body.setOperand(node, 1, left);
  }

  private lookUp(node: Value, block: Block): Value {
    const { body, table, tableMask } = this;
    for (let slot = this.hash(node) & tableMask; ; slot = (slot + 1) & tableMask) {
      const known = table[slot] as Value;
      if (known === NO_VALUE) {
        if (this.room-- > 0) table[slot] = node;
        return node;
      }
      if (!this.isSame(known, node)) continue;
      if (this.flow.dominates(body.block(known), block)) return known;
      table[slot] = node;
      return node;
    }
  }

  /** The order of the operands plays no part. */
  private hash(node: Value): number {
    const { body } = this;
    let hash = Math.imul(body.op(node) | (body.type(node) << 8), 0x27d4eb2f) + body.aux(node);
    for (let index = body.operandCount(node) - 1; index >= 0; index--) {
      const mixed = Math.imul(body.operand(node, index), 0x9e3779b1);
      hash = (hash + (mixed ^ (mixed >>> 15))) | 0;
    }
    hash = Math.imul(hash, 0x85ebca6b);
    return hash ^ (hash >>> 16);
  }

  private isSame(a: Value, b: Value): boolean {
    const { body } = this;
    const op = body.op(a);
    if (op !== body.op(b) || body.type(a) !== body.type(b) || body.aux(a) !== body.aux(b)) {
      return false;
    }
    let index = body.operandCount(a);
    if (index !== body.operandCount(b)) return false;
    while (index > 0 && body.operand(a, index - 1) === body.operand(b, index - 1)) index--;
    if (index === 0) return true;
    if (!hasTrait(op, Trait.Commutative)) return false;
    return body.operand(a, 0) === body.operand(b, 1) && body.operand(a, 1) === body.operand(b, 0);
  }
}

export interface NumberingOptions {
  /** Also rewrites instructions to their canonical forms, which may not be legal ones. */
  readonly canonicalise?: boolean;
}

export function numberValues(body: Body, flow: ControlFlow, options: NumberingOptions = {}): void {
  const numbering = new ValueNumbering(body, flow, options.canonicalise === true);
  for (const block of flow.order) numbering.visit(block);
}
