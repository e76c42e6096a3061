import { resolveTarget } from '../../isa/target.js';
import { Terminal } from '../../src/cli/terminal.js';
import type { Module } from '../../src/ir/module.js';
import { parse } from '../../src/ir/text/parser.js';
import { print } from '../../src/ir/text/printer.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { type Diagnostic, SwageError } from '../../src/support/diagnostics.js';
import { sourceBytes } from '../../src/support/source-text.js';
import type { Mutant } from './mutants.js';

/** Any input must give an object, with the compiler's own checks on, or else proper diagnostics. */

export type Outcome =
  | { readonly kind: 'compiled' | 'refused by the reader' | 'refused later' }
  | { readonly kind: 'failed'; readonly reason: string };

/** These are about the whole file, so they have no line. */
const UNPLACED_CODES = ['wrong-file'];

function printed(diagnostic: Diagnostic, file: string, source: Uint8Array): string {
  let text = '';
  const errors = { write: (more: string): string => (text += more) };
  const terminal = new Terminal({ input: () => process.stdin, output: process.stdout, errors });
  terminal.addSource(file, source);
  terminal.report(diagnostic);
  return text;
}

/** What is wrong with a diagnostic as the command prints it, if anything. */
export function flawIn(
  diagnostic: Diagnostic,
  file: string,
  bytes: Uint8Array,
): string | undefined {
  const { code, message, position } = diagnostic;
  if (!/; \S/.test(message)) return 'it gives no fix';
  if (/\bundefined\b|\bNaN\b(?!')|\[object /.test(message)) return 'it has a hole';
  if (message.length > 2000) return 'it is too long';
  if (UNPLACED_CODES.includes(code)) return undefined;
  if (position?.file !== file) return 'it has no place';
  const source = sourceBytes(bytes, file);
  const line = new TextDecoder().decode(source).split('\n')[position.line - 1];
  if (line === undefined || position.column < 1 || position.column > line.length + 1) {
    return 'its place is outside the file';
  }
  const [, ...excerpt] = printed(diagnostic, file, source).trimEnd().split('\n');
  return excerpt.length === (line ? 2 : 0) ? undefined : 'it is not one line and its excerpt';
}

function reasonFor(error: unknown, file: string, bytes: Uint8Array): string | undefined {
  if (!(error instanceof SwageError)) {
    const { message, stack, cause } = error as Error;
    return `${message}\n${(cause as Error | undefined)?.stack ?? stack}`;
  }
  if (error.diagnostics.length === 0) return 'an error with no diagnostic';
  for (const diagnostic of error.diagnostics) {
    const flaw = flawIn(diagnostic, file, bytes);
    if (flaw) return `error[${diagnostic.code}], but ${flaw}\n${diagnostic.message}`;
  }
  return undefined;
}

/** The text of a valid module must be read back without an error. */
function checkPrinting(module: Module): void {
  try {
    parse(print(module), module.target);
  } catch (error) {
    throw error instanceof SwageError ? new Error(`its text is refused: ${error.message}`) : error;
  }
}

/** `backEnd` lets a test plant a fault. */
export function judge(mutant: Mutant, backEnd = compile): Outcome {
  const { language, bytes, optimize, debug } = mutant;
  const file = `mutant${language}`;
  const target = mutant.target && resolveTarget(mutant.target);
  let module: Module | undefined;
  try {
    const isSwage = language === '.ir' && target;
    module = isSwage ? parse(bytes, target, file) : readLlvm(bytes, { file, target });
    writeObject(backEnd(module, { optimize, debug, check: true, onWarning: () => {} }));
    checkPrinting(module);
    return { kind: 'compiled' };
  } catch (error) {
    const reason = reasonFor(error, file, bytes);
    if (reason) return { kind: 'failed', reason };
    return { kind: module ? 'refused later' : 'refused by the reader' };
  }
}
