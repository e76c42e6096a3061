import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { flatBinary, Image } from '../../src/link/image.js';
import { compile } from '../../src/pipeline/compile.js';
import { NativeExecutor } from '../../src/run/host/native-executor.js';
import { toHex } from '../support/assemblers.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });
const codeOf = (text) => compile(parse(text, target));

test('a flat binary starts with its code, and runs wherever it is put', () => {
  const code = codeOf(`
data @primes = { i32 2, i32 3, i32 5 }
export func @third(%out: ptr) {
entry:
  %table = addr @primes
  %p = ptradd %table, 8
  %x = load i32 %p volatile
  store i32 %x, %out
  ret
}`);
  const machine = new NativeExecutor();
  const out = new Uint8Array(4);
  machine.entry(machine.install(flatBinary(code)), out)();
  machine.dispose();
  expect([...out]).toEqual([5, 0, 0, 0]);
});

test('a flat binary holds addresses from its origin, and its zeros', () => {
  const code = codeOf('data @p = { ptr @z + 1, relative @z }\nmut data @z = { i32 0 }');
  expect(toHex(flatBinary(code, 0x8000n))).toBe('0d80000000000000' + '04000000' + '00000000');
});

test('a flat binary cannot have imports, but for weak ones', () => {
  const using = (attributes) => codeOf(`declare data @x ${attributes}\ndata @p = { ptr @x }`);
  expect(() => flatBinary(using(''))).toThrow(/undefined-symbol.*@x/);
  expect(flatBinary(using('linkage(weak)'))).toEqual(new Uint8Array(8));
});

test('a strong definition beats a weak one in either order, and two strong ones clash', () => {
  const weak = codeOf('export data @x linkage(weak) = { i8 1 }');
  const strong = codeOf('export data @x = { i8 2 }');
  for (const objects of [
    [weak, strong],
    [strong, weak],
  ]) {
    const image = new Image(objects, 1);
    expect(image.relocate(0n, () => undefined)[image.entryOffset('x')]).toBe(2);
  }
  expect(() => new Image([strong, strong], 1)).toThrow(/@x is defined twice/);
});

test('a distance that does not fit is an error', () => {
  const image = new Image([codeOf('declare data @far\ndata @d = { relative @far }')], 1);
  expect(() => image.relocate(0n, () => 1n << 31n)).toThrow(/out-of-range.*@far/);
  expect(toHex(image.relocate(0n, () => (1n << 31n) - 1n))).toBe('ffffff7f');
});
