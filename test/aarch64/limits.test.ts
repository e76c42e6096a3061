import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { compile, FunctionBuilder, Module, parse, type Value } from '../../src/index.js';
import { Type } from '../../src/ir/types.js';
import { load } from '../../src/run/index.js';
import { instructionsOf } from '../support/instructions.js';
import { LINUX } from './support.js';

/** What does not fit an instruction's field: far branches and constants, and odd addresses. */

const { I64, F64 } = Type;
const target = resolveTarget(LINUX);
const STEP = 0x9e3779b97f4a7c15n;
const wrap = (value: bigint) => BigInt.asIntN(64, value);

/** Adds `count` different literals, each with about five instructions. */
function padding(b: FunctionBuilder, start: Value, count: number) {
  let value = start;
  for (let n = 1n; n <= count; n++) value = b.add(value, b.int(I64, n * STEP));
  return value;
}

const sumOfPadding = (count: number) => (STEP * BigInt(count) * BigInt(count + 1)) / 2n;

function define(emit: (b: FunctionBuilder, x: Value) => Value) {
  const module = new Module(target);
  const signature = { params: [{ type: I64 }], results: [{ type: I64 }] };
  const b = new FunctionBuilder(module, module.addFunction('f', signature, { export: true }));
  b.ret(emit(b, b.params[0]));
  return module;
}

function results(module: Module, ...inputs: bigint[]) {
  const program = load(module, { engine: 'unicorn', optimize: 'none', countInstructions: true });
  const values = inputs.map((input) => program.call('f', input));
  const executed = program.instructionCount;
  program.dispose();
  return { values, executed };
}

describe('a branch reaches', () => {
  it('around more than 32 KiB when it tests a bit', () => {
    const module = define((b, x) => {
      const [first, second, join] = [b.addBlock(), b.addBlock(), b.addBlock([I64])];
      b.branch(b.icmp('eq', b.and(x, b.int(I64, 4)), b.int(I64, 0)), first, second);
      // Whichever comes first, the branch must pass over it.
      for (const [index, block] of [first, second].entries()) {
        b.enter(block);
        b.jump(join, [padding(b, x, 2000 + index)]);
      }
      return b.enter(join)[0];
    });
    expect(compile(module, { optimize: 'none' }).sections[0].size).toBeGreaterThan(2 * 33000);
    expect(results(module, 3n, 4n).values).toEqual([
      wrap(3n + sumOfPadding(2000)),
      wrap(4n + sumOfPadding(2001)),
    ]);
  });

  it('back over a loop of more than 1 MiB, whose constants stay within reach too', () => {
    const count = 54000;
    const module = define((b, rounds) => {
      const [loop, done] = [b.addBlock([I64, I64]), b.addBlock()];
      b.jump(loop, [rounds, b.int(I64, 0)]);
      const [left, sum] = b.enter(loop);
      const scaled = (factor: number) =>
        b.fptosi(b.fmul(b.sitofp(left, F64), b.float(F64, factor)), I64);
      const next = b.add(padding(b, b.add(sum, scaled(1000.1)), count), scaled(70.7));
      const rest = b.sub(left, b.int(I64, 1));
      b.branch(b.icmp('ne', rest, b.int(I64, 0)), { block: loop, args: [rest, next] }, done);
      b.enter(done);
      return next;
    });
    const { values, executed } = results(module, 2n);
    expect(executed).toBeGreaterThan((2 * 2 ** 20) / 4);
    expect(values).toEqual([wrap(2n * sumOfPadding(count) + 2000n + 141n + 1000n + 70n)]);
  });
});

it('loads eight bytes from a global that is aligned only to four', async () => {
  const text = `
    mut data @before align(8) = { i32 1 }
    mut data @odd align(4) = { i32 2, i32 3 }
    mut data @even align(8) = { i64 4 }
    export func @f(%x: i64) -> i64 {
    entry:
      %a = addr @before
      store i32 5, %a
      %p = addr @odd
      %q = addr @even
      %u = load i64 %p
      %v = load i64 %q
      %sum = add i64 %u, %v
      ret %sum
    }`;
  const module = parse(text, target);
  const { symbols } = compile(module);
  expect(symbols.find(({ name }) => name === 'odd')?.offset).toBe(4);
  expect(results(module, 0n).values).toEqual([(3n << 32n) + 6n]);
  expect((await instructionsOf(module)).match(/LDST64.*/g)).toEqual(['LDST64_ABS_LO12_NC even']);
});

it('touches each page of a large frame, in order', async () => {
  const module = define((b, x) => {
    const far = b.offset(b.stackSlot(5 << 20, 64), (5 << 20) - 8);
    b.store(x, far, { volatile: true });
    return b.load(I64, far, { volatile: true });
  });
  expect(results(module, 7n).values).toEqual([7n]);
  expect(await instructionsOf(module)).toMatch(
    /sub sp, sp, #0x7f0\nldr xzr, \[sp\]\ncmp sp, x16\nb\.hi .*\nsub sp, x16, #0x7f0\nldr xzr, \[sp\]/,
  );
});
