/** `swage/conform`: the ABI conformance suite. */
import { CALLBACK, listOf, NUMBER, optional, options, STRING } from '../../isa/arguments.js';
import { TARGET } from '../../isa/target-arguments.js';
import { CALLS, COMPILE_OPTIONS, type RulesFor } from '../arguments.js';
import * as suite from './suite.js';

export type { ConformOptions, ConformResult, Finding } from './suite.js';

const OPTIONS: RulesFor<suite.ConformOptions> = {
  targets: listOf(TARGET),
  compilers: listOf(STRING),
  signatures: listOf(STRING),
  count: NUMBER,
  seed: NUMBER,
  optimize: COMPILE_OPTIONS.optimize,
  onProgress: CALLBACK,
};

export const conform: typeof suite.conform = CALLS.function('conform', suite.conform, {
  options: optional(options(OPTIONS, { allowsNull: false })),
});
