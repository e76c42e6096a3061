import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import type { FunctionItem } from '../../src/ir/items.js';
import { print } from '../../src/ir/text/printer.js';
import { verify } from '../../src/ir/verifier.js';
import { llvmTarget, readLlvm } from '../../src/llvm/reader.js';

/** What running a program cannot show: attributes, and the shapes that make for good code. */

function read(text: string, triple = 'x86_64-linux-gnu', cpu?: string) {
  const module = readLlvm(Buffer.from(text), { target: resolveTarget({ triple, cpu }) });
  verify(module);
  return module;
}

const translate = (...args: Parameters<typeof read>) => print(read(...args));
const operations = (text: string) =>
  Array.from(translate(text).matchAll(/^ {2}(?:%.* = )?(\w+)/gm), ([, name]) => name).join(' ');

test('the triple is found, and chooses the target', () => {
  const bytes = Buffer.from('; target triple = "no"\ntarget triple = "riscv32-unknown-none-elf"');
  expect(llvmTarget(bytes)?.triple).toBe('riscv32-unknown-none-elf');
  expect(readLlvm(bytes).target.triple).toBe('riscv32-none-elf');
  expect(llvmTarget(Buffer.from('@g = global i8 0'))).toBeUndefined();
});

test('symbols keep their attributes', () => {
  const module = read(`
    @a = weak hidden global i32 1, section "own", align 64
    @b = private constant ptr @c
    @c = extern_weak global i8
    @d = common global i64 0
    define linkonce_odr protected void @"\\01e"() #0 align 32 { unreachable }
    define available_externally void @unused() { ret void }
    attributes #0 = { cold noinline noreturn "tune-cpu"="b" memory(argmem: read) }`);
  expect(
    Object.fromEntries(module.items.map((item) => [item.name, item.attributes])),
  ).toMatchObject({
    a: {
      export: true,
      linkage: 'weak',
      visibility: 'hidden',
      section: 'own',
      align: 64,
      mutable: true,
    },
    b: { export: false, mutable: false, align: 8 },
    c: { linkage: 'weak' },
    d: { linkage: 'common' },
    e: {
      linkage: 'linkonce',
      visibility: 'protected',
      inline: 'never',
      cold: true,
      noreturn: true,
    },
  });
  expect(module.item('unused')).toBeUndefined();
});

test('an address is its base, then scaled indices, then one literal', () => {
  const text = translate(`define ptr @f(ptr %p, i64 %i) {
    %q = getelementptr inbounds nuw { i8, [9 x i32] }, ptr %p, i64 1, i32 1, i64 %i
    ret ptr %q
  }`);
  expect(text).toMatch(/(%\w+) = shl i64 %\w+, 2\n.*(%\w+) = ptradd %\w+, \1\n.*ptradd \2, 44\n/);
});

test('branch weights become edge weights', () => {
  const { body } = read(`define void @f(i1 %c) {
      br i1 %c, label %a, label %b, !prof !7, !llvm.loop !8
    a: ret void
    b: ret void
    }
    !7 = !{!"branch_weights", !"expected", i32 0, i32 -2147483648}`).item('f') as FunctionItem;
  expect(body?.edgeWeights).toEqual([1, 2 ** 31]);
});

test('vector code stays vector code', () => {
  const names = operations(`define void @f(ptr %p, i32 %x) {
    %first = insertelement <8 x i32> poison, i32 %x, i64 0
    %all = shufflevector <8 x i32> %first, <8 x i32> poison, <8 x i32> zeroinitializer
    %narrow = load <8 x i16>, ptr %p
    %wide = sext <8 x i16> %narrow to <8 x i32>
    %less = icmp slt <8 x i32> %wide, %all
    %least = select <8 x i1> %less, <8 x i32> %wide, <8 x i32> %all
    %result = trunc <8 x i32> %least to <8 x i16>
    store <8 x i16> %result, ptr %p
    ret void
  }`);
  expect(names).toBe(
    'insert_lane splat load swiden_low swiden_high concat icmp select ' +
      'lower_half upper_half narrow store ret',
  );
});

test.each([
  ['tail call i8 @g(i32 1)', 'tail_call'],
  ['call i8 @g(i32 1)', 'call ret'],
  ['tail call signext i8 @g(i32 1)', 'addr call_indirect ret'],
  [`tail call i8 @many(${new Array(7).fill('i32 1')})`, 'call ret'],
])('%s, then ret, is %s', (call, expected) => {
  const text = `define i8 @f() {\n%r = ${call}, !dbg !1\nret i8 %r\n}
    declare i8 @g(i32)\ndeclare i8 @many(${new Array(7).fill('i32')})`;
  expect(operations(text)).toBe(expected);
});

describe('features', () => {
  const multiplyAdd = (attributes: string) => `define float @f(float %x) ${attributes} {
      %y = call float @llvm.fmuladd.f32(float %x, float %x, float %x)
      ret float %y
    }
    declare float @llvm.fmuladd.f32(float, float, float)`;

  test('only what is known and new is added', () => {
    const text = multiplyAdd('"target-cpu"="future" "target-features"="+bmi,+sse2,+clwb,-avx"');
    expect((read(text).item('f') as FunctionItem).signature.features).toEqual(['bmi1']);
    const same = read(multiplyAdd('"target-cpu"="x86-64-v3"'), undefined, 'x86-64-v3');
    expect((same.item('f') as FunctionItem).signature.features).toBeUndefined();
  });

  test('fmuladd is fused only where llc would fuse it', () => {
    expect(operations(multiplyAdd(''))).toBe('fmul fadd ret');
    expect(operations(multiplyAdd('"target-cpu"="haswell"'))).toBe('fma ret');
  });

  test("a callee in the file has its own, and any other its caller's", () => {
    const text = translate(`
      define void @plain(<8 x float> %v) { ret void }
      declare void @elsewhere(<8 x float>)
      define void @wide(<8 x float> %v) "target-features"="+avx" {
        call void @plain(<8 x float> %v)
        call void @elsewhere(<8 x float> %v)
        ret void
      }
      define void @narrow(<8 x float> %v) {
        call void @elsewhere(<8 x float> %v)
        ret void
      }`);
    expect(text).toMatch(/call @plain\(%\w+, %\w+\)/);
    expect(text).toMatch(/declare func @elsewhere\(f32x8\) force_features\(avx/);
    expect(text).toMatch(/call_indirect .*\(%\w+, %\w+\)/);
  });
});

test('pointers and layouts follow the target', () => {
  const text = `@g = global { i8, ptr, i64 } { i8 1, ptr @g, i64 2 }
    define ptr @f(ptr %p, i64 %i) {
      %q = getelementptr ptr, ptr %p, i64 %i
      ret ptr %q
    }`;
  expect(translate(text, 'riscv32-none-elf')).toMatch(
    /"\\01\\00\\00\\00", ptr @g.*shl i32 %\w+, 2/s,
  );
});

test('an array argument is one C struct where llc keeps it whole', () => {
  const text = 'define [2 x i64] @f([7 x i64] %a, [2 x i64] %b) { ret [2 x i64] %b }';
  const params = (triple: string) =>
    (read(text, triple).item('f') as FunctionItem).signature.params;
  expect(params('aarch64-linux-gnu').slice(7)).toMatchObject([{ type: { kind: 'struct' } }]);
  expect(params('x86_64-linux-gnu')).toHaveLength(9);
});
