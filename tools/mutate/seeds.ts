import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { emitLlvm } from '../programs/build.js';
import type { Toolchain } from '../programs/toolchains.js';
import { ROOT } from '../programs/tools.js';

/** The valid files that mutants are made from. Each is one item and all that it names. */

export type Language = '.ir' | '.ll';
/** In groups, each of which is drawn from as often as the others, whatever its size. */
export type Seeds = Readonly<Record<Language, readonly (readonly string[])[]>>;

/** A longer seed takes longer to compile, and tells no more. */
const LONGEST = 4000;

const C_SOURCES = ['test/llvm/sources/features.c', 'test/llvm/sources/structs.c'];
const CLANG_FLAGS = [['-O2'], ['-O0'], ['-O1', '-g']];

const DEFINED = /^(?:type|sig) (\w+)|^(?:attributes )?([#!%$][\w.]+) =|(@[\w.$]+)/;
const WHOLE_MODULE = /^\s*(type|sig|declare|export|func|data|mut|define) [^§…]*@[^§…]*\}\s*$/;
const INDENTED_ITEM = /^ +(?=(type|sig|declare|export|func|data|mut|define) |@)/gm;
const NAMES = /[@#!%$]?[\w.$]+/g;

/** An item starts at the margin, as only a label or a closing brace otherwise does. */
function itemsOf(text: string): string[] {
  return text.replace(/^ *;.*\n/gm, '').split(/^(?=[\w@#!%$][\w.$]* )/m);
}

function slicesOf(text: string): string[] {
  const items = itemsOf(text);
  const definitions = new Map(
    items.map((item) => [DEFINED.exec(item)?.slice(1).find(Boolean), item]),
  );
  const common = items.filter((item) => /^(target|!llvm.module.flags) /.test(item));
  const roots = items.filter((item) => /^(export|mut|data|func|define|@[^.])/.test(item));
  return roots.map((root) => {
    const kept = new Set([root, ...common]);
    for (const item of kept) {
      for (const name of item.match(NAMES) ?? []) kept.add(definitions.get(name) ?? root);
    }
    return items.filter((item) => kept.has(item)).join('');
  });
}

function filesIn(folder: string): string[] {
  const names = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' });
  return names.sort().map((name) => join(ROOT, folder, name));
}

/** The IR in a file: all of it, or what a test or a page of the manual holds between backquotes. */
function textsIn(file: string): string[] {
  if (!/\.(ir|ll|ts|md)$/.test(file)) return [];
  const text = readFileSync(file, 'utf8');
  if (/\.(ir|ll)$/.test(file)) return [text];
  return text
    .split(/```.*|`/)
    .filter((part) => WHOLE_MODULE.test(part) && !part.includes('${'))
    .map((part) => `${part.replace(INDENTED_ITEM, '')}\n`);
}

/** From the tests, the examples and the manual, and from what clang writes for each toolchain. */
export async function loadSeeds(toolchains: readonly Toolchain[]): Promise<Seeds> {
  const files = ['test', 'examples', 'docs'].flatMap(filesIn);
  const written = files.flatMap(textsIn).flatMap(slicesOf);
  const fromClang: string[] = [];
  for (const toolchain of toolchains) {
    for (const source of C_SOURCES) {
      for (const flags of CLANG_FLAGS) {
        fromClang.push(...textsIn(await emitLlvm(join(ROOT, source), toolchain, flags)));
      }
    }
  }
  const isLlvm = (seed: string): boolean => /^(define |@\S+ =)/m.test(seed);
  const short = (seeds: string[]): string[] => seeds.filter((seed) => seed.length <= LONGEST);
  return {
    '.ir': [short(written.filter((seed) => !isLlvm(seed)))],
    '.ll': [short(written.filter(isLlvm)), short(fromClang.flatMap(slicesOf))],
  };
}
