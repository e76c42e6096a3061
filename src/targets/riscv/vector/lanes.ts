/** The operations that move data between lanes, or between a vector and a scalar. */
import { type Row, row } from '../../../../isa/riscv/rows.js';
import type { Body, Value } from '../../../ir/body.js';
import { constantFromLanes, floatConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import {
  asInteger,
  isFloat,
  isInteger,
  isMask,
  isNative,
  laneBits,
  laneCount,
  maskFor,
  type Type,
} from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import { SRLI } from '../instructions.js';
import type { RiscvSelector, Rules, Select } from '../selector.js';
import { forms, READ_VECTOR_BYTES, SPLAT, VectorOp } from './instructions.js';
import {
  IOTA,
  MERGE,
  mergeScalar,
  scanMask,
  selectFirstLanes,
  splatMask,
  TO_GENERAL,
} from './masks.js';
import { emit, emitWithScalar, spanOf, whole, word, zeros } from './operands.js';
import { lowLanes, widthOnly } from './settings.js';

const [SLIDE_DOWN, SLIDE_UP] = [forms('vslidedown.v?'), forms('vslideup.v?')];
const [GATHER, ABOVE] = [forms('vrgather.v?'), forms('vmsgtu.v?')];
const [TO_FLOAT, SPLAT_FLOAT] = [row('vfmv.f.s'), row('vfmv.v.f')];
const [FIND_FIRST, WIDEN_FLOATS] = [row('vfirst.m'), row('vfwcvt.f.f.v')];
const [LEAST, GREATEST] = [row('vfredmin.vs'), row('vfredmax.vs')];
const LAST_TABLE_INDEX = 15;

const NARROWINGS: Partial<Record<Op, Row>> = {
  [Op.Narrow]: row('vnsrl.wi'),
  [Op.SnarrowSat]: row('vnclip.wi'),
  [Op.UnarrowSat]: row('vnclipu.wi'),
  [Op.Fnarrow]: row('vfncvt.f.f.w'),
};

function takesData(body: Body, node: Value): boolean {
  return !isMask(body.sourceType(node));
}

function selectSplat(s: RiscvSelector, node: Value): void {
  const type = s.typeOf(node);
  if (isMask(type)) splatMask(s, node);
  else emit(s, isFloat(type) ? SPLAT_FLOAT : SPLAT, spanOf(s, node), node, [s.left(node)]);
}

function readFirstLane(s: RiscvSelector, result: Value, vector: Value): void {
  const type = s.typeOf(vector);
  emit(s, isFloat(type) ? TO_FLOAT : TO_GENERAL, { setting: widthOnly(type) }, result, [vector]);
}

function slideDown(s: RiscvSelector, result: Value, x: Value, lanes: Value): Value {
  return emitWithScalar(s, SLIDE_DOWN, whole(s.typeOf(result)), result, [x, lanes]);
}

function slideUp(s: RiscvSelector, result: Value, rest: Value, x: Value, lanes: Value): Value {
  return emitWithScalar(s, SLIDE_UP, whole(s.typeOf(result)), result, [x, lanes], { rest });
}

function selectExtractLane(s: RiscvSelector, node: Value): void {
  const [x, lane] = [s.left(node), s.body.aux(node)];
  readFirstLane(s, node, lane === 0 ? x : slideDown(s, s.temp(s.typeOf(x)), x, word(s, lane)));
}

function maskOf(body: Body, type: Type, isOn: (lane: number) => boolean): Value {
  const lanes = Array.from({ length: laneCount(type) }, (_, lane) => (isOn(lane) ? -1n : 0n));
  return constantFromLanes(body, maskFor(type), lanes);
}

function selectInsertLane(s: RiscvSelector, node: Value): void {
  const type = s.typeOf(node);
  const mask = maskOf(s.body, type, (lane) => lane === s.body.aux(node));
  mergeScalar(s, whole(type), node, mask, s.right(node), s.left(node));
}

/** Lane k of `result` is lane `indices[k]` of `x`, or junk where that is -1. */
function permute(s: RiscvSelector, result: Value, x: Value, indices: readonly number[]): Value {
  const type = s.typeOf(x);
  const first = indices.findIndex((index) => index >= 0);
  const distance = indices[first] - first;
  const follows = (expected: (lane: number) => number): boolean =>
    indices.every((index, lane) => index < 0 || index === expected(lane));
  const apart = { isApart: true };
  if (follows((lane) => lane + distance)) {
    if (distance > 0) return slideDown(s, result, x, word(s, distance));
    if (distance === 0) return x;
    return emitWithScalar(s, SLIDE_UP, whole(type), result, [x, word(s, -distance)], apart);
  }
  if (follows(() => indices[first])) {
    return emitWithScalar(s, GATHER, whole(type), result, [x, word(s, indices[first])], apart);
  }
  const order = constantFromLanes(s.body, asInteger(type), indices.map(BigInt));
  return emit(s, GATHER.vector as Row, whole(type), result, [x, order], apart);
}

function selectShuffle(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const type = s.typeOf(node);
  const count = laneCount(type);
  const indices = [...body.blobs[body.aux(node)]];
  const sourceOf = (index: number): Value => (index < count ? s.left(node) : s.right(node));
  const [first, second] = [...new Set(indices.map(sourceOf))].map((source) => {
    const own = indices.map((index) => (sourceOf(index) === source ? index % count : -1));
    return permute(s, s.temp(type), source, own);
  });
  if (second) {
    const mask = maskOf(body, type, (lane) => sourceOf(indices[lane]) !== sourceOf(indices[0]));
    emit(s, MERGE.vector as Row, whole(type), node, [first, second], { mask });
  } else s.alias(node, first);
}

/** The table's register may be longer than the table. */
function selectLookup(s: RiscvSelector, node: Value): void {
  const [table, indices] = [s.left(node), s.right(node)];
  const type = s.typeOf(node);
  const span = whole(type);
  const found = emit(s, GATHER.vector as Row, span, s.temp(type), [table, indices], {
    isApart: true,
  });
  const isPast = s.temp(maskFor(type));
  emitWithScalar(s, ABOVE, span, isPast, [indices, word(s, LAST_TABLE_INDEX)]);
  mergeScalar(s, span, node, isPast, word(s, 0), found);
}

function extension(name: string): Select {
  const found = row(name);
  return (s, node) => {
    emit(s, found, whole(s.typeOf(node)), node, [s.left(node)], { isApart: true });
  };
}

function widenFloats(s: RiscvSelector, node: Value): void {
  const x = s.left(node);
  emit(s, WIDEN_FLOATS, { setting: lowLanes(s.typeOf(x)) }, node, [x], { isApart: true });
}

/** The first lane of `start` is folded in too. */
function reduce(s: RiscvSelector, found: Row, node: Value, start = s.left(node)): void {
  const type = s.typeOf(start);
  readFirstLane(s, node, emit(s, found, whole(type), s.temp(type), [s.left(node), start]));
}

function reduction(name: string, identity?: (s: RiscvSelector, type: Type) => Value): Select {
  const found = row(name);
  return (s, node) => reduce(s, found, node, identity?.(s, s.typeOf(s.left(node))));
}

function selectLanes(s: RiscvSelector, node: Value): void {
  const shift = log2(laneBits(s.body.aux(node)) >> 3);
  const bytes = shift === 0 ? node : s.word();
  s.emit(READ_VECTOR_BYTES, bytes);
  if (shift > 0) s.emit(SRLI, node, bytes, shift);
}

function selectMachine(s: RiscvSelector, node: Value): void {
  const [x, y, z] = s.body.operands(node);
  const kind: VectorOp = s.body.aux(node);
  if (kind === VectorOp.FirstLanes) selectFirstLanes(s, node);
  else if (kind === VectorOp.FindFirst) scanMask(s, FIND_FIRST, node, x);
  else if (kind === VectorOp.SlideDown) slideDown(s, node, x, y);
  else if (kind === VectorOp.SlideUp) slideUp(s, node, x, y, z);
  else if (kind === VectorOp.LeastNumber) reduce(s, LEAST, node);
  else if (kind === VectorOp.GreatestNumber) reduce(s, GREATEST, node);
  else {
    const narrowing = NARROWINGS[(kind - VectorOp.NarrowLow) as Op] as Row;
    emit(s, narrowing, { setting: lowLanes(s.typeOf(node)) }, node, [x]);
  }
}

export const LANE_RULES: Rules = {
  [Op.Splat]: selectSplat,
  [Op.ExtractLane]: { when: takesData, select: selectExtractLane },
  [Op.InsertLane]: { when: takesData, select: selectInsertLane },
  [Op.Shuffle]: { when: takesData, select: selectShuffle },
  [Op.Lookup]: selectLookup,
  [Op.SwidenLow]: extension('vsext.vf2'),
  [Op.UwidenLow]: extension('vzext.vf2'),
  [Op.FwidenLow]: widenFloats,
  [Op.ReduceAdd]: reduction('vredsum.vs', zeros),
  [Op.ReduceAnd]: reduction('vredand.vs'),
  [Op.ReduceOr]: reduction('vredor.vs'),
  [Op.ReduceXor]: reduction('vredxor.vs', zeros),
  [Op.ReduceSmin]: reduction('vredmin.vs'),
  [Op.ReduceSmax]: reduction('vredmax.vs'),
  [Op.ReduceUmin]: reduction('vredminu.vs'),
  [Op.ReduceUmax]: reduction('vredmaxu.vs'),
  [Op.ReduceFadd]: {
    // The sum of a fixed vector has an order, which neither of RVV's follows.
    when: (body, node) => isNative(body.sourceType(node)),
    select: reduction('vfredusum.vs', (s, type) => floatConstant(s.body, type, -0)),
  },
  [Op.Lanes]: {
    when: (body, node) => isNative(body.aux(node)) && isInteger(body.aux(node)),
    select: selectLanes,
  },
  [Op.Iota]: (s, node) => emit(s, IOTA, spanOf(s, node), node, []),
  [Op.Machine]: selectMachine,
};
