import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { CPUID_BITS } from '../../isa/x86_64/cpuid.js';
import { parse } from '../../src/ir/text/parser.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { hostFeatures, load } from '../../src/run/index.js';
import { inScratch, run } from '../../tools/programs/tools.js';

/** `has_feature` against real C libraries, on QEMU's models of CPUs with and without a feature. */

/** The operations for which some extension has an instruction. */
const WORK = `(%p: ptr, %x: i32) -> i32 inline(always) FEATURES {
entry:
  %old = atomic_rmw add seq_cst i32 %p, %x
  %quotient = udiv i32 1000000, %old
  %count = popcnt i32 %quotient
  %lanes = splat i32x8 %count
  %squares = mul i32x8 %lanes, %lanes
  %sum = reduce_add i32x8 %squares
  ret %sum
}`;
const EXPECTED =
  8 *
  [
    ...Math.floor(1000000 / 7)
      .toString(2)
      .replaceAll('0', ''),
  ].length **
    2;

const program = (feature: string) => `
func @fast${WORK.replace('FEATURES', `features(${feature})`)}
func @plain${WORK.replace('FEATURES', '')}
export func @guarded(%p: ptr) -> i32 {
entry:
  %ok = has_feature ${feature}
  branch %ok, yes, no
yes:
  %a = call @fast(%p, 1)
  ret %a
no:
  %b = call @plain(%p, 1)
  %negated = neg i32 %b
  ret %negated
}
export func @unguarded(%p: ptr) -> i32 {
entry:
  %r = call unchecked @fast(%p, 1)
  ret %r
}`;

/** The hook answers as the first argument says. */
const MAIN = `#include <stdio.h>
#include <string.h>
int guarded(int *), unguarded(int *), asked;
static const char *present;
_Bool __swage_has_feature(const char *name) { return asked++, !strcmp(name, present); }
int main(int argc, char **argv) {
  int cells[] = {7, 7};
  present = argv[1];
  if (argc > 2) return !unguarded(cells);
  int first = guarded(cells), second = guarded(cells + 1);
  printf("%d %d %d", first, second, asked);
}`;

// biome-ignore format: one row to a machine
const MACHINES = [
  { triple: 'x86_64-linux-gnu', feature: 'avx2', qemu: 'x86_64', old: 'Nehalem', recent: 'max' },
  { triple: 'x86_64-linux-gnu', feature: 'avx2', qemu: 'x86_64', old: 'max,-xsave', recent: 'max' },
  { triple: 'aarch64-linux-gnu', feature: 'lse', qemu: 'aarch64', old: 'cortex-a53', recent: 'max' },
  { triple: 'armv7-linux-gnueabihf', libc: 'arm-linux-gnueabihf', feature: 'hwdiv-arm', qemu: 'arm',
    old: 'cortex-a9', recent: 'cortex-a15' },
  { triple: 'riscv64-none-elf', features: '+d', abi: 'lp64d', libc: 'riscv64-linux-gnu',
    feature: 'zbb', qemu: 'riscv64', old: 'rv64,zbb=false', recent: 'rv64,zbb=true', asks: 1 },
];

test.each(MACHINES)('baseline code for $triple runs on $old, which lacks $feature', (machine) =>
  inScratch(async (cwd) => {
    const { feature, qemu, old, recent, asks = 0, libc = machine.triple } = machine;
    const code = compile(parse(program(feature), resolveTarget(machine)), { check: true });
    writeFileSync(join(cwd, 'code.o'), writeObject(code));
    writeFileSync(join(cwd, 'main.c'), MAIN);
    await run([`${libc}-gcc`, '-static', 'main.c', 'code.o', '-o', 'main'], { cwd });
    const on = (cpu: string, ...args: string[]) =>
      run([`qemu-${qemu}`, '-cpu', cpu, 'main', ...args], { cwd });

    expect(await on(recent, feature)).toBe(`${EXPECTED} ${EXPECTED} ${asks}`);
    expect(await on(old, 'nothing')).toBe(`${-EXPECTED} ${-EXPECTED} ${asks}`);
    await expect(on(old, 'nothing', 'unguarded')).rejects.toThrow('SIGILL');
  }),
);

test.each([
  ['max', '2 4 6 8 10 12 14 16'],
  ['Nehalem', '1 2 3 4 5 6 7 8'],
])('bridge.ir on %s leaves %s', (cpu, expected) =>
  inScratch(async (cwd) => {
    const text = readFileSync(new URL('cases/bridge.ir', import.meta.url), 'utf8');
    const code = compile(parse(text, resolveTarget({ triple: 'x86_64-linux-gnu' })));
    writeFileSync(join(cwd, 'code.o'), writeObject(code));
    writeFileSync(
      join(cwd, 'main.c'),
      `#include <stdio.h>
      void apply(float *);
      int main() {
        float v[] = {1, 2, 3, 4, 5, 6, 7, 8};
        apply(v);
        for (int i = 0; i < 8; i++) printf("%g ", v[i]);
      }`,
    );
    await run(['gcc', 'main.c', 'code.o', '-o', 'main'], { cwd });
    expect((await run(['qemu-x86_64', '-cpu', cpu, 'main'], { cwd })).trim()).toBe(expected);
  }),
);

const tester = (name: string, feature: string) =>
  `export func @"${name}"() -> bool {\nentry:\n%ok = has_feature ${feature}\nret %ok\n}\n`;

test("CPUID gives what gcc's run-time library finds", async () => {
  const gccNames = { bmi1: 'bmi', pclmulqdq: 'pclmul', rdrand: 'rdrnd', lahfsahf: 'lahf_lm' };
  const newerThanGcc = /^(sha512|sm\d|amx-(fp16|complex)|avx(ifma|vnniint|neconvert|10)|apxf)/;
  const names = [...CPUID_BITS.keys()].filter(
    (name) => !newerThanGcc.test(name) && !['x87', 'fxsr', 'ermsb'].includes(name),
  );
  const expected = await inScratch(async (cwd) => {
    const lines = names.map(
      (name) => `if (__builtin_cpu_supports("${gccNames[name] ?? name}")) puts("${name}");`,
    );
    writeFileSync(join(cwd, 'main.c'), `#include <stdio.h>\nint main() { ${lines.join('\n')} }`);
    await run(['gcc', 'main.c', '-o', 'main'], { cwd });
    return (await run(['./main'], { cwd })).trim().split('\n');
  });
  const text = names.map((name) => tester(name, name)).join('');
  const code = load(parse(text, resolveTarget({ triple: 'x86_64-linux-gnu' })));
  expect(names.filter((name) => code.call(name))).toEqual(expected);
  expect(names.filter((name) => hostFeatures().includes(name))).toEqual(expected);
});

describe('under an emulator', () => {
  test.each([
    ['aarch64-linux-gnu', 'lse', 'sve2'],
    ['aarch64-none-elf', 'lse', 'lse2'],
    ['armv7-linux-gnueabihf', 'neon', 'aes'],
    ['thumbv7-none-eabi', 'hwdiv', 'hwdiv-arm'],
    ['riscv32-none-elf', 'zbb', 'zbs'],
  ])('the CPU of %s has %s, which a function uses, and not %s', (triple, used, unused) => {
    const text = `${tester('used', used)}${tester('unused', unused)}
      export func @user() features(${used}) {\nentry:\nret\n}`;
    const code = load(parse(text, resolveTarget({ triple })), { check: true });
    expect([code.call('used'), code.call('unused')]).toEqual([true, false]);
    code.dispose();
  });
});

test('a feature that Linux does not report is a warning, and one that is sure costs nothing', () => {
  const warnings = [];
  const text = tester('unseen', 'zbb') + tester('sure', 'd');
  const module = parse(text, resolveTarget({ triple: 'riscv64-linux-gnu' }));
  const { symbols } = compile(module, { onWarning: (each) => warnings.push(each) });
  expect(warnings).toMatchObject([{ code: 'undetectable-feature', position: { line: 3 } }]);
  expect(symbols.map(({ name }) => name)).toEqual(['unseen', 'sure']);
});
