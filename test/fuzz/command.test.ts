import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { FUZZED } from '../../tools/fuzz/campaign.js';
import { generate } from '../../tools/fuzz/generator/program.js';
import { Sandbox } from '../../tools/fuzz/sandbox.js';
import { expectedResults, runTrial } from '../../tools/fuzz/trial.js';

const MAIN = fileURLToPath(new URL('../../dist/tools/fuzz/main.js', import.meta.url));
const PLANT = new URL('faulty-selector.js', import.meta.url).href;

function trialOf(...lines: string[]) {
  const body = lines.map((line) => (line.endsWith(':') ? line : `  ${line}`)).join('\n');
  const program = `export func @run(%a: i32, %b: i64) -> i32 {\nentry:\n${body}\n}`;
  return { configuration: FUZZED[0], levels: ['none'] as const, programs: [program] };
}

function fuzz(args: string[], isPlanted: boolean) {
  const env = { ...process.env, NODE_OPTIONS: isPlanted ? `--import ${PLANT}` : '' };
  return spawnSync(process.execPath, [MAIN, ...args], { env, encoding: 'utf8' });
}

/** By the interpreter, the programs whose results change if `lshr` stands for `ashr` of an i32. */
function seedsThatShowTheFault(count: number) {
  const configuration = FUZZED.find(({ name }) => name === 'x86-64-sse2');
  return Array.from({ length: count }, (_, at) => at + 1).filter((seed) => {
    const program = generate(seed, configuration);
    const faulty = program.replaceAll('ashr i32 ', 'lshr i32 ');
    if (faulty === program) return false;
    const [right, wrong] = [program, faulty].map((text) => expectedResults(text, configuration));
    return right.join() !== wrong.join();
  });
}

test('the command finds a lowering fault, and writes a small file that repeats it', () => {
  const out = mkdtempSync(join(tmpdir(), 'swage-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const place = ['--config', '^x86-64-sse2$', '-O0'];
  // One program in eight must show it, and the command must not miss the first.
  const seeds = seedsThatShowTheFault(160);
  expect(seeds.length).toBeGreaterThanOrEqual(160 / 8);
  const programs = ['--seed', String(seeds[0]), '--count', '8', '--bounds', 'full'];
  const found = fuzz([...place, ...programs, '--stop-after', '1', '--out', out], true);
  expect(found.stdout).toContain(`seed ${seeds[0]} on x86-64-sse2 -O0: wrong-result`);
  expect(found.stdout).toMatch(/8 of 8 runs, 8 programs, [1-8] failed/);
  expect(found.status).toBe(1);

  const path = join(out, readdirSync(out)[0]);
  const text = readFileSync(path, 'utf8');
  expect(text).toContain(`; npm run fuzz -- ${path} --config '^x86-64-sse2$' -O0\n; run: `);
  expect(text).toContain('ashr i32');
  expect(text.split('\n').length).toBeLessThan(40);
  expect(fuzz([path, ...place], true).stdout).toContain('wrong-result');
  expect(fuzz([path, ...place], false)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/: same\n$/),
  });
});

test('the sandbox outlives native code that crashes or never ends', async () => {
  const sandbox = new Sandbox({ seconds: 1, nodeOptions: ['--import', PLANT] });
  onTestFinished(() => sandbox.close());
  const unlessRight = (...lines: string[]) =>
    trialOf(
      '%negative = or i32 %a, 0x80000000',
      '%sign = ashr i32 %negative, 31',
      '%right = icmp eq i32 %sign, -1',
      'branch %right, exit, wrong',
      'wrong:',
      ...lines,
      'exit:',
      'ret 0',
    );
  expect(await sandbox.run(unlessRight('trap'))).toMatchObject({ kind: 'crash' });
  expect(await sandbox.run(unlessRight('jump wrong'))).toMatchObject({ kind: 'hang' });
  expect(await sandbox.run(trialOf('ret %a'))).toBeUndefined();
});

test.each([
  ['the bits of a NaN', '%x = fdiv f32 0.0, 0.0', '%y = bitcast f32 %x to i32'],
  ['fresh stack memory', '%x = stack_slot 4', '%y = load i32 %x'],
  ['an address', '%x = stack_slot 4', '%z = bitcast ptr %x to i64', '%y = trunc i64 %z to i32'],
])('the shrinker cannot drift to a program that returns %s', (_, ...lines) => {
  expect(runTrial({ ...trialOf(...lines, 'ret %y'), isSuspect: true })).toEqual({
    kind: 'invalid',
    message: 'it relies on what is unspecified',
  });
});
