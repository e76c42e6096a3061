import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { compile, parse, readLlvm, resolveTarget, writeObject } from '../../src/index.js';
import { OPERATIONS } from '../../src/ir/operations.js';
import { run } from '../../tools/programs/tools.js';
import { libraryCalls, NEWER_CALLS } from '../llvm/library-calls.js';
import { casesFor, OPERATION_NAMES } from '../operations/catalogue.js';
import { buildAll, checkCases } from '../operations/harness.js';
import { inWorkshop, SYSTEMS } from '../symbols/support.js';

/** Every function that a back end or the LLVM reader calls by itself is one that the platform has. */

const pathOf = (name) => fileURLToPath(new URL(`cases/${name}`, import.meta.url));

const isScalar = ({ title }) => !/[ifm]\d+x[\dN]/.test(title);

/** For each operation, the first few cases of each scalar type. */
const CASES = OPERATION_NAMES.flatMap((name) => {
  const seen = new Map();
  return casesFor(name).filter((test) => {
    const key = test.title.replace(/-?\b(0x)?[\da-f]+\b(?<!f32|f64)/g, '#');
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return isScalar(test) && seen.get(key) <= 2;
  });
});

const BY_ZERO = ['sdiv', 'udiv', 'srem', 'urem']
  .flatMap((name) =>
    ['i8', 'i16', 'i32', 'i64', 'i128', 'i32x4', 'i64xN'].map(
      (type) => `export func @${name}_${type}(%p: ptr) {
        entry:
          %x = load ${type} %p
          %y = ${name} ${type} %x, 0
          store ${type} %y, %p
          ret
        }`,
    ),
  )
  .join('\n');

async function symbolsOf(...args) {
  const text = await run(['llvm-nm-19', '-j', '--quiet', ...args]);
  return text.split('\n').map((name) => name.replace(/^__imp_|@.*/, ''));
}

function calledOn(target) {
  return inWorkshop({}, async (shop) => {
    const modules = [buildAll(target, CASES).module, parse(BY_ZERO, resolveTarget(target))];
    modules.push(readLlvm(libraryCalls(), { target: resolveTarget(target) }));
    const files = modules.map((module, at) => shop.write(`${at}.o`, writeObject(compile(module))));
    const text = await shop.tool('llvm-nm-19', '-j', '-u', ...files);
    return [...new Set(text.split('\n'))].filter((name) => name && !name.endsWith(':'));
  });
}

/** What a C compiler's libraries define. */
const librariesOf =
  (compiler, ...names) =>
  async () => {
    const paths = names.map(async (name) =>
      (await run([compiler, `-print-file-name=${name}`])).trim(),
    );
    const lists = (await Promise.all(paths)).map((path) =>
      symbolsOf('--defined-only', ...(path.includes('.so') ? ['-D'] : []), path),
    );
    return (await Promise.all(lists)).flat();
  };

const linux = (compiler) =>
  librariesOf(compiler, 'libgcc.a', 'libc.so.6', 'libm.so.6', 'libatomic.a');

/** Where there is no library here: what C requires, and what clang calls on that platform. */
const clangOn =
  (...flags) =>
  () =>
    inWorkshop({}, async (shop) => {
      await shop.tool('clang-19', '-O0', '-w', '-c', ...flags, pathOf('helpers.c'), '-o', 'c.o');
      const standard = ['memcpy', 'memmove', 'memset', 'fma', 'fmaf', 'sqrt', 'sqrtf'];
      standard.push(...NEWER_CALLS.flatMap((name) => [name, `${name}f`]));
      const math = shop.write(
        'math.ll',
        libraryCalls([
          ...NEWER_CALLS,
          'minimumnum',
          'maximumnum',
          'minimum',
          'maximum',
          'canonicalize',
        ]),
      );
      await shop.tool('clang-19', '-O0', '-w', '-c', ...flags, math, '-o', 'math.o');
      const prefix = flags[0].includes('apple') ? '_' : '';
      const called = await shop.tool('llvm-nm-19', '-j', '-u', 'c.o', 'math.o');
      return [...called.split('\n'), ...standard.map((name) => prefix + name)];
    });

/** The libgcc here is built for an FPU, and clang divides an i32 as an i64. */
const softRv64 = async () => [
  ...(await linux('riscv64-linux-gnu-gcc')()),
  ...(await clangOn('--target=riscv64', '-march=rv64i')()),
];

const MINGW = 'x86_64-w64-mingw32-gcc';

it.each([
  [{ triple: 'x86_64-linux-gnu' }, linux('gcc')],
  [{ triple: 'aarch64-linux-gnu' }, linux('aarch64-linux-gnu-gcc')],
  [{ triple: 'aarch64-linux-gnu', features: '+sve' }, linux('aarch64-linux-gnu-gcc')],
  [{ triple: 'armv7-linux-gnueabihf' }, linux('arm-linux-gnueabihf-gcc')],
  [{ triple: 'armv7-linux-gnueabi' }, linux('arm-linux-gnueabihf-gcc')],
  [{ triple: 'thumbv7em-none-eabihf' }, linux('arm-linux-gnueabihf-gcc')],
  [{ triple: 'riscv64-linux-gnu' }, linux('riscv64-linux-gnu-gcc')],
  [{ triple: 'x86_64-windows-gnu' }, librariesOf(MINGW, 'libgcc.a', 'libmingwex.a', 'libmsvcrt.a')],
  [{ triple: 'x86_64-windows-msvc' }, librariesOf(MINGW, 'libucrtbase.a')],
  [{ triple: 'x86_64-apple-darwin' }, clangOn('--target=x86_64-apple-macos11')],
  [{ triple: 'aarch64-apple-darwin' }, clangOn('--target=arm64-apple-macos11')],
  [{ triple: 'riscv64-none-elf' }, softRv64],
  [{ triple: 'riscv64-none-elf', features: '-m,-a' }, softRv64],
  [{ triple: 'riscv32-none-elf' }, clangOn('--target=riscv32', '-march=rv32imac')],
  [{ triple: 'riscv32-none-elf', features: '-m,-a' }, clangOn('--target=riscv32', '-march=rv32i')],
])('%j has every helper', async (target, offered) => {
  const [called, names] = [await calledOn(target), new Set(await offered())];
  expect(called.join()).toContain('memcpy');
  expect(called.filter((name) => !names.has(name))).toEqual([]);
});

it('a division by zero that never runs links', () =>
  inWorkshop({ system: SYSTEMS.find(({ name }) => name === 'aarch64') }, async (shop) => {
    const module = readLlvm(readFileSync(pathOf('divide-by-literal-zero.ll')));
    expect(await shop.output('-static', shop.write('main.o', writeObject(compile(module))))).toBe(
      '',
    );
  }));

describe('on -msvc, which has no helpers for i128,', () => {
  const configuration = { name: 'msvc', triple: 'x86_64-windows-msvc', engine: 'unicorn' };
  const names = OPERATION_NAMES.filter(
    (name) =>
      /^[su](div|rem)$/.test(name) || (OPERATIONS[name].form === 'convert' && /fp/.test(name)),
  ).filter((name) => !/^fp(ext|trunc)$/.test(name));

  it.each(names)('%s is right', (name) => {
    const cases = casesFor(name).filter(({ title }) => title.includes('i128'));
    expect(cases).not.toEqual([]);
    return checkCases(configuration, 'speed', cases);
  });
});
