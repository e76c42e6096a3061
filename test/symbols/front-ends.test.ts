import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { print } from '../../src/ir/text/printer.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/load.js';
import { cached, contentsOf, ROOT, run } from '../../tools/programs/tools.js';
import { inWorkshop, X86_64 } from './support.js';

const bySwage = (shop, name, path) =>
  shop.write(name, writeObject(compile(readLlvm(readFileSync(path)), { check: true })));

/** What a program prints, and which of the `marks` the linker has left in it. */
async function behaviour(shop, inputs, marks) {
  const output = await shop.output(...inputs, '-Wl,--gc-sections,-z,nostart-stop-gc');
  const bytes = readFileSync(join(shop.cwd, 'program'), 'latin1');
  return [output, bytes.match(marks)?.sort()];
}

const RUST_DRIVER = String.raw`
#include <stdbool.h>
#include <stdio.h>
unsigned weigh(unsigned *, bool) __asm__("\"weigh words\"");
unsigned same_one(unsigned), same_other(unsigned);
extern const unsigned version __asm__("version.2");
extern const int __start_plugins[], __stop_plugins[];
extern const char __start_own_code[];
int main(void) {
  unsigned words[64], total = 0;
  for (int i = 0; i < 64; i++) words[i] = i * 2654435761u;
  for (const int *p = __start_plugins; p < __stop_plugins; p++) total += *p;
  const char *volatile entry = (const char *)weigh;
  unsigned weight = weigh(words, __builtin_cpu_supports("avx2"));
  printf("%u %u %u %u %d %u\n", total, version, same_one(1), same_other(2),
         entry == __start_own_code, weight);
}`;

const RUST_CASES = [
  { linker: 'bfd', level: '3' },
  { linker: 'lld', level: '1' },
];

test.for(RUST_CASES)("Rust behaves as rustc's build: $linker, level $level", (tools) =>
  inWorkshop(tools, async (shop) => {
    const version = await run(['rustc', '--version']);
    const source = join(ROOT, 'test', 'symbols', 'kept.rs');
    const options = [`-Copt-level=${tools.level}`, '-Cpanic=abort', '-Ccodegen-units=1'];
    const rustc = ['rustc', '--edition=2021', '--crate-type=lib', ...options];
    const [text, object] = await Promise.all(
      ['llvm-ir', 'obj'].map((kind) =>
        cached(`kept.${kind}`, [version, ...rustc, ...contentsOf(source)], (output) =>
          run([...rustc, `--emit=${kind}=${output}`, source]),
        ),
      ),
    );
    const main = await shop.c(RUST_DRIVER, '-fno-pic', '-fpie');
    const own = bySwage(shop, 'own.o', text);
    const expected = await behaviour(shop, [main, object], /stamp of \w{5}/g);
    expect(expected).toEqual([
      expect.stringMatching(/^started 1\n42 7 109 13 1 /),
      ['stamp of rustc'],
    ]);
    expect(await behaviour(shop, [main, own], /stamp of \w{5}/g)).toEqual(expected);
    expect(await shop.names(own, '-g')).toEqual(await shop.names(object, '-g'));
    expect(await shop.tool('llvm-objdump-19', '-d', own)).toMatch(/\bpopcnt|%ymm/);
  }),
);

/** Two units share it, so each has a copy of all that is inline. */
const SHARED_CXX = String.raw`
extern "C" int printf(const char *, ...);
struct Noisy {
  int id;
  __attribute__((noinline)) Noisy(int id) : id(id) { printf("made %d\n", id); }
};
inline Noisy everywhere(1);
inline thread_local int per_thread = 5;
__attribute__((noinline)) inline int next() { static int count; return ++count + per_thread++; }
template <class T> struct Box { T value; Box(T value) : value(value + 1) {} };
template struct Box<int>;`;

const CXX_UNITS = [
  `__attribute__((used, retain)) static const char retained[] = "mark:retained";
  __attribute__((used)) static const char only_used[] = "mark:used";
  __attribute__((init_priority(500))) Noisy early(2);
  extern "C" {
  __attribute__((patchable_function_entry(5, 2))) int real(int x) { return x + next(); }
  int second(int) __attribute__((weak, alias("real")));
  int pair[2] = { 8, 9 };
  extern int same[2] __attribute__((alias("pair")));
  __thread int plain = 3;
  }`,
  `extern "C" int second(int), same[2];
  extern "C" __thread int plain;
  extern "C" char *__start___patchable_function_entries[];
  Noisy late(3);
  __attribute__((destructor(400))) static void leave() { printf("left\\n"); }
  int main() {
    int first = next(), other = second(10);
    printf("%d %d %d %d %d %d\\n", first, other, same[1], plain, Box<int>(4).value,
           (int)((char *)second - __start___patchable_function_entries[0]));
  }`,
];

test.for([
  { linker: 'bfd', flags: ['-O2', '-fPIC'] },
  { linker: 'lld', flags: ['-O0', '-fPIE'] },
])("C++ behaves as clang's build, and mixes with it: $linker, $flags", (tools) =>
  inWorkshop(tools, async (shop) => {
    const clang = [
      'clang-19',
      '-xc++',
      '-std=c++17',
      '-fno-threadsafe-statics',
      '-fno-exceptions',
      ...tools.flags,
    ];
    const make = (...flags) =>
      Promise.all(
        CXX_UNITS.map((unit, at) =>
          cached('unit.o', [...clang, ...flags, SHARED_CXX, unit], (output) =>
            shop.tool(...clang, ...flags, '-o', output, shop.write(`${at}.cc`, SHARED_CXX + unit)),
          ),
        ),
      );
    const theirs = await make('-c', '-fdata-sections');
    const texts = await make('-S', '-emit-llvm');
    const own = texts.map((path, at) =>
      shop.write(
        `${at}.o`,
        writeObject(compile(readLlvm(readFileSync(path)), { dataSections: true })),
      ),
    );
    const expected = await behaviour(shop, theirs, /mark:\w+/g);
    expect(expected).toEqual(['made 2\nmade 1\nmade 3\n6 18 9 3 5 2\nleft\n', ['mark:retained']]);
    for (const objects of [own, [own[0], theirs[1]], [theirs[0], own[1]]]) {
      expect(await behaviour(shop, objects, /mark:\w+/g)).toEqual(expected);
    }
  }),
);

const read = (text) => readLlvm(Buffer.from(text), { target: X86_64.target });

test("LLVM's words become attributes", () => {
  const text = print(
    read(String.raw`
    $"a key" = comdat any
    @a = thread_local(initialexec) global i32 0
    @b = internal thread_local(localdynamic) global i32 0
    @"\01exact" = dllexport global ptr @c
    @c = external dllimport global i32
    @d = weak_odr global i64 0, comdat($"a key"), align 8
    @e = alias i32, getelementptr (i8, ptr @d, i64 4)
    @f = hidden alias i8, getelementptr (i8, ptr @e, i64 1)`),
  );
  expect(text.split('\n').map((line) => line.replace(/ align\(\d+\)| = {.*/g, ''))).toEqual([
    'export mut data @a thread_local(initial_exec)',
    'mut data @b thread_local',
    'export mut data @exact symbol("exact") dllexport',
    'export mut data @d linkage(weak) comdat("a key")',
    'export data @e = alias @d + 4',
    'export data @f visibility(hidden) = alias @d + 5',
    'declare data @c dllimport',
    '',
  ]);
});

test('constructors run in the order of their list, and as often as it names them', () => {
  const step = (name, digit) => `define internal void @${name}() {
    %old = load i32, ptr @log
    %shifted = mul i32 %old, 10
    %new = add i32 %shifted, ${digit}
    store i32 %new, ptr @log
    ret void
  }\n`;
  const entries = [
    [65535, 'two'],
    [65535, 'one'],
    [65535, 'two'],
    [7, 'one'],
  ].map(([priority, name]) => `{ i32, ptr, ptr } { i32 ${priority}, ptr @${name}, ptr null }`);
  const module = read(`@log = global i32 0
    @llvm.global_ctors = appending global [4 x { i32, ptr, ptr }] [${entries}]
    ${step('one', 1)}${step('two', 2)}
    define i32 @logged() {\n%x = load i32, ptr @log\nret i32 %x\n}`);
  expect(load(module, { engine: 'unicorn' }).call('logged')).toBe(1212);
});
