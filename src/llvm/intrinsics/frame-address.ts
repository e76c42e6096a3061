import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import type { Scope } from '../body/scope.js';
import { decode } from '../syntax/names.js';
import { type Intrinsic, intrinsic } from './intrinsic.js';

/** Whether each line that names the instruction's result, but its own, calls Windows' `setjmp`. */
function isOnlyForSetjmp({ lexer, symbol, resultName }: Scope): boolean {
  if (resultName === undefined || !symbol.entry) return false;
  const name = lexer.names.text(resultName);
  if (!/^[\w.]+$/.test(name)) return false;
  const use = new RegExp(`%${name.replaceAll('.', '\\.')}(?![\\w.]| =)`);
  const lines = decode(lexer.source.bytes.subarray(symbol.entry.body, symbol.entry.end));
  return lines.split('\n').every((line) => !use.test(line) || /@_setjmp(ex)?\(/.test(line));
}

/**
 * Windows' `setjmp` takes its caller's frame, up to which `longjmp` is to run clean-up handlers.
 * Given none, `longjmp` only restores the registers, as it does on other systems.
 */
export const FRAME_ADDRESS: Intrinsic = intrinsic('i', ({ scope, b }) => {
  if (b.module.target.system === 'windows' && isOnlyForSetjmp(scope)) return b.int(Type.Ptr, 0);
  const fix = 'take the address of a local variable';
  return fail('unsupported-intrinsic', `@llvm.frameaddress is not supported; ${fix}`);
});
