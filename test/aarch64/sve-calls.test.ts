import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { compile, parse, resolveTarget, writeObject } from '../../src/index.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { cached, contentsOf, inScratch, run } from '../../tools/programs/tools.js';
import { LINUX } from './support.js';

/** The SVE procedure call standard, against C compilers in both directions. */

const DRIVER = fileURLToPath(new URL('sve-driver.c', import.meta.url));
const times = (count: number, each: (k: number) => string) =>
  Array.from({ length: count }, (_, k) => each(k));

const MANY = 'v0 scale v1 v2 m0 v3 v4 v5 v6 v7 last m1 m2 m3 m4'.split(' ');
const TYPES = { v: 'i32xN', m: 'm32xN', s: 'f64', l: 'i32' };
const MANY_PARAMS = MANY.map((name) => `%${name}: ${TYPES[name[0]]}`).join(', ');
const LATE_PARAMS = `${times(8, (k) => `%d${k}: f64`)}, %x: f32xN`;

const step = (k: number) => `
  %tripled${k} = mul i32xN ${k ? `%sum${k - 1}` : '%v0'}, 3
  %added${k} = add i32xN %tripled${k}, %v${k + 1}
  %sum${k} = select i32xN ${k < 5 ? `%m${k}` : '%all'}, %added${k}, %tripled${k}`;

const HELD = 24;

/** Copies vectors, and combines two masks, with a call in between. */
const across = (name: string, args: string) => `
export func @across_${name}(%from: ptr, %to: ptr, %a: m32xN, %b: m32xN) -> m32xN {
entry:
${times(HELD, (k) => `%p${k} = ptradd %from, ${256 * k}\n%v${k} = load i32xN %p${k} volatile`).join('\n')}
  call @wreck_${name}(${args})
${times(HELD, (k) => `%q${k} = ptradd %to, ${256 * k}\nstore i32xN %v${k}, %q${k}`).join('\n')}
  %either = xor m32xN %a, %b
  ret %either
}`;

const LATE_BODY = `
entry:
  call @wreck_plain()
  %last = fptrunc f64 %d7 to f32
  %factor = splat f32xN %last
  %product = fmul f32xN %x, %factor`;

/**
 * After eight doubles a vector goes by reference. No z register then carries an argument, so the
 * callee preserves only what the base standard asks, unless it returns a vector.
 */
const SOURCE = `
declare func @wreck_plain()
declare func @wreck_vector(f32xN)
declare func @wreck_mask(m32xN)
declare func @wreck_late(${times(8, () => 'f64')}, f32xN)
declare func @c_many(${MANY.map((name) => TYPES[name[0]])}) -> i32xN

export func @swage_many(${MANY_PARAMS}) -> i32xN {
entry:
  %all = splat m32xN true
${times(7, step).join('')}
  %whole = fptosi f64 %scale to i32
  %product = mul i32 %whole, %last
  %products = splat i32xN %product
  %result = add i32xN %sum6, %products
  ret %result
}

export func @relay_many(${MANY_PARAMS}) -> i32xN {
entry:
  %result = call @c_many(${MANY.map((name) => `%${name}`)})
  %negated = neg i32xN %result
  ret %negated
}

export func @swage_any(%mask: m32xN) -> i32 {
entry:
  %any = any m32xN %mask
  %result = zext bool %any to i32
  ret %result
}

export func @swage_first_on(%mask: m32xN) -> i64 {
entry:
  %first = first_on m32xN %mask
  ret %first
}

export func @swage_late(${LATE_PARAMS}, %out: ptr) {${LATE_BODY}
  store f32xN %product, %out
  ret
}

export func @swage_late_result(${LATE_PARAMS}) -> f32xN {${LATE_BODY}
  ret %product
}
${across('plain', '')}
${across('vector', '1.0')}
${across('mask', 'true')}
${across('late', '1, 2, 3, 4, 5, 6, 7, 8, 9')}
`;

const { linker, runner, clangFlags } = toolchainNamed('aarch64');

function writeObjectIn(directory: string, optimize: 'none' | 'speed') {
  const module = parse(SOURCE, resolveTarget({ ...LINUX, features: '+sve' }));
  const path = join(directory, `${optimize}.o`);
  writeFileSync(path, writeObject(compile(module, { optimize, check: true })));
  return path;
}

it.each([
  ['clang', ['clang-19', ...clangFlags]],
  ['gcc', linker],
])('calls and is called by %s', (_, compiler) =>
  inScratch(async (directory) => {
    const command = [...compiler, '-O2', '-w', '-march=armv8-a+sve', '-c', DRIVER];
    const driver = await cached('sve-driver.o', [...command, ...contentsOf(DRIVER)], (output) =>
      run([...command, '-o', output]),
    );
    for (const optimize of ['none', 'speed'] as const) {
      const program = join(directory, optimize);
      await run([...linker, driver, writeObjectIn(directory, optimize), '-o', program]);
      for (const bits of [128, 384, 2048]) {
        const cpu = `max,sve-default-vector-length=${bits / 8}`;
        expect(await run([...runner, '-cpu', cpu, program]), optimize).toBe(`${bits} bits\n`);
      }
    }
  }),
);

it('tells the linker which symbols have the variant convention', () =>
  inScratch(async (directory) => {
    const table = await run(['llvm-readelf-19', '--symbols', writeObjectIn(directory, 'speed')]);
    expect(table).toMatch(/VARIANT_PCS.* c_many$/m);
    expect(table).toMatch(/VARIANT_PCS.* swage_any$/m);
    expect(table).toMatch(/DEFAULT +UND wreck_plain$/m);
  }));
