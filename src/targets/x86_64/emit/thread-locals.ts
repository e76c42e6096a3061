import type { Target } from '../../../../isa/target.js';
import { type Encoder, NO_REGISTER, RIP } from '../../../../isa/x86_64/encoder.js';
import { RDI } from '../../../../isa/x86_64/registers.js';
import { type Row, row } from '../../../../isa/x86_64/rows.js';
import type { CodeBuffer } from '../../../codegen/code-buffer.js';
import { LOOKUP_HELPER, type ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Item } from '../../../ir/items.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { memoryAt } from '../instructions.js';
import { X86_64_RELOCATIONS as RELOCATIONS } from '../object/relocations.js';
import { LEA_64, MOV_64 } from './frames.js';

const [FS, GS, OPERAND_SIZE, REX_W] = [0x64, 0x65, 0x66, 0x48];
/** Where Windows' block for a thread points to an array with an entry for each DLL. */
const TEB_THREAD_STORAGE = 0x58;

export function threadLocalCode(
  code: CodeBuffer,
  encoder: Encoder,
  { system }: Target,
): ThreadLocalCode {
  const ripRelative = (
    form: Row,
    to: number,
    kind: RelocationKind,
    variable: Item | string,
  ): void => {
    encoder.encode(form, to, memoryAt(encoder, RIP));
    code.relocate(code.length - 4, kind, variable, -4);
  };
  const elf: ThreadLocalCode = {
    pointer(to) {
      code.u8(FS);
      encoder.encode(MOV_64, to, memoryAt(encoder, NO_REGISTER));
    },
    fixedOffset(to, variable) {
      encoder.encode(row('mov rm64, imm32'), to, 0);
      code.relocate(code.length - 4, RELOCATIONS.threadFixed, variable, 0);
    },
    loadedOffset: (to, variable) => ripRelative(MOV_64, to, RELOCATIONS.threadLoaded, variable),
    // The idle prefixes make it 16 bytes, which is room for what a linker may put in its place.
    lookUp(variable) {
      code.u8(OPERAND_SIZE);
      ripRelative(LEA_64, RDI, RELOCATIONS.threadLookup, variable);
      code.append([OPERAND_SIZE, OPERAND_SIZE, REX_W]);
      encoder.encode(row('call rel32'), 0);
      code.relocate(code.length - 4, RELOCATIONS.plt32, LOOKUP_HELPER, -4);
    },
  };
  const blockOfDll = (to: number): void => {
    ripRelative(row('mov r32, rm32'), to, RELOCATIONS.pc32, '_tls_index');
    encoder.encode(row('shl rm32, imm8'), to, 3);
    code.u8(GS);
    encoder.encode(row('add r64, rm64'), to, memoryAt(encoder, NO_REGISTER, TEB_THREAD_STORAGE));
    encoder.encode(MOV_64, to, memoryAt(encoder, to));
  };
  const callDescriptor = (variable: Item): void => {
    ripRelative(MOV_64, RDI, RELOCATIONS.threadLookup, variable);
    encoder.encode(row('call rm64'), memoryAt(encoder, RDI));
  };
  if (system === 'windows') return { ...elf, pointer: blockOfDll };
  return system === 'darwin' ? { ...elf, lookUp: callDescriptor } : elf;
}
