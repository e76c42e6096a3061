import { describe, expect, test, vi } from 'vitest';
import { compile, parse, resolveTarget, writeObject } from '../../src/index.js';
import { PASSES } from '../../src/pipeline/passes.js';
import { load } from '../../src/run/index.js';
import { checkRuns, parseFiletest, textOf } from '../filetests/filetest.js';

const X86 = { triple: 'x86_64-linux-gnu' };
const bytesOf = (module, options) =>
  Buffer.from(writeObject(compile(module, options))).toString('hex');
const sample = () => parseFiletest('opaque.ir', X86);

describe('a compilation inside another', () => {
  const other = parseFiletest('pressure-integers.ir', { triple: 'aarch64-linux-gnu' });

  test.each(['onRemark', 'onDump'])('from %s changes neither', (callback) => {
    const module = sample();
    const expected = [bytesOf(other), bytesOf(module)];
    const nested = vi.fn(() => expect([bytesOf(other), bytesOf(module)]).toEqual(expected));
    expect(bytesOf(module, { printAfter: ['all'], [callback]: nested })).toBe(expected[1]);
    expect(nested).toHaveBeenCalled();
  });

  test('and one that a callback has ended, leave the next as it would be', () => {
    const expected = bytesOf(sample());
    const onDump = () => {
      throw new RangeError('enough');
    };
    expect(() => compile(other, { printAfter: ['select'], onDump })).toThrow(RangeError);
    expect(bytesOf(sample())).toBe(expected);
  });
});

test('no two passes have one name', () => {
  expect(new Set(PASSES.map(({ name }) => name)).size).toBe(PASSES.length);
});

test('printAfter shows each function after just the passes that it names', () => {
  const dumps = [];
  compile(sample(), { printAfter: ['inline', 'emit'], onDump: (dump) => dumps.push(dump) });
  expect(new Set(dumps.map(({ pass }) => pass))).toEqual(new Set(['inline', 'emit']));
  const { text } = dumps.find((dump) => dump.pass === 'inline' && dump.function === 'doubled');
  expect(text).toMatch(/^export func @doubled.*is_constant i32 5/s);
  expect(text).not.toContain('call');
});

test('the times are those of the passes that have run, in their order', () => {
  const [dumps, onPassTimes] = [[], vi.fn()];
  compile(sample(), { printAfter: ['all'], onDump: ({ pass }) => dumps.push(pass), onPassTimes });
  const [[times]] = onPassTimes.mock.calls;
  const ran = PASSES.map(({ name }) => name).filter((name) => dumps.includes(name));
  expect(times.map(({ pass, runs }) => [pass, runs])).toEqual(
    ran.map((name) => [name, dumps.filter((each) => each === name).length]),
  );
  expect(times.every(({ milliseconds }) => milliseconds >= 0)).toBe(true);
});

test('a disabled pass does not run', () => {
  const dumps = [];
  const onDump = ({ text }) => dumps.push(text);
  compile(sample(), { disablePasses: ['inline'], printAfter: ['constant-tests'], onDump });
  expect(dumps.join()).toContain('call @known(5)');
});

const FILES = ['aggregates', 'frames', 'masked-loops', 'opaque', 'switches', 'tail-calls'];

test.each(PASSES.filter(({ isRequired }) => !isRequired))(
  'code is right without $name',
  ({ name }) => {
    for (const triple of ['aarch64-linux-gnu', 'x86_64-linux-gnu']) {
      for (const file of FILES.map((stem) => `${stem}.ir`)) {
        const module = parse(textOf(file), resolveTarget({ triple }));
        checkRuns(file, module, load(module, { check: true, disablePasses: [name] }));
      }
    }
  },
);

test.each([
  [{ disablePasses: ['legalise'] }, /required-pass.*'legalise'/],
  [{ disablePasses: ['unrol-loops'] }, /unknown-pass.*did you mean 'unroll-loops'/],
  [{ printAfter: ['x'] }, /unknown-pass.*use one of no-return, /],
])('%j is refused', (options, message) => {
  expect(() => compile(sample(), options)).toThrow(message);
});

test('check finds a pass that changes the edges which it claims to keep', () => {
  const pass = PASSES.find(({ name }) => name === 'simplify-control-flow');
  const { run, keeps } = pass;
  Object.assign(pass, { keeps: ['flow', 'loops'], run: (unit) => void run(unit) });
  try {
    expect(() => compile(sample(), { check: true })).toThrow(
      /changed edges that it claims to keep/,
    );
  } finally {
    Object.assign(pass, { run, keeps });
  }
});
