import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** In a process of its own, which can run the collector. Each round's code is new. */
const ROUNDS = `
  import { readFileSync } from 'node:fs';
  import { declare, define, Module, struct } from 'swage';
  import { hostTarget, jit } from 'swage/run';

  function round(n) {
    const module = new Module(hostTarget());
    const type = { params: ['i32'], result: 'i32' };
    const isRich = n % 10 === 0;
    const ask = isRich && declare(module, 'ask', type);
    const Box = isRich && struct({ ['field' + n]: 'i32' });
    const f = define(module, 'f' + n, { params: [Box || 'ptr'], result: 'i32', export: true }, (b, p) => {
      const sum = b.add(b.load('i32', p), n);
      return isRich ? b.call(ask, [sum]) : sum;
    });
    const program = jit(module, { imports: { ask: (x) => x } });
    const result = program.get(f)(isRich ? { ['field' + n]: 1 } : Int32Array.of(1));
    if (result !== n + 1) throw new Error('round ' + n + ' gave ' + result);
    if (!process.argv.includes('leak')) program.dispose();
  }

  async function measure() {
    // koffi frees a function's record in a finaliser, which runs from the event loop.
    for (let turn = 0; turn < 3; turn++) await new Promise((done) => setImmediate(done, gc()));
    const code = [...readFileSync('/proc/self/maps', 'utf8').matchAll(/^(\\w+)-(\\w+) r-xp 0+ 00:00 0 *$/gm)]
      .reduce((sum, [, start, end]) => sum + Number(BigInt('0x' + end) - BigInt('0x' + start)), 0);
    const { heapUsed, rss, heapTotal } = process.memoryUsage();
    return { heap: heapUsed, native: rss - heapTotal, code };
  }

  const [warmUp, count] = process.argv.slice(1).map(Number);
  let before;
  for (let n = 0; n < warmUp + count; n++) {
    if (n % 1000 === 0) { const now = await measure(); if (n === warmUp) before = now; }
    round(n);
  }
  const after = await measure();
  console.log(JSON.stringify(Object.keys(after).map((key) => (after[key] - before[key]) / count)));
`;

/** The bytes that each round adds: to the heap, to the rest of the process, and as code. */
function growth(...args) {
  // V8's own code is in the heap. Left to optimise and flush it, V8 swings by as much as the limit.
  const flags = ['--expose-gc', '--no-opt', '--no-flush-bytecode', '--input-type=module'];
  return JSON.parse(execFileSync('node', [...flags, '-e', ROUNDS, ...args], { encoding: 'utf8' }));
}

test('10,000 rounds of compile, call and dispose leave memory flat', () => {
  const [heap, native, code] = growth('2000', '10000');
  expect(heap).toBeLessThan(16);
  expect(native).toBeLessThan(512);
  expect(code).toBeLessThan(128);
});

test('without dispose, the same measure shows a page for each round', () => {
  expect(growth('0', '200', 'leak')[2]).toBeGreaterThanOrEqual(4096);
});
