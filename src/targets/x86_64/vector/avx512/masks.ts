/** Making masks in mask registers, and choosing by them. */
import { type Body, NO_VALUE, type Value } from '../../../../ir/body.js';
import {
  type FloatCondition,
  IntCondition,
  negateFloat,
  negateInt,
  swapFloat,
  swapInt,
} from '../../../../ir/conditions.js';
import { integerConstant, isZero } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { operationOf } from '../../../../ir/operations.js';
import {
  bitWidth,
  isFloat,
  isMask,
  isVector,
  laneBits,
  Type,
  vectorOf,
} from '../../../../ir/types.js';
import { type Cpu, inMaskRegister } from '../../cpu.js';
import { evexForm, type Form, precisionOf } from '../../forms.js';
import { Variant } from '../../instructions.js';
import { selectByFlags } from '../../scalar/conditions.js';
import { FLOAT_PREDICATES, selectMinOrMax } from '../../scalar/floats.js';
import { formFor, LANE_LETTERS, laneRank, selectMachine, vectorSource } from '../instructions.js';
import { comparedWithZero } from '../mask-tests.js';
import { maskedMove } from '../masked.js';
import { isComparison, maskForm, readMask } from './mask-registers.js';
import type { EvexRule, EvexRules, EvexSelector, Masking } from './selector.js';

function makesMask(body: Body, node: Value, cpu: Cpu): boolean {
  return inMaskRegister(cpu, body.type(node));
}

function readsMask(body: Body, node: Value, cpu: Cpu): boolean {
  return makesMask(body, body.operand(node, 0), cpu);
}

/** An instruction named by its lanes: with a letter for integers, or `ps` or `pd` for floats. */
function laneForm(s: EvexSelector, stem: string, operands: string, type: Type): Form {
  const name = isFloat(type)
    ? `${stem}p${precisionOf(type)}`
    : `p${stem}${LANE_LETTERS[laneRank(type)]}`;
  return formFor(s.cpu, `${name} ${operands}`, type);
}

// Comparing

/** The immediates of `vpcmp` and `vpcmpu`, by `IntCondition`. */
const INTEGER_PREDICATES = [0, 4, 1, 5, 6, 2, 1, 5, 6, 2];

function compare(s: EvexSelector, node: Value): void {
  const { body } = s;
  let [x, y] = body.operands(node);
  let condition = body.aux(node);
  const type = body.type(x);
  if (s.canFoldLoad(x) && !s.canFoldLoad(y)) {
    [x, y, condition] = [y, x, isFloat(type) ? swapFloat(condition) : swapInt(condition)];
  }
  const stem = !isFloat(type) && condition >= IntCondition.Ult ? 'cmpu' : 'cmp';
  const row = laneForm(s, stem, 'k, x, xm128, imm8', type);
  const predicates: Record<number, number> = isFloat(type) ? FLOAT_PREDICATES : INTEGER_PREDICATES;
  s.binary(row, node, x, vectorSource(s, y, row), predicates[condition]);
}

/** Defines `result` as the lanes where `value` has a bit, with `testm`, or none, with `testnm`. */
function testLanes(s: EvexSelector, stem: string, result: Value, value: Value): void {
  const row = laneForm(s, stem, 'k, x, xm128', s.body.type(value));
  const [x, y] = s.canFold(value, Op.And) ? s.body.operands(value) : [value, value];
  s.binary(row, result, x, x === y ? y : vectorSource(s, y, row));
}

function compareIntegers(s: EvexSelector, node: Value): void {
  const { body } = s;
  const x = body.operand(node, 0);
  const isOn = (condition: IntCondition): boolean => !!comparedWithZero(body, node, condition);
  const isSpread = body.op(x) === Op.Bitcast && isMask(body.sourceType(x));
  if (isSpread && (isOn(IntCondition.Slt) || isOn(IntCondition.Ne))) {
    s.alias(node, body.operand(x, 0));
  } else if (isOn(IntCondition.Ne)) testLanes(s, 'testm', node, x);
  else if (isOn(IntCondition.Eq)) testLanes(s, 'testnm', node, x);
  else compare(s, node);
}

function isLoneComparison(s: EvexSelector, mask: Value): boolean {
  return isComparison(s.body, mask) && s.canFold(mask, s.body.op(mask));
}

/** The opposite of a comparison that nothing else uses, at no cost. */
function negated(s: EvexSelector, comparison: Value): Value {
  const negate = s.body.op(comparison) === Op.Icmp ? negateInt : negateFloat;
  return s.selectCopy(comparison, negate(s.body.aux(comparison) as never));
}

// Combining

function selectAnd(s: EvexSelector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  let [x, y] = body.operands(node);
  if (body.op(y) === Op.Not || (body.op(x) !== Op.Not && isLoneComparison(s, x))) [x, y] = [y, x];
  if (body.op(x) === Op.Not) {
    s.binary(maskForm('andn', type), node, body.operand(x, 0), y);
    return;
  }
  const tested = isLoneComparison(s, y) ? s.selectCopy(y, undefined, { result: node, mask: x }) : y;
  if (tested !== node) s.binary(maskForm('and', type), node, x, tested);
}

function selectNot(s: EvexSelector, node: Value): void {
  const x = s.body.operand(node, 0);
  if (isLoneComparison(s, x)) s.alias(node, negated(s, x));
  else s.unary(maskForm('not', s.body.type(node), 'k, k'), node, x);
}

function logic(name: string): EvexRule {
  return {
    when: makesMask,
    select(s, node) {
      const [x, y] = s.body.operands(node);
      s.binary(maskForm(name, s.body.type(node)), node, x, y);
    },
  };
}

/** Between a mask and the vector whose lanes are all ones or zero. */
function selectBitcast(s: EvexSelector, node: Value): void {
  const type = s.body.type(node);
  const x = s.body.operand(node, 0);
  if (isMask(type)) testLanes(s, 'testm', node, x);
  else if (s.cpu.avx512dq || laneBits(type) < 32)
    s.unary(laneForm(s, 'movm2', 'x, k', type), node, x);
  else choose(s, { result: node, mask: x }, integerConstant(s.body, type, -1));
}

// Choosing

/**
 * Whether `value` is worked out lane by lane for this node alone, so that a mask may apply to it.
 */
function isMaskable(s: EvexSelector, value: Value): boolean {
  const op = s.body.op(value);
  const { form } = operationOf(op);
  const isRegular = form !== 'special' && form !== 'internal' && op !== Op.Bitcast;
  return (isRegular || op === Op.Machine || op === Op.Splat) && s.canFold(value, op);
}

function choose(s: EvexSelector, masking: Masking, ifOn: Value): void {
  const { result, mask, ifOff } = masking;
  const value = isMaskable(s, ifOn) ? s.selectCopy(ifOn, undefined, masking) : ifOn;
  if (value === result) return;
  const type = s.body.type(result);
  const row = ifOff ? laneForm(s, 'blendm', 'x, x, xm128', type) : maskedMove(s.cpu, type);
  const source = vectorSource(s, value, row);
  if (ifOff) s.under(mask, row, Variant.Plain, 0, result, ifOff, source);
  else s.masked(row, masking, Variant.Plain, 0, source);
}

function selectLanes(s: EvexSelector, node: Value): void {
  const { body } = s;
  let [mask, ifOn, ifOff] = body.operands(node);
  if (body.op(mask) === Op.Not) [mask, ifOn, ifOff] = [body.operand(mask, 0), ifOff, ifOn];
  const isBackwards =
    isZero(body, ifOn) || (isMaskable(s, ifOff) && body.operands(ifOff).includes(ifOn));
  if (isBackwards && isLoneComparison(s, mask))
    [mask, ifOn, ifOff] = [negated(s, mask), ifOff, ifOn];
  choose(s, { result: node, mask, ifOff: isZero(body, ifOff) ? NO_VALUE : ifOff }, ifOn);
}

function selectMasks(s: EvexSelector, node: Value): void {
  const type = s.body.type(node);
  const [mask, ifOn, ifOff] = s.body.operands(node);
  const kept = s.binary(maskForm('and', type), s.temp(type), mask, ifOn);
  const others = s.binary(maskForm('andn', type), s.temp(type), mask, ifOff);
  s.binary(maskForm('or', type), node, kept, others);
}

/** A choice between scalar floats is a masked move of the first lane. */
function selectScalars(s: EvexSelector, node: Value): void {
  const { body } = s;
  const [test, ifOn, ifOff] = body.operands(node);
  if (!s.canFold(test, Op.Fcmp)) {
    selectByFlags(s, node);
    return;
  }
  const suffix = (value: Value): string => `s${precisionOf(body.type(value))}`;
  const [x, y] = body.operands(test);
  const row = evexForm(`vcmp${suffix(x)} k, x, xm${bitWidth(body.type(x))}, imm8`);
  const predicate = FLOAT_PREDICATES[body.aux(test) as FloatCondition];
  const mask = s.binary(row, s.temp(vectorOf(Type.M32, 16)), x, s.source(y, row), predicate);
  const move = evexForm(`vmov${suffix(node)} x, x, x`);
  s.masked(move, { result: node, mask, ifOff }, Variant.Plain, 0, ifOn, ifOn);
}

const SELECT: EvexRule = {
  when(body, node, cpu) {
    const type = body.type(node);
    if (isVector(type)) return readsMask(body, node, cpu);
    return isFloat(type) && body.op(body.operand(node, 0)) === Op.Fcmp;
  },
  select(s, node) {
    const type = s.body.type(node);
    if (isFloat(type) && selectMinOrMax(s, node)) return;
    if (isMask(type)) selectMasks(s, node);
    else (isVector(type) ? selectLanes : selectScalars)(s, node);
  },
};

export const MASK_RULES: EvexRules = {
  [Op.Icmp]: { when: makesMask, select: compareIntegers },
  [Op.Fcmp]: { when: makesMask, select: compare },
  [Op.And]: { when: makesMask, select: selectAnd },
  [Op.Or]: logic('or'),
  [Op.Xor]: logic('xor'),
  [Op.Not]: { when: makesMask, select: selectNot },
  [Op.Select]: SELECT,
  // What `whileLessThan` leaves in a general register.
  [Op.Machine]: {
    when: (body, node) => body.type(node) !== Type.Void && !isVector(body.type(node)),
    select: selectMachine,
  },
  [Op.MaskBits]: {
    when: readsMask,
    select: (s, node) => readMask(s, node, s.body.operand(node, 0)),
  },
  [Op.Bitcast]: {
    when: (body, node, cpu) => makesMask(body, node, cpu) || readsMask(body, node, cpu),
    select: selectBitcast,
  },
};
