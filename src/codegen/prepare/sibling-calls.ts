import { type Block, type Body, NO_BLOCK, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import type { CallPlan } from '../calls/call-plan.js';

/**
 * Turns a call whose results are returned at once into a jump, if nothing of the frame can be in
 * use.
 *
 * Needs: lowered calls.
 * Leaves: fewer edges.
 */
export function formSiblingCalls(body: Body, plan: CallPlan): void {
  if (plan.calls.length === 0 || plan.outgoingBytes > 0 || plan.callsReturnsTwice) return;
  if (body.item.attributes.noTailCalls) return;
  let isSafe: boolean | undefined;
  for (let block = 0 as Block; block < body.blockCount; block++) {
    const terminator = body.last(block);
    const call = terminator && body.previous(terminator);
    if (!call || body.op(call) !== Op.PlacedCall || !returnsResultOf(body, plan, call, terminator))
      continue;
    isSafe ??= !exposesFrame(body);
    if (!isSafe) return;
    body.remove(terminator);
    body.setOp(call, Op.PlacedTailCall, Type.Void);
  }
}

function returnsResultOf(body: Body, plan: CallPlan, call: Value, terminator: Value): boolean {
  const { convention, resultRegisters, variable } = plan.calls[body.aux(call)];
  const isJump = body.op(terminator) === Op.Jump;
  const edge = body.edge(terminator, 0);
  const ret = isJump ? body.first(body.edgeTargets[edge]) : terminator;
  if (body.op(ret) !== Op.Ret || convention !== plan.convention || variable) return false;
  if (body.operandCount(ret) === 0) return true;
  if (body.operandCount(ret) > 1 || resultRegisters.length !== 1) return false;
  const position = isJump ? body.params[body.block(ret)].indexOf(body.operand(ret, 0)) : -1;
  const returned = position < 0 ? body.operand(ret, 0) : body.edgeArgs[edge][position];
  return returned === call && resultRegisters[0].name === plan.resultRegisters[0].name;
}

/** Whether a callee could have been given an address in this function's frame. */
function exposesFrame(body: Body): boolean {
  for (let node = 1 as Value; node < body.valueCount; node++) {
    const op = body.op(node);
    const isInFrame = op === Op.StackSlot || op === Op.StackAlloc || op === Op.IncomingAddress;
    if (isInFrame && body.block(node) !== NO_BLOCK) return true;
  }
  return false;
}
