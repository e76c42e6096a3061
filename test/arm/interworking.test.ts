import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { compile, parse, verify, writeObject } from '../../src/index.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { load } from '../../src/run/index.js';
import { inScratch, run } from '../../tools/programs/tools.js';

/** Calls between A32 and T32, within Swage's code and to and from gcc's. */

const SETS = ['a32', 't32'] as const;

/** Each gives ten times its argument, plus the callee's mark; the first three add 1000. */
const KINDS: Readonly<Record<string, (callee: string) => string>> = {
  direct: (callee) => `%r = call inline(never) @${callee}(%x)\n%s = add i32 %r, 1000\nret %s`,
  by_register: (callee) => `
    %slot = stack_slot ptr
    %f = addr @${callee}
    store ptr %f, %slot volatile
    %g = load ptr %slot volatile
    %r = call_indirect Step %g(%x)
    %s = add i32 %r, 1000
    ret %s`,
  by_data: (callee) => `
    %slot = addr @${callee}_pointer
    %g = load ptr %slot
    %r = call_indirect Step %g(%x)
    %s = add i32 %r, 1000
    ret %s`,
  tail: (callee) => `tail_call @${callee}(%x)`,
  tail_by_data: (callee) => `
    %slot = addr @${callee}_pointer
    %g = load ptr %slot
    tail_call_indirect Step %g(%x)`,
};

const MARKS = { a32: 3, t32: 7 };

/** `leaf` returns by `bx lr`, and `framed` by popping the program counter. */
const CALLEES = SETS.flatMap((set) =>
  ['leaf', 'framed'].map((shape) => ({ set, name: `${shape}_${set}` })),
);

function definition({ set, name }: (typeof CALLEES)[number], linkage: string) {
  const isLeaf = name.startsWith('leaf');
  return `${linkage} func @${name}(%x: i32) -> i32 isa(${set}) inline(never) {
    entry:
      %t = ${isLeaf ? 'mul i32 %x, 10' : 'call @leaf_a32(%x)'}
      %r = add i32 %t, ${MARKS[set] - (isLeaf ? 0 : MARKS.a32)}
      %slot = stack_slot i32
      store i32 %r, %slot volatile
      ret %r
    }`;
}

const PAIRINGS = SETS.flatMap((caller) =>
  CALLEES.flatMap((callee) =>
    Object.keys(KINDS).map((kind) => ({
      name: `${caller}_${kind}_${callee.name}`,
      caller,
      callee,
      kind,
      expected: 40 + MARKS[callee.set] + (kind.startsWith('tail') ? 0 : 1000),
    })),
  ),
);

function callers(callees: readonly string[]) {
  return [
    'sig Step = (i32) -> i32',
    ...callees,
    ...CALLEES.map(({ name }) => `export mut data @${name}_pointer = { ptr @${name} as Step }`),
    ...PAIRINGS.map(
      ({ name, caller, callee, kind }) =>
        `export func @${name}(%x: i32) -> i32 isa(${caller}) {
        entry:
          ${KINDS[kind](callee.name)}
        }`,
    ),
  ].join('\n');
}

describe.each(['armv7-none-eabi', 'thumbv7-linux-gnueabihf'])('for %s', (triple) => {
  const target = resolveTarget({ triple });

  it.each(['', 'export'])('every pairing returns, with callees that are "%s"', (linkage) => {
    const module = parse(callers(CALLEES.map((callee) => definition(callee, linkage))), target);
    for (const optimize of ['none', 'speed'] as const) {
      const program = load(module, { engine: 'unicorn', optimize });
      const results = PAIRINGS.map(({ name }) => [name, program.call(name, 4)]);
      program.dispose();
      expect(results).toEqual(PAIRINGS.map(({ name, expected }) => [name, expected]));
    }
  });

  it.each(SETS)('an address that %s code takes is odd exactly for T32', (set) => {
    const lowBit = (name: string) => `
      export func @bits_${name}() -> (i32, i32) isa(${set}) {
      entry:
        %f = addr @${name}
        %slot = addr @${name}_pointer
        %g = load ptr %slot
        %a = bitcast ptr %f to i32
        %b = bitcast ptr %g to i32
        %in_register = and i32 %a, 1
        %in_data = and i32 %b, 1
        ret %in_register, %in_data
      }`;
    const definitions = CALLEES.map((callee, at) => definition(callee, at % 2 ? 'export' : ''));
    const text = callers([...definitions, ...CALLEES.map(({ name }) => lowBit(name))]);
    const program = load(parse(text, target), { engine: 'unicorn' });
    for (const callee of CALLEES) {
      const bit = Number(callee.set === 't32');
      expect(program.call(`bits_${callee.name}`)).toEqual([bit, bit]);
    }
    program.dispose();
  });
});

const C_CALLEES = CALLEES.map(({ set, name }) => {
  const value = name.startsWith('leaf') ? 'x * 10' : `(opaque(x) * 10)`;
  return `${attribute(set)} int ${name}(int x) { return ${value} + ${MARKS[set]}; }`;
}).join('\n');

function attribute(set: string) {
  return `__attribute__((noipa, target("${set === 't32' ? 'thumb' : 'arm'}")))`;
}

/** From each set, it calls each of Swage's functions: directly, by pointer and as its tail. */
const C_MAIN = [
  '#include <stdio.h>',
  '__attribute__((noipa)) int opaque(int x) { return x; }',
  C_CALLEES,
  ...PAIRINGS.map(({ name }) => `int ${name}(int);`),
  ...SETS.flatMap((set) =>
    PAIRINGS.map(
      ({ name }) => `
        ${attribute(set)} static int tail_${set}_${name}(int x) { return ${name}(x); }
        ${attribute(set)} static void from_${set}_${name}(void) {
          int (*volatile pointer)(int) = ${name};
          printf("%d %d %d %d\\n",
            ${name}(4), pointer(4), tail_${set}_${name}(4), (int)pointer & 1);
        }`,
    ),
  ),
  'int main(void) {',
  ...SETS.flatMap((set) => PAIRINGS.map(({ name }) => `from_${set}_${name}();`)),
  '}',
].join('\n');

it("calls to and from gcc's code work under both linkers, and from a shared library", async () => {
  const declarations = CALLEES.map(({ name }) => `declare func @${name}(i32) -> i32`);
  const module = parse(callers(declarations), resolveTarget({ triple: 'armv7-linux-gnueabihf' }));
  const lines = PAIRINGS.map(
    ({ expected, caller }) => `${expected} ${expected} ${expected} ${Number(caller === 't32')}\n`,
  );
  await inScratch(async (cwd) => {
    writeFileSync(join(cwd, 'ours.o'), writeObject(compile(module)));
    writeFileSync(join(cwd, 'main.c'), C_MAIN);
    const gcc = (...args: string[]) =>
      run(['arm-linux-gnueabihf-gcc', '-Wl,--fatal-warnings', ...args], { cwd });
    await gcc('-O2', '-c', 'main.c');
    await gcc('-shared', 'ours.o', '-o', 'libours.so');
    const lld = [
      'clang-19',
      '--target=armv7-linux-gnueabihf',
      '-fuse-ld=lld',
      '-Wl,--fatal-warnings',
    ];
    for (const link of [
      () => gcc('main.o', 'ours.o', '-o', 'program'),
      () => gcc('main.o', './libours.so', '-o', 'program'),
      () => run([...lld, 'main.o', 'ours.o', '-o', 'program'], { cwd }),
    ]) {
      await link();
      const printed = await run(['qemu-arm', '-L', '/usr/arm-linux-gnueabihf', './program'], {
        cwd,
      });
      expect(printed).toBe(lines.join('').repeat(SETS.length));
    }
  });
});

it.each([
  [{ triple: 'thumbv7em-none-eabi' }, 'a32', /M profile/],
  [{ triple: 'armv7-none-eabi', cpu: 'cortex-m4' }, 'a32', /M profile/],
  [{ triple: 'aarch64-linux-gnu' }, 't32', /is for 32-bit ARM/],
])('%j refuses isa(%s)', (options, set, message) => {
  const text = `export func @f() isa(${set}) {\nentry:\nret\n}`;
  expect(() => verify(parse(text, resolveTarget(options)))).toThrow(message);
});

it.each(['armv7', 'thumbv7'])('the LLVM reader follows thumb-mode on %s', (machine) => {
  const text = `
    target triple = "${machine}-unknown-linux-gnueabihf"
    define void @arm() "target-features"="+vfp3d16,-vfp3,-thumb-mode" { ret void }
    define void @thumb() "target-features"="+thumb-mode" { ret void }
    define void @unstated() { ret void }`;
  const { symbols } = compile(readLlvm(Buffer.from(text)));
  expect(symbols.map(({ instructionSet }) => instructionSet)).toEqual([
    'a32',
    't32',
    machine === 'armv7' ? 'a32' : 't32',
  ]);
});

it.each(['armv7-none-eabi', 'thumbv7-none-eabi'])('interwork.ir gives 16 on %s', (triple) => {
  const text = readFileSync(join(import.meta.dirname, 'interwork.ir'), 'utf8');
  for (const engine of ['unicorn', 'qemu'] as const) {
    const program = load(parse(text, resolveTarget({ triple })), { engine });
    expect(program.call('outer', 10)).toBe(16);
    program.dispose();
  }
});
