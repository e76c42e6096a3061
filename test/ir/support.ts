import { readFileSync } from 'node:fs';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { verify } from '../../src/ir/verifier.js';
import { SwageError } from '../../src/support/diagnostics.js';

export const X86 = resolveTarget({ triple: 'x86_64-linux-gnu' });
export const ARM = resolveTarget({ triple: 'armv7-none-eabi' });

/** A valid module, as the printer writes it, with every form of the syntax. */
export const TOUR = readFileSync(new URL('tour.ir', import.meta.url), 'utf8');

/** The diagnostics that `action` throws, as `line:column code: message`. */
export function faultsOf(action) {
  try {
    action();
    return [];
  } catch (error) {
    if (!(error instanceof SwageError)) throw error;
    return error.diagnostics.map(
      ({ code, message, position }) =>
        `${position ? `${position.line}:${position.column} ` : ''}${code}: ${message}`,
    );
  }
}

export function faultsIn(text, target = X86) {
  return faultsOf(() => verify(parse(text, target)));
}

/** A function whose line 3, column 1, is the start of `code`. */
export function inFunction(code, params = '%p: ptr, %i: i32, %f: f32, %v: i32x4, %c: bool') {
  return `func @f(${params}) {\nentry:\n${code}\nret\n}`;
}
