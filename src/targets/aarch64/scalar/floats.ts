import { row } from '../../../../isa/aarch64/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import type { Body, Value } from '../../../ir/body.js';
import { constantLanes, floatFromBits, integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, isVector, laneType, vectorOf } from '../../../ir/types.js';
import { loadOf } from '../accesses.js';
import { bitsOf, type Family, family, registerBits, sizeOf } from '../forms.js';
import type { A64Selector, Rule, Rules, Select } from '../selector.js';
import { access, addressOf } from './addresses.js';
import { emitProduct, productForms } from './products.js';

/** Floating point, on scalars and on vectors. */

/** The rows of one operation with `count` sources, for a scalar or a vector type. */
function floatFamily(name: string, count: number): Family {
  const scalar = family(`${name} ${['Fd', 'Fn', 'Fm'].slice(0, count + 1).join(', ')}`);
  const vector = family(`${name} ${['Vd.T', 'Vn.T', 'Vm.T'].slice(0, count + 1).join(', ')}`);
  return (type) => (isVector(type) ? vector : scalar)(type);
}

const [FABS, FNEG] = [floatFamily('fabs', 1), floatFamily('fneg', 1)];
const [FABD, FMUL, FMAX] = ['fabd', 'fmul', 'fmax'].map((name) => floatFamily(name, 2));
const FNMUL = family('fnmul Fd, Fn, Fm');
/** By whether the product is negated, plus two if the addend is. */
const FUSED = ['fmadd', 'fmsub', 'fnmsub', 'fnmadd'].map((name) =>
  family(`${name} Fd, Fn, Fm, Fa`),
);
const [VECTOR_FMUL, FMLA, FMLS] = ['fmul', 'fmla', 'fmls'].map(productForms);
const BIT = row('bit Vd.16b, Vn.16b, Vm.16b');
const BIF = row('bif Vd.16b, Vn.16b, Vm.16b');

function selectFabs(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  if (s.canFold(value, Op.Fsub)) s.emit(FABD(type), node, s.left(value), s.right(value));
  else s.emit(FABS(type), node, value);
}

function selectFneg(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  if (isVector(type) || !s.canFold(value, Op.Fmul)) s.emit(FNEG(type), node, value);
  else s.emit(FNMUL(type), node, s.left(value), s.right(value));
}

function selectFmul(s: A64Selector, node: Value): void {
  const type = s.typeOf(node);
  if (isVector(type)) emitProduct(s, VECTOR_FMUL, node, s.left(node), s.right(node));
  else s.emit(FMUL(type), node, s.left(node), s.right(node));
}

function selectFma(s: A64Selector, node: Value): void {
  const type = s.typeOf(node);
  const operands = s.body.operands(node);
  const signs = operands.map((operand) => Number(s.canRepeat(operand, Op.Fneg)));
  const [a, b, c] = operands.map((operand, index) => (signs[index] ? s.left(operand) : operand));
  const negates = signs[0] ^ signs[1];
  if (isVector(type)) emitProduct(s, negates ? FMLS : FMLA, node, a, b, operands[2]);
  else s.emit(FUSED[negates + 2 * signs[2]](type), node, a, b, c);
}

function selectCopysign(s: A64Selector, node: Value): void {
  const type = s.typeOf(node);
  const lanes = vectorOf(laneType(type), 128 / bitsOf(type));
  const signBit = 1n << BigInt(bitsOf(type) - 1);
  // Whichever mask one instruction can make.
  const [form, mask] = bitsOf(type) === 32 ? [BIT, signBit] : [BIF, signBit - 1n];
  s.emit(form, node, s.left(node), s.right(node), integerConstant(s.body, lanes, mask));
}

/** Operations whose result is never a signalling NaN. */
// biome-ignore format: a plain list
const QUIETENS: ReadonlySet<Op> = new Set([
  Op.Fadd, Op.Fsub, Op.Fmul, Op.Fdiv, Op.Fma, Op.Sqrt, Op.Fminnum, Op.Fmaxnum, Op.Sitofp, Op.Uitofp,
  Op.Fpext, Op.Fptrunc,
]);

/**
 * The instructions pass over a quiet NaN but not a signalling one, so those are made quiet first.
 */
function ignoringNan(name: string): Select {
  const forms = floatFamily(name, 2);
  return (s, node) => {
    const type = s.typeOf(node);
    const [left, right] = s.body
      .operands(node)
      .map((value) =>
        isQuiet(s.body, value) ? value : s.emit(FMAX(type), s.temp(type), value, value),
      );
    s.emit(forms(type), node, left, right);
  };
}

export function isQuiet(body: Body, value: Value): boolean {
  if (body.op(value) !== Op.Const) return QUIETENS.has(body.op(value));
  const type = laneType(body.type(value));
  return constantLanes(body, value).every((bits) => !Number.isNaN(floatFromBits(type, bits)));
}

/** Scalars convert to and from whole registers, and vectors between lanes of one width. */
function convertsDirectly(body: Body, node: Value): boolean {
  const [to, from] = [body.type(node), body.sourceType(node)];
  return isVector(to) ? bitsOf(to) === bitsOf(from) : bitsOf(isFloat(to) ? from : to) >= 32;
}

function toFloat(name: string): Rule {
  const inPlace = floatFamily(name, 1);
  const [from32, from64] = [family(`${name} Fd, Wn`), family(`${name} Fd, Xn`)];
  return {
    when: convertsDirectly,
    select(s, node) {
      const [type, value] = [s.typeOf(node), s.left(node)];
      const from = s.typeOf(value);
      if (isVector(type)) s.emit(inPlace(type), node, value);
      else if (bitsOf(from) === bitsOf(type) && s.canFoldLoad(value)) {
        // Loading into a float register saves the slow move between the files.
        const loaded = s.temp(type);
        access(s, loadOf(type), addressOf(s, s.left(value), sizeOf(type)), loaded);
        s.emit(inPlace(type), node, loaded);
      } else s.emit((registerBits(from) === 64 ? from64 : from32)(type), node, value);
    },
  };
}

/** The instructions saturate, and give zero for a NaN. */
function toInteger(name: string): Rule {
  const [to32, to64, lanes] = ['Wd, Fn', 'Xd, Fn', 'Vd.T, Vn.T'].map((operands) =>
    family(`${name} ${operands}`),
  );
  return {
    when: convertsDirectly,
    select(s, node) {
      const type = s.typeOf(node);
      const forms = isVector(type) ? lanes : registerBits(type) === 64 ? to64 : to32;
      s.emit(forms(s.typeOf(s.left(node))), node, s.left(node));
    },
  };
}

const [TO_SIGNED, TO_UNSIGNED] = [toInteger('fcvtzs'), toInteger('fcvtzu')];

export const FLOAT_RULES: Rules = {
  [Op.Fadd]: direct(floatFamily('fadd', 2)),
  [Op.Fsub]: direct(floatFamily('fsub', 2)),
  [Op.Fmul]: selectFmul,
  [Op.Fdiv]: direct(floatFamily('fdiv', 2)),
  [Op.Fma]: selectFma,
  [Op.Sqrt]: direct(floatFamily('fsqrt', 1)),
  [Op.Fneg]: selectFneg,
  [Op.Fabs]: selectFabs,
  [Op.Copysign]: selectCopysign,
  [Op.Floor]: direct(floatFamily('frintm', 1)),
  [Op.Ceil]: direct(floatFamily('frintp', 1)),
  [Op.Ftrunc]: direct(floatFamily('frintz', 1)),
  [Op.Nearest]: direct(floatFamily('frintn', 1)),
  [Op.Fmin]: direct(floatFamily('fmin', 2)),
  [Op.Fmax]: direct(floatFamily('fmax', 2)),
  [Op.Fminnum]: ignoringNan('fminnm'),
  [Op.Fmaxnum]: ignoringNan('fmaxnm'),
  [Op.Fpext]: direct(row('fcvt Dd, Sn')),
  [Op.Fptrunc]: direct(row('fcvt Sd, Dn')),
  [Op.Sitofp]: toFloat('scvtf'),
  [Op.Uitofp]: toFloat('ucvtf'),
  [Op.Fptosi]: TO_SIGNED,
  [Op.FptosiSat]: TO_SIGNED,
  [Op.Fptoui]: TO_UNSIGNED,
  [Op.FptouiSat]: TO_UNSIGNED,
};
