/** Moving scalars and halves into and out of vectors, in registers or in memory. */

import { rename } from '../../../codegen/common-rules.js';
import { Address, Anchor } from '../../../codegen/opcode.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { constantBytes, isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, isFloat, isMask, laneBits, laneCount, Type } from '../../../ir/types.js';
import { int32At, repeatsEvery } from '../../../support/bits.js';
import type { Cpu } from '../cpu.js';
import { type Form, ZERO_EXTEND } from '../forms.js';
import { addressOf } from '../scalar/addresses.js';
import { loadForm } from '../scalar/memory.js';
import type { Rules, X86Selector } from '../selector.js';
import {
  BYTES,
  define,
  type Expansion,
  type Expansions,
  eachLane,
  formFor,
  isLoneLane,
  isLong,
  LANE_LETTERS,
  laneRank,
} from './instructions.js';
import { loadBehind, loadPart } from './parts.js';
import { ANY } from './shuffles/pattern.js';
import { canShuffle, shuffleLanes } from './shuffles/select.js';
import { joinsExtensions } from './widening.js';

/** By `laneRank`. SSE2 has only those for words. */
const INSERT = ['b x, r32m8', 'w x, r32m16', 'd x, rm32', 'q x, rm64'].map(
  (rest) => `pinsr${rest}, imm8`,
);
const EXTRACT = ['b r32m8', 'w r32', 'd rm32', 'q rm64'].map((rest) => `pextr${rest}, x, imm8`);
const STORE_LANE = ['b r32m8', 'w m16', 'd rm32', 'q rm64'].map((rest) => `pextr${rest}, x, imm8`);

function hasLaneMoves(cpu: Cpu, type: Type): boolean {
  return !isFloat(type) && (cpu.sse41 || laneBits(type) === 16);
}

/** Defines `result` as the low 32 or 64 bits of an integer, and zeros above them. */
function fromGeneral(s: X86Selector, result: Value, integer: Value): Value {
  const isWide = s.body.type(integer) === Type.I64;
  const row = formFor(s.cpu, isWide ? 'movq x, rm64' : 'movd x, rm32', BYTES);
  return s.unary(row, result, s.source(integer, row));
}

/** A value in a vector register whose first lane is `scalar`. */
function inFirstLane(s: X86Selector, scalar: Value): Value {
  return isFloat(s.body.type(scalar)) ? scalar : fromGeneral(s, s.temp(BYTES), scalar);
}

/** The load that fills `type` with copies of `size` bytes, if there is one. */
function broadcastForm(cpu: Cpu, type: Type, size: number): Form | undefined {
  if (size < 4) {
    const signature = `pbroadcast${LANE_LETTERS[size - 1]} x, xm${8 * size}`;
    return cpu.avx2 ? formFor(cpu, signature, type) : undefined;
  }
  if (size === 8 && !isLong(type))
    return cpu.sse3 ? formFor(cpu, 'movddup x, xm64', type) : undefined;
  if (!cpu.avx) return undefined;
  return formFor(cpu, size === 4 ? 'broadcastss x, m32' : 'broadcastsd x, m64', type);
}

function selectSplat(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const scalar = body.operand(node, 0);
  const load = s.canFoldLoad(scalar) && broadcastForm(s.cpu, type, laneBits(type) >> 3);
  if (load) {
    s.unary(load, node, addressOf(s, body.operand(scalar, 0)));
    return;
  }
  const first = inFirstLane(s, scalar);
  const indices = eachLane(type, () => 0);
  s.alias(node, shuffleLanes(s, first, first, indices, type));
}

/** The integer of 4 or 8 bytes that a vector literal repeats, or `NO_VALUE`. */
export function repeatedScalar(body: Body, literal: Value, size: number): Value {
  const bytes = constantBytes(body, literal);
  if (!repeatsEvery(bytes, size)) return NO_VALUE;
  const type = size === 4 ? Type.I32 : Type.I64;
  return body.constant(type, int32At(bytes, 0), int32At(bytes, 4));
}

/** Makes a vector literal that repeats 4 or 8 bytes from one copy of them, if it can. */
export function broadcastLiteral(s: X86Selector, literal: Value): boolean {
  const { body } = s;
  if (isZero(body, literal) || isAllOnes(body, literal)) return false;
  for (const size of [4, 8]) {
    const load = broadcastForm(s.cpu, body.type(literal), size);
    const copy = load && repeatedScalar(body, literal, size);
    if (!copy) continue;
    s.unary(load, literal, Address.anchored(Anchor.Literal, copy));
    return true;
  }
  return false;
}

/** Selects a scalar in the first lane of zeros, if a plain move does that. */
function selectLoneLane(s: X86Selector, node: Value, scalar: Value): boolean {
  const { body } = s;
  const type = body.type(scalar);
  if (bitWidth(type) >= 32 && s.canFoldLoad(scalar)) {
    const load = loadForm(s.simd(type), bitWidth(type) === 32 ? Type.F32 : Type.F64);
    s.unary(load, node, addressOf(s, body.operand(scalar, 0)));
  } else if (isFloat(type)) {
    return false;
  } else if (bitWidth(type) >= 32) {
    fromGeneral(s, node, scalar);
  } else {
    const extend = ZERO_EXTEND[type] as Form;
    fromGeneral(s, node, s.unary(extend, s.temp(Type.I32), s.source(scalar, extend)));
  }
  return true;
}

/** SSE2 fills the first lanes of four pair by pair, if the insertions leave the rest zero. */
function selectBuild(s: X86Selector, node: Value): boolean {
  const { body } = s;
  const type = body.type(node);
  if (laneBits(type) !== 32 || isLong(type) || s.cpu.sse41) return false;
  const scalars: Value[] = [];
  let rest = node;
  for (let lane = body.aux(node); lane >= 0; lane--, rest = body.operand(rest, 0)) {
    if ((rest !== node && !s.canFold(rest, Op.InsertLane)) || body.aux(rest) !== lane) return false;
    scalars.unshift(body.operand(rest, 1));
  }
  if (scalars.length < 2 || (scalars.length < 4 && !isZero(body, rest))) return false;
  const pair = (first: number): Value => {
    const [x, y = rest] = scalars.slice(first, first + 2).map((each) => inFirstLane(s, each));
    return x ? shuffleLanes(s, x, y, [0, 4, ANY, ANY], type) : rest;
  };
  s.alias(node, shuffleLanes(s, pair(0), pair(2), [0, 1, 4, 5], type));
  return true;
}

function selectInsert(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const type = body.type(node);
  const lane = body.aux(node);
  const [vector, scalar] = body.operands(node);
  if (isLoneLane(body, node) && selectLoneLane(s, node, scalar)) return;
  if (selectBuild(s, node)) return;
  if (laneBits(type) === 64 && s.canFoldLoad(scalar)) {
    const row = formFor(cpu, lane === 0 ? 'movlps x, m64' : 'movhps x, m64', type);
    s.binary(row, node, vector, addressOf(s, body.operand(scalar, 0)));
  } else if (hasLaneMoves(cpu, type)) {
    const row = formFor(cpu, INSERT[laneRank(type)], type);
    s.binary(row, node, vector, s.source(scalar, row), lane);
  } else {
    const indices = eachLane(type, (at) => (at === lane ? laneCount(type) : at));
    s.alias(node, shuffleLanes(s, vector, inFirstLane(s, scalar), indices));
  }
}

function selectExtract(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const vector = body.operand(node, 0);
  const type = body.type(vector);
  const lane = body.aux(node);
  if (lane > 0 && hasLaneMoves(cpu, type)) {
    s.unary(formFor(cpu, EXTRACT[laneRank(type)], type), node, vector, lane);
    return;
  }
  const indices = eachLane(type, (at) => (at === 0 ? lane : ANY));
  const first = shuffleLanes(s, vector, vector, indices);
  const move = laneBits(type) === 64 ? 'movq rm64, x' : 'movd rm32, x';
  if (isFloat(type)) s.alias(node, first);
  else s.unary(formFor(cpu, move, type), node, first);
}

function halfMove(cpu: Cpu, half: Type, name: 'insert' | 'extract'): string {
  const [size, whole, part] = isLong(half) ? ['64x4', 'z', 'ym256'] : ['128', 'y', 'xm128'];
  const operands = name === 'insert' ? `${whole}, ${whole}, ${part}` : `${part}, ${whole}`;
  return `v${name}${cpu.avx2 && !isFloat(half) ? 'i' : 'f'}${size} ${operands}, imm8`;
}

/** The instruction that stores `part`, a lane or an upper half, straight from its vector. */
function storeSignature({ body, cpu }: X86Selector, part: Value): string | undefined {
  const type = body.type(part);
  if (body.op(part) === Op.UpperHalf) return halfMove(cpu, type, 'extract');
  if (bitWidth(type) === 64) return body.aux(part) === 0 ? 'movlps m64, x' : 'movhps m64, x';
  if (bitWidth(type) === 32 && body.aux(part) === 0) return 'movss m32, x';
  return cpu.sse41 ? STORE_LANE[laneRank(type)] : undefined;
}

/** Selects a `store` of a lane or of an upper half as one instruction, if it is that. */
export function storePart(s: X86Selector, node: Value): boolean {
  const { body } = s;
  const part = body.operand(node, 1);
  const isHalf = s.canFold(part, Op.UpperHalf);
  const signature = (isHalf || s.canFold(part, Op.ExtractLane)) && storeSignature(s, part);
  if (!signature) return false;
  const address = addressOf(s, body.operand(node, 0));
  const which = isHalf ? 1 : body.aux(part);
  s.effect(formFor(s.cpu, signature, BYTES), address, body.operand(part, 0), which);
  return true;
}

/** Where the lane or the half that `node` takes starts, in bytes. */
function offsetOfPart(body: Body, node: Value): number {
  const index =
    body.op(node) === Op.ExtractLane ? body.aux(node) : Number(body.op(node) === Op.UpperHalf);
  return (index * bitWidth(body.type(node))) >> 3;
}

function loadOfPart(body: Body, node: Value): Value {
  const end = offsetOfPart(body, node) + (bitWidth(body.type(node)) >> 3);
  return loadBehind(body, body.operand(node, 0), end);
}

/** The legaliser takes a half of anything else without an instruction. */
function needsSplitting(body: Body, node: Value): boolean {
  const op = body.op(body.operand(node, 0));
  return op !== Op.Concat && op !== Op.Const && !loadOfPart(body, node);
}

export const LANE_RULES: Rules = {
  [Op.Splat]: {
    when: (body, node, cpu) => !isMask(body.type(node)) && canShuffle(cpu, body.type(node)),
    select: selectSplat,
  },
  [Op.InsertLane]: {
    when: (body, node, cpu) => !isLong(body.type(node)) && (cpu.sse41 || body.type(node) !== BYTES),
    select: selectInsert,
  },
  [Op.ExtractLane]: {
    when: (body, node) => !isLong(body.sourceType(node)) && !loadOfPart(body, node),
    select: selectExtract,
  },
  [Op.LowerHalf]: { when: needsSplitting, select: rename },
  [Op.UpperHalf]: {
    when: needsSplitting,
    select(s, node) {
      const signature = halfMove(s.cpu, s.body.type(node), 'extract');
      define(s, signature, node, s.body.operand(node, 0), NO_VALUE, 1);
    },
  },
  [Op.Concat]: {
    when: (body, node, cpu) => !joinsExtensions(body, node, cpu),
    select(s, node) {
      const [low, high] = s.body.operands(node);
      define(s, halfMove(s.cpu, s.body.type(low), 'insert'), node, low, high, 1);
    },
  },
};

const fromMemory: Expansion = (b, node) => {
  const load = loadOfPart(b.body, node);
  return load ? loadPart(b, load, b.typeOf(node), offsetOfPart(b.body, node)) : undefined;
};

export const LANE_EXPANSIONS: Expansions = {
  [Op.ExtractLane]: fromMemory,
  [Op.LowerHalf]: fromMemory,
  [Op.UpperHalf]: fromMemory,
};
