/** `memcpy`, `memmove` and `memset`: a few loads and stores if the size is small, else a call. */
import { accessAtOffset, alignOf, INLINE, isVolatile } from '../../ir/access.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { constantBits, isInt32 } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { opName } from '../../ir/operations.js';
import { integerOfBits, isVector, Type, vectorOf } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';
import { type Expander, type Node, type Rules, VECTOR_BYTES } from './expander.js';
import { callHelper } from './helpers.js';

interface Piece {
  readonly type: Type;
  readonly offset: number;
}

/** The widest type that moves at most `bytes` bytes at once. */
function widestType(b: Expander, bytes: number): Type {
  const size = 1 << log2(bytes);
  const usesVectors = b.legality.vectorBits > 0 && !b.body.item.attributes.noImplicitFloat;
  if (size >= VECTOR_BYTES && usesVectors) return vectorOf(Type.I8, size);
  return integerOfBits(Math.min(8 * size, b.wordBits));
}

/** The accesses that cover the range, or `undefined` if there are too many. */
function cover(b: Expander, { aux, z }: Node): Piece[] | undefined {
  const { body, legality, costs } = b;
  if (!isInt32(body, z) || body.low(z) < 0) return undefined;
  const size = body.low(z);
  const usesLongVectors = legality.vectorBits >= 256 && size >= costs.longVectorCopyBytes;
  const allowed = Math.max(alignOf(aux), legality.misalignedBytes);
  const limit = Math.min(size, allowed, usesLongVectors ? 2 * VECTOR_BYTES : VECTOR_BYTES);
  const pieces: Piece[] = [];
  for (let offset = 0; offset < size; ) {
    if (pieces.length === costs.copyStores) return undefined;
    const rest = size - offset;
    // One access that reaches back over bytes already done is cheaper than several small ones.
    const covering = widestType(b, Math.min(limit, 2 * rest - 1));
    const excess = body.module.sizeOf(covering) - rest;
    if (excess > 0 && rest + excess <= legality.misalignedBytes && !isVolatile(aux)) {
      return [...pieces, { type: covering, offset: offset - excess }];
    }
    const type = widestType(b, Math.min(limit, rest));
    pieces.push({ type, offset });
    offset += body.module.sizeOf(type);
  }
  return pieces;
}

function storePiece(b: Expander, { aux, x }: Node, { offset }: Piece, value: Value): void {
  b.emit(Op.Store, Type.Void, accessAtOffset(aux, offset), b.offset(x, offset), value);
}

/** The node again for `size` bytes from `offset`, which is a multiple of `step`. */
function part(b: Expander, node: Node, offset: Value, step: number, size: number): void {
  const { op, aux, x, y } = node;
  const source = op === Op.Memset ? y : b.ptradd(y, offset);
  const access = accessAtOffset(aux, step) | INLINE;
  b.emit(op, Type.Void, access, b.ptradd(x, offset), source, b.int(b.word, size));
}

function repeatParts(b: Expander, node: Node, step: number, end: Value): void {
  b.repeat(b.int(b.word, 0), (offset) => {
    part(b, node, offset, step, step);
    const next = b.add(offset, b.like(offset, step));
    return { next, again: b.icmp('ult', next, end) };
  });
}

/** For a copy or fill that may call nothing. */
function inLoop(b: Expander, node: Node): Value {
  const { op, aux, x, y, z } = node;
  if (isInt32(b.body, z) && b.body.low(z) > 0) {
    const size = b.body.low(z);
    const allowed = Math.min(size, Math.max(alignOf(aux), b.legality.misalignedBytes));
    const step = b.body.module.sizeOf(widestType(b, Math.min(allowed, VECTOR_BYTES)));
    const end = b.like(z, size - (size % step));
    repeatParts(b, node, step, end);
    if (size % step > 0) part(b, node, end, step, size % step);
    return NO_VALUE;
  }
  // The loop runs at least once, so an empty range trades places with a spare byte.
  const isEmpty = b.icmp('eq', z, b.like(z, 0));
  const guarded = (pointer: Value): Value => b.select(isEmpty, b.scratch(1), pointer);
  repeatParts(b, { ...node, x: guarded(x), y: op === Op.Memset ? y : guarded(y) }, 1, z);
  return NO_VALUE;
}

function copy(b: Expander, node: Node): Value {
  const { op, aux, x, y, z } = node;
  const pieces = cover(b, node);
  if (!pieces && aux & INLINE) return inLoop(b, node);
  if (!pieces) return callHelper(b, opName(op), Type.Void, [x, y, z]);
  const load = ({ type, offset }: Piece): Value =>
    b.emit(Op.Load, type, accessAtOffset(aux, offset), b.offset(y, offset));
  // Ranges that may overlap are read in full before any byte is written. Others go two pieces at a
  // time, which some targets can do in one instruction.
  const batch = op === Op.Memmove ? pieces.length : 2;
  for (let first = 0; first < pieces.length; first += batch) {
    const values = pieces.slice(first, first + batch).map(load);
    for (const [index, value] of values.entries())
      storePiece(b, node, pieces[first + index], value);
  }
  return NO_VALUE;
}

function repeatByte(b: Expander, byte: Value, type: Type): Value {
  if (isVector(type)) return b.splat(type, byte);
  if (b.isLiteral(byte)) return b.int(type, constantBits(b.body, byte) * 0x0101010101010101n);
  let value = b.zext(byte, type);
  if (b.has(Op.Mul, type)) return b.mul(value, b.int(type, 0x0101010101010101n));
  for (let size = 1; size < b.body.module.sizeOf(type); size *= 2) {
    value = b.or(value, b.shiftLeft(value, 8 * size));
  }
  return value;
}

function fill(b: Expander, node: Node): Value {
  const { aux, x, y, z } = node;
  const pieces = cover(b, node);
  if (!pieces && aux & INLINE) return inLoop(b, node);
  if (!pieces) return callHelper(b, 'memset', Type.Void, [x, b.zext(y, Type.I32), z]);
  const fillers: Value[] = [];
  for (const piece of pieces) {
    fillers[piece.type] ??= repeatByte(b, y, piece.type);
    storePiece(b, node, piece, fillers[piece.type]);
  }
  return NO_VALUE;
}

export const BULK_MEMORY_RULES: Rules = {
  [Op.Memcpy]: copy,
  [Op.Memmove]: copy,
  [Op.Memset]: fill,
};
