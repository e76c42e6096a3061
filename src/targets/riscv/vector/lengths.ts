/**
 * Finds the vectors of which only the first lanes are ever read, so that a loop whose accesses are
 * masked by `while_lt` can run wholly at that `vl`, with no mask.
 */

import type { MachineFunction } from '../../../codegen/machine-function.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { laneKind } from '../../../ir/operations.js';
import { isMask, isVector } from '../../../ir/types.js';
import { VectorOp } from './instructions.js';

const ALL = -1;

/** How many lanes of `mask` are on, if they are its first; otherwise `NO_VALUE`. */
export function countOf(body: Body, mask: Value): Value {
  const isPrefix = body.op(mask) === Op.Machine && body.aux(mask) === VectorOp.FirstLanes;
  return isPrefix ? body.operand(mask, 0) : NO_VALUE;
}

/**
 * For an `and` with a mask of the first lanes, the other operand and their count; else just `mask`.
 */
export function withoutPrefix(body: Body, mask: Value): [lanes: Value, count: Value] {
  for (let index = 0; index < 2 && body.op(mask) === Op.And; index++) {
    const count = countOf(body, body.operand(mask, index));
    if (count) return [body.operand(mask, 1 - index), count];
  }
  return [mask, NO_VALUE];
}

function scansMask(body: Body, node: Value): boolean {
  if (body.op(node) !== Op.Machine) return body.op(node) === Op.Any;
  const isFindFirst = body.aux(node) === VectorOp.FindFirst && body.operandCount(node) > 0;
  return isFindFirst && isMask(body.sourceType(node));
}

/** For each node, a positive entry is a value before it that counts the lanes that are read. */
export function findLengths({ body, loops, scratch }: MachineFunction): Int32Array {
  const lengths = scratch.ints(body.valueCount);
  const isPassed = scratch.ints(body.valueCount);
  const read = (value: Value, length: number): void => {
    lengths[value] = lengths[value] === NO_VALUE || lengths[value] === length ? length : ALL;
  };
  for (let rank = loops.order.length - 1; rank >= 0; rank--) {
    const block = loops.order[rank];
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      for (const arg of body.edgeArgs[body.edge(terminator, index)]) read(arg, ALL);
    }
    for (let node = terminator; node; node = body.previous(node)) {
      // The node and the count both dominate a user, so the earlier one dominates the other.
      if (lengths[node] > 0 && isPassed[lengths[node]]) lengths[node] = ALL;
      isPassed[node] = 1;
      if (lengths[node] === NO_VALUE && !body.hasEffect(node)) continue;
      if (scansMask(body, node)) {
        const [lanes, count] = withoutPrefix(body, body.operand(node, 0));
        read(lanes, count || ALL);
        continue;
      }
      const length = lengthOfOperands(body, node, lengths[node]);
      for (let index = body.operandCount(node) - 1; index >= 0; index--) {
        read(body.operand(node, index), length);
      }
    }
    for (const param of body.params[block]) isPassed[param] = 1;
  }
  return lengths;
}

function lengthOfOperands(body: Body, node: Value, own: number): number {
  const op = body.op(node);
  if (op === Op.StoreMasked) return countOf(body, body.operand(node, 2)) || ALL;
  return laneKind(op) === 'each' && isVector(body.type(node)) ? own : ALL;
}
