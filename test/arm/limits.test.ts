import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { compile, FunctionBuilder, Module, type Value } from '../../src/index.js';
import { Type, typeNamed } from '../../src/ir/types.js';
import { load } from '../../src/run/index.js';
import { instructionsOf } from '../support/instructions.js';

/** What does not fit an instruction's field: far branches, literals, tables and frames. */

const { I16, I32, F64 } = Type;
const STEP = 0x9e3779b9;
/** What one step of `padding` takes at least, in either set. */
const STEP_BYTES = 10;

/** Adds `count` different literals. */
function padding(b: FunctionBuilder, start: Value, count: number) {
  let value = start;
  for (let n = 1; n <= count; n++) value = b.add(value, b.int(I32, Math.imul(n, STEP)));
  return value;
}

const sumOfPadding = (count: number) => Math.imul((count * (count + 1)) / 2, STEP);

describe.each(['armv7', 'thumbv7'])('on %s', (machine) => {
  const target = resolveTarget({ triple: `${machine}-linux-gnueabihf`, features: '+neon' });

  function define(emit: (b: FunctionBuilder, x: Value) => Value) {
    const module = new Module(target);
    const signature = { params: [{ type: I32 }], results: [{ type: I32 }] };
    const b = new FunctionBuilder(module, module.addFunction('f', signature, { export: true }));
    b.ret(emit(b, b.params[0]));
    return module;
  }

  function results(module: Module, ...inputs: number[]) {
    const program = load(module, { engine: 'unicorn', optimize: 'none' });
    const values = inputs.map((input) => program.call('f', input));
    program.dispose();
    return values;
  }

  it.each([10, 20, 30, 250, 3400])('a test of a bit or of zero passes over %i steps', (count) => {
    for (const mask of [4, -1]) {
      const module = define((b, x) => {
        const [first, second, join] = [b.addBlock(), b.addBlock(), b.addBlock([I32])];
        b.branch(
          b.icmp('eq', mask < 0 ? x : b.and(x, b.int(I32, mask)), b.int(I32, 0)),
          first,
          second,
        );
        for (const [index, block] of [first, second].entries()) {
          b.enter(block);
          b.jump(join, [padding(b, x, count + index)]);
        }
        return b.enter(join)[0];
      });
      expect(results(module, 0, 4)).toEqual([
        sumOfPadding(count),
        (4 + sumOfPadding(count + 1)) | 0,
      ]);
    }
  });

  it('a loop has more than 1 MiB', () => {
    const count = Math.ceil(2 ** 20 / STEP_BYTES) + 1000;
    const module = define((b, rounds) => {
      const [loop, done] = [b.addBlock([I32, I32]), b.addBlock()];
      b.jump(loop, [rounds, b.int(I32, 0)]);
      const [left, sum] = b.enter(loop);
      const next = padding(b, sum, count);
      const rest = b.sub(left, b.int(I32, 1));
      b.branch(b.icmp('ne', rest, b.int(I32, 0)), { block: loop, args: [rest, next] }, done);
      b.enter(done);
      return next;
    });
    const program = load(module, { engine: 'unicorn', optimize: 'none', countInstructions: true });
    expect(program.call('f', 2)).toBe(Math.imul(2, sumOfPadding(count)));
    expect(program.instructionCount).toBeGreaterThan(2 * 2.99 * count);
    program.dispose();
  });

  it('floats and addresses come from pools inside straight code', () => {
    const count = 700;
    const module = define((b, x) => {
      let sum = b.sitofp(x, F64);
      for (let n = 0; n < count; n++) {
        const fields = [{ kind: 'value', type: I32, bits: BigInt(n) } as const];
        const item = b.module.addData(`word${n}`, fields, { export: n % 2 === 0 });
        const word = b.load(I32, b.addr(item));
        // A conditional instruction, so that some pool falls due inside an IT block.
        const chosen = b.select(b.icmp('slt', x, b.int(I32, 0)), x, word);
        sum = b.fadd(sum, b.sitofp(chosen, F64));
        if (n < count / 2) sum = b.fadd(sum, b.float(F64, 1000 + n));
      }
      return b.fptosi(sum, I32);
    });
    const [{ dataRanges }] = compile(module, { optimize: 'none' }).symbols;
    expect(dataRanges.length).toBeGreaterThan(10);
    expect(results(module, 5)).toEqual([5 + (699 * 700) / 2 + 350 * 1000 + (349 * 350) / 2]);
  });

  it.each([3, 3000])('a jump table leads backwards, and forwards over %i steps a case', (count) => {
    const module = define((b, x) => {
      const [loop, done] = [b.addBlock([I32]), b.addBlock([I32])];
      const cases = [0, 1, 2, 3, 4, 5].map(() => b.addBlock());
      b.jump(loop, [b.int(I32, 0)]);
      const [sum] = b.enter(loop);
      const cell = b.stackSlot(4, 4);
      const index = b.select(b.icmp('eq', sum, b.int(I32, 0)), x, b.load(I32, cell));
      b.store(b.add(index, b.int(I32, 1)), cell);
      const targets = [...cases, { block: loop, args: [sum] }];
      const entries = targets.map((to, value) => ({ value, to }));
      b.switch(index, entries, { block: done, args: [sum] });
      for (const [n, block] of cases.entries()) {
        b.enter(block);
        b.jump(loop, [padding(b, sum, count + n)]);
      }
      return b.enter(done)[0];
    });
    const from = (first: number) =>
      [0, 1, 2, 3, 4, 5].slice(first).reduce((sum, n) => (sum + sumOfPadding(count + n)) | 0, 0);
    expect(results(module, 0, 4, 9)).toEqual([from(0), from(4), 0]);
  });

  it.each([600, 5000, 5 << 20])('each type reaches the far end of a frame of %i bytes', (size) => {
    const types = [I16, I32, F64, typeNamed('i32x4') as Type];
    const module = define((b, x) => {
      const slot = b.stackSlot(size, 64);
      // Enough values are live that no register is free for an address.
      const live = Array.from({ length: 16 }, (_, n) => b.xor(x, b.int(I32, n)));
      const values = [b.trunc(x, I16), x, b.sitofp(x, F64), b.splat(types[3], x)];
      const at = (index: number) => b.offset(slot, size - 16 * (index + 1));
      for (const [index, value] of values.entries()) b.store(value, at(index), { volatile: true });
      const [half, word, double, vector] = types.map((type, n) =>
        b.load(type, at(n), { volatile: true }),
      );
      const loaded = [b.sext(half, I32), word, b.fptosi(double, I32), b.reduceAdd(vector)];
      return [...loaded, ...live].reduce((sum, value) => b.add(sum, value));
    });
    expect(results(module, 16)).toEqual([7 * 16 + 16 * 16 + 120]);
  });

  it('a large frame is touched a page at a time', async () => {
    const module = define((b, x) => {
      b.store(x, b.stackSlot(40 << 10, 8), { volatile: true });
      return x;
    });
    expect(await instructionsOf(module)).toMatch(
      /subhi(\.w)? lr, sp, #0x7f0\nmovls lr, ip\nmov sp, lr\nldr(\.w)? lr, \[sp\]\nbhi/,
    );
  });
});
