import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from '../../src/ir/text/parser.js';
import { runsOf } from '../../src/object/object-code.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { shapesFor } from './shapes.js';
import {
  compiled,
  debug,
  LINKERS,
  link,
  SYSTEMS,
  sample,
  TAKES_ALL,
  writeModule,
} from './support.js';

/** From the address of each instruction of the object's functions to its name and offset. */
async function instructionsOf(program, code) {
  const instructions = new Map();
  const listing = await run(['llvm-objdump-19', '-d', '--no-show-raw-insn', program]);
  const addresses = [...listing.matchAll(/^ +(\w+):/gm)].map(([, hex]) => Number(`0x${hex}`));
  for (const [, hex, name] of listing.matchAll(/^(\w+) <(.*)>:/gm)) {
    const symbol = code.symbols.find((each) => each.name === name && each.section !== 'undefined');
    if (!symbol || name === 'unused') continue;
    const runs = runsOf(symbol).filter(({ isCode }) => isCode);
    for (const address of addresses) {
      const offset = address - Number(`0x${hex}`);
      const at = symbol.offset + offset;
      if (offset >= 0 && runs.some((each) => at >= each.offset && at < each.offset + each.size)) {
        instructions.set(address.toString(16), `${name}+${offset}`);
      }
    }
  }
  return instructions;
}

const isArm = ({ target }) => target.architecture === 'arm';

// ARM's own tables do not describe a frame that is half made.
describe.each(SYSTEMS.filter((system) => !isArm(system)))('on $name', (system) => {
  test('libgcc finds the caller and its registers from a signal at any instruction', () =>
    inScratch(async (directory) => {
      const { text, names } = shapesFor(system.target);
      const code = compile(parse(text, system.target));
      const object = join(directory, 'shapes.o');
      writeFileSync(object, writeObject(code));
      const drivers = [await compiled(system, 'driver'), await compiled(system, 'interrupts')];
      const inputs = [...drivers, object, '-no-pie', ...LINKERS.lld];
      const program = await link(system, join(directory, 'program'), inputs);
      const instructions = await instructionsOf(program, code);
      writeFileSync(join(directory, 'addresses'), [...instructions.keys()].join('\n'));

      const output = await run([...system.runner, program], { cwd: directory, seconds: 60 });
      const places = (verdict) =>
        [...output.matchAll(new RegExp(`^${verdict} (.*)`, 'gm'))].map(([, address]) =>
          instructions.get(address),
        );
      expect(places('wrong')).toEqual([]);
      expect(output.match(/^returned$/gm)).toHaveLength(3 * names.length);
      // Only padding is never run.
      expect(new Set(places('right')).size).toBeGreaterThan(0.99 * instructions.size);
    }));
});

const numbered = (prefix, first, last) =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

/** gdb is slow. It takes what libgcc cannot check, and of that only a sample by default. */
const BY_GDB = {
  x86_64: {
    shapes: TAKES_ALL ? /vector_saves/ : /^realigned_vector_saves/,
    registers: ['sp', 'rbx', 'rbp', 'r14', ...numbered('xmm', 6, 15)],
  },
  arm: {
    shapes: TAKES_ALL ? /./ : /^large/,
    registers: ['sp', ...numbered('r', 4, 11), ...numbered('d', 8, 15)],
  },
};

function stepThrough(system) {
  return inScratch(async (directory) => {
    const { target } = system;
    const { shapes, registers } = BY_GDB[target.architecture];
    const { text, names } = shapesFor(target, shapes);
    const object = writeModule(join(directory, 'shapes.o'), text, target, { debug: true });
    const inputs = [await compiled(system, 'driver'), object, ...LINKERS.lld];
    const program = await link(system, join(directory, 'program'), inputs);
    const output = await debug(system, program, [
      `python REGISTERS = ${JSON.stringify(registers)}`,
      `source ${join(import.meta.dirname, 'step.py')}`,
    ]);
    const { steps, faults } = JSON.parse(/^report (.*)/m.exec(output)?.[1] ?? output);
    expect(faults).toEqual([]);
    expect(Object.keys(steps)).toEqual(names);
  });
}

test.each(sample(/x86|t32/).filter(({ target }) => target.architecture in BY_GDB))(
  'on $name, gdb finds the caller and its registers at each step',
  stepThrough,
  1_800_000,
);
