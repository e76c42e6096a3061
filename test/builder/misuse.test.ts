import { expect, test } from 'vitest';
import { Random } from '../../src/conform/random.js';
import {
  array,
  compile,
  declare,
  define,
  Module,
  resolveTarget,
  SwageError,
  struct,
} from '../../src/index.js';

const TARGETS = [
  'x86_64-linux-gnu',
  'aarch64-linux-gnu',
  'armv7-none-eabi',
  'riscv64-linux-gnu',
].map((triple) => resolveTarget({ triple }));
const OPTIONS = { params: ['i32', 'f32x4', 'ptr'], result: 'i32', export: true };
const Pair = struct({ first: 'i32', second: 'f64' }, { name: 'Pair' });

/** What a finished function of another module leaves behind. */
function leftovers() {
  const kept = { module: new Module(TARGETS[0]) };
  kept.fn = define(kept.module, 'old', OPTIONS, (b, n) => {
    Object.assign(kept, { b, value: n, label: b.label(), variable: b.variable('i32', 0) });
    b.for(0, 1, (_, loop) => Object.assign(kept, { loop }));
    return n;
  });
  return kept;
}
const old = leftovers();

// biome-ignore format: one misuse to a line
const MISUSES = [
  ['type-mismatch', /needs i32, but the value is f32x4/, (b, n, v) => b.add(n, v)],
  ['type-mismatch', /fadd does not work on i32/, (b, n) => b.fadd(n, 1.5)],
  ['bad-handle', /value belongs to @old; use only those of @f/, (b, n) => b.add(n, old.value)],
  ['bad-handle', /label belongs to @old/, (b) => b.jump(old.label)],
  ['bad-handle', /@old is not an item of this module/, (b, ...args) => b.call(old.fn, args)],
  ['finished', /@old is finished/, () => old.variable.get()],
  ['finished', /@old is finished/, () => old.b.add(old.value, 1)],
  ['outside-loop', /break is outside any loop/, (b) => b.break()],
  ['outside-loop', /the loop that it names/, (b) => b.for(0, 2, () => b.continue(old.loop))],
  ['missing-terminator', /label that is jumped to has no place/, (b) => b.jump(b.label())],
  ['missing-return', /can reach its end/, (b, n) => b.if(b.icmp('eq', n, 0), () => b.ret(1))],
  ['duplicate-label', /place already/, (b) => { const l = b.label(); b.place(l); b.place(l); }],
  ['not-dominated', /pass it out in a variable/, (b, n) => { let x = n; b.if(b.icmp('eq', n, 0), () => { x = b.variable('i32', n).get(); }); return x; }],
  ['wrong-count', /f32x4 does not have 3 lanes/, (b) => b.literal('f32x4', [1, 2, 3])],
  ['wrong-count', /2 indices; give 4/, (b, _, v) => b.shuffle(v, v, [0, 1])],
  ['out-of-range', /no lane 256; use 0 to 7/, (b, _, v) => b.shuffle(v, v, [0, 1, 2, 256])],
  ['out-of-range', /no lane 1.5/, (b, _, v) => b.extractLane(v, 1.5)],
  ['bad-literal', /4294967296 is not a literal of i32/, (b, n) => b.add(n, 2 ** 32)],
  ['bad-literal', /0.5 is not a literal of i32/, (b, n) => b.mul(n, 0.5)],
  ['bad-operand', /undefined is not a value/, (b, n) => b.add(n)],
  ['bad-operand', /1 has no type here/, (b, _n, _v, p) => b.store(1, p)],
  ['bad-operand', /read it with its get/, (b) => b.variable('i32', 0)],
  ['bad-operand', /operators do not work/, (b, _, v) => b.fadd(v, v * 2)],
  ['bad-type', /did you mean 'f32x4'/, (b, _n, _v, p) => b.load('f3x4', p)],
  ['bad-alignment', /3 is not an alignment/, (b, _n, _v, p) => b.load('i32', p, { align: 3 })],
  ['unknown-field', /Pair has no 'frist'; did you mean 'first'/, (b, _n, _v, p) => b.field(Pair, p, 'frist')],
  ['wrong-count', /add takes 2 arguments, not 3/, (b, n) => b.add(n, 1, 100)],
  ['wrong-count', /neg takes 1 argument, not 2/, (b, n) => b.neg(n, n)],
  ['wrong-count', /ptradd takes 2 arguments, not 3/, (b, n, _v, p) => b.ptradd(p, 4, n)],
  ['bad-argument', /options.volatile is 'no'/, (b, _n, _v, p) => b.load('i32', p, { volatile: 'no' })],
  ['bad-argument', /async/, async () => 1],
];

test.each(MISUSES)('%s: %s', (code, message, misuse) => {
  const module = new Module(TARGETS[0]);
  const body = (b, ...params) => {
    b.at('main.src', 3, 7);
    return misuse(b, ...params);
  };
  const position = { file: 'main.src', line: 3, column: 7 };
  const diagnostics = [
    { severity: 'error', code, message: expect.stringMatching(message), position },
  ];
  expect(() => define(module, 'f', OPTIONS, body)).toThrow(
    expect.objectContaining({ diagnostics }),
  );
  expect(() => compile(module)).toThrow(/error\[unfinished\]/);
});

test('with no position, an error names the function, and its stack has the faulty line', () => {
  const faultyBody = (b, n, v) => b.add(n, v);
  expect(() => define(new Module(TARGETS[0]), 'f', OPTIONS, faultyBody)).toThrow(
    expect.objectContaining({ stack: expect.stringMatching(/: in @f: this needs.*faultyBody/s) }),
  );
});

test('a function is not compiled while it is being built, nor built twice', () => {
  const module = new Module(TARGETS[0]);
  const fn = define(
    module,
    'f',
    {},
    () => expect(() => compile(module)).toThrow(/unfinished/) && undefined,
  );
  expect(() => define(module, fn, () => {})).toThrow(/already has a body/);
  expect(() => define(module, old.fn, () => {})).toThrow(/belongs to another module/);
  expect(() => struct({ b: 'i8', 0: 'i8' })).toThrow(/would lose its place/);
  compile(module);
});

const methodsOf = (builder) =>
  Object.getOwnPropertyNames(Object.getPrototypeOf(builder)).filter(
    (name) => name !== 'constructor' && name !== 'module',
  );

// biome-ignore format: lists
const JUNK = [
  undefined, null, true, 0, 1, -1, 3, 0.5, 2 ** 40, Number.NaN, 7n, -(2n ** 200n), '', 'text',
  Symbol.iterator, {}, Object.create(null), [], [0, 1, 2, 3], [[]], Array(4), new Uint8Array(4),
  { type: 'i32' }, { align: 0 }, { kind: 'struct', fields: {} }, { params: 1 }, { index: 0 },
  old.value, old.label, old.variable, old.loop, old.fn, old.b,
];
// biome-ignore format: lists
const WORDS = [
  'i8', 'i32', 'i64', 'isize', 'f64', 'ptr', 'bool', 'f32x4', 'i32x4', 'i8xN', 'm32x4', 'eq', 'olt',
  'add', 'seq_cst', 'first', Pair, array('i32', 2), OPTIONS, 0, 1, 2,
];

/** Runs `action`, which may fail only with a diagnostic. */
function succeeds(action, describe) {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof SwageError) return false;
    throw new Error(describe(), { cause: error });
  }
}

test('random calls give diagnostics, or code that passes every check', () => {
  const rounds = Number(process.env.SWAGE_ROUNDS ?? 120);
  const tally = { accepted: new Set(), refused: 0, compiled: 0 };
  for (let seed = 1; seed <= rounds; seed++) {
    const random = new Random(seed);
    const module = new Module(TARGETS[seed % TARGETS.length]);
    const pool = [declare(module, 'other', OPTIONS)];
    const argument = (depth) => {
      const kind = random.below(10);
      if (kind === 0) return random.pick(JUNK);
      if (kind === 1 && depth < 2)
        return Array.from({ length: random.below(5) }, () => argument(depth + 1));
      return random.pick(kind < 5 ? WORDS : pool);
    };
    const misuse = (b, count) => {
      const methods = methodsOf(b);
      const nested = () => (count > 4 ? misuse(b, 4) : undefined);
      for (let step = 0; step < count; step++) {
        const method = random.pick(methods);
        const takesBody = /^(if|while|for)/.test(method);
        const args = Array.from({ length: 1 + random.below(4) }, () =>
          takesBody && random.below(3) === 0 ? nested : argument(0),
        );
        // After one of these, little would be left to compile.
        if (/^(trap|unreachable|ret)$/.test(method) && random.below(8) > 0) continue;
        const call = () => pool.push(b[method](...args) ?? random.pick(pool));
        if (succeeds(call, () => `seed ${seed}: ${method}`)) tally.accepted.add(method);
        else tally.refused++;
      }
    };
    const body = (b, ...params) => {
      pool.push(...params, b.icmp('eq', params[0], 0), b.fcmp('olt', params[1], 0));
      pool.push(...['i8x16', 'i16xN', 'f64', 'isize'].map((type) => b.load(type, params[2])));
      misuse(b, 300);
      for (const value of pool)
        succeeds(
          () => b.store(value, params[2], { volatile: true }),
          () => `seed ${seed}`,
        );
      return params[0];
    };
    const where = () => `seed ${seed}`;
    succeeds(
      () =>
        declare(
          module,
          random.pick(['g', ...JUNK]),
          random.pick([
            { params: argument(0), result: argument(0), position: argument(0) },
            ...JUNK,
          ]),
        ),
      where,
    );
    succeeds(() => define(module, 'f', OPTIONS, body), where);
    if (succeeds(() => compile(module, { check: true, onWarning() {} }), where)) tally.compiled++;
  }
  expect(tally.accepted.size).toBeGreaterThan(80);
  expect(tally.refused).toBeGreaterThan(100 * rounds);
  expect(tally.compiled).toBeGreaterThan(rounds / 2);
});
