import type { Block, Body, Value } from './body.js';
import { IntCondition } from './conditions.js';
import { constantBits } from './constants.js';
import { type FunctionItem, symbolName } from './items.js';
import { Op } from './op.js';

/**
 * Variables live in registers, so the second return of a function such as `setjmp` may find one as
 * it was at the first. As in C (C11 7.13.2.1), that matters if it was set in between and is then read.
 */
export function warnOfStaleVariables(body: Body): void {
  if (!body.calls.some(({ callee }) => callee?.attributes.returnsTwice)) return;
  for (let block = 0 as Block; block < body.blockCount; block++) {
    for (let node = body.first(block); node; node = body.next(node)) {
      const callee = body.op(node) === Op.Call ? body.calls[body.aux(node)].callee : undefined;
      if (callee?.attributes.returnsTwice) checkCall(body, node, callee);
    }
  }
}

function checkCall(body: Body, call: Value, callee: FunctionItem): void {
  const writes = new Map<number, Value[]>();
  for (const node of reachedFrom(body, call, (at) => at === call)) {
    if (body.op(node) !== Op.WriteVariable) continue;
    writes.set(body.aux(node), [...(writes.get(body.aux(node)) ?? []), node]);
  }
  // `getcontext` and `swapcontext` give zero both times; `setjmp` and `vfork` only the first.
  const nonZero = symbolName(callee).endsWith('context') ? undefined : call;
  const mayJumpBack = (node: Value): boolean =>
    node !== call && (body.op(node) === Op.Call || body.op(node) === Op.CallIndirect);

  for (const [variable, nodes] of writes) {
    const isAccess = (op: Op) => (node: Value) =>
      body.op(node) === op && body.aux(node) === variable;
    const afterSecond = reachedFrom(body, call, isAccess(Op.WriteVariable), nonZero);
    if (!afterSecond.some(isAccess(Op.ReadVariable))) continue;
    const write = nodes.find((node) =>
      reachedFrom(body, node, (at) => at === call || mayJumpBack(at)).some(mayJumpBack),
    );
    if (!write) continue;
    const cause = `a variable is set after a call of @${callee.name}, and read on its second return`;
    const fix = 'keep it in a stack slot, with volatile loads and stores';
    body.module.warn(
      'stale-variable',
      `in @${body.item.name}: ${cause}; ${fix}`,
      body.place(write),
    );
  }
}

/** What may run after `start`, up to and with the nodes that `stops`, if `nonZero` is not zero. */
function reachedFrom(
  body: Body,
  start: Value,
  stops: (node: Value) => boolean,
  nonZero?: Value,
): Value[] {
  const reached = new Set([start]);
  for (const node of reached) {
    if (node !== start && stops(node)) continue;
    if (body.next(node)) reached.add(body.next(node));
    const untaken = nonZero ? edgeForZero(body, node, nonZero) : undefined;
    for (let index = 0; !body.next(node) && index < body.edgeCount(node); index++) {
      if (index !== untaken)
        reached.add(body.first(body.edgeTargets[body.edge(node, index)] as Block));
    }
  }
  return [...reached].slice(1);
}

/** The edge that a branch takes just when `value` is zero, if it tests that. */
function edgeForZero(body: Body, node: Value, value: Value): number | undefined {
  const test = body.op(node) === Op.Branch && body.operand(node, 0);
  if (!test || body.op(test) !== Op.Icmp) return undefined;
  const operands = body.operands(test);
  const isZero = (it: Value): boolean => body.op(it) === Op.Const && constantBits(body, it) === 0n;
  if (!operands.includes(value) || !operands.some(isZero)) return undefined;
  return [IntCondition.Eq, IntCondition.Ne].indexOf(body.aux(test));
}
