import { IntList } from './int-list.js';
import { lazy } from './lazy.js';
import { Scratch } from './scratch.js';

/**
 * All the working memory of one compilation, reached through `Module.context`. A compilation that
 * starts inside another, from a callback, gets one of its own.
 *
 * Each list belongs to whoever reset it last. So it serves one pass or analysis at a time, and two
 * that are alive together must use different ones.
 */
export class Context {
  /** For what lasts from one pass to the next. It is reset for each function. */
  readonly scratch = lazy(() => new Scratch());
  /** For `Body.substitute`. */
  readonly replacements = new IntList();
  readonly byValue = new IntList();
  readonly byBlock = new IntList();
  readonly table = new IntList();
  readonly worklist = new IntList();
  /** Only for `ControlFlow` and `SlotUses`, which any pass may make at any time. */
  readonly edgeSpans = new IntList();
  readonly slotPointers = new IntList();
}

/** The pool. A context's tables have grown to fit, which spares the next compilation that work. */
let spare: Context | undefined;

export function withContext<Result>(use: (context: Context) => Result): Result {
  const context = spare ?? new Context();
  spare = undefined;
  try {
    return use(context);
  } finally {
    spare = context;
  }
}
