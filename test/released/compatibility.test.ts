import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../package/project.js';
import { compareEntries } from './compatibility.js';

const RELEASED = `
export {};
type Code = 'syntax' | 'usage';
export enum Type { I8, I16 }
export interface Options { level?: 'none' | 'speed'; report?: (code: Code) => void }
export interface Result { size: number; code: Code; parts: string[] }
export declare class Module { add(name: string | number, index?: number): Result; }
export declare function compile(module: Module, options?: Options): Promise<Result>;
export declare function load<T extends 'i8' | 'i16'>(type: T): T[];
`;

/** What is replaced, by what, and the break that this is. */
const CHANGES = [
  ["'usage'", "'usage' | 'new'"],
  [/\bCode\b/g, 'Renamed'],
  ['I16', 'I16, F16'],
  ["'speed';", "'speed' | 2; debug?: boolean;"],
  ['size: number', 'size: number; align: number'],
  ['Module {', 'Module { private items; remove(): void;'],
  ['index?: number', 'index?: number, flag?: boolean'],
  ['(code: Code)', '(code: Code, line: number)'],
  ["'i16'>", "'i16' | 'f16'>"],
  ['export declare function load', 'export declare function store', 'load is gone'],
  ['export interface Options', 'interface Options', 'Options is gone'],
  [', I16', '', 'I16'],
  [" | 'usage'", '', 'has lost "usage"'],
  ["level?: 'none' | 'speed';", '', 'level is gone'],
  ['level?', 'level', 'level is now required'],
  ['Options {', 'Options { target: string;', 'target is now required'],
  ['size: number', 'size?: number', 'size may now be undefined'],
  ['size: number', 'size: bigint', 'size has lost number'],
  ['size: number', 'readonly size: number', 'size is now read-only'],
  ['string[]', 'readonly string[]', 'parts is now readonly string[]'],
  ['string | number', 'string', 'add(name) has lost number'],
  ['index?', 'index', 'add(index) is now required'],
  [', index?: number', '', 'add(index) is gone'],
  ['{ add', '{ protected add', 'add is gone'],
  ['Module {', 'Module { constructor(target: string);', 'Module(target) is now required'],
  ['Promise<Result>', 'Result', 'compile() is now Result'],
  ['(code: Code)', '(code: Code | null)', 'may now be null'],
  [" | 'i16'>", '>', 'has lost "i16"'],
];

const folder = temporaryFolder();
writeFileSync(join(folder, 'released.d.ts'), RELEASED);
const imports = CHANGES.map(([from, to], index) => {
  writeFileSync(join(folder, `${index}.d.ts`), RELEASED.replace(from, to));
  return `import {} from './released.js'; import {} from './${index}.js';`;
});
writeFileSync(join(folder, 'entries.ts'), imports.join('\n'));
const results = compareEntries(join(folder, 'entries.ts'));

for (const [index, [from, to, found]] of CHANGES.entries()) {
  test(`"${to}" for "${from}" ${found ? 'is a break' : 'passes'}`, () => {
    expect(RELEASED).toMatch(from);
    if (found) expect(results[index].breaks.join('\n')).toContain(found);
    else expect(results[index].breaks).toEqual([]);
  });
}
