import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exportList, rootObject } from '../../src/object/link-files.js';
import { writeObject } from '../../src/object/write.js';
import { Wine } from '../../tools/programs/wine.js';
import { FRAME_NAMES, FRAMES } from './frames.js';
import {
  CHECKS,
  codeOf,
  objectOf,
  objectOfC,
  REGISTERED,
  source,
  sourcePath,
  survivorsIn,
  THREAD_READER,
  workspace,
} from './support.js';

/** COFF objects are linked by GNU ld and by lld, and the programs run under Wine. */

const [GNU, MSVC] = ['x86_64-windows-gnu', 'x86_64-windows-msvc'];
const GCC = 'x86_64-w64-mingw32-gcc';
const APART = { functionSections: true, dataSections: true };
const { path, read, write, tool } = workspace();

const LINKERS = {
  'GNU ld': () => [GCC],
  lld: () => {
    const libgcc = tool(GCC, '-print-libgcc-file-name').replace(/libgcc.a\n$/, '');
    return ['clang-19', `--target=${GNU}`, '-fuse-ld=lld', `-L${libgcc}`];
  },
};

const POINTERS = 70_000;
const MANY_RELOCATIONS = `export data @targets = { zero ${POINTERS} }
export data @many = { ${Array.from({ length: POINTERS }, (_, at) => `ptr @targets + ${at}`)} }`;

const OTHERS = String.raw`declare func @puts(ptr) -> i32
data @texts = { "destructor 1\00destructor 2\00destructor 3\00" }
data @note section(".notes", noload) used(linker) = { "a note for tools" }
export data @list_end section("list$z") = { i32 0 }
export data @list_start section("list$a") = { i32 1 }
export data @list_item section("list$m") used(linker) = { i32 2 }
${['', '(300)', '(200)']
  .map(
    (priority, at) => `func @finish${at}() destructor${priority} {
entry:
  %all = addr @texts
  %text = ptradd %all, ${13 * at}
  %ignored = call @puts(%text)
  ret
}`,
  )
  .join('\n')}
export func @quotient(%a: i64, %b: i64) -> i64 {
entry:
  %wide = zext i64 %a to i128
  %high = shl i128 %wide, 64
  %divisor = sext i64 %b to i128
  %q = sdiv i128 %high, %divisor
  %float = sitofp i128 %q to f64
  %back = fptosi f64 %float to i128
  %low = trunc i128 %back to i64
  ret %low
}`;

/** Two objects have it. */
const STARTS_ONCE = `export mut data @starts linkage(linkonce) = { i32 0 }
export func @count_start() linkage(linkonce) constructor {
entry:
  %p = addr @starts
  %old = load i32 %p
  %new = add i32 %old, 1
  store i32 %new, %p
  ret
}`;

const ALL_CHECKS = { ...CHECKS, check_c: 1020472 };
const each = (names, line) => names.map(line).join('\n');
const MAIN = String.raw`#include <stdio.h>
#include <windows.h>
typedef long long Subject(long long);
${each(Object.keys(ALL_CHECKS), (name) => `long long ${name}(void);`)}
Subject ${FRAME_NAMES};
long long quotient(long long, long long), renamed(void);
extern char targets[], *many[];
extern int starts, list_start[], list_end[];
void show_imports(void), show_threads(void), step_through(const char *, Subject *, long long);
int jump_from_gcc(Subject *, int), jump_from_swage(Subject *, int);
int main(void) {
  setvbuf(stdout, NULL, _IONBF, 0);
  ${each(Object.keys(ALL_CHECKS), (name) => `printf("${name}: %lld\\n", ${name}());`)}
  show_imports();
  show_threads();
  HMODULE msvc = LoadLibraryA("msvc.dll"), self = GetModuleHandleA(NULL);
  GetProcAddress(msvc, "run_constructors")();
  ${each(Object.keys(CHECKS), (name) => `printf("msvc ${name}: %lld\\n", GetProcAddress(msvc, "${name}")());`)}
  printf("own exports: %d %d %d\n", (void *)GetProcAddress(self, "quotient") == quotient,
    (void *)GetProcAddress(self, "list_end") == list_end, !GetProcAddress(self, "main"));
  int right = 0;
  for (int at = 0; at < ${POINTERS}; at++) right += many[at] == targets + at;
  printf("relocations: %d\n", right);
  printf("others: %d %d %lld %lld\n", starts, (int)(list_end - list_start), quotient(6, 1ll << 62), renamed());
  ${each(FRAME_NAMES, (name) => `step_through("${name}", ${name}, 0); step_through("${name}", ${name}, 5000);`)}
  ${each(FRAME_NAMES, (name) => `printf("longjmp ${name}: %d %d\\n", jump_from_gcc(${name}, 8), jump_from_swage(${name}, 9));`)}
}`;

let wine: Wine;
let objects: string[];
beforeAll(async () => {
  wine = await Wine.open();
  const others = codeOf(`${OTHERS}\n${STARTS_ONCE}`, GNU);
  const registered = codeOf(REGISTERED, GNU);
  objects = write({
    'first.o': objectOf(source('first.ir'), GNU, APART),
    'second.o': objectOf(source('second.ir'), GNU),
    'client.o': objectOf(source('client.ir'), GNU),
    'frames.o': objectOf(FRAMES, GNU, { debug: true }),
    'many.o': objectOf(MANY_RELOCATIONS, GNU),
    'others.o': writeObject(others),
    'exports.def': exportList(others),
    'root.o': writeObject(rootObject(registered)),
    'threads.o': objectOf(source('threads.ir'), GNU),
    'reader.o': objectOf(THREAD_READER, GNU),
    'again.o': objectOf(STARTS_ONCE, GNU),
    'portable.o': objectOfC('portable.c', GNU, '-O2'),
    'swage-jumps.o': objectOfC('jumps.c', GNU, '-O2', '-DJUMP_ACROSS=jump_from_swage'),
  }).concat('main.o', 'imports.o', 'unwinder.o', 'jumps.o', 'spawner.o', 'registered.a');
  write({
    'main.c': MAIN,
    'registered.o': writeObject(registered),
    'library.o': objectOf(source('library.ir'), GNU),
    'other.obj': objectOf(source('library.ir'), MSVC),
  });
  const sources = ['imports.c', 'unwinder.c', 'jumps.c', 'spawner.c'].map(sourcePath);
  tool(GCC, '-c', '-O1', '-DJUMP_ACROSS=jump_from_gcc', 'main.c', sources);
  tool('lld-link-19', '-dll', '-noentry', 'other.obj');
  tool('x86_64-w64-mingw32-ar', 'rc', 'registered.a', 'registered.o');

  const parts = ['first.ir', 'second.ir', 'start.ir'].map((name) =>
    codeOf(source(name), MSVC, APART),
  );
  const [checks, archived] = [
    [...Object.keys(CHECKS), 'run_constructors'],
    codeOf(REGISTERED, MSVC),
  ];
  write({ 'archived.obj': writeObject(archived) });
  tool('llvm-lib-19', 'archived.obj');
  const files = write({
    ...Object.fromEntries(parts.map((code, at) => [`part${at}.obj`, writeObject(code)])),
    'root.obj': writeObject(rootObject(archived)),
  });
  const exports = checks.map((name) => `-export:${name}`);
  tool(
    'lld-link-19',
    '-dll',
    '-noentry',
    '-opt:ref',
    files,
    'archived.lib',
    exports,
    '-out:msvc.dll',
  );
});
afterAll(() => wine?.close());

describe.each(Object.keys(LINKERS))('a MinGW program linked by %s', (linker) => {
  let lines: string[];
  let program: Buffer;
  beforeAll(() => {
    const [command, ...flags] = LINKERS[linker]();
    tool(command, flags, '-shared', 'library.o', '-o', 'library.dll', '-Wl,--out-implib,library.a');
    tool(
      command,
      flags,
      objects,
      'library.a',
      '-Wl,--gc-sections,--stack,4194304',
      '-o',
      'main.exe',
    );
    program = read('main.exe');
    lines = wine.run(path('main.exe')).split('\n');
  });

  test.each(Object.entries(ALL_CHECKS))('%s', (name, value) => {
    expect(lines).toContain(`${name}: ${value}`);
    if (name in CHECKS) expect(lines).toContain(`msvc ${name}: ${value}`);
  });

  test('gives each thread its own variables', () => {
    expect(lines).toContain('threads: 5021 5021 5022 10');
  });

  test('exports what its export list names', () => {
    expect(lines).toContain('own exports: 1 1 1');
  });

  test('takes what its root object asks for out of an archive', () => {
    for (const file of [program, read('msvc.dll')])
      expect(file.includes('only in an archive')).toBe(true);
  });

  test('has source lines', () => {
    const [, address] = /(\w+) T in_comdat/.exec(tool('llvm-nm-19', 'main.exe'));
    const line = FRAMES.split('\n').findIndex((text) => text.includes('func @in_comdat')) + 1;
    expect(tool('llvm-addr2line-19', '-e', 'main.exe', `0x${address}`)).toBe(`<input>:${line}\n`);
  });

  test('finds what a DLL exports by ordinal and by name, and nothing else', () => {
    expect(lines).toContain('library.dll: 10 15 41 -5 66 0');
  });

  test("does so in a DLL of Microsoft's kind, which has no library to run its constructor", () => {
    expect(lines).toContain('other.dll: 10 15 40 -5 66 0');
  });

  test('imports functions and data, with and without an import library', () => {
    expect(lines).toContain('calls: 8 -12 60');
    expect(lines).toContain('data: 9 41 41 9');
  });

  test('has more than 65,535 relocations in one section', () => {
    expect(lines).toContain(`relocations: ${POINTERS}`);
  });

  test("runs a group's constructor once, orders sections by name, and calls libgcc", () => {
    expect(lines).toContain('others: 1 2 24 1000000');
  });

  test('runs destructors from the highest priority', () => {
    expect(lines.slice(-4, -1)).toEqual(['destructor 1', 'destructor 2', 'destructor 3']);
  });

  test('keeps only what is used(linker)', () => {
    expect(survivorsIn(program)).toEqual(['kept_data', 'kept_function']);
    expect(survivorsIn(read('msvc.dll'))).toEqual(['kept_data', 'kept_function']);
    expect(program.includes('a note for tools')).toBe(true);
  });

  test.each(FRAME_NAMES)('unwinds %s from each instruction, and in a longjmp', (name) => {
    expect(
      lines.filter(
        (line) => line.includes(`${name}(`) && /^(at .*: )?(\w+)/.exec(line)[2] === name,
      ),
    ).toEqual([`${name}(0): 0, stepped, 0 faults`, `${name}(5000): 5001, stepped, 0 faults`]);
    expect(lines).toContain(`longjmp ${name}: 8 9`);
  });
});
