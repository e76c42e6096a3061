import { describe, expect, it } from 'vitest';
import { countInnerLoops } from '../../bench/simd/inner-loops.js';
import type { FunctionBuilder, Value } from '../../src/index.js';
import { parse, resolveTarget } from '../../src/index.js';
import { Type, typeNamed } from '../../src/ir/types.js';
import { load } from '../../src/run/index.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { type Case, operand } from '../operations/case.js';
import { buildAll, checkCases } from '../operations/harness.js';
import { sampleRows } from '../operations/values.js';
import { CONFIGURATIONS } from '../support/configurations.js';
import { instructionsOf } from '../support/instructions.js';
import { LINUX } from './support.js';

type Emit = (b: FunctionBuilder, operands: Value[], scratch: Value) => Value | Value[];

const SVE2 = { ...LINUX, features: '+sve2,+i8mm', vectorLength: 128 };
const [I8XN, I32XN] = ['i8xN', 'i32xN'].map((name) => typeNamed(name) as Type);
const like = (b: FunctionBuilder, x: Value, value: number) => b.int(b.typeOf(x), value);
const below = (b: FunctionBuilder, x: Value, y: Value) => b.icmp('ult', x, y);
const THREE = (type: string) => `${type} ${type} ${type}`;

/** A pair of stores may not close up over a vector's load from the same bytes. */
const storeAroundLoad: Emit = (b, [x, mask], scratch) => {
  b.store(x, scratch);
  const seen = b.loadMasked(I32XN, scratch, mask);
  b.store(b.not(x), b.offset(scratch, 8));
  return seen;
};

/** The instructions, the types of the operands, and the code. */
const PATTERNS: [RegExp, string, Emit][] = [
  [/mla z/, THREE('i16xN'), (b, [x, y, z]) => b.add(b.mul(x, y), z)],
  [/mad z/, THREE('i8xN'), (b, [x, y, z]) => [b.add(b.mul(x, y), z), z]],
  [/mls z/, THREE('i64xN'), (b, [x, y, z]) => b.sub(z, b.mul(x, y))],
  [/msb z/, THREE('i32xN'), (b, [x, y, z]) => [b.sub(z, b.mul(x, y)), z]],
  [/fmad z/, THREE('f32xN'), (b, [x, y, z]) => [b.fma(x, y, z), z]],
  [/fmls z/, THREE('f64xN'), (b, [x, y, z]) => b.fma(b.fneg(x), y, z)],
  [/fmsb z/, THREE('f32xN'), (b, [x, y, z]) => [b.fma(x, b.fneg(y), z), z, x]],
  [/movprfx .*\n.*fmla/, THREE('f32xN'), (b, [x, y, z]) => [b.fma(x, y, z), x, y, z]],
  [/movprfx .*\n.*fmax z/, 'f32xN f32xN', (b, [x, y]) => [b.fmaxnum(x, y), x, y]],
  [/fdivr z/, 'f32xN f32xN', (b, [x, y]) => [b.fdiv(x, y), x]],
  [/bic z/, 'i32xN i32xN', (b, [x, y]) => b.and(b.not(x), y)],
  [/usra z/, 'i16xN i16xN', (b, [x, y]) => b.add(x, b.lshr(y, like(b, y, 3)))],
  [/ssra z/, 'i64xN i64xN', (b, [x, y]) => b.add(b.ashr(y, like(b, y, 40)), x)],
  [/xar z/, 'i32xN i32xN', (b, [x, y]) => b.rotl(b.xor(x, y), like(b, x, 7))],
  [/smlalb z/, 'i32xN i16xN i16xN', (b, [x, y, z]) => b.add(x, b.dotPairs(y, z))],
  [/usdot z/, 'i32xN i8xN i8xN', (b, [x, y, z]) => b.add(x, b.usdotQuads(y, z))],
  [/\bsub z.*\/m/, 'm16xN i16xN i16xN', (b, [m, x, y]) => b.select(m, b.sub(x, y), x)],
  [/fsubr z.*\/m/, 'm32xN f32xN f32xN', (b, [m, x, y]) => [b.select(m, b.fsub(x, y), y), y]],
  [/abs z.*\/m(?![\s\S]*sel)/, 'm8xN i8xN i8xN', (b, [m, x, y]) => [b.select(m, b.abs(x), y), y]],
  [
    /fmla z(?![\s\S]*sel)/,
    `m64xN ${THREE('f64xN')}`,
    (b, [m, x, y, z]) => b.select(m, b.fma(x, y, z), z),
  ],
  [/sel z/, 'm32xN i32xN i32xN', (b, [m, x, y]) => b.select(b.not(m), x, y)],
  [/cmphi (?![\s\S]*and p)/, 'm32xN i32xN i32xN', (b, [m, x, y]) => b.and(m, below(b, x, y))],
  [/cmphi (?![\s\S]*ptest)/, 'i16xN i16xN', (b, [x, y]) => b.any(below(b, x, y))],
  [/fcmgt [\s\S]*ptest/, 'f32xN f32xN', (b, [x, y]) => b.any(b.fcmp('olt', x, y))],
  [
    /ptest [\s\S]*ccmp/,
    'm32xN m32xN i32 i32',
    (b, [m, n, x, y]) => b.and(b.any(b.xor(m, n)), below(b, x, y)),
  ],
  [
    /cmp w[\s\S]*cmphi [\s\S]*cmp w/,
    'i8xN i8xN i32 i32',
    (b, [v, w, x, y]) => {
      const least = b.select(below(b, x, y), x, b.not(y));
      const lanes = b.sext(below(b, v, b.add(w, b.splat(I8XN, b.trunc(least, Type.I8)))), I8XN);
      return b.select(below(b, x, y), b.zext(b.reduceAdd(lanes), Type.I32), y);
    },
  ],
  [
    /ld1rw .*#0x24/,
    'i32xN',
    (b, [x], scratch) => b.add(x, b.splat(I32XN, b.load(Type.I32, b.offset(scratch, 36)))),
  ],
  [
    /ld1w .*lsl #2/,
    'i32xN i64',
    (b, [x, at], scratch) => {
      const offset = b.mul(b.and(at, like(b, at, 7)), like(b, at, 4));
      return b.add(x, b.load(I32XN, b.ptradd(scratch, offset)));
    },
  ],
  [
    /st1w .*#2, mul vl/,
    'i32xN',
    (b, [x], scratch) => {
      b.store(x, b.ptradd(scratch, b.mul(b.lanes(I32XN), b.int(Type.I64, 8))));
      return [];
    },
  ],
  [/str x[\s\S]*ld1w [\s\S]*str x/, 'i64 m32xN', storeAroundLoad],
];

const CASES = PATTERNS.map(([instructions, names, emit]): Case => {
  const types = names.split(' ').map((name) => typeNamed(name) as Type);
  return {
    title: `${names} ${instructions.source}`,
    operands: types.map((type) => operand(type, 'register')),
    rows: () => sampleRows(types, 24),
    emit: (b, values, scratch) => [emit(b, values, scratch)].flat(),
    scratchBytes: 128,
    anyNaN: true,
  };
});

describe('the patterns of several nodes', () => {
  it('take their instructions', async () => {
    const text = await instructionsOf(buildAll(SVE2, CASES).module);
    const functions = text.split(/^ret$/m);
    for (const [index, [instructions]] of PATTERNS.entries()) {
      expect.soft(functions[index]).toMatch(instructions);
    }
  });

  it.each(CONFIGURATIONS.filter(({ name }) => /^sve-256|^sve2-128/.test(name)))(
    'agree with the interpreter on $name',
    (configuration) => checkCases(configuration, 'speed', CASES),
  );
});

describe('a vector length', () => {
  const WIDTH = 'export func @width() -> i64 {\nentry:\n%n = lanes i8xN\nret %n\n}';
  const module = () => parse(WIDTH, resolveTarget(SVE2));

  it.each([
    [{}, 64n],
    [{ vectorLength: 1024 }, 128n],
    [{ vectorLength: 256, engine: 'interpreter' }, 32n],
  ] as const)('follows the options %j', (options, bytes) => {
    const program = load(module(), options);
    expect(program.call('width')).toBe(bytes);
    program.dispose();
  });

  it('must be one that QEMU has, and Unicorn has none', () => {
    expect(() => load(module(), { vectorLength: 100 })).toThrow(/100 is no vector length/);
    expect(() => load(module(), { engine: 'unicorn' })).toThrow(/does not run sve/);
  });
});

/**
 * More spills than an offset reaches, and than fit a page. Vector k holds k, and mask k has k
 * lanes.
 */
it.each([128, 2048])('a frame holds hundreds of vectors and masks at %d bits', (vectorLength) => {
  const each = (line: (k: number) => string) =>
    Array.from({ length: 300 }, (_, k) => line(k)).join('\n');
  const source = `
func @make(%k: i64) -> (i64xN, m8xN) inline(never) {
entry:
  %v = splat i64xN %k
  %few = and i64 %k, 15
  %m = while_lt m8xN 0, %few
  ret %v, %m
}
export func @f() -> i64 {
entry:
  %sum0 = add i64 0, 0
${each((k) => `%v${k}, %m${k} = call @make(${k})`)}
${each(
  (k) => `%off${k} = not m8xN %m${k}
  %count${k} = first_on m8xN %off${k}
  %lane${k} = reduce_umin i64xN %v${k}
  %term${k} = mul i64 %count${k}, %lane${k}
  %sum${k + 1} = add i64 %sum${k}, %term${k}`,
)}
  ret %sum300
}`;
  const options = { vectorLength, optimize: 'none', check: true } as const;
  const program = load(parse(source, resolveTarget(SVE2)), options);
  const expected = Array.from({ length: 300 }, (_, k) => k * (k & 15)).reduce((a, b) => a + b);
  expect(program.call('f')).toBe(BigInt(expected));
  program.dispose();
});

it("no kernel's inner loop is much longer than clang's", async () => {
  const rows = await countInnerLoops(toolchainNamed('aarch64'));
  expect(rows).toHaveLength(8);
  expect(rows.filter(({ ours, peer }) => ours > 1.2 * peer)).toEqual([]);
});
