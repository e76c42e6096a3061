/** Masks, which hold a bit for each lane: what makes them, and what reads them. */
import { type Row, row } from '../../../../isa/riscv/rows.js';
import type { Value } from '../../../ir/body.js';
import { FloatCondition, IntCondition, swapFloat, swapInt } from '../../../ir/conditions.js';
import { Op } from '../../../ir/op.js';
import { asInteger, isFloat, isMask, laneBits, laneCount, Type } from '../../../ir/types.js';
import { extract } from '../scalar/extensions.js';
import { type RiscvSelector, type Rule, type Rules, X0 } from '../selector.js';
import { type Forms, forms, SPLAT, SPLAT_IMMEDIATE } from './instructions.js';
import { withoutPrefix } from './lengths.js';
import {
  type Binary,
  emit,
  emitBinary,
  emitWithScalar,
  firstLanes,
  keepingTail,
  type Span,
  scalarIn,
  spanOf,
  whole,
  word,
  zeros,
} from './operands.js';
import { widthOnly } from './settings.js';

export const MERGE = forms('vmerge.v?m');
const MERGE_FLOAT = forms('vfmerge.v?m');
const [NOT_EQUAL, BELOW] = [forms('vmsne.v?'), forms('vmsltu.v?')];
const [COUNT, INVERT, AT_MOST] = ['vcpop.m', 'vmnand.mm', 'vmsle.vi'].map((name) => row(name));
const [SLTU, SLTIU] = [row('sltu'), row('sltiu')];
export const [IOTA, TO_GENERAL] = [row('vid.v'), row('vmv.x.s')];

/** A condition with no name, or with no form for its operands, uses its mirror image. */
function comparison(names: Record<number, string>, swap: (condition: number) => number): Rule {
  const named = (condition: number): Forms => forms(`${names[condition]}.v?`);
  const conditions = Object.keys(names).flatMap((key) => [Number(key), swap(Number(key))]);
  const rows = new Map<number, Binary>(conditions.map((it) => [it, [named(it), named(swap(it))]]));
  return {
    when: (body, node) => rows.has(body.aux(node)),
    select: (s, node) => emitBinary(s, rows.get(s.body.aux(node)) as Binary, node),
  };
}

/** `scalar` in the lanes that `mask` has on, and `others` in the rest. */
export function mergeScalar(
  s: RiscvSelector,
  span: Span,
  result: Value,
  mask: Value,
  scalar: Value,
  others: Value,
): Value {
  const rows = isFloat(s.typeOf(scalar)) ? MERGE_FLOAT : MERGE;
  return emitWithScalar(s, rows, span, result, [others, scalar], { mask });
}

function selectSelect(s: RiscvSelector, node: Value): void {
  const [mask, on, off] = s.body.operands(node);
  const scalar = scalarIn(s, on, true);
  if (scalar) mergeScalar(s, spanOf(s, node), node, mask, scalar, off);
  else emit(s, MERGE.vector as Row, spanOf(s, node), node, [off, on], { mask });
}

/** As a vector, a mask has all of a lane's bits set where it is on. */
function selectBitcast(s: RiscvSelector, node: Value): void {
  const [type, from] = [s.typeOf(node), s.typeOf(s.left(node))];
  let lanes = s.left(node);
  if (isMask(from)) {
    const integers = asInteger(from);
    lanes = mergeScalar(s, whole(from), s.temp(integers), lanes, word(s, -1), zeros(s, integers));
  }
  if (isMask(type)) emit(s, AT_MOST, whole(type), node, [lanes], { immediate: -1 });
  else s.alias(node, lanes);
}

export function splatMask(s: RiscvSelector, node: Value): void {
  const span = spanOf(s, node);
  const lanes = emit(s, SPLAT, span, s.temp(asInteger(s.typeOf(node))), [s.left(node)]);
  emitWithScalar(s, NOT_EQUAL, span, node, [lanes, word(s, 0)]);
}

export function selectFirstLanes(s: RiscvSelector, node: Value): void {
  const [count, span] = [s.left(node), spanOf(s, node)];
  const type = asInteger(s.typeOf(node));
  if (laneBits(type) > 8) {
    emitWithScalar(s, BELOW, span, node, [emit(s, IOTA, span, s.temp(type), []), count]);
    return;
  }
  // A long register has more bytes than a byte can count.
  const first = keepingTail(firstLanes(type, count));
  const ones = emit(s, SPLAT_IMMEDIATE, first, s.temp(type), [], {
    immediate: 1,
    rest: zeros(s, type),
  });
  emitWithScalar(s, NOT_EQUAL, span, node, [ones, word(s, 0)]);
}

/** An instruction that looks for lanes that are on. */
export function scanMask(s: RiscvSelector, found: Row, result: Value, mask: Value): Value {
  const [lanes, count] = withoutPrefix(s.body, mask);
  const type = s.typeOf(mask);
  return emit(s, found, count ? firstLanes(type, count) : whole(type), result, [lanes]);
}

function countOn(s: RiscvSelector, mask: Value): Value {
  return scanMask(s, COUNT, s.word(), mask);
}

function selectAll(s: RiscvSelector, node: Value): void {
  const mask = s.left(node);
  const type = s.typeOf(mask);
  s.emit(SLTIU, node, countOn(s, emit(s, INVERT, whole(type), s.temp(type), [mask, mask])), 1);
}

function selectMaskBits(s: RiscvSelector, node: Value): void {
  const type = s.typeOf(s.left(node));
  const setting = widthOnly(laneCount(type) > laneBits(type) ? Type.I16 : type);
  extract(s, node, emit(s, TO_GENERAL, { setting }, s.word(), [s.left(node)]), 0, laneCount(type));
}

// biome-ignore format: one family to a line
const INTEGER_TESTS = {
  [IntCondition.Eq]: 'vmseq', [IntCondition.Ne]: 'vmsne',
  [IntCondition.Slt]: 'vmslt', [IntCondition.Sle]: 'vmsle', [IntCondition.Sgt]: 'vmsgt',
  [IntCondition.Ult]: 'vmsltu', [IntCondition.Ule]: 'vmsleu', [IntCondition.Ugt]: 'vmsgtu',
};
// biome-ignore format: one family to a line
const FLOAT_TESTS = {
  [FloatCondition.Oeq]: 'vmfeq', [FloatCondition.Une]: 'vmfne',
  [FloatCondition.Olt]: 'vmflt', [FloatCondition.Ole]: 'vmfle',
  [FloatCondition.Ogt]: 'vmfgt', [FloatCondition.Oge]: 'vmfge',
};

export const MASK_RULES: Rules = {
  [Op.Icmp]: comparison(INTEGER_TESTS, swapInt),
  [Op.Fcmp]: comparison(FLOAT_TESTS, swapFloat),
  [Op.Select]: {
    when: (body, node) => isMask(body.sourceType(node)) && !isMask(body.type(node)),
    select: selectSelect,
  },
  [Op.Bitcast]: selectBitcast,
  [Op.Any]: (s, node) => s.emit(SLTU, node, X0, countOn(s, s.left(node))),
  [Op.All]: selectAll,
  [Op.MaskBits]: selectMaskBits,
};
