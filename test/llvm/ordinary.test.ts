import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { llvmTarget, readLlvm } from '../../src/llvm/reader.js';
import { compile } from '../../src/pipeline/compile.js';
import { descriptorOf } from '../../src/targets/index.js';
import { emitLlvm, expectedOutput } from '../../tools/programs/build.js';
import { TOOLCHAINS } from '../../tools/programs/toolchains.js';
import { irOf, outputOf, source, textOf, withTarget } from './support.js';

/** What everyday tools write, beyond plain C from a recent clang. */

const [host] = TOOLCHAINS;
const UNOPTIMISED = ['-Xclang', '-disable-llvm-passes'];
const named = (...names: string[]) => TOOLCHAINS.filter(({ name }) => names.includes(name));

/** A program that prints, for each operation, whether it gives what `BigInt` does. */
function wideCases(bits: number) {
  const type = `i${bits}`;
  const signed = (value: bigint) => BigInt.asIntN(bits, value);
  const [x, y] = [3n ** 9001n, -(7n ** 5003n)].map((value) => BigInt.asUintN(bits, value));
  const count = BigInt(bits - 70);
  const cases: [string, bigint, bigint][] = [
    ['mul', y, x * y],
    ...[0n, 64n, count].flatMap((by): [string, bigint, bigint][] => [
      ['shl', by, x << by],
      ['lshr', by, x >> by],
      ['ashr', by, signed(x) >> by],
    ]),
    ['smin', y, signed(x) < signed(y) ? x : y],
    ['umax', y, x > y ? x : y],
  ];
  const lines = cases.map(([name, operand, result], at) => {
    const operation = /min|max/.test(name)
      ? `call ${type} @llvm.${name}.${type}(${type} %x, ${type} %y${at})`
      : `${name} ${type} %x, %y${at}`;
    return `store volatile ${type} ${operand}, ptr @y
      %y${at} = load volatile ${type}, ptr @y
      %r${at} = ${operation}
      %same${at} = icmp eq ${type} %r${at}, ${signed(result)}
      %c${at} = select i1 %same${at}, i32 121, i32 110
      call i32 @putchar(i32 %c${at})`;
  });
  const text = `@x = global ${type} ${x}\n@y = global ${type} 0\ndeclare i32 @putchar(i32)
    declare ${type} @llvm.smin.${type}(${type}, ${type})
    declare ${type} @llvm.umax.${type}(${type}, ${type})
    define i32 @main() #0 { %x = load volatile ${type}, ptr @x\n${lines.join('\n')}\nret i32 0 }`;
  return { text, expected: 'y'.repeat(cases.length) };
}

describe.each(named('x86-64', 'x86-64-v3', 'aarch64', 't32', 'rv64'))('$name', (toolchain) => {
  const fromC = async (name: string, flags: string[]) =>
    readFileSync(await emitLlvm(source(name), toolchain, flags), 'utf8');

  test.for([[], UNOPTIMISED])('empty assembly, and is.constant, with %j', async (flags) => {
    expect(await outputOf(toolchain, [await fromC('hidden.c', flags)])).toBe(
      '1 2 2 1 41 5 1 2.5\n12 7 9 3\n14 13\n1 0\n',
    );
  });

  test.for([[], UNOPTIMISED])('overflow with mixed signs, with %j', async (flags) => {
    const file = await emitLlvm(source('wide.c'), toolchain, flags);
    const expected = await expectedOutput([file], toolchain, {
      name: 'wide',
      args: [],
      seconds: 9,
    });
    expect(await outputOf(toolchain, [readFileSync(file, 'utf8')])).toBe(expected);
  });

  test('atomic accesses of 128 bits', async () => {
    const text = await withTarget(toolchain, textOf('atomic-128.ll'));
    const library = ['x86-64-v3', 'aarch64'].includes(toolchain.name) ? [] : ['-latomic'];
    const ones = 'f'.repeat(15);
    expect(await outputOf(toolchain, [text], ...library)).toBe(
      `0 ${ones}f\n1 1\n0 1\n${ones}f ${ones}e\n${ones}f ${ones}b\n0 7\n`,
    );
  });

  test.for([300, 1000])('integers of %i bits', async (bits) => {
    const { text, expected } = wideCases(bits);
    expect(await outputOf(toolchain, [await withTarget(toolchain, text)])).toBe(expected);
  });
});

test.each(['x86_64-linux-gnu', 'aarch64-linux-gnu'])('the pair exchange of %s', (triple) => {
  const { code } = descriptorOf(resolveTarget({ triple })).llvm.pairExchange;
  const input = code.map(([instruction]) => instruction).join('\n');
  const listing = String(
    execFileSync('llvm-mc-19', [`-triple=${triple}`, '-show-encoding'], { input }),
  );
  const bytes = [...listing.matchAll(/encoding: \[(.*)\]/g)].map(([, list]) => list);
  expect(code.map(([, hex]) => hex)).toEqual(bytes.map((list) => list.replace(/0x|,/g, '')));
});

test.each(['mul', 'shl', 'ashr', 'add'])('the code of %s grows in step with the width', (name) => {
  const sizeAt = (bits: number) => {
    const module = readLlvm(`target triple = "x86_64-linux-gnu"
      define void @f(ptr %p, ptr %q) {
        %a = load i${bits}, ptr %p
        %b = load i${bits}, ptr %q
        %c = ${name} i${bits} %a, %b
        store i${bits} %c, ptr %p
        ret void
      }`);
    return compile(module).sections[0].size;
  };
  expect(sizeAt(65536)).toBeLessThan(20 * sizeAt(4096));
});

test.for(['0', '3'])("Rust's main and black_box at opt-level %s", async (level) => {
  const options = ['--edition=2021', '-Cpanic=abort', `-Copt-level=${level}`, '--emit=llvm-ir=-'];
  const text = execFileSync('rustc', [...options, source('hello.rs')], { encoding: 'utf8' });
  const warnings = [];
  readLlvm(text, { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([]);
  const folder = String(execFileSync('rustc', ['--print=target-libdir'])).trim();
  const library = readdirSync(folder).find((name) => /^libstd-.*\.so$/.test(name));
  const flags = [join(folder, library), `-Wl,-rpath,${folder}`];
  expect(await outputOf(host, [text], ...flags)).toBe('hi 42 3\n');
});

test('an inline variable of two objects is initialised once', async () => {
  const variable = 'extern "C" int next(); inline int shared = next();';
  const main = `extern "C" int printf(const char *, ...); int count;
    extern "C" int next() { return ++count; }
    int main() { printf("%d %d", shared, count); }`;
  const texts = [variable, variable + main].map((text) =>
    irOf(text, '-xc++ -std=c++17 -fno-exceptions'),
  );
  expect(await outputOf(host, texts, '-lstdc++', '-Wl,--gc-sections')).toBe('1 1');
});

describe('typed pointers', () => {
  test.for(['-O0', '-O2'])('from clang at %s', async (level) => {
    const text = irOf(textOf('pointers.c'), `${level} -Xclang -no-opaque-pointers`, 'clang-15');
    expect(text).toContain('.p0i8');
    expect(await outputOf(host, [text])).toBe('42 1\n');
  });

  test("from llvmlite, whose triple is no target's", async () => {
    const text = textOf('typed-pointers.ll');
    expect(llvmTarget(text)).toBeUndefined();
    expect(() => readLlvm(text)).toThrow('name a target');
    const main = irOf('int twice(int), printf(); int main() { printf("%d", twice(21)); }', '-O0');
    const targeted = text.replace('unknown-unknown-unknown', 'x86_64-linux-gnu');
    expect(await outputOf(host, [main, targeted])).toBe('42');
    expect(
      readLlvm(text, { target: resolveTarget({ triple: 'armv7-none-eabi' }) }).items,
    ).toHaveLength(1);
  });
});
