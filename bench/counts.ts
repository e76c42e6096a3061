import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Target } from '../isa/target.js';
import { Module } from '../src/ir/module.js';
import { readLlvm } from '../src/llvm/reader.js';
import { writeObject } from '../src/object/write.js';
import { compile } from '../src/pipeline/compile.js';
import { UNICORN } from '../src/run/engines/unicorn.js';
import { withSupport } from '../src/run/support/index.js';
import { swageObject } from '../tools/programs/build.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { inScratch, run } from '../tools/programs/tools.js';
import { type Figure, figureOf } from './figures.js';
import { type Comparison, report } from './report.js';
import { driver, llcObject, SMALL_PROGRAMS, smallProgram } from './suite.js';

/**
 * Executed instructions beside `llc-19 -O2`. Each object is linked with the same driver and the
 * same run-time helpers, and all that runs under Unicorn is counted.
 */

/** Half for code and constants, half for data. */
const IMAGE_BYTES = 4 << 20;

/** Objects that define what `object` leaves undefined, such as `memset` or a division. */
async function supportFor(object: string, target: Target, directory: string): Promise<string[]> {
  const names = (
    await run(['llvm-nm-19', '--undefined-only', '--format=just-symbols', object])
  ).split('\n');
  const module = new Module(target);
  const wanted = names.filter(Boolean).map((name) => module.addData(name));
  module.addData(
    'wanted',
    wanted.map((item) => ({ kind: 'address', target: item, addend: 0 })),
  );
  const [, ...helpers] = withSupport([compile(module)]);
  return helpers.map((code, index) => {
    const path = join(directory, `helper-${index}.o`);
    writeFileSync(path, writeObject(code));
    return path;
  });
}

async function execute(
  objects: readonly string[],
  target: Target,
  directory: string,
): Promise<[result: number, count: number]> {
  const machine = UNICORN.start({ target, features: target.features }, { countInstructions: true });
  try {
    const base = machine.map(IMAGE_BYTES);
    const [script, linked, image] = ['script.ld', 'linked', 'image'].map((name) =>
      join(directory, name),
    );
    writeFileSync(
      script,
      `SECTIONS {
      .text ${base} : { *(.text*) *(.rodata*) *(.srodata*) }
      .data ${base + BigInt(IMAGE_BYTES / 2)} : { *(.data*) *(.sdata*) *(.got*) *(.sbss*) *(.bss*) }
      /DISCARD/ : { *(.eh_frame) *(.ARM.ex*) *(.note*) }
    }`,
    );
    await run([
      'ld.lld-19',
      '-e',
      'entry',
      '--allow-multiple-definition',
      '-z',
      'norelro',
      '-T',
      script,
      ...objects,
      '-o',
      linked,
    ]);
    await run(['llvm-objcopy-19', '-O', 'binary', linked, image]);
    const header = await run(['llvm-readelf-19', '--file-header', linked]);
    const entry = BigInt(/Entry point address:\s*(\w+)/.exec(header)?.[1] ?? '');
    machine.write(base, readFileSync(image));
    machine.protect(base, IMAGE_BYTES / 2, 'execute');
    machine.counter?.watch(base, IMAGE_BYTES / 2);
    const word = Uint32Array.of(1);
    machine.entry(entry, new Uint8Array(word.buffer))();
    return [word[0], machine.counter?.total ?? 0];
  } finally {
    machine.dispose();
  }
}

export async function benchmarkCounts(toolchain: Toolchain, only: RegExp): Promise<Figure[]> {
  const counts: Comparison[] = [];
  const entry = await llcObject(await driver('counted', toolchain));
  for (const name of SMALL_PROGRAMS.filter((each) => only.test(each))) {
    const file = await smallProgram(name, toolchain);
    const { target } = readLlvm(readFileSync(file), { file });
    await inScratch(async (directory) => {
      const measure = async (object: string): Promise<[number, number]> =>
        execute(
          [entry, object, ...(await supportFor(object, target, directory))],
          target,
          directory,
        );
      const objects = [
        await swageObject(file, toolchain, directory, []),
        await llcObject(file),
      ] as const;
      const [result, ours] = await measure(objects[0]);
      const [expected, peer] = await measure(objects[1]);
      if (result !== expected)
        throw new Error(`${name} gives ${result}, and LLVM's code ${expected}`);
      counts.push({ name, ours, peer });
    });
  }
  report(`Executed on ${toolchain.name}`, 'llc -O2', 'instructions', counts);
  return figureOf(`Instructions executed, ${toolchain.name}`, 'llc -O2', counts, 1.15);
}
