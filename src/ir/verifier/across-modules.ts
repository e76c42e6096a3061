import { spellPlacement } from '../../../abi/spell.js';
import type { Diagnostic } from '../../support/diagnostics.js';
import { placementOf } from '../c-types.js';
import {
  type FunctionItem,
  hasNativeWidth,
  type Item,
  isDefined,
  isThreadLocal,
  symbolName,
} from '../items.js';
import type { Module } from '../module.js';
import { spellCall } from '../text/call-text.js';
import { spellName } from '../text/names.js';
import { sameShape } from './signatures.js';

/** Finds what a linker would refuse, or would join although the two sides disagree. */

interface Entry {
  readonly module: Module;
  readonly item: Item;
}

function placeOf({ module, item }: Entry): string {
  const position = module.sources.position(item.place);
  return position ? `at ${position.file}:${position.line}` : 'in another module';
}

/** The signature, and where it puts each value. */
function describe(module: Module, { signature }: FunctionItem): [text: string, places: string] {
  const placement = placementOf(module, signature);
  return [spellCall({ signature, extra: [] }), spellPlacement(placement)];
}

/** How the definition differs from another mention of its name, if it does. */
function difference(
  { module, item }: Entry,
  { module: home, item: defined }: Entry,
): string | undefined {
  if (item.kind !== defined.kind) return defined.kind === 'data' ? 'as data' : 'as a function';
  if (isThreadLocal(item) !== isThreadLocal(defined)) {
    return `${isThreadLocal(defined) ? 'with' : 'without'} thread_local`;
  }
  if (item.kind !== 'function' || defined.kind !== 'function') return undefined;
  const [ours, ourPlaces] = describe(module, item);
  const [theirs, theirPlaces] = describe(home, defined);
  if (ourPlaces !== theirPlaces) {
    return `as ${theirs}, placed ${theirPlaces}, but here it is ${ours}, placed ${ourPlaces}`;
  }
  // Features decide the width of a native vector.
  const sameWidths =
    !hasNativeWidth(item.signature) ||
    module.featuresOf(item.signature) === home.featuresOf(defined.signature);
  return sameWidths && sameShape(module, item.signature, defined.signature)
    ? undefined
    : `as ${theirs}`;
}

function compareTargets(modules: readonly Module[]): Diagnostic[] {
  const targets = new Set(modules.map(({ target }) => `${target.triple} (${target.abi})`));
  const message = `the modules are for ${[...targets].join(' and ')}; give them one target`;
  return targets.size > 1 ? [{ severity: 'error', code: 'declaration-mismatch', message }] : [];
}

export function compareModules(modules: readonly Module[]): Diagnostic[] {
  const strangers = compareTargets(modules);
  if (strangers.length > 0) return strangers;
  const entries = modules.flatMap((module) =>
    module.items
      .filter((item) => item.attributes.export || !isDefined(item))
      .map((item) => ({ module, item })),
  );
  const definitions = new Map<string, Entry>();
  for (const entry of entries) {
    const [name, { attributes }] = [symbolName(entry.item), entry.item];
    const earlier = definitions.get(name)?.item;
    const prevails = !earlier || (earlier.attributes.linkage && !attributes.linkage);
    if (isDefined(entry.item) && prevails) definitions.set(name, entry);
  }
  return entries.flatMap((entry): Diagnostic[] => {
    const { module, item } = entry;
    const definition = definitions.get(symbolName(item));
    if (!definition || definition === entry) return [];
    const position = module.sources.position(item.place);
    const defined = `@${spellName(symbolName(item))} is defined ${placeOf(definition)}`;
    if (isDefined(item) && !item.attributes.linkage) {
      const message = `${defined} too; rename one, or make one weak or local`;
      return [{ severity: 'error', code: 'duplicate-name', message, position }];
    }
    const how = difference(entry, definition);
    const message = `${defined} ${how}; make the two agree`;
    return how ? [{ severity: 'error', code: 'declaration-mismatch', message, position }] : [];
  });
}
