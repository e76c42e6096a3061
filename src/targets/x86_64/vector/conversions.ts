/** Between integer and float lanes. The hardware converts only signed lanes of 32 bits. */

import { signedRange, unsignedRange } from '../../../analysis/ranges.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { floatToBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { laneBits, Type } from '../../../ir/types.js';
import type { Rule, Rules } from '../selector.js';
import {
  define,
  type Expansion,
  type Expansions,
  hasIntegerForms,
  isLong,
} from './instructions.js';
import { Notes } from './notes.js';
import { extensionOf, isWithin, widenWith } from './widening.js';

function converting(signature: string): Rule {
  return {
    when: (body, node) => laneBits(body.type(node)) === 32,
    select: (s, node) => define(s, signature, node, s.body.operand(node, 0)),
  };
}

export const CONVERSION_RULES: Rules = {
  [Op.Sitofp]: converting('cvtdq2ps x, xm128'),
  [Op.Fptosi]: converting('cvttps2dq x, xm128'),
};

/** Adds `x` to the significand of `bias`, which must have room for it. */
function addToSignificand(b: Rewriter, x: Value, bias: number, type: Type): Value {
  return b.bitcast(b.add(x, b.like(x, floatToBits(Type.F64, bias))), type);
}

/** Each half of a lane becomes a float exactly, so that only their sum is rounded. */
function longsToFloats(b: Rewriter, x: Value, isSigned: boolean, type: Type): Value {
  const unsigned = isSigned ? b.xor(x, b.signBit(b.typeOf(x))) : x;
  const high = addToSignificand(b, b.shiftRight(unsigned, 32), 2 ** 84, type);
  const low = addToSignificand(b, b.and(x, b.like(x, 0xffffffff)), 2 ** 52, type);
  const biases = 2 ** 84 + 2 ** 52 + (isSigned ? 2 ** 63 : 0);
  return b.fadd(b.fsub(high, b.float(type, biases)), low);
}

/** The last bit of this float is worth 1, and it can move by 2^51 either way. */
const UNIT_BIAS = 1.5 * 2 ** 52;

const toFloats: Expansion = (b, node, cpu) => {
  const { body } = b;
  const type = body.type(node);
  const x = body.operand(node, 0);
  const isSigned = body.op(node) === Op.Sitofp || isWithin(body, x, unsignedRange(laneBits(type)));
  if (laneBits(type) === 32) return isSigned ? b.sitofp(x, type) : undefined;
  if (!isSigned) return longsToFloats(b, x, false, type);
  const extension = extensionOf(body, x);
  if (extension?.op === Op.Sext && laneBits(body.type(extension.source)) === 32) {
    return widenWith(b, cpu, 'cvtdq2pd', extension, type);
  }
  if (!isWithin(body, x, signedRange(52))) return longsToFloats(b, x, true, type);
  return b.fsub(addToSignificand(b, x, UNIT_BIAS, type), b.float(type, UNIT_BIAS));
};

/** The last bit of this one is worth 2^32. */
const HIGH_BIAS = UNIT_BIAS * 2 ** 32;

/** Adding a bias rounds a float to a multiple of 2^32, or of 1, and leaves that in its low bits. */
function longsByBiases(b: Rewriter, x: Value, type: Type): Value {
  const whole = b.ftrunc(x);
  const [highBias, unitBias] = [HIGH_BIAS, UNIT_BIAS].map((bias) => b.float(b.typeOf(x), bias));
  const high = b.fadd(whole, highBias);
  const low = b.fadd(b.fsub(whole, b.fsub(high, highBias)), unitBias);
  const rest = b.sub(b.bitcast(low, type), b.bitcast(unitBias, type));
  return b.add(b.shiftLeft(b.bitcast(high, type), 32), rest);
}

const TRUNCATED = new Notes<Value>();

/** The doubles of which `value` is the `fptosi`, if it is. */
export function truncatedFloats(body: Body, value: Value): Value | undefined {
  return TRUNCATED.get(body, value);
}

const toLongs: Expansion = (b, node, cpu) => {
  const { body } = b;
  const type = body.type(node);
  if (laneBits(type) !== 64 || !hasIntegerForms(cpu, type)) return undefined;
  const x = body.operand(node, 0);
  const lane = (index: number): Value =>
    b.emit(body.op(node), Type.I64, 0, b.extractLane(x, index));
  const result = isLong(type)
    ? longsByBiases(b, x, type)
    : b.insertLane(b.insertLane(b.int(type, 0), lane(0), 0), lane(1), 1);
  return body.op(node) === Op.Fptosi ? TRUNCATED.set(body, result, x) : result;
};

export const CONVERSION_EXPANSIONS: Expansions = {
  [Op.Sitofp]: toFloats,
  [Op.Uitofp]: toFloats,
  [Op.Fptosi]: toLongs,
  [Op.Fptoui]: toLongs,
};
