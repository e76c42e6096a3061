import type { Body, Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import type { FunctionItem, OptimizeLevel } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { isCall } from '../../ir/operations.js';
import type { Place } from '../../ir/source-map.js';
import { placesAlike } from '../../ir/verifier/features.js';
import type { Budget } from './budget.js';
import { inlineCall } from './inline-call.js';
import { adviceAgainst, costAgainst, insists, obstacleTo } from './policy.js';
import type { Template } from './template.js';

/** What the inliner needs of the module. */
export interface Callees {
  readonly budget: () => Budget;
  readonly levelOf: (item: FunctionItem) => OptimizeLevel;
  /** Whether the function is waiting for its own callees, and so is part of a cycle of calls. */
  isUnfinished(item: FunctionItem): boolean;
  templateOf(item: FunctionItem): Template;
}

/** The callees through whose inlining a call came, latest first. */
interface History {
  readonly item: FunctionItem;
  readonly earlier: History | undefined;
}

/**
 * Inlines calls into one function, and then the calls that those bring along: here they may find
 * the features or the literal arguments that they lacked.
 */
export class Inliner {
  readonly inlined: { readonly callee: FunctionItem; readonly place: Place }[] = [];
  /** Why each call that has been looked at was left. */
  readonly refusals = new Map<Value, string>();
  private readonly histories = new Map<Value, History>();
  private nodes = 0;
  private frameBytes = 0;

  constructor(
    private readonly body: Body,
    private readonly callees: Callees,
  ) {}

  /** Returns whether it inlined any, which leaves `flow` out of date. */
  run(flow: ControlFlow): boolean {
    const { body } = this;
    const countBefore = this.inlined.length;
    // Taken last first, so that splitting a block at one call does not move the others.
    const pending: Value[] = [];
    this.nodes = 0;
    for (const block of flow.order) {
      for (let node = body.first(block); node; node = body.next(node), this.nodes++) {
        if (isCall(body.op(node))) pending.push(node);
      }
    }
    for (let call = pending.pop(); call; call = pending.pop()) {
      const callee = this.calleeOf(call);
      const refusal = callee && this.refusalOf(call, callee);
      if (refusal) this.refusals.set(call, refusal);
      else if (callee) for (const brought of this.inline(call, callee)) pending.push(brought);
    }
    return this.inlined.length > countBefore;
  }

  /** A call through a known address becomes direct, if that leaves each value in its place. */
  private calleeOf(call: Value): FunctionItem | undefined {
    const { body } = this;
    const site = body.calls[body.aux(call)];
    if (site.callee || this.callees.levelOf(body.item) === 'none') return site.callee;
    const [pointer, ...args] = body.operands(call);
    const callee = body.op(pointer) === Op.Addr ? body.module.items[body.aux(pointer)] : undefined;
    if (callee?.kind !== 'function' || callee.attributes.returnsTwice) return undefined;
    if (!placesAlike(body.module, site.signature, callee.signature)) return undefined;
    body.calls[body.aux(call)] = { ...site, callee, signature: callee.signature };
    body.setOp(call, body.op(call) === Op.CallIndirect ? Op.Call : Op.TailCall);
    body.setOperands(call, args);
    return callee;
  }

  private refusalOf(call: Value, callee: FunctionItem): string | undefined {
    const { body, callees } = this;
    const site = body.calls[body.aux(call)];
    const isInsistent = insists(site);
    const early = isInsistent ? undefined : adviceAgainst(body, site, callees.levelOf);
    const obstacle = obstacleTo(body, callee) ?? early;
    if (obstacle) return obstacle;
    if (this.isWithin(call, callee) || (!isInsistent && callees.isUnfinished(callee))) {
      return 'it is recursive';
    }
    const template = callees.templateOf(callee);
    if (template.obstacle) return template.obstacle;
    const budget = callees.budget();
    if (!budget.allows(this.nodes, template, isInsistent)) return 'the code has grown too much';
    if (isInsistent) return undefined;
    return costAgainst(body, call, template, {
      forSize: callees.levelOf(body.item) === 'size',
      isOnlyUse: budget.hasOneUse(callee),
      frameBytes: this.frameBytes,
    });
  }

  private isWithin(call: Value, callee: FunctionItem): boolean {
    for (let step = this.histories.get(call); step; step = step.earlier) {
      if (step.item === callee) return true;
    }
    return callee === this.body.item;
  }

  private inline(call: Value, callee: FunctionItem): Value[] {
    const { body, callees } = this;
    const template = callees.templateOf(callee);
    const history = { item: callee, earlier: this.histories.get(call) };
    this.inlined.push({ callee, place: body.place(call) });
    const brought = inlineCall(body, call, template);
    for (const each of brought) this.histories.set(each, history);
    callees.budget().spend(template, body, brought);
    this.nodes += template.nodes;
    this.frameBytes += template.frameBytes;
    return brought;
  }
}
