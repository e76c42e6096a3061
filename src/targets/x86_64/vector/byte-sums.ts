/** Sums of bytes, or of their distances, which C spells with wide lanes and `psadbw` does at once. */

import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { laneBits, laneCount, Type, vectorOf } from '../../../ir/types.js';
import { BOUNDS } from '../../../support/bounds.js';
import type { Cpu } from '../cpu.js';
import { hasIntegerForms, inLanes, machine } from './instructions.js';
import { bytesFrom } from './parts.js';
import { extensionOf } from './widening.js';

/** Lanes that are the distances between the bytes of `x` and `y`, or of `x` and zero. */
interface Distances {
  readonly x: Value;
  readonly y: Value;
  /** The byte that gives the first lane. */
  readonly offset: number;
}

function termsOf(body: Body, sum: Value, levels: number): Value[] {
  if (levels === 0 || body.op(sum) !== Op.Add) return [sum];
  return body.operands(sum).flatMap((term) => termsOf(body, term, levels - 1));
}

/** What `value` is the magnitude of, also if SSE2 has had to spell that with `smax`. */
function withinAbs(body: Body, value: Value): Value {
  if (body.op(value) === Op.Abs) return body.operand(value, 0);
  if (body.op(value) !== Op.Smax) return NO_VALUE;
  const [x, negated] = body.operands(value);
  const isNegation = body.op(negated) === Op.Sub && isZero(body, body.operand(negated, 0));
  return isNegation && body.operand(negated, 1) === x ? x : NO_VALUE;
}

function asBytes(body: Body, value: Value, lane: number): Distances | undefined {
  return throughExtensions(body, value, lane, () => undefined);
}

/** Follows zero extensions down to bytes, or to a value that `otherwise` is asked about. */
function throughExtensions(
  body: Body,
  value: Value,
  lane: number,
  otherwise: (value: Value, lane: number) => Distances | undefined,
): Distances | undefined {
  const extension = extensionOf(body, value);
  if (!extension) return otherwise(value, lane);
  if (extension.op !== Op.Zext) return undefined;
  const size = laneBits(body.type(extension.source)) >> 3;
  const offset = extension.offset / size + lane;
  if (size === 1) return { x: extension.source, y: NO_VALUE, offset };
  return throughExtensions(body, extension.source, offset, otherwise);
}

function asDistances(body: Body, term: Value): Distances | undefined {
  return throughExtensions(body, term, 0, (value, lane) => {
    const difference = withinAbs(body, value);
    if (!difference || body.op(difference) !== Op.Sub) return undefined;
    const [x, y] = body.operands(difference).map((operand) => asBytes(body, operand, lane));
    return x && y && x.offset === y.offset ? { ...x, y: y.x } : undefined;
  });
}

/** A `reduce_add` whose terms take each of some consecutive bytes once. */
export function sumOfBytes(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  const { body } = b;
  const vector = body.operand(node, 0);
  const lanes = laneCount(body.type(vector));
  const terms = termsOf(body, vector, BOUNDS.byteSumLevels);
  const parts = terms.flatMap((term) => asDistances(body, term) ?? []);
  if (parts.length < terms.length) return undefined;
  parts.sort((first, second) => first.offset - second.offset);
  const [{ x, y, offset }] = parts;
  const count = lanes * parts.length;
  const isWhole = parts.every(
    (part, at) => part.x === x && part.y === y && part.offset === offset + at * lanes,
  );
  if (!isWhole || ![8, 16, 32, 64].includes(count) || offset % count !== 0) return undefined;
  const type = vectorOf(Type.I8, Math.max(count, 16));
  if (!b.isLegal(type) || !hasIntegerForms(cpu, type)) return undefined;
  const [left, right] = [x, y].map((source) =>
    source ? b.bitcast(bytesFrom(b, source, offset, count), type) : b.int(type, 0),
  );
  const sums = machine(b, cpu, 'psadbw x, xm128', inLanes(type, Type.I64), left, right);
  return b.trunc(count === 8 ? b.extractLane(sums, 0) : b.reduceAdd(sums), body.type(node));
}
