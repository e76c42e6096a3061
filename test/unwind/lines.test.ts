import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { FunctionBuilder } from '../../src/ir/builder.js';
import { Module } from '../../src/ir/module.js';
import { parse } from '../../src/ir/text/parser.js';
import { Type } from '../../src/ir/types.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { swage } from '../cli/support.js';
import { DUPLICATE, shapesFor } from './shapes.js';
import { compiled, debug, LINKERS, link, sample } from './support.js';

const HOST = { compiler: 'gcc', runner: [], target: resolveTarget({ triple: 'x86_64-linux-gnu' }) };
const STOP = 'void stop(void) {}\nint outer(int);\nint main(void) { return outer(3) == 77; }';

function write(directory, name, data) {
  writeFileSync(join(directory, name), data);
  return join(directory, name);
}

/** Links `module`, whose `outer` comes to call `stop`, and gives gdb's output for `commands`. */
async function debugged(system, directory, module, commands, options = {}) {
  const object = write(
    directory,
    'own.o',
    writeObject(compile(module, { debug: true, ...options })),
  );
  const inputs = [write(directory, 'main.c', STOP), object];
  return debug(system, await link(system, join(directory, 'program'), inputs), commands);
}

/** Each frame that has a source line, as `function file:line`. */
const framesIn = (output) =>
  [...output.matchAll(/^#\d+ +(?:0x\w+ in )?(.*) \(\) at (?:.*\/)?(.*)$/gm)].map(
    ([, name, place]) => `${name} ${place}`,
  );
const BACKTRACE = ['break stop', 'continue', 'backtrace'];

const IR = `declare func @stop()
func @inlined(%n: i32) -> i32 {
entry:
  call @stop()
  ret %n
}
func @inner(%n: i32) -> i32 inline(never) {
entry:
  %size = zext i32 %n to isize
  %area = stack_alloc %size
  store i8 1, %area volatile
  %same = call @inlined(%n)
  ret %same
}
export func @outer(%n: i32) -> i32 {
entry:
  %twice = mul i32 %n, %n
  %result = call @inner(%twice)
  %sum = add i32 %result, %n
  ret %sum
}`;

describe('gdb shows a backtrace with the lines', () => {
  test.each(sample(/x86|t32/))('of a .ir file on $name', (system) =>
    inScratch(async (directory) => {
      const module = parse(IR, system.target, 'own.ir');
      const output = await debugged(system, directory, module, BACKTRACE);
      expect(framesIn(output)).toEqual(['inner own.ir:4', 'outer own.ir:18']);
      expect(output).toMatch(/^#3 .* in main/m);
    }),
  );

  test('that a front end attaches, with no unwind tables, and stops at them', () =>
    inScratch(async (directory) => {
      const module = new Module(HOST.target);
      const stop = module.addFunction('stop', { params: [], results: [] });
      const signature = { params: [{ type: Type.I32 }], results: [{ type: Type.I32 }] };
      const b = new FunctionBuilder(
        module,
        module.addFunction('outer', signature, { export: true }),
      );
      for (const [file, line] of [
        ['größe.toy', 100_000],
        ['other.toy', 2],
        ['größe.toy', 7],
      ]) {
        b.at(file, line, 1);
        b.call(stop, []);
      }
      b.ret(b.params[0]);
      const commands = ['break outer', 'break other.toy:2', 'continue', 'backtrace'];
      commands.push('continue', 'backtrace', 'next', 'backtrace');
      const output = await debugged(HOST, directory, module, commands, { unwindTables: false });
      expect(framesIn(output)).toEqual([
        'outer größe.toy:100000',
        'outer other.toy:2',
        'outer größe.toy:7',
      ]);
      expect(output.match(/^#1 .* in main/gm)).toHaveLength(3);
    }));

  const C = `void stop(void);
    __attribute__((noinline)) static int inner(int n) {
      switch (n) { case 1: return 5; case 2: return 8; }
      stop();
      return n + 1;
    }
    int outer(int n) {
      int twice = n * n;
      return inner(twice) + n;
    }`;
  const fromC = async (directory, ...flags) => {
    const source = write(directory, 'own.c', C);
    return run(['clang-19', ...flags, '-S', '-emit-llvm', source, '-o', '-']);
  };

  test.each(['-O0', '-O2'])('of C, through clang -g %s', (level) =>
    inScratch(async (directory) => {
      const module = readLlvm(await fromC(directory, '-g', level));
      const output = await debugged(HOST, directory, module, BACKTRACE);
      expect(framesIn(output)).toEqual(['inner own.c:4', 'outer own.c:9']);
    }),
  );

  test('of a .ll file itself, if it has no debug information', () =>
    inScratch(async (directory) => {
      const text = await fromC(directory, '-O2');
      const lineOf = (call) => 1 + text.split('\n').findIndex((line) => call.test(line));
      const output = await debugged(HOST, directory, readLlvm(text, { file: 'own.ll' }), BACKTRACE);
      expect(framesIn(output)).toEqual([
        `inner own.ll:${lineOf(/call .*@stop/)}`,
        `outer own.ll:${lineOf(/call .*@inner/)}`,
      ]);
    }));

  const RUST = `#![no_std]
    extern "C" { fn stop(); }
    #[inline(never)]
    fn inner(n: i32) -> i32 {
        unsafe { stop() };
        n ^ 5
    }
    #[no_mangle]
    pub extern "C" fn outer(n: i32) -> i32 {
        inner(n) ^ n.wrapping_mul(n)
    }`;

  test('of Rust, through rustc -g', () =>
    inScratch(async (directory) => {
      const flags = ['-g', '-O', '-Cpanic=abort', '--crate-type=lib', '--emit=llvm-ir'];
      await run(['rustc', ...flags, write(directory, 'own.rs', RUST)], { cwd: directory });
      const module = readLlvm(readFileSync(join(directory, 'own.ll')));
      const output = await debugged(HOST, directory, module, BACKTRACE);
      expect(framesIn(output)).toEqual(['own::inner own.rs:5', 'own::outer own.rs:10']);
    }));

  test('that are sound, where other metadata is not', () =>
    inScratch(async (directory) => {
      const text = await fromC(directory, '-g', '-O2');
      const broken = text.replace(/DILocation\(line: 4,/, 'DILocation(line: "four",');
      expect(broken).not.toBe(text);
      const output = await debugged(HOST, directory, readLlvm(broken), BACKTRACE);
      expect(framesIn(output)).toEqual([expect.stringMatching(/^inner/), 'outer own.c:9']);
    }));
});

describe.each(sample(/x86|aarch64$|t32|rv64$/))('on $name', (system) => {
  const { target } = system;
  const { text } = shapesFor(target);

  test('a line table changes no code', () => {
    const sectionsWith = (debug) => compile(parse(text, target), { debug }).sections;
    expect(sectionsWith(true)).toEqual(sectionsWith(false));
  });

  test('each call has its line, once linked', () =>
    inScratch(async (directory) => {
      const objects = [DUPLICATE, text].map((source, index) => {
        const module = parse(source, target, `${index}.ir`);
        const code = compile(module, { debug: true, functionSections: true });
        return write(directory, `${index}.o`, writeObject(code));
      });
      expect(await run(['llvm-dwarfdump-19', '--verify', objects[1]])).toMatch(/No errors/);
      const inputs = [
        await compiled(system, 'driver'),
        ...objects,
        '-Wl,--gc-sections,--emit-relocs',
      ];
      const program = await link(system, join(directory, 'program'), [...inputs, ...LINKERS.lld]);
      const listing = await run(['llvm-readelf-19', '-r', program]);
      const calls = [...listing.matchAll(/^(\w+) .* visit\b/gm)].map(([, hex]) => `0x${hex}`);
      // Given no address, the tool would wait for one.
      expect(calls).not.toEqual([]);
      const places = await run(['llvm-addr2line-19', '-e', program, ...calls]);
      const expected = [DUPLICATE, text].flatMap((source, index) => {
        const lines = source.split('\n');
        // The first two functions of the second object are those that the linker drops.
        const found = lines.flatMap((line, at) => (/call @visit/.test(line) ? at + 1 : []));
        return found.slice(2 * index).map((line) => `${index}.ir:${line}`);
      });
      expect(places.trim().split('\n').sort()).toEqual(expected.sort());
    }));
});

test('bare metal has unwind tables only on request, and no target has a line table unasked', () =>
  inScratch(async (directory) => {
    const tablesOf = async (triple, ...flags) => {
      const [source, object] = [write(directory, 'own.ir', IR), join(directory, 'own.o')];
      const outcome = await swage(['compile', source, '--target', triple, '-o', object, ...flags]);
      expect(outcome).toMatchObject({ status: 0, errors: '' });
      const headers = await run(['llvm-readelf-19', '-S', object]);
      return headers.match(/(?<= )\.(eh_frame|ARM\.exidx|debug_frame|debug_line)/g) ?? [];
    };
    expect(await tablesOf('riscv64-linux-gnu')).toEqual(['.eh_frame']);
    expect(await tablesOf('riscv64-linux-gnu', '--unwind-tables=no')).toEqual([]);
    expect(await tablesOf('riscv32-none-elf')).toEqual([]);
    expect(await tablesOf('thumbv7em-none-eabi', '--unwind-tables=yes')).toEqual(['.ARM.exidx']);
    expect(await tablesOf('aarch64-none-elf', '-g')).toEqual(['.debug_frame', '.debug_line']);
  }));
