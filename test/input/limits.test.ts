import { readFileSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile, parse, readLlvm, resolveTarget, writeObject } from '../../src/index.js';
import { LIMITS } from '../../src/support/limits.js';
import { inScratchDirectory, swage } from '../cli/support.js';

inScratchDirectory({ 'huge.ll': '' });

const each = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('\n');
const inFunction = (lines) => `export func @f(%p: ptr) {\nentry:\n${lines}\nret\n}`;
const slot = (name, bytes) =>
  `%${name} = stack_slot ${bytes} align(8)\nstore ptr %${name}, %p volatile`;
const define = (lines) => `define void @f(ptr %p) {\n${lines}\nret void\n}`;
const nest = (open, inside, close) => open.repeat(50_000) + inside + close.repeat(50_000);
const BIG = 'type Big = struct { [1500000000 x i8] }';

// biome-ignore format: one case to a row
const SWAGE = {
  'nested arrays': `type T = struct { ${nest('[1 x ', 'i8', ']')} }`,
  'a chain of types': `type T0 = struct { i8 }
    ${each(1000, (at) => `type T${at + 1} = struct { T${at} }`)}`,
  'types that double': `type T0 = struct {}
    ${each(60, (at) => `type T${at + 1} = struct { T${at}, T${at} }`)}`,
  'an array of arrays': 'type T = struct { [100000 x [100000 x i8]] }',
  results: `declare func @f() -> (${'i32, '.repeat(30_000)})`,
  'a slot': inFunction(slot('a', 2e9)),
  'slots together': inFunction(`${slot('a', 6e8)}\n${slot('b', 6e8)}`),
  'an aligned slot': inFunction('%a = stack_slot 8 align(1073741824)\nstore ptr %a, %p'),
  'a copy for a call': `${BIG}\ndeclare func @g(Big)\n${inFunction('call @g(%p)')}`,
  'constant zeros': 'export data @d = { zero 2000000000 }',
  padding: each(9, (at) => `export data @d${at} align(536870912) = { i8 1 }`),
  'reserved zeros': each(3, (at) => `export mut data @d${at} = { zero 2000000000 }`),
};

// biome-ignore format: one case to a row
const LLVM = {
  'nested types': `@g = global ${nest('{', 'i8', '}')} zeroinitializer`,
  'a chain of types': `%t0 = type { i8 }\n${each(1000, (at) =>
    `%t${at + 1} = type { %t${at} }\n@g${at} = global %t${at} zeroinitializer`)}`,
  'types that double': `%t0 = type {}
    ${each(60, (at) => `%t${at + 1} = type { %t${at}, %t${at} }`)}
    ${define('%v = load %t60, ptr %p')}`,
  'an array of arrays': define('%a = alloca [9999999999 x [9999999999 x i8]]'),
  'a variable': '@g = global [9999999999 x i8] zeroinitializer',
  'a nested initial value': `@g = global i64 ${nest('add (i64 1, i64 ', '1', ')')}`,
  'a nested operand': define(`store i64 ${nest('add (i64 1, i64 ', '1', ')')}, ptr %p`),
  'a chain of aliases': `${each(1000, (at) => `@a${at} = internal alias i8, ptr @a${at + 1}`)}
    @a1000 = global i8 0\n@g = global ptr @a0`,
  'a wide integer': define('%v = load i8000000, ptr %p'),
  'a long vector': define('%v = load <1000000 x i8>, ptr %p'),
};

const TRIPLES = ['x86_64-linux-gnu', 'aarch64-linux-gnu', 'armv7-none-eabi', 'riscv32-none-elf'];
const REFUSAL = /^in:\d+:\d+: error\[(too-large|too-deep|unsupported-type)\]: .*; /;

describe.each(TRIPLES)('%s', (triple) => {
  const target = resolveTarget({ triple });

  test.each(Object.entries(SWAGE))('refuses in a .ir file: %s', (_, text) => {
    expect(() => compile(parse(text, target, 'in'))).toThrow(REFUSAL);
  });

  test.each(Object.entries(LLVM))('refuses in a .ll file: %s', (_, text) => {
    expect(() => compile(readLlvm(text, { target, file: 'in' }))).toThrow(REFUSAL);
  });

  test('a frame and reserved zeros just within the limits take no room in the file', () => {
    const text = `export mut data @d = { zero ${LIMITS.itemBytes} }
      ${inFunction(slot('a', LIMITS.frameBytes - 4096))}`;
    expect(writeObject(compile(parse(text, target))).length).toBeLessThan(4096);
  });
});

test('calls that double at each level stop being inlined', () => {
  const level = (at) => `func @g${at}(%p: ptr) inline(always) {
    entry:\ncall @g${at + 1}(%p)\nstore i8 ${at}, %p volatile\ncall @g${at + 1}(%p)\nret\n}`;
  const text = `${each(40, level)}\ndeclare func @g40(ptr)\n${inFunction('call @g0(%p)')}`;
  const module = parse(text, resolveTarget({ triple: TRIPLES[0] }));
  const remarks = [];
  compile(module, { onRemark: ({ message }) => remarks.push(message) });
  expect(remarks.some((remark) => remark.includes('the code has grown too much'))).toBe(true);
});

test('a file that is too large is refused unread', async () => {
  truncateSync('huge.ll', LIMITS.fileBytes + 1);
  expect((await swage('compile huge.ll')).errors).toContain('error[too-large]: huge.ll is over');
});

test('the manual states each limit', () => {
  const page = readFileSync(new URL('../../docs/reference/limits.md', import.meta.url), 'utf8');
  const stated = page.match(/\d[\d,]*/g).map((figure) => Number(figure.replaceAll(',', '')));
  expect(stated).toEqual(expect.arrayContaining(Object.values(LIMITS)));
});
