import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { USUAL_COSTS } from '../../src/analysis/costs.js';
import { lowerSwitches } from '../../src/codegen/switches.js';
import type { Block, Body, Value } from '../../src/ir/body.js';
import { FunctionBuilder } from '../../src/ir/builder.js';
import { InstructionBuilder } from '../../src/ir/instruction-builder.js';
import { Interpreter } from '../../src/ir/interpreter/interpreter.js';
import { Module } from '../../src/ir/module.js';
import { Op } from '../../src/ir/op.js';
import { bitWidth, Type, typeName } from '../../src/ir/types.js';
import { verifyBody } from '../../src/ir/verifier.js';
import { liveInstructions } from './legal.js';

/** A case's value, the number that it returns, and its weight. The default returns zero. */
type Entry = readonly [value: bigint, answer: number, weight?: number];

interface Options {
  readonly type?: Type;
  readonly triple?: string;
  readonly isExhaustive?: boolean;
}

/** Every edge leads to one block, so that only its argument tells it from the others. */
function lowered(entries: readonly Entry[], options: Options = {}) {
  const { type = Type.I32, triple = 'x86_64-linux-gnu', isExhaustive } = options;
  const module = new Module(resolveTarget({ triple }));
  const item = module.addFunction('f', { params: [{ type }], results: [{ type: Type.I32 }] });
  const b = new FunctionBuilder(module, item);
  const [exit, never] = [b.addBlock([Type.I32]), b.addBlock()];
  const to = (answer: number, weight = 0) => ({
    block: exit,
    args: [b.int(Type.I32, answer)],
    weight,
  });
  const cases = entries.map(([value, answer, weight]) => ({ value, to: to(answer, weight) }));
  b.switch(b.params[0], cases, isExhaustive ? never : to(0));
  b.ret(...b.enter(exit));
  b.enter(never);
  b.unreachable();
  lowerSwitches(b.body, USUAL_COSTS);
  return b.body;
}

function count(body: Body, op: Op) {
  return liveInstructions(body).filter((node) => body.op(node) === op).length;
}

/** Makes a `jump_table` a `switch` that the interpreter can run, and that traps out of range. */
function raiseTable(body: Body, node: Value) {
  const [index, ...entries] = body.operands(node);
  expect(body.type(index)).toBe(body.module.isize);
  const destinations = Array.from({ length: body.edgeCount(node) }, (_, at) => ({
    block: body.edgeTargets[body.edge(node, at)],
    args: body.edgeArgs[body.edge(node, at)],
  }));
  expect(new Set(destinations.map((to) => JSON.stringify(to))).size).toBe(destinations.length);
  const b = new InstructionBuilder(body);
  const outOfRange = body.addBlock();
  b.moveBefore(node);
  const cases = entries.map((entry, value) => ({ value, to: destinations[body.low(entry)] }));
  b.switch(index, cases, outOfRange);
  body.remove(node);
  b.block = outOfRange;
  b.before = 0 as Value;
  b.trap();
}

function checkAnswers(entries: readonly Entry[], options: Options) {
  const body = lowered(entries, options);
  expect(count(body, Op.Switch)).toBe(0);
  for (const node of liveInstructions(body)) {
    if (body.op(node) === Op.Branch)
      expect(body.edgeWeights[body.edge(node, 1)]).toBeGreaterThan(0);
    if (body.op(node) === Op.JumpTable) raiseTable(body, node);
  }
  verifyBody(body);
  const bits = bitWidth(options.type ?? Type.I32);
  const wrap = (value: bigint) => BigInt.asUintN(bits, value);
  const answers = new Map(entries.map(([value, answer]) => [wrap(value), answer]));
  const nearby = [-1n, 1n, 32n, 64n, 1n << 32n, 1n << 64n, 1n << BigInt(bits - 1)];
  const steps = options.isExhaustive ? [0n] : [0n, ...nearby];
  const probes = [
    ...new Set([...answers.keys()].flatMap((at) => steps.map((by) => wrap(at + by)))),
  ];
  if (!options.isExhaustive) probes.push(0n);
  const interpreter = new Interpreter(body.module);
  const actual = probes.map((value) => Number(interpreter.call(body.item, [value])[0]));
  expect(actual).toEqual(probes.map((value) => answers.get(value) ?? 0));
}

function randomEntries(seed: number, bits: number): Entry[] {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % limit;
  };
  const entries = new Map<bigint, Entry>();
  for (let groups = below(6); groups > 0; groups--) {
    const starts = [
      0n,
      -9n,
      (1n << BigInt(bits - 1)) - 9n,
      BigInt(below(999)) << BigInt(below(bits)),
    ];
    const [gap, answers] = [[1, 2, 9, 300][below(4)], [1, 2, 3, 20][below(4)]];
    let value = starts[below(4)];
    for (let size = 1 + below(14); size > 0; size--, value += BigInt(1 + below(gap))) {
      const answer = below(12) === 0 ? 0 : 1 + below(answers);
      entries.set(BigInt.asUintN(bits, value), [value, answer, seed & 1 ? below(100) : 0]);
    }
  }
  return [...entries.values()];
}

function series(length: number, step: bigint, answer = (index: number) => index + 1): Entry[] {
  return Array.from({ length }, (_, index) => [BigInt(index) * step, answer(index)]);
}

/** The most branches on a path from `block`. */
function depth(body: Body, block: Block): number {
  const last = body.last(block);
  if (body.op(last) !== Op.Branch) return 0;
  return 1 + Math.max(...[0, 1].map((at) => depth(body, body.edgeTargets[body.edge(last, at)])));
}

describe('lowerSwitches', () => {
  for (const triple of ['x86_64-linux-gnu', 'riscv32-none-elf']) {
    for (const type of [Type.I8, Type.I16, Type.I32, Type.I64, Type.I128]) {
      it(`keeps the meaning of a switch on ${typeName(type)} for ${triple}`, () => {
        for (let seed = 1; seed <= 36; seed++) {
          const entries = randomEntries(seed * 7919 + type, bitWidth(type));
          checkAnswers(entries, { type, triple, isExhaustive: seed % 3 === 0 });
        }
      });
    }
  }

  it('handles cases that cover the whole type', () => {
    checkAnswers(series(256, 1n), { type: Type.I8 });
    checkAnswers(
      series(256, 1n, () => 1),
      { type: Type.I8 },
    );
  });

  it('makes one table of dense cases, with a range check only if the default can be reached', () => {
    const shape = (body: Body) => [count(body, Op.JumpTable), count(body, Op.Branch)];
    expect(shape(lowered(series(50, 2n)))).toEqual([1, 1]);
    expect(shape(lowered(series(50, 2n), { isExhaustive: true }))).toEqual([1, 0]);
  });

  it('tests a run of cases with one branch, and a small set by its bits', () => {
    expect(count(lowered(series(100, 1n, () => 1)), Op.Branch)).toBe(1);
    const set = lowered(series(12, 5n, () => 1));
    expect([Op.Shl, Op.Branch, Op.JumpTable].map((op) => count(set, op))).toEqual([1, 2, 0]);
  });

  it('bisects sparse cases', () => {
    expect(depth(lowered(series(16384, 1000n)), 0 as Block)).toBeLessThanOrEqual(16);
  });

  it('reaches a hot case early', () => {
    const entries = series(1024, 1000n).with(700, [700_000n, 701, 1_000_000]);
    const body = lowered(entries);
    const interpreter = new Interpreter(body.module, { stepLimit: 8 });
    expect(interpreter.call(body.item, [700_000n])).toEqual([701n]);
  });
});
