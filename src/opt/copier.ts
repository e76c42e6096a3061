import { type Block, type Body, type Edge, NO_VALUE, type Value } from '../ir/body.js';
import { constantBytes, isWide } from '../ir/constants.js';
import { Op } from '../ir/op.js';
import { isCall, operationOf } from '../ir/operations.js';

/** Copies instructions, within one function or into another. Definitions must come before uses. */
export class Copier {
  /** What stands for each value in the copy. Within one function, the rest stand for themselves. */
  readonly values = new Map<Value, Value>();
  /** Likewise for the targets of edges. */
  readonly blocks = new Map<Block, Block>();
  private readonly slots: number[] = [];

  constructor(
    private readonly from: Body,
    private readonly to: Body,
  ) {}

  value(value: Value): Value {
    const { from, to } = this;
    if (from.op(value) !== Op.Const) return this.values.get(value) ?? value;
    const type = from.type(value);
    if (isWide(type)) return to.wideConstant(type, constantBytes(from, value));
    return to.constant(type, from.low(value), from.high(value));
  }

  operands(node: Value): Value[] {
    return this.from.operands(node).map((operand) => this.value(operand));
  }

  /** An empty block whose parameters stand for those of `block`. */
  addBlockLike(block: Block): Block {
    const copy = this.to.addBlock();
    for (const param of this.from.params[block]) {
      this.values.set(param, this.to.addParam(copy, this.from.type(param)));
    }
    return copy;
  }

  /** Appends the instructions of `block` to `copy`, up to `end`, but for those with a stand-in. */
  copyInstructions(block: Block, copy: Block, end = NO_VALUE): void {
    for (let node = this.from.first(block); node !== end; node = this.from.next(node)) {
      if (!this.values.has(node)) this.copy(node, copy);
    }
  }

  /** Appends one trip of the one-block loop that `back` closes. Returns the next one's arguments. */
  copyTrip(back: Edge, args: readonly Value[], copy: Block): Value[] {
    const { from } = this;
    const block = from.edgeTargets[back];
    for (const [index, param] of from.params[block].entries()) this.values.set(param, args[index]);
    this.copyInstructions(block, copy, from.last(block));
    return from.edgeArgs[back].map((arg) => this.value(arg));
  }

  /** Puts a copy of `node` in `block`, before `before` or at the end. */
  copy(node: Value, block: Block, before = NO_VALUE): Value {
    const { from, to } = this;
    const copy = to.createWith(from.op(node), from.type(node), this.aux(node), this.operands(node));
    to.setPlace(copy, from.place(node));
    to.insert(copy, block, before);
    this.values.set(node, copy);
    return copy;
  }

  private aux(node: Value): number {
    const { from, to } = this;
    const op = from.op(node);
    const aux = from.aux(node);
    if (from.edgeCount(node) > 0) return this.copyEdges(node);
    // A call keeps its site's signature, and so its convention, wherever it goes.
    if (isCall(op)) return to.calls.push(from.calls[aux]) - 1;
    if (from === to) return aux;
    const { immediate } = operationOf(op);
    if (immediate === 'indices' || immediate === 'features') return to.addBlob(from.blobs[aux]);
    if (immediate !== 'slot') return aux;
    this.slots[aux] ??= to.slots.push(from.slots[aux]) - 1;
    return this.slots[aux];
  }

  private copyEdges(terminator: Value): Edge {
    const { from, to } = this;
    const count = from.edgeCount(terminator);
    const first = to.addEdges(count);
    for (let index = 0; index < count; index++) {
      const edge = from.edge(terminator, index);
      const target = from.edgeTargets[edge];
      const args = from.edgeArgs[edge].map((arg) => this.value(arg));
      const copy = (first + index) as Edge;
      to.setEdge(copy, this.blocks.get(target) ?? target, args, from.edgeWeights[edge]);
    }
    return first;
  }
}
