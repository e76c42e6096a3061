import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { compile, parse, resolveTarget, writeObject } from '../../src/index.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { cached, contentsOf, inScratch, run } from '../../tools/programs/tools.js';

/** The vector calling convention, against clang's intrinsics in both directions. */

const DRIVER = fileURLToPath(new URL('vector-driver.c', import.meta.url));
const lines = (count: number, line: (k: number) => string) =>
  Array.from({ length: count }, (_, k) => line(k)).join('\n');

const MANY = `scale m0 ${lines(15, (k) => `v${k}`)} m1 v15 m2 last`.split(/\s/);
const TYPES = { v: 'i32xN', m: 'm32xN', s: 'f64', l: 'i32' };
const MANY_PARAMS = MANY.map((name) => `%${name}: ${TYPES[name[0]]}`).join(', ');
const HELD = 40;

const maskedStep = (k: number) => `
  %u${k} = add i32xN %s${k + 16}, ${k + 1}
  %s${k + 17} = select i32xN %m${k}, %u${k}, %s${k + 16}`;

/** Copies more vectors than there are registers, and combines two masks, with `middle` between. */
const across = (name: string, middle: string) => `
export func @across_${name}(%from: ptr, %to: ptr, %a: m32xN, %b: m32xN) -> m32xN {
entry:
${lines(HELD, (k) => `%p${k} = ptradd %from, ${128 * k}\n%v${k} = load i32xN %p${k} volatile`)}
${middle}
${lines(HELD, (k) => `%q${k} = ptradd %to, ${128 * k}\nstore i32xN %v${k}, %q${k}`)}
  %either = xor m32xN %a, %b
  ret %either
}`;

const SOURCE = `
declare func @wreck_plain()
declare func @wreck_vector(i32xN)
declare func @wreck_mask(m32xN)
declare func @c_many(${MANY.map((name) => TYPES[name[0]])}) -> i32xN

export func @swage_many(${MANY_PARAMS}) -> i32xN {
entry:
  %whole = fptosi f64 %scale to i32
  %product = mul i32 %whole, %last
  %s0 = splat i32xN %product
${lines(16, (k) => `%t${k} = mul i32xN %s${k}, 3\n%s${k + 1} = add i32xN %t${k}, %v${k}`)}
${lines(3, maskedStep)}
  ret %s19
}

export func @relay_many(${MANY_PARAMS}) -> i32xN {
entry:
  %result = call @c_many(${MANY.map((name) => `%${name}`)})
  %negated = neg i32xN %result
  ret %negated
}
${across('plain', 'call @wreck_plain()')}
${across('vector', 'call @wreck_vector(1)')}
${across('mask', 'call @wreck_mask(true)')}
${across(
  'dynamic',
  `%size = lanes i8xN
  %area = stack_alloc %size align(64)
  store i8xN -1, %area volatile
  call @wreck_plain()`,
)}
`;

const { linker, runner, clangFlags } = toolchainNamed('rv64');

function writeObjectIn(directory: string, optimize: 'none' | 'speed') {
  const module = parse(SOURCE, resolveTarget({ triple: 'riscv64-linux-gnu', features: '+v' }));
  const path = join(directory, `${optimize}.o`);
  writeFileSync(path, writeObject(compile(module, { optimize, check: true })));
  return path;
}

it.each(['none', 'speed'] as const)('calls and is called by clang at the level %s', (optimize) =>
  inScratch(async (directory) => {
    const command = ['clang-19', ...clangFlags, '-O2', '-w', '-march=rv64gcv', '-c', DRIVER];
    const driver = await cached('rvv-driver.o', [...command, ...contentsOf(DRIVER)], (output) =>
      run([...command, '-o', output]),
    );
    const program = join(directory, 'program');
    await run([...linker, driver, writeObjectIn(directory, optimize), '-o', program]);
    for (const bits of [128, 256, 1024]) {
      const cpu = `rv64,v=true,vext_spec=v1.0,vlen=${bits}`;
      expect(await run([...runner, '-cpu', cpu, program])).toBe(`${bits} bits\n`);
    }
  }),
);

it('tells the linker which symbols have the variant convention', () =>
  inScratch(async (directory) => {
    const table = await run(['llvm-readelf-19', '--symbols', writeObjectIn(directory, 'speed')]);
    expect(table).toMatch(/VARIANT_CC.* c_many$/m);
    expect(table).toMatch(/VARIANT_CC.* swage_many$/m);
    expect(table).toMatch(/DEFAULT +UND wreck_plain$/m);
  }));
