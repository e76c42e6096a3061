import { CountedLoop, type Counter, type EdgeTest } from '../../analysis/counters.js';
import type { Block, Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Where a loop counts up by one in an i32 and extends the count to index memory, counts in an i64
 * instead. The loop's own tests must show that the count cannot wrap.
 *
 * Needs: rotated loops.
 * Leaves: the same edges. Returns whether it changed anything.
 */
export function widenCounters(flow: ControlFlow): boolean {
  const { body } = flow;
  if (body.module.isize !== Type.I64) return false;
  const counters = flow.order.flatMap((block) => {
    const loop = CountedLoop.at(flow, block);
    const counter = loop?.unwrappedCounter();
    return loop && counter ? { loop, ...counter } : [];
  });
  if (counters.length === 0) return false;

  const extensions = new Map<Value, Value[]>(counters.map(({ param }) => [param, []]));
  for (const block of flow.order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      if (body.op(node) !== Op.Sext || body.type(node) !== Type.I64) continue;
      extensions.get(body.operand(node, 0))?.push(node);
    }
  }
  const indexing = counters.filter(({ param }) => extensions.get(param)?.length);
  for (const counter of indexing)
    widen(counter.loop, counter, extensions.get(counter.param) as Value[]);
  return indexing.length > 0;
}

/** The narrow count becomes the low half of the wide one. */
function widen(loop: CountedLoop, counter: Counter, extensions: readonly Value[]): void {
  const { flow, header, entry, back } = loop;
  const { body } = flow;
  const { param, position, start, next } = counter;
  const { test } = loop.latch as EdgeTest;
  const b = new InstructionBuilder(body);
  const wide = body.createParam(header, Type.I64);
  body.params[header] = body.params[header].with(position, wide);
  body.rewrite(param, Op.Trunc, 0, wide);
  body.insert(param, header, body.first(header));
  for (const extension of extensions) body.rewrite(extension, Op.Bitcast, 0, wide);

  b.moveBefore(body.last(flow.edgeSource[entry] as Block));
  body.edgeArgs[entry][position] = b.sext(start, Type.I64);
  b.moveBefore(next);
  const wideNext = b.add(wide, b.int(Type.I64, 1));
  body.edgeArgs[back][position] = wideNext;
  body.rewrite(next, Op.Trunc, 0, wideNext);
  b.moveBefore(test);
  body.setOperands(test, [wideNext, b.sext(body.operand(test, 1), Type.I64)]);
}
