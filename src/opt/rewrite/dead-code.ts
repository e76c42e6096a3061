import { isPureCall } from '../../analysis/aliases.js';
import { type Block, type Body, ENTRY, type Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import type { IntList } from '../../support/int-list.js';

/**
 * Removes the instructions and block parameters that no effect depends on, cycles of them too.
 *
 * Needs: SSA form, at any stage of lowering.
 * Leaves: the same edges, so `flow` stays true; the entry's parameters; and every `result` of a
 * node that stays.
 */

/** The state of a value. A parameter that is not yet live has its position instead. */
const LIVE = -1;

function mark(states: Int32Array, pending: IntList, value: Value): void {
  if (states[value] === LIVE) return;
  pending.push(states[value]);
  pending.push(value);
  states[value] = LIVE;
}

function markLive(body: Body, flow: ControlFlow, states: Int32Array): void {
  const pending = body.module.context.worklist;
  pending.clear();
  for (const block of flow.order) {
    const params = body.params[block];
    for (let position = 0; position < params.length; position++) {
      states[params[position]] = position;
    }
    for (let node = body.first(block); node; node = body.next(node)) {
      if (body.hasEffect(node) && !isPureCall(body, node)) mark(states, pending, node);
    }
  }
  while (pending.length > 0) {
    const value = pending.pop() as Value;
    const position = pending.pop();
    for (let index = body.operandCount(value) - 1; index >= 0; index--) {
      mark(states, pending, body.operand(value, index));
    }
    if (body.op(value) !== Op.Param) continue;
    const block = body.block(value);
    for (let index = flow.incomingCount(block) - 1; index >= 0; index--) {
      mark(states, pending, body.edgeArgs[flow.incoming(block, index)][position]);
    }
  }
}

function sweepParams(body: Body, flow: ControlFlow, states: Int32Array, block: Block): void {
  const params = body.params[block];
  let position = 0;
  while (position < params.length && states[params[position]] === LIVE) position++;
  if (position === params.length) return;

  const isLive = (_: Value, at: number): boolean => states[params[at]] === LIVE;
  body.params[block] = params.filter(isLive);
  for (let index = flow.incomingCount(block) - 1; index >= 0; index--) {
    const edge = flow.incoming(block, index);
    body.edgeArgs[edge] = body.edgeArgs[edge].filter(isLive);
  }
}

export function removeDeadCode(body: Body, flow: ControlFlow): void {
  const states = body.module.context.byValue.reset(body.valueCount);
  markLive(body, flow, states);
  for (const block of flow.order) {
    if (block !== ENTRY) sweepParams(body, flow, states, block);
    for (let node = body.first(block); node; node = body.next(node)) {
      if (states[node] === LIVE) continue;
      if (body.op(node) !== Op.Result || states[body.operand(node, 0)] !== LIVE) body.remove(node);
    }
  }
}
