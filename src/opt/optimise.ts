import { BOUNDS } from '../bounds.js';
import type { Body } from '../ir/body.js';
import { ControlFlow } from '../ir/control-flow.js';
import { verifyAfter } from '../ir/verifier.js';
import { convertIfs } from './control/convert-ifs.js';
import { applyKnownConditions } from './control/known-conditions.js';
import { cutAfterNoReturn } from './control/no-return.js';
import { simplifyControlFlow } from './control/simplify-control-flow.js';
import { threadJumps } from './control/thread-jumps.js';
import { hoistInvariants } from './loops/hoist-invariants.js';
import { rotateLoops } from './loops/rotate-loops.js';
import { unrollLoops } from './loops/unroll.js';
import { widenCounters } from './loops/widen-counters.js';
import { promoteSlots } from './memory/promote-slots.js';
import { removeRedundantLoads } from './memory/redundant-loads.js';
import { removeDeadCode } from './rewrite/dead-code.js';
import { propagateConstants } from './rewrite/propagate-constants.js';
import { numberValues } from './rewrite/value-numbering.js';

/**
 * The passes that know nothing of the target, in order. They run before calls are lowered. With
 * `check`, the function is verified after each that has changed it.
 */

/** Gives the control flow afterwards, or else says whether it changed any instruction. */
type Pass = (flow: ControlFlow) => ControlFlow | boolean;

/** All that code needs which has been optimised before. It also follows every other change. */
export function tidy(flow: ControlFlow, check = false): ControlFlow {
  const { body } = flow;
  numberValues(body, flow, { canonicalise: true });
  if (check) verifyAfter(numberValues.name, body);
  const simpler = simplifyControlFlow(body, flow);
  if (check) verifyAfter(simplifyControlFlow.name, body);
  removeDeadCode(body, simpler);
  if (check) verifyAfter(removeDeadCode.name, body);
  return simpler;
}

/** Runs `pass` until it finds nothing, or `rounds` times. */
type Applier = (start: ControlFlow, pass: Pass, rounds?: number) => ControlFlow;

function applier(check: boolean): Applier {
  return (start, pass, rounds = 1) => {
    let flow = start;
    for (let round = 0; round < rounds; round++) {
      const result = pass(flow);
      if (result === false || result === flow) break;
      if (check) verifyAfter(pass.name || 'a pass', flow.body);
      flow = tidy(result === true ? flow : result, check);
    }
    return flow;
  };
}

/** A second return would find in registers, not in memory, what was stored after the first. */
function callsReturnsTwice(body: Body): boolean {
  return body.calls.some(({ callee }) => callee?.attributes.returnsTwice);
}

/** Shows the inliner a function's true size and its calls' literal arguments. */
export function simplifyFunction(body: Body, check = false): ControlFlow {
  const apply = applier(check);
  cutAfterNoReturn(body);
  if (check) verifyAfter(cutAfterNoReturn.name, body);
  let flow = new ControlFlow(body);
  if (callsReturnsTwice(body)) return tidy(flow, check);
  promoteSlots(flow);
  if (check) verifyAfter(promoteSlots.name, body);
  // A slot whose address was in another has only now lost that use.
  flow = apply(tidy(flow, check), promoteSlots, BOUNDS.passRounds);
  return apply(flow, removeRedundantLoads);
}

/** The rest, after `simplifyFunction` and inlining. */
export function optimise(start: ControlFlow, forSize: boolean, check = false): void {
  if (callsReturnsTwice(start.body) || start.order.length === 1) return;
  const apply = applier(check);
  const jumpThreading: Pass = (each) => threadJumps(each, forSize);
  let flow = apply(start, propagateConstants);
  flow = apply(flow, jumpThreading, BOUNDS.passRounds);
  flow = apply(flow, convertIfs, BOUNDS.passRounds);
  if (!forSize) {
    flow = apply(flow, rotateLoops);
    flow = apply(flow, unrollLoops, BOUNDS.passRounds);
  }
  flow = apply(flow, applyKnownConditions);
  flow = apply(flow, promoteSlots);
  flow = apply(flow, widenCounters);
  flow = apply(flow, hoistInvariants);
  apply(flow, removeRedundantLoads);
}
