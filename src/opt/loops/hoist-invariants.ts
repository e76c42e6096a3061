import { Aliases, isPlainAccess, isPureCall, mayWrite } from '../../analysis/aliases.js';
import { LoopWrites } from '../../analysis/loop-writes.js';
import { Loops } from '../../analysis/loops.js';
import { canSpeculate } from '../../analysis/speculation.js';
import type { Block, Body, Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { Type } from '../../ir/types.js';
import { BOUNDS } from '../../support/bounds.js';
import { addPreheaders } from './preheaders.js';

/**
 * Moves what each trip of a loop would compute again to a block before the loop: arithmetic, and
 * the loads and pure calls whose memory the loop does not change.
 *
 * Leaves: a new `ControlFlow` if it added blocks, of which some may be empty.
 */
export function hoistInvariants(original: ControlFlow): ControlFlow {
  if (!original.hasCycle()) return original;
  const flow = addPreheaders(original);
  const loops = new Loops(flow);
  const writes = new LoopWrites(loops, new Aliases(flow));
  // Inner loops first: what leaves one may leave the next too.
  for (const header of loops.order.toReversed()) {
    if (loops.isHeader(header)) hoistFrom(loops, writes, header);
  }
  return flow;
}

function hoistFrom(loops: Loops, writes: LoopWrites, header: Block): void {
  const { flow, order, rank, size } = loops;
  const { body } = flow;
  const preheader = flow.dominator[header] as Block;
  // A cycle with two ways in may have left this loop without one.
  if (body.op(body.last(preheader)) !== Op.Jump) return;
  const latch = flow.predecessor(header, flow.incomingCount(header) - 1);
  const isInvariant = (node: Value): boolean => {
    for (let index = body.operandCount(node) - 1; index >= 0; index--) {
      const home = body.block(body.operand(node, index));
      if (home >= 0 && loops.contains(header, home)) return false;
    }
    return true;
  };

  for (const block of order.slice(rank[header], rank[header] + size[header])) {
    if (loops.headerOf[block] !== header) continue;
    if (size[header] > BOUNDS.smallLoopBlocks && !flow.dominates(block, latch)) continue;
    // Until something may leave the function, the header runs whenever the preheader has.
    let isCertain = block === header;
    for (let node = body.first(block), next = node; node; node = next) {
      next = body.next(node);
      const reads = readsOnly(body, node);
      if (!reads && body.hasEffect(node)) isCertain &&= isPlainAccess(body, node);
      else if (isInvariant(node) && (reads || !hasTrait(body.op(node), Trait.Reads))) {
        const isSafe = isCertain || canSpeculate(body, node);
        if (isSafe && !(reads && writes.mayChange(header, node))) body.moveToEnd(node, preheader);
      }
    }
  }
}

function readsOnly(body: Body, node: Value): boolean {
  if (body.op(node) === Op.Load) return isPlainAccess(body, node);
  return isPureCall(body, node) && body.type(node) !== Type.Void && !mayWrite(body, node);
}
