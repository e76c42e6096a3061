import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { compile, parse, readLlvm, resolveTarget, writeObject } from '../../src/index.js';
import { Body } from '../../src/ir/body.js';
import { GCD, inScratchDirectory, swage } from '../cli/support.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });

const FAULTY_LLVM = `@text = global [2 x i8] c"abc"
define i32 @f(i32 %x) {
  %a = frobnicate i32 %x
  %b = add i32 %a, 1
  %"é" = add i64 %x, 1
  br label nowhere
next:
  ret i32 %b
}
define void @g() {
  call void @missing()
  ret void
}
`;

const FAULTY_SWAGE = `export func @f(%x: i32) -> i32 {
entry:
  %a = frobnicate i32 %x
  %b = add i32 %a, 1
  %é = add i64 %x, 1
  ret %b
}
data @d = { ptr @missing }
`;

inScratchDirectory({
  'a.ll': FAULTY_LLVM,
  'a.ir': FAULTY_SWAGE,
  'late.ir': `${GCD}export data @big = { i8 1, zero 2000000000 }`,
  'empty.ll': '',
  'old.o': 'kept',
});

test.each([
  ['a.ll', ['1:25', '3:8', '5:18', '6:12', '11:13']],
  ['a.ir', ['3:8', '5:16', '8:17']],
])('one run reports each error of %s, and no echo of one', async (file, places) => {
  const { status, errors } = await swage(`compile ${file}`);
  expect(status).toBe(1);
  expect(errors.match(/^\S+(?=: error)/gm)).toEqual(places.map((place) => `${file}:${place}`));
  const [, line, caret] = /\n(.*= add i64.*)\n(.*)/.exec(errors);
  expect(line.slice(caret.indexOf('^'))).toBe('%x, 1');
});

test.each(['a.ll', 'a.ir', 'late.ir'])(
  '%s fails, and leaves the files as they were',
  async (file) => {
    const before = readdirSync('.');
    expect((await swage(`compile ${file} -o old.o`)).status).toBe(1);
    expect((await swage(`compile ${file} -o new.o`)).status).toBe(1);
    expect(await swage(`compile ${file} -o -`)).toMatchObject({ status: 1, output: '' });
    expect(readFileSync('old.o', 'utf8')).toBe('kept');
    expect(readdirSync('.')).toEqual(before);
  },
);

test('an empty file, as a failed front end leaves, gets a warning', async () => {
  const { status, errors } = await swage('compile empty.ll --emit ir');
  expect(status).toBe(0);
  expect(errors).toContain('warning[empty-file]: empty.ll');
});

test('an internal error names the pass and the function, and asks for a report', () => {
  const module = parse(GCD, target);
  const planted = vi.spyOn(Body.prototype, 'substitute').mockImplementation(() => {
    throw new TypeError('planted');
  });
  onTestFinished(() => planted.mockRestore());
  expect(() => compile(module)).toThrow(
    /^planted \(in number-values, on @gcd\)\n.* Please report it /,
  );
});

/** Each of these has crashed, or has given an error with no place. */
test.each([
  ['1:1: error[reserved-name]', 'define void @llvm.trap() {\n  ret void\n}'],
  ['1:1: error[bad-name]', '@"caf\\E9" = global i8 0'],
  [
    '7:3: error[syntax]',
    'define void @f() {\n  br label %b\na:\n  ret void\nb:\n  br label %a\n  x\n}\n' +
      'define void @g() {\n  ret void\n}',
  ],
])('%s', (start, text) => {
  expect(() => writeObject(compile(readLlvm(text, { file: 'in', target })))).toThrow(`in:${start}`);
});

test('an error that only a pass can find is put at its function', () => {
  const text = `
    export func @f(%v: i8xN) -> (${'i8xN, '.repeat(30)}) {\nentry:\nret ${'%v, '.repeat(29)}%v\n}`;
  const module = parse(text, resolveTarget({ triple: 'riscv64-linux-gnu', features: '+v' }), 'in');
  expect(() => compile(module)).toThrow('in:2:17: error[unsupported-type]');
});

test('a split condition leaves no instruction that uses what has sunk', () => {
  const text = `export func @f(%a: i32, %b: i32, %p: ptr) {
    entry:
      %first = icmp slt i32 %a, 5
      %second = icmp ugt i32 %b, 9
      %both = and bool %first, %second
      branch %both, write, exit
    write:
      store i32 1, %p
      jump exit
    exit:
      ret
    }`;
  expect(() => compile(parse(text, target), { check: true })).not.toThrow();
});

test('a line feed in a name does not split the diagnostic', () => {
  expect(() => parse('data @"\\0A" = { ptr @"\\0B" }', target)).toThrow(`did you mean '@"\\0A"'?`);
  const twice = '@"a\\0A" = global i8 0\n'.repeat(2);
  expect(() => readLlvm(twice, { target })).toThrow('@a\\0A is defined twice');
});
