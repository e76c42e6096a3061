import { type Row, row } from '../../../../../isa/aarch64/rows.js';
import { takesMask } from '../../../../codegen/common-rules.js';
import type { Value } from '../../../../ir/body.js';
import { FloatCondition, IntCondition } from '../../../../ir/conditions.js';
import { isZero } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { isMask } from '../../../../ir/types.js';
import { type Family, family } from '../../forms.js';
import { selectAsFlag } from '../../scalar/conditions.js';
import type { A64Selector, Rules, Select } from '../../selector.js';
import { selectMerging } from './lane-wise.js';
import { allOn, beneath, signedLane, unsignedLane } from './operands.js';

/** Making, combining and using scalable masks, which are predicates. */

interface Comparison {
  readonly ofVectors: Family;
  readonly swaps: boolean;
  readonly withLiteral: Family | undefined;
}

/** `swapped` is the instruction for two vectors, where only a literal can come second in `name`. */
function comparison(name: string, literal?: string, swapped?: string): Comparison {
  return {
    ofVectors: family(`${swapped ?? name} Pd.E, Pg/z, Zn.E, Zm.E`),
    swaps: swapped !== undefined,
    withLiteral: literal ? family(`${name} Pd.E, Pg/z, Zn.E, #${literal}`) : undefined,
  };
}

const INTEGER_COMPARISONS: Record<number, Comparison> = {
  [IntCondition.Eq]: comparison('cmpeq', 'Signed5'),
  [IntCondition.Ne]: comparison('cmpne', 'Signed5'),
  [IntCondition.Sgt]: comparison('cmpgt', 'Signed5'),
  [IntCondition.Sge]: comparison('cmpge', 'Signed5'),
  [IntCondition.Slt]: comparison('cmplt', 'Signed5', 'cmpgt'),
  [IntCondition.Sle]: comparison('cmple', 'Signed5', 'cmpge'),
  [IntCondition.Ugt]: comparison('cmphi', 'Imm7'),
  [IntCondition.Uge]: comparison('cmphs', 'Imm7'),
  [IntCondition.Ult]: comparison('cmplo', 'Imm7', 'cmphi'),
  [IntCondition.Ule]: comparison('cmpls', 'Imm7', 'cmphs'),
};

const FLOAT_COMPARISONS: Record<number, Comparison> = {
  [FloatCondition.Oeq]: comparison('fcmeq', '0.0'),
  [FloatCondition.Une]: comparison('fcmne', '0.0'),
  [FloatCondition.Ogt]: comparison('fcmgt', '0.0'),
  [FloatCondition.Oge]: comparison('fcmge', '0.0'),
  [FloatCondition.Olt]: comparison('fcmlt', '0.0', 'fcmgt'),
  [FloatCondition.Ole]: comparison('fcmle', '0.0', 'fcmge'),
  [FloatCondition.Uno]: comparison('fcmuo'),
};

/** `result` is the comparison `test` in the lanes that are on in `mask`, and off in the rest. */
function compare(s: A64Selector, result: Value, test: Value, mask: Value): void {
  const { body } = s;
  const [left, right, condition] = [s.left(test), s.right(test), body.aux(test)];
  const isFloat = body.op(test) === Op.Fcmp;
  const forms = (isFloat ? FLOAT_COMPARISONS : INTEGER_COMPARISONS)[condition];

  const emit = (form: Row, first: Value, second: number): Value =>
    s.emit(form, result, mask, first, second);
  const withLiteral = forms.withLiteral?.(s.typeOf(left));
  const lane = (condition >= IntCondition.Ult ? unsignedLane : signedLane)(body, right);
  if (withLiteral && (isFloat ? lane === 0 : withLiteral.operands[3].holds(lane))) {
    emit(withLiteral, left, lane);
  } else if (forms.swaps) emit(forms.ofVectors(s.typeOf(left)), right, left);
  else emit(forms.ofVectors(s.typeOf(left)), left, right);
}

const selectComparison: Select = (s, node) => compare(s, node, node, allOn(s));

const [AND, BIC, EOR] = ['and', 'bic', 'eor'].map((name) => row(`${name} Pd.b, Pv/z, Pn.b, Pm.b`));
export const SELECT_MASK = row('sel Pd.b, Pv, Pn.b, Pm.b');

/** Selects `mask & other` with what makes `other` folded in, if it can be. */
function govern(s: A64Selector, node: Value, mask: Value, other: Value): boolean {
  if (s.canFold(other, Op.Icmp) || s.canFold(other, Op.Fcmp)) compare(s, node, other, mask);
  else if (s.canRepeat(other, Op.Not)) s.emit(BIC, node, mask, mask, s.left(other));
  else return false;
  return true;
}

function selectAnd(s: A64Selector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  if (govern(s, node, left, right) || govern(s, node, right, left)) return;
  s.emit(AND, node, left, right, right);
}

const SELECT = family('sel Zd.E, Pv, Zn.E, Zm.E');
const COPY_BYTE = family('cpy Zd.E, Pm/z, #SignedByte');

function selectByMask(s: A64Selector, node: Value): void {
  const [test, first, second] = s.body.operands(node);
  const plain = beneath(s, test, Op.Not);
  const [mask, ifTrue, ifFalse] = plain ? [plain, second, first] : [test, first, second];
  const [type, lane] = [s.typeOf(node), signedLane(s.body, ifTrue)];
  if (isMask(type)) s.emit(SELECT_MASK, node, mask, ifTrue, ifFalse);
  else if (isZero(s.body, ifFalse) && lane >= -128 && lane < 128) {
    s.emit(COPY_BYTE(type), node, mask, lane);
  } else if (!selectMerging(s, node, test, first, second)) {
    s.emit(SELECT(type), node, mask, ifTrue, ifFalse);
  }
}

const WHILELO = family('whilelo Pd.E, Xn, Xm');
const BRKB = row('brkb Pd.b, Pv/z, Pn.b');
const CNTP = family('cntp Xd, Pv, Pn.E');

/** Counts the lanes before the first that is on. */
function selectFirstOn(s: A64Selector, node: Value): void {
  const type = s.typeOf(s.left(node));
  const before = s.emit(BRKB, s.temp(type), allOn(s, type), s.left(node));
  s.emit(CNTP(type), node, before, before);
}

/** For nodes whose result is a mask. */
export const MASK_RULES: Rules = {
  [Op.Icmp]: selectComparison,
  [Op.Fcmp]: {
    when: (body, node) => body.aux(node) in FLOAT_COMPARISONS,
    select: selectComparison,
  },
  [Op.WhileLt]: (s, node) => s.emit(WHILELO(s.typeOf(node)), node, s.left(node), s.right(node)),
  [Op.And]: selectAnd,
  [Op.Or]: (s, node) => s.emit(SELECT_MASK, node, s.left(node), s.left(node), s.right(node)),
  [Op.Xor]: (s, node) => s.emit(EOR, node, allOn(s), s.left(node), s.right(node)),
  [Op.Not]: (s, node) => s.emit(EOR, node, allOn(s), s.left(node), allOn(s)),
  [Op.Select]: { when: takesMask, select: selectByMask },
};

/** For the others that take one. */
export const MASK_USER_RULES: Rules = {
  [Op.Select]: MASK_RULES[Op.Select],
  [Op.Any]: selectAsFlag,
  [Op.FirstOn]: selectFirstOn,
};
