import { alignOf, isVolatile } from '../ir/access.js';
import type { Body, Value } from '../ir/body.js';
import { isAllOnes, isInt32, isZero } from '../ir/constants.js';
import { Op } from '../ir/op.js';
import { hasTrait, Trait } from '../ir/operations.js';
import { baseOf, offsetOf, ownDataAt } from './aliases.js';
import { sizeOfData } from './constant-data.js';
import { accessedBytes } from './slot-uses.js';

/** Whether `node` may run where the program would not have run it, and still be defined. */
export function canSpeculate(body: Body, node: Value): boolean {
  const op = body.op(node);
  if (op === Op.Load) return isWithinObject(body, node);
  if (!hasTrait(op, Trait.Division)) {
    return op !== Op.Result && !hasTrait(op, Trait.Reads | Trait.Effect | Trait.MayFault);
  }
  const divisor = body.operand(node, 1);
  return isInt32(body, divisor) && !isZero(body, divisor) && !isAllOnes(body, divisor);
}

function isWithinObject(body: Body, load: Value): boolean {
  const { module } = body;
  const pointer = body.operand(load, 0);
  const base = baseOf(body, pointer);
  const data = ownDataAt(body, base);
  const slot = body.op(base) === Op.StackSlot ? body.slots[body.aux(base)] : undefined;
  const size = slot?.size ?? (data?.fields ? sizeOfData(module, data.fields) : 0);
  const align = slot?.align ?? data?.attributes.align ?? 1;
  const offset = offsetOf(body, pointer);
  const access = body.aux(load);
  const isAligned = alignOf(access) <= align && offset % alignOf(access) === 0;
  const fits = offset >= 0 && offset + accessedBytes(body, load) <= size;
  return fits && isAligned && !isVolatile(access);
}
