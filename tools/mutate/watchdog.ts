import { createContext, Script } from 'node:vm';
import type { Outcome } from './judge.js';

/** On the clock, so it is far more than any mutant takes on a busy machine. */
const HANG_MILLISECONDS = 60_000;

/** Only a script can be stopped in the middle of a loop. */
const callWork = new Script('work()');

/**
 * Judges each of `mutants`, and stops any that hangs. Starting the clock costs a thread, so they
 * share one, and a mutant counts as hung only if it has had all the time to itself.
 */
export function judgeEach<T>(
  mutants: readonly T[],
  judge: (mutant: T) => Outcome,
  timeout = HANG_MILLISECONDS,
): Outcome[] {
  const outcomes: Outcome[] = [];
  const work = (): void => {
    while (outcomes.length < mutants.length) outcomes.push(judge(mutants[outcomes.length]));
  };
  const context = createContext({ work });
  while (outcomes.length < mutants.length) {
    const done = outcomes.length;
    try {
      callWork.runInContext(context, { timeout });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (outcomes.length === done) outcomes.push({ kind: 'failed', reason: 'it hangs' });
    }
  }
  return outcomes;
}
