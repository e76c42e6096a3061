import { Random } from '../../src/conform/random.js';
import { BOUNDS } from '../../src/support/bounds.js';

/**
 * Runs `work` with each of the compiler's bounds between 1 and 3, as `seed` chooses, so that small
 * programs pass them. Without a seed they stay as they are.
 */
export function withBounds<Result>(seed: number | undefined, work: () => Result): Result {
  if (seed === undefined) return work();
  const full = { ...BOUNDS };
  const random = new Random(seed, 1);
  for (const name of Object.keys(full) as (keyof typeof BOUNDS)[])
    BOUNDS[name] = 1 + random.below(3);
  try {
    return work();
  } finally {
    Object.assign(BOUNDS, full);
  }
}
