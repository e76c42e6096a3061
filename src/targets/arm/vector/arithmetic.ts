import { findRow, type Row, row } from '../../../../isa/arm/rows.js';
import { direct, rename, takesMask } from '../../../codegen/common-rules.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { WIDENINGS } from '../../../codegen/legalise/vector-operations.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { FloatCondition, IntCondition } from '../../../ir/conditions.js';
import { Op } from '../../../ir/op.js';
import { isVector, laneBits, laneType, Type } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import { BYTES, logic, uniformAmount } from '../../arm-family/neon.js';
import { SELECT_BITS } from '../emit/lane-moves.js';
import { Code, Mode } from '../instructions.js';
import { type Half, halfOf, highBit } from '../scalar/halves.js';
import type { ArmSelector, Rule, Rules } from '../selector.js';

/** Neon's arithmetic on integer lanes, its comparisons and its conversions. */

/** The row for the lanes of a type, if there is one. */
export type Family = (type: Type) => Row | undefined;

/** `#` stands for the lane width, unless it starts the name of an immediate. */
export function family(template: string): Family {
  const forms = [8, 16, 32, 64].map((bits) => findRow(template.replace(/#(?![A-Z])/, `${bits}`)));
  return (type) => forms[log2(laneBits(type)) - 3];
}

/** Unsigned, and then signed. */
function bySign(name: string, operands: string): Family[] {
  return ['u', 's'].map((sign) => family(`${name}.${sign}# ${operands}`));
}

const SAME = 'Qd, Qn, Qm';
const [VADD, VSUB, VMUL, VMLA, VMLS] = ['vadd', 'vsub', 'vmul', 'vmla', 'vmls'].map((name) =>
  family(`${name}.i# ${SAME}`),
);
const [VMULL, VMLAL, VADDL, VSUBL] = ['vmull', 'vmlal', 'vaddl', 'vsubl'].map((name) =>
  bySign(name, 'Qd, Dn, Dm'),
);
const [VADDW, VSUBW] = [bySign('vaddw', 'Qd, Qn, Dm'), bySign('vsubw', 'Qd, Qn, Dm')];
const [VSHR, VSRA] = [bySign('vshr', 'Qd, Qm, #Amount'), bySign('vsra', 'Qd, Qm, #Amount')];
const [VSHL, VSRI] = [family('vshl.i# Qd, Qm, #Amount'), family('vsri.# Qd, Qm, #Amount')];
const VSHL_BY_LANES = bySign('vshl', 'Qd, Qm, Qn');
const VABD = bySign('vabd', SAME);
export const VSHRN = family('vshrn.i# Dd, Qm, #Amount');
const VPADD = family('vpadd.i# Dd, Dn, Dm');
const VPADDL = family('vpaddl.u# Qd, Qm');
const [VAND, VBIC, VORR, VORN, VEOR] = ['vand', 'vbic', 'vorr', 'vorn', 'veor'].map((name) =>
  row(`${name} ${SAME}`),
);
const [VCNT, VMVN] = [row('vcnt.8 Qd, Qm'), row('vmvn Qd, Qm')];

const FROM_NARROW_LANE = family('vmov.u# Rt, Dn[Lane]');
const FROM_WORD_LANE = row('vmov.32 Rt, Dn[Lane]');

/** The move of a lane to a general register, with zeros above it. */
export function fromLane(type: Type): Row {
  return FROM_NARROW_LANE(type) ?? FROM_WORD_LANE;
}

/** For the lane widths that have a row. */
function byLanes(forms: Family): Rule {
  return direct(forms as (type: Type) => Row, (body, node) => !!forms(body.sourceType(node)));
}

const same = (name: string): Rule => byLanes(family(`${name}# ${SAME}`));

/** The half that a widening node extends, and whether by its sign. */
interface Narrow extends Half {
  readonly sign: number;
  readonly type: Type;
}

function narrowIn(s: ArmSelector, value: Value): Narrow | undefined {
  const widening = WIDENINGS[s.body.op(value)];
  if (!widening || widening.extension === Op.Fpext) return undefined;
  const source = s.left(value);
  const sign = Number(widening.extension === Op.Sext);
  return { ...halfOf(s, source, widening.isHigh), sign, type: s.typeOf(source) };
}

/** Selects `forms` of the two operands of `source`, if both are widened alike. */
function lengthen(
  s: ArmSelector,
  forms: Family[],
  result: Value,
  source: Value,
  old = NO_VALUE,
): boolean {
  const [a, b] = [narrowIn(s, s.left(source)), narrowIn(s, s.right(source))];
  if (!a || !b || a.sign !== b.sign) return false;
  const mode = highBit(a, 1) | highBit(b, 2);
  s.instruction(forms[a.sign](a.type) as Row, mode, old, result, a.value, b.value);
  return true;
}

function withWidened(
  s: ArmSelector,
  forms: Family[],
  node: Value,
  wide: Value,
  other: Value,
): boolean {
  const narrow = narrowIn(s, other);
  if (!narrow) return false;
  const form = forms[narrow.sign](narrow.type) as Row;
  s.instruction(form, highBit(narrow, 2), NO_VALUE, node, wide, narrow.value);
  return true;
}

/** Selects `old + term` as an instruction that makes the term too, if there is one. */
function accumulate(s: ArmSelector, node: Value, old: Value, term: Value): boolean {
  const type = s.typeOf(node);
  const op = s.body.op(term);
  if (!s.canFold(term, op) || s.isDemanded(old) || s.isLiteral(old)) return false;
  if (op === Op.Mul) {
    if (lengthen(s, VMLAL, node, term, old)) return true;
    s.update(VMLA(type) as Row, node, old, s.left(term), s.right(term));
    return true;
  }
  const amount = op === Op.Lshr || op === Op.Ashr ? uniformAmount(s.body, term) : 0;
  if (amount > 0)
    s.update(VSRA[Number(op === Op.Ashr)](type) as Row, node, old, s.left(term), amount);
  return amount > 0;
}

function selectAdd(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  const isFolded =
    accumulate(s, node, left, right) ||
    accumulate(s, node, right, left) ||
    lengthen(s, VADDL, node, node) ||
    withWidened(s, VADDW, node, left, right) ||
    withWidened(s, VADDW, node, right, left);
  if (!isFolded) s.emit(VADD(s.typeOf(node)) as Row, node, left, right);
}

/** Matches the greater of two vectors less the lesser. */
function absoluteDifference(s: ArmSelector, node: Value): boolean {
  const [greater, lesser] = [s.left(node), s.right(node)];
  const op = s.body.op(greater);
  if ((op !== Op.Smax && op !== Op.Umax) || s.body.op(lesser) !== op - 1) return false;
  const [a, b] = [s.left(greater), s.right(greater)];
  const others = s.body.operands(lesser);
  if (a === b || !others.includes(a) || !others.includes(b)) return false;
  s.emit(VABD[Number(op === Op.Smax)](s.typeOf(node)) as Row, node, a, b);
  return true;
}

function selectSub(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  const type = s.typeOf(node);
  const vmls = VMLS(type);
  if (vmls && s.canFold(right, Op.Mul) && !s.isDemanded(left)) {
    s.update(vmls, node, left, s.left(right), s.right(right));
    return;
  }
  const isFolded =
    lengthen(s, VSUBL, node, node) ||
    withWidened(s, VSUBW, node, left, right) ||
    absoluteDifference(s, node);
  if (!isFolded) s.emit(VSUB(type) as Row, node, left, right);
}

function isLengthened(body: Body, node: Value): boolean {
  const [a, b] = body.operands(node).map((operand) => WIDENINGS[body.op(operand)]?.extension);
  return a !== undefined && a === b;
}

/** There are no 64-bit products, but for those of 32-bit lanes that are widened alike. */
const MULTIPLY: Rule = {
  when: (body, node) => laneBits(body.type(node)) < 64 || isLengthened(body, node),
  select(s, node) {
    if (lengthen(s, VMULL, node, node)) return;
    s.emit(VMUL(s.typeOf(node)) as Row, node, s.left(node), s.right(node));
  },
};

/** `finish` puts what each half's full products come to in that half of the result. */
function fromProducts(sign: number, finish: (wide: Type, narrow: Type) => [Row, number]): Rule {
  return {
    when: (body, node) =>
      laneBits(body.sourceType(node)) < (body.op(node) === Op.DotPairs ? 32 : 64),
    select(s, node) {
      const type = s.body.sourceType(node);
      const [form, amount] = finish(laneType(type) + 1, type);
      const multiply = VMULL[sign](type) as Row;
      const [low, high] = [0, 6 * Mode.High].map((mode) => {
        const product = s.temp(BYTES);
        s.instruction(multiply, mode, NO_VALUE, product, s.left(node), s.right(node));
        return product;
      });
      const pairs = amount ? Mode.Plain : 4 * Mode.High;
      const partial = s.temp(BYTES);
      s.instruction(form, pairs, NO_VALUE, partial, low, amount || low);
      s.update(form, node, partial, high, amount || high, 0, pairs | Mode.High);
    },
  };
}

const highProduct = (sign: number): Rule =>
  fromProducts(sign, (wide, narrow) => [VSHRN(wide) as Row, laneBits(narrow)]);

function shiftByLiteral(forms: Family): Rule {
  return {
    when: (body, node) => uniformAmount(body, node) >= 0,
    select(s, node) {
      const amount = uniformAmount(s.body, node);
      if (amount === 0) s.alias(node, s.left(node));
      else s.emit(forms(s.typeOf(node)) as Row, node, s.left(node), amount);
    },
  };
}

const ROTATE: Rule = {
  when: (body, node) => uniformAmount(body, node) > 0,
  select(s, node) {
    const type = s.typeOf(node);
    const amount = uniformAmount(s.body, node);
    const left = s.body.op(node) === Op.Rotl ? amount : laneBits(type) - amount;
    const raised = s.emit(VSHL(type) as Row, s.temp(type), s.left(node), left);
    s.update(VSRI(type) as Row, node, raised, s.left(node), laneBits(type) - left);
  },
};

/** Neon shifts by lanes only to the left, and a negative amount goes the other way. */
export function expandLaneShift(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  const [op, type] = [body.op(node), body.type(node)];
  if (!isVector(type) || !b.isLegal(type)) return undefined;
  const amounts = b.and(body.operand(node, 1), b.int(type, laneBits(type) - 1));
  const code = op === Op.Ashr ? Code.ShiftSignedLanes : Code.ShiftUnsignedLanes;
  const signed = op === Op.Shl ? amounts : b.neg(amounts);
  return b.emit(Op.Machine, type, code, body.operand(node, 0), signed);
}

function selectLaneShift(s: ArmSelector, node: Value): void {
  const forms = VSHL_BY_LANES[Number(s.body.aux(node) === Code.ShiftSignedLanes)];
  s.emit(forms(s.typeOf(node)) as Row, node, s.left(node), s.right(node));
}

function selectPopcnt(s: ArmSelector, node: Value): void {
  const lane = laneType(s.typeOf(node));
  let counts = s.emit(VCNT, lane === Type.I8 ? node : s.temp(BYTES), s.left(node));
  for (let type = Type.I8; type < lane; type++) {
    counts = s.emit(VPADDL(type) as Row, type + 1 === lane ? node : s.temp(BYTES), counts);
  }
}

/** Combines the two halves, and then adjacent lanes until one is left. */
function reduction(name: string): Rule {
  const forms = family(`${name}# Dd, Dn, Dm`);
  return {
    when: (body, node) => forms(body.sourceType(node)) !== undefined,
    select(s, node) {
      const [vector, type] = [s.left(node), s.typeOf(node)];
      const form = forms(type) as Row;
      let partial = s.temp(Type.F64);
      s.instruction(form, 4 * Mode.High, NO_VALUE, partial, vector, vector);
      for (let bits = laneBits(type); bits < 64; bits *= 2) {
        partial = s.emit(form, s.temp(Type.F64), partial, partial);
      }
      s.emit(fromLane(type), node, partial, 0);
    },
  };
}

const INTEGER_COMPARISONS: Partial<Record<IntCondition, Family>> = {
  [IntCondition.Eq]: family(`vceq.i# ${SAME}`),
  [IntCondition.Sgt]: family(`vcgt.s# ${SAME}`),
  [IntCondition.Sge]: family(`vcge.s# ${SAME}`),
  [IntCondition.Ugt]: family(`vcgt.u# ${SAME}`),
  [IntCondition.Uge]: family(`vcge.u# ${SAME}`),
};

const FLOAT_COMPARISONS: Partial<Record<FloatCondition, Family>> = {
  [FloatCondition.Oeq]: family(`vceq.f# ${SAME}`),
  [FloatCondition.Ogt]: family(`vcgt.f# ${SAME}`),
  [FloatCondition.Oge]: family(`vcge.f# ${SAME}`),
};

function comparison(table: Partial<Record<number, Family>>): Rule {
  const formOf = (body: Body, node: Value): Row | undefined =>
    table[body.aux(node)]?.(body.sourceType(node));
  return {
    when: (body, node) => formOf(body, node) !== undefined,
    select: (s, node) => s.emit(formOf(s.body, node) as Row, node, s.left(node), s.right(node)),
  };
}

/** A rule that only holds where subnormals may be taken for zeros. */
function flushing({ when, select }: Rule): Rule {
  return { when: (body, node, cpu) => cpu.flushes && when?.(body, node, cpu) === true, select };
}

function selectByMask(s: ArmSelector, node: Value): void {
  const [test, yes, no] = s.body.operands(node);
  const isInverted = s.canRepeat(test, Op.Not);
  if (isInverted) s.add(SELECT_BITS, node, s.left(test), no, yes);
  else s.add(SELECT_BITS, node, test, yes, no);
}

/** A subnormal converts to zero anyway, so these are exact. */
const conversion = (types: string): Rule => byLanes(family(`vcvt.${types} Qd, Qm`));

export const VECTOR_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Sub]: selectSub,
  [Op.Mul]: MULTIPLY,
  [Op.Umulh]: highProduct(0),
  [Op.Smulh]: highProduct(1),
  [Op.DotPairs]: fromProducts(1, (wide) => [VPADD(wide) as Row, 0]),
  [Op.Neg]: byLanes(family('vneg.s# Qd, Qm')),
  [Op.Abs]: byLanes(family('vabs.s# Qd, Qm')),
  [Op.Smin]: same('vmin.s'),
  [Op.Smax]: same('vmax.s'),
  [Op.Umin]: same('vmin.u'),
  [Op.Umax]: same('vmax.u'),
  [Op.SaddSat]: same('vqadd.s'),
  [Op.UaddSat]: same('vqadd.u'),
  [Op.SsubSat]: same('vqsub.s'),
  [Op.UsubSat]: same('vqsub.u'),
  [Op.Uavg]: same('vrhadd.u'),
  [Op.And]: logic(VAND, VBIC),
  [Op.Or]: logic(VORR, VORN),
  [Op.Xor]: direct(VEOR),
  [Op.Not]: direct(VMVN),
  [Op.Shl]: shiftByLiteral(VSHL),
  [Op.Lshr]: shiftByLiteral(VSHR[0]),
  [Op.Ashr]: shiftByLiteral(VSHR[1]),
  [Op.Rotl]: ROTATE,
  [Op.Rotr]: ROTATE,
  [Op.Machine]: selectLaneShift,
  [Op.Clz]: byLanes(family('vclz.i# Qd, Qm')),
  [Op.ReduceAdd]: reduction('vpadd.i'),
  [Op.ReduceSmin]: reduction('vpmin.s'),
  [Op.ReduceSmax]: reduction('vpmax.s'),
  [Op.ReduceUmin]: reduction('vpmin.u'),
  [Op.ReduceUmax]: reduction('vpmax.u'),
  [Op.Popcnt]: selectPopcnt,
  [Op.Icmp]: comparison(INTEGER_COMPARISONS),
  [Op.Fcmp]: flushing(comparison(FLOAT_COMPARISONS)),
  [Op.Fmin]: flushing(same('vmin.f')),
  [Op.Fmax]: flushing(same('vmax.f')),
  [Op.Select]: { when: takesMask, select: selectByMask },
  [Op.Sitofp]: conversion('f32.s#'),
  [Op.Uitofp]: conversion('f32.u#'),
  [Op.Fptosi]: conversion('s32.f#'),
  [Op.Fptoui]: conversion('u32.f#'),
  [Op.FptosiSat]: conversion('s32.f#'),
  [Op.FptouiSat]: conversion('u32.f#'),
  [Op.Bitcast]: rename,
};
