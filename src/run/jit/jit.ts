import type { FunctionItem } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { isExported } from '../base-program.js';
import { objection } from '../choose-engine.js';
import type { Engine } from '../engine.js';
import { NATIVE } from '../engines/native.js';
import { checkModules, loadCompiled } from '../load.js';
import type { JitOptions, Program } from '../program.js';
import { directTypeOf } from './direct-call.js';
import { Libraries } from './libraries.js';
import { NativeProgram } from './native-program.js';

function hostEngine(modules: readonly Module[]): Engine {
  for (const module of modules) {
    const reason = objection(NATIVE, module, {});
    if (!reason) continue;
    fail('no-engine', `this machine ${reason}; build the module for hostTarget(), or use emulate`);
  }
  return NATIVE;
}

/**
 * Compiles a module, or links several, to run in this process. The code is not sandboxed: it can
 * do whatever the process can, and a fault in it ends the process.
 */
export function jit(input: Module | readonly Module[], options: JitOptions = {}): Program {
  const modules = checkModules(input, options);
  const libraries = new Libraries(modules, options.libraries);
  const isCallback = ([name, given]: [string, unknown]): boolean =>
    typeof given === 'function' && modules.some((module) => module.item(name));
  const callsBack =
    Object.entries(options.imports ?? {}).some(isCallback) ||
    libraries.programs.some((program) => program.callsBack);
  // A callback may detach an array, and only a call through a thunk can then be abandoned.
  const isDirect = ({ signature }: FunctionItem): boolean =>
    directTypeOf(signature) !== undefined &&
    !(callsBack && signature.params.some(({ type }) => type === Type.Ptr));
  return loadCompiled(modules, options, {
    engine: hostEngine,
    needsThunk: (item) => isExported(item) && !isDirect(item),
    create: (parts) => new NativeProgram(parts, libraries, callsBack, options.perfMap),
  });
}
