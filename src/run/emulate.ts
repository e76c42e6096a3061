import type { Module } from '../ir/module.js';
import { isExported } from './base-program.js';
import { chooseEngine, EMULATORS } from './choose-engine.js';
import { load } from './load.js';
import type { EmulateOptions, Program } from './program.js';

/** Compiles a module for any target, or links several, and runs the code under an emulator. */
export function emulate(input: Module | readonly Module[], options: EmulateOptions = {}): Program {
  return load(
    input,
    { ...options, print: undefined },
    {
      engine: (modules, needsGate) => chooseEngine(modules, { ...options, needsGate }, EMULATORS),
      needsThunk: isExported,
    },
  );
}
