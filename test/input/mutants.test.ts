import { expect, test } from 'vitest';
import { fail } from '../../src/support/diagnostics.js';
import { judge } from '../../tools/mutate/judge.js';
import { mutantNumbered } from '../../tools/mutate/mutants.js';
import { loadSeeds } from '../../tools/mutate/seeds.js';
import { judgeEach } from '../../tools/mutate/watchdog.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { GCD } from '../cli/support.js';

test('damaged files give an object, or diagnostics with a place and a fix', async () => {
  const seeds = await loadSeeds([toolchainNamed('x86-64')]);
  const length = Number(process.env.SWAGE_SEEDS ?? 500);
  const mutants = Array.from({ length }, (_, number) => mutantNumbered(seeds, number));
  const outcomes = judgeEach(mutants, judge).map((outcome, at) => ({
    ...outcome,
    text: Buffer.from(mutants[at].bytes).toString(),
  }));
  expect(outcomes.filter(({ kind }) => kind === 'failed')).toEqual([]);
  for (const wanted of ['compiled', 'refused by the reader']) {
    expect(outcomes.filter(({ kind }) => kind === wanted).length).toBeGreaterThan(length / 4);
  }
});

const VALID = {
  language: '.ir',
  bytes: Buffer.from(GCD),
  target: { triple: 'x86_64-linux-gnu' },
  optimize: 'speed',
};
const at = (line) => ({ file: 'mutant.ir', line, column: 1 });

test.each([
  ['is not a function', () => GCD()],
  ['no fix', () => fail('syntax', 'a cause', at(1))],
  ['no place', () => fail('syntax', 'a cause; a fix')],
  ['outside the file', () => fail('syntax', 'a cause; a fix', at(99))],
  ['a hole', () => fail('syntax', 'undefined is wrong; a fix', at(1))],
])('the fuzzer notices a planted fault: %s', (reason, backEnd) => {
  expect(judge(VALID).kind).toBe('compiled');
  expect(judge(VALID, backEnd).reason).toContain(reason);
});

test('the fuzzer stops a hang, and goes on', () => {
  const spin = (hangs) => {
    while (hangs);
    return { kind: 'compiled' };
  };
  const kinds = judgeEach([true, false], spin, 1000).map(({ kind }) => kind);
  expect(kinds).toEqual(['failed', 'compiled']);
});
