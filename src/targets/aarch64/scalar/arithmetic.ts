import { encodeBitmask } from '../../../../isa/aarch64/immediates.js';
import { row } from '../../../../isa/aarch64/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import type { Body, Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { isPowerOfTwo, log2 } from '../../../support/bits.js';
import { bitsOf, type Family, family } from '../forms.js';
import { type A64Selector, type Rules, type Select, ZERO } from '../selector.js';
import { selectJoinedFields, selectMaskedField } from './bit-fields.js';
import { isChain, selectAsFlag } from './conditions.js';
import {
  ADD,
  AND,
  combineBits,
  EOR,
  foldsIntoAddition,
  isAddend,
  isFullWidth,
  type Logic,
  NONE,
  ORR,
  SUB,
  withAddend,
  withExtended,
  withShifted,
} from './operands.js';
import { addTruth } from './selects.js';

/** Integer arithmetic in general registers. */

/** A product that is added to a register or taken from one: plain, signed long, unsigned long. */
function products(name: 'add' | 'sub'): Family[] {
  const long = (sign: string): Family => family(`${sign}m${name}l Xd, Wn, Wm, Xa`);
  return [family(`m${name} Rd, Rn, Rm, Ra`), long('s'), long('u')];
}

const [MADD, MSUB] = [products('add'), products('sub')];
const [CLZ, RBIT, REV] = ['clz', 'rbit', 'rev'].map((name) => family(`${name} Rd, Rn`));
const LOWEST_BIT = encodeBitmask(1, 1);

/** Whether a 64-bit `value` is the `extension` of 32 bits. */
function isLong(s: A64Selector, value: Value, extension: Op): boolean {
  const { body } = s;
  if (body.op(value) !== Op.Const) {
    return s.canRepeat(value, extension) && body.type(s.left(value)) === Type.I32;
  }
  return extension === Op.Sext ? isInt32(body, value) : body.high(value) === 0;
}

/** `result = addend ± product`. */
function multiply(
  s: A64Selector,
  forms: Family[],
  result: Value,
  product: Value,
  addend: Value,
): void {
  const type = s.typeOf(product);
  const [left, right] = [s.left(product), s.right(product)];
  const extension = s.body.op(left);
  const isExtension = type === Type.I64 && (extension === Op.Sext || extension === Op.Zext);
  if (isExtension && isLong(s, left, extension) && isLong(s, right, extension)) {
    const factor = s.body.op(right) === Op.Const ? right : s.left(right);
    s.emit(forms[extension === Op.Sext ? 1 : 2](type), result, s.left(left), factor, addend);
  } else {
    s.emit(forms[0](type), result, left, right, addend);
  }
}

/** The `n` for which `product` multiplies by 1 + 2^n or 1 - 2^n, which takes one addition. */
function cheapFactor(s: A64Selector, product: Value): number {
  const factor = s.right(product);
  const distance = isInt32(s.body, factor) ? Math.abs(s.body.low(factor) - 1) : 0;
  return isPowerOfTwo(distance) ? log2(distance) : NONE;
}

function selectMul(s: A64Selector, node: Value): void {
  const amount = cheapFactor(s, node);
  if (amount === NONE) multiply(s, MADD, node, node, ZERO);
  else {
    const forms = s.body.low(s.right(node)) > 1 ? ADD : SUB;
    s.emit(forms.shifted[0](s.typeOf(node)), node, s.left(node), s.left(node), amount);
  }
}

function isProduct(s: A64Selector, value: Value): boolean {
  return s.canFold(value, Op.Mul) && (s.isInLoop() || cheapFactor(s, value) === NONE);
}

function addLiteral(s: A64Selector, node: Value, left: Value, value: number): boolean {
  if (isAddend(value)) withAddend(s, ADD, SUB, node, left, value);
  // In a loop, the allocator may keep the literal in a register.
  else if (Math.abs(value) >= 1 << 24 || s.isInLoop()) return false;
  else {
    const partial = withAddend(s, ADD, SUB, s.temp(s.typeOf(node)), left, value - (value % 4096));
    withAddend(s, ADD, SUB, node, partial, value % 4096);
  }
  return true;
}

function selectAdd(s: A64Selector, node: Value): void {
  const { body } = s;
  const [left, right] = [s.left(node), s.right(node)];
  if (addTruth(s, node, left, right) || addTruth(s, node, right, left)) return;
  if (isInt32(body, right) && addLiteral(s, node, left, body.low(right))) return;
  if (isProduct(s, right)) multiply(s, MADD, node, right, left);
  else if (isProduct(s, left)) multiply(s, MADD, node, left, right);
  else if (s.canFold(right, Op.Neg)) withExtended(s, SUB, node, left, s.left(right));
  else if (foldsIntoAddition(s, left) && !foldsIntoAddition(s, right)) {
    withExtended(s, ADD, node, right, left);
  } else withExtended(s, ADD, node, left, right);
}

function subtract(s: A64Selector, node: Value, left: Value, right: Value): void {
  if (left && isInt32(s.body, right) && addLiteral(s, node, left, -s.body.low(right))) return;
  if (isProduct(s, right)) multiply(s, MSUB, node, right, left);
  else withExtended(s, SUB, node, left, right);
}

function bitwise(forms: Logic, asFields: (s: A64Selector, node: Value) => boolean): Select {
  return (s, node) => {
    if (isChain(s, node)) selectAsFlag(s, node);
    else if (!asFields(s, node)) combineBits(s, forms, node, node);
  };
}

function selectNot(s: A64Selector, node: Value): void {
  const value = s.left(node);
  if (s.typeOf(node) === Type.Bool) s.emit(EOR.immediate(Type.I32), node, value, LOWEST_BIT);
  else if (s.canFold(value, Op.Xor))
    withShifted(s, EOR.inverted, node, s.left(value), s.right(value), true);
  else withShifted(s, ORR.inverted, node, ZERO, value, true);
}

function is64(body: Body, node: Value): boolean {
  return body.type(node) === Type.I64;
}

function dividesByVariable(body: Body, node: Value): boolean {
  return isFullWidth(body, node) && body.op(body.operand(node, 1)) !== Op.Const;
}

/** There is no scalar instruction, so it counts in each byte of a vector register and sums. */
function selectPopcnt(s: A64Selector, node: Value): void {
  const move = row(s.typeOf(node) === Type.I64 ? 'fmov Dd, Xn' : 'fmov Sd, Wn');
  const bytes = s.emit(move, s.temp(Type.F64), s.left(node));
  const counts = s.emit(row('cnt Vd.8b, Vn.8b'), s.temp(Type.F64), bytes);
  s.emit(row('fmov Wd, Sn'), node, s.emit(row('addv Bd, Vn.8b'), s.temp(Type.F64), counts));
}

const REV16 = row('rev16 Wd, Wn');

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Ptradd]: selectAdd,
  [Op.Sub]: (s, node) => subtract(s, node, s.left(node), s.right(node)),
  [Op.Neg]: (s, node) => subtract(s, node, ZERO, s.left(node)),
  [Op.Mul]: selectMul,
  [Op.Smulh]: direct(family('smulh Xd, Xn, Xm'), is64),
  [Op.Umulh]: direct(family('umulh Xd, Xn, Xm'), is64),
  [Op.Sdiv]: direct(family('sdiv Rd, Rn, Rm'), dividesByVariable),
  [Op.Udiv]: direct(family('udiv Rd, Rn, Rm'), dividesByVariable),
  [Op.And]: bitwise(AND, selectMaskedField),
  [Op.Or]: bitwise(ORR, selectJoinedFields),
  [Op.Xor]: (s, node) => combineBits(s, EOR, node, node),
  [Op.Not]: selectNot,
  [Op.Clz]: direct(CLZ, isFullWidth),
  [Op.Ctz]: {
    when: isFullWidth,
    select(s, node) {
      const type = s.typeOf(node);
      s.emit(CLZ(type), node, s.emit(RBIT(type), s.temp(type), s.left(node)));
    },
  },
  [Op.Popcnt]: {
    when: (body, node, cpu) =>
      cpu.neon && isFullWidth(body, node) && !body.item.attributes.noImplicitFloat,
    select: selectPopcnt,
  },
  [Op.Bswap]: direct(
    (type) => (type === Type.I16 ? REV16 : REV(type)),
    (body, node) => bitsOf(body.type(node)) >= 16,
  ),
};
