import type { Module } from '../../src/ir/module.js';
import { load } from '../../src/run/index.js';
import { ALL_CONFIGURATIONS, type Configuration, type Level } from '../../tools/configurations.js';

export * from '../../tools/configurations.js';

/** Whether `text` matches the regular expression in an environment variable, if that is set. */
export function matchesFilter(variable: string, text: string) {
  return new RegExp(process.env[variable] ?? '').test(text);
}

/** Those whose names `SWAGE_CONFIG` matches. */
export const CONFIGURATIONS = ALL_CONFIGURATIONS.filter(({ name }) =>
  matchesFilter('SWAGE_CONFIG', name),
);

/** Compiles with the IR verified after each pass, and each register allocation checked. */
export function loadOn({ engine, vectorLength }: Configuration, module: Module, optimize: Level) {
  return load(module, { engine, vectorLength, optimize, check: true });
}
