import type { FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import type { Costs } from '../analysis/costs.js';
import type { FunctionItem } from '../ir/items.js';
import type { Type } from '../ir/types.js';
import { cached } from '../support/lazy.js';
import type { Emitter } from './emitter.js';
import type { FeatureProbe } from './features/probes.js';
import type { Legality } from './legalise/legality.js';
import type { MachineFunction } from './machine-function.js';
import type { Allocation } from './regalloc/allocation.js';
import type { RegisterFile } from './registers.js';
import type { Selector } from './selector.js';
import type { ThreadLocalStyle } from './thread-locals.js';

/** One architecture with one function's features: all that shared code knows of a target. */
export interface Machine {
  readonly legality: Legality;
  readonly costs: Costs;
  readonly registers: RegisterFile;
  /** Of the stack pointer at a call. */
  readonly stackAlign: number;
  /**
   * Whether one load or store of `bytes` can add `index * scale` to its base, and an offset too if
   * it has one. If absent, loops step a pointer for each array. The access may be masked. If
   * its `type` is scalable, `bytes` is that of a granule.
   */
  canIndex?(scale: number, bytes: number, hasOffset: boolean, type: Type): boolean;
  /** The first offset, a power of two, that a load or store cannot add to its base, if any. */
  readonly offsetReach?: (accessed: Type) => number;
  /** Whether it selects `load_interleaved` and `store_interleaved`. */
  readonly interleaves?: boolean;
  /** For `has_feature`. If absent, the operating system is asked. */
  readonly probe?: FeatureProbe;
  readonly threadLocals?: ThreadLocalStyle;
  createSelector(fn: MachineFunction): Selector;
  createEmitter(fn: MachineFunction, allocation: Allocation): Emitter;
}

/** It is asked once for each function, so it should keep its machines in a `MachineCache`. */
export type Backend = (target: Target, features: FeatureSet, item: FunctionItem) => Machine;

/** A machine never changes, so one serves every compilation. */
export class MachineCache {
  private readonly known = new Map<FeatureSet, Map<string, Machine>>();

  /** `variant` tells apart all that `create` depends on besides the features. */
  get(features: FeatureSet, variant: string, create: () => Machine): Machine {
    const variants = cached(this.known, features, () => new Map<string, Machine>());
    return cached(variants, variant, create);
  }
}
