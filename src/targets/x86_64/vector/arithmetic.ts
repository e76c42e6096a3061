/** Arithmetic and bitwise operations on integer lanes. */

import { type Range, signedRange, unsignedRange } from '../../../analysis/ranges.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { integerConstant, uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { hasTrait, Trait } from '../../../ir/operations.js';
import { laneBits, Type, widened } from '../../../ir/types.js';
import { type Cpu, hasEvex } from '../cpu.js';
import type { Rule, Rules, Select, X86Selector } from '../selector.js';
import { selectTernaryLogic } from './avx512/ternary-logic.js';
import { sumOfBytes } from './byte-sums.js';
import { DOT_PRODUCT, selectAccumulation } from './dot-products.js';
import {
  type Bitwise,
  BYTES,
  bitwiseFor,
  chooseByBits,
  define,
  defineEitherWay,
  type Expansion,
  type Expansions,
  eachLane,
  hasIntegerForms,
  hasWordForms,
  inLanes,
  isLong,
  laneRank,
  machine,
  make,
} from './instructions.js';
import { Notes } from './notes.js';
import { shuffleLanes } from './shuffles/select.js';
import { type Extension, extend, extensionOf, isWithin } from './widening.js';

/** A mnemonic for each width of the operands' lanes, with the feature that it needs beyond SSE2. */
function byLanes(...entries: (string | undefined)[]): Rule {
  const rows = entries.map((entry) => {
    const [mnemonic, feature] = entry?.split(' ') ?? [];
    return mnemonic && { signature: `${mnemonic} x, xm128`, feature: feature as keyof Cpu };
  });
  const rowFor = (body: Body, node: Value): (typeof rows)[number] =>
    rows[laneRank(body.sourceType(node))];
  return {
    when(body, node, cpu) {
      const row = rowFor(body, node);
      const type = body.sourceType(node);
      return !!row && (!row.feature || cpu[row.feature]) && hasIntegerForms(cpu, type);
    },
    select(s, node) {
      const { signature } = rowFor(s.body, node) as { signature: string };
      const [x, y] = s.body.operands(node);
      if (hasTrait(s.body.op(node), Trait.Commutative)) defineEitherWay(s, signature, node, x, y);
      else define(s, signature, node, x, y);
    },
  };
}

function bitwise(name: keyof Bitwise): Select {
  return (s, node) => {
    const type = s.body.type(node);
    const [x, y = integerConstant(s.body, type, -1)] = s.body.operands(node);
    defineEitherWay(s, bitwiseFor(s.cpu, type)[name], node, x, y);
  };
}

const selectPlainAnd = bitwise('and');

function selectAnd(s: X86Selector, node: Value): void {
  const { body } = s;
  const [x, y] = body.operands(node);
  const [inverted, other] = body.op(x) === Op.Not ? [x, y] : [y, x];
  if (body.op(inverted) !== Op.Not) selectPlainAnd(s, node);
  else define(s, bitwiseFor(s.cpu, body.type(node)).andNot, node, body.operand(inverted, 0), other);
}

function orTernary(select: Select): Select {
  return (s, node) => selectTernaryLogic(s, node) || select(s, node);
}

const PCMPGTD = 'pcmpgtd x, xm128';
const PMULUDQ = 'pmuludq x, xm128';
const [U15, I16] = [unsignedRange(15), signedRange(16)];
const [U32, I32] = [unsignedRange(32), signedRange(32)];

function multiplyDwords(s: X86Selector, node: Value, x: Value, y: Value): void {
  const fits = (small: Value, other: Value): boolean =>
    isWithin(s.body, small, U15) && isWithin(s.body, other, I16);
  // With one upper word zero, `pmaddwd` gives the product, in half the time of `pmulld`.
  const asWords = hasWordForms(s.cpu, s.body.type(node)) && (fits(y, x) || fits(x, y));
  if (asWords) defineEitherWay(s, 'pmaddwd x, xm128', node, x, y);
  else if (s.cpu.sse41) defineEitherWay(s, 'pmulld x, xm128', node, x, y);
  else {
    const [oddX, oddY] = [x, y].map((each) =>
      uniformBits(s.body, each) === undefined ? shuffleLanes(s, each, each, [1, 1, 3, 3]) : each,
    );
    const [even, odd] = [make(s, PMULUDQ, x, y), make(s, PMULUDQ, oddX, oddY)];
    s.alias(node, shuffleLanes(s, even, odd, [0, 4, 2, 6]));
  }
}

/** A value with the same low dwords, without the work that extends them in place. */
function lowDwords(body: Body, value: Value): Value {
  const isBy = (node: Value, op: Op, literal: bigint): boolean =>
    body.op(node) === op && uniformBits(body, body.operand(node, 1)) === literal;
  if (isBy(value, Op.And, BigInt(U32[1]))) return body.operand(value, 0);
  const isExtended = isBy(value, Op.Ashr, 32n) && isBy(body.operand(value, 0), Op.Shl, 32n);
  return isExtended ? body.operand(body.operand(value, 0), 0) : value;
}

function multiplyQwords(s: X86Selector, node: Value, x: Value, y: Value): void {
  const { body } = s;
  const bothWithin = (range: Range): boolean =>
    isWithin(body, x, range) && isWithin(body, y, range);
  const [lowX, lowY] = [lowDwords(body, x), lowDwords(body, y)];
  if (bothWithin(U32)) defineEitherWay(s, PMULUDQ, node, lowX, lowY);
  else if (s.cpu.sse41 && bothWithin(I32)) defineEitherWay(s, 'pmuldq x, xm128', node, lowX, lowY);
  else if (s.cpu.avx512dq && hasEvex(s.cpu, body.type(node)))
    defineEitherWay(s, 'pmullq x, xm128', node, x, y);
  else {
    const crossProduct = (high: Value, low: Value): Value[] =>
      isWithin(body, high, U32) ? [] : [make(s, PMULUDQ, highDwords(s, high), low)];
    const cross = [...crossProduct(x, lowY), ...crossProduct(y, lowX)].reduce((sum, term) =>
      make(s, 'paddq x, xm128', sum, term),
    );
    const upper = make(s, 'psllq x, imm8', cross, undefined, 32);
    defineEitherWay(s, 'paddq x, xm128', node, make(s, PMULUDQ, lowX, lowY), upper);
  }
}

function highDwords(s: X86Selector, value: Value): Value {
  const bits = uniformBits(s.body, value);
  if (bits !== undefined) return integerConstant(s.body, s.body.type(value), bits >> 32n);
  return make(s, 'psrlq x, imm8', value, undefined, 32);
}

/** The words that `value` extends to dwords by their sign, if it does. */
function signedWords(body: Body, value: Value): Extension | undefined {
  const extension = laneBits(body.type(value)) === 32 ? extensionOf(body, value) : undefined;
  const isWords = extension?.op === Op.Sext && laneBits(body.type(extension.source)) === 16;
  return isWords ? extension : undefined;
}

function multipliesWords(body: Body, node: Value, cpu: Cpu): boolean {
  if (!hasWordForms(cpu, body.type(node))) return false;
  const factors = body.operands(node);
  return factors.some((x) => signedWords(body, x)) && factors.every((x) => isWithin(body, x, I16));
}

const FACTORS = new Notes<readonly Value[]>();

/** The two values of which `value` is the product, or none. */
export function factorsOf(body: Body, value: Value): readonly Value[] {
  return body.op(value) === Op.Mul ? body.operands(value) : (FACTORS.get(body, value) ?? []);
}

/** `pmaddwd` reads words as signed, so one that zeros extend gives the same product. */
const multiplyWords: Expansion = (b, node, cpu) => {
  if (!multipliesWords(b.body, node, cpu)) return undefined;
  const type = b.typeOf(node);
  const [x, y] = b.body.operands(node).map((factor) => {
    const words = signedWords(b.body, factor);
    return words ? extend(b, cpu, { ...words, op: Op.Zext }, type) : factor;
  });
  const product = machine(b, cpu, 'pmaddwd x, xm128', type, x, y);
  return FACTORS.set(b.body, product, b.body.operands(node));
};

const MULTIPLY: Rule = {
  when(body, node, cpu) {
    const type = body.type(node);
    return laneBits(type) > 8 && hasIntegerForms(cpu, type) && !multipliesWords(body, node, cpu);
  },
  select(s, node) {
    const [x, y] = s.body.operands(node);
    const bits = laneBits(s.body.type(node));
    if (bits === 16) defineEitherWay(s, 'pmullw x, xm128', node, x, y);
    else (bits === 32 ? multiplyDwords : multiplyQwords)(s, node, x, y);
  },
};

/** SSE2 compares dwords and chooses, but only here, so that narrowing can still see a clamp. */
function signedExtreme(name: 'min' | 'max'): Rule {
  const direct = byLanes(`p${name}sb sse41`, `p${name}sw`, `p${name}sd`);
  return {
    when: direct.when,
    select(s, node) {
      const [x, y] = s.body.operands(node);
      if (s.cpu.sse41 || laneBits(s.body.type(node)) < 32) {
        direct.select(s, node);
        return;
      }
      const takesX = name === 'max' ? make(s, PCMPGTD, x, y) : make(s, PCMPGTD, y, x);
      chooseByBits(s, node, takesX, x, y);
    },
  };
}

const ADD = byLanes('paddb', 'paddw', 'paddd', 'paddq');

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: { ...ADD, select: (s, node) => selectAccumulation(s, node) || ADD.select(s, node) },
  [Op.Sub]: byLanes('psubb', 'psubw', 'psubd', 'psubq'),
  [Op.SaddSat]: byLanes('paddsb', 'paddsw'),
  [Op.UaddSat]: byLanes('paddusb', 'paddusw'),
  [Op.SsubSat]: byLanes('psubsb', 'psubsw'),
  [Op.UsubSat]: byLanes('psubusb', 'psubusw'),
  [Op.Uavg]: byLanes('pavgb', 'pavgw'),
  [Op.Abs]: byLanes('pabsb ssse3', 'pabsw ssse3', 'pabsd ssse3'),
  [Op.Smin]: signedExtreme('min'),
  [Op.Smax]: signedExtreme('max'),
  [Op.Umin]: byLanes('pminub', 'pminuw sse41', 'pminud sse41'),
  [Op.Umax]: byLanes('pmaxub', 'pmaxuw sse41', 'pmaxud sse41'),
  [Op.Smulh]: byLanes(undefined, 'pmulhw'),
  [Op.Umulh]: byLanes(undefined, 'pmulhuw'),
  [Op.DotPairs]: byLanes(undefined, 'pmaddwd'),
  [Op.UsdotQuads]: DOT_PRODUCT,
  [Op.Mul]: MULTIPLY,
  [Op.And]: orTernary(selectAnd),
  [Op.Or]: orTernary(bitwise('or')),
  [Op.Xor]: orTernary(bitwise('xor')),
  [Op.Not]: orTernary(bitwise('xor')),
};

/** The upper dwords of the products of the even lanes and of the odd lanes. */
const highProduct: Expansion = (b, node, cpu) => {
  const type = b.typeOf(node);
  if (laneBits(type) !== 32 || !hasIntegerForms(cpu, type)) return undefined;
  const [x, y] = b.body.operands(node);
  const isSigned = b.body.op(node) === Op.Smulh;
  if (isSigned && !cpu.sse41) {
    const correction = b.add(b.and(b.shiftSigned(x, 31), y), b.and(b.shiftSigned(y, 31), x));
    return b.sub(b.umulh(x, y), correction);
  }
  const odds = eachLane(type, (at) => at | 1);
  const [oddX, oddY] = [x, y].map((each) =>
    uniformBits(b.body, each) === undefined ? b.shuffle(each, each, odds) : each,
  );
  const product = (left: Value, right: Value): Value =>
    machine(b, cpu, isSigned ? 'pmuldq x, xm128' : PMULUDQ, type, left, right);
  const highs = eachLane(type, (at, count) => (at | 1) + (at & 1) * count);
  return b.shuffle(product(x, y), product(oddX, oddY), highs);
};

/** Each group of eight bytes, summed as unsigned into an i64. */
function sumBytes(b: Rewriter, cpu: Cpu, bytes: Value): Value {
  const type = inLanes(b.typeOf(bytes), Type.I64);
  return machine(b, cpu, 'psadbw x, xm128', type, bytes, b.like(bytes, 0));
}

const countOnes: Expansion = (b, node, cpu) => {
  const type = b.typeOf(node);
  if (laneBits(type) !== 64 || !hasWordForms(cpu, type)) return undefined;
  return sumBytes(b, cpu, b.popcnt(b.bitcast(b.body.operand(node, 0), inLanes(type, Type.I8))));
};

const reduceAdd: Expansion = (b, node, cpu) => {
  const x = b.body.operand(node, 0);
  if (b.typeOf(x) !== BYTES) return sumOfBytes(b, node, cpu);
  return b.trunc(b.reduceAdd(sumBytes(b, cpu, x)), Type.I8);
};

/** `phminposuw` finds the unsigned minimum; inverting the bits of `flip` makes that any extreme. */
function reduceExtreme(flip: number): Expansion {
  return (b, node, cpu) => {
    const x = b.body.operand(node, 0);
    const type = b.typeOf(x);
    const bits = laneBits(type);
    if (!cpu.sse41 || bits > 16 || isLong(type)) return undefined;
    const key = flip >> (16 - bits);
    let words = b.xor(x, b.like(x, key));
    if (bits === 8) {
      words = b.umin(words, b.bitcast(b.shiftRight(b.bitcast(words, widened(type)), 8), type));
    }
    const least = b.extractLane(machine(b, cpu, 'phminposuw x, xm128', type, words), 0);
    return b.xor(least, b.like(least, key));
  };
}

/** Shorter than the shared `smax` with the negation, where that is no single instruction. */
const absolute: Expansion = (b, node) => {
  if (b.typeOf(node) !== inLanes(BYTES, Type.I32)) return undefined;
  const x = b.body.operand(node, 0);
  const sign = b.shiftSigned(x, 31);
  return b.sub(b.xor(x, sign), sign);
};

export const ARITHMETIC_EXPANSIONS: Expansions = {
  [Op.Abs]: absolute,
  [Op.Mul]: multiplyWords,
  [Op.Smulh]: highProduct,
  [Op.Umulh]: highProduct,
  [Op.Popcnt]: countOnes,
  [Op.ReduceAdd]: reduceAdd,
  [Op.ReduceUmin]: reduceExtreme(0),
  [Op.ReduceUmax]: reduceExtreme(0xffff),
  [Op.ReduceSmin]: reduceExtreme(0x8000),
  [Op.ReduceSmax]: reduceExtreme(0x7fff),
};
