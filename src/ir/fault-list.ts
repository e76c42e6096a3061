import type { DiagnosticCode } from '../support/diagnostic-codes.js';
import { type Diagnostic, type SourcePosition, SwageError } from '../support/diagnostics.js';
import { LIMITS } from '../support/limits.js';

/** Gathers errors, so that one run reports several. */
export class FaultList {
  private readonly diagnostics: Diagnostic[] = [];

  get count(): number {
    return this.diagnostics.length;
  }

  /** Throws all that it has once it is full. */
  add(code: DiagnosticCode, message: string, position?: SourcePosition): void {
    const isNew = this.count < LIMITS.errors && !this.has(message, position);
    if (isNew) this.diagnostics.push({ severity: 'error', code, message, position });
    if (this.count === LIMITS.errors) this.throwIfAny();
  }

  /** Takes in a caught `SwageError`, and throws anything else again. */
  absorb(error: unknown, position?: SourcePosition, context = ''): void {
    if (!(error instanceof SwageError)) throw error;
    for (const fault of error.diagnostics) {
      this.add(fault.code, context + fault.message, fault.position ?? position);
    }
  }

  /** Runs `action`, and tells whether it was free of faults. */
  attempt(action: () => void, position?: SourcePosition, context = ''): boolean {
    try {
      action();
      return true;
    } catch (error) {
      this.absorb(error, position, context);
      return false;
    }
  }

  throwIfAny(): void {
    if (this.count === 0) return;
    const line = ({ position }: Diagnostic): number => position?.line ?? 0;
    throw new SwageError(this.diagnostics.toSorted((a, b) => line(a) - line(b)));
  }

  /** A faulty definition is met again at each of its uses. */
  private has(message: string, position: SourcePosition | undefined): boolean {
    return this.diagnostics.some(
      (known) =>
        known.message === message &&
        known.position?.line === position?.line &&
        known.position?.column === position?.column,
    );
  }
}

/** `1 value`, `2 values`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
