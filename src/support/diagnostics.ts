import { warnOnConsole } from '../../isa/arguments.js';
import type { DiagnosticCode } from './diagnostic-codes.js';

export interface SourcePosition {
  readonly file: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning' | 'remark';
  readonly code: DiagnosticCode;
  /** The cause and, after a semicolon, the fix. */
  readonly message: string;
  readonly position?: SourcePosition;
}

export type Reporter = (diagnostic: Diagnostic) => void;

export function formatDiagnostic({ severity, code, message, position }: Diagnostic): string {
  const place = position ? `${position.file}:${position.line}:${position.column}: ` : '';
  const text = `${place}${severity}[${code}]: ${message}`;
  if (code === 'internal' || code === 'compiler-failed') return text;
  // A name may hold any character, and editors read one diagnostic from each line.
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (it) => encodeURI(it).replaceAll('%', '\\'));
}

/** Reports a warning that points at a mistake in the caller's code, so it is never dropped. */
export function alert(warning: Diagnostic, onWarning?: Reporter): void {
  if (onWarning) onWarning(warning);
  else warnOnConsole(formatDiagnostic(warning));
}

/** A fault in the input. Any other exception from the compiler is a fault in the compiler. */
export class SwageError extends Error {
  override readonly name = 'SwageError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export function fail(code: DiagnosticCode, message: string, position?: SourcePosition): never {
  throw new SwageError([{ severity: 'error', code, message, position }]);
}

/** What to do about a fault in the compiler. `details` are what the report should hold. */
export function requestForReport(details: string): string {
  const request = `Please report it to the project's issue tracker with ${details}.`;
  return `This is a fault in Swage, not in your input. ${request}`;
}

/** A fault in the compiler itself, with where it struck. */
export class InternalError extends Error {
  override readonly name = 'InternalError';
  /** The message, without the request for a report. */
  readonly summary: string;

  constructor(pass: string, itemName: string | undefined, cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    const summary = `${reason} (in ${pass}${itemName === undefined ? '' : `, on @${itemName}`})`;
    super(`${summary}\n${requestForReport('the input and the version')}`, { cause });
    this.summary = summary;
  }
}

/** Names the stage in an error that is the compiler's own. */
export function blame(error: unknown, stage: string, itemName: string | undefined): Error {
  const isKnown = error instanceof SwageError || error instanceof InternalError;
  return isKnown ? error : new InternalError(stage, itemName, error);
}

export function inStage<Result>(
  stage: string,
  itemName: string | undefined,
  run: () => Result,
): Result {
  try {
    return run();
  } catch (error) {
    throw blame(error, stage, itemName);
  }
}
