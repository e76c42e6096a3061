import type { Target } from '../../../isa/target.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';

/**
 * What the reader does about each word by which LLVM IR asks for something. The files beside this
 * one hold the rows, a subject to each. A word that has no row is an error.
 */

export interface Row {
  /** `lost` is a warning: the program does the same, but is less guarded or less observable. */
  readonly verdict: 'obeyed' | 'harmless' | 'lost' | 'refused';
  /**
   * With spaces between them, and `~` for a space within one. `name=value` holds for that value,
   * `riscv:name` for that architecture or system, and `name*` for all that start so.
   */
  readonly names: string;
  /** How it is obeyed, why it is harmless, what is lost, or what to do instead. */
  readonly reason: string;
  readonly code?: DiagnosticCode;
}

type RowMaker = (reason: string, names: string, code?: DiagnosticCode) => Row;

function rowMaker(verdict: Row['verdict']): RowMaker {
  return (reason, names, code) => ({ verdict, names, reason, code });
}

export const obeyed = rowMaker('obeyed');
export const harmless = rowMaker('harmless');
export const lost = rowMaker('lost');
export const refused = rowMaker('refused');

export class Subject {
  private byName: Map<string, Row> | undefined;
  private readonly prefixes: [prefix: string, row: Row][] = [];

  constructor(
    /** What a message calls one of its words. */
    readonly noun: string,
    readonly code: DiagnosticCode,
    readonly rows: readonly Row[],
  ) {}

  /** The most exact row that there is. */
  find(name: string, value: string | undefined, target: Target): Row | undefined {
    this.byName ??= this.index();
    const scopes = [`${target.system}:`, `${target.architecture}:`, ''];
    for (const key of value === undefined ? [name] : [`${name}=${value}`, name]) {
      for (const scope of scopes) {
        const row = this.byName.get(scope + key);
        if (row) return row;
      }
    }
    return this.prefixes.find(([prefix]) => name.startsWith(prefix))?.[1];
  }

  private index(): Map<string, Row> {
    const byName = new Map<string, Row>();
    for (const row of this.rows) {
      for (const name of row.names.trim().split(/\s+/)) {
        if (name.endsWith('*')) this.prefixes.push([name.slice(0, -1), row]);
        else byName.set(name.replaceAll('~', ' '), row);
      }
    }
    return byName;
  }
}
