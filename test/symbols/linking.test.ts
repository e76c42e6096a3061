import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Module } from '../../src/ir/module.js';
import { Type } from '../../src/ir/types.js';
import { exportList, rootObject } from '../../src/object/link-files.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { giving, inWorkshop, SYSTEMS, withEachLinker, X86_64 } from './support.js';

const printing = (declarations, format, ...values) => `#include <stdio.h>
  ${declarations}
  int main(void) { printf("${format}\\n", ${values.join(', ')}); }`;
const EMPTY_MAIN = 'int main(void) { return 0; }';
const local = (name, attributes) => giving(name, 1, attributes, '');
const ours = (names) => names.filter((name) => name.startsWith('it_')).sort();

/** A local function that prints `text`. */
const saying = (name, text, attributes, reach = '') => `
data @text.${name} = { "${text}\\00" }
${reach}func @${name}() ${attributes} {
entry:
  %p = addr @text.${name}
  %n = call @printf(%p)
  ret
}`;
const PRINTF = 'declare func @printf(ptr, ...) -> i32\n';

const KEEPING = `
${giving('it_called', 1)}${giving('it_exported', 2)}${giving('it_exported_kept', 3, 'used(linker)')}
${local('it_unused', '')}${local('it_compiler', 'used(compiler)')}
${local('it_linker', 'used(linker)')}${local('it_reached', '')}
${local('it_patchable', 'used(compiler) patchable(1, 1)')}
data @it_table used(linker) = { ptr @it_reached }
mut data @it_zeros used(linker) = { zero 8 }
export data @it_constant = { i32 1 }
data @it_note section("notes") used(linker) = { i32 1 }
data @it_neighbour section("notes") = { i32 2 }
data @it_aliased = { i32 3 }
data @it_alias used(linker) = alias @it_aliased
data @it_metadata section("metadata", noload) = { "never mapped" }`;

/** By default, the systems under QEMU take one linker each, by turns. */
const SAMPLE = withEachLinker(SYSTEMS).filter(
  ({ system }, at) => process.env.SWAGE_ALL || system === X86_64 || at % 2 === (at >> 1) % 2,
);

describe.for(SAMPLE)('$name, $linker', (tools) => {
  test('what survives garbage collection', () =>
    inWorkshop(tools, async (shop) => {
      const apart = { functionSections: true, dataSections: true };
      const object = shop.swage('keeping.o', KEEPING, apart);
      const kept = 'alias aliased called exported_kept linker metadata note reached table zeros';
      const dropped = 'compiler constant exported neighbour patchable';
      const named = (words) => ours(words.split(' ').map((word) => `it_${word}`));
      expect(ours(await shop.names(object))).toEqual(named(`${kept} ${dropped}`));

      const main = await shop.c(printing('int it_called(void);', '%d', 'it_called()'));
      expect(await shop.output(main, object, '-Wl,--gc-sections')).toBe('1\n');
      expect(ours(await shop.names('program'))).toEqual(named(kept));
    }));

  test('aliases, naked functions, and patchable ones with their table', () =>
    inWorkshop(tools, async (shop) => {
      const { name, nop } = tools.system;
      const object = shop.swage(
        'code.o',
        `${giving('plain', 1, 'cold')}${giving('traced', 2, 'patchable(3, 2) align(32)')}
        ${giving('merged', 3, 'patchable(0, 1) linkage(linkonce)')}
        export func @raw(i32) -> i32 naked = { ${DOUBLING[name]} }
        export func @twice(i32) -> i32 = alias @raw
        export data @pair = { i32 5, i32 6 }
        export data @second = alias @pair + 4
        export func @fourfold(%x: i32) -> i32 {
        entry:
          %y = call @raw(%x)
          %z = call @twice(%y)
          ret %z
        }`,
      );
      const again = shop.swage('again.o', giving('merged', 4, 'patchable(0, 1) linkage(linkonce)'));
      const size = nop.length / 2;
      const lines = (await shop.output(await shop.c(PATCH_READER), object, again)).split('\n');
      expect(lines[0]).toBe('1 2 3 14 28 6 1 0');
      expect(lines.slice(1, -1).sort()).toEqual([
        expect.stringMatching(`^merged 0 ${nop}(?!${nop})`),
        expect.stringMatching(`^traced ${3 * size} (${nop}){5}(?!${nop})`),
      ]);
    }));
});

/** Doubles the first argument and returns, as llvm-mc encodes that. */
const DOUBLING = {
  'x86-64': '"\\8D\\04\\3F\\C3"',
  aarch64: 'i32 0x0b000000, i32 0xd65f03c0',
  a32: 'i32 0xe0800000, i32 0xe12fff1e',
  t32: 'i16 0x4400, i16 0x4770',
  rv64: 'i32 0x00a5053b, i16 0x8082',
};

const PATCH_READER = String.raw`
#include <stdint.h>
#include <stdio.h>
int plain(void), traced(void), merged(void), raw(int), twice(int), fourfold(int);
extern const int second;
extern unsigned char *__start___patchable_function_entries[];
extern unsigned char *__stop___patchable_function_entries[];
#define CODE(f) ((unsigned char *)((uintptr_t)f & ~(uintptr_t)1))
int main(void) {
  int (*volatile alias)(int) = twice;
  printf("%d %d %d %d %d %d %d %d\n", plain(), traced(), merged(), twice(7), fourfold(7), second,
         alias == raw, (int)((uintptr_t)CODE(traced) % 32));
  unsigned char **site = __start___patchable_function_entries;
  for (; site < __stop___patchable_function_entries; site++) {
    int is_merged = *site == CODE(merged);
    printf("%s %d ", is_merged ? "merged" : "traced", is_merged ? 0 : (int)(CODE(traced) - *site));
    for (int i = 0; i < (is_merged ? 8 : 24); i++) printf("%02x", (*site)[i]);
    puts("");
  }
}`;

const ODD_NAMES = [
  'a b',
  'größe',
  'any*',
  '[x]?',
  'a;b}',
  'back\\slash',
  'two\nlines',
  '#/*',
  'local',
];
const quoted = (name) => JSON.stringify(name);

const PLUGIN_HOST = `
#include <dlfcn.h>
#include <stdio.h>
int main(int count, char **names) {
  void *plugin = dlopen("./plugin.so", RTLD_NOW);
  if (!plugin) return puts("unresolved"), 0;
  printf("%d", ((int (*)(void))dlsym(plugin, "plugin_main"))());
  for (int i = 1; i < count; i++) {
    int (*found)(void) = dlsym(RTLD_DEFAULT, names[i]);
    printf(" %d", found ? found() : -1);
  }
}
int anything(void) { return 99; }`;

describe.for(withEachLinker([X86_64]))('with $linker', (tools) => {
  test('a library exports what it says, under the names that it says', () =>
    inWorkshop(tools, async (shop) => {
      const text = `module visibility(hidden)
        ${giving('it_hidden', 1)}${giving('it_shown', 2, 'visibility(default)')}
        ${giving('inner', 3, 'visibility(protected) symbol("it_renamed")')}
        ${local('it_kept', 'used(linker)')}${local('it_target', '')}
        export func @it_alias() -> i32 visibility(default) = alias @it_target
        export data @it_data used(linker) = { i32 1 }`;
      await shop.link('library.so', '-shared', shop.swage('library.o', text));
      expect(await shop.names('library.so', '-D')).toEqual(['it_alias', 'it_renamed', 'it_shown']);
    }));

  test('a plug-in calls back into its executable, whose export list keeps names literal', () =>
    inWorkshop(tools, async (shop) => {
      const plugin = `declare func @back() -> i32 symbol("a b")
        export func @plugin_main() -> i32 {\nentry:\n  %x = call @back()\n  ret %x\n}`;
      await shop.link('plugin.so', '-shared', shop.swage('plugin.o', plugin));
      const host = shop.compile(
        ODD_NAMES.map((name, at) => giving(`f${at}`, at + 1, `symbol(${quoted(name)})`)).join('') +
          giving('secret', 0, 'visibility(hidden)'),
      );
      const inputs = [await shop.c(PLUGIN_HOST), shop.write('host.o', writeObject(host))];
      const listing = (code) => `-Wl,--dynamic-list=${shop.write('exports', exportList(code))}`;
      expect(await shop.output(...inputs, listing(shop.compile('')))).toBe('unresolved\n');
      await shop.link('program', ...inputs, listing(host), '-Wl,--gc-sections');
      const found = await shop.run('program', ...ODD_NAMES, 'secret', 'anything');
      expect(found).toBe('1 1 2 3 4 5 6 7 8 9 -1 -1');
    }));

  test('the root object pulls members out of an archive, and keeps nothing by itself', () =>
    inWorkshop(tools, async (shop) => {
      const members = [
        PRINTF + saying('start', 'one ', 'constructor'),
        PRINTF + saying('start', 'two ', 'constructor'),
        'data @it_entry section("entries") used(linker) = { i32 1 }',
        `${giving('it_exported', 1)}export mut data @it_variable thread_local = { i32 1 }`,
      ].map((text) => shop.compile(text));
      const files = members.map((code, at) => shop.write(`${at}.o`, writeObject(code)));
      await shop.tool('ar', 'rcs', 'all.a', ...files);
      const main = await shop.c(EMPTY_MAIN);
      expect(await shop.output(main, 'all.a')).toBe('');
      expect(ours(await shop.names('program'))).toEqual([]);

      const root = shop.write('root.o', writeObject(rootObject(members)));
      expect(await shop.output(main, root, 'all.a')).toBe('one two ');
      expect(ours(await shop.names('program'))).toEqual(['it_entry', 'it_exported', 'it_variable']);
      await shop.link('program', main, root, 'all.a', '-Wl,--gc-sections');
      expect(ours(await shop.names('program'))).toEqual(['it_entry']);
    }));

  test('the linker keeps one copy of a linkonce item, and of a whole comdat', () =>
    inWorkshop(tools, async (shop) => {
      const inGroup = 'linkage(linkonce) comdat("a group") constructor';
      const unit = (tag) => `${PRINTF}
        export data @once linkage(linkonce) = { "copy of ${tag}\\00" }
        export data @member linkage(weak) comdat("a group") = { "member of ${tag}\\00" }
        export data @spare linkage(weak) = { "spare of ${tag}\\00" }
        ${saying('setup', `${tag}: `, inGroup, 'export ')}`;
      const main = printing('extern char once[], member[];', '%s, %s', 'once', 'member');
      const units = ['A', 'B'].map((tag) => shop.swage(`${tag}.o`, unit(tag)));
      expect(await shop.output(await shop.c(main), ...units)).toBe('A: copy of A, member of A\n');
      const bytes = readFileSync(join(shop.cwd, 'program'), 'latin1');
      expect(bytes.match(/\w+ of B/g)).toEqual(['spare of B']);
    }));

  test('a weak alias gives way, even to the calls of its own module', () =>
    inWorkshop(tools, async (shop) => {
      const object = shop.swage(
        'weak.o',
        `${local('fallback', '')}export func @hook() -> i32 linkage(weak) = alias @fallback
        export func @use() -> i32 {\nentry:\n  %x = call @hook()\n  ret %x\n}`,
      );
      const main = await shop.c(printing('int use(void);', '%d', 'use()'));
      expect(await shop.output(main, object)).toBe('1\n');
      expect(await shop.output(main, object, shop.swage('own.o', giving('hook', 2)))).toBe('2\n');
    }));

  test("constructors and destructors take their turns among C's", () =>
    inWorkshop(tools, async (shop) => {
      const text = `${PRINTF}${saying('d', 'd', 'constructor')}${saying('e', 'e', 'constructor')}
        ${saying('c', 'c', 'constructor(1000)')}${saying('a', 'a', 'constructor(200)')}
        ${saying('h', 'h', 'destructor(200)')}${saying('f', 'f', 'destructor')}
        ${giving('other', 0)}`;
      const main = `#include <stdio.h>
        __attribute__((constructor(300))) static void b(void) { printf("b"); }
        __attribute__((destructor(300))) static void g(void) { printf("g"); }
        int main(void) { printf("-"); }`;
      const inputs = [await shop.c(main), shop.swage('order.o', text), '-Wl,--gc-sections'];
      expect(await shop.output(...inputs)).toBe('abcde-fgh');
    }));

  test('noload data is in the file and in no segment; cold code lies apart', () =>
    inWorkshop(tools, async (shop) => {
      const text = `${giving('it_hot', 1)}${giving('it_cold', 1, 'cold')}${giving('it_warm', 1)}
        data @facts section(".facts", noload) = { "never mapped" }
        export mut data @"rel.ro" = { i32 1 }`;
      const main = 'extern int x __asm__("rel.ro"); int main(void) { x = 0; return x; }';
      const object = shop.swage('places.o', text, { dataSections: true });
      expect(await shop.output(await shop.c(main), object)).toBe('');
      expect(await shop.tool('readelf', '-p', '.facts', 'program')).toContain('never mapped');
      expect(await shop.tool('readelf', '-lW', 'program')).not.toContain('.facts');
      const order = (await shop.names('program', '-n')).filter((name) => name.startsWith('it_'));
      expect(order.join()).toContain('it_hot,it_warm');
    }));
});

test('an object may have more sections than fit in 16 bits', () =>
  inWorkshop({ linker: 'lld' }, async (shop) => {
    const module = new Module(X86_64.target);
    for (let index = 0; index < 66_000; index++) {
      const fields = [{ kind: 'value', type: Type.I32, bits: BigInt(index) }];
      module.addData(`n${index}`, fields, { export: true });
    }
    const object = shop.write('many.o', writeObject(compile(module, { dataSections: true })));
    const main = await shop.c(printing('extern int n5, n65999;', '%d %d', 'n5', 'n65999'));
    expect(await shop.output(main, object, '-Wl,--gc-sections')).toBe('5 65999\n');
  }));
