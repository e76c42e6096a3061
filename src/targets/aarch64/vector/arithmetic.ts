import { row } from '../../../../isa/aarch64/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { constantFromLanes, constantLanes, integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { narrowed } from '../../../ir/types.js';
import { BYTES, logic, uniformAmount } from '../../arm-family/neon.js';
import { bitsOf, bySize, type Family, family, sizeOf } from '../forms.js';
import { NONE } from '../scalar/operands.js';
import { emitProduct, type ProductForms, productForms } from '../scalar/products.js';
import type { A64Selector, Rule, Rules, Select } from '../selector.js';

/** Neon arithmetic on integer lanes. */

export function threeSame(name: string): Family {
  return family(`${name} Vd.T, Vn.T, Vm.T`);
}

export function hasShortLanes(body: Body, node: Value): boolean {
  return bitsOf(body.sourceType(node)) < 64;
}

// Operations that widen their operands themselves

/** By the widening that they do: signed low, signed high, unsigned low, unsigned high. */
export function widening(stem: string, operands: string): Family[] {
  return ['s', 'u'].flatMap((sign) => [
    family(`${sign}${stem} ${operands}`),
    family(`${sign}${stem}2 ${operands.replaceAll('.H', '.T')}`),
  ]);
}

/** That of the forms which `widening` gives. */
export const WIDENING_ORDER: readonly Op[] = [
  Op.SwidenLow,
  Op.SwidenHigh,
  Op.UwidenLow,
  Op.UwidenHigh,
];

/** If `value` is a widening that its user may do, its index in the result of `widening`. */
export function wideningOf(s: A64Selector, value: Value): number {
  const op = s.body.op(value);
  return WIDENING_ORDER.includes(op) && s.canRepeat(value, op) ? WIDENING_ORDER.indexOf(op) : NONE;
}

const LONG = 'Vd.W, Vn.H, Vm.H';
const MULL = widening('mull', LONG);
export const SHLL = widening('shll', 'Vd.W, Vn.H, #Left');

/** Selects `node`, or with an `addend` an accumulation of it, on its operands before widening. */
function selectLong(
  s: A64Selector,
  forms: Family[],
  result: Value,
  node: Value,
  addend = NO_VALUE,
): boolean {
  const [left, right] = [s.left(node), s.right(node)];
  const kind = wideningOf(s, left);
  if (kind === NONE || kind !== wideningOf(s, right)) return false;
  const form = forms[kind](narrowed(s.typeOf(node)));
  if (addend) s.emit(form, result, addend, s.left(left), s.left(right));
  else s.emit(form, result, s.left(left), s.left(right));
  return true;
}

interface Sum {
  readonly plain: Family;
  readonly long: Family[];
  readonly wide: Family[];
  readonly product: ProductForms;
  readonly longProduct: Family[];
}

function sum(name: string, accumulation: string): Sum {
  return {
    plain: threeSame(name),
    long: widening(`${name}l`, LONG),
    wide: widening(`${name}w`, 'Vd.W, Vn.W, Vm.H'),
    product: productForms(accumulation),
    longProduct: widening(`${accumulation}l`, LONG),
  };
}

const [ADD, SUB] = [sum('add', 'mla'), sum('sub', 'mls')];
const MUL = productForms('mul');
const [SDOT, UDOT] = ['sdot', 'udot'].map((name) => row(`${name} Vd.4s, Vn.16b, Vm.16b`));
const [USRA, SSRA] = ['usra', 'ssra'].map((name) => family(`${name} Vd.T, Vn.T, #Right`));

function selectDot(s: A64Selector, result: Value, dot: Value, addend: Value): void {
  const form = s.body.op(dot) === Op.SdotQuads ? SDOT : UDOT;
  s.emit(form, result, addend, s.left(dot), s.right(dot));
}

const DOT_RULE: Rule = {
  when: (_body, _node, cpu) => cpu.dotprod,
  select: (s, node) => selectDot(s, node, node, integerConstant(s.body, s.typeOf(node), 0)),
};

/** Selects `left ± right` with the operation that makes `right` folded in, if it can be. */
function accumulate(s: A64Selector, forms: Sum, node: Value, left: Value, right: Value): boolean {
  const type = s.typeOf(node);
  const op = s.body.op(right);
  const kind = wideningOf(s, right);
  if (kind !== NONE) s.emit(forms.wide[kind](narrowed(type)), node, left, s.left(right));
  else if (!s.canFold(right, op)) return false;
  else if (forms === ADD && (op === Op.SdotQuads || op === Op.UdotQuads)) {
    selectDot(s, node, right, left);
  } else if (op === Op.Mul) {
    if (selectLong(s, forms.longProduct, node, right, left)) return true;
    if (bitsOf(type) === 64) return false;
    emitProduct(s, forms.product, node, s.left(right), s.right(right), left);
  } else if (
    forms === ADD &&
    (op === Op.Lshr || op === Op.Ashr) &&
    uniformAmount(s.body, right) > 0
  ) {
    const form = (op === Op.Lshr ? USRA : SSRA)(type);
    s.emit(form, node, left, s.left(right), uniformAmount(s.body, right));
  } else return false;
  return true;
}

function summing(forms: Sum): Select {
  return (s, node) => {
    const [left, right] = [s.left(node), s.right(node)];
    if (selectLong(s, forms.long, node, node) || accumulate(s, forms, node, left, right)) return;
    if (forms === ADD && accumulate(s, forms, node, right, left)) return;
    s.emit(forms.plain(s.typeOf(node)), node, left, right);
  };
}

const MUL_RULE: Rule = {
  // Lanes of 64 bits are multiplied only as they are widened.
  when(body, node) {
    const op = body.op(body.operand(node, 0));
    const isLong = WIDENING_ORDER.includes(op) && op === body.op(body.operand(node, 1));
    return isLong || hasShortLanes(body, node);
  },
  select(s, node) {
    const [left, right] = [s.left(node), s.right(node)];
    if (!hasShortLanes(s.body, node)) {
      const form = MULL[WIDENING_ORDER.indexOf(s.body.op(left))](narrowed(s.typeOf(node)));
      s.emit(form, node, s.left(left), s.left(right));
    } else if (!selectLong(s, MULL, node, node)) emitProduct(s, MUL, node, left, right);
  },
};

/** Takes the full products of both halves, and combines them with `forms`. */
function fromProducts(firstKind: number, forms: Family): Rule {
  return {
    when: hasShortLanes,
    select(s, node) {
      const [left, right] = [s.left(node), s.right(node)];
      const [low, high] = [firstKind, firstKind + 1].map((kind) =>
        s.emit(MULL[kind](s.typeOf(left)), s.temp(BYTES), left, right),
      );
      s.emit(forms(s.typeOf(node)), node, low, high);
    },
  };
}

// Shifts

export const [AND, BIC, ORR, ORN, EOR] = ['and', 'bic', 'orr', 'orn', 'eor'].map((name) =>
  threeSame(name)(BYTES),
);
const NEG = family('neg Vd.T, Vn.T');

/** A shift by a register goes left, or right if the amount is negative. */
function shift(template: string, name: string): Select {
  const [byLiteral, byRegister] = [family(template), threeSame(name)];
  return (s, node) => {
    const [type, value] = [s.typeOf(node), s.left(node)];
    const isLeft = s.body.op(node) === Op.Shl;
    const amount = uniformAmount(s.body, node);
    const kind = isLeft && 2 * amount < bitsOf(type) ? wideningOf(s, value) : NONE;
    if (amount === 0) s.alias(node, value);
    else if (amount === NONE) s.emit(byRegister(type), node, value, signedAmounts(s, node, isLeft));
    else if (kind === NONE) s.emit(byLiteral(type), node, value, amount);
    else s.emit(SHLL[kind](narrowed(type)), node, s.left(value), amount);
  };
}

function signedAmounts(s: A64Selector, shift: Value, isLeft: boolean): Value {
  const { body } = s;
  const [type, amounts] = [s.typeOf(shift), s.right(shift)];
  const last = bitsOf(type) - 1;
  if (body.op(amounts) === Op.Const) {
    const lanes = constantLanes(body, amounts).map((lane) => lane & BigInt(last));
    return constantFromLanes(body, type, isLeft ? lanes : lanes.map((lane) => -lane));
  }
  // Only the lowest byte of each lane counts.
  const wrapped = s.emit(AND, s.temp(type), amounts, integerConstant(body, BYTES, last));
  return isLeft ? wrapped : s.emit(NEG(type), s.temp(type), wrapped);
}

const SHL = family('shl Vd.T, Vn.T, #Left');
const SRI = family('sri Vd.T, Vn.T, #Right');
/** By the bits of the lanes whose halves they exchange. */
const HALF_TURNS = new Map([
  [16, row('rev16 Vd.16b, Vn.16b')],
  [32, row('rev32 Vd.8h, Vn.8h')],
  [64, row('rev64 Vd.4s, Vn.4s')],
]);

const ROTATE: Rule = {
  when: (body, node) => uniformAmount(body, node) > 0,
  select(s, node) {
    const [type, value, amount] = [s.typeOf(node), s.left(node), uniformAmount(s.body, node)];
    const leftward = s.body.op(node) === Op.Rotl ? amount : bitsOf(type) - amount;
    const halfTurn = 2 * amount === bitsOf(type) && HALF_TURNS.get(bitsOf(type));
    if (halfTurn) s.emit(halfTurn, node, value);
    else {
      const upper = s.emit(SHL(type), s.temp(type), value, leftward);
      s.emit(SRI(type), node, upper, value, bitsOf(type) - leftward);
    }
  },
};

// Bits

const [NOT, CNT, RBIT] = ['not', 'cnt', 'rbit'].map((name) => row(`${name} Vd.16b, Vn.16b`));
const CLZ = family('clz Vd.T, Vn.T');
const UADDLP = bySize('uaddlp Vd.W, Vn.T');
/** By the size of the lanes whose bytes they reverse, less one. */
const REVERSALS = [16, 32, 64].map((bits) => row(`rev${bits} Vd.16b, Vn.16b`));

function selectPopcnt(s: A64Selector, node: Value): void {
  const size = sizeOf(s.typeOf(node));
  const into = (reached: number): Value => (reached === size ? node : s.temp(BYTES));
  let counts = s.emit(CNT, into(0), s.left(node));
  let reached = 0;
  if (s.cpu.dotprod && size >= 2) {
    const [zeros, ones] = [0, 1].map((byte) => integerConstant(s.body, BYTES, byte));
    reached = 2;
    counts = s.emit(UDOT, into(reached), zeros, counts, ones);
  }
  for (; reached < size; reached++) counts = s.emit(UADDLP(reached), into(reached + 1), counts);
}

function selectCtz(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  const swapped = sizeOf(type) ? s.emit(REVERSALS[sizeOf(type) - 1], s.temp(type), value) : value;
  s.emit(CLZ(type), node, s.emit(RBIT, s.temp(type), swapped));
}

export const VECTOR_ARITHMETIC_RULES: Rules = {
  [Op.Add]: summing(ADD),
  [Op.Sub]: summing(SUB),
  [Op.Mul]: MUL_RULE,
  [Op.Smulh]: fromProducts(0, threeSame('uzp2')),
  [Op.Umulh]: fromProducts(2, threeSame('uzp2')),
  [Op.DotPairs]: fromProducts(0, threeSame('addp')),
  [Op.SdotQuads]: DOT_RULE,
  [Op.UdotQuads]: DOT_RULE,
  [Op.Neg]: direct(NEG),
  [Op.Abs]: direct(family('abs Vd.T, Vn.T')),
  [Op.Smin]: direct(threeSame('smin'), hasShortLanes),
  [Op.Smax]: direct(threeSame('smax'), hasShortLanes),
  [Op.Umin]: direct(threeSame('umin'), hasShortLanes),
  [Op.Umax]: direct(threeSame('umax'), hasShortLanes),
  [Op.Uavg]: direct(threeSame('urhadd'), hasShortLanes),
  [Op.SaddSat]: direct(threeSame('sqadd')),
  [Op.UaddSat]: direct(threeSame('uqadd')),
  [Op.SsubSat]: direct(threeSame('sqsub')),
  [Op.UsubSat]: direct(threeSame('uqsub')),
  [Op.Shl]: shift('shl Vd.T, Vn.T, #Left', 'ushl'),
  [Op.Lshr]: shift('ushr Vd.T, Vn.T, #Right', 'ushl'),
  [Op.Ashr]: shift('sshr Vd.T, Vn.T, #Right', 'sshl'),
  [Op.And]: logic(AND, BIC),
  [Op.Or]: logic(ORR, ORN),
  [Op.Rotl]: ROTATE,
  [Op.Rotr]: ROTATE,
  [Op.Xor]: direct(EOR),
  [Op.Not]: direct(NOT),
  [Op.Clz]: direct(CLZ, hasShortLanes),
  [Op.Ctz]: { when: hasShortLanes, select: selectCtz },
  [Op.Popcnt]: selectPopcnt,
  [Op.Bswap]: {
    when: (body, node) => sizeOf(body.type(node)) > 0,
    select: (s, node) => s.emit(REVERSALS[sizeOf(s.typeOf(node)) - 1], node, s.left(node)),
  },
};
