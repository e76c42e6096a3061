/** Reading a mask into a general register, or into the flags. */
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { IntCondition } from '../../../ir/conditions.js';
import { integerConstant, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, laneBits, Type } from '../../../ir/types.js';
import { inMaskRegister } from '../cpu.js';
import { form } from '../forms.js';
import { Condition, negate } from '../instructions.js';
import type { X86Selector } from '../selector.js';
import { testMaskRegister } from './avx512/mask-registers.js';
import { formFor, hasIntegerForms, laneRank, vectorSource } from './instructions.js';

/** What `mask` compares with zero by `condition`, or `NO_VALUE`. */
export function comparedWithZero(body: Body, mask: Value, condition: IntCondition): Value {
  const matches =
    body.op(mask) === Op.Icmp &&
    body.aux(mask) === condition &&
    isZero(body, body.operand(mask, 1));
  return matches ? body.operand(mask, 0) : NO_VALUE;
}

/** A vector that will do for `mask` in an instruction that reads only the lanes' sign bits. */
export function signsOf(s: X86Selector, mask: Value): Value {
  // Words are read as bytes, of which the lower has no sign.
  if (laneBits(s.body.type(mask)) === 16 || !s.isInThisBlock(mask)) return mask;
  return comparedWithZero(s.body, mask, IntCondition.Slt) || mask;
}

const MOVE_SIGNS = ['pmovmskb', 'pmovmskb', 'movmskps', 'movmskpd'].map((name) => `${name} r32, x`);

/** Defines `result` with a bit for each lane of `mask`, or two if the lanes are words. */
export function moveSigns(s: X86Selector, result: Value, mask: Value): Value {
  const type = s.body.type(mask);
  return s.unary(formFor(s.cpu, MOVE_SIGNS[laneRank(type)], type), result, signsOf(s, mask));
}

/** `ptest` sets zero if `x & y` has no bit, and carry if `~x & y` has none. */
function testBits(s: X86Selector, x: Value, y: Value): void {
  const row = formFor(s.cpu, 'ptest x, xm128', s.body.type(x));
  s.effect(row, x, x === y ? y : vectorSource(s, y, row));
}

function testAny(s: X86Selector, mask: Value): Condition {
  const type = s.body.type(mask);
  if (s.cpu.avx && laneBits(type) >= 32) {
    const signs = signsOf(s, mask);
    const signature = laneBits(type) === 32 ? 'testps x, xm128' : 'testpd x, xm128';
    s.effect(formFor(s.cpu, signature, type), signs, signs);
  } else if (hasIntegerForms(s.cpu, type)) {
    const bits = moveSigns(s, s.temp(Type.I32), mask);
    s.effect(form('test rm32, r32'), bits, bits);
  } else {
    testBits(s, mask, mask);
  }
  return Condition.NotEqual;
}

function testAll(s: X86Selector, mask: Value): Condition {
  const { body, cpu } = s;
  const type = body.type(mask);
  const zeros = cpu.sse41 && s.isInThisBlock(mask) && comparedWithZero(body, mask, IntCondition.Eq);
  if (zeros) {
    const [x, y] = s.canFold(zeros, Op.And) ? body.operands(zeros) : [zeros, zeros];
    testBits(s, x, y);
    return Condition.Equal;
  }
  if (laneBits(type) < 32 && !hasIntegerForms(cpu, type)) {
    testBits(s, mask, integerConstant(body, type, -1));
    return Condition.Below;
  }
  const count = bitWidth(type) / (laneBits(type) === 16 ? 8 : laneBits(type));
  const allOn = (2 ** count - 1) | 0;
  const compare = form(allOn < 128 ? 'cmp rm32, imm8' : 'cmp rm32, imm32');
  s.effect(compare, moveSigns(s, s.temp(Type.I32), mask), NO_VALUE, allOn);
  return Condition.Equal;
}

function testLanes(s: X86Selector, mask: Value, isAny: boolean): Condition {
  if (inMaskRegister(s.cpu, s.body.type(mask))) return testMaskRegister(s, mask, isAny);
  return (isAny ? testAny : testAll)(s, mask);
}

/** Sets the flags for an `any` or an `all`, and says what then means true. */
export function testMask(s: X86Selector, node: Value): Condition {
  const { body } = s;
  const isAny = body.op(node) === Op.Any;
  const mask = body.operand(node, 0);
  if (body.op(mask) !== Op.Not) return testLanes(s, mask, isAny);
  return negate(testLanes(s, body.operand(mask, 0), !isAny));
}
