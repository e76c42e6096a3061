import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, read } from '../docs/pages.js';
import { GCD, inScratchDirectory, swage } from './support.js';

inScratchDirectory({
  'gcd.ir': GCD,
  'big.ir': `export data @big = { "${'x'.repeat(300_000)}" }`,
  'names.ir': 'func @"two\\0Alines\\1B"() {\nentry:\n  ret\n}',
  'wide.ir': 'func @f() -> (i64 zext, i128 zext) {\nentry:\n  ret -1, -1\n}',
  'puts.ir': `declare func @puts(ptr) -> i32
data @text = { "hi\\00" }
func @f() {
entry:
  %text = addr @text
  call @puts(%text)
  ret
}`,
});

function shell(line) {
  const env = {
    ...process.env,
    NODE: process.execPath,
    MAIN: join(ROOT, JSON.parse(read('package.json')).bin.swage),
  };
  const script = `set -o pipefail; swage() { "$NODE" "$MAIN" "$@"; }; ${line}`;
  return spawnSync('bash', ['-c', script], { env, encoding: 'utf8' });
}

test.each([
  ['ulimit -f 8; swage compile big.ir -o - > out.o', 'it would pass the limit'],
  ['swage compile gcd.ir -o - > /dev/full', 'the disk is full'],
  ['swage --help > /dev/full', 'the disk is full'],
  ['swage run puts.ir f --engine interpreter > /dev/full', 'the disk is full'],
])('%s fails, and says why', (line, cause) => {
  const { status, stderr } = shell(line);
  expect(stderr).toMatch(
    new RegExp(`^swage: error.cannot-write.: cannot write standard output: ${cause}.*\\n$`),
  );
  expect(status).toBe(1);
});

test('a slow reader gets every byte, and one that leaves early is no error', () => {
  // Node makes the pipe non-blocking, and here standard error shares it.
  const slow = 'swage compile big.ir -o - 2>&1 | (sleep 1; cat) > piped.o';
  expect(shell(`${slow} && swage compile big.ir && cmp big.o piped.o`).status).toBe(0);
  expect(shell('swage compile big.ir -o - | head -c 1')).toMatchObject({ status: 0, stderr: '' });
});

// The last of these fails only when it is renamed, after the others have been.
test.each(['nodir/list', '/dev/full', '.', 'absent/'])(
  'no file changes if %s cannot be written',
  async (path) => {
    writeFileSync('old.o', 'old');
    const before = readdirSync('.');
    const result = await swage(`compile gcd.ir -o old.o --root-object new.o --export-list ${path}`);
    expect(result).toMatchObject({ status: 1, errors: expect.stringContaining('cannot-write') });
    expect([readFileSync('old.o', 'utf8'), readdirSync('.')]).toEqual(['old', before]);
  },
);

test.each([
  [['run', 'names.ir', 'absent'], 'two\\0Alines\\1B'],
  [['run', 'names.ir', 'two\nlines\x1b', '1'], 'two\\0Alines\\1B takes'],
  [['check', 'a\nfile.ir'], 'a\\0Afile.ir'],
  [['targets', 'a\rb'], 'a\\0Db'],
])('a name stays on its line in %j', async (words, spelled) => {
  const { errors } = await swage(words);
  expect(errors).toContain(spelled);
  expect(errors).toMatch(/^\P{Cc}*\n$/u);
});

test('a zext result is printed unsigned', async () => {
  expect((await swage('run wide.ir f')).output).toBe(`${2n ** 64n - 1n}\n${2n ** 128n - 1n}\n`);
});
