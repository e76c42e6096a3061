import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { lowerCalls, ModuleCalls } from '../../src/codegen/calls/lower-calls.js';
import { parse } from '../../src/ir/text/parser.js';
import { verify } from '../../src/ir/verifier.js';
import { compile } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/index.js';

const LINUX = resolveTarget({ triple: 'x86_64-linux-gnu' });

/** The plan of `@f`. */
function lower(text: string, triple = 'x86_64-linux-gnu') {
  const module = parse(text, resolveTarget({ triple }), 'in.ir');
  verify(module);
  const item = module.item('f');
  if (item?.kind !== 'function' || !item.body) throw new Error('the text does not define @f');
  return lowerCalls(item.body.clone(), new ModuleCalls(module.fork()));
}

const WIDE = 'declare func @wide(i64, i64, i64, i64, i64, i64, i64, i64, i64)';
const TAIL_CALL_WIDE = 'entry:\n tail_call @wide(1, 2, 3, 4, 5, 6, 7, 8, 9)\n}';

test('callers reserve the room of every tail call that a local function can lead to', () => {
  const plan = lower(`${WIDE}
    export func @f() {
    entry:
      call @ping(true)
      ret
    }
    func @ping(%stop: bool) {
    entry:
      tail_call @pong(%stop)
    }
    func @pong(%stop: bool) {
    entry:
      branch %stop, out, again
    again:
      tail_call @ping(true)
    out:
      tail_call @last()
    }
    func @last() {\n${TAIL_CALL_WIDE}`);
  expect(plan.outgoingBytes).toBe(24);
});

test.each([
  ['is exported', 'export', ''],
  ['has its address taken', '', 'data @pointer = { ptr @f }'],
])('a function that %s cannot grow its argument area', (_, prefix, suffix) => {
  expect(() => lower(`${WIDE}\n${prefix} func @f() {\n${TAIL_CALL_WIDE}\n${suffix}`)).toThrow(
    /^in\.ir:4:\d+: error\[tail-call\]: .*needs 24 bytes.*receives 0 bytes/,
  );
});

test('a tail call cannot pass a copy by reference', () => {
  const text = `declare func @g(f32x4)
    func @f(%v: f32x4) {
    entry:
      tail_call @g(%v)
    }`;
  expect(() => lower(text, 'x86_64-windows-gnu')).toThrow(
    /in\.ir:4:.*argument 1 goes by reference/,
  );
});

test('a tail call cannot return a vector in another place', () => {
  const text = `declare func @g() -> f32x8
    func @f() -> f32x8 features(avx) {
    entry:
      tail_call @g()
    }`;
  expect(() => lower(text)).toThrow(/in\.ir:4:.*results otherwise/);
});

test("the callee's features decide where a vector goes", () => {
  const registers = (callee: string) =>
    lower(`declare func @g(f32x8) ${callee}
      func @f() features(avx2) {
      entry:
        call @g(1.0)
        ret
      }`).calls[0].argumentRegisters.map(({ name }) => name);
  expect(registers('')).toEqual([]);
  expect(registers('features(avx)')).toEqual(['ymm0']);
});

test.each([
  ['a tail call', '', 'tail_call unchecked @g(1.0)'],
  ['a call that returns twice', 'returns_twice', 'call unchecked @g(1.0)\nret'],
])('%s cannot go through a bridge', (_, attribute, call) => {
  const text = `declare func @g(f32x8) features(avx) ${attribute}\nfunc @f() {\nentry:\n${call}\n}`;
  expect(() => lower(text)).toThrow(/in\.ir:4:.*missing-feature.*features\(avx\) to @f/);
});

test('a disagreement is reported once for each signature that C code may meet', () => {
  const text = `declare func @a(f32x8)
    declare func @b(f32x8)
    declare func @settled(f32x8) features(avx)
    declare func @print(i64, ...)
    sig Wide = () -> f64x8
    func @local(%v: i32x8) {
    entry:
      ret
    }
    export func @f(%p: ptr) {
    entry:
      call @a(1.0)
      call @local(1)
      call_indirect Wide %p()
      call_indirect Wide %p()
      call @print(1, ... i64 2, i64 3, i64 4, i64 5, i128 6)
      ret
    }`;
  const warnings: string[] = [];
  compile(parse(text, LINUX), {
    onWarning: ({ position, code, message }) =>
      warnings.push(`${position?.line} ${code} ${message}`),
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^1 compilers-disagree in @a: .*enable avx /),
    expect.stringMatching(/^14 compilers-disagree .*enable avx512f /),
    expect.stringMatching(/^16 compilers-disagree .*i128/),
  ]);
});

const LIBRARY = `export func @total(%v: i32x8) -> i32 features(avx) {
  entry:
    %r = call @helper(%v)
    ret %r
  }
  func @helper(%v: i32x8) -> i32 features(avx) inline(never) {
  entry:
    %r = reduce_add i32x8 %v
    ret %r
  }`;

function loadWith(features: string) {
  const main = `declare func @total(i32x8) -> i32 ${features}
    export func @eightfold(%x: i32) -> i32 {
    entry:
      %v = splat i32x8 %x
      %r = call unchecked @total(%v)
      ret %r
    }
    func @helper() -> i32 {
    entry:
      ret 7
    }`;
  return load([parse(main, LINUX, 'main.ir'), parse(LIBRARY, LINUX, 'library.ir')], {
    engine: 'qemu',
  });
}

test('modules link in memory if their placements agree, whatever their features', () => {
  const program = loadWith('features(avx2)');
  expect([program.call('eightfold', 5), program.call('helper')]).toEqual([40, 7]);
  expect(program.call('total', [1, 2, 3, 4, 5, 6, 7, 8])).toBe(36);
  program.dispose();
});

test('linking shows both placements of a declaration that differs from its definition', () => {
  expect(() => loadWith('')).toThrow(
    /^main\.ir:1:.*declaration-mismatch.*library\.ir:1 .*placed \(ymm0\) -> rax.*placed \(sp\+0\)/,
  );
  const other = parse('', resolveTarget({ triple: 'x86_64-windows-gnu' }));
  expect(() => load([parse(LIBRARY, LINUX), other])).toThrow('give them one target');
});
