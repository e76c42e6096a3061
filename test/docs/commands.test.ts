import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { inScratchDirectory } from '../cli/support.js';
import { commandsIn, expectAsShown } from './examples.js';
import { blocksIn, ROOT, read, writeNamedBlocks } from './pages.js';

const { bin, scripts } = JSON.parse(read('package.json'));

const COMMANDS = commandsIn(blocksIn('sh', 'console'));

const isForCheckout = ({ line }) => /^(npm |scripts\/|node dist\/)/.test(line);

inScratchDirectory({});

beforeAll(() => {
  cpSync(join(ROOT, 'test/docs/files'), '.', { recursive: true });
  symlinkSync(join(ROOT, 'examples'), 'examples');
  writeNamedBlocks('.');
});

function run(line) {
  const env = { ...process.env, NODE: process.execPath, MAIN: join(ROOT, bin.swage) };
  const script = `set -o pipefail; swage() { "$NODE" "$MAIN" "$@"; }; ${line}`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], { env, encoding: 'utf8' });
  return { status, output: stdout, errors: stderr };
}

for (const { page, line, output } of COMMANDS.filter((command) => !isForCheckout(command))) {
  test(`${page}: ${line}`, () => {
    // A whole conformance run is a campaign, so only its options are checked.
    expectAsShown(run(line.startsWith('swage conform') ? `${line} --help` : line), output);
  });
}

test('the scripts that the pages name exist', () => {
  const lines = COMMANDS.filter(isForCheckout)
    .map(({ line }) => line)
    .join('\n');
  const named = lines.match(/(?<=npm run )[\w:]+|(?<=npm )start/g);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
  const paths = lines.replace(/dist\/(\S+)\.js/g, '$1.ts').match(/(?<=^|node )\w+\/\S+/gm);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
