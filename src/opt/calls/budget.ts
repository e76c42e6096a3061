import { itemNamedBy } from '../../analysis/used-items.js';
import type { Body, Value } from '../../ir/body.js';
import { type FunctionItem, type Item, isEntryPoint, itemsHeldBy } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { LIMITS } from '../../support/limits.js';
import type { Template } from './template.js';

/** Bounds the growth that inlining causes, and counts the uses that each function has left. */
export class Budget {
  private readonly uses = new Map<Item, number>();
  private nodesLeft: number = LIMITS.inlineAllowance;

  constructor(module: Module) {
    for (const item of module.items) {
      for (const held of itemsHeldBy(item)) this.count(held, 1);
      if (item.kind === 'function' && item.body) {
        const { body } = item;
        this.nodesLeft += LIMITS.inlineFactor * body.valueCount;
        for (let node = 1 as Value; node < body.valueCount; node++) {
          this.count(itemNamedBy(body, node), 1);
        }
      }
    }
  }

  hasOneUse(item: FunctionItem): boolean {
    const { used, section } = item.attributes;
    return this.uses.get(item) === 1 && !isEntryPoint(item) && !used && section === undefined;
  }

  /** `nodes` is the size of the caller so far. Some room is kept for the calls that insist. */
  allows(nodes: number, callee: Template, insists: boolean): boolean {
    const limit = insists ? LIMITS.inlinedOnDemand : LIMITS.inlinedByChoice;
    const left = insists ? this.nodesLeft : this.nodesLeft - LIMITS.inlineAllowance / 2;
    return nodes + callee.nodes <= limit && callee.nodes <= left;
  }

  /** Notes that `callee` has been inlined into `body`, and has brought `calls` along. */
  spend(callee: Template, body: Body, calls: readonly Value[]): void {
    const { item } = callee.body;
    const isMoved = this.hasOneUse(item);
    this.nodesLeft -= callee.nodes;
    this.count(item, -1);
    for (const call of isMoved ? [] : calls) this.count(itemNamedBy(body, call), 1);
  }

  private count(item: Item | undefined, change: number): void {
    if (item) this.uses.set(item, (this.uses.get(item) ?? 0) + change);
  }
}
