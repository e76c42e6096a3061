import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { print } from '../../src/ir/text/printer.js';
import { verify } from '../../src/ir/verifier.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { SwageError } from '../../src/support/diagnostics.js';

/** Each diagnostic as `line code: message`. `|` stands for a new line. */
function diagnose(text: string, triple = 'x86_64-linux-gnu') {
  const found = [];
  try {
    verify(parse(text.replaceAll('|', '\n'), resolveTarget({ triple })), (each) =>
      found.push(each),
    );
  } catch (error) {
    if (!(error instanceof SwageError)) throw error;
    found.push(...error.diagnostics);
  }
  return found.map(({ position, code, message }) => `${position?.line} ${code}: ${message}`);
}

const EMPTY = '{ | entry: | ret | }';
const WIDE = 'declare func @wide() features(avx2+fma)';
const inCaller = (code: string, attributes = '') =>
  `${WIDE} | export func @f(%c: bool, %p: ptr) ${attributes} { | entry: | ${code} | }`;
const ARMS = 'yes: | call @wide() | ret | no: | ret';

test.each([
  [
    'missing-feature',
    'x86_64-linux-gnu',
    /^9 missing-feature: .*avx2.*has_feature avx2.*unchecked/,
  ],
  ['stricter-than-slot', 'x86_64-linux-gnu', /^9 missing-feature: .*@method needs aes,/],
  ['zfinx-hard-float', 'riscv64-linux-gnu', /^2 .*zdinx implies zfinx, which lp64d rules out/],
])('%s.ir gets its error', (name, triple, expected) => {
  const text = readFileSync(new URL(`cases/${name}.ir`, import.meta.url), 'utf8');
  expect(diagnose(text, triple)).toEqual([expect.stringMatching(expected)]);
});

describe('a call or an address', () => {
  // biome-ignore format: one row to a case
  test.each([
    ['in a function that implies the features',
      inCaller('call @wide() | ret', 'features(avx512f)')],
    ['that is unchecked', inCaller('call unchecked @wide() | %a = addr unchecked @wide | ret')],
    ['after a test', inCaller(`%t = has_feature fma+avx2 | branch %t, yes, no | ${ARMS}`)],
    ['after a negated test',
      inCaller(`%t = has_feature avx512f | %n = not bool %t | branch %n, no, yes | ${ARMS}`)],
    ['after a conjunction',
      inCaller(`%t = has_feature avx2 | %u = and bool %c, %t | branch %u, yes, no
        ${ARMS}`, 'features(fma)')],
    ['after two tests',
      inCaller(`%t = has_feature avx2 | %u = has_feature fma | branch %t, half, no | half:
        branch %u, yes, no | ${ARMS}`)],
    ['after either of two',
      inCaller(`%t = has_feature avx2+fma | %u = has_feature avx512f | branch %t, yes, other
        other: | branch %u, yes, no | ${ARMS}`)],
    ['in a loop after a test',
      inCaller(`%t = has_feature avx2+fma | branch %t, yes, no | yes: | call @wide()
        branch %c, yes, no | no: | ret`)],
    ['of a force_features function',
      inCaller('call @wide() | ret').replace('features', 'force_features')],
    ['in a closure',
      `${inCaller('call @wide() | ret', 'within(@middle)')}
        func @middle() within(@wide) ${EMPTY}`],
    ['whose features are for another architecture',
      inCaller('call @wide() | ret').replace('avx2+fma', 'aarch64:sve')],
  ])('%s is allowed', (_, text) => expect(diagnose(text)).toEqual([]));

  // biome-ignore format: one row to a case
  test.each([
    ['with no test', inCaller('%a = addr @wide | ret'), '4 missing-feature: @wide needs avx2+fma,'],
    ['in a tail call',
      inCaller('tail_call @wide()', 'features(avx2)'), '4 missing-feature: @wide needs fma,'],
    ['after too weak a test',
      inCaller(`%t = has_feature avx2 | branch %t, yes, no
        ${ARMS}`), '7 missing-feature: @wide needs fma,'],
    ['where the test failed',
      inCaller(`%t = has_feature avx2+fma | branch %t, no, yes | ${ARMS}`), '7 missing-feature'],
    ['on both edges of a test',
      inCaller(`%t = has_feature avx2+fma | branch %t, yes, yes | ${ARMS}`), '7 missing-feature'],
    ['after a disjunction',
      inCaller(`%t = has_feature avx2+fma | %u = or bool %c, %t | branch %u, yes, no
        ${ARMS}`), '8 missing-feature'],
    ['where the arms meet',
      inCaller(`%t = has_feature avx2+fma | branch %t, yes, no | yes: | jump no | no:
        call @wide() | ret`), '9 missing-feature'],
    ['by a sig',
      `sig K = () features(avx)
        ${inCaller('call_indirect K %p() | ret')}`, "5 missing-feature: this call's sig needs avx,"],
    ['in data with no sig',
      `${WIDE} | data @d = { ptr @wide }`, "2 missing-feature: in @d: @wide needs avx2+fma,"],
    ['in data whose sig moves a vector',
      `sig K = (f32x8) features(avx) | declare func @g(f32x8)
        data @d = { ptr @g as K }`, '3 type-mismatch'],
    ['of main',
      `export func @main() features(avx) ${EMPTY}`, '1 missing-feature: in @main: main cannot add avx'],
    ['of a required function',
      `func @r() inline(required) ${EMPTY} | data @d = { ptr @r }`, '5 inline-required'],
    ['of a required function, in code',
      `func @r() inline(required) ${EMPTY}
        ${inCaller('%a = addr @r | ret')}`, '8 inline-required'],
  ])('%s is refused', (_, text, expected) => {
    expect(diagnose(text)).toEqual([expect.stringContaining(expected)]);
  });

  test('may be stored as a sig that has more, if its values stay in place', () => {
    const text =
      'sig K = (f32x4) features(avx) | declare func @g(f32x4) | data @d = { ptr @g as K }';
    expect(diagnose(text)).toEqual([]);
  });

  test('is unchecked in LLVM input, and so is its text', () => {
    const module = readLlvm(
      Buffer.from(`target triple = "x86_64-unknown-linux-gnu"
        @table = global ptr @wide
        define void @wide() "target-features"="+avx2" { ret void }
        define i32 @main() "target-features"="+sse4.1" {
          call void @wide()
          ret i32 0
        }`),
    );
    verify(module);
    expect(diagnose(print(module))).toEqual([]);
  });
});

test.each([
  ['inline(required)', 'export', 'bad-attribute'],
  ['inline(hint, "why")', '', 'bad-attribute'],
  ['inline(must) returns_twice', '', 'bad-attribute'],
  ['inline(hint) optimize(none)', '', 'bad-attribute'],
  ['pure noreturn', '', 'bad-attribute'],
  ['features(soft-float)', '', 'unknown-feature: soft-float changes the ABI'],
  ['pure const', '', 'no-effect'],
  ['used(compiler)', 'export', 'no-effect'],
  ['inline(always) linkage(weak)', 'export', 'no-effect'],
  ['optimize(size)', 'declare', 'no-effect'],
])('%s on %s func gets %s', (attributes, prefix, expected) => {
  const text = `${prefix} func @f() ${attributes} ${prefix === 'declare' ? '' : EMPTY}`;
  expect(diagnose(text)).toEqual([expect.stringContaining(`1 ${expected}`)]);
});

test.each([
  ['x86_64-linux-gnu', '-sse2', 'sysv64 needs sse2'],
  ['x86_64-windows-msvc', '-sse', 'win64 needs sse2'],
  ['aarch64-linux-gnu', '-neon', 'aapcs64 needs neon'],
  ['armv7-linux-gnueabihf', '-vfp3', 'aapcs-vfp needs vfp'],
  ['armv7-linux-gnueabihf', '+soft-float', 'changes the ABI'],
  ['armv7-none-eabi', '-atomics-32', 'changes the ABI'],
  ['riscv32-none-elf', '+forced-atomics', 'changes the ABI'],
  ['riscv64-linux-gnu', '-f', 'lp64d needs d'],
])('%s refuses %s', (triple, features, expected) => {
  expect(() => resolveTarget({ triple, features })).toThrow(expected);
});

test('paca and pacg go together', () => {
  const has = (features: string) => {
    const target = resolveTarget({ triple: 'aarch64-linux-gnu', features });
    return ['paca', 'pacg'].filter((name) => target.features.has(name));
  };
  expect([has('+pacg'), has('+v8.3a,-pacg')]).toEqual([['paca', 'pacg'], []]);
});
