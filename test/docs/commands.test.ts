import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { inScratchDirectory, swage } from '../cli/support.js';
import { commandsIn, expectAsShown } from './examples.js';
import { blocksIn, ROOT, read, writeNamedBlocks } from './pages.js';

const { scripts } = JSON.parse(read('package.json'));

const COMMANDS = commandsIn(blocksIn('sh', 'console'));

const isForCheckout = ({ line }) => /^(npm |scripts\/|node dist\/)/.test(line);

inScratchDirectory({});

beforeAll(() => {
  cpSync(join(ROOT, 'test/docs/files'), '.', { recursive: true });
  symlinkSync(join(ROOT, 'examples'), 'examples');
  writeNamedBlocks('.');
});

/** Only what needs a shell pays for new processes. */
async function run(line) {
  const words = line.match(/'.*?'|\S+/g);
  if (words[0] === 'swage' && !words.some((word) => /^[|&<>]/.test(word))) {
    // A whole conformance run is a campaign, so only its options are checked.
    const help = words[1] === 'conform' ? ['--help'] : [];
    return swage([...words.slice(1).map((word) => word.replaceAll("'", '')), ...help]);
  }
  const env = { ...process.env, NODE: process.execPath, MAIN: join(ROOT, 'dist/src/cli/main.js') };
  const script = `set -o pipefail; swage() { "$NODE" "$MAIN" "$@"; }; ${line}`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], { env, encoding: 'utf8' });
  return { status, output: stdout, errors: stderr };
}

for (const { page, line, output } of COMMANDS.filter((command) => !isForCheckout(command))) {
  test(`${page}: ${line}`, async () => {
    expectAsShown(await run(line), output);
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
