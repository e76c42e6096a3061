/** Float operations from bit operations, comparisons and addition, on scalars and vectors. */
import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { asInteger, floatFormatOf } from '../../ir/types.js';
import type { Expander, Node, Rule, Rules } from './expander.js';

/** Applies a bitwise operation to a float's bits and to those of `other`. */
function onBits(b: Expander, op: Op, x: Value, other: Value): Value {
  return b.bitcast(b.apply(op, b.asBits(x), b.asBits(other)), b.typeOf(x));
}

function signBitOf(b: Expander, x: Value): Value {
  return onBits(b, Op.And, x, b.signBit(asInteger(b.typeOf(x))));
}

/** Adding and taking away a number whose last bit is worth 1 rounds to even. */
function nearest(b: Expander, { type, x }: Node): Value {
  const threshold = b.float(type, 2 ** floatFormatOf(type).fractionBits);
  const magnitude = b.fabs(x);
  const rounded = onBits(
    b,
    Op.Or,
    b.fsub(b.fadd(magnitude, threshold), threshold),
    signBitOf(b, x),
  );
  return b.select(b.fcmp('olt', magnitude, threshold), rounded, x);
}

function floor(b: Expander, { type, x }: Node): Value {
  const near = b.nearest(x);
  return b.fsub(near, b.select(b.fcmp('ogt', near, x), b.float(type, 1), b.float(type, 0)));
}

/** The lesser or greater, with -0 below +0; `y` if they are unordered. */
function ordered(b: Expander, isMinimum: boolean, x: Value, y: Value): Value {
  const chosen = b.select(b.fcmp(isMinimum ? 'olt' : 'ogt', x, y), x, y);
  return b.select(b.fcmp('oeq', x, y), onBits(b, isMinimum ? Op.Or : Op.And, x, y), chosen);
}

function isNan(b: Expander, x: Value): Value {
  return b.fcmp('une', x, x);
}

function propagatingNan(ignoring: Op): Rule {
  return (b, { op, type, x, y }) =>
    b.has(ignoring, type)
      ? b.select(b.fcmp('uno', x, y), b.fadd(x, y), b.apply(ignoring, x, y))
      : b.select(isNan(b, x), x, ordered(b, op === Op.Fmin, x, y));
}

function ignoringNan(propagating: Op): Rule {
  return (b, { op, type, x, y }) =>
    b.has(propagating, type)
      ? b.apply(propagating, b.select(isNan(b, x), y, x), b.select(isNan(b, y), x, y))
      : b.select(isNan(b, y), x, ordered(b, op === Op.Fminnum, x, y));
}

export const FLOAT_RULES: Rules = {
  [Op.Fneg]: (b, { type, x }) => onBits(b, Op.Xor, x, b.signBit(asInteger(type))),
  [Op.Fabs]: (b, { type, x }) => onBits(b, Op.And, x, b.not(b.signBit(asInteger(type)))),
  [Op.Copysign]: (b, { x, y }) => onBits(b, Op.Or, b.fabs(x), signBitOf(b, y)),
  [Op.Nearest]: nearest,
  [Op.Floor]: floor,
  [Op.Ceil]: (b, { x }) => b.fneg(b.floor(b.fneg(x))),
  [Op.Ftrunc]: (b, { x }) => onBits(b, Op.Or, b.floor(b.fabs(x)), signBitOf(b, x)),
  [Op.Fmin]: propagatingNan(Op.Fminnum),
  [Op.Fmax]: propagatingNan(Op.Fmaxnum),
  [Op.Fminnum]: ignoringNan(Op.Fmin),
  [Op.Fmaxnum]: ignoringNan(Op.Fmax),
};
