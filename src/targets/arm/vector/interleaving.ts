import { spacedList } from '../../../../isa/arm/neon-rows.js';
import { row } from '../../../../isa/arm/rows.js';
import { interleavingRules } from '../../arm-family/interleaving.js';
import type { ArmEmitter } from '../emit/emitter.js';
import { Mode } from '../instructions.js';
import { FIRST_Q } from '../registers.js';

/** `vld2` to `vld4` and `vst2` to `vst4`, in q8 to q15. Each moves one half of every field. */

export const INTERLEAVING_RULES = interleavingRules<ArmEmitter>(
  FIRST_Q + 8,
  ({ bytes }) => bytes === 16,
  ({ asm }, isLoad, { fields, size, bytes }, first, scratch, pointer) => {
    const start = `v${isLoad ? 'ld' : 'st'}${fields}.${8 * size} ${spacedList(fields)}`;
    let double = 2 * (first - FIRST_Q);
    if (bytes === 16) {
      asm.move(scratch, pointer);
      asm.emit(row(`${start}, [Rn]!`), Mode.Opaque, double++, scratch);
    }
    asm.emit(row(`${start}, [Rn|SP]`), Mode.Opaque, double, bytes === 16 ? scratch : pointer);
  },
);
