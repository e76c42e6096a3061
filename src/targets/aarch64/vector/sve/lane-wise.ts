import { forEach } from '../../../../codegen/rules.js';
import type { Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { type Family, family, sizeOf } from '../../forms.js';
import type { A64Selector, Rule, Rules } from '../../selector.js';
import { allOn, beneath, isSpare } from './operands.js';

/**
 * The operations that are one predicated instruction. Most overwrite an operand, and leave its
 * lanes alone where the predicate is off; the emitter copies one that is still needed by `movprfx`.
 */

interface Binary {
  readonly predicated: Family;
  /** With the operands exchanged, so that the second is overwritten. */
  readonly reversed: Family;
}

export function binary(name: string, reversed = name): Binary {
  const forms = (mnemonic: string): Family => family(`${mnemonic} Zd.E, Pg/m, Zd.E, Zn.E`);
  return { predicated: forms(name), reversed: forms(reversed) };
}

export function unary(name: string): Family {
  return family(`${name} Zd.E, Pg/m, Zn.E`);
}

// biome-ignore format: a table
const BINARY: Partial<Record<Op, Binary>> = {
  [Op.Add]: binary('add'), [Op.Sub]: binary('sub', 'subr'), [Op.Mul]: binary('mul'),
  [Op.Smulh]: binary('smulh'), [Op.Umulh]: binary('umulh'),
  [Op.Sdiv]: binary('sdiv', 'sdivr'), [Op.Udiv]: binary('udiv', 'udivr'),
  [Op.Smin]: binary('smin'), [Op.Smax]: binary('smax'),
  [Op.Umin]: binary('umin'), [Op.Umax]: binary('umax'), [Op.Uavg]: binary('urhadd'),
  [Op.And]: binary('and'), [Op.Or]: binary('orr'), [Op.Xor]: binary('eor'),
  [Op.Fadd]: binary('fadd'), [Op.Fsub]: binary('fsub', 'fsubr'), [Op.Fmul]: binary('fmul'),
  [Op.Fdiv]: binary('fdiv', 'fdivr'), [Op.Fmin]: binary('fmin'), [Op.Fmax]: binary('fmax'),
};

// biome-ignore format: a table
const UNARY: Partial<Record<Op, Family>> = {
  [Op.Neg]: unary('neg'), [Op.Abs]: unary('abs'), [Op.Not]: unary('not'),
  [Op.Clz]: unary('clz'), [Op.Popcnt]: unary('cnt'), [Op.Bswap]: unary('revb'),
  [Op.Fneg]: unary('fneg'), [Op.Fabs]: unary('fabs'), [Op.Sqrt]: unary('fsqrt'),
  [Op.Floor]: unary('frintm'), [Op.Ceil]: unary('frintp'),
  [Op.Ftrunc]: unary('frintz'), [Op.Nearest]: unary('frintn'),
  [Op.Sitofp]: unary('scvtf'), [Op.Uitofp]: unary('ucvtf'),
  [Op.Fptosi]: unary('fcvtzs'), [Op.Fptoui]: unary('fcvtzu'),
  [Op.FptosiSat]: unary('fcvtzs'), [Op.FptouiSat]: unary('fcvtzu'),
};

/** `result = left op right` in every lane. */
export function emitBinary(
  s: A64Selector,
  forms: Binary,
  result: Value,
  left: Value,
  right: Value,
): Value {
  const type = s.typeOf(result);
  return isSpare(s, right) && !isSpare(s, left)
    ? s.emit(forms.reversed(type), result, right, allOn(s), left)
    : s.emit(forms.predicated(type), result, left, allOn(s), right);
}

export function selectBinary(s: A64Selector, node: Value): void {
  emitBinary(s, BINARY[s.body.op(node)] as Binary, node, s.left(node), s.right(node));
}

function selectUnary(s: A64Selector, node: Value): void {
  s.emit((UNARY[s.body.op(node)] as Family)(s.typeOf(node)), node, allOn(s), s.left(node));
}

/** An addend plus or minus a product, by the operand that is overwritten. */
export interface Accumulation {
  readonly ontoAddend: Family;
  readonly ontoFactor: Family;
}

function accumulation(ontoAddend: string, ontoFactor: string, sources: string): Accumulation {
  return {
    ontoAddend: family(`${ontoAddend} Zd.E, Pg/m, Zn.E, Zm.E`),
    ontoFactor: family(`${ontoFactor} Zd.E, Pg/m, ${sources}`),
  };
}

export const MLA = accumulation('mla', 'mad', 'Zm.E, Zn.E');
export const MLS = accumulation('mls', 'msb', 'Zm.E, Zn.E');
const FMLA = accumulation('fmla', 'fmad', 'Zn.E, Zm.E');
const FMLS = accumulation('fmls', 'fmsb', 'Zn.E, Zm.E');

export function accumulate(
  s: A64Selector,
  forms: Accumulation,
  result: Value,
  addend: Value,
  left: Value,
  right: Value,
): void {
  const type = s.typeOf(result);
  const [spare, other] = isSpare(s, left) ? [left, right] : [right, left];
  if (isSpare(s, addend) || !isSpare(s, spare)) {
    s.emit(forms.ontoAddend(type), result, addend, allOn(s), left, right);
  } else s.emit(forms.ontoFactor(type), result, spare, allOn(s), other, addend);
}

function selectFma(s: A64Selector, node: Value): void {
  const [left, right, addend] = s.body.operands(node);
  const [plainLeft, plainRight] = [beneath(s, left, Op.Fneg), beneath(s, right, Op.Fneg)];
  const forms = !plainLeft === !plainRight ? FMLA : FMLS;
  accumulate(s, forms, node, addend, plainLeft || left, plainRight || right);
}

/**
 * Selects `mask ? changed : kept` as the instruction for `changed`, if that can keep those lanes.
 */
export function selectMerging(
  s: A64Selector,
  node: Value,
  mask: Value,
  changed: Value,
  kept: Value,
): boolean {
  const [type, op] = [s.typeOf(node), s.body.op(changed)];
  if (!s.canFold(changed, op)) return false;
  const [ofOne, ofTwo] = [UNARY[op], BINARY[op]];
  if (!ofOne && !ofTwo && op !== Op.Fma) return false;
  const [left, right, third] = s.body.operands(changed);
  if (ofOne) s.update(ofOne(type), node, kept, mask, left);
  else if (ofTwo && left === kept) s.emit(ofTwo.predicated(type), node, kept, mask, right);
  else if (ofTwo && right === kept) s.emit(ofTwo.reversed(type), node, kept, mask, left);
  else if (third === kept) s.emit(FMLA.ontoAddend(type), node, kept, mask, left, right);
  else return false;
  return true;
}

const UNARY_RULE: Rule = {
  when: (body, node) => body.op(node) !== Op.Bswap || sizeOf(body.type(node)) > 0,
  select: selectUnary,
};

/** For the operations that have no better form. */
export const LANE_WISE_RULES: Rules = {
  ...forEach(Object.keys(UNARY).map(Number), UNARY_RULE),
  ...forEach([Op.Fdiv, Op.Fmin, Op.Fmax], selectBinary),
  [Op.Fma]: selectFma,
};
