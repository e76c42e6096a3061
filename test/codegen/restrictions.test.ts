import { describe, expect, it } from 'vitest';
import { compile, parse, print, resolveTarget } from '../../src/index.js';
import { load } from '../../src/run/index.js';
import { checkRuns, parseFiletest } from '../filetests/filetest.js';
import { casesFor, OPERATION_NAMES } from '../operations/catalogue.js';
import { buildAll, checkCases } from '../operations/harness.js';
import { instructionsOf } from '../support/instructions.js';
import { inWorkshop, SYSTEMS } from '../symbols/support.js';

/** What a kernel, a boot loader or a C library asks the code not to do. */

const numbers = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

describe.each([
  ['aarch64-linux-gnu', [...numbers(9, 15), ...numbers(18, 28)], /\b[wx](9|1[0-589]|2[0-8])\b/],
  ['armv7-linux-gnueabihf', [9], /\b(r9|sb)\b/],
  ['thumbv7-linux-gnueabihf', [9], /\b(r9|sb)\b/],
  ['riscv64-linux-gnu', [3, 4, 9, ...numbers(18, 31)], /\b(gp|tp|s[1-9]|s1[01]|t[3-6])\b/],
])('reserved registers on %s', (triple, reserved, pattern) => {
  const features = reserved.map((n) => `+reserve-${triple.includes('v7') ? 'r' : 'x'}${n}`);

  it.each(['pressure-integers.ir', 'frames.ir', 'tail-calls.ir'])(
    'stay out of %s',
    async (file) => {
      const module = parseFiletest(file, { triple, features });
      expect(await instructionsOf(module)).not.toMatch(pattern);
      checkRuns(file, module, load(module, { check: true }));
    },
  );

  it('are used otherwise', async () => {
    const module = parseFiletest('pressure-integers.ir', { triple });
    expect(await instructionsOf(module)).toMatch(pattern);
  });
});

describe.each([
  ['aarch64-linux-gnu', '', /^(ldu?rb|stu?rb|(ld|st)1 \{ ?v\d+\.16b ?\},) /],
  ['armv7-linux-gnueabihf', '+neon', /^(ldrb|strb|v(ld|st)1\.8) /],
  ['thumbv7-linux-gnueabihf', '+neon', /^((ldrb|strb)(\.w)?|v(ld|st)1\.8) /],
])('strict-align on %s', (triple, more, byBytes) => {
  const target = { triple, features: `+strict-align,${more}` };
  const accessesIn = async (text, options = target) => {
    const code = await instructionsOf(parse(text, resolveTarget(options)));
    return code.split('\n').filter((line) => /\[(?!sp|pc)[a-z]/.test(line));
  };
  const inFunction = (lines) => `export func @f(%p: ptr, %q: ptr) {\nentry:\n${lines}\nret\n}`;
  const types = ['i16', 'i32', 'i64', 'i128', 'f32', 'f64', 'i8x8', 'i16x8', 'f32x4', 'i64x4'];
  const bytes = [0, 1, 2, 3].map(
    (at) => `%p${at} = ptradd %p, ${at}
      %b${at} = load i8 %p${at}
      %w${at} = zext i8 %b${at} to i32
      %s${at} = shl i32 %w${at}, ${8 * at}
      %o${at} = or i32 %s${at}, ${at ? `%o${at - 1}` : 0}`,
  );

  it.each([
    ...types.map((type) => `%x = load ${type} %p align(1)\nstore ${type} %x, %q align(1)`),
    ...types.map((type) => `store ${type} 0, %q align(1)`),
    'memcpy %p, %q, 8',
    'memset %p, 0, 7',
    'memcpy inline %p, %q, 100',
    `${bytes.join('\n')}\nstore i32 %o3, %q align(1)`,
  ])('takes only bytes at a time in %j', async (lines) => {
    const accesses = await accessesIn(inFunction(lines));
    expect(accesses).not.toEqual([]);
    expect(accesses.filter((line) => !byBytes.test(line))).toEqual([]);
  });

  it('is not the default', async () => {
    const accesses = await accessesIn(inFunction('store i32 0, %q align(1)'), { triple });
    expect(accesses.filter((line) => !byBytes.test(line))).toHaveLength(1);
  });

  it('joins no two words into a doubleword', async () => {
    const lines = '%r = ptradd %q, 4\nstore i32 0, %q\nstore i32 0, %r';
    expect((await accessesIn(inFunction(lines))).join()).not.toMatch(/xzr/);
  });

  it.each(['load', 'store', 'memcpy', 'memset'])('keeps the meaning of %s', (name) => {
    const sample = casesFor(name).filter((_, index) => index % 3 === 0);
    return checkCases({ name: triple, ...target, engine: 'unicorn' }, 'speed', sample);
  });
});

describe.each([
  [{ triple: 'x86_64-linux-gnu', cpu: 'x86-64-v3' }, /\b[xyz]mm\d/],
  [{ triple: 'aarch64-linux-gnu' }, /(?<!#)\b[vqdshb]\d+\b/],
  [{ triple: 'armv7-linux-gnueabihf', cpu: 'cortex-a15' }, /^v/m],
  [{ triple: 'riscv64-linux-gnu', features: '+v' }, /^(v|f(?!ence))/m],
])('no_implicit_float on $triple', (target, pattern) => {
  const cases = OPERATION_NAMES.flatMap((name) => casesFor(name).filter((_, at) => at % 5 === 0))
    .filter(({ title }) => !/[ifm]\d+x[\dN]/.test(title))
    .filter((test) => !/\bf(32|64)\b/.test(print(buildAll(target, [test]).module)));

  it.each([true, false])('is what keeps integer code out of those registers: %s', async (isSet) => {
    const { module } = buildAll(target, cases);
    for (const item of module.items) item.attributes.noImplicitFloat = isSet;
    const code = await instructionsOf(module);
    const found = code.split('\n').filter((line) => pattern.test(line));
    if (isSet) expect(found).toEqual([]);
    else expect(found).not.toEqual([]);
  });
});

describe.each(SYSTEMS)('on $name', (system) => {
  it('an inline copy or fill calls nothing', () => {
    const { module } = buildAll(
      { triple: system.target.triple },
      ['memcpy', 'memset'].flatMap(casesFor).filter(({ title }) => title.includes('inline')),
    );
    expect(module.items.length).toBeGreaterThan(20);
    const names = compile(module).symbols.map(({ name }) => name);
    expect(names.filter((name) => name.startsWith('mem'))).toEqual([]);
  });

  it('a program goes on after a debug_trap', () =>
    inWorkshop({ system }, async (shop) => {
      const driver = await shop.c(`#include <signal.h>
        #include <stdio.h>
        #include <ucontext.h>
        int next(int);
        static volatile int hits;
        static void step(int signal, siginfo_t *info, void *context) {
          mcontext_t *state = &((ucontext_t *)context)->uc_mcontext;
          hits++;
        #if __riscv
          state->__gregs[0] += 2;
        #elif __aarch64__
          state->pc += 4;
        #elif __arm__
          state->arm_pc += state->arm_cpsr & 32 ? 2 : 4;
        #endif
        }
        int main(void) {
          sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = step, .sa_flags = SA_SIGINFO}, 0);
          int result = next(41);
          printf("%d %d", result, hits);
        }`);
      const text = `export func @next(%x: i32) -> i32 {
        entry:
          debug_trap
          %y = add i32 %x, 1
          ret %y
        }`;
      expect(await shop.output(driver, shop.swage('next.o', text))).toBe('42 1');
    }));
});
