import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { compile, parse, resolveTarget } from '../../src/index.js';
import { BLOCKS, blocksIn, PAGES, ROOT, read } from './pages.js';

/** docs/internals/testing.md says what the tests do with each. */
const LANGUAGES = ['ts', 'ir', 'sh', 'console', 'c', 'text'];

const proseOf = (page) => read(page).replace(/^```.*?^```$/gms, '');

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm);
  return headings.map((it) =>
    it
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('every block names its language, so that none escapes its test', () => {
  const unknown = BLOCKS.filter(({ language }) => !LANGUAGES.includes(language));
  expect(unknown.map(({ place }) => place)).toEqual([]);
});

test.each(blocksIn('ir'))('the IR at $place compiles', ({ text, place, triple }) => {
  const target = resolveTarget({ triple: triple ?? 'x86_64-linux-gnu' });
  expect(() => compile(parse(text, target, place), { check: true })).not.toThrow();
});

test('every link leads to a file, and to a heading if it names one', () => {
  const broken = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, path, anchor]) => {
        const file = path ? join(dirname(page), path) : page;
        return !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('every path of the source that a page names exists', () => {
  const paths =
    /(?<=`)(?:src|isa|abi|test|bench|scripts|tools|examples|playground)\/[\w./-]*(?=`)/g;
  const missing = PAGES.flatMap((page) =>
    (proseOf(page).match(paths) ?? [])
      .filter((path) => !existsSync(join(ROOT, path)))
      .map((path) => `${page}: ${path}`),
  );
  expect(missing).toEqual([]);
});

test("every page is in the README's table", () => {
  const listed = read('README.md').match(/(?<=^\| \[[^\]]*\]\()docs\/[^)]+/gm);
  expect(['README.md', ...listed.sort()]).toEqual(PAGES);
});
