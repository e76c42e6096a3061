import type { FeatureSet } from '../../isa/features.js';
import type { OptimizeLevel } from '../ir/items.js';
import type { LayoutOptions } from '../object/placement.js';
import type { TableOptions } from '../object/tables.js';
import type { Reporter } from '../support/diagnostics.js';

/** A function as one pass has left it. */
export interface PassDump {
  readonly pass: string;
  readonly function: string;
  readonly text: string;
}

/** What one pass has taken, over all functions. */
export interface PassTime {
  readonly pass: string;
  readonly runs: number;
  readonly milliseconds: number;
}

export interface CompileOptions extends LayoutOptions, TableOptions {
  /** `-O0`, `-Os` and `-O2`. The default is `speed`. */
  readonly optimize?: OptimizeLevel;
  /** Verifies the IR again after each pass, and checks each register allocation. */
  readonly check?: boolean;
  /** Takes each warning. Without it, they are dropped. */
  readonly onWarning?: Reporter;
  /** Takes a remark for each call: that it was inlined, or why not. */
  readonly onRemark?: Reporter;
  /** The object will be part of a program and not of a shared library: see `thread_local`. */
  readonly forExecutable?: boolean;
  /** The names of passes to leave out. One that the code cannot do without is refused. */
  readonly disablePasses?: readonly string[];
  /** The names of the passes after which `onDump` is called, or `all`. */
  readonly printAfter?: readonly string[];
  readonly onDump?: (dump: PassDump) => void;
  /** Times the passes, and is called at the end, with those that have run in their order. */
  readonly onPassTimes?: (times: readonly PassTime[]) => void;
  /** @internal One thread will run the code, so a `thread_local` variable is like any other. */
  readonly hasOneThread?: boolean;
  /** @internal All the features of the CPU that will run the code, to choose among `versions`. */
  readonly cpu?: FeatureSet;
}
