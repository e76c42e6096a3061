import { describe, expect, it } from 'vitest';
import { compile, parse, resolveTarget } from '../../src/index.js';
import { printBody } from '../../src/ir/text/printer.js';
import { optimizeModule, runPasses, settle } from '../../src/pipeline/compile.js';
import { interpret } from '../../src/run/interpreter-engine.js';
import { parseFiletest } from '../filetests/filetest.js';
import { faultsIn, faultsOf, inFunction, X86 } from '../ir/support.js';

const func = (head: string, ...lines: string[]) => `${head} {\nentry:\n${lines.join('\n')}\n}\n`;
const count = (head: string) => func(head, '%n = lanes f32xN', 'ret %n');
const forward = (head: string, callee: string) => func(head, `%n = call @${callee}()`, 'ret %n');

/** Each function of the settled module, with the names of those that it calls. */
function callsIn(text: string) {
  const functions = settle(parse(text, X86)).items.filter((item) => item.body);
  return Object.fromEntries(
    functions.map(({ name, body }) => [name, body.calls.map(({ callee }) => callee.name).join()]),
  );
}

describe('widths', () => {
  it.each([
    ['', 4],
    ['features(avx)', 4],
    ['features(avx2)', 8],
    ['features(avx512f)', 16],
  ])('a function with %j has %d lanes', (features, lanes) => {
    const module = settle(parse(count(`func @f() -> i64 ${features}`), X86));
    expect(printBody(module.item('f').body)).toContain(`ret ${lanes}`);
  });

  it('inlining keeps the width of the callee', () => {
    const text =
      count('func @f() -> i64 inline(always)') + forward('func @g() -> i64 features(avx2)', 'f');
    const module = settle(parse(text, X86));
    optimizeModule(module);
    expect(printBody(module.item('g').body)).toContain('ret 4');
  });

  it('a local function that takes a native width is made for each set of features', () => {
    const user = (name: string, features: string) =>
      func(`export func @${name}() ${features}`, 'call @outer(1)', 'ret');
    const text =
      func('func @inner(%x: f32xN)', 'ret') +
      func('func @outer(%x: f32xN)', 'call @inner(%x)', 'ret') +
      user('a', '') +
      user('b', 'features(avx2)') +
      user('c', 'features(avx2)');
    const expected = { a: 'outer', b: 'outer.avx2', c: 'outer.avx2', 'outer.avx2': 'inner.avx2' };
    expect(callsIn(text)).toMatchObject(expected);
  });

  it.each([
    ['declare func @f(f32xN)', 'features(avx2)', 'call @f(1)'],
    [func('export func @f(%x: f32xN)', 'ret'), 'features(avx2)', 'call @f(1)'],
    [func('func @f(%x: f32xN) force_features(avx2)', 'ret'), '', 'call @f(1)'],
    ['sig S = () -> m8xN', 'features(avx2)', 'call_indirect S null()'],
  ])('%j cannot be called with another width', (callee, features, call) => {
    const text = func(`export func @g() ${features}`, call, 'ret') + callee;
    expect(faultsOf(() => compile(parse(text, X86)))).toEqual([
      expect.stringMatching(/^3:1 width-mismatch: .* bits in @g, but \d+ bits in /),
    ]);
  });

  it.each([128, 256, 2048])('the interpreter can have %d bits', (nativeBits) => {
    const program = interpret(parse(count('func @f() -> i64'), X86), { nativeBits });
    expect(program.call('f')).toBe(BigInt(nativeBits / 32));
  });
});

describe('what needs a fixed width is refused', () => {
  it.each([
    ['extract_lane i32xN 1, 0', 'use select'],
    ['shuffle i64xN 1, 1, <0, 1>', 'use gather'],
    ['lower_half f32xN 1', 'use the widening'],
    ['mask_bits m8xN true', 'use any, all or first_on'],
    ['bitcast i32xN 1 to i32x4', 'only from a native width'],
    ['sitofp i32x4 1 to f32xN', 'as many float lanes'],
    ['concat i8x64 1, 1', 'a vector of 64 to 512 bits'],
    ['stack_slot f32xN', 'use a fixed vector'],
    ['gather i16xN %p, 0, true', 'lanes of 32 or 64 bits'],
  ])('%s', (code, fix) => {
    expect(faultsIn(inFunction(`%x = ${code}`))).toEqual([expect.stringContaining(fix)]);
  });

  it.each([
    ['data @d = { f32xN 1 }', 'bad-type'],
    ['type T = struct { i8xN }', 'bad-type'],
    [func('func @f(%x: f32xN) versions(avx2)', 'ret'), 'give versions to its callers'],
    [func('func @f(...) versions(avx2)', 'ret'), 'take a va_list'],
  ])('%j', (text, expected) => {
    expect(faultsIn(text)).toEqual([expect.stringContaining(expected)]);
  });
});

describe('versions', () => {
  const BOTH = 'versions(avx512f, avx2, aarch64:sve)';

  it('call each other directly', () => {
    const text =
      count(`export func @f() -> i64 ${BOTH}`) + forward(`func @g() -> i64 ${BOTH}`, 'f');
    expect(callsIn(text)).toMatchObject({
      'g.avx512f': 'f.avx512f',
      'g.avx2': 'f.avx2',
      'g.baseline': 'f.baseline',
    });
  });

  it('go through the dispatcher if a better one might run', () => {
    const text =
      count(`func @f() -> i64 ${BOTH}`) + forward('func @g() -> i64 versions(avx2)', 'f');
    expect(callsIn(text)).toMatchObject({ 'g.avx2': 'f', 'g.baseline': 'f.baseline' });
  });

  it('below one that the target has are left out', () => {
    const target = resolveTarget({ triple: 'x86_64-linux-gnu', features: '+avx512f' });
    const { symbols } = compile(parse(count(`export func @f() -> i64 ${BOTH}`), target));
    expect(symbols.map(({ name }) => name)).toEqual(['f']);
  });
});

// The loop of @sum is short, and so also gets a copy that makes four trips at a time.
it.each([
  ['sum', 1 + 4],
  ['fill', 1],
  ['find', 2],
])('@%s gets an unmasked copy of its loop', (name, accesses) => {
  const module = settle(parseFiletest('masked-loops.ir', { triple: 'x86_64-linux-gnu' }));
  optimizeModule(module);
  runPasses(module, ['unmask-loops', 'number-values', 'simplify-control-flow', 'dead-code']);
  const { body } = module.item(name);
  expect(printBody(body).match(/_masked .*, true$/gm)).toHaveLength(accesses);
});
