import { beforeAll, describe, expect, test } from 'vitest';
import { exportList, rootObject } from '../../src/object/link-files.js';
import { writeObject } from '../../src/object/write.js';
import { Process } from './dyld.js';
import { FRAME_NAMES, FRAMES } from './frames.js';
import {
  CHECKS,
  codeOf,
  objectOf,
  objectOfC,
  REGISTERED,
  source,
  survivorsIn,
  THREAD_READER,
  workspace,
} from './support.js';

/** Mach-O objects are linked by `ld64.lld`, and the linked code runs under Unicorn. */

const space = workspace();
const { read, write, tool } = space;

const ALL_CHECKS = { ...CHECKS, check_c: 1020472, check_library: 1234 + 42 + 10, check_table: 12 };

const LIBRARY = `export mut data @library_value = { i64 0, i64 1234 }
export data @private_value visibility(hidden) used(linker) = { i64 1 }
export func @replaced() -> i64 linkage(weak) {
entry:
  ret 1
}
export func @library_function() -> i64 {
entry:
  %x = call @replaced()
  ret %x
}`;

const MAIN = `declare data @library_value
declare func @library_function() -> i64
declare data @start symbol("section$start$__DATA$__table")
declare data @end symbol("section$end$__DATA$__table")
data @entry section("__DATA,__table,regular,no_dead_strip") = { i32 1, i32 2 }
data @dropped section("__DATA,__table2") = { "main: in a section, and never used" }
data @note section("__DWARF,__notes", noload) used(linker) = { "a note for tools" }
data @into_library = { ptr @library_value + 8 }
export func @replaced() -> i64 {
entry:
  ret 42
}
export func @check_library() -> i64 {
entry:
  %holder = addr @into_library
  %held = load ptr %holder volatile
  %value = addr @library_value
  store i64 10, %value
  %a = load i64 %held volatile
  %b = call @library_function()
  %before = ptradd %held, -8
  %c = load i64 %before volatile
  %ab = add i64 %a, %b
  %sum = add i64 %ab, %c
  ret %sum
}
export func @check_table() -> i64 {
entry:
  %start = addr @start
  %end = addr @end
  %from = bitcast ptr %start to i64
  %to = bitcast ptr %end to i64
  %size = sub i64 %to, %from
  ret %size
}`;

/** With one thread, the first values can serve as its copies. */
const THREAD_BLOCK = `declare data @start symbol("section$start$__DATA$__thread_data")
export data @thread_block = { ptr @start }`;
const ONE_THREAD = `declare data @thread_block
export func @_tlv_bootstrap(%descriptor: ptr) -> ptr {
entry:
  %field = ptradd %descriptor, 16
  %offset = load i64 %field
  %holder = addr @thread_block
  %block = load ptr %holder
  %copy = ptradd %block, %offset
  ret %copy
}`;

/** Stores what each function gives. */
function caller(names, parameter, argument) {
  const calls = names.map(
    (name, at) => `  %r${at} = call @${name}(${argument})
  %p${at} = ptradd %results, ${8 * at}
  store i64 %r${at}, %p${at}`,
  );
  return `${names.map((name) => `declare func @${name}(${parameter}) -> i64`).join('\n')}
export func @main(%results: ptr) {
entry:
${calls.join('\n')}
  ret
}`;
}

describe.each([
  ['x86_64-apple-darwin', 'x86_64'],
  ['aarch64-apple-darwin', 'arm64'],
])('%s', (triple, architecture) => {
  const link = (...args) =>
    tool(
      'ld64.lld-19',
      '-arch',
      architecture,
      '-platform_version',
      'macos',
      '13.0',
      '13.0',
      '-fixup_chains',
      args.flat(),
    );
  const resultsOf = (names, ...images) => {
    const process = new Process(space, triple);
    process.load(...images);
    const words = process.run(process.addressOf('_main'), new BigInt64Array(names.length));
    process.executor.dispose();
    return Object.fromEntries(names.map((name, at) => [name, Number(words[at])]));
  };

  beforeAll(() => {
    write({ 'library.o': objectOf(LIBRARY, triple) });
    link('-dylib', 'library.o', '-o', 'library.dylib');
    const objects = write({
      'first.o': objectOf(source('first.ir'), triple),
      'second.o': objectOf(source('second.ir'), triple, { functionSections: true }),
      'portable.o': objectOfC('portable.c', triple, '-O2', '-fno-stack-protector'),
      'main.o': objectOf(MAIN, triple),
      'caller.o': objectOf(caller(Object.keys(ALL_CHECKS), '', ''), triple),
    }).concat('library.dylib', '-U', '_absent', '-U', '_absent_data');
    link(objects, '-o', 'whole');
    const exported = ['_main', '_replaced'].flatMap((name) => ['-exported_symbol', name]);
    link(objects, '-dead_strip', exported, '-o', 'stripped');
  });

  test('a program and its library run', () => {
    expect(resultsOf(Object.keys(ALL_CHECKS), 'whole', 'library.dylib')).toEqual(ALL_CHECKS);
    expect(survivorsIn(read('whole'))).toHaveLength(5);
  });

  test('-dead_strip keeps what is reached or used(linker), and the program still runs', () => {
    expect(resultsOf(Object.keys(ALL_CHECKS), 'stripped', 'library.dylib')).toEqual(ALL_CHECKS);
    expect(survivorsIn(read('stripped'))).toEqual(['kept_data', 'kept_function']);
    expect(read('stripped').includes('main: in a section')).toBe(false);
  });

  test('a library exports all but what is hidden', () => {
    const exported = tool('llvm-nm-19', '--extern-only', '--format=just-symbols', 'library.dylib');
    expect(exported).toBe('_library_function\n_library_value\n_replaced\n');
  });

  test('thread-local variables are found through their descriptors', () => {
    const names = ['count_in_thread', 'read_per_thread'];
    const files = write({
      'threads.o': objectOf(source('threads.ir'), triple),
      'reader.o': objectOf(THREAD_READER, triple),
      'block.o': objectOf(THREAD_BLOCK, triple),
      'thread-caller.o': objectOf(caller(names, '', ''), triple),
    });
    write({ 'dyld.o': objectOf(ONE_THREAD, triple) });
    link('-dylib', 'dyld.o', '-U', '_thread_block', '-o', 'dyld.dylib');
    link(files, 'dyld.dylib', '-o', 'threads');
    expect(Object.values(resultsOf(names, 'threads', 'dyld.dylib'))).toEqual([5021, 10]);
  });

  test('the section of a thread-local variable has its alignment', () => {
    write({
      'aligned.o': objectOf('export mut data @x thread_local align(32) = { i8 1 }', triple),
    });
    const headers = tool('llvm-objdump-19', '--macho', '--private-headers', 'aligned.o');
    expect(/__thread_data[\s\S]*?align (\S+)/.exec(headers)[1]).toBe('2^5');
  });

  test('a root object takes members out of an archive, and an export list keeps their names', () => {
    const members = [codeOf(REGISTERED, triple), codeOf(LIBRARY, triple)];
    const files = write({ 'a.o': writeObject(members[0]), 'b.o': writeObject(members[1]) });
    tool('llvm-ar-19', 'rc', '--format=darwin', 'members.a', files);
    write({
      'root.o': writeObject(rootObject(members)),
      'empty.o': objectOf(caller([], '', ''), triple),
      list: exportList(members),
    });
    link(
      'root.o',
      'empty.o',
      'members.a',
      '-dead_strip',
      '-exported_symbols_list',
      'list',
      '-o',
      'host',
    );
    expect(read('host').includes('only in an archive')).toBe(true);
    const exported = tool('llvm-objdump-19', '--macho', '--exports-trie', 'host').match(/ _\w+/g);
    expect(exported.sort()).toEqual([' _library_function', ' _library_value', ' _replaced']);
  });

  test('noload data stays in its object', () => {
    const holders = ['main.o', 'whole'].filter((name) => read(name).includes('a note for tools'));
    expect(holders).toEqual(['main.o']);
  });

  test("a patchable function's table entry points at its nops, and its jump table is data", () => {
    const start = BigInt(`0x${/(\w+) t _choose/.exec(tool('llvm-nm-19', 'stripped'))[1]}`);
    const dump = tool('llvm-objdump-19', '--macho', '--dyld-info', '--data-in-code', 'stripped');
    const nopBytes = architecture === 'arm64' ? 4n : 1n;
    expect(BigInt(/__patchable.* (0x\w+)/.exec(dump)[1])).toBe(start - 3n * nopBytes);
    const ranges = [...dump.matchAll(/^(0x\w+) +\d+ DATA/gm)].map(([, at]) => BigInt(at));
    const inFile = start & 0xffffffffn;
    expect(ranges.some((at) => at > inFile && at < inFile + 400n)).toBe(true);
  });

  test('each function keeps its unwind entry and its source lines through the link', () => {
    const files = write({
      'frames.o': objectOf(FRAMES, triple, { debug: true }),
      'again.o': objectOf(
        'export func @in_comdat(%n: i64) -> i64 linkage(linkonce) {\nentry:\n  ret 0\n}',
        triple,
      ),
      'frame-caller.o': objectOf(caller(FRAME_NAMES, 'i64', '41'), triple),
    });
    link(files, '-o', 'frames');
    expect(new Set(Object.values(resultsOf(FRAME_NAMES, 'frames')))).toEqual(new Set([42]));

    const symbols = tool('llvm-nm-19', 'frames');
    const entries = tool('llvm-dwarfdump-19', '--eh-frame', 'frames');
    const index = tool('llvm-objdump-19', '--macho', '--unwind-info', 'frames');
    tool('dsymutil-19', 'frames');
    const rows = tool('llvm-dwarfdump-19', '--debug-line', 'frames.dSYM');
    for (const name of FRAME_NAMES) {
      const address = new RegExp(`^0*(\\w+) T _${name}$`, 'm').exec(symbols)[1];
      const [, entry] = new RegExp(`^00(\\w+) .* FDE .* pc=${address}\\.`, 'm').exec(entries);
      // Mode 4 on x86-64, and 3 on AArch64, sends the unwinder to that entry.
      expect(index).toMatch(
        new RegExp(`offset=0x${address.slice(-8)}, encoding.*=0x0[34]${entry}`),
      );
      const line = FRAMES.split('\n').findIndex((text) => text.includes(`func @${name}(`)) + 1;
      const found = Number(
        new RegExp(`^0x0*${address} +(\\d+)`, 'm').exec(rows.replace(/.*end_sequence/g, ''))[1],
      );
      // A function with no prologue starts at its first branch.
      expect([line, line + 2, line + 3]).toContain(found);
    }
  });
});
