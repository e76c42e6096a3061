import { spacedList } from '../../../../isa/arm/neon-rows.js';
import { row } from '../../../../isa/arm/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { LAYOUTS } from '../../../codegen/prepare/interleaved-accesses.js';
import { Op } from '../../../ir/op.js';
import { selectInterleaved } from '../../arm-family/interleaving.js';
import type { Assembler } from '../emit/assembler.js';
import { Mode, Opcode } from '../instructions.js';
import { FIRST_Q } from '../registers.js';
import type { Rule, Rules } from '../selector.js';

/** `vld2` to `vld4` and `vst2` to `vst4`, in q8 to q15. Each moves one half of every field. */

const RULE: Rule = {
  select: (s, node) =>
    selectInterleaved(s, node, Opcode.Interleaved, FIRST_Q + 8, ({ bytes }) => bytes === 16),
};

export const INTERLEAVING_RULES: Rules = {
  [Op.LoadInterleaved]: RULE,
  [Op.StoreInterleaved]: RULE,
};

export function emitInterleaved(emitter: Emitter, asm: Assembler, at: number): void {
  const [index, isLoad, first] = [0, 1, 2].map((word) => emitter.fn.immediate(at, word));
  const { fields, size, bytes } = LAYOUTS[index];
  const start = `v${isLoad ? 'ld' : 'st'}${fields}.${8 * size} ${spacedList(fields)}`;
  const pointer = emitter.register(at, 0);
  let double = 2 * (first - FIRST_Q);
  if (bytes === 16) {
    asm.move(pointer, emitter.register(at, 1));
    asm.emit(row(`${start}, [Rn]!`), Mode.Opaque, double++, pointer);
  }
  asm.emit(row(`${start}, [Rn|SP]`), Mode.Opaque, double, pointer);
}
