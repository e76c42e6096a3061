/** Sums and products of two words, for the machines that have a carry flag. */
import type { Value } from '../../ir/body.js';
import { isZero } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import type { Rewriter } from './legality.js';
import { fitsSignedHalf } from './wide-integers.js';

/** The codes of the `machine` nodes that are made here. A back end's own follow them. */
export const enum Wide {
  Add,
  Subtract,
  UnsignedProduct,
  SignedProduct,
}

/** A `machine` node with this code, whose two results are the halves of a value like `model`. */
export function twoWords(
  b: Rewriter,
  model: Value,
  code: number,
  operands: readonly Value[],
): Value {
  const { isize } = b.body.module;
  const [low, high] = b.emitMany(Op.Machine, [isize, isize], code, operands);
  return b.pair(b.typeOf(model), low, high);
}

/**
 * An `add` or `sub` as one node on the halves of its operands, low first. Where a low half is zero
 * there is no carry, and the shared rule is better.
 */
export function sumWithCarry(b: Rewriter, node: Value): Value | undefined {
  const { body } = b;
  const [x, y] = body.operands(node);
  const isFree = (value: Value): boolean => isZero(body, b.lowPart(value));
  const isAdd = body.op(node) === Op.Add;
  if (isFree(y) || (isAdd && isFree(x))) return undefined;
  return twoWords(b, node, isAdd ? Wide.Add : Wide.Subtract, [...b.halves(x), ...b.halves(y)]);
}

/** A `mul` from the long product of the low halves. */
export function longProduct(b: Rewriter, node: Value): Value | undefined {
  const [x, y] = b.body.operands(node);
  const [[xLow, xHigh], [yLow, yHigh]] = [b.halves(x), b.halves(y)];
  if (isZero(b.body, yLow)) return undefined;
  if (fitsSignedHalf(b, x) && fitsSignedHalf(b, y)) {
    return twoWords(b, node, Wide.SignedProduct, [xLow, yLow]);
  }
  const [low, high] = b.halves(twoWords(b, node, Wide.UnsignedProduct, [xLow, yLow]));
  return b.pair(b.typeOf(node), low, b.add(b.add(high, b.mul(xLow, yHigh)), b.mul(xHigh, yLow)));
}
