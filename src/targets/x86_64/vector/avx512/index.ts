/**
 * AVX-512. The AVX2 rules serve 512 bits too, so here is only what they cannot say: masks in mask
 * registers, and the new operations.
 */
import { preferred } from '../../../../codegen/rules.js';
import type { Value } from '../../../../ir/body.js';
import { isAllOnes, isZero } from '../../../../ir/constants.js';
import { bitWidth, isVector } from '../../../../ir/types.js';
import { inMaskRegister } from '../../cpu.js';
import { Variant } from '../../instructions.js';
import { LOW_VECTORS } from '../../registers.js';
import type { X86Selector } from '../../selector.js';
import { formFor } from '../instructions.js';
import { ARITHMETIC_RULES } from './arithmetic.js';
import { materialiseMask } from './mask-registers.js';
import { MASK_RULES } from './masks.js';
import { TERNARY_LOGIC } from './ternary-logic.js';

export const EVEX_RULES = [ARITHMETIC_RULES, MASK_RULES].map(preferred);

/** Makes the recipe of a literal, if the usual one could not reach all of its registers. */
export function materialiseWithEvex(s: X86Selector, value: Value): boolean {
  const { body, cpu } = s;
  const type = body.type(value);
  if (inMaskRegister(cpu, type)) {
    materialiseMask(s, value);
  } else if (!isVector(type) || s.fn.classOf(value).registers === LOW_VECTORS) {
    return false;
  } else if (isAllOnes(body, value)) {
    s.instruction(formFor(cpu, TERNARY_LOGIC, type), Variant.Idiom, 0xff, value);
  } else if (isZero(body, value) && bitWidth(type) === 512 && !cpu.avx512vl) {
    s.instruction(formFor(cpu, 'pxor x, xm128', type), Variant.Idiom, 0, value);
  } else {
    return false;
  }
  return true;
}
