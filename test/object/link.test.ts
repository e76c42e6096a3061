import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });
const objectOf = (text, to = target) => writeObject(compile(parse(text, to)));

const LIBRARY = String.raw`
declare func @printf(ptr, ...) -> i32
declare func @from_c() -> i32
declare func @absent() linkage(weak)
declare data @c_value
export data @greeting = { "größe %d\0A\00" }
export data @wide = { i8 1, zero 31, f32x8 2.0 }
export data @table = { ptr @local, ptr @from_c, ptr @counter + 4, ptr @c_value }
export mut data @counter = { i32 1, i32 2 }
export mut data @blank align(256) = { zero 100000 }
export mut data @shared linkage(common) = { i64 0 }
data @seven = { i32 7 }
export data @distance = { relative @seven }
data @late section(".init_array") = { ptr @double }
data @early section(".init_array.00200") = { ptr @set_up }
export data @first section("registry") = { i32 10 }
export mut data @second section("registry") = { i32 20 }

func @local() -> i32 section(".text.unlikely") {
entry:
  ret 5
}
func @set_up() {
entry:
  %p = addr @counter
  store i32 21, %p
  ret
}
func @double() {
entry:
  %p = addr @counter
  %x = load i32 %p
  %y = add i32 %x, %x
  store i32 %y, %p
  ret
}
export func @overridden() -> i32 linkage(weak) {
entry:
  ret 1
}
export func @secret() -> i32 visibility(hidden) align(64) {
entry:
  ret 1000
}
export func @registered() -> i32 visibility(protected) {
entry:
  %p = addr @first
  %q = ptradd %p, 4
  %x = load i32 %q
  ret %x
}
export func @report() -> bool {
entry:
  %a = call @overridden()
  %b = call @secret()
  %p = addr @c_value
  %c = load i32 %p
  %ab = add i32 %a, %b
  %sum = add i32 %ab, %c
  %format = addr @greeting
  %n = call @printf(%format, ... i32 %sum)
  %weak = addr @absent
  %missing = icmp eq ptr %weak, null
  ret %missing
}
export func @quotient(%a: i128, %b: i128) -> i128 {
entry:
  %q = sdiv i128 %a, %b
  ret %q
}`;

const ONCE = `
export mut data @shared linkage(common) = { zero 16 }
export func @once() -> i32 linkage(linkonce) {
entry:
  ret 3
}`;

const MAIN = String.raw`
#include <stdint.h>
#include <stdio.h>
extern struct { int (*local)(void), (*from_c)(void), *second, *c_value; } const table;
extern int counter[2];
extern const int distance;
extern char blank[100000];
extern const char wide[64];
extern long shared[2];
int once(void), registered(void);
_Bool report(void);
__int128 quotient(__int128, __int128);
int c_value = 30;
int from_c(void) { return 6; }
int overridden(void) { return 200; }
int main(void) {
  volatile uintptr_t blank_at = (uintptr_t)blank, wide_at = (uintptr_t)wide;
  printf("%d\n", report());
  printf("%d %d %d %d\n", table.local(), table.from_c(), *table.second, *table.c_value);
  printf("%d %d %ld %d %d\n", counter[0], blank[99999], shared[1], once(), registered());
  printf("%d %d %d\n", (int)(blank_at % 256), (int)(wide_at % 32), (int)quotient(-84, 2));
  printf("%d\n", *(int *)((uintptr_t)&distance + distance));
}`;
const OUTPUT = 'größe 1230\n1\n5 6 2 30\n42 0 0 3 20\n0 0 -42\n7\n';

const directory = mkdtempSync(join(tmpdir(), 'swage-test-'));
afterAll(() => rmSync(directory, { recursive: true }));

/** Anything on standard error, such as a warning, fails the test. */
function run(...[command, ...args]: string[]) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: directory, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

beforeAll(() => {
  writeFileSync(join(directory, 'library.o'), objectOf(LIBRARY));
  writeFileSync(join(directory, 'main.c'), MAIN);
});

const LINKERS = {
  'GNU ld': ['-fuse-ld=bfd'],
  lld: ['-B/usr/lib/llvm-19/bin', '-fuse-ld=lld'],
};
/** By the names of their toolchains. */
const TRIPLES = { 'x86-64': 'x86_64-linux-gnu', aarch64: 'aarch64-linux-gnu' };
const pairs = Object.keys(TRIPLES).flatMap((name) => Object.keys(LINKERS).map((ld) => [name, ld]));

describe.each(pairs)('%s with %s', (name, ld) => {
  const { linker, runner } = toolchainNamed(name);
  const gcc = (...args) => run(...linker, ...LINKERS[ld], '-Wl,--fatal-warnings,-z,text', ...args);
  const objects = [`library-${name}.o`, `once-${name}.o`, `once-${name}.o`];

  beforeAll(() => {
    const to = resolveTarget({ triple: TRIPLES[name] });
    writeFileSync(join(directory, objects[0]), objectOf(LIBRARY, to));
    writeFileSync(join(directory, objects[1]), objectOf(ONCE, to));
  });

  test('links a PIE program that runs, with no executable stack', () => {
    gcc('-fPIE', '-pie', 'main.c', ...objects, '-o', 'pie');
    expect(run(...runner, './pie')).toBe(OUTPUT);
    expect(run('readelf', '-lW', 'pie')).toMatch(/GNU_STACK.* RW /);
  });

  test('links a shared library whose default symbols can be preempted', () => {
    gcc('-shared', ...objects, '-o', 'libswage.so');
    gcc('-fPIC', 'main.c', './libswage.so', '-o', 'user');
    expect(run(...runner, './user')).toBe(OUTPUT);
    const exported = run('nm', '-D', '--defined-only', 'libswage.so');
    expect(exported).toMatch(/ registered$/m);
    expect(exported).not.toMatch(/ (secret|local|seven)$/m);
  });
});

test('each item lies in the section that fits it', () => {
  const symbols = run('objdump', '-t', 'library.o');
  const expected = {
    report: '.text',
    greeting: '.rodata',
    distance: '.rodata',
    table: '.data.rel.ro',
    counter: '.data',
    blank: '.bss',
    shared: '*COM*',
    printf: '*UND*',
  };
  for (const [name, section] of Object.entries(expected)) {
    expect(new RegExp(`(\\S+)\\t.* ${name}$`, 'm').exec(symbols)[1]).toBe(section);
  }
  expect(run('readelf', '-aW', 'library.o')).toMatch(/\.init_array\.00200 +INIT_ARRAY/);
});

test('the bytes are the same each time, and zeros take none', () => {
  expect(objectOf(LIBRARY)).toEqual(objectOf(LIBRARY));
  expect(objectOf('export mut data @big = { zero 1000000000 }').length).toBeLessThan(1000);
});

test('an empty module links', () => {
  writeFileSync(join(directory, 'empty.o'), objectOf(''));
  run('gcc', '-shared', '-Wl,--fatal-warnings', 'empty.o', '-o', 'empty.so');
});

test('a helper binds to the function of its name in the module', () => {
  const own = 'export func @__divti3(%a: i128, %b: i128) -> i128 {\nentry:\n ret %a\n}';
  const code = compile(parse(`${LIBRARY}\n${own}`, target));
  const sections = code.symbols
    .filter(({ name }) => name === '__divti3')
    .map(({ section }) => code.sections[section].name);
  expect(sections).toEqual(['.text']);
});

test.each([
  ['mut data @x section(".rodata") = { i32 1 }', /1:\d+: error\[section-conflict\]: @x is mutable/],
  ['mut data @x section(".bss.x") = { i32 1 }', /section-conflict/],
  ['data @x section(".text") = { ptr @x }', /section-conflict.*holds addresses/],
  ['export func @f() section(".data") {\nentry:\n ret\n}', /section-conflict.*@f is code/],
  ['mut data @x section(".tdata") = { i32 1 }', /section-conflict/],
  ['data @x section(".symtab") = { i32 1 }', /section-conflict/],
  [`${LIBRARY}\ndata @__divti3 = { i32 1 }`, /reserved-name/],
])('refuses an item that cannot be placed (%#)', (text, error) => {
  expect(() => objectOf(text)).toThrow(error);
});
