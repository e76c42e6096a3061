import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { compile, parse, resolveTarget, writeObject } from '../../src/index.js';
import { hostFeatures, load } from '../../src/run/index.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { CONFIGURATIONS, canRun, loadOn } from '../support/configurations.js';

const SAXPY = readFileSync(new URL('saxpy.ir', import.meta.url), 'utf8');
const [VERSIONS] = /versions\(.*\)/.exec(SAXPY);
const DRIVER = fileURLToPath(new URL('saxpy-driver.c', import.meta.url));
const WIDTH = `export func @width() -> isize ${VERSIONS} {\nentry:\n%n = lanes f32xN\nret %n\n}`;

/** The address of a page that faults, after one that is free to use. */
function guardedEnd(program) {
  const { pageSize } = program.executor;
  const page = BigInt(pageSize);
  const end = (program.allocate(3 * pageSize) / page + 2n) * page;
  program.executor.protect(end, pageSize, 'none');
  return end;
}

describe('every length from 0 to 300, with the arrays ending at a page that faults', () => {
  for (const configuration of CONFIGURATIONS) {
    it.runIf(canRun(configuration))(configuration.name, () => {
      // Without its versions, it has the configuration's features and not this CPU's.
      const module = parse(SAXPY.replace(VERSIONS, ''), resolveTarget(configuration));
      const program = loadOn(configuration, module, 'speed');
      const ends = [guardedEnd(program), guardedEnd(program)];
      for (let n = 0; n <= 300; n++) {
        // One element comes before each array, and must stay as it is.
        const array = (element) => Float32Array.from({ length: n + 1 }, (_, i) => element(i));
        const [x, y] = ends.map((end) => end - BigInt(4 * (n + 1)));
        program.write(
          x,
          array((i) => i + 1),
        );
        program.write(
          y,
          array((i) => 1000 - i),
        );
        program.call('saxpy', 3, x + 4n, y + 4n, n);
        const expected = array((i) => (i === 0 ? 1000 : 1003 + 2 * i));
        expect(
          Buffer.compare(program.read(y, expected.byteLength), Buffer.from(expected.buffer)),
          `length ${n}`,
        ).toBe(0);
      }
      if (program.engine !== 'native') {
        expect(() => program.call('saxpy', 3, ends[0] - 4n, ends[1] - 8n, 2)).toThrow();
      }
      program.dispose();
    });
  }
});

const HOST_VERSION = ['avx512f', 'avx2', 'sse2'].findIndex((name) => hostFeatures().includes(name));
const HOST_LANES = 16 >> HOST_VERSION;

const [X86, ARM64, RV64] = ['x86_64', 'aarch64', 'riscv64'].map((name) => `${name}-linux-gnu`);

// biome-ignore format: one row to a CPU
const DISPATCHES = [
  { toolchain: 'x86-64', triple: X86, emulator: ['qemu-x86_64'], cpus: {
    host: [HOST_VERSION + 1, HOST_LANES], Haswell: [2, 8],
    'Haswell,-fma': [3, 4], Nehalem: [3, 4] } },
  { toolchain: 'aarch64', triple: ARM64, cpus: {
    'max,sve-default-vector-length=16': [1, 4], 'max,sve-default-vector-length=32': [1, 8],
    'max,sve-default-vector-length=64': [1, 16], 'max,sve-default-vector-length=256': [1, 64],
    'cortex-a53': [2, 4] } },
  { toolchain: 'rv64', triple: RV64, cpus: {
    'rv64,v=true,vlen=128': [1, 4], 'rv64,v=true,vlen=256': [1, 8], 'rv64,v=true,vlen=1024': [1, 32],
    'rv64,v=false': [2, 4] } },
];

it.each(DISPATCHES)('the dispatcher chooses the best version on $toolchain', (row) =>
  inScratch(async (directory) => {
    const { linker, runner } = toolchainNamed(row.toolchain);
    const [object, program] = ['saxpy.o', 'saxpy'].map((name) => join(directory, name));
    writeFileSync(object, writeObject(compile(parse(SAXPY + WIDTH, resolveTarget(row)))));
    await run(['llvm-objcopy-19', '--globalize-symbol=saxpy.chosen', object]);
    await run([...linker, DRIVER, object, '-o', program]);
    for (const [cpu, expected] of Object.entries(row.cpus)) {
      const emulator = cpu === 'host' ? [] : [...(row.emulator ?? runner), '-cpu', cpu];
      // QEMU 7's `vmaskmovps` reads the lanes that are off, as no CPU does.
      const args = cpu === 'Haswell' ? ['readable'] : [];
      expect(await run([...emulator, program, ...args]), cpu).toBe(`${expected.join(' ')}\n`);
    }
  }),
);

it('load compiles only the best version for this CPU', () => {
  const program = load(parse(SAXPY + WIDTH, resolveTarget({ triple: X86 })), { engine: 'native' });
  const names = program.units[0].code.symbols.map(({ name }) => name);
  const best = ['saxpy.avx512f', 'saxpy.avx2.fma'].slice(HOST_VERSION, HOST_VERSION + 1);
  expect(names.filter((name) => name.startsWith('saxpy.'))).toEqual(best);
  expect(program.call('width')).toBe(BigInt(HOST_LANES));
  program.dispose();
});
