import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  compile,
  declare,
  define,
  listing,
  Module,
  parse,
  resolveTarget,
  struct,
  writeObject,
} from '../../src/index.js';
import { emulate, hostTarget, hostTriple, jit } from '../../src/run/index.js';

const read = (text, target = hostTarget()) => parse(text, target);
const UNARY = { params: ['i32'], result: 'i32', export: true };

/** A function that returns its argument: called by koffi, or with a second result by a thunk. */
function identity(type, viaThunk) {
  const module = new Module(hostTarget());
  const options = { params: [type], result: viaThunk ? [type] : type, export: true };
  define(module, 'f', options, (_, x) => (viaThunk ? [x] : x));
  const f = jit(module).get('f');
  return (...args) => (viaThunk ? f(...args)[0] : f(...args));
}

describe.each([false, true])('values, with a thunk: %s', (viaThunk) => {
  test.each([
    ['bool', [true, true], [false, false]],
    ['i32', [-5, -5], [2 ** 32 - 1, -1], [7n, 7], [-0, 0]],
    [
      'i64',
      [5, 5n],
      [-(2n ** 63n), -(2n ** 63n)],
      [2n ** 64n - 2n, -2n],
      [2n ** 53n + 1n, 2n ** 53n + 1n],
    ],
    ['i128', [-(2n ** 100n), -(2n ** 100n)]],
    ['isize', [-3, -3], [2 ** 53 - 1, 2 ** 53 - 1], [9n, 9]],
    ['f32', [0.1, Math.fround(0.1)], [Number.NaN, Number.NaN], [-0, -0]],
    ['f64', [0.1, 0.1]],
    ['ptr', [null, 0n], [12n, 12n], [2n ** 64n - 8n, 2n ** 64n - 8n]],
    ['i16 zext', [-1, 65535]],
  ])('%s', (type, ...pairs) => {
    const f = identity(type, viaThunk);
    expect(pairs.map(([given]) => f(given))).toEqual(pairs.map(([, expected]) => expected));
  });

  test.each([
    ['bool', 1, undefined],
    ['i32', 1.5, 2 ** 32, '1', null, true, Symbol.iterator],
    ['i64', 2 ** 60, 2n ** 64n, Number.NaN],
    ['f64', 1n, '1', Object.create(null)],
    ['ptr', 8, 'text', [1], undefined, 2n ** 64n, new ArrayBuffer(1)],
    ['f32x4', [1, 2, 3], 1, [1, 2, 3, '4']],
  ])('wrong arguments for %s are refused', (type, ...values) => {
    const f = identity(type, viaThunk);
    for (const value of values) expect(() => f(value)).toThrow(/bad-argument.*argument 1 of @f/);
    expect(() => f()).toThrow(/@f takes 1 argument, not 0/);
  });

  test('a typed array passes as its own memory', () => {
    const f = identity('ptr', viaThunk);
    const bytes = new Uint8Array(64);
    expect(f(bytes.subarray(5)) - f(new DataView(bytes.buffer))).toBe(5n);
  });

  test('an isize that no number holds is an error, not a near miss', () => {
    expect(() => identity('isize', viaThunk)(2n ** 53n + 1n)).toThrow(/out-of-range/);
  });
});

test('a struct needs all of its fields; one from the text form is an array', () => {
  const f = identity(struct({ x: 'f32', y: 'i64' }, { align: 64 }));
  expect(f({ x: 1, y: 2 })).toEqual({ x: 1, y: 2n });
  expect(() => f({ x: 1 })).toThrow(/the field y is missing/);
  const text = 'type P = struct { f32, i64 }\nexport func @f(%p: P) -> P {\nentry:\n ret %p\n}';
  expect(jit(read(text)).get('f')([1, 2])).toEqual([1, 2n]);
});

test('code calls the C library', () => {
  const module = new Module(hostTarget());
  const snprintf = declare(module, 'snprintf', {
    params: ['ptr', 'isize', 'ptr'],
    result: 'i32',
    variadic: true,
  });
  const cbrt = declare(module, 'cbrt', { params: ['f64'], result: 'f64' });
  define(module, 'show', { params: ['ptr', 'f64'], result: 'i32', export: true }, (b, to, x) =>
    b.call(snprintf, [to, 32, b.string('%.1f %d é'), b.call(cbrt, [x]), ['i32', -2]]),
  );
  const bytes = Buffer.alloc(32);
  expect(bytes.toString('utf8', 0, jit(module).get('show')(bytes, 27))).toBe('3.0 -2 é');
});

test('code calls a shared library that gcc made, with a struct by value', () => {
  const folder = mkdtempSync(join(tmpdir(), 'swage-jit-'));
  const [source, library] = [join(folder, 'a.c'), join(folder, 'liba.so')];
  writeFileSync(
    source,
    'struct v { float x; long y; }; struct v twice(struct v a) { a.x *= 2; a.y *= 2; return a; }',
  );
  execFileSync('gcc', ['-shared', '-fPIC', source, '-o', library]);
  const V = struct({ x: 'f32', y: 'i64' });
  const module = new Module(hostTarget());
  const twice = declare(module, 'twice', { params: [V], result: V });
  define(module, 'f', { params: [V], result: V, export: true }, (b, v) =>
    b.call(twice, [b.call(twice, [v])]),
  );
  expect(jit(module, { libraries: [library] }).get('f')({ x: 1.5, y: 3n })).toEqual({
    x: 6,
    y: 12n,
  });
  rmSync(folder, { recursive: true });
  expect(() => jit(module)).toThrow(/undefined-symbol.*@twice/);
  expect(() => jit(module, { libraries: [`${library}.1`] })).toThrow(/bad-library/);
});

/** `outer(x)` is `inner(x) + inner(x + 1)`. */
function caller(target = hostTarget()) {
  const module = new Module(target);
  const inner = declare(module, 'inner', { params: ['i32'], result: 'i32' });
  define(module, 'outer', UNARY, (b, x) => b.add(b.call(inner, [x]), b.call(inner, [b.add(x, 1)])));
  return module;
}

test('a program stays in memory for those that are linked to it', () => {
  const module = new Module(hostTarget());
  define(module, 'inner', UNARY, (b, x) => b.mul(x, x));
  expect(jit([caller(), module]).get('outer')(3)).toBe(25);
  const library = jit(module);
  expect(jit(caller(), { imports: { inner: library.addressOf('inner') } }).get('outer')(1)).toBe(5);
  const user = jit(caller(), { libraries: [library] });
  expect(() => jit(read('declare func @inner(f64) -> i32'), { libraries: [library] })).toThrow(
    /declaration-mismatch/,
  );
  library.dispose();
  expect(user.get('outer')(2)).toBe(13);
  expect(() => jit(caller(), { libraries: [library] })).toThrow(/disposed/);
  user.dispose();
});

describe.each([
  ['natively', hostTarget(), jit],
  ...['x86_64-windows-msvc', 'aarch64-linux-gnu', 'thumbv7em-none-eabi', 'riscv32-none-elf'].map(
    (triple) => [triple, resolveTarget({ triple }), emulate],
  ),
])('callbacks, %s', (_, target, run) => {
  test('they take and give any types', () => {
    const P = struct({ x: 'f64', n: 'i16' });
    const type = { params: [P, 'i64', 'bool', 'f32x4'], result: [P, 'i32'] };
    const module = new Module(target);
    const ask = declare(module, 'ask', type);
    define(module, 'f', { ...type, export: true }, (b, ...args) => b.call(ask, args));
    const imports = { ask: (p, n, on, v) => [{ x: p.x + v[3], n: Number(n) }, on ? 1 : 2] };
    const program = run(module, { imports });
    expect(program.get('f')({ x: 0.5, n: 0 }, -7n, true, [0, 0, 0, 4])).toEqual([
      { x: 4.5, n: -7 },
      1,
    ]);
    program.dispose();
  });

  test('the first exception comes out of the call, and the program goes on', () => {
    const seen = [];
    const inner = (x) => {
      seen.push(x);
      if (x < 0) throw new RangeError(`no ${x}`);
      return x === 9 ? 'nine' : x;
    };
    const program = run(caller(target), { imports: { inner } });
    const outer = program.get('outer');
    expect(() => outer(-2)).toThrow(new RangeError('no -2'));
    expect(() => outer(9)).toThrow(/the result of @inner: 'nine' is not/);
    expect(outer(1)).toBe(3);
    expect(seen).toEqual([-2, -1, 9, 10, 1, 2]);
    program.dispose();
  });

  test('one may dispose of the program that called it', () => {
    const inner = (x) => {
      program.dispose();
      return x;
    };
    const program = run(caller(target), { imports: { inner } });
    const outer = program.get('outer');
    expect(outer(1)).toBe(3);
    expect(() => outer(1)).toThrow(/error\[disposed\]/);
  });

  test('one may call the program again, but only natively', () => {
    const inner = (x) => (x > 2 ? 1 : outer(x + 2));
    const outer = run(caller(target), { imports: { inner } }).get('outer');
    if (run === jit) expect(outer(0)).toBe(5);
    else expect(() => outer(0)).toThrow(/error\[reentered\]/);
  });
});

test('Symbol.dispose frees the code, and every later use throws', () => {
  const program = jit(caller(), { imports: { inner: (x) => x } });
  const [outer, address] = [program.get('outer'), program.addressOf('outer')];
  const isCode = () =>
    [...readFileSync('/proc/self/maps', 'utf8').matchAll(/^(\w+)-(\w+) r-x/gm)].some(
      ([, start, end]) => address >= BigInt(`0x${start}`) && address < BigInt(`0x${end}`),
    );
  expect(isCode()).toBe(true);
  program[Symbol.dispose]();
  expect(isCode()).toBe(false);
  program.dispose();
  for (const use of [() => outer(1), () => program.get('outer'), () => program.allocate(1)]) {
    expect(use).toThrow(/error\[disposed\]/);
  }
});

test('it refuses what this machine cannot run, and what the program does not export', () => {
  const foreign = hostTriple().startsWith('x86') ? 'aarch64-linux-gnu' : 'x86_64-linux-gnu';
  expect(() => jit(caller(resolveTarget({ triple: foreign })))).toThrow(/no-engine.*hostTarget/);
  const module = new Module(hostTarget());
  const local = define(module, 'local', {}, () => {});
  const program = jit(module);
  expect(() => program.get(local)).toThrow(/does not export @local/);
  expect(() => program.get(define(module, 'late', UNARY, (_, x) => x))).toThrow(/does not export/);
  expect(() => program.get(caller().item('outer'))).toThrow(/of another module/);
  expect(() => jit({})).toThrow(/input is an object; pass a Module/);
  expect(() => jit(caller(), { imports: { inner: 1 } })).toThrow(/the import @inner is 1/);
});

test('constructors run, local ones too', () => {
  const text = `export mut data @n = { i32 1 }
    data @list section(".init_array") used(compiler) = { ptr @start }
    func @start() {\nentry:\n %p = addr @n\n store i32 7, %p\n ret\n}`;
  const program = jit(read(text));
  expect([...program.read(program.addressOf('n'), 4)]).toEqual([7, 0, 0, 0]);
});

describe('a constructor of several modules', () => {
  const counter = 'export mut data @n linkage(linkonce) = { i32 0 }';
  const guard = 'export mut data @guard linkage(linkonce) comdat("g") = { i8 0 }';
  const adding = (amount, head) =>
    `${head} {\nentry:\n %p = addr @n\n %n = load i32 %p\n %m = add i32 %n, ${amount}
      store i32 %m, %p\n ret\n}`;
  const keyed = 'func @start() constructor startup_comdat("g")';

  /** Module k adds 10 to the k in its constructor, if it has one. */
  test.each([
    ['runs in each, outside a comdat', Array(3).fill('func @start() constructor'), 111],
    [
      'runs once, if linkonce',
      Array(3).fill('export func @start() constructor linkage(linkonce)'),
      1,
    ],
    ['runs once, with startup_comdat', [keyed, keyed, keyed], 1],
    ['is dropped with its comdat', ['func @start()', keyed, 'func @start() constructor'], 100],
    [
      'runs once, in a comdat with others',
      ['a', 'b'].map((name) => `export func @${name}() constructor linkage(linkonce) comdat("g")`),
      1,
    ],
  ])('%s, as when linked', (_, heads, expected) => {
    const modules = heads.map((head, k) => read(`${counter}\n${guard}\n${adding(10 ** k, head)}`));
    const program = jit(modules);
    expect([...program.read(program.addressOf('n'), 4)]).toEqual([expected, 0, 0, 0]);

    const folder = mkdtempSync(join(tmpdir(), 'swage-'));
    const objects = modules.map((module, k) => {
      writeFileSync(join(folder, `${k}.o`), writeObject(compile(module)));
      return `${k}.o`;
    });
    writeFileSync(join(folder, 'main.c'), 'extern int n; int main(void) { return n; }');
    execFileSync('gcc', ['main.c', ...objects], { cwd: folder });
    const { status } = spawnSync(join(folder, 'a.out'));
    rmSync(folder, { recursive: true });
    expect(status).toBe(expected);
  });
});

test('a perf map has a line for each function, whatever its name', () => {
  const module = new Module(hostTarget());
  define(module, 'two\nlines', UNARY, (_, x) => x);
  const path = `/tmp/perf-${process.pid}.map`;
  const program = jit(module, { perfMap: true });
  const map = readFileSync(path, 'utf8');
  rmSync(path);
  const { size } = compile(module).symbols.find(({ kind }) => kind === 'function');
  expect(map).toBe(
    `${program.addressOf('two\nlines').toString(16)} ${size.toString(16)} two?lines\n`,
  );
});

test.each([
  'x86_64-linux-gnu',
  'aarch64-linux-gnu',
  'thumbv7-linux-gnueabihf',
  'riscv64-linux-gnu',
])('a trace on %s follows the listing, and agrees with the count', async (triple) => {
  const module = new Module(resolveTarget({ triple }));
  define(module, 'peek', { params: ['ptr'], result: 'i32', export: true }, (b, p) =>
    b.mul(b.load('i32', p), 7),
  );
  const program = emulate(module, { trace: true });
  const peek = program.get('peek');
  expect([peek(Int32Array.of(6)), peek(Int32Array.of(1))]).toEqual([42, 7]);
  const steps = await program.trace();
  const lines = [...(await listing(compile(module))).matchAll(/^ {2}(\w{4}) .{31} (.*)/gm)];
  expect(steps).toEqual(
    lines.map(([, offset, text]) => ({
      function: 'peek',
      offset: Number.parseInt(offset, 16),
      text,
    })),
  );
  expect(program.instructionCount).toBe(2 * steps.length);
  expect(() => peek(null)).toThrow(/run-fault/);
  expect((await program.trace()).at(-1).text).toMatch(/ptr \[|^ldr|lw/);
  program.dispose();
  await expect(emulate(module).trace()).rejects.toThrow(/no-trace/);
});

test('QEMU has the same calling interface', () => {
  const module = new Module(resolveTarget({ triple: 'aarch64-linux-gnu', features: 'sve' }));
  define(module, 'negate', { params: ['ptr', 'isize'], export: true }, (b, x, n) =>
    b.forLanes('i16xN', n, ({ load, store }) => store(b.neg(load(x)), x)),
  );
  const program = emulate(module);
  const numbers = Int16Array.of(1, 2, 3);
  program.get('negate')(numbers, 2);
  expect([program.engine, ...numbers]).toEqual(['qemu', -1, -2, 3]);
  program.dispose();
});
