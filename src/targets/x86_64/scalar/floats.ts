import type { Value } from '../../../ir/body.js';
import { FloatCondition, swapFloat } from '../../../ir/conditions.js';
import { integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, isFloat, isVector, laneBits, type Type, vectorOf } from '../../../ir/types.js';
import { exactBits, type Form, precisionOf } from '../forms.js';
import { Variant } from '../instructions.js';
import type { Rule, Rules, Select, X86Selector } from '../selector.js';
import { isFullWidth } from './arithmetic.js';
import { selectByFlags } from './conditions.js';

/** Floating-point arithmetic. The rules in `FLOAT_LANE_RULES` serve scalars and vectors alike. */

type FloatForms = (s: X86Selector, type: Type) => Form;

function suffixOf(type: Type): string {
  return (isVector(type) ? 'p' : 's') + precisionOf(type);
}

/** The `ss`, `sd`, `ps` and `pd` forms of an instruction. */
export function floatForms(stem: string, rest = ''): FloatForms {
  const signatures: string[] = [];
  return (s, type) => {
    signatures[type] ??= `${stem}${suffixOf(type)} x, xm${Math.min(bitWidth(type), 128)}${rest}`;
    return s.simd(type).get(signatures[type]);
  };
}

const [MIN, MAX] = [floatForms('min'), floatForms('max')];
const COMPARE = floatForms('cmp', ', imm8');

/** The immediates of `cmpps`. SSE has those below 8, and four more with the operands swapped. */
// biome-ignore format: each with its negation
export const FLOAT_PREDICATES: Readonly<Record<FloatCondition, number>> = {
  [FloatCondition.Oeq]: 0, [FloatCondition.Une]: 4,
  [FloatCondition.Olt]: 1, [FloatCondition.Uge]: 5,
  [FloatCondition.Ole]: 2, [FloatCondition.Ugt]: 6,
  [FloatCondition.Uno]: 3, [FloatCondition.Ord]: 7,
  [FloatCondition.Ueq]: 8, [FloatCondition.One]: 12,
  [FloatCondition.Ult]: 9, [FloatCondition.Oge]: 13,
  [FloatCondition.Ule]: 10, [FloatCondition.Ogt]: 14,
};

export function hasPredicate(condition: FloatCondition): boolean {
  return condition !== FloatCondition.One && condition !== FloatCondition.Ueq;
}

/** Defines `result` as all ones in the lanes where the `fcmp` holds, if it `hasPredicate`. */
export function compareToMask(s: X86Selector, result: Value, fcmp: Value): Value {
  const { body } = s;
  const condition: FloatCondition = body.aux(fcmp);
  const swaps = FLOAT_PREDICATES[condition] >= 8 && hasPredicate(condition);
  const left = body.operand(fcmp, swaps ? 1 : 0);
  const row = COMPARE(s, body.type(left));
  const right = s.source(body.operand(fcmp, swaps ? 0 : 1), row);
  const predicate = FLOAT_PREDICATES[swaps ? swapFloat(condition) : condition];
  return s.binary(row, result, left, right, predicate);
}

/**
 * Selects `a < b ? a : b` and its like as the one instruction that means that, if `node` is one.
 */
export function selectMinOrMax(s: X86Selector, node: Value): boolean {
  const { body } = s;
  const test = body.operand(node, 0);
  if (body.op(test) !== Op.Fcmp) return false;
  const [a, b] = [body.operand(node, 1), body.operand(node, 2)];
  const [left, right] = [body.operand(test, 0), body.operand(test, 1)];
  const isStraight = left === a && right === b;
  if (!isStraight && !(left === b && right === a)) return false;
  const condition: FloatCondition = isStraight ? body.aux(test) : swapFloat(body.aux(test));
  if (condition !== FloatCondition.Olt && condition !== FloatCondition.Ogt) return false;
  s.binary((condition === FloatCondition.Olt ? MIN : MAX)(s, body.type(node)), node, a, b);
  return true;
}

/** A bitwise operation on the whole register, of which a scalar is the low lane. */
function bitwise(
  s: X86Selector,
  signature: string,
  result: Value,
  left: Value,
  right: Value,
): Value {
  const row = s.simd(s.body.type(result)).get(signature);
  return s.binary(row, result, left, s.source(right, row));
}

function selectFloat(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const test = body.operand(node, 0);
  if (isFloat(type) && selectMinOrMax(s, node)) return;
  const isMaskable = s.canFold(test, Op.Fcmp) && body.sourceType(test) === type;
  if (!isMaskable || !hasPredicate(body.aux(test))) {
    selectByFlags(s, node);
    return;
  }
  const mask = compareToMask(s, s.temp(type), test);
  const kept = bitwise(s, 'andps x, xm128', s.temp(type), mask, body.operand(node, 1));
  const other = bitwise(s, 'andnps x, xm128', s.temp(type), mask, body.operand(node, 2));
  bitwise(s, 'orps x, xm128', node, kept, other);
}

/** The sign bit of each lane, or all the other bits, as wide as the register. */
function signMask(s: X86Selector, type: Type, inverted: boolean): Value {
  const bits = laneBits(type);
  const sign = 1n << BigInt(bits - 1);
  const vector = isVector(type) ? type : vectorOf(type, 128 / bits);
  return integerConstant(s.body, vector, inverted ? ~sign : sign);
}

function withSignMask(signature: string, inverted: boolean): Select {
  return (s, node) => {
    bitwise(s, signature, node, s.left(node), signMask(s, s.typeOf(node), inverted));
  };
}

function selectCopysign(s: X86Selector, node: Value): void {
  const type = s.body.type(node);
  const [magnitude, sign] = [0, 1].map((index) => {
    const mask = signMask(s, type, index === 0);
    return bitwise(s, 'andps x, xm128', s.temp(type), s.body.operand(node, index), mask);
  });
  bitwise(s, 'orps x, xm128', node, magnitude, sign);
}

function binary(stem: string, commutes: boolean): Select {
  const forms = floatForms(stem);
  return (s, node) => {
    const row = forms(s, s.body.type(node));
    const [left, right] = [s.body.operand(node, 0), s.body.operand(node, 1)];
    if (commutes) s.commutative(row, node, left, right);
    else s.binary(row, node, left, s.source(right, row));
  };
}

/** An instruction with one source.  */
function convert(s: X86Selector, row: Form, node: Value, immediate = 0): void {
  s.unary(row, node, s.source(s.body.operand(node, 0), row), immediate);
}

const SQRT = floatForms('sqrt');
const ROUND = floatForms('round', ', imm8');
/** In the immediate of `roundps`, beside the direction. */
const NO_INEXACT = 8;

function round(direction: number): Rule {
  return {
    when: (_body, _node, cpu) => cpu.sse41,
    select: (s, node) => convert(s, ROUND(s, s.body.type(node)), node, direction | NO_INEXACT),
  };
}

function selectFma(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const operands = body.operands(node);
  const isNegated = operands.map((operand) => s.canFold(operand, Op.Fneg));
  const [a, b, addend] = operands.map((value, index) =>
    isNegated[index] ? body.operand(value, 0) : value,
  );
  const name = (isNegated[0] !== isNegated[1] ? 'fnm' : 'fm') + (isNegated[2] ? 'sub' : 'add');
  const formOf = (order: string): Form =>
    s.simd(type).get(`${name}${order}${suffixOf(type)} x, xm${Math.min(bitWidth(type), 128)}`);
  const diesHere = (value: Value): boolean =>
    s.hasOneUse(value) && s.isInThisBlock(value) && !s.isDemanded(value);
  const [overwritten, kept] = diesHere(a) ? [a, b] : [b, a];
  // The addend is often what the result is stored over, and is then best read last.
  if (s.canFoldLoad(addend) && diesHere(overwritten)) {
    const form = formOf('213');
    s.instruction(form, Variant.Plain, 0, node, overwritten, kept, s.source(addend, form));
    return;
  }
  const row = formOf('231');
  const right = s.source(b, row);
  const left = right === b ? s.source(a, row) : a;
  if (left === a) s.instruction(row, Variant.Fused, 0, node, addend, a, right);
  else s.instruction(row, Variant.Fused, 0, node, addend, b, left);
}

export const FLOAT_LANE_RULES: Rules = {
  [Op.Fadd]: binary('add', true),
  [Op.Fsub]: binary('sub', false),
  [Op.Fmul]: binary('mul', true),
  [Op.Fdiv]: binary('div', false),
  [Op.Fma]: { when: (_body, _node, cpu) => cpu.fma, select: selectFma },
  [Op.Sqrt]: (s, node) => convert(s, SQRT(s, s.body.type(node)), node),
  [Op.Fneg]: withSignMask('xorps x, xm128', false),
  [Op.Fabs]: withSignMask('andps x, xm128', true),
  [Op.Copysign]: selectCopysign,
  [Op.Nearest]: round(0),
  [Op.Floor]: round(1),
  [Op.Ceil]: round(2),
  [Op.Ftrunc]: round(3),
};

function conversion(signature: (from: Type, to: Type) => string): Select {
  return (s, node) => {
    const to = s.body.type(node);
    convert(s, s.simd(to).get(signature(s.body.sourceType(node), to)), node);
  };
}

export const SCALAR_FLOAT_RULES: Rules = {
  [Op.Select]: selectFloat,
  [Op.Fpext]: conversion(() => 'cvtss2sd x, xm32'),
  [Op.Fptrunc]: conversion(() => 'cvtsd2ss x, xm64'),
  [Op.Sitofp]: {
    when: isFullWidth,
    select: conversion((from, to) => `cvtsi2${suffixOf(to)} x, rm${exactBits(from)}`),
  },
  [Op.Fptosi]: {
    when: (body, node) => exactBits(body.type(node)) >= 32,
    select: conversion(
      (from, to) => `cvtt${suffixOf(from)}2si r${exactBits(to)}, xm${exactBits(from)}`,
    ),
  },
};
