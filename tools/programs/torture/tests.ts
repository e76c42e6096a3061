import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cached, run } from '../tools.js';

/** One of GCC's `gcc.c-torture/execute`: a C file that ends with status 0 if it is compiled right. */
export interface TortureTest {
  readonly name: string;
  readonly source: string;
  /** For clang's front end. */
  readonly flags: readonly string[];
}

/** From Debian's `gcc-12-source`. */
const SOURCES = '/usr/src/gcc-12';
const FOLDER = 'gcc/testsuite/gcc.c-torture/execute';

/** Many of the tests are in a C that is older than what clang takes without an error. */
const OLD_C = '-Wno-everything';
/** The options that change what a program means or which calls remain. The rest steer GCC's passes. */
const MEANINGFUL =
  /^-(std=.*|f(wrapv|gnu89-inline|fast-math|instrument-functions|no-(strict-.*|builtin.*|inline)))$/;

/** What the test's `dg-options` ask of all targets. */
export function optionsIn(text: string): string[] {
  const directives = text.matchAll(/dg-(?:additional-)?options\s+\{?\s*"([^"]*)"\s*\}/g);
  return [...directives]
    .flatMap(([, words]) => words.split(' '))
    .filter((word) => MEANINGFUL.test(word));
}

function unpack(): Promise<string> {
  const archive = readdirSync(SOURCES).find((name) => /^gcc-.*\.tar\./.test(name));
  if (!archive) throw new Error(`${SOURCES} has no archive of GCC; run scripts/install-tools`);
  return cached('torture', [archive], async (output) => {
    const cwd = dirname(output);
    const members = ['--strip-components=1', '--wildcards', `*/${FOLDER}`];
    await run(['tar', 'xf', join(SOURCES, archive), ...members], { cwd });
    renameSync(join(cwd, FOLDER), output);
  });
}

/** Those with these names, or else all. */
export async function tortureTests(names?: readonly string[]): Promise<TortureTest[]> {
  const folder = await unpack();
  const all = ['', 'ieee']
    .flatMap((part) => readdirSync(join(folder, part)).map((file) => join(part, file)))
    .filter((file) => file.endsWith('.c'))
    .map((file) => file.slice(0, -'.c'.length));
  return (names ?? all).map((name) => {
    if (!all.includes(name)) throw new Error(`there is no test '${name}' in ${folder}`);
    const source = join(folder, `${name}.c`);
    // As `ieee.exp` does, so that the arithmetic is left for run time.
    const ofFolder = name.startsWith('ieee/') ? ['-fno-inline'] : [];
    return {
      name,
      source,
      flags: [OLD_C, ...ofFolder, ...optionsIn(readFileSync(source, 'latin1'))],
    };
  });
}
