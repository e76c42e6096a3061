import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { verify } from '../../src/ir/verifier.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { listing } from '../../src/object/listing.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';

const directory = mkdtempSync(join(tmpdir(), 'swage-test-'));
const path = (name: string) => join(directory, name);
afterAll(() => rmSync(directory, { recursive: true }));

function run(command: string, args: string[], input?: string) {
  return execFileSync(command, args, { input, encoding: 'utf8' });
}

/** It needs every kind of relocation, and takes floats and a variadic `long long`. */
const LIBRARY = `
  extern int shared;
  static int own[2];
  int *pointer = &own[1];
  int twice(int);
  FLOAT scale(int factor, FLOAT x) { return SCALED; }
  int sum(int first, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, first);
    long long wide = __builtin_va_arg(list, long long);
    own[1] += first + (wide >> 32) + wide;
    return twice(*(volatile int *)pointer + shared);
  }`;

const START = `
  int shared = 11;
  int twice(int x) { return 2 * x; }
  FLOAT scale(int, FLOAT);
  int sum(int, ...);
  void _start(void) {
    union { FLOAT number; short parts[sizeof(FLOAT) / 2]; } got = { scale(2, 2.5) }, want = { 5 };
    int top = sizeof(FLOAT) / 2 - 1;
    register int status __asm__("a0") = sum(1, 0x400000005) + (got.parts[top] != want.parts[top]);
    // The number of \`exit\` goes in t0 for ilp32e, and otherwise in a7, which RV32E cannot name.
    __asm__ volatile("li t0, 93; .word 0x05d00893; ecall" :: "r"(status));
  }`;

describe.each([
  ['rv32imac', 'ilp32', ''],
  ['rv32imafc', 'ilp32', 'float'],
  ['rv32imf', 'ilp32f', 'float'],
  ['rv32imafdc_zba_zbb_zbs', 'ilp32d', 'double'],
  ['rv32ec', 'ilp32e', ''],
  ['rv32im_zdinx', 'ilp32', 'double'],
  ['rv64i', 'lp64', ''],
  ['rv64imac_zfinx', 'lp64', 'float'],
  ['rv64imafc', 'lp64f', 'float'],
  ['rv64imafdc', 'lp64d', 'double'],
])('%s with %s', (isa, abi, float) => {
  const xlen = isa.slice(2, 4);
  const flags = [`--target=riscv${xlen}-none-elf`, `-march=${isa}`, `-mabi=${abi}`, '-O2', '-fPIC'];
  flags.push(`-DFLOAT=${float || 'float'}`, `-DSCALED=${float ? 'x * factor' : '5'}`, '-xc', '-');
  const describeObject = (name: string) =>
    run('llvm-readelf-19', ['-h', '-A', path(name)])
      .match(/(Class|Machine|Flags|Value|Description):.*/g)
      ?.map((line) => line.replace('_zmmul1p0', ''));

  test("has clang's flags and attributes, and runs when GNU ld or lld links it", () => {
    const text = run('clang-19', [...flags, '-S', '-emit-llvm', '-o', '-'], LIBRARY);
    writeFileSync(path('library.o'), writeObject(compile(readLlvm(Buffer.from(text)))));
    run('clang-19', [...flags, '-c', '-o', path('start.o')], START);
    expect(describeObject('library.o')).toEqual(describeObject('start.o'));

    const cpu = `rv${xlen}${isa.includes('inx') ? ',f=false,d=false,zfinx=true,zdinx=true' : ''}`;
    for (const linker of ['ld.lld-19', 'riscv64-linux-gnu-ld']) {
      const objects = [path('start.o'), path('library.o')];
      const options = [`-melf${xlen}lriscv`, '--fatal-warnings', '--no-relax'];
      run(linker, [...options, ...objects, '-o', path('program')]);
      expect(spawnSync(`qemu-riscv${xlen}`, ['-cpu', cpu, path('program')]).status).toBe(42);
    }
  });
});

test('an LLVM file is refused for another ABI than its own', () => {
  const text = `target triple = "riscv64-unknown-linux-gnu"
    !llvm.module.flags = !{!0}
    !0 = !{i32 1, !"target-abi", !"lp64f"}`;
  expect(readLlvm(Buffer.from(text)).target.abi).toBe('lp64f');
  const target = resolveTarget({ triple: 'riscv64-linux-gnu' });
  expect(() => readLlvm(Buffer.from(text), { target })).toThrow('the file has the ABI lp64f');
});

test('the listing names labels, symbols and the registers of Zfinx', async () => {
  const text = `declare func @next(f32) -> f32
    export func @f(%x: f32) -> f32 features(zfinx) {
    entry:
      jump loop(%x)
    loop(%y: f32):
      %z = call @next(%y)
      %small = fcmp olt f32 %z, %x
      branch %small, loop(%z), done
    done:
      ret %z
    }`;
  const listed = await listing(compile(parse(text, resolveTarget({ triple: 'riscv32-none-elf' }))));
  expect(listed).toMatch(/^\.L0:.*R_RISCV_CALL_PLT next.*flt\.s a\d, a0, s0.*bnez a\d, \.L0/ms);
});

describe('features that contradict the ABI are refused', () => {
  test.each([
    ['riscv64-linux-gnu', '+zdinx', undefined, 'zdinx implies zfinx, which lp64d rules out'],
    ['riscv64-linux-gnu', '+zfinx', 'lp64', 'f rules out zfinx'],
    ['riscv64-linux-gnu', '-d', undefined, /lp64d needs d.*add \+d, or use the ABI lp64f/],
    ['riscv32-none-elf', '', 'ilp32f', 'ilp32f needs f'],
    ['riscv32-none-elf', '+d', 'ilp32e', 'ilp32e rules out d'],
    ['riscv32-none-elf', '+e', undefined, /ilp32 rules out e.*use the ABI ilp32e/],
    ['riscv64-none-elf', '+e', undefined, 'lp64 rules out e'],
  ])('for %s with %s and %s', (triple, features, abi, message) => {
    expect(() => resolveTarget({ triple, features, abi })).toThrow(message);
  });

  test.each([
    ['riscv64-linux-gnu', 'features(zdinx)', 'zdinx implies zfinx, which lp64d rules out'],
    ['riscv64-none-elf', 'features(zfinx, f)', 'f rules out zfinx'],
    ['riscv64-none-elf', 'force_features(zfinx+f)', 'f rules out zfinx'],
    ['riscv64-none-elf', 'features(zfinx) convention(lp64d)', 'lp64d rules out zfinx'],
    ['riscv32-none-elf', 'features(d) convention(ilp32e)', 'ilp32e rules out d'],
    ['riscv32-none-elf', 'features(e)', 'ilp32 rules out e'],
  ])('for a function on %s with %s', (triple, attributes, message) => {
    const text = `export func @same(%x: f64) -> f64 ${attributes} {\nentry:\n  ret %x\n}`;
    expect(() => verify(parse(text, resolveTarget({ triple })))).toThrow(message);
  });
});
