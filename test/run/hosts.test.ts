import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { parse, resolveTarget } from '../../src/index.js';
import { SYSTEMS } from '../../src/run/host/systems.js';
import { USES_STREAMS } from '../../src/run/host/windows-stdio.js';
import { emulate } from '../../src/run/index.js';
import { GCD } from '../cli/support.js';

afterEach(() => vi.restoreAllMocks());

test('on RISC-V, the kernel is asked to flush the code for every thread', () => {
  vi.spyOn(process, 'arch', 'get').mockReturnValue('riscv64');
  const calls = [];
  const system = SYSTEMS.linux(
    (_, prototype) =>
      (...args) =>
        calls.push([/\w+(?=\()/.exec(prototype)[0], ...args]),
  );
  system.flush(4096n, 16);
  expect(calls.at(-1)).toEqual(['__riscv_flush_icache', 4096n, 4112n, 0]);
});

test('on Windows, nothing that touches a stream may come from the old C runtime', () => {
  const streams = ['printf', 'vfprintf', '_fprintf_l', 'fwscanf_s', '_iob', '__iob_func'];
  const others = ['sprintf', '_vsnprintf', 'sscanf', 'time'];
  expect([...streams, ...others].filter((name) => USES_STREAMS.test(name))).toEqual(streams);
});

test('a QEMU that is disposed of is gone at once', () => {
  const children = () => readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8');
  const before = children();
  const program = emulate(parse(GCD, resolveTarget({ triple: 'aarch64-linux-gnu' })), {
    engine: 'qemu',
  });
  expect(children()).not.toBe(before);
  program.dispose();
  expect(children()).toBe(before);
});

test('nobody is sent to the interpreter for a count', () => {
  const module = parse(GCD, resolveTarget({ triple: 'x86_64-linux-gnu', cpu: 'x86-64-v3' }));
  expect(() => emulate(module, { countInstructions: true })).toThrow(
    /; build for fewer features, or do without countInstructions$/,
  );
  const onWarning = vi.fn();
  emulate(module, { engine: 'interpreter', countInstructions: true, onWarning });
  expect(onWarning).toHaveBeenCalledWith(expect.objectContaining({ code: 'ignored-argument' }));
});
