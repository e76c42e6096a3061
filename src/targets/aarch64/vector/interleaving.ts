import { registerList } from '../../../../isa/aarch64/memory-rows.js';
import { row } from '../../../../isa/aarch64/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { LAYOUTS } from '../../../codegen/prepare/interleaved-accesses.js';
import { Op } from '../../../ir/op.js';
import { log2 } from '../../../support/bits.js';
import { selectInterleaved } from '../../arm-family/interleaving.js';
import type { Assembler } from '../emit/assembler.js';
import { Opcode } from '../instructions.js';
import { FIRST_VECTOR } from '../registers.js';
import type { Rule, Rules } from '../selector.js';

/** `ld2` to `ld4` and `st2` to `st4`, in v24 to v31. */

const RULE: Rule = {
  select: (s, node) =>
    selectInterleaved(s, node, Opcode.Interleaved, FIRST_VECTOR + 24, () => false),
};

export const INTERLEAVING_RULES: Rules = {
  [Op.LoadInterleaved]: RULE,
  [Op.StoreInterleaved]: RULE,
};

export function emitInterleaved(emitter: Emitter, asm: Assembler, at: number): void {
  const [index, isLoad, first] = [0, 1, 2].map((word) => emitter.fn.immediate(at, word));
  const { fields, size, bytes } = LAYOUTS[index];
  const list = registerList(fields, log2(size), bytes === 16);
  const form = row(`${isLoad ? 'ld' : 'st'}${fields} ${list}, [Xn|SP]`);
  asm.emitOrdered(form, first - FIRST_VECTOR, emitter.register(at, 0));
}
