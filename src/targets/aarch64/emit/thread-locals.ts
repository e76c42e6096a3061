import { type Row, row } from '../../../../isa/aarch64/rows.js';
import type { CodeBuffer } from '../../../codegen/code-buffer.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Item } from '../../../ir/items.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { AARCH64_THREAD_RELOCATIONS as KINDS } from '../object/relocations.js';
import { ADD_64, type Assembler, MOVK, MOVZ } from './assembler.js';

const DOUBLEWORD = 3;

export function threadLocalCode(
  code: CodeBuffer,
  asm: Assembler,
  isApple: boolean,
): ThreadLocalCode {
  const [adrp, ldr] = [row('adrp Xd, Page'), row('ldr Xt, [Xn|SP, #Offset]')];
  const emit = (kind: RelocationKind, variable: Item, form: Row, ...operands: number[]): void => {
    code.relocate(code.length, kind, variable, 0);
    asm.emitOrdered(form, ...operands);
  };
  return {
    pointer: (to) => asm.emitOrdered(row('mrs Xt, tpidr_el0'), to),
    fixedOffset(to, variable) {
      emit(KINDS.fixedHigh, variable, MOVZ(DOUBLEWORD), to, 0, 16);
      emit(KINDS.fixedLow, variable, MOVK(DOUBLEWORD), to, 0, 0);
    },
    loadedOffset(to, variable) {
      emit(KINDS.loadedPage, variable, adrp, to);
      emit(KINDS.loadedLow, variable, ldr, to, to);
    },
    lookUp(variable) {
      emit(KINDS.descriptorPage, variable, adrp, 0);
      if (isApple) {
        emit(KINDS.descriptorLoad, variable, ldr, 0, 0);
        asm.emitOrdered(ldr, 1, 0, 0);
        asm.emitOrdered(row('blr Xn'), 1);
        return;
      }
      emit(KINDS.descriptorLoad, variable, ldr, 1, 0);
      emit(KINDS.descriptorAdd, variable, ADD_64, 0, 0);
      emit(KINDS.descriptorCall, variable, row('blr Xn'), 1);
    },
  };
}
