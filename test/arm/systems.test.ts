import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ARM_FEATURES } from '../../isa/arm/features.js';
import { resolveTarget, type TargetOptions } from '../../isa/target.js';
import { compile, parse, writeObject } from '../../src/index.js';
import { load } from '../../src/run/index.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { checkRuns, parseFiletest } from '../filetests/filetest.js';
import { instructionsOf } from '../support/instructions.js';

/** Features, ABIs, objects and engines. */

const HARD = { triple: 'armv7-linux-gnueabihf' };
const moduleFor = (text: string, options: TargetOptions) => parse(text, resolveTarget(options));

it.each(Object.keys(ARM_FEATURES.cpus).slice(1))(
  '%s has the features that clang gives it',
  async (cpu) => {
    const triple = cpu.includes('-m') ? 'thumbv7em-none-eabihf' : 'armv7-none-eabi';
    const command = [
      'clang-19',
      `--target=${triple}`,
      `-mcpu=${cpu}`,
      '-mthumb',
      '-mfloat-abi=softfp',
      '-dM',
      '-E',
      '-xc',
      '/dev/null',
    ];
    const macros = await run(command);
    const { features } = resolveTarget({ triple, cpu });
    const precisions = Number(/__ARM_FP (\w+)/.exec(macros)?.[1] ?? 0);
    expect(['vfp', 'vfp3', 'vfp4sp', 'neon', 'hwdiv'].map((name) => features.has(name))).toEqual([
      (precisions & 4) > 0,
      (precisions & 8) > 0,
      ...['__ARM_FEATURE_FMA', '__ARM_NEON ', '__ARM_FEATURE_IDIV'].map((name) =>
        macros.includes(name),
      ),
    ]);
  },
);

it('refuses a hard-float ABI without an FPU', () => {
  expect(() => resolveTarget({ ...HARD, features: '-vfp3' })).toThrow(
    /aapcs-vfp needs vfp: it passes floats in float registers/,
  );
});

const ARITHMETIC = (features: string) => `
  export func @f(%a: i32, %b: i32, %x: f32, %y: f64, %n: i64) -> f64 ${features} {
  entry:
    %q = sdiv i32 %a, %b
    %i = sitofp i32 %q to f32
    %l = sitofp i64 %n to f32
    %s = fma f32 %i, %x, %l
    %d = fpext f32 %s to f64
    %r = fadd f64 %d, %y
    ret %r
  }`;

// biome-ignore format: a row to a case
it.each<[TargetOptions, string, RegExp, RegExp]>([
  [{ triple: 'armv7-none-eabi' }, '', /__aeabi_idiv.*__aeabi_i2f.*__aeabi_dadd/s, /^v|sdiv/m],
  [{ triple: 'armv7-none-eabi' }, 'features(vfp3)', /fmaf.*vadd\.f64/s, /vfma|d1[6-9]|d[23]\d/],
  [HARD, 'features(vfp4+hwdiv-arm)', /sdiv.*__aeabi_l2f.*vfma\.f32/s, /idiv/],
  [HARD, 'features(hwdiv)', /__aeabi_idiv/, /sdiv/],
  [HARD, 'features(hwdiv) isa(t32)', /sdiv/, /idiv/],
  [{ triple: 'thumbv7em-none-eabihf' }, '', /sdiv.*vfma\.f32.*__aeabi_f2d.*__aeabi_dadd/s, /\.f64/],
])('%j with "%s" uses what it has, and helpers', async (options, features, used, unused) => {
  const module = moduleFor(ARITHMETIC(features), options);
  const code = await instructionsOf(module);
  expect(code).toMatch(used);
  expect(code).not.toMatch(unused);
  const program = load(module, { engine: 'unicorn' });
  expect(program.call('f', -7, 2, 0.5, 0.25, 1n << 20n)).toBe(2 ** 20 - 1.25);
  program.dispose();
});

it("calls libgcc's helpers by the base convention from hard-float code", async () => {
  const main = `#include <stdio.h>
    double f(int, int, float, double, long long);
    int main(void) { printf("%.2f", f(-7, 2, 0.5f, 0.25, 1 << 20)); }`;
  await inScratch(async (cwd) => {
    writeFileSync(join(cwd, 'f.o'), writeObject(compile(moduleFor(ARITHMETIC(''), HARD))));
    writeFileSync(join(cwd, 'main.c'), main);
    await run(['arm-linux-gnueabihf-gcc', 'main.c', 'f.o', '-lm', '-o', 'program'], { cwd });
    const printed = await run(['qemu-arm', '-L', '/usr/arm-linux-gnueabihf', 'program'], { cwd });
    expect(printed).toBe('1048574.75');
  });
});

it.each([
  ['+neon', 0],
  ['+neon,+exact-subnormals', 2 ** -140],
])('with %s, the sum of two subnormal lanes is %d', (features, expected) => {
  const text = `
    export func @f(%x: f32x4) -> f32x4 {
    entry:
      %y = fadd f32x4 %x, %x
      ret %y
    }`;
  const program = load(moduleFor(text, { ...HARD, features }), { engine: 'unicorn' });
  expect(program.call('f', [1, 2 ** -141, 3, 4])).toEqual([2, expected, 6, 8]);
  program.dispose();
});

it('one function can keep subnormals, and any other may call it', () => {
  const text = `
    func @exact(%x: f32x4) -> f32x4 features(exact-subnormals) {
    entry:
      %y = fadd f32x4 %x, %x
      ret %y
    }
    export func @f(%x: f32x4) -> f32x4 {
    entry:
      %y = call @exact(%x)
      ret %y
    }`;
  const program = load(moduleFor(text, { ...HARD, features: '+neon' }), { engine: 'unicorn' });
  expect(program.call('f', [1, 2 ** -141, 3, 4])).toEqual([2, 2 ** -140, 6, 8]);
  program.dispose();
});

// biome-ignore format: a row to a case
it.each<[TargetOptions, string[]]>([
  [{ triple: 'armv7-linux-gnueabi' }, ['-march=armv7-a', '-mfloat-abi=soft']],
  [{ triple: 'thumbv7-linux-gnueabi', features: '+neon' },
    ['-march=armv7-a', '-mfloat-abi=softfp', '-mfpu=neon']],
  [HARD, ['-march=armv7-a', '-mfpu=vfpv3-d16']],
  [{ ...HARD, cpu: 'cortex-a15' }, ['-mcpu=cortex-a15', '-mfpu=neon-vfpv4']],
  [{ triple: 'thumbv7em-none-eabihf' }, ['-mcpu=cortex-m4', '-mthumb', '-mfpu=fpv4-sp-d16']],
])('%j has the build attributes of gcc %j, and links with its code', async (options, flags) => {
  const text = 'export func @f() -> f32 {\nentry:\nret 0.1\n}';
  await inScratch(async (cwd) => {
    writeFileSync(join(cwd, 'ours.o'), writeObject(compile(moduleFor(text, options))));
    writeFileSync(join(cwd, 'theirs.c'), 'float f(void); float _start(void) { return f(); }');
    await run(['arm-linux-gnueabihf-gcc', ...flags, '-c', 'theirs.c'], { cwd });
    const attributesOf = async (file: string) =>
      (await run(['arm-linux-gnueabihf-readelf', '-A', file], { cwd })).match(
        /Tag_(CPU_arch|\w+_ISA|FP_arch|Advanced|ABI_align|ABI_HardFP|ABI_VFP|DIV).*/g,
      );
    expect(await attributesOf('ours.o')).toEqual(await attributesOf('theirs.o'));
    for (const linker of ['arm-linux-gnueabihf-ld', 'ld.lld-19']) {
      await run([linker, '--fatal-warnings', 'theirs.o', 'ours.o'], { cwd });
    }
    const dump = await run(['arm-linux-gnueabihf-objdump', '-d', 'ours.o'], { cwd });
    expect(dump).toMatch(options.features || options.triple.endsWith('hf') ? /bx\s+lr/ : /movt/);
    if (options.triple.endsWith('hf')) expect(dump).toMatch(/vldr.*bx\s+lr.*\.word\s+0x3dcccccd/s);
  });
});

describe.each(['armv7-linux-gnueabihf', 'thumbv7em-none-eabi'])('%s', (triple) => {
  it.each(['frames', 'tail-calls', 'variadics'])('runs %s under QEMU', (name) => {
    const module = parseFiletest(`${name}.ir`, { triple });
    checkRuns(`${name}.ir`, module, load(module, { engine: 'qemu', check: true }));
  });
});
