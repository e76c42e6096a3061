/** What the page asks of the worker that holds the compiler, and what it gets back. */

import type { OptimizeLevel } from '../src/ir/items.js';
import type { PlacementRow } from '../src/ir/text/placement-rows.js';
import type { Diagnostic } from '../src/support/diagnostics.js';

export interface TargetChoice {
  readonly triple: string;
  /** Empty for the triple's baseline. */
  readonly cpu: string;
  readonly features: string;
}

/** All that the user has typed and chosen. */
export interface Job {
  readonly source: string;
  readonly optimize: OptimizeLevel;
  readonly targets: readonly [TargetChoice, TargetChoice];
}

export interface PlacedFunction {
  /** As the IR spells it: `@name`. */
  readonly name: string;
  readonly abi: string;
  readonly rows: readonly PlacementRow[];
}

export interface Code {
  readonly functions: readonly PlacedFunction[];
  readonly listing: string;
}

/** For one target. It has `code` unless it has an error or a `failure`. */
export interface Outcome {
  readonly diagnostics: readonly Diagnostic[];
  readonly code?: Code;
  /** What went wrong outside the source. */
  readonly failure?: { readonly culprit: 'target' | 'compiler'; readonly message: string };
}
