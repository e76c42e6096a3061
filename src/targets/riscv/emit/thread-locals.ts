import { A0, RA, TP } from '../../../../isa/riscv/registers.js';
import { LOOKUP_HELPER, type ThreadLocalCode } from '../../../codegen/thread-locals.js';
import { ADDI, JALR, LUI, SIGNED_LOADS } from '../instructions.js';
import { RISCV_RELOCATIONS as RELOCATIONS } from '../object/relocations.js';
import type { Assembler } from './assembler.js';

export function threadLocalCode(asm: Assembler): ThreadLocalCode {
  const { code } = asm;
  return {
    pointer: (to) => asm.move(to, TP),
    fixedOffset(to, variable) {
      code.relocate(code.length, RELOCATIONS.threadFixedHigh, variable, 0);
      asm.encodeWhole(LUI, to, 0);
      code.relocate(code.length, RELOCATIONS.threadFixedLow, variable, 0);
      asm.encodeWhole(ADDI, to, to, 0);
    },
    loadedOffset(to, variable) {
      const load = SIGNED_LOADS[asm.xlen === 64 ? 3 : 2];
      asm.relocated(load, to, to, RELOCATIONS.threadLoaded, variable);
    },
    lookUp(variable) {
      asm.relocated(ADDI, A0, A0, RELOCATIONS.threadLookup, variable);
      asm.relocated(JALR, RA, RA, RELOCATIONS.call, LOOKUP_HELPER);
    },
  };
}
