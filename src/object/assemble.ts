import {
  type Alias,
  type DataItem,
  type FunctionItem,
  groupOf,
  type Item,
  LAST_PRIORITY,
  priorityOf,
} from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { spellName } from '../ir/text/names.js';
import { addAnchor } from './anchor.js';
import type { ObjectArchitecture } from './architecture.js';
import { encodeData } from './data.js';
import type { MachineCode } from './machine-code.js';
import { ObjectBuilder } from './object-builder.js';
import type { ObjectCode } from './object-code.js';
import { addPatchSite, instructionSetOf, nopFor, nopsOf } from './patchable.js';
import { type LayoutOptions, Placement } from './placement.js';
import { DEFAULT_SECTIONS } from './sections.js';
import { checkObjectSize } from './size-limits.js';
import type { TableOptions } from './tables.js';

/** Enough for any instruction, and for what the author of the bytes may have aligned among them. */
const NAKED_ALIGN = 16;
const STARTUP_LISTS = [
  ['runsAtStart', 'constructors'],
  ['runsAtExit', 'destructors'],
] as const;

/**
 * Lays the data among `items` and the code of its functions out in sections, in the module's
 * order, and gives a symbol to each definition and to each other name that something refers to.
 */
export function assemble(
  module: Module,
  architecture: ObjectArchitecture,
  compiled: readonly MachineCode[],
  items: readonly Item[] = module.items,
  options: LayoutOptions & TableOptions = {},
): ObjectCode {
  const object = new ObjectBuilder(module, architecture);
  checkObjectSize(object, items);
  const placement = new Placement(object, options, items);
  let { features } = module.target;
  for (const code of withNakedFunctions(object, compiled, items)) {
    addFunction(object, placement, code);
    features = features.with(module.featuresOf(code.item.signature).names);
  }
  for (const item of items) {
    if (item.kind === 'data' && item.fields) addData(object, placement, item);
  }
  for (const item of items) if (item.alias) addAlias(object, item, item.alias);
  for (const item of module.items) addToStartupLists(object, item);
  placement.finish();
  addAnchor(object);
  const sections = object.sections.map((section) => section.finish());
  const { target } = module;
  const hasUnwindTables = options.unwindTables ?? target.system !== 'none';
  const sources = options.debug ? module.sources : undefined;
  const { symbols } = object;
  return { target, architecture, features, sections, symbols, hasUnwindTables, sources };
}

function withNakedFunctions(
  object: ObjectBuilder,
  compiled: readonly MachineCode[],
  items: readonly Item[],
): readonly MachineCode[] {
  const naked = items.flatMap((item) =>
    item.kind === 'function' && item.bytes ? nakedCode(object, item, item.bytes) : [],
  );
  if (naked.length === 0) return compiled;
  return [...compiled, ...naked].sort((a, b) => a.item.index - b.item.index);
}

function nakedCode(object: ObjectBuilder, item: FunctionItem, given: Uint8Array): MachineCode {
  const shortest = nopFor(object, item).length;
  if (given.length % shortest !== 0) {
    const cause = `@${spellName(item.name)} does not hold whole instructions`;
    object.refuse(item, 'bad-attribute', `${cause}; make its length a multiple of ${shortest}`);
  }
  const instructionSet = instructionSetOf(object, item);
  const nops = nopsOf(object, item, 'entry');
  const bytes = nops ? Uint8Array.from([...nops, ...given]) : given;
  return { item, bytes, align: NAKED_ALIGN, instructionSet, relocations: [], dataRanges: [] };
}

function addFunction(object: ObjectBuilder, placement: Placement, code: MachineCode): void {
  const { item, bytes, instructionSet, dataRanges, frameEvents, places } = code;
  const section = placement.sectionFor(item, false);
  const [size, align] = [bytes.length, Math.max(code.align, item.attributes.align ?? 1)];
  const prefix = nopsOf(object, item, 'prefix');
  const prefixSize = prefix?.length ?? 0;
  const offset = section.append(size, align, bytes, prefix);
  object.define(item, {
    section: section.index,
    offset,
    size,
    align,
    instructionSet,
    dataRanges,
    frameEvents,
    places,
    prefixSize,
  });
  object.relocate(section, offset, code.relocations, instructionSet);
  if (prefix || item.attributes.patchable?.entry)
    addPatchSite(object, section, offset - prefixSize);
}

function addData(object: ObjectBuilder, placement: Placement, item: DataItem): void {
  const { size, align, bytes, relocations } = encodeData(object, item);
  if (item.attributes.linkage === 'common') {
    object.define(item, { section: 'common', size, align });
    return;
  }
  const section = placement.sectionFor(item, !bytes);
  const offset = section.append(size, align, bytes);
  object.define(item, { section: section.index, offset, size, align });
  object.relocate(section, offset, relocations);
}

function addAlias(object: ObjectBuilder, item: Item, alias: Alias): void {
  const aliasOf = object.symbolFor(alias.target);
  const { section, offset, size, instructionSet } = object.symbols[aliasOf];
  const place = { section, offset: offset + alias.offset, size: size - alias.offset };
  object.define(item, { ...place, instructionSet, aliasOf });
}

/** The entry is in the function's group, or that which it names, so that it runs once however many objects have it. */
function addToStartupLists(object: ObjectBuilder, item: Item): void {
  for (const [list, kind] of STARTUP_LISTS) {
    const stated = priorityOf(item, list);
    if (stated === undefined) continue;
    const priority = stated === LAST_PRIORITY ? undefined : stated;
    const suffix = priority === undefined ? '' : `.${String(priority).padStart(5, '0')}`;
    const group = (item as FunctionItem).attributes.startupComdat ?? groupOf(item);
    const traits = { name: DEFAULT_SECTIONS[kind] + suffix, priority, group };
    object.appendPointer(object.section(kind, traits), item);
  }
}
