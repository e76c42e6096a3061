import { beforeEach, describe, expect, test } from 'vitest';
import { runBothBuilds, UNOPTIMISED } from '../../tools/programs/build.js';
import { csmith, driver, type Program, sqlite, stbImage } from '../../tools/programs/programs.js';
import { TOOLCHAINS } from '../../tools/programs/toolchains.js';

/** Each of these ends at once. `npm run campaign` goes through hundreds. */
const SEEDS = [1, 2, 3, 4];

describe.each(TOOLCHAINS)('$name', (toolchain) => {
  beforeEach(({ skip }) => skip(toolchain.cannotRun === true, 'this CPU cannot run it'));

  async function expectSameOutput(program: Program, pattern: RegExp) {
    const outputs = await runBothBuilds(program, toolchain);
    expect(outputs?.expected).toMatch(pattern);
    expect(outputs?.actual).toBe(outputs?.expected);
  }

  if (toolchain.testsSqlite) {
    test("SQLite prints what clang's build does", async () => {
      await expectSameOutput(await sqlite(), /: ok \| 1 rows/);
    });
  }

  if (!toolchain.isFreestanding) {
    test("stb_image prints what clang's build does", async () => {
      await expectSameOutput(stbImage(), /^hdr /m);
    });

    test('a loop around a nest of 16 sees what the nest stores', async () => {
      const sources = [driver('deep-nest.c')];
      const program = { name: 'deep-nest', sources, flags: UNOPTIMISED, args: [], seconds: 1 };
      await expectSameOutput(program, /^3\n$/);
    });
  }

  test.each(SEEDS)("Csmith's program %i prints what clang's build does", async (seed) => {
    await expectSameOutput(await csmith(seed), /^checksum = /);
  });
});
