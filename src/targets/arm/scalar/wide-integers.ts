import { row } from '../../../../isa/arm/rows.js';
import { longProduct, sumWithCarry, twoWords, Wide } from '../../../codegen/legalise/carries.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { IntCondition, negateInt, swapInt } from '../../../ir/conditions.js';
import { constantBits, isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { MULTIPLY_ACCUMULATE } from '../emit/macros.js';
import { Code, Mode } from '../instructions.js';
import type { ArmSelector } from '../selector.js';
import { MUL, SMMUL, UMULL } from './arithmetic.js';
import { shiftByRegister } from './bit-fields.js';
import {
  ADC,
  ADD,
  combine,
  combineEitherWay,
  RSB,
  RSC,
  SBC,
  SHIFT_TYPES,
  SUB,
} from './operands.js';
import { selectAsFlag } from './selects.js';

/** i64 with the carry flag and long multiplies: first as `machine` nodes, then as instructions. */

const { I32, I64 } = Type;
const SMULL = row('smull Rl, Rh, Rn, Rm');
const [UMLAL, SMLAL] = [row('umlal Rl, Rh, Rn, Rm'), row('smlal Rl, Rh, Rn, Rm')];
const [SPLIT, JOIN] = [row('vmov Rt, Ru, Dm'), row('vmov Dd, Rt, Ru')];

type Expansion = (b: Rewriter, node: Value, x: Value, y: Value) => Value | undefined;

/** A negative amount has a low byte of at least 32, so its term vanishes. */
const shift: Expansion = (b, node, x, y) => {
  if (b.isLiteral(b.lowPart(y))) return undefined;
  const op = b.body.op(node);
  const amount = b.and(b.lowPart(y), b.int(I32, 63));
  const by = (code: Code, value: Value, places: Value): Value =>
    isZero(b.body, value) ? value : b.emit(Op.Machine, I32, code, value, places);
  const isLeft = op === Op.Shl;
  const [source, sink] = isLeft ? b.halves(x) : b.halves(x).reverse();
  const own: Code = Code.ShiftLeft + SHIFT_TYPES[op];
  const crossing = by(
    isLeft ? Code.ShiftRight : Code.ShiftLeft,
    source,
    b.sub(b.int(I32, 32), amount),
  );
  const near = b.or(by(isLeft ? own : Code.ShiftRight, sink, amount), crossing);
  const excess = b.add(amount, b.int(I32, -32));
  const far = by(own, source, excess);
  const filled =
    op === Op.Ashr ? b.select(b.icmp('slt', excess, b.int(I32, 0)), near, far) : b.or(near, far);
  const moved = by(own, source, amount);
  return isLeft ? b.pair(I64, moved, filled) : b.pair(I64, filled, moved);
};

function compareHalves(b: Rewriter, condition: IntCondition, x: Value, y: Value): Value {
  const operands = [...b.halves(x), ...b.halves(y)];
  return b.emitMany(Op.Machine, [Type.Bool], Code.Compare + condition, operands)[0];
}

/** The shared rule is better wherever one half decides. */
const compare: Expansion = (b, node, x, y) => {
  const { body } = b;
  const condition: IntCondition = body.aux(node);
  if (b.isLiteral(b.highPart(x)) && b.isLiteral(b.highPart(y))) return undefined;
  if (condition <= IntCondition.Ne) {
    return isZero(body, y) ? undefined : compareHalves(b, condition, x, y);
  }
  if (swapInt(condition) > condition) {
    return isZero(body, b.lowPart(y)) ? undefined : compareHalves(b, condition, x, y);
  }
  if (isAllOnes(body, b.lowPart(y))) return undefined;
  if (!b.isLiteral(y)) return compareHalves(b, swapInt(condition), y, x);
  return compareHalves(b, negateInt(swapInt(condition)), x, b.like(y, constantBits(body, y) + 1n));
};

const EXPANSIONS: Partial<Record<Op, Expansion>> = {
  [Op.Add]: sumWithCarry,
  [Op.Sub]: sumWithCarry,
  [Op.Mul]: longProduct,
  [Op.Shl]: shift,
  [Op.Lshr]: shift,
  [Op.Ashr]: shift,
  [Op.Icmp]: compare,
};

export function expandWide(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  const expansion = EXPANSIONS[body.op(node)];
  if (!expansion || body.sourceType(node) !== I64) return undefined;
  return expansion(b, node, body.operand(node, 0), body.operand(node, 1));
}

/** The node with this code of which `low` and `high` are the two results, if there is one. */
function sourceOf(b: Pick<Rewriter, 'body'>, code: Code | Wide, low: Value, high: Value): Value {
  const { body } = b;
  if (body.op(low) !== Op.Result || body.aux(low) !== 0 || high !== low + 1) return NO_VALUE;
  const source = body.operand(low, 0);
  return body.op(source) === Op.Machine && body.aux(source) === code ? source : NO_VALUE;
}

/** Moves between an f64 in its register and an i64 in two. */
export function expandBitcast(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  const value = body.operand(node, 0);
  const [from, to] = [body.type(value), body.type(node)];
  if (!b.isLegal(Type.F64)) return undefined;
  if (from === Type.F64 && to === I64) {
    const isJoined = body.op(value) === Op.Machine && body.aux(value) === Code.Join;
    if (!isJoined) return twoWords(b, node, Code.Split, [value]);
    return b.pair(I64, body.operand(value, 0), body.operand(value, 1));
  }
  if (from !== I64 || to !== Type.F64) return undefined;
  const [low, high] = b.halves(value);
  const split = sourceOf(b, Code.Split, low, high);
  return split ? body.operand(split, 0) : b.emit(Op.Machine, to, Code.Join, low, high);
}

/** Selects a sum of `addend` and a long product that has no other use. */
function accumulate(s: ArmSelector, node: Value, addend: number, term: number): boolean {
  const { body } = s;
  const [low, high] = [body.operand(node, term), body.operand(node, term + 1)];
  const unsigned = sourceOf(s, Wide.UnsignedProduct, low, high);
  const product = unsigned || sourceOf(s, Wide.SignedProduct, low, high);
  if (!product || !s.canFold(low, Op.Result) || !s.hasOneUse(high)) return false;
  const results = [body.result(node, 0), body.result(node, 1)];
  const sources = [...body.operands(node).slice(addend, addend + 2), ...body.operands(product)];
  s.add(MULTIPLY_ACCUMULATE, ...results, ...sources, (unsigned ? UMLAL : SMLAL).id);
  return true;
}

function selectSum(s: ArmSelector, node: Value): void {
  const { body } = s;
  const [xLow, xHigh, yLow, yHigh] = body.operands(node);
  const [low, high] = [body.result(node, 0), body.result(node, 1)];
  const isAdd = body.aux(node) === Wide.Add;
  if (isAdd && (accumulate(s, node, 0, 2) || accumulate(s, node, 2, 0))) return;
  const carries = s.isDemanded(high);
  const mode = carries ? Mode.SetsFlags : Mode.Plain;
  combineEitherWay(s, isAdd ? ADD : SUB, isAdd ? ADD : RSB, low, xLow, yLow, mode);
  if (!carries) return;
  if (isAdd) combineEitherWay(s, ADC, ADC, high, xHigh, yHigh);
  else if (s.cpu.isThumb) combine(s, SBC, high, xHigh, yHigh);
  else combineEitherWay(s, SBC, RSC, high, xHigh, yHigh);
}

function selectProduct(s: ArmSelector, node: Value): void {
  const [low, high] = [s.body.result(node, 0), s.body.result(node, 1)];
  const [left, right] = [s.left(node), s.right(node)];
  const isSigned = s.body.aux(node) === Wide.SignedProduct;
  if (!s.isDemanded(high)) s.emit(MUL, low, left, right);
  else if (isSigned && !s.isDemanded(low)) s.emit(SMMUL, high, left, right);
  else s.emit(isSigned ? SMULL : UMULL, low, high, left, right);
}

export function selectMachineNode(s: ArmSelector, node: Value): void {
  const { body } = s;
  const code = body.aux(node);
  if (code <= Wide.Subtract) selectSum(s, node);
  else if (code <= Wide.SignedProduct) selectProduct(s, node);
  else if (code === Code.Split) {
    s.emit(SPLIT, body.result(node, 0), body.result(node, 1), s.left(node));
  } else if (code === Code.Join) s.emit(JOIN, node, s.left(node), s.right(node));
  else if (code <= Code.ShiftSigned) shiftByRegister(s, node);
  else selectAsFlag(s, node);
}
