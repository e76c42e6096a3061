import { type Declaration, declaredEffects, Effect, type Effects } from '../effects.js';
import { LR, SP } from './registers.js';
import type { Row } from './row.js';

/**
 * They are for a row without a condition or an `s`. Of the registers in a list or after a `+`,
 * and of the program counter, they say nothing.
 */
const DECLARATIONS: readonly Declaration[] = [
  [/^vldmia/, 'uw', Effect.ReadsMemory],
  [/^vstmia/, 'u', Effect.WritesMemory],
  [/^v?ld.*(!|\], #)/, 'wu', Effect.ReadsMemory],
  [/^v?st.*(!|\], #)/, 'ru', Effect.WritesMemory],
  [/^(ldm|ldr\S* pc|tbh)/, '', Effect.ReadsMemory],
  [/^ldr\w*d /, 'ww', Effect.ReadsMemory],
  [/^vld.*Lane/, 'u', Effect.ReadsMemory],
  [/^v?ld/, 'w', Effect.ReadsMemory],
  [/^strex/, 'w', Effect.WritesMemory],
  [/^v?st/, '', Effect.WritesMemory],
  [/^v?push/, '', Effect.WritesMemory, [SP], [SP]],
  [/^v?pop/, 'w', Effect.ReadsMemory, [SP], [SP]],
  [/^(dmb|clrex|svc)/, '', Effect.UpdatesMemory],

  [/^(adc|sbc|rsc)/, 'w', Effect.ReadsFlags],
  [/^(cm[pn]|tst|teq|vmrs)/, '', Effect.WritesFlags],

  [/^\w+ sp,/, '', Effect.None, [SP], [SP]],
  [/^blx? /, '', Effect.None, [], [LR]],
  [/^(vcmp|cbn?z|bx|add pc)/, ''],
  [/^([su]mull|vmov Rt, Ru)/, 'ww'],
  [/^([su]mlal|vtrn|vuzp|vzip)/, 'uu'],
  [/^(movt|bf[ci]|v(n?ml[as]|fm[as]|bsl|bi[tf]|sr[ai]))|Dd\[/, 'u'],
];

export function effectsOf({ signature, operands }: Row): Effects {
  return declaredEffects(DECLARATIONS, signature, operands);
}
