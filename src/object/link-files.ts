import type { Target } from '../../isa/target.js';
import { quoteName } from '../ir/text/names.js';
import { fail } from '../support/diagnostics.js';
import { definitionFile } from './coff/export-list.js';
import { exportedSymbolsList } from './macho/export-list.js';
import { type ObjectCode, type ObjectSymbol, UNPLACED_SYMBOL } from './object-code.js';

/** Two things to give a linker besides the objects themselves. */

function targetOf(objects: readonly ObjectCode[]): Target {
  const kinds = new Set(objects.map(({ target }) => `${target.triple} (${target.abi})`));
  if (kinds.size === 1) return objects[0].target;
  const cause = kinds.size
    ? `the objects are for ${[...kinds].join(' and ')}`
    : 'there is no object';
  return fail('bad-argument', `${cause}; give one or more for the same target`);
}

/** The definitions that other objects can name, each once. */
function globalsOf(objects: readonly ObjectCode[]): ObjectSymbol[] {
  const globals = new Map<string, ObjectSymbol>();
  for (const symbol of objects.flatMap(({ symbols }) => symbols)) {
    if (symbol.binding === 'local' || symbol.section === 'undefined') continue;
    if (globals.get(symbol.name)?.binding !== 'global') globals.set(symbol.name, symbol);
  }
  return [...globals.values()];
}

/**
 * An object with no contents that asks for all that `objects` export or mark as used, so that a
 * linker takes them out of an archive. It shields nothing from garbage collection.
 */
export function rootObject(objects: ObjectCode | readonly ObjectCode[]): ObjectCode {
  const all = [objects].flat();
  const target = targetOf(all);
  const symbols = globalsOf(all).map(
    ({ name, isExactName, kind, isThreadLocal, hasVariantConvention }): ObjectSymbol => ({
      ...UNPLACED_SYMBOL,
      name,
      isExactName,
      kind,
      isThreadLocal,
      hasVariantConvention,
    }),
  );
  const [{ architecture }] = all;
  return { target, architecture, features: target.features, sections: [], symbols };
}

type ListWriter = (exports: readonly ObjectSymbol[]) => string;

/** Within `extern "C"`, both GNU ld and lld take a quoted name for a name and not a pattern. */
function dynamicList(exports: readonly ObjectSymbol[]): string {
  const lines = exports.map(({ name }) => {
    if (!name.includes('"')) return `    "${name}";\n`;
    const cause = `a linker's list cannot spell the quotation mark in ${quoteName(name)}`;
    return fail('bad-name', `${cause}; rename it, or make it hidden`);
  });
  // GNU ld refuses an empty list, and no symbol has an empty name.
  return `{\n  extern "C" {\n${lines.join('') || '    "";\n'}  };\n};\n`;
}

const LIST_WRITERS: Readonly<Record<Target['system'], ListWriter>> = {
  linux: dynamicList,
  none: dynamicList,
  windows: definitionFile,
  darwin: exportedSymbolsList,
};

/**
 * The text that tells the target's linker to export what `objects` export and do not hide, so that
 * the libraries that a program loads can use it. It is for `--dynamic-list` on ELF and for
 * `-exported_symbols_list` on Mach-O; for Windows it is a `.def` file.
 */
export function exportList(objects: ObjectCode | readonly ObjectCode[]): string {
  const all = [objects].flat();
  const write = LIST_WRITERS[targetOf(all).system];
  return write(globalsOf(all).filter(({ visibility }) => visibility !== 'hidden'));
}
