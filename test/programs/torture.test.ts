import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Selector } from '../../src/codegen/selector.js';
import { Op } from '../../src/ir/op.js';
import { UNOPTIMISED } from '../../tools/programs/build.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { inScratch } from '../../tools/programs/tools.js';
import { isFault, tortureTable } from '../../tools/programs/torture/table.js';
import { optionsIn, tortureTests } from '../../tools/programs/torture/tests.js';
import { judgeTests, TORTURED } from '../../tools/programs/torture/verdicts.js';

/** `npm run campaign -- --torture` runs all of them. */
const SAMPLE = `20000112-1 920302-1 920612-1 930529-1 bitfld-1 complex-5 memcpy-2 pr23135
  stdarg-3 strct-varg-1 switch-1 vla-dealloc-1 ieee/fp-cmp-4f ieee/mzero2`.split(/\s+/);

async function judge(tests, target: string, clangFlags: readonly string[]) {
  const build = { toolchain: toolchainNamed(target), clangFlags, swageFlags: [] };
  const verdicts = [];
  for await (const verdict of judgeTests(tests, build)) verdicts.push(verdict);
  return verdicts;
}

afterEach(() => {
  vi.restoreAllMocks();
});

test.each(TORTURED)("a sample of GCC's torture tests passes on %s", async (target) => {
  const tests = await tortureTests(SAMPLE);
  for (const flags of [UNOPTIMISED, []]) {
    expect(await judge(tests, target, flags)).toEqual(
      SAMPLE.map((name) => ({ name, outcome: 'passed', detail: '' })),
    );
  }
});

test('only what fails with Swage and passes with clang counts against it', async () => {
  const select = Selector.prototype.run;
  vi.spyOn(Selector.prototype, 'run').mockImplementation(function () {
    const { body } = this.fn;
    for (let node = 1; node < body.valueCount; node++) {
      if (body.op(node) === Op.Ashr) body.setOp(node, Op.Lshr, body.type(node));
      if (body.op(node) === Op.Fdiv) throw new Error('planted');
    }
    select.call(this);
  });
  const programs = {
    invalid: 'return undeclared;',
    right: 'return 0;',
    failing: 'return 1;',
    wrong: 'volatile int x = -8, n = 1; return x >> n != -4;',
    crashing: 'volatile double x = 3; return x / x != 1;',
    refused: '__asm__ volatile("rdtsc" ::: "eax", "edx"); return 0;',
  };
  const verdicts = await inScratch((directory) => {
    const tests = Object.entries(programs).map(([name, text]) => {
      const source = join(directory, `${name}.c`);
      writeFileSync(source, `int main(void) { ${text} }`);
      return { name, source, flags: [] };
    });
    return judge(tests, 'x86-64', []);
  });
  expect(verdicts.map(({ outcome }) => outcome)).toEqual([
    'left out',
    'passed',
    'left out',
    'wrong result',
    'crash',
    'refused',
  ]);
  expect(verdicts.filter(isFault).map(({ name }) => name)).toEqual(['wrong', 'crashing']);
  expect(tortureTable([{ heading: 'x86-64', verdicts }])).toMatch(
    /^ +2 {2}left out\n +1 {4}clang refuses the C\n +1 {4}clang's build fails$/m,
  );
});

test.each([
  ['/* { dg-options "-Wno-psabi -fwrapv" } */', ['-fwrapv']],
  ['/* { dg-options { "-fwrapv" } } */', ['-fwrapv']],
  ['/* { dg-additional-options "-fno-dce -fno-strict-aliasing" } */', ['-fno-strict-aliasing']],
  ['/* { dg-options "-fwrapv" { target powerpc-*-* } } */', []],
])('obeys %s', (text, flags) => {
  expect(optionsIn(text)).toEqual(flags);
});
