import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runBothBuilds } from '../../tools/programs/build.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { ROOT } from '../../tools/programs/tools.js';

const SOURCE = join(ROOT, 'test/llvm/sources/features.c');

/** Each version's own build of its IR says what the program must print. */
describe.each([15, 19, 22])('IR from clang %i', (version) => {
  test.each([
    ['x86-64', '-O0'],
    ['x86-64', '-O0 -g'],
    ['x86-64', '-O2'],
    ['x86-64', '-O2 -g'],
    ['aarch64', '-O2 -g'],
    ['t32', '-O2'],
    ['rv64', '-O2'],
  ])('for %s with %s runs right', async (name, flags) => {
    const toolchain = { ...toolchainNamed(name), clang: `clang-${version}` };
    const program = { name: 'features', sources: [SOURCE], flags: flags.split(' ') };
    const outputs = await runBothBuilds({ ...program, args: [], seconds: 10 }, toolchain);
    expect(outputs?.expected.split('\n').length).toBeGreaterThan(5);
    expect(outputs?.actual).toBe(outputs?.expected);
  });
});
