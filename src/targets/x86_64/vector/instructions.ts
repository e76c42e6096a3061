/**
 * Making vector instructions by their SSE signatures: during selection with `make` and `define`,
 * and during legalising with `machine`, as nodes that value numbering can still merge.
 */
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import {
  bitWidth,
  isFloat,
  isMask,
  isVector,
  laneBits,
  laneCount,
  Type,
  vectorOf,
} from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import { type Cpu, hasEvex } from '../cpu.js';
import { type Form, form, formOfId, simdForms } from '../forms.js';
import { Variant } from '../instructions.js';
import type { Source, X86Selector } from '../selector.js';

/** A rewrite for `Legality.expand`. It returns `undefined` before it has emitted anything. */
export type Expansion = (b: Rewriter, node: Value, cpu: Cpu) => Value | undefined;
export type Expansions = Partial<Record<Op, Expansion>>;

export function isLong(type: Type): boolean {
  return bitWidth(type) > 128;
}

/** Integer instructions on 256 bits came with AVX2, and on 512 bits of bytes and words with BW. */
export function hasIntegerForms(cpu: Cpu, type: Type): boolean {
  return bitWidth(type) === 512 ? hasEvex(cpu, type) : cpu.avx2 || !isLong(type);
}

/** Whether there are instructions on words for vectors as large as `type`. */
export function hasWordForms(cpu: Cpu, type: Type): boolean {
  return hasIntegerForms(cpu, inLanes(type, Type.I16));
}

/** The kinds of operand for a vector of `bits`: in a register, and in a register or memory. */
export function operandKinds(bits: number): readonly [string, string] {
  const register = bits <= 128 ? 'x' : bits === 256 ? 'y' : 'z';
  return [register, `${register}m${bits}`];
}

/** The vector of `lane`s that is as large as `type`. */
export function inLanes(type: Type, lane: Type): Type {
  return vectorOf(lane, bitWidth(type) / laneBits(lane));
}

/** The indices of a shuffle that makes `type`. */
export function eachLane(type: Type, index: (at: number, count: number) => number): number[] {
  const length = laneCount(type);
  return Array.from({ length }, (_, at) => index(at, length));
}

/** 0 for lanes of 8 bits, up to 3 for 64. */
export function laneRank(type: Type): number {
  return log2(laneBits(type) >> 3);
}

/** The last letter of a mnemonic, by `laneRank`. */
export const LANE_LETTERS = ['b', 'w', 'd', 'q'];

/** It stops at a mask, which may be in another kind of register. */
export function withoutBitcasts(body: Body, value: Value): Value {
  let source = value;
  while (body.op(source) === Op.Bitcast) {
    const from = body.sourceType(source);
    if (!isVector(from) || isMask(from)) break;
    source = body.operand(source, 0);
  }
  return source;
}

/** Whether `value` puts a scalar in the first lane of zeros, as a short vector's load does. */
export function isLoneLane(body: Body, value: Value): boolean {
  return (
    body.op(value) === Op.InsertLane &&
    body.aux(value) === 0 &&
    isZero(body, body.operand(value, 0))
  );
}

/** A signature that starts with `v` is taken as it stands; any other is fitted to `type`. */
export function formFor(cpu: Cpu, signature: string, type: Type): Form {
  return signature[0] === 'v' ? form(signature) : simdForms(cpu, bitWidth(type)).get(signature);
}

/** A lower half is in its operand's register already. */
function inRegister(s: X86Selector, value: Value): Value {
  const isHalf = s.body.op(value) === Op.LowerHalf && s.isInThisBlock(value);
  return isHalf ? s.body.operand(value, 0) : value;
}

/** Like `X86Selector.source`, but it also finds the load behind a cast or a short vector. */
export function vectorSource(s: X86Selector, value: Value, row: Form): Source {
  const { body } = s;
  if (isZero(body, value) || isAllOnes(body, value)) return value;
  let inner = value;
  while (s.canFold(inner, Op.Bitcast)) inner = body.operand(inner, 0);
  if (s.canFold(inner, Op.InsertLane) && isLoneLane(body, inner)) inner = body.operand(inner, 1);
  const source = s.source(inner, row);
  return typeof source === 'object' ? source : inRegister(s, value);
}

function defineByForm(
  s: X86Selector,
  row: Form,
  result: Value,
  x: Value,
  y: Value,
  immediate: number,
): Value {
  if (y) {
    const right = x === y ? inRegister(s, y) : vectorSource(s, y, row);
    return s.binary(row, result, inRegister(s, x), right, immediate);
  }
  const source = row.memoryAt === 1 ? vectorSource(s, x, row) : inRegister(s, x);
  return s.unary(row, result, source, immediate);
}

/** `result = signature(x, y)`, with the last source in memory where that pays. */
export function define(
  s: X86Selector,
  signature: string,
  result: Value,
  x: Value,
  y = NO_VALUE,
  immediate = 0,
): Value {
  return defineByForm(s, formFor(s.cpu, signature, s.body.type(result)), result, x, y, immediate);
}

/** `define`, for an intermediate result of the type of `x`. */
export function make(
  s: X86Selector,
  signature: string,
  x: Value,
  y = NO_VALUE,
  immediate = 0,
): Value {
  return define(s, signature, s.temp(s.body.type(x)), x, y, immediate);
}

/** `define`, for an instruction whose sources may be exchanged. */
export function defineEitherWay(
  s: X86Selector,
  signature: string,
  result: Value,
  x: Value,
  y: Value,
): Value {
  const row = formFor(s.cpu, signature, s.body.type(result));
  const right = vectorSource(s, y, row);
  const left = typeof right === 'object' ? x : vectorSource(s, x, row);
  if (typeof left === 'object') return s.binary(row, result, y, left, 0, Variant.Commutes);
  return s.binary(row, result, left, right, 0, Variant.Commutes);
}

export interface Bitwise {
  readonly and: string;
  /** It inverts its first source. */
  readonly andNot: string;
  readonly or: string;
  readonly xor: string;
}

function bitwiseNamed(name: (stem: string) => string): Bitwise {
  const [and, andNot, or, xor] = ['and', 'andn', 'or', 'xor'].map((op) => `${name(op)} x, xm128`);
  return { and, andNot, or, xor };
}

const INTEGER_BITWISE = bitwiseNamed((stem) => `p${stem}`);
const FLOAT_BITWISE = bitwiseNamed((stem) => `${stem}ps`);

/** A value that passes between the integer and the float units may be a cycle late. */
export function bitwiseFor(cpu: Cpu, type: Type): Bitwise {
  return isFloat(type) || !hasIntegerForms(cpu, type) ? FLOAT_BITWISE : INTEGER_BITWISE;
}

/** `result = mask ? ifOn : ifOff`, bit by bit. */
export function chooseByBits(
  s: X86Selector,
  result: Value,
  mask: Value,
  ifOn: Value,
  ifOff: Value,
): void {
  const type = s.body.type(result);
  const { and, andNot, or } = bitwiseFor(s.cpu, type);
  const kept = defineEitherWay(s, and, s.temp(type), ifOn, mask);
  defineEitherWay(s, or, result, make(s, andNot, mask, ifOff), kept);
}

/** A node for an instruction with no immediate, which `selectMachine` selects. */
export function machine(
  b: Rewriter,
  cpu: Cpu,
  signature: string,
  type: Type,
  x: Value,
  y?: Value,
): Value {
  return b.emit(Op.Machine, type, formFor(cpu, signature, type).id, x, y);
}

export function selectMachine(s: X86Selector, node: Value): void {
  const [x, y = NO_VALUE] = s.body.operands(node);
  defineByForm(s, formOfId(s.body.aux(node)), node, x, y, 0);
}

/** Runs `build` with the cursor just before an earlier instruction. */
export function emitBefore(b: Rewriter, instruction: Value, build: () => Value): Value {
  const { block, before, place } = b;
  b.moveBefore(instruction);
  const result = build();
  Object.assign(b, { block, before, place });
  return result;
}

export const BYTES: Type = vectorOf(Type.I8, 16);
