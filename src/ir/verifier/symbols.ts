import { fail } from '../../support/diagnostics.js';
import type { Attributes } from '../attributes.js';
import {
  type FunctionItem,
  groupOf,
  hasNativeWidth,
  type Item,
  isDefined,
  isInStartupList,
  isThreadLocal,
  isZeroField,
  itemsHeldBy,
  LAST_PRIORITY,
  symbolName,
} from '../items.js';
import type { Module } from '../module.js';
import { quoteName, spellName } from '../text/names.js';
import { checkOwnItem } from './items.js';
import { sameShape } from './signatures.js';

/** The rules for what an item becomes in an object file: its name, its reach and its place. */

const LAST_ORDINAL = 65535;
/** The GNU C library passes `argc`, `argv` and `envp`. */
const MOST_STARTUP_PARAMS = 3;
const MOST_NOPS = 65535;
/** With the `u` flag, this matches only half of a pair, which UTF-8 cannot encode. */
const LONE_SURROGATE = /[\ud800-\udfff]/u;

function checkName(name: string | undefined, what: string): void {
  if (name === undefined) return;
  if (name === '' || name.includes('\0')) {
    const cause = `an object file cannot hold ${what} that is empty or has a zero byte`;
    fail('bad-name', `${cause}; rename it`);
  }
  if (LONE_SURROGATE.test(name)) fail('bad-name', `it has ${what} that is not Unicode; rename it`);
}

function checkRange(value: unknown, least: number, most: number, what: string): void {
  if (value === undefined || typeof value === 'boolean') return;
  if (Number.isInteger(value) && Number(value) >= least && Number(value) <= most) return;
  fail('out-of-range', `${value} is not ${what}; use one from ${least} to ${most}`);
}

function canBeCommon(item: Item): boolean {
  if (item.kind !== 'data' || !item.fields || isThreadLocal(item)) return false;
  const { mutable, section, used } = item.attributes;
  const isPlaced = section !== undefined || used === 'linker';
  return mutable === true && !isPlaced && item.fields.every(isZeroField);
}

function conflictOfReach(item: Item): string | undefined {
  const { linkage, visibility = 'default', dllexport, dllimport, ...rest } = item.attributes;
  const isLocal = isDefined(item) && !rest.export;
  if (isLocal && (linkage || visibility !== 'default')) {
    return `a local item has no ${linkage ? 'linkage' : 'visibility'}; add 'export'`;
  }
  if (!isDefined(item) && linkage && linkage !== 'weak') {
    return `only a definition can be ${linkage}; define it, or use linkage(weak)`;
  }
  if (linkage === 'common' && !canBeCommon(item)) {
    const cause = 'only mut data that is all zero can be common';
    return `${cause}, and not with section, thread_local or used(linker); use linkage(weak)`;
  }
  if (rest.comdat !== undefined && (!isDefined(item) || !linkage || linkage === 'common')) {
    return 'a comdat holds only linkonce and weak definitions; add linkage(linkonce)';
  }
  if (dllimport && isDefined(item))
    return 'only a declaration is dllimport; did you mean dllexport?';
  if (dllexport && !isDefined(item))
    return 'only a definition is dllexport; did you mean dllimport?';
  if (isLocal && (dllexport || rest.ordinal !== undefined)) {
    return `a local item has no ${dllexport ? 'dllexport' : 'ordinal'}; add 'export'`;
  }
  if ((dllexport || dllimport) && visibility === 'hidden') {
    return 'a hidden item does not cross the edge of a DLL; remove visibility(hidden)';
  }
  if (isThreadLocal(item) && (dllexport || dllimport || rest.ordinal !== undefined)) {
    return 'a DLL cannot export thread_local data; export a function that returns its address';
  }
  return undefined;
}

function conflictOfNoload(item: Item): string | undefined {
  if (item.attributes.section === undefined) return 'noload is part of section; name the section';
  if (item.kind === 'function') return 'a function that is never loaded cannot run; remove noload';
  if (!item.fields) return 'only data that is defined here can be noload; remove it';
  if (item.attributes.mutable || isThreadLocal(item)) {
    return 'data that is never loaded cannot be mut or thread_local; remove that, or noload';
  }
  const [held] = itemsHeldBy(item);
  if (!held) return undefined;
  const cause = 'nothing relocates a noload section, so it cannot hold the address of';
  return `${cause} @${spellName(held.name)}; store its name, or remove noload`;
}

function conflictOfFunction(item: FunctionItem): string | undefined {
  const { naked, patchable, inline, runsAtStart = false } = item.attributes;
  if (Boolean(naked) !== (item.bytes !== undefined) || (naked && item.body)) {
    return 'a naked function is defined by its bytes alone; give them, or remove naked';
  }
  if (item.bytes?.length === 0) return 'a naked function needs an instruction; give its bytes';
  if (naked && inline && inline !== 'never') {
    return `a naked function is never inlined; remove inline(${inline})`;
  }
  if (patchable && !isDefined(item)) return 'only a definition can be patchable; remove it';
  if (!isInStartupList(item)) {
    if (item.attributes.startupComdat === undefined) return undefined;
    return 'startup_comdat is for a constructor or a destructor; add one of those';
  }
  const role = runsAtStart === false ? 'destructor' : 'constructor';
  if (inline === 'required') return `inline(required) leaves no code for a ${role}; remove one`;
  const { params, results } = item.signature;
  const takesAggregates = [...params, ...results].some(({ type }) => typeof type !== 'number');
  if (params.length > MOST_STARTUP_PARAMS || takesAggregates) {
    return `the C library does not call a ${role} with this signature; make it ()`;
  }
  return undefined;
}

const groupNames = new WeakMap<Module, Set<string | undefined>>();

function conflictOfStartupComdat(
  module: Module,
  { startupComdat }: Attributes,
): string | undefined {
  if (startupComdat === undefined || groupNames.get(module)?.has(startupComdat)) return undefined;
  const names = new Set(module.items.map(groupOf));
  groupNames.set(module, names);
  if (names.has(startupComdat)) return undefined;
  return `no definition is in the comdat ${quoteName(startupComdat)}; name one that holds some`;
}

/** What an alias takes from its target. */
const PLACEMENT = ['section', 'align', 'comdat', 'patchable', 'isa'] as const;

function conflictOfAlias(module: Module, item: Item, target: Item): string | undefined {
  const attributes: Attributes = item.attributes;
  const name = `@${spellName(target.name)}`;
  if (item.kind === 'function' ? item.body : item.fields) {
    return 'an alias has no contents of its own; remove them';
  }
  if (target.alias) return `${name} is an alias too; name what it stands for`;
  if (!isDefined(target) || target.attributes.linkage === 'common' || target.attributes.noload) {
    return `${name} has no address within this module; an alias needs a definition that has`;
  }
  const { linkage, comdat } = target.attributes;
  if (!attributes.export && (linkage === 'linkonce' || comdat !== undefined)) {
    return `the linker may drop this module's ${name}, which a local alias needs; name it directly`;
  }
  const placement = PLACEMENT.find((key) => attributes[key] !== undefined);
  if (placement) return `an alias lies where ${name} does; remove its ${placement}`;
  if (item.kind !== target.kind) return `${name} is not of this kind; make both func, or both data`;
  if (isThreadLocal(item) !== isThreadLocal(target)) {
    return `only one of it and ${name} is thread_local; make them agree`;
  }
  const offset = item.alias?.offset ?? 0;
  if (target.kind === 'data') {
    const size = (target.fields ?? []).reduce((sum, field) => sum + module.sizeOfField(field), 0);
    const isWithin = Number.isInteger(offset) && offset >= 0 && offset <= size;
    return isWithin ? undefined : `${name} has no offset ${offset}; use one from 0 to ${size}`;
  }
  if (offset !== 0) return 'a function has only one entry; remove the offset';
  if (target.attributes.inline === 'required') {
    return `${name} is inline(required), so it has no code; use inline(must)`;
  }
  const { signature } = item as FunctionItem;
  const agrees =
    sameShape(module, signature, target.signature) &&
    module.featuresOf(signature) === module.featuresOf(target.signature);
  if (agrees && !hasNativeWidth(signature)) return undefined;
  return agrees
    ? 'an alias cannot take native-width vectors; write a function that makes the call'
    : `${name} has another signature or other features; make them the same`;
}

export function checkSymbol(module: Module, item: Item): void {
  const attributes: Attributes = item.attributes;
  checkName(item.name, 'a name');
  checkName(attributes.symbol, 'a symbol');
  checkName(attributes.section, "a section's name");
  checkName(attributes.comdat, "a comdat's name");
  checkName(attributes.startupComdat, "a comdat's name");
  if (typeof attributes.dllimport === 'string') checkName(attributes.dllimport, "a DLL's name");
  checkRange(attributes.ordinal, 1, LAST_ORDINAL, 'an ordinal');
  checkRange(attributes.runsAtStart, 0, LAST_PRIORITY, 'a priority');
  checkRange(attributes.runsAtExit, 0, LAST_PRIORITY, 'a priority');
  checkRange(attributes.patchable?.prefix, 0, MOST_NOPS, 'a number of nops');
  checkRange(attributes.patchable?.entry, 0, MOST_NOPS, 'a number of nops');
  if (item.alias) checkOwnItem(module, item.alias.target);
  const conflict =
    conflictOfReach(item) ||
    conflictOfStartupComdat(module, attributes) ||
    (attributes.noload && conflictOfNoload(item)) ||
    (item.kind === 'function' && conflictOfFunction(item)) ||
    (item.alias && conflictOfAlias(module, item, item.alias.target));
  if (conflict) fail('bad-attribute', conflict);
}

/** Finds two items with one symbol, and two of one DLL with one ordinal. */
export class UniqueSymbols {
  private readonly ordinals = new Map<string, Item>();

  constructor(private readonly module: Module) {}

  add(item: Item): void {
    const name = symbolName(item);
    const holder = this.module.itemWithSymbol(name);
    if (holder && holder !== item) {
      const cause = `@${spellName(holder.name)} has the symbol ${quoteName(name)} too`;
      fail('duplicate-name', `${cause}; rename one of them, or make them one item`);
    }
    const { ordinal, dllimport } = item.attributes;
    if (ordinal === undefined) return;
    const key = isDefined(item) ? `${ordinal}` : `${ordinal} ${dllimport}`.toLowerCase();
    const earlier = this.ordinals.get(key);
    if (earlier) {
      const cause = `@${spellName(earlier.name)} has ordinal(${ordinal}) too`;
      fail('duplicate-ordinal', `${cause}; give each its own`);
    }
    this.ordinals.set(key, item);
  }
}
