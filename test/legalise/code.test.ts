/** What the legaliser makes, after real call lowering: how short it is, and that it is legal. */

import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { USUAL_COSTS } from '../../src/analysis/costs.js';
import { lowerCalls, ModuleCalls } from '../../src/codegen/calls/lower-calls.js';
import { legalise } from '../../src/codegen/legalise/legaliser.js';
import type { Body } from '../../src/ir/body.js';
import type { FunctionItem } from '../../src/ir/items.js';
import { Op } from '../../src/ir/op.js';
import { opName } from '../../src/ir/operations.js';
import { parse } from '../../src/ir/text/parser.js';
import { Type, typeName } from '../../src/ir/types.js';
import { checkLegal, liveInstructions } from './legal.js';
import { MINIMAL, type Mock, MULTIPLYING, SSE2_LIKE } from './mocks.js';

function compile(mock: Mock, signature: string, lines: readonly string[]) {
  const text = `export func @f${signature} {\nentry:\n${lines.join('\n')}\n}`;
  const module = parse(text, resolveTarget(mock));
  const body = (module.item('f') as FunctionItem).body as Body;
  const plan = lowerCalls(body, new ModuleCalls(body.module));
  legalise(body, mock, plan, { ...USUAL_COSTS, longVectorCopyBytes: 128 });
  checkLegal(body, mock);
  return { body, plan };
}

/**
 * The live instructions but for addressing and `ret`; a helper by its name, a store by its type.
 */
function code(mock: Mock, signature: string, ...lines: string[]) {
  const { body, plan } = compile(mock, signature, lines);
  return liveInstructions(body)
    .filter((node) => ![Op.Ret, Op.Ptradd, Op.Result].includes(body.op(node)))
    .map((node) => {
      const op = body.op(node);
      if (op === Op.PlacedCall) return plan.calls[body.aux(node)].callee;
      return op === Op.Store ? `store.${typeName(body.type(body.operand(node, 1)))}` : opName(op);
    })
    .join(' ');
}

function binary(mock: Mock, op: string, type: string, right = '%b') {
  const signature = `(%a: ${type}, %b: ${type}) -> ${type}`;
  return code(mock, signature, `%r = ${op} ${type} %a, ${right}`, 'ret %r');
}

describe('integers in two registers', () => {
  it('cross a call boundary at no cost', () => {
    expect(code(MINIMAL, '(%a: i64) -> i64', 'ret %a')).toBe('');
    expect(code(MINIMAL, '(%a: f64) -> f64', 'ret %a')).toBe('');
    expect(code(SSE2_LIKE, '(%a: i128) -> i128', 'ret %a')).toBe('');
  });

  it('are added and shifted in a few instructions', () => {
    expect(binary(SSE2_LIKE, 'add', 'i128')).toBe('add icmp zext add add');
    expect(binary(SSE2_LIKE, 'shl', 'i128', '3')).toBe('shl lshr shl or');
    expect(binary(SSE2_LIKE, 'lshr', 'i128', '64')).toBe('');
    expect(binary(SSE2_LIKE, 'ashr', 'i128', '127')).toBe('ashr');
  });

  it.each([
    ['zext', 'mul umulh'],
    ['sext', 'mul smulh'],
  ])('come from a multiplication widened by %s in two', (extension, expected) => {
    const widen = (name: string) => `%w${name} = ${extension} i32 %${name} to i64`;
    const lines = [widen('a'), widen('b'), '%r = mul i64 %wa, %wb', 'ret %r'];
    expect(code(MULTIPLYING, '(%a: i32, %b: i32) -> i64', ...lines)).toBe(expected);
  });

  it('are split where blocks pass them, around a loop too', () => {
    const { body } = compile(MINIMAL, '(%n: i64) -> f64', [
      'jump loop(%n, 1.0)',
      'loop(%i: i64, %x: f64):',
      '%j = sub i64 %i, 1',
      '%y = fneg f64 %x',
      '%more = icmp ne i64 %j, 0',
      'branch %more, loop(%j, %y), done',
      'done:',
      'ret %y',
    ]);
    expect(body.params[1].map((param) => body.type(param))).toEqual(Array(4).fill(Type.I32));
  });
});

describe('division', () => {
  it('by a literal is a multiplication or a shift', () => {
    expect(binary(SSE2_LIKE, 'udiv', 'i64', '10')).toBe('umulh lshr');
    expect(binary(SSE2_LIKE, 'udiv', 'i32', '10')).toBe('zext mul lshr trunc');
    expect(binary(SSE2_LIKE, 'urem', 'i64', '16')).toBe('and');
    expect(binary(SSE2_LIKE, 'udiv', 'i16x8', '10')).toBe('umulh lshr');
    expect(binary(MULTIPLYING, 'udiv', 'i64', '10')).not.toContain('__');
  });

  it('is one call where the target cannot multiply either', () => {
    expect(binary(MINIMAL, 'udiv', 'i32', '10')).toBe('__udivsi3');
    expect(binary(MINIMAL, 'srem', 'i64')).toBe('__moddi3');
    expect(binary(MINIMAL, 'mul', 'i64')).toBe('__muldi3');
  });
});

describe('helpers', () => {
  it('can be renamed, and given another convention', () => {
    const arm: Mock = {
      ...MINIMAL,
      triple: 'armv7-linux-gnueabihf',
      holdsFloat: () => true,
      helper: (name) =>
        name === '__adddf3' ? { name: '__aeabi_dadd', convention: 'aapcs' } : undefined,
    };
    const { plan } = compile(arm, '(%a: f64) -> f64', ['%r = fadd f64 %a, %a', 'ret %r']);
    const [{ callee, argumentRegisters }] = plan.calls;
    expect(callee).toBe('__aeabi_dadd');
    expect(argumentRegisters.map(({ name }) => name)).toEqual(['r0', 'r1', 'r2', 'r3']);
  });
});

describe('small copies', () => {
  const stores = (mock: Mock, size: number, align = 1) =>
    code(mock, '(%p: ptr, %q: ptr)', `memcpy %p, %q, ${size} align(${align})`, 'ret')
      .replaceAll('load ', '')
      .replaceAll('store.', '');

  it('overlap their last access where the target allows it', () => {
    expect(stores(SSE2_LIKE, 7)).toBe('i32 i32');
    expect(stores(SSE2_LIKE, 24)).toBe('i8x16 i64');
    expect(stores(SSE2_LIKE, 31)).toBe('i8x16 i8x16');
  });

  it('keep to their alignment where it does not', () => {
    expect(stores(MINIMAL, 7, 4)).toBe('i32 i16 i8');
    expect(stores(MINIMAL, 64)).toBe('memcpy');
  });
});

describe('vectors', () => {
  it('stay vectors where simpler operations can do the work', () => {
    for (const op of ['mul', 'smin', 'ashr', 'rotl', 'sadd_sat']) {
      expect(binary(SSE2_LIKE, op, 'i8x16')).not.toContain('extract_lane');
    }
    expect(binary(SSE2_LIKE, 'umax', 'i64x2')).not.toContain('extract_lane');
    expect(binary(SSE2_LIKE, 'fmin', 'f32x4')).not.toContain('extract_lane');
  });

  it('that are too long take one instruction for each register', () => {
    const lines = ['%a = load f32x16 %p', '%r = fadd f32x16 %a, %a', 'store f32x16 %r, %p', 'ret'];
    const expected = ['load', 'fadd', 'store.f32x4'].flatMap((name) => Array(4).fill(name));
    expect(code(SSE2_LIKE, '(%p: ptr)', ...lines)).toBe(expected.join(' '));
  });
});
