import {
  CALLBACK,
  Checker,
  FLAG,
  isRecord,
  listOf,
  oneOf,
  type Rule,
  STRING,
} from '../isa/arguments.js';
import { OPTIMIZE_LEVELS } from './ir/items.js';
import type { CompileOptions } from './pipeline/compile.js';
import { alert, fail, type Reporter } from './support/diagnostics.js';

/** What `swage`, `swage/run` and `swage/conform` share in checking their arguments. */

/** Its warnings go to the call's own `onWarning`, if it has one. */
export const CALLS = new Checker(
  (message) => fail('bad-argument', message),
  (message, context) => {
    const onWarning = context
      .map((arg) => isRecord(arg) && arg.onWarning)
      .find((it) => typeof it === 'function') as Reporter | undefined;
    alert({ severity: 'warning', code: 'ignored-argument', message }, onWarning);
  },
);

/** A rule for each option, so that `tsc` refuses a new one that has none. */
export type RulesFor<Options> = Readonly<Record<Exclude<keyof Options, Internal>, Rule>>;
type Internal = 'hasOneThread' | 'cpu';

export const COMPILE_OPTIONS: RulesFor<CompileOptions> = {
  optimize: oneOf(OPTIMIZE_LEVELS),
  check: FLAG,
  onWarning: CALLBACK,
  onRemark: CALLBACK,
  forExecutable: FLAG,
  functionSections: FLAG,
  dataSections: FLAG,
  unwindTables: FLAG,
  debug: FLAG,
  disablePasses: listOf(STRING),
  printAfter: listOf(STRING),
  onDump: CALLBACK,
  onPassTimes: CALLBACK,
};
