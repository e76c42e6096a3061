import { baseOf, offsetOf } from '../../analysis/aliases.js';
import { isVolatile, plainAccess } from '../../ir/access.js';
import { type Block, type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { isInt32 } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { bitWidth, integerOfBits, Type } from '../../ir/types.js';
import { BOUNDS } from '../../support/bounds.js';
import type { Legality } from '../legalise/legality.js';

/**
 * Replaces an integer that is put together from neighbouring bytes of memory, in either order, by
 * one load, with a `bswap` if need be. Parsers and codecs are full of these.
 *
 * Needs: SSA form, before legalising.
 * Leaves: the loads of the bytes, which the selector skips if they are unused.
 */
export function combineLoads(body: Body, legality: Legality): void {
  if (legality.misalignedBytes < 2) return;
  for (let block = 0 as Block; block < body.blockCount; block++) {
    // Last to first, so that the whole of a tree is seen before its parts.
    for (let node = body.last(block); node; node = body.previous(node)) {
      if (body.op(node) === Op.Or && body.type(node) <= Type.I64) combine(body, node, legality);
    }
  }
}

interface Byte {
  readonly load: Value;
  /** Its place in the result, and in memory from `base`. */
  readonly position: number;
  readonly base: Value;
  readonly offset: number;
}

function combine(body: Body, node: Value, legality: Legality): void {
  const bytes: Byte[] = [];
  if (!collect(body, node, 0, bitWidth(body.type(node)) / 8, BOUNDS.combinedLoadDepth, bytes))
    return;
  const count = bytes.length;
  if ((count !== 2 && count !== 4 && count !== 8) || count > legality.misalignedBytes) return;
  bytes.sort((a, b) => a.position - b.position);
  const { base, offset } = bytes[0];
  const step = bytes[1].offset - offset;
  const isRun = bytes.every(
    (byte, at) => byte.base === base && byte.position === at && byte.offset === offset + at * step,
  );
  if (Math.abs(step) !== 1 || !isRun || !isMemoryUnchanged(body, bytes, node)) return;

  const type = integerOfBits(8 * count);
  const wide = count === 2 ? Type.I32 : type;
  if (
    step < 0 &&
    !legality.supports(body, body.create(Op.Bswap, wide, 0, body.create(Op.Machine, wide, 0)))
  )
    return;
  const b = new InstructionBuilder(body);
  b.moveBefore(node);
  const loaded = b.emit(
    Op.Load,
    type,
    plainAccess(1),
    body.operand(bytes[step > 0 ? 0 : count - 1].load, 0),
  );
  const value = step > 0 ? loaded : b.bswap(loaded);
  body.setOp(node, Op.Zext);
  body.setOperands(node, [value]);
}

/** Adds the bytes that make up `value` shifted by `position`, which must all lie below `limit`. */
function collect(
  body: Body,
  value: Value,
  position: number,
  limit: number,
  depth: number,
  bytes: Byte[],
): boolean {
  if (depth === 0 || position >= limit || bytes.length === 8) return false;
  const first = body.operandCount(value) > 0 ? body.operand(value, 0) : NO_VALUE;
  const inner = (operand: Value, shift: number, end = limit): boolean =>
    collect(body, operand, position + shift, end, depth - 1, bytes);
  switch (body.op(value)) {
    case Op.Or:
      return inner(first, 0) && inner(body.operand(value, 1), 0);
    case Op.Shl: {
      const amount = body.operand(value, 1);
      const isWholeBytes = isInt32(body, amount) && (body.low(amount) & ~56) === 0;
      return isWholeBytes && inner(first, body.low(amount) / 8);
    }
    case Op.Zext:
      return inner(first, 0, Math.min(limit, position + bitWidth(body.type(first)) / 8));
    case Op.Load: {
      if (body.type(value) !== Type.I8 || isVolatile(body.aux(value))) return false;
      const [base, offset] = [baseOf(body, first), offsetOf(body, first)];
      return bytes.push({ load: value, position, base, offset }) > 0;
    }
    default:
      return false;
  }
}

function isMemoryUnchanged(body: Body, bytes: readonly Byte[], node: Value): boolean {
  let missing = bytes.length;
  let at = node;
  for (let steps = 0; at && steps < BOUNDS.combinedLoadDistance && !body.hasEffect(at); steps++) {
    if (bytes.some(({ load }) => load === at) && --missing === 0) return true;
    at = body.previous(at);
  }
  return false;
}
