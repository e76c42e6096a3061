import { offsetOf } from '../../analysis/aliases.js';
import { type Block, type Body, NO_BLOCK, type Value } from '../../ir/body.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import type { Type } from '../../ir/types.js';

/**
 * Splits each literal offset that is too large for its load or store into a round part and a rest
 * that fits. The fields at the far end of a large struct then share one base register.
 *
 * Needs: legal IR, and no folding of offsets afterwards.
 * Leaves: the same edges.
 */
export function splitFarOffsets(body: Body, reachOf?: (accessed: Type) => number): void {
  if (!reachOf) return;
  let reaches: Map<Value, number> | undefined;
  for (let node = 1 as Value; node < body.valueCount; node++) {
    const op = body.op(node);
    if ((op !== Op.Load && op !== Op.Store) || body.block(node) === NO_BLOCK) continue;
    const pointer = body.operand(node, 0);
    const offset = offsetOf(body, pointer);
    if (offset < LEAST_REACH) continue;
    const reach = reachOf(body.type(op === Op.Load ? node : body.operand(node, 1)));
    if (offset < reach || isFixed(body.op(body.operand(pointer, 0)))) continue;
    reaches ??= new Map();
    reaches.set(pointer, Math.min(reach, reaches.get(pointer) ?? MOST_KEPT));
  }
  if (!reaches) return;
  const blocks = new Set([...reaches.keys()].map((pointer) => body.block(pointer)));
  for (const block of blocks) if (block !== NO_BLOCK) splitIn(body, block, reaches);
}

const LEAST_REACH = 256;
/** Accesses of all sizes then round alike. */
const MOST_KEPT = 4096;

/** The selector has its own ways to reach into the frame and into items. */
function isFixed(op: Op): boolean {
  return (
    op === Op.Addr || op === Op.StackSlot || op === Op.IncomingAddress || op === Op.OutgoingAddress
  );
}

function splitIn(body: Body, block: Block, reaches: ReadonlyMap<Value, number>): void {
  const b = new InstructionBuilder(body);
  const anchors = new Map<string, Value>();
  for (let node = body.first(block); node; node = body.next(node)) {
    // A base that lived across a call would take a saved register.
    if (body.op(node) === Op.PlacedCall) anchors.clear();
    const reach = reaches.get(node);
    if (reach === undefined) continue;
    const [base, offset] = body.operands(node);
    const round = body.low(offset) & -reach;
    const rest = body.low(offset) - round;
    const key = `${base}+${round}`;
    b.moveBefore(node);
    const anchor = anchors.get(key) ?? b.offset(base, round);
    anchors.set(key, anchor);
    body.setOperands(node, [anchor, b.int(body.type(offset), rest)]);
  }
}
