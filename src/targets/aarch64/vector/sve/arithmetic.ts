import { NOT_ENCODABLE } from '../../../../../isa/aarch64/immediates.js';
import { type Row, row } from '../../../../../isa/aarch64/rows.js';
import type { Value } from '../../../../ir/body.js';
import { integerConstant } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { asInteger } from '../../../../ir/types.js';
import { uniformAmount } from '../../../arm-family/neon.js';
import { bitsOf, type Family, family } from '../../forms.js';
import { isQuiet } from '../../scalar/floats.js';
import { NONE } from '../../scalar/operands.js';
import type { A64Selector, Rule, Rules, Select } from '../../selector.js';
import { accumulate, binary, emitBinary, MLA, MLS, selectBinary, unary } from './lane-wise.js';
import { bitmaskOf } from './literals.js';
import { allOn, beneath, HAS_SVE2, isSpare, signedLane, unsignedLane } from './operands.js';

/** Arithmetic on scalable vectors, where something beats the plain predicated instruction. */

/** Selects the node and says so, or else emits nothing. */
type Attempt = (s: A64Selector, node: Value) => boolean;

/** The first attempt that works, or else the predicated instruction. */
function firstOf(...attempts: Attempt[]): Select {
  return (s, node) => {
    if (!attempts.some((attempt) => attempt(s, node))) selectBinary(s, node);
  };
}

/** It needs no predicate and overwrites no operand. */
function unpredicated(name: string, needsSve2 = false): Attempt {
  const forms = family(`${name} Zd.E, Zn.E, Zm.E`);
  return (s, node) =>
    (s.cpu.sve2 || !needsSve2) &&
    s.emit(forms(s.typeOf(node)), node, s.left(node), s.right(node)) === node;
}

function withByte(name: string, isSigned = false, sign = 1): Attempt {
  const forms = family(`${name} Zd.E, Zd.E, #${isSigned ? 'SignedByte' : 'Byte'}`);
  return (s, node) => {
    const form = forms(s.typeOf(node));
    const lane = sign * (isSigned || sign < 0 ? signedLane : unsignedLane)(s.body, s.right(node));
    return form.operands[1].holds(lane) && s.emit(form, node, s.left(node), lane) === node;
  };
}

/** In a loop, a literal that waits in a register is better than a copy on every trip. */
function unlessCopying(attempt: Attempt): Attempt {
  return (s, node) => (isSpare(s, s.left(node)) || !s.isInLoop()) && attempt(s, node);
}

// Sums of products

const DOTS: Partial<Record<Op, Family>> = {
  [Op.SdotQuads]: family('sdot Zd.E, Zn.b, Zm.b'),
  [Op.UdotQuads]: family('udot Zd.E, Zn.b, Zm.b'),
  [Op.UsdotQuads]: family('usdot Zd.E, Zn.b, Zm.b'),
};
const [SMULLB, SMLALB, SMLALT] = ['smullb', 'smlalb', 'smlalt'].map((name) =>
  row(`${name} Zd.s, Zn.h, Zm.h`),
);
const SHIFTED_SUMS: Partial<Record<Op, Family>> = {
  [Op.Lshr]: family('usra Zd.E, Zn.E, #SizedRight'),
  [Op.Ashr]: family('ssra Zd.E, Zn.E, #SizedRight'),
};

function selectDot(s: A64Selector, result: Value, dot: Value, addend: Value): void {
  const type = s.typeOf(result);
  s.emit((DOTS[s.body.op(dot)] as Family)(type), result, addend, s.left(dot), s.right(dot));
}

const DOT_QUADS: Rule = {
  when: (body, node, cpu) => cpu.i8mm || body.op(node) !== Op.UsdotQuads,
  select: (s, node) => selectDot(s, node, node, integerConstant(s.body, s.typeOf(node), 0)),
};

function selectDotPairs(s: A64Selector, result: Value, dot: Value, addend?: Value): void {
  const [even, left, right] = [s.temp(s.typeOf(dot)), s.left(dot), s.right(dot)];
  if (addend) s.emit(SMLALB, even, addend, left, right);
  else s.emit(SMULLB, even, left, right);
  s.emit(SMLALT, result, even, left, right);
}

/** Selects `addend + term` with the operation that makes `term` folded in, if it can be. */
function addOnto(s: A64Selector, node: Value, addend: Value, term: Value): boolean {
  const op = s.body.op(term);
  const shifted = s.cpu.sve2 ? SHIFTED_SUMS[op] : undefined;
  if (!s.canFold(term, op)) return false;
  if (op === Op.Mul) accumulate(s, MLA, node, addend, s.left(term), s.right(term));
  else if (op === Op.DotPairs) selectDotPairs(s, node, term, addend);
  else if (DOTS[op]) selectDot(s, node, term, addend);
  else if (shifted && uniformAmount(s.body, term) > 0) {
    s.emit(shifted(s.typeOf(node)), node, addend, s.left(term), uniformAmount(s.body, term));
  } else return false;
  return true;
}

const addTerm: Attempt = (s, node) =>
  addOnto(s, node, s.left(node), s.right(node)) || addOnto(s, node, s.right(node), s.left(node));

const subtractProduct: Attempt = (s, node) => {
  const product = s.right(node);
  if (!s.canFold(product, Op.Mul)) return false;
  accumulate(s, MLS, node, s.left(node), s.left(product), s.right(product));
  return true;
};

/** Declining a literal divisor makes a multiplication of it, which 64-bit lanes cannot have. */
const DIVIDE: Rule = {
  when(body, node) {
    const bits = bitsOf(body.type(node));
    return bits === 64 || (bits === 32 && body.op(body.operand(node, 1)) !== Op.Const);
  },
  select: selectBinary,
};

// Bits

function logicRow(name: string): Row {
  return row(`${name} Zd.d, Zn.d, Zm.d`);
}

function withBitmask(name: string): Attempt {
  const form = row(`${name} Zd.d, Zd.d, #WideBitmask`);
  return (s, node) => {
    const right = s.right(node);
    const mask = s.body.op(right) === Op.Const ? bitmaskOf(s.body, right) : NOT_ENCODABLE;
    return mask !== NOT_ENCODABLE && s.emit(form, node, s.left(node), mask) === node;
  };
}

const [AND, BIC] = [logicRow('and'), logicRow('bic')];

const clearBits: Attempt = (s, node) => {
  const [left, right] = [s.left(node), s.right(node)];
  const [kept, inverse] = beneath(s, right, Op.Not) ? [left, right] : [right, left];
  const cleared = beneath(s, inverse, Op.Not);
  return cleared > 0 && s.emit(BIC, node, kept, cleared) === node;
};

function logic(name: string, ...attempts: Attempt[]): Select {
  const form = logicRow(name);
  const plain: Attempt = (s, node) => s.emit(form, node, s.left(node), s.right(node)) === node;
  return firstOf(...attempts, unlessCopying(withBitmask(name)), plain);
}

/** The instructions do not wrap their amounts. */
function shift(name: string, field: string): Select {
  const [byLiteral, byLanes] = [family(`${name} Zd.E, Zn.E, #${field}`), binary(name, `${name}r`)];
  return (s, node) => {
    const [type, value, amount] = [s.typeOf(node), s.left(node), uniformAmount(s.body, node)];
    if (amount === 0) s.alias(node, value);
    else if (amount !== NONE) s.emit(byLiteral(type), node, value, amount);
    else {
      const last = integerConstant(s.body, type, bitsOf(type) - 1);
      const wrapped = s.emit(AND, s.temp(type), s.right(node), last);
      s.emit(byLanes.reversed(type), node, wrapped, allOn(s), value);
    }
  };
}

const XAR = family('xar Zd.E, Zd.E, Zn.E, #SizedRight');

const ROTATE: Rule = {
  when: (body, node, cpu) => cpu.sve2 && uniformAmount(body, node) > 0,
  select(s, node) {
    const [type, value, amount] = [s.typeOf(node), s.left(node), uniformAmount(s.body, node)];
    const rightward = s.body.op(node) === Op.Rotr ? amount : bitsOf(type) - amount;
    const [left, right] = s.canFold(value, Op.Xor)
      ? s.body.operands(value)
      : [value, integerConstant(s.body, type, 0)];
    s.emit(XAR(type), node, left, right, rightward);
  },
};

const [RBIT, CLZ] = [unary('rbit'), unary('clz')];

function selectCtz(s: A64Selector, node: Value): void {
  const type = s.typeOf(node);
  s.emit(CLZ(type), node, allOn(s), s.emit(RBIT(type), s.temp(type), allOn(s), s.left(node)));
}

// Floats

const FMAX = binary('fmax');
const BSL = row('bsl Zd.d, Zd.d, Zm.d, Zn.d');

/** The instruction passes over only a quiet NaN, so `fmax` first quietens any other. */
function ignoringNaN(name: string): Select {
  const forms = binary(name);
  return (s, node) => {
    const quiet = (value: Value): Value =>
      isQuiet(s.body, value) ? value : emitBinary(s, FMAX, s.temp(s.typeOf(node)), value, value);
    emitBinary(s, forms, node, quiet(s.left(node)), quiet(s.right(node)));
  };
}

function selectCopysign(s: A64Selector, node: Value): void {
  const type = asInteger(s.typeOf(node));
  const magnitude = integerConstant(s.body, type, (1n << BigInt(bitsOf(type) - 1)) - 1n);
  s.emit(BSL, node, s.left(node), s.right(node), magnitude);
}

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: firstOf(
    addTerm,
    unlessCopying(withByte('add')),
    unlessCopying(withByte('sub', false, -1)),
    unpredicated('add'),
  ),
  [Op.Sub]: firstOf(subtractProduct, unlessCopying(withByte('sub')), unpredicated('sub')),
  [Op.Mul]: firstOf(withByte('mul', true), unpredicated('mul', true)),
  [Op.Smulh]: firstOf(unpredicated('smulh', true)),
  [Op.Umulh]: firstOf(unpredicated('umulh', true)),
  [Op.Sdiv]: DIVIDE,
  [Op.Udiv]: DIVIDE,
  [Op.Smin]: firstOf(withByte('smin', true)),
  [Op.Smax]: firstOf(withByte('smax', true)),
  [Op.Umin]: firstOf(withByte('umin')),
  [Op.Umax]: firstOf(withByte('umax')),
  [Op.SaddSat]: unpredicated('sqadd'),
  [Op.SsubSat]: unpredicated('sqsub'),
  [Op.UaddSat]: firstOf(unlessCopying(withByte('uqadd')), unpredicated('uqadd')),
  [Op.UsubSat]: firstOf(unlessCopying(withByte('uqsub')), unpredicated('uqsub')),
  [Op.Uavg]: { when: HAS_SVE2, select: selectBinary },
  [Op.DotPairs]: { when: HAS_SVE2, select: (s, node) => selectDotPairs(s, node, node) },
  [Op.SdotQuads]: DOT_QUADS,
  [Op.UdotQuads]: DOT_QUADS,
  [Op.UsdotQuads]: DOT_QUADS,
  [Op.And]: logic('and', clearBits),
  [Op.Or]: logic('orr'),
  [Op.Xor]: logic('eor'),
  [Op.Shl]: shift('lsl', 'SizedLeft'),
  [Op.Lshr]: shift('lsr', 'SizedRight'),
  [Op.Ashr]: shift('asr', 'SizedRight'),
  [Op.Rotl]: ROTATE,
  [Op.Rotr]: ROTATE,
  [Op.Ctz]: selectCtz,
  [Op.Fadd]: unpredicated('fadd'),
  [Op.Fsub]: unpredicated('fsub'),
  [Op.Fmul]: unpredicated('fmul'),
  [Op.Fminnum]: ignoringNaN('fminnm'),
  [Op.Fmaxnum]: ignoringNaN('fmaxnm'),
  [Op.Copysign]: { when: HAS_SVE2, select: selectCopysign },
};
