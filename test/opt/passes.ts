import type { Module } from '../../src/ir/module.js';
import { optimizeModule, runPasses } from '../../src/pipeline/compile.js';

/** Changes every function in place, and verifies it. */
export type Pass = (module: Module) => unknown;

const only =
  (...names: string[]) =>
  (module) =>
    runPasses(module, names);

const whole = (optimize) => (module) =>
  optimizeModule(module, { optimize, check: true, disablePasses: ['inline'] });

export const PASSES = {
  numberValues: only('number-legal-values'),
  simplifyControlFlow: only('simplify-control-flow'),
  removeDeadCode: only('dead-code'),
  tidy: only('number-values', 'simplify-control-flow', 'dead-code'),
  optimiseForSize: whole('size'),
  optimise: whole('speed'),
} satisfies Record<string, Pass>;

export function applyPass(module: Module, pass: Pass) {
  pass(module);
  return module;
}
