import { accessedBytes, accessedType, Exposure, type SlotUses } from '../../analysis/slot-uses.js';
import { accessAtOffset } from '../../ir/access.js';
import type { Body, Value } from '../../ir/body.js';
import { constantBits } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { integerOfBits, Type } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';
import { BOUNDS } from '../../support/bounds.js';

/**
 * Turns the small copies and fills of stack slots into loads and stores of their fields, so that
 * the fields can become values. The slots' own loads and stores show where the fields are.
 *
 * Leaves: the same edges. Returns whether it changed anything.
 */
export function splitCopies(body: Body, uses: SlotUses): boolean {
  const { blockOperations, exposure } = uses;
  const addressesOf = (node: Value): Value[] => body.operands(node).slice(0, 2);
  for (const node of blockOperations) {
    const isUnknownFill =
      body.op(node) === Op.Memset && body.op(body.operand(node, 1)) !== Op.Const;
    if (accessedBytes(body, node) <= BOUNDS.splitCopyBytes && !isUnknownFill) continue;
    for (const pointer of addressesOf(node)) {
      if (uses.isFixed(pointer)) exposure[uses.slotOf(pointer)] = Exposure.Private;
    }
  }
  const chosen = blockOperations.filter((node) => addressesOf(node).some((at) => uses.isFixed(at)));
  const fields: Fields[] = [];
  for (const node of chosen) {
    const views = addressesOf(node).flatMap((pointer): View[] => {
      const slot = uses.slotOf(pointer);
      if (!uses.isFixed(pointer)) return [];
      fields[slot] ??= fieldsOf(body, uses, slot);
      return [{ fields: fields[slot], start: uses.offsetOf(pointer) }];
    });
    expand(body, node, choosePieces(body, views, accessedBytes(body, node)));
  }
  return chosen.length > 0;
}

/** The type at each offset of a slot. */
type Fields = Map<number, Type>;
type Piece = readonly [offset: number, type: Type];

interface View {
  readonly fields: Fields;
  readonly start: number;
}

function fieldsOf(body: Body, uses: SlotUses, slot: number): Fields {
  return new Map(
    uses.accesses[slot].map((node) => [
      uses.offsetOf(body.operand(node, 0)),
      accessedType(body, node),
    ]),
  );
}

/** Each side learns the pieces, so that a chain of copies is split alike. */
function choosePieces({ module }: Body, views: readonly View[], size: number): Piece[] {
  const fieldAt = (offset: number): Type | undefined =>
    views.map(({ fields, start }) => fields.get(start + offset)).find(Boolean);
  const pieces: Piece[] = [];
  for (let offset = 0; offset < size; ) {
    let type = fieldAt(offset);
    if (!type || offset + module.sizeOf(type) > size) {
      const most = Math.min(module.target.pointerBytes, size - offset, offset & -offset || size);
      let room = 1;
      while (room < most && !fieldAt(offset + room)) room++;
      type = integerOfBits(8 << log2(room));
    }
    pieces.push([offset, type]);
    offset += module.sizeOf(type);
  }
  for (const { fields, start } of views) {
    for (const [offset, type] of pieces) fields.set(start + offset, type);
  }
  return pieces;
}

/** All the loads come first, since the two ranges may overlap. */
function expand(body: Body, node: Value, pieces: readonly Piece[]): void {
  const b = new InstructionBuilder(body);
  b.moveBefore(node);
  const [to, from] = body.operands(node);
  const access = body.aux(node);
  const values = pieces.map(([offset, type]) => {
    if (body.op(node) !== Op.Memset) {
      return b.emit(Op.Load, type, accessAtOffset(access, offset), b.offset(from, offset));
    }
    const ones = (1n << BigInt(8 * body.module.sizeOf(type))) / 255n;
    return b.bits(type, constantBits(body, from) * ones);
  });
  for (const [index, [offset]] of pieces.entries()) {
    b.emit(
      Op.Store,
      Type.Void,
      accessAtOffset(access, offset),
      b.offset(to, offset),
      values[index],
    );
  }
  body.remove(node);
}
