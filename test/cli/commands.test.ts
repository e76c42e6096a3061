import { execFileSync, spawnSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runCommandLine } from '../../src/cli/command-line.js';
import { GCD, inScratchDirectory, swage } from './support.js';

inScratchDirectory({
  'gcd.ir': GCD,
  'typo.ir': GCD.replace('  %rest = urem i32 %x, %y', '\t%rest = urem i32 %x, %yy'),
  'loose.ir': GCD.replace('  ret %x', '  ret %rest'),
  'main.c': 'int gcd(int, int);\nint main(void) { return gcd(1071, 462); }\n',
  'twice.ll': `target triple = "x86_64-pc-linux-gnu"
define i32 @twice(i32 %x) {
  %r = add i32 %x, %x
  ret i32 %r
}`,
  'values.ir': `export func @all(%a: i8 zext, %b: i128, %c: f32, %d: bool) -> (i8 zext, i128, f32, bool) {
entry:
  ret %a, %b, %c, %d
}
export func @negate(%v: i32x4) -> i32x4 {
entry:
  %r = neg i32x4 %v
  ret %r
}
export func @nothing() { entry: ret }
func @local() { entry: ret }`,
});

const succeeds = (output) => ({ status: 0, output, errors: '' });

describe('watching the passes', () => {
  test('--time-passes prints a table to standard error', async () => {
    const { status, output, errors } = await swage('compile gcd.ir --time-passes');
    expect([status, output]).toEqual([0, '']);
    expect(errors).toMatch(
      /^pass +runs +ms +share\n.*\nlegalise +1 +[\d.]+ +[\d.]+%\n.*\ntotal .*100.0%\n$/s,
    );
  });

  test('--print-after may be repeated, and knows the passes that leave no IR', async () => {
    const { errors } = await swage(
      'compile gcd.ir --print-after legalise --print-after select,emit',
    );
    expect(errors.match(/^; .*/gm)).toEqual(['; after legalise', '; after select', '; after emit']);
    expect(errors.match(/func @gcd/g)).toHaveLength(3);
    expect(errors).toMatch(/ = <Entry>\n +<test r[^>]*32> %v.*<Return> %v/s);
  });

  test('--disable-pass changes the code, and refuses a pass that is needed', async () => {
    const tests = async (flags) =>
      (await swage(`compile gcd.ir --emit ir ${flags}`)).output.match(/icmp/g);
    expect(await tests('')).toHaveLength(2);
    expect(await tests('--disable-pass rotate-loops')).toHaveLength(1);
    const refused = await swage('compile gcd.ir --disable-pass select');
    expect(refused.status).toBe(1);
    expect(refused.errors).toContain('error[required-pass]');
  });
});
const fails = (status, text) => ({ status, output: '', errors: expect.stringContaining(text) });

describe('usage', () => {
  test('the examples in the help work', async () => {
    writeFileSync('main.ir', 'declare func @gcd(i32, i32) -> i32');
    writeFileSync('library.ir', GCD);
    const { output } = await swage('--help');
    const examples = output.match(/(?<=Example: swage ).*/g);
    expect(examples.map((line) => line.split(' ')[0])).toEqual(output.match(/(?<=^ +swage )\w+/gm));
    for (const example of examples) {
      const words = example.match(/'.*'|\S+/g).map((word) => word.replaceAll("'", ''));
      expect(await swage(words)).toMatchObject({ status: 0 });
      expect((await swage([...words, '--help'])).output).toContain(example);
    }
  });

  test.each([
    ['', 'swage compile FILE'],
    ['compiel gcd.ir', "did you mean 'compile'?"],
    ['compile', 'compile takes one file, not 0'],
    ['compile gcd.ir --emti asm', 'did you mean --emit?'],
    ['compile gcd.ir --emit exe', 'use --emit obj|asm|ir|bin'],
    ['compile gcd.ir -O3', 'use -O0|-O2|-Os'],
    ['compile gcd.ir -o', '-o needs a value'],
    ['compile gcd.ir --cpu --check', '--cpu needs a value'],
    ['compile gcd.ir --check=no', 'takes no value'],
    ['compile gcd.ir -o ./gcd.ir', 'would replace the input'],
    ['compile -', 'add -o OUT'],
    ['check gcd.ir --target x86_64-linux-gun', "did you mean 'x86_64-linux-gnu'?"],
    ['check gcd.ir --target x86_64-linux-gnu --features -avx22', "feature 'avx22'"],
    ['check gcd.ir --target riscv32-none-elf --cpu native', 'name a CPU of riscv32-none-elf'],
    ['run gcd.ir gcd 1', 'gcd takes 2 arguments, not 1; give (i32, i32)'],
    ['run gcd.ir gcd 1 1.5', 'in argument 2: 1.5 is not a literal of type i32'],
    ['run gcd.ir gcd 4294967296 1', 'does not fit i32'],
  ])('swage %s exits with 2', async (line, text) => {
    expect(await swage(line)).toEqual(fails(2, text));
  });

  test('targets lists triples, and the CPUs and features of one', async () => {
    expect((await swage('targets')).output).toMatch(/^riscv64-linux-gnu +generic-rv64 +lp64d/m);
    expect((await swage('targets x86_64-unknown-linux-gnu')).output).toMatch(/x86-64-v3.*avx2/s);
  });
});

describe('diagnostics', () => {
  test('show the line and a caret', async () => {
    expect((await swage('check typo.ir')).errors).toBe(
      "typo.ir:8:23: error[unknown-value]: there is no value %yy; did you mean '%y'?\n" +
        '  \t%rest = urem i32 %x, %yy\n' +
        '  \t                     ^\n',
    );
  });

  test('show only part of a long line, and no control characters', async () => {
    const { errors } = await swage(
      'check -',
      `data @d = { ${'i8 1, '.repeat(999)}i8 999 } ; \x1b[2J`,
    );
    expect(errors.split('\n')[1]).toMatch(/^ {2}….{80}999 } ; \ufffd\[2J$/);
  });

  test.each([
    'check loose.ir',
    'compile loose.ir',
    'compile loose.ir --emit ir -O0',
    'run loose.ir gcd 1 2',
    'run loose.ir gcd 1 2 --engine interpreter',
  ])('%s verifies', async (line) => {
    expect(await swage(line)).toEqual(fails(1, 'loose.ir:11:3: error[not-dominated]'));
  });

  test('an internal error says that it is one', async () => {
    const errors = [];
    const status = await runCommandLine(['targets'], {
      output: {},
      errors: { write: (text) => errors.push(text) },
    });
    expect(status).toBe(1);
    expect(errors.join('')).toMatch(/^swage: error\[internal\].*a fault in Swage.*report it/s);
  });
});

describe('compile', () => {
  test.each(['-O0', '-O2', '-Os --check'])(
    '%s makes an object that links and runs',
    async (flags) => {
      expect(await swage(`compile gcd.ir ${flags}`)).toEqual(succeeds(''));
      execFileSync('gcc', ['main.c', 'gcd.o', '-o', 'main']);
      expect(spawnSync('./main').status).toBe(21);
    },
  );

  test('emits a listing, IR and the bare code', async () => {
    expect((await swage('compile gcd.ir --emit asm')).output).toMatch(/gcd:.*\bdiv\b/s);
    expect(await swage('compile gcd.ir --emit ir -O0')).toEqual(succeeds(GCD));
    await swage('compile gcd.ir --emit bin');
    await swage('compile gcd.ir');
    execFileSync('objcopy', ['-O', 'binary', '-j', '.text', 'gcd.o', 'text.bin']);
    expect(readFileSync('gcd.bin')).toEqual(readFileSync('text.bin'));
  });

  test('a failure keeps the old output and leaves nothing behind', async () => {
    writeFileSync('old.o', 'precious');
    const before = readdirSync('.');
    expect(await swage('compile typo.ir -o old.o')).toEqual(fails(1, 'unknown-value'));
    expect(await swage('compile gcd.ir --emit ir -o no/such.ir')).toEqual(
      fails(1, 'cannot write no/such.ir'),
    );
    expect(await swage('compile gcd.ir --emit ir -o .')).toEqual(fails(1, 'it is a directory'));
    expect(readFileSync('old.o', 'utf8')).toBe('precious');
    expect(readdirSync('.')).toEqual(before);
  });

  test('writes through a symbolic link', async () => {
    writeFileSync('real.ir', '');
    symlinkSync('real.ir', 'link.ir');
    await swage('compile gcd.ir --emit ir -O0 -o link.ir');
    expect(lstatSync('link.ir').isSymbolicLink()).toBe(true);
    expect(readFileSync('real.ir', 'utf8')).toBe(GCD);
  });
});

describe('run', () => {
  test.each([
    ['gcd.ir gcd 1071 462', '21\n'],
    ['gcd.ir gcd 1071 462 --engine interpreter --target armv7-none-eabi', '21\n'],
    ['twice.ll twice -0x15', '-42\n'],
    [
      'values.ir all 255 -18446744073709551617 -1e-5 true',
      '255\n-18446744073709551617\n-0.00001\ntrue\n',
    ],
    ['values.ir negate -1,2,3,4', '<1, -2, -3, -4>\n'],
    ['values.ir nothing', ''],
  ])('%s', async (line, output) => {
    expect(await swage(`run ${line}`)).toEqual(succeeds(output));
  });

  test('names the fix for a function that it cannot call', async () => {
    expect(await swage('run gcd.ir gdc')).toEqual(fails(1, "did you mean 'gcd'?"));
  });
});

describe('check', () => {
  test.each([
    ['declare func @gcd(i32, i64) -> i32', '@gcd is defined at gcd.ir:1 as (i32, i32) -> i32'],
    ['declare data @gcd', 'as a function'],
    ['declare func @negate(i32x4) -> i32x8', 'declaration-mismatch'],
    [GCD, '<stdin>:1:13: error[duplicate-name]'],
  ])('compares %# with the definitions', async (text, error) => {
    expect(await swage('check gcd.ir values.ir -', text)).toEqual(fails(1, error));
  });

  test.each([GCD.replace('export ', ''), GCD.replace('{', 'linkage(weak) {')])(
    'accepts a local or weak namesake',
    async (text) => {
      expect(await swage('check - gcd.ir', text)).toEqual(succeeds(''));
    },
  );

  test('goes on after a bad file', async () => {
    const { errors } = await swage('check typo.ir absent.ir loose.ir');
    expect(errors.match(/(?<=error\[)[\w-]+/g)).toEqual([
      'unknown-value',
      'cannot-read',
      'not-dominated',
    ]);
  });
});
