/**
 * Does an operation on 64-bit vectors in the low half of 128-bit ones. The upper half is junk,
 * which must never reach memory, a scalar result or a divisor.
 */

import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { hasTrait, laneKind, Trait } from '../../ir/operations.js';
import { doubled, isVector, laneCount, Type, vectorOf } from '../../ir/types.js';
import { type Expander, type Node, type Rules, Shape } from './expander.js';
import { scalarise } from './scalarise.js';
import { reduceByShuffles } from './shuffles.js';
import { REDUCTIONS, WIDENINGS } from './vector-operations.js';

/** The scalar that carries a short vector to and from memory: a float shares its registers. */
function carrier(b: Expander): Type {
  return b.isLegal(Type.F64) ? Type.F64 : Type.I64;
}

/** The same operation on the containers of the operands that have one. */
function onContainers(b: Expander, node: Node, type: Type): Value {
  const [x, y, z] = [node.x, node.y, node.z].map((operand) =>
    operand && b.shape(b.typeOf(operand)) === Shape.Short ? b.container(operand) : operand,
  );
  return b.again(node, type, x, y, z);
}

/** A container with no junk: both halves are `short`. */
function twice(b: Expander, short: Value): Value {
  return b.pair(doubled(b.typeOf(short)), short, short);
}

function bitcast(b: Expander, node: Node): Value {
  const { type, from, x } = node;
  if (isVector(type) && isVector(from)) return b.shortIn(onContainers(b, node, doubled(type)));
  const scalar = isVector(type) ? from : type;
  if (scalar === Type.Ptr) return b.bitcast(b.bitcast(x, Type.I64), type);
  const lanes = vectorOf(scalar, 2);
  if (!isVector(type)) return b.extractLane(b.bitcast(b.container(x), lanes), 0);
  return b.shortIn(b.bitcast(b.insertLane(b.int(lanes, 0), x, 0), doubled(type)));
}

function shuffle(b: Expander, { type, aux, x, y }: Node): Value {
  const count = laneCount(type);
  const indices = b.body.blobs[aux].map((index) => (index < count ? index : index + count));
  // The junk lanes continue an interleaving or an identity, which keeps those recognisable.
  const step = indices.some((index) => index >= count) ? count >> 1 : count;
  const junk = indices.map((index) => (index + step) % (4 * count));
  return b.shortIn(b.shuffle(b.container(x), b.container(y), [...indices, ...junk]));
}

const IN_CONTAINER: Rules = {
  [Op.Bitcast]: bitcast,
  [Op.Shuffle]: shuffle,
  [Op.Load]: (b, { type, aux, x }) => b.bitcast(b.emit(Op.Load, carrier(b), aux, x), type),
  [Op.Store]: (b, node) => b.again(node, Type.Void, node.x, b.bitcast(node.y, carrier(b))),
  [Op.ExtractLane]: (b, node) => onContainers(b, node, node.type),
  [Op.Any]: (b, { x }) => b.any(twice(b, x)),
  [Op.All]: (b, { x }) => b.all(twice(b, x)),
  [Op.MaskBits]: (b, node) =>
    b.and(onContainers(b, node, node.type), b.lowBits(node.type, laneCount(node.from))),
};

export function inContainer(b: Expander, node: Node): Value | undefined {
  const { op, type, from, x, y } = node;
  const rule = IN_CONTAINER[op];
  if (rule) return rule(b, node);
  if (op in REDUCTIONS) return reduceByShuffles(b, op, b.container(x), laneCount(from));
  if (hasTrait(op, Trait.Division) && !b.isLiteral(y)) return scalarise(b, node);
  if (op in WIDENINGS) {
    const { isHigh, low } = WIDENINGS[op];
    const both = b.emit(low, doubled(type), 0, b.container(x));
    return isHigh ? b.highPart(both) : b.lowPart(both);
  }
  if (laneKind(op) === 'narrow') {
    const both = b.concat(x, y);
    return b.shortIn(b.again(node, doubled(type), both, both));
  }
  return b.shortIn(onContainers(b, node, doubled(type)));
}
