import { type Declaration, declaredEffects, Effect, type Effects } from '../effects.js';
import { LR } from './registers.js';
import type { Row } from './row.js';

/** An access that steps its base ends in one of these. */
const STEPS = String.raw`.*(!|\], #\w+)$`;

const DECLARATIONS: readonly Declaration[] = [
  [/^cas/, 'u', Effect.UpdatesMemory],
  [/^(ld|swp)\w* [WX]s,/, 'rw', Effect.UpdatesMemory],
  [/^stl?xr/, 'w', Effect.WritesMemory],
  [new RegExp(`^ldp${STEPS}`), 'wwu', Effect.ReadsMemory],
  [new RegExp(`^stp${STEPS}`), 'rru', Effect.WritesMemory],
  [new RegExp(`^ld${STEPS}`), 'wu', Effect.ReadsMemory],
  [new RegExp(`^st${STEPS}`), 'ru', Effect.WritesMemory],
  [/^ldp/, 'ww', Effect.ReadsMemory],
  [/^ld1 .*Lane/, 'u', Effect.ReadsMemory],
  [/^ld/, 'w', Effect.ReadsMemory],
  [/^st/, '', Effect.WritesMemory],
  [/^(dmb|svc)/, '', Effect.UpdatesMemory],

  [/^(adc|sbc)s/, 'w', Effect.UpdatesFlags],
  [/^(adc|sbc|f?cs)/, 'w', Effect.ReadsFlags],
  [/^f?ccm/, '', Effect.UpdatesFlags],
  [/^(fcmp|ptest)/, '', Effect.WritesFlags],
  [/^((add|sub|and|bic)s |cmp|while)/, 'w', Effect.WritesFlags],
  [/^b\./, '', Effect.ReadsFlags],

  [/^blr? /, '', Effect.None, [], [LR]],
  [/^ret/, '', Effect.None, [LR]],
  [/^(pac|aut)iasp/, '', Effect.None, [LR], [LR]],
  [/^([ct]bn?z|br?|brk) /, ''],

  [/^(movk|bfm|ins|tbx|bsl|bi[tf]|s[lr]i|[su]sra|u?[su]dot|[fsu]?ml[as]|f?mad |f?msb)/, 'u'],
  // Those that narrow into an upper half, and those that name their result twice
  [/^\w+n2 Vd\.\w+, Vn\.\w+(, #|$)|Zd.*Zd/, 'u'],
  [/Pg\/m/, 'm'],
];

export function effectsOf({ signature, operands }: Row): Effects {
  return declaredEffects(DECLARATIONS, signature, operands);
}
