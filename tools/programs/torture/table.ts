import type { Outcome, Verdict } from './verdicts.js';

/** The verdicts of one toolchain on one kind of IR. */
export interface Tally {
  readonly heading: string;
  readonly verdicts: Verdict[];
}

const OUTCOMES: readonly Outcome[] = [
  'passed',
  'wrong result',
  'crash',
  'refused',
  'not linked',
  'left out',
];

export function isFault({ outcome }: Verdict): boolean {
  return outcome === 'wrong result' || outcome === 'crash';
}

/** The message without its fix, and without the names that a test has chosen. */
function causeOf({ detail }: Verdict): string {
  return detail.split(';')[0].replace(/([@%])(?!llvm\.)[\w.]+/g, '$1…');
}

/** A column for each tally, and a row for each outcome and each of its causes. */
export function tortureTable(tallies: readonly Tally[]): string {
  const lines = [tallies.map(({ heading }) => heading).join('  ')];
  const addRow = (label: string, counts: (verdict: Verdict) => boolean): void => {
    const cells = tallies.map(({ heading, verdicts }) =>
      String(verdicts.filter(counts).length).padStart(heading.length),
    );
    lines.push([...cells, label].join('  '));
  };
  for (const outcome of OUTCOMES) {
    const hasOutcome = (verdict: Verdict): boolean => verdict.outcome === outcome;
    addRow(outcome, hasOutcome);
    const causes = new Set(
      tallies.flatMap(({ verdicts }) => verdicts.filter(hasOutcome).map(causeOf)),
    );
    for (const cause of [...causes].filter(Boolean).sort())
      addRow(`  ${cause}`, (verdict) => hasOutcome(verdict) && causeOf(verdict) === cause);
  }
  return lines.join('\n');
}
