import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { verify } from '../../src/ir/verifier.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { clangObject, emitLlvm, expectedOutput, link } from '../../tools/programs/build.js';
import { TOOLCHAINS, type Toolchain } from '../../tools/programs/toolchains.js';
import { cached, contentsOf, inScratch, run } from '../../tools/programs/tools.js';
import { operationCases } from './operation-cases.js';
import { passingCases, refusedTypes } from './passing-cases.js';
import { source, withTarget } from './support.js';

const LEVELS = ['-O0', '-O3'];
/** How these change the IR does not depend on the target. */
const MORE_LEVELS = [
  '-O0 -g -fno-discard-value-names',
  '-O1 -fno-math-errno',
  '-O2 -g -fPIC',
  '-Os',
];

/** One toolchain for each way of lowering. `SWAGE_ALL=1` runs the costly tests on all. */
const DISTINCT = ['x86-64', 'x86-64-v3', 'aarch64', 't32', 'rv64'];

/** Swage builds `ours` and clang `theirs`; the program must print what clang's alone does. */
async function expectSameOutput(toolchain: Toolchain, ours: string[], theirs: string[] = []) {
  const files = [...ours, ...theirs].sort();
  const expected = await expectedOutput(files, toolchain, { name: 'llvm', args: [], seconds: 60 });
  const actual = await inScratch(async (directory) => {
    const objects = await Promise.all(theirs.map((file) => clangObject(file, toolchain)));
    for (const file of ours) {
      const module = readLlvm(readFileSync(file), { file });
      objects.push(join(directory, `${objects.length}.o`));
      writeFileSync(objects[objects.length - 1], writeObject(compile(module, { check: true })));
    }
    return run(await link(objects, toolchain, join(directory, 'program')), { seconds: 60 });
  });
  expect(actual).toBe(expected);
  return actual.trimEnd().split('\n');
}

async function targeted(toolchain: Toolchain, name: string, text: string) {
  const whole = await withTarget(toolchain, text);
  return cached(name, [whole], async (output) => writeFileSync(output, whole));
}

describe.each(TOOLCHAINS)('$name', (toolchain) => {
  beforeEach(({ skip }) => skip(toolchain.cannotRun === true, 'this CPU cannot run it'));

  const fromC = (name: string, ...flags: string[]) => emitLlvm(source(name), toolchain, flags);

  const isCostly = !process.env.SWAGE_ALL && !DISTINCT.includes(toolchain.name);
  const withLibrary = toolchain.isFreestanding ? () => {} : test;
  const costly = isCostly ? () => {} : withLibrary;

  costly('every operation agrees with LLVM at odd types', async () => {
    const is32Bit = /^target datalayout.*-p:32/m.test(await withTarget(toolchain, ''));
    const { text, count } = operationCases(is32Bit);
    const cases = await targeted(toolchain, 'operations.ll', text);
    const driver = await fromC('run-cases.c', `-DROUNDS=${process.env.SWAGE_ALL ? 300 : 100}`);
    const lines = await expectSameOutput(toolchain, [cases], [driver]);
    expect(lines).toHaveLength(count);
  });

  test("values of every type pass to and from LLVM's code", async () => {
    const { caller, callee, count } = passingCases(toolchain.name);
    const driver = await fromC('run-cases.c', '-DROUNDS=16', '-fno-builtin-printf');
    const calls = await targeted(toolchain, 'caller.ll', caller);
    const returns = await targeted(toolchain, 'callee.ll', callee);
    expect(await expectSameOutput(toolchain, [calls], [returns, driver])).toHaveLength(count);
    expect(await expectSameOutput(toolchain, [returns], [calls, driver])).toHaveLength(count);
  });

  test.for(refusedTypes(toolchain.name))('%s is refused between objects', async (type) => {
    const read = async (text: string) =>
      readLlvm(Buffer.from(await withTarget(toolchain, text)), { file: 'in.ll' });
    const caller = (call: string) => `define void @f(ptr %p) #0 {\n  ${call}\n  ret void\n}`;
    const echo = `${type} @g(${type} %x) #0 { ret ${type} %x }`;
    const uses = {
      '3:1': `define ${echo}`,
      '4:1': `\ndefine internal ${echo}`,
      '4:3': caller(`call ${type} %p(${type} poison)`),
      '5:3': `declare ${type} @g()\n${caller(`call ${type} @g()`)}`,
    };
    for (const [place, text] of Object.entries(uses)) {
      await expect(read(text)).rejects.toThrow(`in.ll:${place}: error[unsupported-type]`);
    }
    verify(await read(`define internal fastcc ${echo}`));
  });

  withLibrary("C structs pass to and from clang's code", async () => {
    const [caller, callee] = [await fromC('structs.c'), await fromC('structs.c', '-DCALLEE')];
    expect(await expectSameOutput(toolchain, [caller], [callee])).toContain('Large -16 0 5');
    expect(await expectSameOutput(toolchain, [callee], [caller])).toContain('Large -16 0 5');
  });

  for (const flags of toolchain === TOOLCHAINS[0] ? [...LEVELS, ...MORE_LEVELS] : LEVELS) {
    costly(`C at ${flags}`, async () => {
      const file = await fromC('features.c', ...flags.split(' '));
      expect(await expectSameOutput(toolchain, [file])).toContain('finished 12');
    });
  }
});

describe('on the host', () => {
  const [toolchain] = TOOLCHAINS;

  test('IR that clang seldom writes', async () => {
    const file = await targeted(toolchain, 'odd.ll', readFileSync(source('odd.ll'), 'utf8'));
    expect(await expectSameOutput(toolchain, [file])).toHaveLength(12);
  });

  test.for(['0', '1', '3', 's'])('Rust at opt-level %s', async (level) => {
    const version = await run(['rustc', '--version']);
    const options = [`opt-level=${level}`, 'panic=abort', 'debug-assertions=no', 'debuginfo=2'];
    const rustc = ['rustc', '--edition=2021', '--crate-type=lib', ...options.map((o) => `-C${o}`)];
    const inputs = [version, ...rustc, ...contentsOf(source('features.rs'))];
    const [file, object] = await Promise.all(
      ['llvm-ir', 'obj'].map((kind) =>
        cached(`rust.${kind}`, inputs, (output) =>
          run([...rustc, `--emit=${kind}=${output}`, source('features.rs')]),
        ),
      ),
    );
    const [expected, actual] = await inScratch(async (directory) => {
      const ours = join(directory, 'ours.o');
      writeFileSync(ours, writeObject(compile(readLlvm(readFileSync(file)), { check: true })));
      // The program never panics, so what it would call to do so may stay undefined.
      const flags = ['-Wl,--unresolved-symbols=ignore-all', '-static'];
      const output = async (input: string) =>
        run(await link([input, ...flags], toolchain, join(directory, 'program')));
      return [await output(object), await output(ours)];
    });
    expect(expected).toContain('194\n');
    expect(actual).toBe(expected);
  });
});
