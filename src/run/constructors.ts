import {
  type FunctionItem,
  groupOf,
  type Item,
  isDefined,
  LAST_PRIORITY,
  priorityOf,
} from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { DEFAULT_SECTIONS, inFamily } from '../object/sections.js';

export interface Constructor {
  readonly module: Module;
  readonly item: FunctionItem;
  readonly priority: number;
}

/** The function itself if it is a constructor, or those that data in `.init_array` points to. */
function constructorsIn(module: Module, item: Item): Constructor[] {
  if (item.kind === 'function') {
    const priority = priorityOf(item, 'runsAtStart');
    return priority === undefined ? [] : [{ module, item, priority }];
  }
  const { section = '' } = item.attributes;
  if (!inFamily(section, DEFAULT_SECTIONS.constructors)) return [];
  const priority = Number(/\d+$/.exec(section)?.[0] ?? LAST_PRIORITY);
  return (item.fields ?? []).flatMap((field) =>
    field.kind === 'address' && field.target.kind === 'function'
      ? { module, item: field.target, priority }
      : [],
  );
}

/** In the order in which a linked program would run them. */
export function constructorsOf(modules: readonly Module[]): Constructor[] {
  // A linker takes each comdat from the first module that has it, and with it its constructors.
  const taken = new Set<string | undefined>();
  const constructors = modules.flatMap((module) => {
    const kept = module.items.filter((item) => {
      const group = (item as FunctionItem).attributes.startupComdat ?? groupOf(item);
      return group === undefined || !taken.has(group);
    });
    for (const item of module.items) if (isDefined(item)) taken.add(groupOf(item));
    return kept.flatMap((item) => constructorsIn(module, item));
  });
  return constructors.sort((a, b) => a.priority - b.priority);
}
