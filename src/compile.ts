import type { Module } from './ir/module.js';
import { verify } from './ir/verifier.js';
import type { ObjectCode } from './object/object-code.js';
import { type CompileOptions, generateCode } from './pipeline.js';

/** Compiles a module, and leaves it as it was. Throws a `SwageError` if it is not valid. */
export function compile(module: Module, options: CompileOptions = {}): ObjectCode {
  verify(module, options.onWarning);
  // A caller's `cpu` is meant for `resolveTarget`, and is not the internal option of that name.
  return generateCode(
    module,
    typeof options.cpu === 'string' ? { ...options, cpu: undefined } : options,
  );
}
