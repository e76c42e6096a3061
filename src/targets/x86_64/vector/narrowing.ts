/** Narrowing lanes. The packs saturate, so a plain truncation first brings its lanes in range. */

import { signedRange, unsignedRange } from '../../../analysis/ranges.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, halved, laneBits, Type, widened } from '../../../ir/types.js';
import { type Cpu, hasEvex } from '../cpu.js';
import type { Rule, Rules, X86Selector } from '../selector.js';
import { factorsOf } from './arithmetic.js';
import { truncatedFloats } from './conversions.js';
import {
  define,
  type Expansion,
  type Expansions,
  eachLane,
  hasIntegerForms,
  inLanes,
  isLong,
  LANE_LETTERS,
  laneRank,
  machine,
  operandKinds,
} from './instructions.js';
import { bytesFrom, wholeOf } from './parts.js';
import { shuffleLanes } from './shuffles/select.js';
import { type Extension, extensionOf, isFollowedBy, isWithin } from './widening.js';

/** A long pack works on each 128 bits, and so leaves the qwords of its operands interleaved. */
function inOrder(s: X86Selector, packed: Value): Value {
  const qwords = inLanes(s.body.type(packed), Type.I64);
  const indices = eachLane(qwords, (at, count) => ((2 * at) % count) + Number(2 * at >= count));
  return shuffleLanes(s, packed, packed, indices, qwords);
}

function pack(signatures: readonly string[], needsSse41: boolean): Rule {
  return {
    when(body, node, cpu) {
      const rank = laneRank(body.type(node));
      const exists = rank === 0 || (rank === 1 && (cpu.sse41 || !needsSse41));
      return exists && hasIntegerForms(cpu, body.type(node));
    },
    select(s, node) {
      const type = s.body.type(node);
      const packed = isLong(type) ? s.temp(type) : node;
      const [x, y] = s.body.operands(node);
      define(s, signatures[laneRank(type)], packed, x, y);
      if (isLong(type)) s.alias(node, inOrder(s, packed));
    },
  };
}

export const NARROWING_RULES: Rules = {
  [Op.SnarrowSat]: pack(['packsswb x, xm128', 'packssdw x, xm128'], false),
  [Op.UnarrowSat]: pack(['packuswb x, xm128', 'packusdw x, xm128'], true),
};

/** An operation on narrow lanes that C can only spell with wide ones. */
interface Promoted {
  readonly op: Op;
  readonly operands: readonly Extension[];
}

/** The terms of a sum of up to three. */
function termsOf(body: Body, sum: Value): Value[] {
  const split = (value: Value): Value[] =>
    body.op(value) === Op.Add ? body.operands(value) : [value];
  return split(sum).flatMap(split);
}

/** Matches `(x + y + 1) >> 1` and `(x * y) >> 16`, on extensions of lanes of `bits`. */
function promotedIn(body: Body, value: Value, bits: number): Promoted | undefined {
  if (body.op(value) !== Op.Lshr && body.op(value) !== Op.Ashr) return undefined;
  const inner = body.operand(value, 0);
  const amount = uniformBits(body, body.operand(value, 1));
  const matching = (op: Op, kind: Op, values: readonly Value[]): Promoted | undefined => {
    const operands = values
      .flatMap((each) => extensionOf(body, each) ?? [])
      .filter((each) => each.op === kind && laneBits(body.type(each.source)) === bits);
    return values.length === 2 && operands.length === 2 ? { op, operands } : undefined;
  };
  if (amount === 16n && bits === 16) {
    const factors = factorsOf(body, inner);
    return matching(Op.Smulh, Op.Sext, factors) ?? matching(Op.Umulh, Op.Zext, factors);
  }
  const terms = amount === 1n ? termsOf(body, inner) : [];
  const others = terms.filter((term) => uniformBits(body, term) !== 1n);
  return terms.length === 3 ? matching(Op.Uavg, Op.Zext, others) : undefined;
}

/** The operation that `parts`, which are one vector or its halves, do in wide lanes. */
function demote(b: Rewriter, parts: readonly Value[], type: Type): Value | undefined {
  const { body } = b;
  const [low, high] = parts.map((part) => promotedIn(body, part, laneBits(type)));
  if (!low) return undefined;
  const continues = (operand: Extension, index: number): boolean =>
    high?.op === low.op && isFollowedBy(body, operand, high.operands[index], halved(type));
  if (parts.length > 1 && !low.operands.every(continues)) return undefined;
  const [x, y] = low.operands.map(({ source, offset }) =>
    b.bitcast(bytesFrom(b, source, offset, bitWidth(type) >> 3), type),
  );
  return b.emit(low.op, type, 0, x, y);
}

/** `value` without the outer `smin` and `smax` by literals whose limits `isDropped` accepts. */
function unclamped(body: Body, value: Value, isDropped: (op: Op, limit: bigint) => boolean): Value {
  for (let inner = value; ; inner = body.operand(inner, 0)) {
    const op = body.op(inner);
    const bits =
      op === Op.Smin || op === Op.Smax ? uniformBits(body, body.operand(inner, 1)) : undefined;
    if (bits === undefined || !isDropped(op, BigInt.asIntN(laneBits(body.type(inner)), bits)))
      return inner;
  }
}

/** Packs `parts`, which are one vector or its halves. */
function packed(b: Rewriter, op: Op, type: Type, parts: readonly Value[]): Value {
  const [low, high] = parts.length === 2 ? parts : [b.lowPart(parts[0]), b.highPart(parts[0])];
  return b.emit(op, type, 0, low, high);
}

/** Packs lanes that saturating leaves as they are, or that are clamped just as it does. */
function packInRange(b: Rewriter, op: Op, type: Type, parts: readonly Value[]): Value | undefined {
  const { body } = b;
  const range = (op === Op.SnarrowSat ? signedRange : unsignedRange)(laneBits(type));
  if (!b.has(op, widened(type)) || !parts.every((part) => isWithin(body, part, range)))
    return undefined;
  const saturates = (clamp: Op, limit: bigint): boolean =>
    Number(limit) === range[Number(clamp === Op.Smin)];
  const raw = parts.map((part) => unclamped(body, part, saturates));
  return packed(b, op, type, raw);
}

/** Clamps to a tight range after the pack: on half as many vectors, where the next pack sees it. */
function clampAfterPack(b: Rewriter, type: Type, parts: readonly Value[]): Value | undefined {
  const { body } = b;
  if (laneBits(type) !== 16) return undefined;
  const clamps = parts.map((part) => {
    const limits: Partial<Record<Op, bigint>> = {};
    const raw = unclamped(body, part, (op, limit) => {
      if (op in limits || limit < -128n || limit > 255n) return false;
      limits[op] = limit;
      return true;
    });
    return { raw, least: limits[Op.Smax], greatest: limits[Op.Smin] };
  });
  const [{ least, greatest }] = clamps;
  if (least === undefined || greatest === undefined || least > greatest) return undefined;
  if (clamps.some((clamp) => clamp.least !== least || clamp.greatest !== greatest))
    return undefined;
  const raws = clamps.map(({ raw }) => raw);
  const words = packed(b, Op.SnarrowSat, type, raws);
  return b.smin(b.smax(words, b.int(type, least)), b.int(type, greatest));
}

/** The operands of a narrowing, as the one vector whose halves they are if there is one. */
function partsOf(body: Body, node: Value, cpu: Cpu): Value[] {
  const [x, y] = body.operands(node);
  const whole = cpu.avx2 && wholeOf(body, x, y);
  return whole ? [whole] : [x, y];
}

/** AVX-512 narrows one vector into half of one. `kind` is empty, or `s` or `us` to saturate. */
function narrowWhole(b: Rewriter, cpu: Cpu, kind: string, type: Type, whole: Value): Value {
  const lanes = LANE_LETTERS[laneRank(type) + 1] + LANE_LETTERS[laneRank(type)];
  const operands = `${operandKinds(bitWidth(type))[1]}, ${operandKinds(2 * bitWidth(type))[0]}`;
  return machine(b, cpu, `vpmov${kind}${lanes} ${operands}`, type, whole);
}

/** The packs stop at dwords. */
const saturateQwords: Expansion = (b, node, cpu) => {
  const type = b.typeOf(node);
  if (laneBits(type) !== 32 || !hasEvex(cpu, type) || !isLong(type)) return undefined;
  const [x, y] = partsOf(b.body, node, cpu);
  const saturated = (to: Type, whole: Value): Value =>
    b.body.op(node) === Op.SnarrowSat
      ? narrowWhole(b, cpu, 's', to, whole)
      : narrowWhole(b, cpu, 'us', to, b.smax(whole, b.like(whole, 0)));
  return y ? b.concat(saturated(halved(type), x), saturated(halved(type), y)) : saturated(type, x);
};

const narrow: Expansion = (b, node, cpu) => {
  const type = b.typeOf(node);
  if (!hasIntegerForms(cpu, type)) return undefined;
  const parts = partsOf(b.body, node, cpu);
  const cheap =
    demote(b, parts, type) ??
    clampAfterPack(b, type, parts) ??
    packInRange(b, Op.UnarrowSat, type, parts) ??
    packInRange(b, Op.SnarrowSat, type, parts);
  if (cheap) return cheap;
  if (parts.length === 1 && hasEvex(cpu, b.typeOf(parts[0]))) {
    return narrowWhole(b, cpu, '', type, parts[0]);
  }
  const hasPermute = hasEvex(cpu, type) && (laneBits(type) > 8 || cpu.avx512vbmi);
  const [x, y] = b.body.operands(node);
  if (b.has(Op.UnarrowSat, widened(type)) && !hasPermute && !(x === y && cpu.ssse3)) {
    const masked = parts.map((part) => b.and(part, b.like(part, 2 ** laneBits(type) - 1)));
    return packed(b, Op.UnarrowSat, type, masked);
  }
  if (laneBits(type) === 16 && !cpu.ssse3) return undefined;
  const evens = eachLane(type, (at) => 2 * at);
  return b.shuffle(b.bitcast(x, type), b.bitcast(y, type), evens);
};

/** Converts `parts`, which are one vector of doubles or its halves, to the dwords of `type`. */
function fromDoubles(
  b: Rewriter,
  cpu: Cpu,
  stem: string,
  type: Type,
  parts: readonly Value[],
): Value {
  const ofLong = (to: Type, doubles: Value): Value =>
    machine(b, cpu, `v${stem} ${isLong(to) ? 'y, zm512' : 'x, ym256'}`, to, doubles);
  const [x, y] = parts;
  if (!y) return ofLong(type, x);
  if (isLong(type)) return b.concat(ofLong(halved(type), x), ofLong(halved(type), y));
  if (cpu.avx && x !== y) return ofLong(type, b.concat(x, y));
  const [low, high] = parts.map((part) => machine(b, cpu, `${stem} x, xm128`, type, part));
  return b.shuffle(low, high, [0, 1, 4, 5]);
}

const narrowFloats: Expansion = (b, node, cpu) =>
  fromDoubles(b, cpu, 'cvtpd2ps', b.typeOf(node), partsOf(b.body, node, cpu));

/**
 * `cvttpd2dq` gives the least dword for what does not fit, which is right for all but the large.
 */
const narrowTruncated: Expansion = (b, node, cpu) => {
  const parts = partsOf(b.body, node, cpu);
  const floats = parts.flatMap((part) => truncatedFloats(b.body, part) ?? []);
  if (floats.length < parts.length) return undefined;
  const clamped = floats.map((x) => {
    const type = b.typeOf(x);
    return machine(b, cpu, 'minpd x, xm128', type, x, b.float(type, 2 ** 31 - 1));
  });
  if (floats[0] === floats[1]) clamped[1] = clamped[0];
  return fromDoubles(b, cpu, 'cvttpd2dq', b.typeOf(node), clamped);
};

export const NARROWING_EXPANSIONS: Expansions = {
  [Op.Narrow]: narrow,
  [Op.SnarrowSat]: (b, node, cpu) => narrowTruncated(b, node, cpu) ?? saturateQwords(b, node, cpu),
  [Op.UnarrowSat]: saturateQwords,
  [Op.Fnarrow]: narrowFloats,
};
