/** Making masks, and choosing by them. A mask is a vector whose lanes are all ones or zero. */

import { ON_OR_OFF } from '../../../analysis/ranges.js';
import type { Value } from '../../../ir/body.js';
import { type FloatCondition, IntCondition } from '../../../ir/conditions.js';
import { isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { asInteger, bitWidth, isFloat, laneBits, maskFor, Type } from '../../../ir/types.js';
import { inMaskRegister } from '../cpu.js';
import { Variant } from '../instructions.js';
import { readFlag, selectByFlags } from '../scalar/conditions.js';
import { compareToMask, FLOAT_PREDICATES, hasPredicate, selectMinOrMax } from '../scalar/floats.js';
import type { Rule, Rules, X86Selector } from '../selector.js';
import {
  BYTES,
  bitwiseFor,
  chooseByBits,
  define,
  defineEitherWay,
  type Expansion,
  type Expansions,
  formFor,
  hasIntegerForms,
  LANE_LETTERS,
  laneRank,
  make,
  vectorSource,
} from './instructions.js';
import { comparedWithZero, moveSigns, signsOf, testMask } from './mask-tests.js';
import { shiftQwordsSigned } from './shifts.js';
import { isWithin } from './widening.js';

const EQUAL = LANE_LETTERS.map((letter) => `pcmpeq${letter} x, xm128`);
const GREATER = LANE_LETTERS.map((letter) => `pcmpgt${letter} x, xm128`);
/** For `pshufd`. */
const SWAP_PAIRS = 0b10_11_00_01;

function selectEqual(s: X86Selector, node: Value, x: Value, y: Value): void {
  const rank = laneRank(s.body.type(node));
  if (rank < 3 || s.cpu.sse41) {
    defineEitherWay(s, EQUAL[rank], node, x, y);
    return;
  }
  const halves = make(s, EQUAL[2], x, y);
  const others = make(s, 'pshufd x, xm128, imm8', halves, undefined, SWAP_PAIRS);
  defineEitherWay(s, 'pand x, xm128', node, others, halves);
}

const COMPARE_INTEGERS: Rule = {
  when(body, node, cpu) {
    const type = body.type(node);
    const condition = body.aux(node);
    if (!hasIntegerForms(cpu, type)) return false;
    if (condition !== IntCondition.Slt && condition !== IntCondition.Sgt) {
      return condition === IntCondition.Eq;
    }
    return laneBits(type) < 64 || cpu.sse42 || !!comparedWithZero(body, node, IntCondition.Slt);
  },
  select(s, node) {
    const { body } = s;
    const [x, y] = body.operands(node);
    const rank = laneRank(body.type(node));
    const signs = comparedWithZero(body, node, IntCondition.Slt);
    if (body.aux(node) === IntCondition.Eq) selectEqual(s, node, x, y);
    else if (signs && isWithin(body, signs, ON_OR_OFF)) s.alias(node, signs);
    else if (rank === 3 && !s.cpu.sse42) s.alias(node, shiftQwordsSigned(s, x, 63));
    else if (body.aux(node) === IntCondition.Sgt) define(s, GREATER[rank], node, x, y);
    else define(s, GREATER[rank], node, y, x);
  },
};

const COMPARE_FLOATS: Rule = {
  when: (body, node, cpu) => cpu.avx || hasPredicate(body.aux(node)),
  select(s, node) {
    const condition: FloatCondition = s.body.aux(node);
    const [x, y] = s.body.operands(node);
    const signature = `cmpp${laneBits(s.body.type(node)) === 32 ? 's' : 'd'} x, xm128, imm8`;
    if (hasPredicate(condition)) compareToMask(s, node, node);
    else define(s, signature, node, x, y, FLOAT_PREDICATES[condition]);
  },
};

const BLENDS = ['pblendvb', 'pblendvb', 'blendvps', 'blendvpd'];

function blend(s: X86Selector, node: Value, mask: Value, ifOn: Value, ifOff: Value): void {
  const type = s.body.type(node);
  const name = BLENDS[laneRank(type)];
  const row = formFor(s.cpu, `${name} x, xm128, ${s.cpu.avx ? 'x' : 'xmm0'}`, type);
  const source = vectorSource(s, ifOn, row);
  s.instruction(row, Variant.Plain, 0, node, ifOff, source, signsOf(s, mask));
}

function selectLanes(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const type = body.type(node);
  let [mask, ifOn, ifOff] = body.operands(node);
  if (body.op(mask) === Op.Not) [mask, ifOn, ifOff] = [body.operand(mask, 0), ifOff, ifOn];
  const { and, andNot, or } = bitwiseFor(cpu, type);
  if (isZero(body, ifOff)) defineEitherWay(s, and, node, mask, ifOn);
  else if (isZero(body, ifOn)) define(s, andNot, node, mask, ifOff);
  else if (isAllOnes(body, ifOn)) defineEitherWay(s, or, node, mask, ifOff);
  else if (cpu.sse41 && (laneBits(type) >= 32 || hasIntegerForms(cpu, type))) {
    blend(s, node, mask, ifOn, ifOff);
  } else {
    chooseByBits(s, node, mask, ifOn, ifOff);
  }
}

const TEST: Rule = {
  when(body, node, cpu) {
    const type = body.sourceType(node);
    return bitWidth(type) < 512 || inMaskRegister(cpu, type);
  },
  select: (s, node) => readFlag(s, node, testMask(s, node)),
};

export const MASK_RULES: Rules = {
  [Op.Icmp]: COMPARE_INTEGERS,
  [Op.Fcmp]: COMPARE_FLOATS,
  [Op.Select]: (s, node) => {
    if (s.body.sourceType(node) === Type.Bool) selectByFlags(s, node);
    else if (!(isFloat(s.body.type(node)) && selectMinOrMax(s, node))) selectLanes(s, node);
  },
  [Op.Any]: TEST,
  [Op.All]: TEST,
  [Op.MaskBits]: {
    when(body, node, cpu) {
      const type = body.sourceType(node);
      return laneBits(type) >= 32 || (laneBits(type) === 8 && hasIntegerForms(cpu, type));
    },
    select: (s, node) => moveSigns(s, node, s.body.operand(node, 0)),
  },
};

/** Sixteen words pack into the bytes of one half. */
const maskBits: Expansion = (b, node) => {
  const mask = b.body.operand(node, 0);
  const type = b.typeOf(mask);
  if (laneBits(type) !== 16 || bitWidth(type) !== 256) return undefined;
  const words = b.bitcast(mask, asInteger(type));
  return b.maskBits(b.bitcast(b.snarrowSat(b.lowPart(words), b.highPart(words)), maskFor(BYTES)));
};

export const MASK_EXPANSIONS: Expansions = { [Op.MaskBits]: maskBits };
