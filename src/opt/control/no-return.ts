import type { Block, Body } from '../../ir/body.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';

/** Ends each block at its first call of a `noreturn` function. It changes edges. */
export function cutAfterNoReturn(body: Body): boolean {
  if (!body.calls.some(({ callee }) => callee?.attributes.noreturn)) return false;
  const b = new InstructionBuilder(body);
  for (let block = 0 as Block, count = body.blockCount; block < count; block++) {
    for (let node = body.first(block); node; node = body.next(node)) {
      if (body.op(node) !== Op.Call || !body.calls[body.aux(node)].callee?.attributes.noreturn)
        continue;
      while (body.op(body.next(node)) === Op.Result) node = body.next(node);
      if (body.op(body.next(node)) === Op.Unreachable) break;
      body.splitAfter(node);
      b.moveToEnd(block);
      b.unreachable();
      break;
    }
  }
  return true;
}
