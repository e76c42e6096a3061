import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { type Body, ENTRY } from '../../src/ir/body.js';
import { FunctionBuilder } from '../../src/ir/builder.js';
import { Module } from '../../src/ir/module.js';
import { Op } from '../../src/ir/op.js';
import { opName } from '../../src/ir/operations.js';
import { parse } from '../../src/ir/text/parser.js';
import { print } from '../../src/ir/text/printer.js';
import { Type } from '../../src/ir/types.js';
import { runPasses } from '../../src/pipeline/compile.js';
import { applyPass, PASSES, type Pass } from './passes.js';

/** Each pass makes the change that it should, and no other. `|` stands for a new line. */

const TARGET = resolveTarget({ triple: 'x86_64-linux-gnu' });
const PARAMS =
  '%a: i32, %b: i32, %c: bool, %n: i64, %p: ptr, %x: f64, %u: i32x4, %v: i32x4, %m: m32x4';

function moduleOf(result: string, code: string) {
  const lines = code.replaceAll('|', '\n');
  return parse(`func @f(${PARAMS}) -> ${result} {\nentry:\n${lines}\n}`, TARGET);
}

function expectChange(pass: Pass, result: string, before: string, after: string) {
  const changed = applyPass(moduleOf(result, before), pass);
  expect(print(changed)).toBe(print(moduleOf(result, after)));
}

const withoutCanonicalising: Pass = (module) => {
  PASSES.numberValues(module);
  PASSES.removeDeadCode(module);
};

describe('identities', () => {
  // biome-ignore format: one row to a rule
  it.each([
    ['i32', '%t = add i32 2147483647, 2 | %r = mul i32 %t, 3', '-2147483645'],
    ['i8', '%r = shl i8 3, 15', '-128'],
    ['i128', '%r = mul i128 0x10000000000000000, 5', '0x50000000000000000'],
    ['f64', '%r = sqrt f64 6.25', '2.5'],
    ['i32x4', '%r = splat i32x4 7', '7'],
    ['i32', '%r = add i32 0, %a', '%a'],
    ['i32', '%r = xor i32 %a, %a', '0'],
    ['i32x4', '%r = and i32x4 -1, %u', '%u'],
    ['i64', '%r = udiv i64 %n, 1', '%n'],
    ['i32', '%t = neg i32 %a | %r = neg i32 %t', '%a'],
    ['bool', '%r = icmp sle i32 %a, %a', 'true'],
    ['bool', '%r = icmp ult i32 %a, 0', 'false'],
    ['i32', '%r = select i32 false, %a, %b', '%b'],
    ['i32', '%t = sext i32 %a to i64 | %r = trunc i64 %t to i32', '%a'],
    ['ptr', '%t = bitcast ptr %p to i64 | %r = bitcast i64 %t to ptr', '%p'],
    ['bool', '%t = zext bool %c to i32 | %r = icmp ne i32 %t, 0', '%c'],
    ['m32x4', '%t = sext m32x4 %m to i32x4 | %r = icmp slt i32x4 %t, 0', '%m'],
    ['i32', '%s = splat i32x4 %a | %t = insert_lane i32x4 %s, %b, 1 | ' +
      '%r = extract_lane i32x4 %t, 1', '%b'],
    ['i32', '%s = splat i32x4 %a | %t = insert_lane i32x4 %s, %b, 1 | ' +
      '%r = extract_lane i32x4 %t, 2', '%a'],
    ['i32x4', '%t = concat i32x4 %u, %v | %r = upper_half i32x8 %t', '%v'],
    ['i32x4', '%s = lower_half i32x4 %u | %t = upper_half i32x4 %u | ' +
      '%r = concat i32x2 %s, %t', '%u'],
    ['i32', '%s = mul i32 %a, %b | %t = mul i32 %b, %a | %r = sub i32 %s, %t', '0'],
  ])('finds the %s of %s to be %s', (type, code, value) => {
    expectChange(withoutCanonicalising, type, `${code} | ret %r`, `ret ${value}`);
  });
});

describe('canonical forms', () => {
  // biome-ignore format: one row to a rule
  it.each([
    ['i32', '%r = sub i32 %a, 5', '%r = add i32 %a, -5'],
    ['i32', '%r = sub i32 0, %a', '%r = neg i32 %a'],
    ['i32', '%t = add i32 %a, 3 | %r = sub i32 %t, 1', '%r = add i32 %a, 2'],
    ['i32', '%r = mul i32 0x80000000, %a', '%r = shl i32 %a, 31'],
    ['i64', '%r = udiv i64 %n, 0x10000000000', '%r = lshr i64 %n, 40'],
    ['i32x4', '%r = urem i32x4 %u, 8', '%r = and i32x4 %u, 7'],
    ['i32', '%r = xor i32 %a, -1', '%r = not i32 %a'],
    ['bool', '%r = icmp ult i32 4, %a', '%r = icmp ugt i32 %a, 4'],
    ['bool', '%r = fcmp ole f64 1.0, %x', '%r = fcmp oge f64 %x, 1.0'],
    ['bool', '%t = fcmp olt f64 %x, 1.0 | %r = not bool %t', '%r = fcmp uge f64 %x, 1.0'],
    ['bool', '%t = zext bool %c to i32 | %r = icmp ne i32 %t, 1', '%r = not bool %c'],
    ['i32', '%t = not bool %c | %r = select i32 %t, %a, %b', '%r = select i32 %c, %b, %a'],
    ['i64', '%t = zext bool %c to i32 | %r = sext i32 %t to i64', '%r = zext bool %c to i64'],
    ['i8', '%t = zext i32 %a to i64 | %r = trunc i64 %t to i8', '%r = trunc i32 %a to i8'],
    ['ptr', '%t = ptradd %p, 8 | %r = ptradd %t, 4', '%r = ptradd %p, 12'],
    [
      'ptr',
      '%s = ptradd %p, %n | store i8 0, %s | %t = ptradd %p, 8 | ' +
        '%i = add i64 %n, 4 | %r = ptradd %t, %i',
      '%s = ptradd %p, %n | store i8 0, %s | %r = ptradd %s, 12',
    ],
  ])('turns the %s of %s into %s', (type, before, after) => {
    expectChange(PASSES.tidy, type, `${before} | ret %r`, `${after} | ret %r`);
    // After legalising, no operation or condition may appear that was not there.
    const kept = print(applyPass(moduleOf(type, `${before} | ret %r`), withoutCanonicalising));
    expect(kept).not.toBe(print(moduleOf(type, `${after} | ret %r`)));
  });
});

describe('what must stay', () => {
  // biome-ignore format: one row to a case
  it.each([
    ['i32', '%r = sdiv i32 1, 0 | ret %r'],
    ['i32', '%r = sdiv i32 %a, 4 | ret %r'],
    ['f64', '%r = fadd f64 %x, 0.0 | ret %r'],
    ['bool', '%r = fcmp oeq f64 %x, %x | ret %r'],
    ['i64', '%t = sext bool %c to i32 | %r = zext i32 %t to i64 | ret %r'],
    ['i64', '%t = add i64 %n, 0x7fffffff | %r = add i64 %t, 1 | ret %r'],
    ['i32', '%s = sub i32 %a, %b | %t = sub i32 %b, %a | %r = or i32 %s, %t | ret %r'],
    ['i32', '%s = load i32 %p | store i32 1, %p | %t = load i32 %p | %r = sub i32 %s, %t | ret %r'],
    ['bool', '%s = stack_slot 4 | %t = stack_slot 4 | %r = icmp eq ptr %s, %t | ret %r'],
    ['i32', '%unused = load i32 %p volatile | ret %a'],
    ['i32', 'branch %c, l, r | l: | %s = not i32 %a | ret %s | r: | %t = not i32 %a | ret %t'],
  ])('keeps the %s of %s', (type, code) => {
    expectChange(PASSES.tidy, type, code, code);
  });
});

describe('across blocks', () => {
  // biome-ignore format: before, then after
  it.each([
    [
      'reuses a value that dominates',
      '%s = not i32 %a | branch %c, l, r | l: | ret %s | r: | %t = not i32 %a | ret %t',
      '%s = not i32 %a | branch %c, l, r | l: | ret %s | r: | ret %s',
    ],
    [
      'replaces a parameter that never varies',
      'jump l(%a) | l(%i: i32): | branch %c, l(%i), e | e: | ret %i',
      'jump l | l: | branch %c, l, e | e: | ret %a',
    ],
    [
      'removes a cycle that nothing uses',
      'jump l(0) | l(%i: i32): | %j = add i32 %i, 1 | branch %c, l(%j), e | e: | ret %a',
      'jump l | l: | branch %c, l, e | e: | ret %a',
    ],
    [
      'settles a branch on a literal',
      '%t = icmp slt i32 2, 1 | branch %t, l, r(%b) | l: | ret %a | r(%i: i32): | ret %i',
      'ret %b',
    ],
    [
      'settles a switch on a literal',
      'switch i32 5, e(0) [4: e(%a), 5: e(%b)] | e(%i: i32): | ret %i',
      'ret %b',
    ],
    [
      'swaps the edges of a branch on `not`',
      '%t = not bool %c | branch %t, e(%a), e(%b) | e(%i: i32): | ret %i',
      'branch %c, e(%b), e(%a) | e(%i: i32): | ret %i',
    ],
    [
      'passes empty blocks',
      'branch %c, l(%a), r | l(%j: i32): | jump k(%j) | k(%h: i32): | jump e(%h) | ' +
        'r: | jump e(1) | e(%i: i32): | ret %i',
      'branch %c, e(%a), e(1) | e(%i: i32): | ret %i',
    ],
    [
      'removes a branch whose ways meet at once',
      'branch %c, l, r | l: | jump e | r: | jump e | e: | ret %a',
      'ret %a',
    ],
    [
      'keeps an empty block whose moves several cases share',
      'switch i32 %a, e(0) [1: s, 2: s] | s: | jump e(%b) | e(%i: i32): | ret %i',
      'switch i32 %a, e(0) [1: s, 2: s] | s: | jump e(%b) | e(%i: i32): | ret %i',
    ],
  ])('%s', (_, before, after) => {
    const twice: Pass = (module) => [PASSES.tidy(module), PASSES.tidy(module)];
    expectChange(twice, 'i32', before, after);
  });
});

describe('after lowering', () => {
  function operationsLeft(build: (b: FunctionBuilder) => void) {
    const module = new Module(TARGET);
    const signature = { params: [{ type: Type.I64 }, { type: Type.I64 }], results: [] };
    const b = new FunctionBuilder(module, module.addFunction('f', signature));
    build(b);
    runPasses(module, ['number-legal-values', 'dead-code'], true);
    expect(b.body.params[ENTRY]).toHaveLength(2);
    return namesIn(b.body);
  }

  function namesIn(body: Body) {
    const names: string[] = [];
    for (let node = body.first(ENTRY); node; node = body.next(node))
      names.push(opName(body.op(node)));
    return names.join(' ');
  }

  it('keeps a placed call and all of its results', () => {
    const left = operationsLeft((b) => {
      b.emitMany(Op.PlacedCall, [Type.I64, Type.I64], 0, []);
      b.ret();
    });
    expect(left).toBe('placed_call result result ret');
  });

  it('numbers machine operations by code and operands, and removes unused ones', () => {
    const left = operationsLeft((b) => {
      const one = b.int(Type.I64, 1);
      const machine = (code: number, last = one) =>
        b.emitMany(Op.Machine, [Type.I64], code, [one, one, one, last])[0];
      b.emitMany(Op.Machine, [Type.I64, Type.I64], 3, [one]);
      b.ret(machine(1), machine(1), machine(2), machine(1, b.params[0]));
    });
    expect(left).toBe('machine machine machine ret');
  });

  it('shares an incoming address, but not an outgoing one, which moves with the stack', () => {
    const left = operationsLeft((b) => {
      const ops = [Op.IncomingAddress, Op.IncomingAddress, Op.OutgoingAddress, Op.OutgoingAddress];
      b.ret(...ops.map((op) => b.emit(op, Type.Ptr, 8)));
    });
    expect(left).toBe('incoming_address outgoing_address outgoing_address ret');
  });

  it("keeps what a jump table's edges pass", () => {
    const left = operationsLeft((b) => {
      const exit = b.addBlock([Type.I64]);
      const args = [[b.neg(b.params[0])], [b.params[1]]];
      const edges = b.addEdges(args.map((list) => ({ block: exit, args: list })));
      b.emitMany(Op.JumpTable, [], edges, [b.params[0], b.int(Type.I32, 0), b.int(Type.I32, 1)]);
      b.ret(...b.enter(exit));
    });
    expect(left).toBe('neg jump_table');
  });
});
