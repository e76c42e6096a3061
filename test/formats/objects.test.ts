import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { Module } from '../../src/ir/module.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { exportList } from '../../src/object/link-files.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { inScratchDirectory, swage } from '../cli/support.js';
import { codeOf, objectOf, source, workspace } from './support.js';

const [GNU, MSVC] = ['x86_64-windows-gnu', 'x86_64-windows-msvc'];
const [INTEL, APPLE] = ['x86_64-apple-darwin', 'aarch64-apple-darwin'];
const { read, write, tool } = workspace();

test.each([GNU, MSVC, INTEL, APPLE])('%s gives the same bytes each time', (triple) => {
  const code = codeOf(source('first.ir'), triple, { debug: true });
  const first = writeObject(code);
  objectOf(source('second.ir'), triple);
  expect(Buffer.compare(writeObject(code), first)).toBe(0);
  expect(Buffer.compare(objectOf(source('first.ir'), triple, { debug: true }), first)).toBe(0);
});

describe('the command', () => {
  inScratchDirectory({});

  test.each([
    [GNU, 'x.o', 'COFF-x86-64'],
    [MSVC, 'x.obj', 'COFF-x86-64'],
    [APPLE, 'x.o', 'Mach-O arm64'],
  ])('writes, for a .ll file of %s, %s', async (triple, name, format) => {
    writeFileSync('x.ll', `target triple = "${triple}"\n@x = global i32 1`);
    expect(await swage('compile x.ll')).toEqual({ status: 0, output: '', errors: '' });
    expect(tool('llvm-readobj-19', resolve(name))).toContain(`Format: ${format}`);
  });
});

test('MinGW exports all that is not hidden from a DLL that marks nothing', () => {
  const text = 'export data @shown = { i8 1 }\nexport data @kept_in visibility(hidden) = { i8 1 }';
  write({ 'all.o': objectOf(text, GNU) });
  for (const linker of [['x86_64-w64-mingw32-ld'], ['ld.lld-19', '-m', 'i386pep']]) {
    tool(linker[0], linker.slice(1), '--shared', '-e', 'shown', 'all.o', '-o', 'all.dll');
    expect(tool('llvm-readobj-19', '--coff-exports', 'all.dll').match(/Name: \w+/g)).toEqual([
      'Name: shown',
    ]);
  }
});

test('a COFF object has more than 65,535 sections', () => {
  const module = new Module(resolveTarget({ triple: MSVC }));
  const count = 66_000;
  for (let at = 0; at < count; at++) {
    const fields = [{ kind: 'bytes', bytes: Buffer.from(`<${at}>`) }];
    module.addData(`d${at}`, fields, { export: true, dllexport: at % 32_900 === 1 });
  }
  write({ 'big.obj': writeObject(compile(module, { dataSections: true })) });
  tool('lld-link-19', '-dll', '-noentry', 'big.obj');
  expect(read('big.dll').toString('latin1').match(/<\d+>/g).sort()).toEqual([
    '<1>',
    '<32901>',
    '<65801>',
  ]);
});

test('Mach-O gives an underscore to each name that no symbol attribute states', () => {
  const text = `export data @plain = { i8 1 }
    export data @exact symbol("größe #1") = { i8 1 }
    export data @"a b" = { i8 1 }`;
  write({ 'names.o': objectOf(text, APPLE) });
  expect(tool('llvm-nm-19', '--format=just-symbols', 'names.o')).toBe('_a b\n_plain\ngröße #1\n');
});

describe('what a format cannot hold is refused at its item', () => {
  const RETURNS = '{\nentry:\n  ret\n}';
  const CALLS = '{\nentry:\n  %p = stack_slot 64\n  store i8 1, %p volatile\n  ret\n}';
  const HELD = '\nexport data @p = { ptr @x }';
  // biome-ignore format: a case to a line
  test.each([
    [GNU, 'export data @x dllexport symbol("a,b") = { i8 1 }', 'bad-name', 'the ","'],
    [GNU, 'export data @x dllexport symbol("a -include:b") = { i8 1 }', 'bad-name', 'the " -"'],
    [MSVC, 'export data @x dllexport symbol("a=b") = { i8 1 }', 'bad-name', 'another symbol'],
    [MSVC, 'export data @x dllexport symbol("a\\22b") = { i8 1 }', 'bad-name', 'another symbol'],
    [GNU, `declare data @x dllimport ordinal(3)${HELD}`, 'bad-attribute', 'dllimport("library.dll")'],
    [GNU, `declare data @x dllimport linkage(weak)${HELD}`, 'bad-attribute', 'GetProcAddress'],
    [GNU, `declare data @x dllimport("a.dll")${HELD}`, 'bad-address', 'constructor'],
    [MSVC, `declare data @x dllimport${HELD}`, 'bad-address', 'constructor'],
    [GNU, 'export data @x align(16384) = { i8 1 }', 'bad-alignment', 'align(8192)'],
    [MSVC, 'export mut data @x linkage(common) align(64) = { i8 0 }', 'bad-alignment', 'linkonce'],
    [GNU, 'export mut data @x thread_local align(16384) = { i8 1 }', 'bad-alignment', '8192'],
    [GNU, 'export mut data @x thread_local section("mine") = { i8 1 }', 'bad-section', '.tls$'],
    [GNU, 'export data @x section(".drectve") = { i8 1 }', 'bad-section', 'choose another'],
    [GNU, `export func @x() patchable(0, 300) ${CALLS}`, 'out-of-range', 'fewer nops'],
    [APPLE, 'export data @x section("table") = { i8 1 }', 'bad-section', '"__DATA,__table"'],
    [APPLE, 'export data @x section("__DATA,__seventeen_bytes") = { i8 1 }', 'bad-section', '16'],
    [APPLE, 'export data @x section("__DATA,__a,fast") = { i8 1 }', 'bad-section', 'no_dead_strip'],
    [APPLE, 'export data @x section("__DATA,__bss") = { i8 1 }', 'bad-section', 'only zeros'],
    [APPLE, 'export data @x section("__DATA,__a", noload) = { i8 1 }', 'bad-section', '__DWARF'],
    [APPLE, 'export mut data @x section("__TEXT,__a") = { i8 1 }', 'bad-section', 'read-only'],
    [APPLE, 'export mut data @x thread_local section("__DATA,__a") = { i8 1 }', 'bad-section', 'no section'],
    [INTEL, `export func @x() section("__DATA,__a") ${RETURNS}`, 'bad-section', '__TEXT'],
    [INTEL, 'export data @x = alias @y + 1\ndata @y = { i8 1 }', 'bad-attribute', 'next item'],
    [INTEL, 'export data @x symbol("_y") = { i8 1 }\nexport data @y = { i8 1 }', 'duplicate-name', '_y'],
  ])('%s: %s', (triple, text, code, fix) => {
    expect(() => objectOf(text, triple)).toThrow(new RegExp(`^<input>:\\d:\\d+: error\\[${code}\\]`));
    expect(() => objectOf(text, triple)).toThrow(fix);
  });

  test('more than 255 sections in Mach-O', () => {
    const item = (_, at) => `export data @d${at} section("__DATA,s${at}") = { i8 1 }`;
    expect(() => objectOf(Array.from({ length: 256 }, item).join('\n'), APPLE)).toThrow(
      'at most 255',
    );
  });

  test.each([
    [GNU, 'a\\22b'],
    [APPLE, 'a*'],
    [APPLE, 'a\\0Ab'],
  ])('%s: %s in an export list', (triple, name) => {
    const code = codeOf(`export data @x symbol("${name}") = { i8 1 }`, triple);
    expect(() => exportList(code)).toThrow('make it hidden');
  });

  test("a frame's address that is not for setjmp", () => {
    const text = `target triple = "${GNU}"
      declare ptr @llvm.frameaddress.p0(i32)
      define ptr @f() {
        %frame = call ptr @llvm.frameaddress.p0(i32 0)
        ret ptr %frame
      }`;
    expect(() => readLlvm(Buffer.from(text))).toThrow('unsupported-intrinsic');
  });
});
