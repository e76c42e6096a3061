import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile, writeObject } from 'swage';
import { hostTarget, jit } from 'swage/run';
import { expect, test } from 'vitest';
import { compileExpression } from '../examples/arrays/compiler.js';
import { compilePebble } from '../examples/language/compiler.js';

const run = (name) => execFileSync('node', [`dist/examples/${name}/main.js`], { encoding: 'utf8' });
const pebble = (source) => compilePebble(source, 'a.pebble', hostTarget());

/** What mandelbrot.pebble computes, for each row. */
function rows() {
  const stays = (x, y) => {
    let [re, im] = [x, y];
    for (let step = 0; step < 50; step++) {
      if (re * re + im * im > 4) return false;
      [re, im] = [re * re - im * im + x, 2 * re * im + y];
    }
    return true;
  };
  const range = (length, start) => Array.from({ length }, (_, index) => start + index / 4);
  return range(9, -1).map((y) => range(12, -2).filter((x) => stays(x, y)).length);
}
const TOTAL = rows().reduce((a, b) => a + b);

test('Pebble gives the same answer here and on all four architectures', () => {
  const lines = run('language').trimEnd().split('\n');
  expect(lines.slice(0, 9).map(({ length }) => length)).toEqual(rows());
  expect(lines.slice(9).map((line) => /^(\w+).*: (\d+) points/.exec(line).slice(1).join())).toEqual(
    ['this', 'x86_64', 'aarch64', 'armv7', 'riscv64'].map((name) => `${name},${TOTAL}`),
  );
});

test('C links to a Pebble object, and passes it a struct', () => {
  const folder = mkdtempSync(join(tmpdir(), 'swage-pebble-'));
  const source = readFileSync('examples/language/mandelbrot.pebble', 'utf8');
  writeFileSync(join(folder, 'a.o'), writeObject(compile(pebble(source))));
  writeFileSync(
    join(folder, 'main.c'),
    `#include <stdio.h>
     typedef struct { double re, im; } Complex;
     Complex step(Complex, Complex); int count(int, double); void report(int row, int inside) {}
     int main(void) { printf("%d %g", count(9, 0.25), step((Complex){1, 2}, (Complex){0, 3}).im); }`,
  );
  execFileSync('gcc', ['main.c', 'a.o'], { cwd: folder });
  expect(execFileSync(join(folder, 'a.out'), { encoding: 'utf8' })).toBe(`${TOTAL} 7`);
  rmSync(folder, { recursive: true });
});

test('Pebble has recursion, nested structs, else and continue', () => {
  const program = jit(
    pebble(`struct In { n: int, odd: bool } struct Out { first: In, second: In }
      fn fib(n: int): int { if n < 2 { return n; } else { return fib(n - 1) + fib(n - 2); } }
      fn swap(o: Out): Out {
        let i = 0;
        while i < 5 { i = i + 1; if i % 2 == 0 { continue; } o.first.n = o.first.n + i; }
        o = Out(o.second, In(fib(o.first.n), -1 < 0));
        return o;
      }`),
  );
  expect(
    program.get('swap')({ first: { n: 1, odd: false }, second: { n: 2, odd: false } }),
  ).toEqual({
    first: { n: 2, odd: false },
    second: { n: 55, odd: true },
  });
});

test.each([
  [
    'fn f(): int {\n  return 1 + 2.0;\n}',
    '2:12: error[type-mismatch]: this needs i32, but the value is f64',
  ],
  ['fn f(n: int): int {\n  if n > 0 { return 1; }\n}', 'error[missing-return]'],
  ['fn f() {\n  break;\n}', '2:3: error[outside-loop]'],
  [
    'struct P { size: int }\nfn f(p: P): int { return p.sise; }',
    "2:28: error[unknown-field]: P has no 'sise'",
  ],
  ['fn f() { g(); }', '1:10: g is unknown'],
  ['fn f() {', '1:9: expected a name'],
])('a wrong Pebble program gets its place: %s', (source, message) => {
  expect(() => pebble(source)).toThrow(message);
});

test('the array expression agrees with JavaScript, and shows both times', () => {
  expect(run('arrays')).toMatch(/JavaScript: \d+ µs\nSwage: .*\n10001 of 10001 elements are equal/);
});

test('array expressions have precedence, functions and literals, and check lengths', () => {
  const { run, dispose } = compileExpression('max(-x, 1.5) - abs(y - x) / 2 * (x + 1)');
  const [x, y] = [Float32Array.of(-3, 0, 4), Float32Array.of(1, 2, 3)];
  const result = new Float32Array(3);
  run(result, { x, y });
  expect(result).toEqual(x.map((v, i) => Math.max(-v, 1.5) - (Math.abs(y[i] - v) / 2) * (v + 1)));
  expect(() => run(result, { x, y: y.subarray(1) })).toThrow('y must have 3 elements');
  expect(() => compileExpression('min(a)')).toThrow('expression:1:1');
  dispose();
});
