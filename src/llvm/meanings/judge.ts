import type { Target } from '../../../isa/target.js';
import type { Reporter } from '../../support/diagnostics.js';
import type { Lexer } from '../syntax/lexer.js';
import type { Row, Subject } from './table.js';

/** Holds a file's words to the table: it throws for those that are refused or unknown. */
export class Judge {
  private readonly warned = new Set<Row>();
  /** Words such as `noundef` stand at nearly every call. */
  private readonly passed = new Map<Subject, Set<string>>();

  constructor(
    private readonly lexer: Lexer,
    private readonly target: Target,
    private readonly onWarning?: Reporter,
  ) {}

  /** `offset` is where the file says it. Each kind of loss is reported once, if `canLose`. */
  check(
    subject: Subject,
    name: string,
    value: string | undefined,
    offset: number,
    canLose = true,
  ): void {
    const { lexer, warned } = this;
    const passed = this.passed.get(subject) ?? new Set();
    if (value === undefined && passed.has(name)) return;
    const row = subject.find(name, value, this.target);
    if (row?.verdict === 'obeyed' || row?.verdict === 'harmless') {
      if (value === undefined) this.passed.set(subject, passed.add(name));
      return;
    }
    const what = `the ${subject.noun} '${value ? `${name}=${value}` : name}'`;
    if (!row) {
      const fix = 'remove it, or the compiler flag that adds it';
      lexer.fail(subject.code, `${what} is unknown, and may change the code; ${fix}`, offset);
    } else if (row.verdict === 'refused') {
      lexer.fail(row.code ?? subject.code, `${what} is not supported; ${row.reason}`, offset);
    } else if (canLose && !warned.has(row)) {
      warned.add(row);
      this.onWarning?.({
        severity: 'warning',
        code: 'not-applied',
        message: `${what} is not applied; ${row.reason}`,
        position: lexer.source.position(offset),
      });
    }
  }
}
