import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findFeature } from '../../isa/features.js';
import { resolveTarget } from '../../isa/target.js';
import { TRIPLES } from '../../isa/triples.js';
import { FUNCTION_ATTRIBUTES, PARAMETER_ATTRIBUTES } from '../../src/llvm/meanings/attributes.js';
import { addedFeatures } from '../../src/llvm/meanings/features.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { compile } from '../../src/pipeline/compile.js';
import { assemblyOf, irOf, textOf } from './support.js';

const X86 = 'x86_64-linux-gnu';
const [A64, ARM, RV64] = ['aarch64-linux-gnu', 'armv7-none-eabihf', 'riscv64-linux-gnu'];
const SAMPLE = `int g(char *, ...); int t;
  float f(int n, float x) { char a[99]; return g(a) + a[n] * x + t; }`;

function warningsOf(text: string) {
  const warnings: string[] = [];
  compile(
    readLlvm(text, { onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) }),
  );
  return warnings;
}

describe('the table has a row for', () => {
  test("each of LLVM 19's attributes, wherever it may stand", () => {
    const list = readFileSync('/usr/include/llvm-19/llvm/IR/Attributes.td', 'utf8');
    const rows = [...list.matchAll(/^def \w+\s*: \w+Attr<"([^"]+)"([^>]*)>/gm)];
    const target = resolveTarget({ triple: X86 });
    const missing = rows.filter(([, name, places]) => {
      const lacks = (subject) => !subject.find(name, undefined, target);
      const isOnFunctions = !/(Param|Ret)Attr/.test(places) || places.includes('FnAttr');
      if (isOnFunctions && lacks(FUNCTION_ATTRIBUTES)) return true;
      return /(Param|Ret)Attr/.test(places) && lacks(PARAMETER_ATTRIBUTES);
    });
    expect(rows.length).toBeGreaterThan(90);
    expect(missing.map(([, name]) => name)).toEqual([]);
  });

  test.each([X86, A64, ARM, RV64])("each of LLVM 19's features of %s", (triple) => {
    const { stderr } = spawnSync('llc-19', [`-mtriple=${triple}`, '-mattr=help'], { input: '' });
    const [, section] = String(stderr).split('Available features');
    const names = Array.from(section.matchAll(/^ {2}(\S+) +- /gm), ([, name]) => name);
    const target = resolveTarget({ triple });
    const added = addedFeatures(target);
    const isKnown = (name: string) =>
      findFeature(target.features.table, name) ?? added.find(name, undefined, target);
    expect(names.length).toBeGreaterThan(150);
    expect(names.filter((name) => !isKnown(name))).toEqual([]);
  });
});

describe.each(['clang-15', 'clang-19', 'clang-22'])('%s', (clang) => {
  test.each([
    ...TRIPLES.keys(),
    `${X86} -march=sapphirerapids -ffast-math -g -fPIC`,
    `${X86} -march=znver3 -ffreestanding -mno-red-zone -O0`,
    `${A64} -mcpu=neoverse-n1`,
    `${A64} -march=armv8.5-a -flto`,
    `${ARM} -mcpu=cortex-a7 -mfpu=neon-vfpv4`,
    'thumbv7em-none-eabihf -mcpu=cortex-m7',
    `${RV64} -march=rv64gc_zba_zbb -mcmodel=medany`,
  ])('its output for %s is read with no warning', (target) => {
    expect(warningsOf(irOf(SAMPLE, `--target=${target}`, clang))).toEqual([]);
  });

  test.each([
    [`${RV64} -march=rv64imafd`, 'd m', 'c'],
    [`${RV64} -march=rv64gc`, 'a c d m', 'zbb'],
    ['riscv32-none-elf -march=rv32i', '', 'a c m'],
    ['thumbv7em-none-eabihf -mcpu=cortex-m7 -mfpu=fpv5-sp-d16', 'vfp4d16sp', 'vfp3'],
  ])('for %s, a function has %s and lacks %s', (target, present, absent) => {
    const module = readLlvm(irOf('int f(void) { return 1; }', `--target=${target}`, clang));
    const features = module.featuresOf(module.item('f').signature);
    const names = `${present} ${absent}`.trim().split(' ');
    expect(names.filter((name) => features.has(name)).join(' ')).toBe(present);
  });
});

test.each([
  [`${X86} -fstack-protector-strong`, 'sspstrong'],
  [`${X86} -fcf-protection`, 'cf-protection'],
  [`${X86} -pg`, 'mcount'],
  [`${X86} -fsanitize=safe-stack`, 'safestack'],
  [`${X86} -mharden-sls=all`, 'harden-sls'],
  [`${X86} -fzero-call-used-regs=all`, 'zero-call-used-regs'],
  [`${A64} -mbranch-protection=bti`, 'branch-target-enforcement'],
])('%s gives one warning', (flags, name) => {
  const text = irOf(`${SAMPLE} int h(void) { return g(0); }`, `--target=${flags}`);
  expect(warningsOf(text)).toEqual([expect.stringMatching(`^not-applied .*${name}`)]);
});

test.each([
  [`${X86} -mgeneral-regs-only`, 'needs sse2'],
  [`${X86} -mretpoline`, 'retpoline'],
  [`${X86} -mcmodel=large`, 'Code Model'],
  [`${X86} -mcmodel=kernel`, 'Code Model'],
  [`${X86} -mstackrealign`, 'stackrealign'],
  [`${X86} -mstack-alignment=8`, 'override-stack-alignment'],
  [`${X86} -fdenormal-fp-math=preserve-sign`, 'denormal-fp-math'],
  [`${X86} -frounding-math`, 'constrained'],
  [`${X86} -fsplit-stack`, 'split-stack'],
  [`${A64} -march=armv8-a+nosimd`, 'needs neon'],
  [`${A64} -mtp=el1`, 'tpidr-el1'],
  [`${A64} -ffixed-x1`, 'reserve-x1'],
  [`${ARM} -mlong-calls`, 'long-calls'],
  [`${ARM} -mno-movt`, 'no-movt'],
  [`${ARM} -mfpu=vfpv2`, 'needs vfp'],
  ['thumbv7em-none-eabi -mexecute-only', 'execute-only'],
])('%s is refused', (flags, words) => {
  expect(() => readLlvm(irOf(SAMPLE, `--target=${flags}`))).toThrow(words);
});

test.each([ARM, RV64])('an interrupt handler is refused on %s', (triple) => {
  const text = irOf('__attribute__((interrupt)) void isr(void) {}', `--target=${triple}`);
  expect(() => readLlvm(text)).toThrow("'interrupt");
});

describe('a feature that a function removes', () => {
  const text = `define void @less() "target-features"="-avx" { ret void }
    define void @plain() { ret void }`;
  const havingAvx = (options) => {
    const module = readLlvm(text, { target: resolveTarget({ triple: X86, ...options }) });
    const items = module.items.filter((item) => module.featuresOf(item.signature).has('avx'));
    return items.map(({ name }) => name);
  };

  test("is taken from the CPU's, for that function alone", () => {
    expect(havingAvx({ cpu: 'x86-64-v3' })).toEqual(['plain']);
  });

  test('stays if the user names it, as with llc -mattr', () => {
    expect(havingAvx({ features: '+avx' })).toEqual(['less', 'plain']);
  });
});

describe('the code obeys', () => {
  test.each([
    [`${A64} -ffixed-x9 -ffixed-x18`, /\b[wx](9|18)\b/],
    [`${ARM} -ffixed-r9`, /\br9\b/],
    [`${RV64} -ffixed-x28`, /\bt3\b/],
  ])('%s', (flags, register) => {
    const assembly = (target) =>
      assemblyOf(irOf(textOf('reserved-register.c'), `--target=${target}`));
    expect(assembly(flags.split(' ')[0])).toMatch(register);
    expect(assembly(flags)).not.toMatch(register);
  });

  test.each([A64, ARM])('-mno-unaligned-access on %s', (triple) => {
    const loads = (flag) => {
      const assembly = assemblyOf(irOf(textOf('strict-align.c'), `--target=${triple} ${flag}`));
      return assembly.split('<cp>')[0].match(/\bld\w+/g);
    };
    expect(loads('-munaligned-access')).not.toContain('ldrb');
    expect(loads('-mno-unaligned-access')).toEqual(new Array(8).fill('ldrb'));
  });

  test.each([X86, A64, ARM, RV64])('memcpy.inline on %s', (triple) => {
    const text = irOf(textOf('own-memcpy.c'), `--target=${triple} -ffreestanding`);
    expect(text).toContain('llvm.memcpy.inline');
    expect(assemblyOf(text)).not.toMatch(/R_\w+\s+mem/);
  });

  test("rustc's features for a RISC-V CPU with no extensions", () => {
    const assembly = assemblyOf(`target triple = "riscv32"
      define i32 @f(ptr %p) "target-features"="+forced-atomics" {
        %x = load atomic i32, ptr %p acquire, align 4
        store atomic i32 %x, ptr %p release, align 4
        %y = mul i32 %x, %x
        ret i32 %y
      }`);
    expect(assembly).toMatch(/lw.*\n.*fence\s+r, rw\n.*fence\s+rw, w\n.*sw/);
    expect(assembly.match(/__\w+/g)).toEqual(['__mulsi3']);
  });

  const x86 = (text: string) => assemblyOf(`target triple = "${X86}"\ndeclare void @g()\n${text}`);
  const flag = '!llvm.module.flags = !{!0}\n!0 = !{i32 1, !"SemanticInterposition", i32 1}';
  const calls = 'i32 @h() { ret i32 77 } define i32 @f() { %r = call i32 @h() ret i32 %r }';
  const loads = 'constant i32 77\ndefine i32 @f() { %r = load i32, ptr @h ret i32 %r }';
  const copy = `define void @f(ptr %p, ptr %q) § {
      call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %q, i64 32, i1 false) ret void }
    declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)`;

  // The word, a file with § in its place, and what only the code without it has.
  test.each([
    ['linkonce', `define § ${calls}`, /<f>:[^<]*0x4d/],
    ['linkonce', `@h = § ${loads}`, /0x4d/],
    ['externally_initialized', `@h = internal § ${loads}`, /0x4d/],
    [flag, `define ${calls}\n§`, /<f>:[^<]*0x4d/],
    [flag, `@h = ${loads}\n§`, /0x4d/],
    ['noinline', `define ${calls.replace('@h() ret', '@h() §\nret')}`, /<f>:[^<]*0x4d/],
    ['notail', 'define void @f() { § call void @g() ret void }', /jmp/],
    ['"disable-tail-calls"="true"', 'define void @f() § { tail call void @g() ret void }', /jmp/],
    ['noimplicitfloat', copy, /xmm/],
  ])('%s in %s', (word, text, pattern) => {
    expect(x86(text.replace('§', ''))).toMatch(pattern);
    expect(x86(text.replace('§', word))).not.toMatch(pattern);
  });

  test.each([
    ['call void @llvm.debugtrap() call void @g()', /int3[\s\S]*\sg-0x4/],
    ['%x = load i32, ptr null store i32 %x, ptr %p', /movl\s+(0x0|\(%r\w+\)), %e/],
    ['%x = icmp eq ptr @weak, null store i1 %x, ptr %p', /\sweak-0x4/],
    ['load atomic volatile i32, ptr %p monotonic, align 4\n'.repeat(2), /\(%rdi\)[\s\S]*\(%rdi\)/],
  ])('%s', (lines, pattern) => {
    const text = `@weak = extern_weak global i32\ndeclare void @llvm.debugtrap()
      define void @f(ptr %p) null_pointer_is_valid { ${lines}\n ret void }`;
    expect(x86(text)).toMatch(pattern);
  });

  test('a local alias of a weak function, which names this very body', () => {
    const text = `define weak void @h() { ret void }\n@own = internal alias void (), ptr @h
      define void @f() { call void @own() ret void }`;
    expect(x86(text)).not.toMatch(/\sh-0x4/);
  });

  test.each(['none', 'speed'])('available_externally with optimize %s', (optimize) => {
    const text = `target triple = "${X86}"
      define available_externally i32 @seven() alwaysinline { ret i32 7 }
      define available_externally i32 @wrap() alwaysinline { %r = call i32 @wrap() ret i32 %r }
      define i32 @f() { call i32 @wrap() %v = call i32 @seven() ret i32 %v }`;
    const { symbols } = compile(readLlvm(text), { optimize, check: true });
    const named = symbols.filter(({ binding }) => binding !== 'local');
    const kinds = named.map(({ name, section }) => `${name} ${section === 'undefined'}`);
    expect(kinds.sort()).toEqual(['f false', 'wrap true']);
  });
});
