import type { Body, Value } from '../ir/body.js';
import { ControlFlow } from '../ir/control-flow.js';
import { type FunctionItem, type Item, isDefined, isEntryPoint, itemsHeldBy } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Op } from '../ir/op.js';

/** Finds the functions and data that the object must hold, so that the rest cost nothing. */

/** Whether something outside the module may use the item: a linker script finds it by section. */
function isRoot(item: Item, keepsAll: boolean): boolean {
  if (item.kind === 'function' && item.attributes.inline === 'required') return false;
  const { used, section } = item.attributes;
  return keepsAll || isEntryPoint(item) || used !== undefined || section !== undefined;
}

/**
 * The definitions that are used, in the module's order. `visit` is called once for each function
 * among them, and says what that refers to.
 */
export function findUsedItems(
  module: Module,
  keepsAll: boolean,
  visit: (item: FunctionItem) => Iterable<Item | undefined>,
): Item[] {
  // A module that exports nothing is there to be looked at, or to become a flat binary.
  const keeps = keepsAll || !module.items.some((item) => item.attributes.export);
  const used = new Set(module.items.filter((item) => isRoot(item, keeps)));
  for (const item of used) {
    const others = item.kind === 'function' && item.body ? visit(item) : itemsHeldBy(item);
    for (const other of others) if (other) used.add(other);
  }
  return [...used].filter(isDefined).sort((a, b) => a.index - b.index);
}

/** The item that an instruction calls or takes the address of. */
export function itemNamedBy(body: Body, node: Value): Item | undefined {
  const op = body.op(node);
  if (op === Op.Addr) return body.module.items[body.aux(node)];
  return op === Op.Call || op === Op.TailCall ? body.calls[body.aux(node)].callee : undefined;
}

export function itemsNamedIn(body: Body): Item[] {
  const items: Item[] = [];
  for (const block of new ControlFlow(body).order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      const item = itemNamedBy(body, node);
      if (item) items.push(item);
    }
  }
  return items;
}
