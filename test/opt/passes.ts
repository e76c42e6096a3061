import type { Body } from '../../src/ir/body.js';
import { ControlFlow } from '../../src/ir/control-flow.js';
import type { Module } from '../../src/ir/module.js';
import { verifyBody } from '../../src/ir/verifier.js';
import { simplifyControlFlow } from '../../src/opt/control/simplify-control-flow.js';
import { optimise, simplifyFunction, tidy } from '../../src/opt/optimise.js';
import { removeDeadCode } from '../../src/opt/rewrite/dead-code.js';
import { numberValues } from '../../src/opt/rewrite/value-numbering.js';

export type Pass = (body: Body) => unknown;

export const PASSES = {
  numberValues: (body) => numberValues(body, new ControlFlow(body)),
  simplifyControlFlow: (body) => simplifyControlFlow(body, new ControlFlow(body)),
  removeDeadCode: (body) => removeDeadCode(body, new ControlFlow(body)),
  tidy: (body) => tidy(new ControlFlow(body)),
  optimiseForSize: (body) => optimise(simplifyFunction(body), true),
  optimise: (body) => optimise(simplifyFunction(body), false),
} satisfies Record<string, Pass>;

/** Changes every function in place, and verifies it. */
export function applyPass(module: Module, pass: Pass) {
  for (const item of module.items) {
    if (item.kind !== 'function' || !item.body) continue;
    pass(item.body);
    verifyBody(item.body);
  }
  return module;
}
