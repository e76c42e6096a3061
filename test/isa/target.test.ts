import { describe, expect, test } from 'vitest';
import { FeatureSet } from '../../isa/features.js';
import { resolveTarget, TargetError, type TargetOptions } from '../../isa/index.js';
import { FEATURE_TABLES, TRIPLES } from '../../isa/triples.js';

const LINUX = 'x86_64-linux-gnu';
const featuresOf = (features: TargetOptions['features'], cpu?: string) =>
  resolveTarget({ triple: LINUX, cpu, features }).features;

describe('triples', () => {
  test.each([...TRIPLES.keys()])('%s is its own spelling', (triple) => {
    expect(resolveTarget({ triple }).triple).toBe(triple);
  });

  test.each([
    ['x86_64-unknown-linux-gnu', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-pc-linux-gnu', LINUX, 'linux', 8, 'sysv64'],
    ['amd64-linux', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-w64-windows-gnu', 'x86_64-windows-gnu', 'windows', 8, 'win64'],
    ['x86_64-pc-windows-msvc19.33.0', 'x86_64-windows-msvc', 'windows', 8, 'win64'],
    ['arm64-apple-macosx14.0.0', 'aarch64-apple-darwin', 'darwin', 8, 'darwinpcs'],
    ['aarch64-unknown-none', 'aarch64-none-elf', 'none', 8, 'aapcs64'],
    ['arm-linux-gnueabihf', 'armv7-linux-gnueabihf', 'linux', 4, 'aapcs-vfp'],
    ['thumbv7em-unknown-none-eabi', 'thumbv7em-none-eabi', 'none', 4, 'aapcs'],
    ['riscv64gc-unknown-linux-gnu', 'riscv64-linux-gnu', 'linux', 8, 'lp64d'],
    ['riscv32imac-unknown-none-elf', 'riscv32-none-elf', 'none', 4, 'ilp32'],
    ['x86_64-unknown-linux5.10.0-gnu', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-unknown-linux4.19.0-gnu2.28.0', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-alpine-linux-musl', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-redhat-linux', LINUX, 'linux', 8, 'sysv64'],
    ['x86_64-w64-mingw32', 'x86_64-windows-gnu', 'windows', 8, 'win64'],
    ['x86_64-unknown-windows10.0.19041-gnu', 'x86_64-windows-gnu', 'windows', 8, 'win64'],
    ['x86_64-pc-win32', 'x86_64-windows-msvc', 'windows', 8, 'win64'],
    ['aarch64-apple-macosx13.0.0-unknown', 'aarch64-apple-darwin', 'darwin', 8, 'darwinpcs'],
    ['armv7a-unknown-linux5.10.0-gnueabihf', 'armv7-linux-gnueabihf', 'linux', 4, 'aapcs-vfp'],
    ['arm-none-linux-gnueabihf', 'armv7-linux-gnueabihf', 'linux', 4, 'aapcs-vfp'],
    ['thumbv7em-unknown-unknown-eabihf', 'thumbv7em-none-eabihf', 'none', 4, 'aapcs-vfp'],
    ['riscv32-unknown-unknown-unknown', 'riscv32-none-elf', 'none', 4, 'ilp32'],
    ['riscv32-unknown-elf', 'riscv32-none-elf', 'none', 4, 'ilp32'],
  ])('%s is %s', (spelling, triple, system, pointerBytes, abi) => {
    expect(resolveTarget({ triple: spelling })).toMatchObject({
      triple,
      system,
      pointerBytes,
      abi,
    });
  });

  test.each([
    'x86_64-unknown-linux-gnux32',
    'aarch64-unknown-linux-android21',
    'aarch64-linux-gnu_ilp32',
    'aarch64_be-linux-gnu',
    'aarch64-unknown-freebsd',
    'arm64-apple-ios17.0',
    'x86_64-pc-windows-msvc-elf',
    'x86_64-linux-windows',
    'armv6-linux-gnueabihf',
    'riscv32imc-unknown-none-elf',
    'riscv64',
  ])('%s, whose code or ABI would differ, is refused', (triple) => {
    expect(() => resolveTarget({ triple })).toThrow(TargetError);
  });

  test('a triple that adds features to its baseline keeps its other ABIs', () => {
    const target = resolveTarget({ triple: 'riscv64-linux-gnu', abi: 'lp64' });
    expect(target.abi).toBe('lp64');
    expect(target.features.hasAll(['m', 'a', 'f', 'd', 'c'])).toBe(true);
  });
});

describe('features', () => {
  test.each(['thumb2', 'dsp', 'v5te', 'v6', 'v6k', 'v6t2', 'v7'])('ARM cannot lose %s', (name) => {
    const triple = 'thumbv7-none-eabi';
    expect(() => resolveTarget({ triple, features: `-${name}` })).toThrow(/cannot be removed/);
    expect(resolveTarget({ triple, features: `-${name},+${name}` }).features.has(name)).toBe(true);
  });

  test('an M-profile triple cannot lose mclass', () => {
    const options = { triple: 'thumbv7em-none-eabi', features: '-mclass' };
    expect(() => resolveTarget(options)).toThrow(/cannot be removed/);
  });

  test.each(Object.values(FEATURE_TABLES))('of $architecture go, in every spelling', (table) => {
    const all = FeatureSet.of(table, Object.keys(table.implies));
    for (const name of [...all.names, ...Object.keys(table.aliases ?? {})]) {
      expect(all.without(name).has(name), name).toBe(false);
    }
  });

  test('bring in what they imply, and take away what implies them', () => {
    expect(featuresOf('+avx2').hasAll(['avx', 'sse4.1', 'ssse3'])).toBe(true);
    const lowered = featuresOf('-avx', 'x86-64-v3');
    expect(['avx', 'avx2', 'fma'].filter((name) => lowered.has(name))).toEqual([]);
    expect(lowered.hasAll(['sse4.2', 'bmi2'])).toBe(true);
  });

  test('change in order', () => {
    expect(featuresOf('+avx2,-avx2').has('avx2')).toBe(false);
    expect(featuresOf('-avx2,+avx2').has('avx2')).toBe(true);
  });

  test('are one set however they are written', () => {
    const set = featuresOf('+avx2,+bmi1');
    for (const spelling of ['bmi1 avx2', '+avx2+bmi1', '+bmi, +avx2', ['avx', 'avx2', '+bmi']]) {
      expect(featuresOf(spelling)).toBe(set);
    }
  });

  test("answer to LLVM's spellings", () => {
    expect(featuresOf('+cx16').names).toContain('cmpxchg16b');
    expect(featuresOf('+cx16').names).not.toContain('cx16');
    expect(featuresOf('+bmi1').has('bmi')).toBe(true);
    expect(featuresOf('-bmi', 'haswell').has('bmi1')).toBe(false);
  });
});

test.each<[Partial<TargetOptions>, string]>([
  [{ triple: 'x86_64-linux-gun' }, `unknown target 'x86_64-linux-gun'; did you mean '${LINUX}'?`],
  [{ triple: 'vax-dec-ultrix' }, '`swage targets` lists them'],
  [{ triple: 'x86_64-linux-gnux32' }, 'unknown target'],
  [{ triple: '' }, "unknown target ''"],
  [{ cpu: 'haswel' }, "unknown x86_64 CPU 'haswel'; did you mean 'haswell'?"],
  [{ cpu: 'constructor' }, 'unknown x86_64 CPU'],
  [{ features: '+popcount' }, "unknown x86_64 feature 'popcount'; did you mean 'popcnt'?"],
  [{ features: '-neon' }, "unknown x86_64 feature 'neon'"],
  [{ features: 'toString' }, 'unknown x86_64 feature'],
  [{ abi: 'win64' }, `${LINUX} has no ABI 'win64'; use sysv64`],
])('%j is an error', (options, message) => {
  const resolve = () => resolveTarget({ triple: LINUX, ...options });
  expect(resolve).toThrow(TargetError);
  expect(resolve).toThrow(message);
});
