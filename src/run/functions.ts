import {
  ANYTHING,
  FLAG,
  isRecord,
  listOf,
  NUMBER,
  oneOrList,
  optional,
  options,
  rule,
  STRING,
} from '../../isa/arguments.js';
import { CALLS, COMPILE_OPTIONS, type RulesFor } from '../arguments.js';
import { MODULE } from '../ir/module.js';
import * as emulator from './emulate.js';
import * as host from './host/host.js';
import * as native from './jit/jit.js';
import type { EmulateOptions, JitOptions } from './program.js';

/** The functions of `swage/run` as users get them, with their arguments checked. */

const RUN_OPTIONS = { ...COMPILE_OPTIONS, imports: rule('an object of imports', isRecord) };

const JIT_OPTIONS: RulesFor<JitOptions> = {
  ...RUN_OPTIONS,
  libraries: listOf(ANYTHING),
  perfMap: FLAG,
};

const EMULATE_OPTIONS: RulesFor<EmulateOptions> = {
  ...RUN_OPTIONS,
  engine: STRING,
  timeLimit: NUMBER,
  vectorLength: NUMBER,
  countInstructions: FLAG,
  trace: FLAG,
};

export const jit: typeof native.jit = CALLS.function('jit', native.jit, {
  input: oneOrList(MODULE),
  options: optional(options(JIT_OPTIONS)),
});

export const emulate: typeof emulator.emulate = CALLS.function('emulate', emulator.emulate, {
  input: oneOrList(MODULE),
  options: optional(options(EMULATE_OPTIONS)),
});

export const hostTarget: typeof host.hostTarget = CALLS.function('hostTarget', host.hostTarget, {});

export const hostTriple: typeof host.hostTriple = CALLS.function('hostTriple', host.hostTriple, {});

export const hostFeatures: typeof host.hostFeatures = CALLS.function(
  'hostFeatures',
  host.hostFeatures,
  {},
);
