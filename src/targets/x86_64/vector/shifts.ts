/** Shifts and rotations of lanes. The IR takes amounts modulo the width; the hardware does not. */

import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { constantLanes, integerConstant, uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, laneBits, laneCount, Type } from '../../../ir/types.js';
import { type Cpu, hasEvex } from '../cpu.js';
import type { Rule, Rules, X86Selector } from '../selector.js';
import {
  BYTES,
  define,
  type Expansion,
  type Expansions,
  eachLane,
  emitBefore,
  hasIntegerForms,
  inLanes,
  isLong,
  LANE_LETTERS,
  laneRank,
  machine,
  make,
  operandKinds,
} from './instructions.js';
import { shuffleLanes } from './shuffles/select.js';
import { isWithin } from './widening.js';

const STEMS: Readonly<Record<number, string>> = {
  [Op.Shl]: 'psll',
  [Op.Lshr]: 'psrl',
  [Op.Ashr]: 'psra',
};

function mnemonicOf(body: Body, node: Value, infix = ''): string {
  return STEMS[body.op(node)] + infix + LANE_LETTERS[laneRank(body.type(node))];
}

/** There is no `psraq` before AVX-512. */
function isMissing(body: Body, node: Value, cpu: Cpu): boolean {
  const type = body.type(node);
  return body.op(node) === Op.Ashr && laneBits(type) === 64 && !hasEvex(cpu, type);
}

/** Shifts the upper dwords as signed, and takes the lower ones from whichever shift has them. */
export function shiftQwordsSigned(s: X86Selector, x: Value, amount: number): Value {
  const dwords = inLanes(s.body.type(x), Type.I32);
  const shifted = (signature: string, by: number): Value =>
    by === 0 ? x : define(s, signature, s.temp(dwords), x, undefined, by);
  const upper = shifted('psrad x, imm8', Math.min(amount, 31));
  let lower = upper;
  if (amount < 32) lower = shifted('psrlq x, imm8', amount);
  else if (amount < 63) lower = shifted('psrad x, imm8', amount - 32);
  const indices = eachLane(dwords, (at, count) => at + (at & 1 ? count : Number(amount >= 32)));
  return shuffleLanes(s, lower, upper, indices, dwords);
}

const SHIFT: Rule = {
  when(body, node, cpu) {
    const type = body.type(node);
    const amounts = body.operand(node, 1);
    if (laneBits(type) === 8 || !hasIntegerForms(cpu, type)) return false;
    if (uniformBits(body, amounts) !== undefined) return true;
    const hasEachLane =
      hasEvex(cpu, type) || (cpu.avx2 && laneBits(type) >= 32 && !isMissing(body, node, cpu));
    return hasEachLane && body.op(amounts) !== Op.Splat;
  },
  select(s, node) {
    const { body } = s;
    const type = body.type(node);
    const [x, y] = body.operands(node);
    const last = BigInt(laneBits(type) - 1);
    const literal = uniformBits(body, y);
    if (literal === undefined) {
      const amounts = isWithin(body, y, [0, Number(last)])
        ? y
        : make(s, 'pand x, xm128', y, integerConstant(body, type, last));
      define(s, `${mnemonicOf(body, node, 'v')} x, xm128`, node, x, amounts);
    } else if (isMissing(body, node, s.cpu)) {
      s.alias(node, shiftQwordsSigned(s, x, Number(literal & last)));
    } else {
      define(s, `${mnemonicOf(body, node)} x, imm8`, node, x, undefined, Number(literal & last));
    }
  },
};

export const SHIFT_RULES: Rules = { [Op.Shl]: SHIFT, [Op.Lshr]: SHIFT, [Op.Ashr]: SHIFT };

/** Shifts every lane by the low 64 bits of `count`. */
function shiftByCount(b: Rewriter, cpu: Cpu, node: Value, count: Value): Value {
  const type = b.typeOf(node);
  const mnemonic = mnemonicOf(b.body, node);
  const [register] = operandKinds(bitWidth(type));
  const signature = isLong(type)
    ? `v${mnemonic} ${register}, ${register}, xm128`
    : `${mnemonic} x, xm128`;
  return machine(b, cpu, signature, type, b.body.operand(node, 0), count);
}

/** The count is made beside the splat, which is often outside the loop. */
function shiftBySplat(b: Rewriter, cpu: Cpu, node: Value, splat: Value): Value {
  const scalar = b.body.operand(splat, 0);
  const bits = laneBits(b.typeOf(node));
  const count = emitBefore(b, splat, () => {
    const dword = bits < 32 ? b.zext(scalar, Type.I32) : b.trunc(scalar, Type.I32);
    const amount = b.and(dword, b.like(dword, bits - 1));
    return b.insertLane(b.int(inLanes(BYTES, Type.I32), 0), amount, 0);
  });
  return shiftByCount(b, cpu, node, count);
}

/** Shifts the whole vector once for each lane's amount, and takes that lane from the result. */
function shiftEachLane(b: Rewriter, cpu: Cpu, node: Value): Value {
  const { body } = b;
  const type = body.type(node);
  const [x, y] = body.operands(node);
  const count = laneCount(type);
  const lanes = eachLane(type, (lane) => lane);
  const amounts = b.and(y, b.like(y, laneBits(type) - 1));
  const literals = body.op(amounts) === Op.Const ? constantLanes(body, amounts) : undefined;
  const shifts = lanes.map((lane) => {
    if (literals) return b.emit(body.op(node), type, 0, x, b.like(x, literals[lane]));
    const alone = lanes.map((at) => (at === 0 ? lane : count));
    return shiftByCount(b, cpu, node, b.shuffle(amounts, b.like(y, 0), alone));
  });
  if (count === 2) return b.shuffle(shifts[0], shifts[1], [0, 3]);
  const low = b.shuffle(shifts[0], shifts[1], [0, 1, 4, 5]);
  const high = b.shuffle(shifts[2], shifts[3], [2, 3, 6, 7]);
  return b.shuffle(low, high, [0, 3, 4, 7]);
}

/** 2 to the power of each dword, by way of a float's exponent. 2^31 overflows to itself. */
function powersOfTwo(b: Rewriter, cpu: Cpu, exponents: Value): Value {
  const biased = b.add(b.and(exponents, b.like(exponents, 31)), b.like(exponents, 127));
  return machine(b, cpu, 'cvttps2dq x, xm128', b.typeOf(exponents), b.shiftLeft(biased, 23));
}

const shift: Expansion = (b, node, cpu) => {
  const { body } = b;
  const type = body.type(node);
  const [x, y] = body.operands(node);
  const isLeft = body.op(node) === Op.Shl;
  if (!hasIntegerForms(cpu, type)) return undefined;
  if (laneBits(type) === 8) return isLeft && uniformBits(body, y) === 1n ? b.add(x, x) : undefined;
  if (isMissing(body, node, cpu)) {
    const sign = b.lshr(b.signBit(type), y);
    return b.sub(b.xor(b.lshr(x, y), sign), sign);
  }
  if (body.op(y) === Op.Splat) return shiftBySplat(b, cpu, node, y);
  if (laneBits(type) === 16) return undefined;
  if (!isLeft || laneBits(type) === 64) return shiftEachLane(b, cpu, node);
  return body.op(y) === Op.Const ? undefined : b.mul(x, powersOfTwo(b, cpu, y));
};

/** A rotation by whole bytes is one shuffle. */
const rotate: Expansion = (b, node, cpu) => {
  const { body } = b;
  const type = body.type(node);
  const size = laneBits(type) >> 3;
  const amount = Number((uniformBits(body, body.operand(node, 1)) ?? 1n) & 63n);
  if (amount % 8 !== 0 || !(cpu.ssse3 || amount % 32 === 0)) return undefined;
  const step = (body.op(node) === Op.Rotr ? amount : -amount) / 8;
  const bytes = b.bitcast(body.operand(node, 0), inLanes(type, Type.I8));
  const indices = eachLane(b.typeOf(bytes), (at) => (at & -size) + ((at + step) & (size - 1)));
  return b.bitcast(b.shuffle(bytes, bytes, indices), type);
};

export const SHIFT_EXPANSIONS: Expansions = {
  [Op.Shl]: shift,
  [Op.Lshr]: shift,
  [Op.Ashr]: shift,
  [Op.Rotl]: rotate,
  [Op.Rotr]: rotate,
};
