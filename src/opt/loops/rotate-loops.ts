import { Loops } from '../../analysis/loops.js';
import type { Block, Edge } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { BOUNDS } from '../../support/bounds.js';
import { duplicateTargets, isCheapToCopy } from '../control/duplicate.js';
import { addPreheaders } from './preheaders.js';

/**
 * Turns `while (test) body` into `if (test) do body while (test)`. A trip then takes one branch,
 * and the body is sure to run once the loop is entered, so that its loads can be hoisted.
 *
 * Leaves: a new `ControlFlow` if it changed anything.
 */
export function rotateLoops(original: ControlFlow): ControlFlow {
  if (!original.hasCycle()) return original;
  // Without them, the copy of an outer header would be a second way into an inner loop.
  const flow = addPreheaders(original);
  const loops = new Loops(flow);
  const entries: Edge[] = [];
  for (const header of flow.order) {
    if (loops.isHeader(header) && testsFirst(loops, header)) entries.push(flow.incoming(header, 0));
  }
  return entries.length > 0 ? duplicateTargets(flow, entries) : flow;
}

function testsFirst(loops: Loops, header: Block): boolean {
  const { flow } = loops;
  const { body } = flow;
  if (body.op(body.last(header)) !== Op.Branch || !loops.isLeftFrom(header, header)) return false;
  for (let index = 1; index < flow.incomingCount(header); index++) {
    const latch = flow.predecessor(header, index);
    if (!loops.contains(header, latch) || loops.isLeftFrom(header, latch)) return false;
  }
  return isCheapToCopy(body, header, BOUNDS.rotatedHeader);
}
