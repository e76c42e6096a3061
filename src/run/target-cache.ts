import type { Target } from '../../isa/target.js';
import { cached } from '../support/lazy.js';

/** Computes a value once for each target. Equal targets need not be the same object. */
export function memoizeByTarget<T>(compute: (target: Target) => T): (target: Target) => T {
  const known = new Map<string, T>();
  return (target) => {
    const { triple, system, abi, cpu, features } = target;
    return cached(known, `${triple} ${system} ${abi} ${cpu} ${features.names}`, () =>
      compute(target),
    );
  };
}
