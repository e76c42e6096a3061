import { registerList } from '../../../../isa/aarch64/memory-rows.js';
import { row } from '../../../../isa/aarch64/rows.js';
import { log2 } from '../../../support/bits.js';
import { interleavingRules } from '../../arm-family/interleaving.js';
import type { A64Emitter } from '../emit/emitter.js';
import { FIRST_VECTOR } from '../registers.js';

/** `ld2` to `ld4` and `st2` to `st4`, in v24 to v31. */

export const INTERLEAVING_RULES = interleavingRules<A64Emitter>(
  FIRST_VECTOR + 24,
  () => false,
  ({ asm }, isLoad, { fields, size, bytes }, first, _scratch, pointer) => {
    const list = registerList(fields, log2(size), bytes === 16);
    asm.emitOrdered(
      row(`${isLoad ? 'ld' : 'st'}${fields} ${list}, [Xn|SP]`),
      first - FIRST_VECTOR,
      pointer,
    );
  },
);
