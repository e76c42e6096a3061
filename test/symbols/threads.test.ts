import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { flatBinary } from '../../src/link/image.js';
import { listing } from '../../src/object/listing.js';
import { compile } from '../../src/pipeline/compile.js';
import { inWorkshop, SYSTEMS, withEachLinker } from './support.js';

/** `step` adds to four variables, with values live across their lookups, and gives the sum. */
const variables = (prefix, model = '') => `
declare data @from_c thread_local
export mut data @own symbol("${prefix}_own") thread_local${model} = { i32 100 }
mut data @padding thread_local used(compiler) = { zero 70000 }
mut data @zeros thread_local${model} align(64) = { zero 16 }
export mut data @pair symbol("${prefix}_pair") thread_local visibility(hidden) = { i32 1, i32 1000 }
export data @second symbol("${prefix}_second") thread_local = alias @pair + 4

func @bump(%p: ptr, %by: i32) -> i32 inline(always) {
entry:
  %old = load i32 %p
  %new = add i32 %old, %by
  store i32 %new, %p
  ret %new
}
export func @${prefix}_step(%by: i32, %scale: f64) -> i32 {
entry:
  %own = addr @own
  %a = call @bump(%own, %by)
  %zeros = addr @zeros
  %third = ptradd %zeros, 8
  %b = call @bump(%third, %by)
  %second = addr @second
  %c = call @bump(%second, %by)
  %from_c = addr @from_c
  %d = call @bump(%from_c, %by)
  %pair = addr @pair
  %one = load i32 %pair
  %ab = add i32 %a, %b
  %cd = add i32 %c, %d
  %sum = add i32 %ab, %cd
  %all = add i32 %sum, %one
  %factor = fptosi f64 %scale to i32
  %result = mul i32 %all, %factor
  ret %result
}
export func @${prefix}_where() -> ptr {
entry:
  %p = addr @zeros
  ret %p
}`;

const DRIVER = String.raw`
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
__thread int from_c = 10000;
extern __thread int general_own, general_second;
int general_step(int, double), direct_step(int, double), initial_step(int, double);
void *general_where(void), *direct_where(void);
static int (*late_step)(int, double);
static pthread_barrier_t barrier;
static char lines[2][200];

static void *work(void *argument) {
  int by = (intptr_t)argument, sums[4];
  int (*steps[])(int, double) = { general_step, direct_step, initial_step, late_step };
  for (int round = 0; round < 2; round++)
    for (int i = 0; i < 4; i++) {
      from_c = 10000;
      pthread_barrier_wait(&barrier);
      sums[i] = steps[i](by, 2.0);
    }
  sprintf(lines[by - 1], "%d %d %d %d | %d %d %d %d", sums[0], sums[1], sums[2], sums[3],
          general_own, general_second, from_c,
          (int)(((uintptr_t)general_where() | (uintptr_t)direct_where()) % 64));
  return general_where();
}

int main(void) {
  void *late = dlopen("./late.so", RTLD_NOW), *other;
  if (!late) return puts(dlerror());
  late_step = dlsym(late, "late_step");
  pthread_t thread;
  pthread_barrier_init(&barrier, 0, 2);
  pthread_create(&thread, 0, work, (void *)2);
  void *own = work((void *)1);
  pthread_join(thread, &other);
  printf("%s\n%s\n%d\n", lines[0], lines[1], own != other);
}`;

/** After two steps: three variables have taken both, and C's was reset between them. */
function line(by) {
  const sum = 2 * (100 + 1000 + 10000 + 1 + 7 * by);
  return `${sum} ${sum} ${sum} ${sum} | ${100 + 2 * by} ${1000 + 2 * by} ${10000 + by} 0`;
}

test.for(withEachLinker(SYSTEMS))(
  'two threads have their own variables, in a program and its libraries: $name, $linker',
  (tools) =>
    inWorkshop(tools, async (shop) => {
      const optimize = tools.linker === 'lld' ? 'none' : 'speed';
      const late = shop.swage('late.o', variables('late'), { optimize });
      const initial = shop.swage('initial.o', variables('initial', '(initial_exec)'));
      await shop.link('late.so', '-shared', late);
      await shop.link('initial.so', '-shared', initial);
      const objects = [
        await shop.c(DRIVER),
        shop.swage('general.o', variables('general')),
        shop.swage('direct.o', variables('direct'), { forExecutable: true, optimize }),
      ];
      const output = await shop.output(...objects, './initial.so', '-Wl,--export-dynamic');
      expect(output).toBe(`${line(1)}\n${line(2)}\n1\n`);
    }),
);

/** With no C library, the program itself gives each thread a block and sets the pointer. */
const BARE = {
  'riscv32-none-elf': {
    flags: ['-march=rv32imac'],
    qemu: 'qemu-riscv32',
    code: `#define HEADER 0
      static void use(char *block) { __asm__ volatile("mv tp, %0" : : "r"(block)); }
      static void leave(int status) { __asm__("mv a0, %0; li a7, 93; ecall" : : "r"(status)); }`,
  },
  'thumbv7em-none-eabi': {
    flags: [],
    qemu: 'qemu-arm',
    code: `#define HEADER 8
      static char *current;
      char *__aeabi_read_tp(void) { return current; }
      static void use(char *block) { current = block; }
      static void leave(int status) { __asm__("mov r0, %0; movs r7, #1; svc 0" : : "r"(status)); }`,
  },
};

const COUNTER = `
mut data @first thread_local used(compiler) = { i32 3 }
export mut data @count thread_local = { i32 5 }
export func @next() -> i32 {
entry:
  %p = addr @count
  %old = load i32 %p
  %new = add i32 %old, 1
  store i32 %new, %p
  ret %new
}`;

test.for(Object.keys(BARE))('a bare-metal program switches between threads: %s', (triple) =>
  inWorkshop({ system: { target: resolveTarget({ triple }) } }, async (shop) => {
    const { flags, qemu, code } = BARE[triple];
    const start = shop.write(
      'start.c',
      `${code}
      int next(void);
      static int blocks[2][4];
      void _start(void) {
        blocks[0][HEADER / 4 + 1] = 10, blocks[1][HEADER / 4 + 1] = 20;
        use((char *)blocks[0]), next();
        use((char *)blocks[1]);
        int other = next();
        use((char *)blocks[0]);
        leave(next() != 12 || other != 21);
      }`,
    );
    const inputs = [start, shop.swage('counter.o', COUNTER), '-nostdlib', '-fuse-ld=lld'];
    await shop.tool('clang-19', `--target=${triple}`, ...flags, ...inputs, '-o', 'program');
    expect(await shop.tool(qemu, './program')).toBe('');
  }),
);

test.for(SYSTEMS)('an object for an executable makes no call: $name', async ({ target }) => {
  const code = (forExecutable) => compile(parse(COUNTER, target), { forExecutable });
  const names = ({ sections }) => sections[0].relocations.map(({ kind }) => kind.name).join();
  expect(names(code(false))).toMatch(/GD|TLSDESC/);
  expect(names(code(true))).toMatch(/^(R_\w*(TPOFF32|TLSLE|LE32|TPREL)\w*,?)+$/);
  expect(await listing(code(true))).toContain('count@tls');
});

test('what cannot have threads says so', () => {
  const codeFor = (triple) => compile(parse(COUNTER, resolveTarget({ triple })));
  expect(() => flatBinary(codeFor('aarch64-none-elf'))).toThrow('a flat image has no threads');
});
