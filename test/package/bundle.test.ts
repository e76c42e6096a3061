import { cpSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'rolldown';
import * as library from 'swage';
import { conform } from 'swage/conform';
import * as isa from 'swage/isa';
import { emulate } from 'swage/run';
import { beforeAll, expect, test } from 'vitest';
import * as isaModules from '../../isa/index.js';
import * as modules from '../../src/index.js';
import { FUZZED } from '../../tools/fuzz/campaign.js';
import { generate } from '../../tools/fuzz/generator/program.js';
import { emitLlvm } from '../../tools/programs/build.js';
import { stbImage } from '../../tools/programs/programs.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { ROOT } from '../../tools/programs/tools.js';
import { GCD, inScratchDirectory } from '../cli/support.js';
import { succeed } from './project.js';

/** What ships is bundled, and most tests run the modules, so the two are compared. */

inScratchDirectory({ 'gcd.ir': GCD });

beforeAll(() => {
  cpSync(join(ROOT, 'package.json'), 'package.json');
  const filter = (path) => !path.endsWith('.cache');
  for (const folder of ['dist/bin', 'dist/lib']) {
    cpSync(join(ROOT, folder), folder, { recursive: true, filter });
  }
});

/** A `.ll` file names its own target. */
function expectSameObject(file, target = { triple: 'x86_64-linux-gnu' }) {
  const isLlvm = file.endsWith('.ll');
  const objectBy = ({ compile, parse, readLlvm, resolveTarget, writeObject }) => {
    const text = readFileSync(file);
    const module = isLlvm ? readLlvm(text, { file }) : parse(text, resolveTarget(target), file);
    return writeObject(compile(module, { debug: true }));
  };
  const { triple, cpu, features } = target;
  const options = isLlvm ? {} : { '--target': triple, '--cpu': cpu, '--features': features };
  const flags = Object.entries(options).flatMap(([flag, it]) => (it ? `${flag}=${it}` : []));
  succeed('.', process.execPath, 'dist/bin/swage.js', 'compile', file, ...flags, '-g', '-o', 'a.o');
  const expected = objectBy(modules);
  expect(Buffer.compare(readFileSync('a.o'), expected), 'the command').toBe(0);
  expect(Buffer.compare(objectBy(library), expected), 'the library').toBe(0);
}

test('the command caches its bytecode, and does without a damaged cache', () => {
  expectSameObject('gcd.ir');
  const caches = readdirSync('dist/bin').filter((name) => name.endsWith('.cache'));
  expect(caches).toHaveLength(1);
  expectSameObject('gcd.ir');
  truncateSync(join('dist/bin', caches[0]), 1000);
  expectSameObject('gcd.ir');
});

test.each(['x86-64-v3', 'aarch64', 't32', 'rv64'])('stb_image for %s', async (name) => {
  const [{ sources, flags }, toolchain] = [stbImage(), toolchainNamed(name)];
  expectSameObject(await emitLlvm(sources[0], toolchain, flags));
});

test.each(['x86-64-windows', 'a32-neon', 'sve-256'])('generated programs for %s', (name) => {
  const configuration = FUZZED.find((each) => each.name === name);
  const { triple, cpu, features } = configuration;
  for (const seed of [1, 2, 3]) {
    writeFileSync('program.ir', generate(seed, configuration));
    expectSameObject('program.ir', { triple, cpu, features });
  }
});

test('the entry points share their classes', () => {
  expect(library.SwageError).not.toBe(modules.SwageError);
  expect(isa.TargetError).toBe(library.TargetError);
  const module = library.parse(GCD, isa.resolveTarget({ triple: 'aarch64-linux-gnu' }));
  expect(() => emulate(module, { engine: 'interpreter' }).get('absent')).toThrow(
    library.SwageError,
  );
  expect(() => conform({ count: -1 })).toThrow(library.SwageError);
});

test('functions and classes keep their names', () => {
  const namesIn = (entry) =>
    Object.entries(entry)
      .map(([key, { name }]) => `${key} ${name}`)
      .sort();
  const entries = (main, { x86_64, aarch64, arm, riscv }) => [main, x86_64, aarch64, arm, riscv];
  expect(entries(library, isa).map(namesIn)).toEqual(entries(modules, isaModules).map(namesIn));
});

test("an architecture's rows are made only when it is used", () => {
  const script = `
    import { Session } from 'node:inspector/promises';
    const session = new Session();
    session.connect();
    await session.post('Profiler.enable');
    await session.post('Profiler.startPreciseCoverage', { callCount: true });
    const { compile, parse, resolveTarget } = await import('swage');
    await import('swage/run');
    for (const triple of ['x86_64-linux-gnu', 'aarch64-linux-gnu']) {
      compile(parse(${JSON.stringify(GCD)}, resolveTarget({ triple })));
      const { result } = await session.post('Profiler.takePreciseCoverage');
      const called = result.flatMap((it) => it.functions).filter((it) => it.ranges[0].count > 0);
      console.log(called.some((it) => it.functionName === 'defineSveRows'));
    }`;
  expect(succeed('.', process.execPath, '--input-type=module', '-e', script)).toBe('false\ntrue\n');
});

test('swage, swage/isa and swage/abi work in a bundle for a browser', async () => {
  const exports = ['swage', 'swage/isa', 'swage/abi'].map(
    (entry, index) => `export * as entry${index} from '${entry}';`,
  );
  writeFileSync('page.js', exports.join('\n'));
  const { output } = await build({
    input: 'page.js',
    cwd: process.cwd(),
    platform: 'browser',
    external: ['capstone-wasm'],
    write: false,
    output: { format: 'iife', name: 'page' },
  });
  expect(output[0].imports).toEqual([]);
  const use = `
    const { compile, parse, resolveTarget, writeObject } = page.entry0;
    writeObject(compile(parse(text, resolveTarget({ triple: 'riscv64-linux-gnu' })))).slice(1, 4);`;
  const magic = runInNewContext(output[0].code + use, { text: GCD, TextEncoder, TextDecoder });
  expect(String.fromCharCode(...magic)).toBe('ELF');
});
