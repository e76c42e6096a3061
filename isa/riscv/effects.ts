import { type Declaration, declaredEffects, Effect, type Effects } from '../effects.js';
import type { Row } from './row.js';

/** The vector settings and the float status register are not counted. */
const DECLARATIONS: readonly Declaration[] = [
  [/^amo/, 'w', Effect.UpdatesMemory],
  [/^sc\./, 'w', Effect.WritesMemory],
  [/^(fence|ecall)/, '', Effect.UpdatesMemory],
  [/^(f?s[bhwd] |vs.*\()/, '', Effect.WritesMemory],
  [/^[fv]?l.*\(/, 'w', Effect.ReadsMemory],
  [/^b(eq|ne|lt|ge)/, ''],
  [/^vf?ma(cc|dd)/, 'u'],
  [/^(vslideup|vmv\.s)/, 'm'],
];

export function effectsOf({ signature, operands }: Row): Effects {
  return declaredEffects(DECLARATIONS, signature, operands);
}
