import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { verify } from '../../src/ir/verifier.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { SwageError } from '../../src/support/diagnostics.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });
const read = (text: string) => readLlvm(Buffer.from(text), { file: 'in.ll', target });
const body = (lines: string) => `define void @f(ptr %p, i32 %x) {\n  ${lines}\n  ret void\n}\n`;
const intrinsic = (call: string, mark = '§') =>
  `${body(`${mark}call ${call}`)}declare ${call.replace(/ [%@]\w\b/g, '')}`;

/** The code, a file in which `§` marks the place, and words of the message. */
// biome-ignore format: one case to a row
const CASES: readonly (readonly [string, string, string])[] = [
  ['exceptions', body('§invoke void @f(ptr %p, i32 1) to label %a unwind label %b'), 'panic=abort'],
  ['inline-assembly', body('§call void asm sideeffect "nop", ""()'), 'move it'],
  ['inline-assembly', '§module asm "nop"', 'move it'],
  ['unsupported-type', body('%l = load x86_fp80, ptr %p\n  §%s = fadd x86_fp80 %l, %l'),
    'long double'],
  ['unsupported-type', body('§%l = sitofp i32 %x to fp128'), 'use double'],
  ['unsupported-type', '§define x86_fp80 @g() { unreachable }', 'long double'],
  ['unsupported-type', body('§%h = fptrunc float 1.0 to half'), 'use float'],
  ['unsupported-type', body('§%q = udiv i256 1, 2'), 'at most 128 bits'],
  ['unsupported-type', body('%v = load <§vscale x 4 x i32>, ptr %p'), 'scalable'],
  ['unsupported-type', body('§%v = load [900000 x i8], ptr %p'), 'llvm.memcpy'],
  ['unsupported-type', 'define void @g(i8 §addrspace(1)* %p) { ret void }', 'plain pointers'],
  ['inline-assembly', body('§%s = call i64 asm "", "={rsp}"()'), 'reads the register'],
  ['inline-assembly', body('§call void asm "# a\\0Anop", ""()'), 'move it'],
  ['inline-assembly', 'define void @g() naked { §ret void }', 'naked'],
  ['wrong-count', body('§call void asm "", "r"()'), 'constraints'],
  ['unsupported-convention', 'define §cc10 void @g() { ret void }', 'C calling'],
  ['unsupported-convention', body('call §cc 10 void %p()'), 'C calling'],
  ['unsupported-attribute', 'define void @g() §"interrupt"="IRQ" { ret void }', 'in assembly'],
  ['unsupported-attribute', 'define void @g() §"no_caller_saved_registers" { ret void }', 'assembly'],
  ['unsupported-attribute', 'define void @g() #0 { ret void }\nattributes #0 = { §new }', 'unknown'],
  ['unsupported-attribute', 'define §new void @g() { ret void }', 'unknown'],
  ['unsupported-attribute', 'define void @g(ptr §new %p) { ret void }', 'unknown'],
  ['unsupported-attribute', 'define void @g(ptr §"new"="1" %p) { ret void }', 'unknown'],
  ['unsupported-attribute', body('call void %p() §"new"'), 'unknown'],
  ['unsupported-attribute', '@g = §new global i8 0', 'unknown'],
  ['unsupported-attribute', '@g = global i8 0, §code_model "large"', 'small code model'],
  ['unsupported-attribute', '!llvm.module.flags = !{!0}\n!0 = !{i32 1, §!"new", i32 1}', 'unknown'],
  ['unsupported-feature', '§define void @g() "target-features"="+new" { ret void }', 'unknown'],
  ['unsupported-feature', '§define void @g() "target-features"="-sse2" { ret void }', 'needs sse2'],
  ['unsupported-feature', '§define void @g() "target-features"="-cmov" { ret void }', 'needs it'],
  ['unsupported-call', body('call void %p() [ §"deopt"(i32 1) ]'), 'operand bundle'],
  ['unsupported-call', body('§call void %p() returns_twice'), 'returns twice'],
  ['unsupported-symbol', '§@llvm.new = appending global [0 x i8] []', 'unknown'],
  ['unsupported-symbol', '@g = §ifunc void (), ptr @h', 'function pointer'],
  ['target-mismatch', 'target datalayout = §"e-p:64:64:64:32"', 'p:64:64:64:32'],
  ['target-intrinsic', intrinsic('void @llvm.x86.sse2.pause()'), 'plain vector'],
  ['unsupported-intrinsic', intrinsic('i64 @llvm.readcyclecounter()'), 'builtin'],
  ['type-mismatch', intrinsic('i32 @llvm.smax.i32(i32 %x)'), 'LangRef'],
  ['unsupported-convention', 'define §swiftcc void @g() { ret void }', 'C calling'],
  ['unsupported-atomic', body('§%v = load atomic i64, ptr %p acquire, align 4'), 'aligned'],
  ['unsupported-constant', '@g = global i8 §ptrtoint (ptr @g to i8)', 'no linker'],
  ['unsupported-symbol', '@g = external global i8\n§@h = alias i8, ptr @g', 'make it static'],
  ['tail-call', body('§musttail call void @f(ptr %p, i32 1)\n  fence seq_cst'), 'its ret'],
  ['target-mismatch', 'target triple = §"aarch64-unknown-linux-gnu"', 'make it again'],
  ['target-mismatch', 'target datalayout = §"E-p:64:64"', 'little-endian'],
  ['unknown-name', body('store i32 §%y, ptr %p'), '%y'],
  ['unknown-name', body('store i32 0, ptr §@g'), '@g'],
  ['unknown-name', body('%v = alloca §%T'), '%T'],
  ['unknown-name', 'define void @g() { br label §%nowhere }', '%nowhere'],
  ['duplicate-name', body('§%x = add i32 1, 2'), '%x'],
  ['duplicate-name', '@g = global i8 0\n§@g = global i8 0', '@g'],
  ['type-mismatch', body('store i64 §%x, ptr %p'), 'i32, not i64'],
  ['type-mismatch', '@g = global [2 x i8] §c"abc"', '3 bytes'],
  ['missing-phi-entry', body('br label %a\na:\n  %v = phi i32 §[ 1, %a ]'), '%0'],
  ['bad-alignment', body('store i32 0, ptr %p, align §3'), 'power of two'],
  ['too-deep', '%T = type §{ %T }\n@g = global %T zeroinitializer', 'contains itself'],
  ['syntax', body('§frobnicate i32 %x'), "an instruction, found 'frobnicate'"],
  ['syntax', 'define void @g() §{\n  ret void\n', 'no end'],
  ['syntax', body('store§\u00a0i32 0, ptr %p'), 'U+00A0'],
  ['syntax', '§main() {}', 'a definition'],
];

test.each(CASES)('%s: %j', (code, marked, words) => {
  const before = marked.slice(0, marked.indexOf('§')).split('\n');
  const place = `in.ll:${before.length}:${before[before.length - 1].length + 1}`;
  const attempt = () => read(marked.replace('§', ''));
  expect(attempt).toThrow(`${place}: error[${code}]: `);
  expect(attempt).toThrow(words);
});

test('without a triple or a target, the error asks for one', () => {
  expect(() => readLlvm(Buffer.from(body('')))).toThrow('name a target');
});

test('a damaged file is refused with a place, or read', () => {
  const tokens = readFileSync(join(import.meta.dirname, 'sources/odd.ll'), 'utf8').split(/\b/);
  let refused = 0;
  for (let at = 0; at < tokens.length; at += 3) {
    const stranger = tokens[(at * 7919) % tokens.length];
    const damaged =
      at % 2 ? tokens.with(at, stranger) : tokens.toSpliced(at, at % 5 ? 1 : Infinity);
    try {
      verify(read(damaged.join('')));
    } catch (error) {
      if (!(error instanceof SwageError)) throw error;
      expect(error.diagnostics[0].position?.file).toBe('in.ll');
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(tokens.length / 6);
});
