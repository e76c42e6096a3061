import { MODULE_FLAGS, NAMED_METADATA } from '../meanings/module-flags.js';
import { COMDAT_KINDS } from '../meanings/symbols.js';
import { isBlankAssembly } from '../syntax/blank-assembly.js';
import { isEmptyTuple } from '../syntax/module-flags.js';
import type { Context } from './context.js';

/** Judges what a file says outside its functions and variables. */
export function checkModule({ lexer, outline, judge, flags, module }: Context): void {
  const { assembly } = outline;
  if (!isBlankAssembly(assembly.map(({ text }) => text).join('\n'), module.target)) {
    const message = 'module-level assembly is not supported; move it to a .s file';
    lexer.fail('inline-assembly', message, assembly[0].start);
  }
  // A flag that is zero turns its hardening off.
  for (const [key, { text, start }] of flags) {
    judge.check(MODULE_FLAGS, key, text, start, text !== '0');
  }
  for (const [name, start] of outline.namedMetadata) {
    judge.check(NAMED_METADATA, name, undefined, start, !isEmptyTuple(lexer, start));
  }
  for (const { text, start } of outline.comdats.values()) {
    judge.check(COMDAT_KINDS, text, undefined, start);
  }
}
