import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { print } from '../../src/index.js';
import { runPasses } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/index.js';
import { checkRuns, parseFiletest, textOf } from '../filetests/filetest.js';

/**
 * Each file in `alone/` names its `; passes:`. What they leave must match each `; has:` and no
 * `; lacks:`, which the file itself must not do, and must still give the results of its `; run:`s.
 */

test.each(readdirSync(new URL('alone', import.meta.url)))('%s', (name) => {
  const file = `../opt/alone/${name}`;
  const stated = (key) => textOf(file).match(new RegExp(`(?<=^; ${key}: ).*`, 'gm')) ?? [];
  const unmet = (text) => [
    ...stated('has').filter((pattern) => !new RegExp(pattern).test(text)),
    ...stated('lacks').filter((pattern) => new RegExp(pattern).test(text)),
  ];
  const module = parseFiletest(file, { triple: 'x86_64-linux-gnu' });
  expect(unmet(print(module))).not.toEqual([]);
  runPasses(module, stated('passes')[0].split(', '));
  expect(unmet(print(module)), print(module)).toEqual([]);
  checkRuns(file, module, load(module, { engine: 'interpreter' }));
});
