import type { Costs } from '../../analysis/costs.js';
import { type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { isCall } from '../../ir/operations.js';
import { Copier } from '../copier.js';
import { Constants } from '../rewrite/propagate-constants.js';

/** A function's body as it is to be copied into callers, which no pass changes any more. */
export class Template {
  readonly flow: ControlFlow;
  /** The sum of `Costs.sizeOf`, and the number of nodes. */
  readonly cost: number = 0;
  readonly nodes: number = 0;
  readonly frameBytes: number;
  readonly growsStack: boolean = false;
  readonly callsItself: boolean = false;
  /** Why the code works only in a frame of its own, if it does. */
  readonly obstacle: string | undefined = undefined;

  constructor(
    readonly body: Body,
    readonly costs: Costs,
  ) {
    this.flow = new ControlFlow(body);
    this.frameBytes = body.slots.reduce((sum, { size }) => sum + size, 0);
    for (const block of this.flow.order) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const op = body.op(node);
        const callee = isCall(op) ? body.calls[body.aux(node)].callee : undefined;
        this.cost += costs.sizeOf(body, node);
        this.nodes++;
        if (op === Op.StackAlloc) this.growsStack = true;
        if (op === Op.VaStart) this.obstacle = "it reads the arguments after its '...'";
        if (callee === body.item) this.callsItself = true;
        if (callee?.attributes.returnsTwice)
          this.obstacle = 'it calls a function that returns twice';
      }
    }
  }

  /** The cost of what is left once the literal arguments of `call` have been folded in. */
  costAt(caller: Body, call: Value): number {
    const { body, flow } = this;
    const copier = new Copier(caller, body);
    const given = caller
      .operands(call)
      .map((arg) => (caller.op(arg) === Op.Const ? copier.value(arg) : NO_VALUE));
    if (!given.some(Boolean)) return this.cost;
    const constants = new Constants(flow, given);
    let cost = 0;
    for (const block of flow.order.filter((each) => constants.isReached(each))) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const decisive = body.edgeCount(node) > 1 ? body.operand(node, 0) : node;
        if (!constants.isLiteral(decisive)) cost += this.costs.sizeOf(body, node);
      }
    }
    return cost;
  }
}
