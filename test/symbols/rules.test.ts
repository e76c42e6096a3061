import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from '../../src/ir/text/parser.js';
import { print } from '../../src/ir/text/printer.js';
import { exportList, rootObject } from '../../src/object/link-files.js';
import { listing } from '../../src/object/listing.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/load.js';
import { inScratchDirectory, swage } from '../cli/support.js';
import { giving, SYSTEMS, X86_64 } from './support.js';

const moduleOf = (text) => parse(text, X86_64.target);
const DATA = 'data @d = { i32 1 }\n';

// biome-ignore format: one case to a row
test.each([
  [`${DATA}data @e symbol("d") = {}`, '@e has the symbol "d" too'],
  ['declare func @f() symbol("x")\ndeclare data @g symbol("x")', '@f has the symbol "x" too'],
  ['data @d symbol("a\\00b") = {}', 'zero byte'],
  ['data @d symbol("") = {}', 'is empty'],
  ['export data @d linkage(weak) comdat("\\00") = {}', 'zero byte'],
  ['export data @d comdat("g") = {}', 'add linkage(linkonce)'],
  ['export data @d ordinal(0) = {}', 'from 1 to 65535'],
  ['declare func @f() ordinal(65536)', 'from 1 to 65535'],
  ['export data @d ordinal(3) = {}\nexport data @e ordinal(3) = {}', '@d has ordinal(3) too'],
  ['declare func @f() ordinal(3)\ndeclare func @g() ordinal(3)', '@f has ordinal(3) too'],
  ['data @d ordinal(1) = {}', "add 'export'"],
  ['export data @d dllimport = {}', 'only a declaration'],
  ['declare data @d dllexport', 'only a definition'],
  ['declare func @f() constructor startup_comdat("g")', 'no definition is in the comdat'],
  ['export mut data @d linkage(common) thread_local = { i8 0 }', 'can be common'],
  [`${DATA}data @e section("m", noload) = { ptr @d }`, 'cannot hold the address of @d'],
  [`${DATA}data @e section("m", noload) = { relative @d }`, 'cannot hold the address of @d'],
  ['data @d section("m", noload) = {}\ndata @e = { ptr @d }', '@d is never loaded'],
  ['data @d section("m", noload) = {}\nfunc @f() {\nentry:\n%p = addr @d\nret\n}', 'never loaded'],
  ['data @d section("m", noload) = {}\ndata @e section("m") = {}', 'cannot hold'],
  ['data @d section(".data", noload) = {}', 'cannot hold'],
  [giving('f', 1, 'section("m", noload)'), 'cannot run'],
  ['mut data @d thread_local = {}\ndata @e = { ptr @d }', '@d is thread_local'],
  ['mut data @d thread_local section(".data") = {}', 'cannot hold'],
  ['mut data @d section(".tbss") = { i8 0 }', 'cannot hold'],
  ['data @a = alias @a', 'an alias too'],
  ['declare data @d\ndata @a = alias @d', 'needs a definition'],
  [`${DATA}data @a = alias @d + 5`, 'from 0 to 4'],
  [`${DATA}func @a() = alias @d`, 'not of this kind'],
  [`${DATA}data @a section("s") = alias @d`, 'remove its section'],
  [`${giving('f', 1)}func @a() = alias @f`, 'another signature'],
  [`${giving('f', 1, 'linkage(linkonce)')}func @a() -> i32 = alias @f`, 'name it directly'],
  ['func @f() naked = {}', 'needs an instruction'],
  ['func @f() naked {\nentry:\nret\n}', 'given as bytes'],
  [`${DATA}func @f() naked = { ptr @d }`, 'only bytes'],
  ['declare func @f() naked', 'by its bytes alone'],
  ['declare func @f() patchable(1, 1)', 'only a definition'],
  [giving('f', 1, 'constructor(65536)'), 'from 0 to 65535'],
  [giving('f', 1, 'constructor features(avx2)'), 'avx2'],
  [`${DATA}module visibility(hidden)`, 'move it to the top'],
])('refuses %j', (text, message) => {
  expect(() => compile(moduleOf(text))).toThrow(message);
});

test('a naked function must be whole instructions', () => {
  const text = 'export func @f() naked = { "\\C3" }';
  expect(() => compile(parse(text, SYSTEMS[1].target))).toThrow('a multiple of 4');
});

test('the files for a linker are refused where they would be wrong', () => {
  const code = compile(moduleOf(giving('f', 1, 'symbol("a\\"b")')));
  expect(() => exportList(code)).toThrow('quotation mark');
  expect(() => rootObject([code, compile(parse('', SYSTEMS[1].target))])).toThrow('same target');
  expect(() => rootObject([])).toThrow('no object');
});

const EVERYTHING = `declare func @length(ptr) -> i64 symbol("strlen") dllimport ordinal(1)
export data @text symbol("a\\0A; b") dllexport ordinal(65535) = { "four\\00" }
export data @tail linkage(weak) = alias @text + 1
mut data @log thread_local(local_exec) used(linker) = { i32 0, i32 0 }
data @later thread_local(local_exec) = alias @log + 4
data @facts section("facts", noload) = { i8 1 }
export func @raw(i32) -> i32 patchable(1, 2) naked = { "\\8D\\04?\\C3" }
export func @again() -> i32 symbol("second name") = alias @run

func @start() constructor(9) destructor {
entry:
  %0 = addr @later
  store i32 40, %0
  ret
}

export func @run() -> i32 symbol("main entry") linkage(linkonce) comdat("group") {
entry:
  %0 = addr @tail
  %1 = call @length(%0)
  %2 = trunc i64 %1 to i32
  %3 = addr @log
  %4 = ptradd %3, 4
  %5 = addr @later
  %6 = load i32 %4
  store i32 2, %5
  %7 = load i32 %4
  %8 = add i32 %2, %6
  %9 = add i32 %8, %7
  ret %9
}
`;

test('the text form prints as it reads', () => {
  expect(print(moduleOf(EVERYTHING))).toBe(EVERYTHING);
});

test('a listing keeps each name on its line, and shows an alias once', async () => {
  const text = await listing(compile(moduleOf(EVERYTHING)));
  expect(text).toContain('"a\\0A; b":');
  expect(text).toMatch(/^tail = "a\\0A; b" \+ 1 {2}; weak data/m);
  expect(text).toMatch(/^ -0001 +90 +nop\nraw:.*\n.*nop\n.*nop\n.*lea/m);
  expect(text).toContain('.section ".text.main entry"  ; comdat group');
  expect(text).toMatch(/\.section __patchable_function_entries\n\n.*\.quad \.text \+ 15/);
});

test('another process writes the same bytes', () => {
  const main = new URL('../../dist/bin/swage.js', import.meta.url).pathname;
  const flags = ['compile', '-', '-o', '-', '--target', 'x86_64-linux-gnu'];
  const { stdout } = spawnSync('node', [main, ...flags], { input: EVERYTHING });
  expect(new Uint8Array(stdout)).toEqual(writeObject(compile(moduleOf(EVERYTHING))));
});

describe('in memory', () => {
  test.for(['native', 'interpreter'])('%s runs aliases, symbols and constructors', (engine) => {
    const program = load(moduleOf(EVERYTHING), { engine });
    expect([program.call('run'), program.call('again')]).toEqual([45, 7]);
    expect(program.addressOf('tail') - program.addressOf('text')).toBe(1n);
    if (engine === 'native') expect(program.call('raw', 21)).toBe(42);
    else expect(() => program.call('raw', 21)).toThrow('runs no machine code');
  });

  test('modules meet by their symbols, and each runs its own constructor', () => {
    const unit = (digit, priority) =>
      moduleOf(`declare data @record symbol("log")
      func @start() constructor(${priority}) {
      entry:
        %p = addr @record
        %old = load i32 %p
        %shifted = mul i32 %old, 10
        %new = add i32 %shifted, ${digit}
        store i32 %new, %p
        ret
      }`);
    const program = load([unit(1, 9), unit(2, 8), moduleOf('export mut data @log = { i32 0 }')]);
    expect(program.read(program.addressOf('log'), 1)[0]).toBe(21);
  });

  test('threads that would share a variable are refused', () => {
    const text = `declare func @pthread_create()
      export data @starter = { ptr @pthread_create }
      export mut data @mine thread_local = { i32 0 }`;
    expect(() => load(moduleOf(text))).toThrow('would share the thread_local @mine');
  });
});

describe('the command', () => {
  inScratchDirectory({ 'a.ir': giving('f', 1), 'bad.ir': giving('f', 1, 'symbol("\\"")') });

  test('its flags reach the compiler', async () => {
    const flags = '--function-sections --data-sections --for-executable --emit asm';
    const text = `export mut data @d thread_local = { i8 1 }
      export func @f() -> ptr {\nentry:\n%p = addr @d\nret %p\n}`;
    const { output } = await swage(`compile - ${flags} --target x86_64-linux-gnu`, text);
    expect(output).toMatch(/\.section \.text\.f.*R_X86_64_TPOFF32.*\.section \.tdata\.d/s);
  });

  test('no output replaces another or the input, and a failure writes none', async () => {
    expect((await swage('compile a.ir --root-object ./a.o')).errors).toContain('both write');
    expect((await swage('compile a.ir --export-list a.ir')).errors).toContain('replace the input');
    expect((await swage('compile bad.ir --export-list list')).status).toBe(1);
    expect(readdirSync('.').sort()).toEqual(['a.ir', 'bad.ir']);
  });
});
