import { CountedLoop } from '../../analysis/counters.js';
import type { Loops } from '../../analysis/loops.js';
import type { Block, Value } from '../../ir/body.js';
import { IntCondition } from '../../ir/conditions.js';
import { isInt32, isZero } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Improves the test for equality that ends a counted loop. It looks at the counter after its step,
 * so that the old count need not be kept; and a counter that serves nothing else ends at zero,
 * which needs no limit in a register and on most machines no comparison.
 *
 * Needs: legal IR without dead code.
 * Leaves: the same edges.
 */
export function improveExitTests(loops: Loops): void {
  const { flow } = loops;
  const { body } = flow;
  let uses: Int32Array | undefined;
  for (const header of loops.order) {
    const loop = loops.isHeader(header) ? CountedLoop.at(flow, header) : undefined;
    if (!loop?.latch || loop.latch.condition > IntCondition.Ne) continue;
    const { entry } = loop;
    const { branch, test, left, right: limit } = loop.latch;
    const isOld = body.params[header].includes(left);
    const tested = isOld ? loop.counterOf(left) : loop.testedCounter();
    if (!tested?.step || !loop.isInvariant(limit)) continue;
    const { param: counter, position, start, next, step } = tested;
    // Narrower integers may have no arithmetic of their own.
    if (!isInt32(body, step) || body.type(counter) < Type.I32) continue;

    const b = new InstructionBuilder(body);
    const type = body.type(counter);
    if (isOld) {
      if (!isInt32(body, limit)) continue;
      b.moveBefore(branch);
      const later = b.int(type, body.low(limit) + body.low(step));
      body.setOperand(branch, 0, b.emit(Op.Icmp, Type.Bool, body.aux(test), next, later));
    } else if (!isZero(body, limit) && (isInt32(body, limit) || body.op(limit) !== Op.Const)) {
      uses ??= countUses(loops);
      if (uses[counter] !== 1 || uses[next] !== 2) continue;
      if (body.op(start) === Op.Const && !isInt32(body, start)) continue;
      b.moveBefore(body.last(flow.edgeSource[entry] as Block));
      body.edgeArgs[entry][position] = difference(b, start, limit);
      body.setOperand(test, 1, b.int(type, 0));
    }
  }
}

function difference(b: InstructionBuilder, x: Value, y: Value): Value {
  const { body } = b;
  const areLiteral = isInt32(body, x) && isInt32(body, y);
  if (areLiteral) return b.int(body.type(x), body.low(x) - body.low(y));
  return b.sub(x, y);
}

function countUses({ flow, order }: Loops): Int32Array {
  const { body } = flow;
  const uses = body.module.context.byValue.reset(body.valueCount);
  for (const block of order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      for (let index = body.operandCount(node) - 1; index >= 0; index--)
        uses[body.operand(node, index)]++;
    }
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      for (const arg of body.edgeArgs[body.edge(terminator, index)]) uses[arg]++;
    }
  }
  return uses;
}
