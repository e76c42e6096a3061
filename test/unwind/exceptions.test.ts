import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inScratch, run } from '../../tools/programs/tools.js';
import { DUPLICATE, shapesFor } from './shapes.js';
import { compiled, LINKERS, link, SYSTEMS, sample, writeModule } from './support.js';

/** Throws through every shape. Gives the outcome for each, and the program's symbols. */
function throwThrough(system, options, flags) {
  return inScratch(async (directory) => {
    const { target, runner } = system;
    const { text, names } = shapesFor(target);
    const objects = Object.entries({ duplicate: DUPLICATE, shapes: text }).map(([name, module]) =>
      writeModule(join(directory, `${name}.o`), module, target, options),
    );
    const inputs = [await compiled(system, 'driver'), ...objects, ...flags];
    const program = await link(system, join(directory, 'program'), inputs);
    const lines = (await run([...runner, program, 'throw'])).trim().split('\n');
    expect(lines.map((line, index) => `${names[index]} ${line}`)).toEqual(
      names.map((name) => `${name} caught`),
    );
    return run(['llvm-nm-19', program]);
  });
}

const APART = { functionSections: true, debug: true };
const COLLECT = '-Wl,--gc-sections';

describe('a C++ exception passes through every frame', () => {
  test.each(SYSTEMS)('on $name, with GNU ld, which drops what is unused', async (system) => {
    const symbols = await throwThrough(system, APART, [...LINKERS['GNU ld'], COLLECT]);
    expect(symbols).toMatch(/ all_saves$/m);
    expect(symbols).not.toMatch(/ unused$/m);
  });

  test.each(sample(/t32|rv64$/))('on $name, with lld likewise, at -Os', async (system) => {
    const options = { ...APART, optimize: 'size' };
    expect(await throwThrough(system, options, [...LINKERS.lld, COLLECT])).not.toMatch(/ unused$/m);
  });

  test.each(sample(/x86|a32/))('on $name, from one section, at -O0', async (system) => {
    await throwThrough(system, { optimize: 'none' }, LINKERS.lld);
  });

  test.each(sample(/x86/))('on $name, but not without the tables', async (system) => {
    const attempt = throwThrough(system, { unwindTables: false }, LINKERS.lld);
    await expect(attempt).rejects.toThrow(/terminate called after throwing/);
  });
});
