import { encoderFor } from '../../../../isa/arm/encoder.js';
import { row } from '../../../../isa/arm/rows.js';
import { ByteBuffer } from '../../../../isa/byte-buffer.js';
import { defaultIsa, isThumbOnly, type Target } from '../../../../isa/target.js';
import type { ObjectArchitecture } from '../../../object/architecture.js';
import { openCapstone, type Reference } from '../../../object/disassembler.js';
import { attributeSection, type ElfSection } from '../../../object/elf/records.js';
import type { InstructionSet, ObjectCode } from '../../../object/object-code.js';
import { ARM_RELOCATIONS } from './relocations.js';
import { addIndexTables } from './unwind-index.js';

const EM_ARM = 40;
const EF_ARM_EABI_VER5 = 0x05000000;
const [EF_ARM_ABI_FLOAT_SOFT, EF_ARM_ABI_FLOAT_HARD] = [0x200, 0x400];

/** From the addenda to the ABI for the Arm Architecture, section 3.3. */
const enum Tag {
  CpuArch = 6,
  CpuArchProfile = 7,
  ArmIsaUse = 8,
  ThumbIsaUse = 9,
  FpArch = 10,
  AdvancedSimdArch = 12,
  AbiPcsRwData = 15,
  AbiPcsRoData = 16,
  AbiPcsGotUse = 17,
  AbiFpDenormal = 20,
  AbiFpNumberModel = 23,
  AbiAlignNeeded = 24,
  AbiAlignPreserved = 25,
  AbiHardFpUse = 27,
  AbiVfpArgs = 28,
  CpuUnalignedAccess = 34,
  DivUse = 44,
}

const [ARCH_V7, ARCH_V7E_M] = [10, 13];
const [VFP_V3, VFP_V4] = [3, 5];
const [PC_RELATIVE, THROUGH_GOT] = [1, 2];

/** Each value fits one byte, and zero is the default of each. */
function attributesOf({ target, features }: ObjectCode): [Tag, number][] {
  const has = (name: string): boolean => features.has(name);
  const isMicrocontroller = isThumbOnly(target, features);
  const profile = isMicrocontroller ? 'M' : has('rclass') ? 'R' : 'A';
  const vfp = (has('vfp4sp') ? VFP_V4 : VFP_V3) + (has('d32') ? 0 : 1);
  const extendsDivide = has('hwdiv-arm') || (has('hwdiv') && profile === 'A');
  return [
    [Tag.CpuArch, isMicrocontroller ? ARCH_V7E_M : ARCH_V7],
    [Tag.CpuArchProfile, profile.charCodeAt(0)],
    [Tag.ArmIsaUse, Number(!isMicrocontroller)],
    [Tag.ThumbIsaUse, 2],
    [Tag.FpArch, has('vfp') ? vfp : 0],
    [Tag.AdvancedSimdArch, has('neon') ? 1 + Number(has('vfp4')) : 0],
    [Tag.AbiPcsRwData, PC_RELATIVE],
    [Tag.AbiPcsRoData, PC_RELATIVE],
    [Tag.AbiPcsGotUse, THROUGH_GOT],
    [Tag.AbiFpDenormal, 1],
    [Tag.AbiFpNumberModel, 3],
    [Tag.AbiAlignNeeded, 1],
    [Tag.AbiAlignPreserved, 1],
    [Tag.AbiHardFpUse, Number(has('vfp') && !has('vfp3'))],
    [Tag.AbiVfpArgs, Number(target.abi === 'aapcs-vfp')],
    [Tag.CpuUnalignedAccess, 1],
    [Tag.DivUse, extendsDivide ? 2 : 0],
  ];
}

function attributes(code: ObjectCode): ElfSection {
  const tags = attributesOf(code).flatMap((pair) => (pair[1] === 0 ? [] : pair));
  return attributeSection('ARM', 'aeabi', tags);
}

/** A load into the program counter takes the instruction set from the address. */
function stub(
  destination: bigint,
  { features }: Target,
  caller: InstructionSet = 'a32',
): Uint8Array {
  const encoder = encoderFor(caller, new ByteBuffer(), features);
  encoder.encode(row('ldr pc, [pc, #Offset]'), caller === 'a32' ? -4 : 0);
  encoder.out.u32(Number(destination));
  return encoder.out.toBytes();
}

const BRANCH = /^(?:b(?:l|lx|[a-z]{2})?(?:\.w)? |cbn?z \w+, )(#(0x[\da-f]+|\d+))$/;

function findReference(text: string): Reference | undefined {
  const found = BRANCH.exec(text);
  return found ? { spelling: found[1], offset: Number(found[2]) } : undefined;
}

export const ARM_OBJECTS: ObjectArchitecture = {
  elfMachine: EM_ARM,
  addendsInPlace: true,
  elfFlags: ({ target }) =>
    EF_ARM_EABI_VER5 | (target.abi === 'aapcs-vfp' ? EF_ARM_ABI_FLOAT_HARD : EF_ARM_ABI_FLOAT_SOFT),
  elfAttributes: attributes,
  mappingSymbol: (isCode, set) => (isCode ? (set === 't32' ? '$t' : '$a') : '$d'),
  pointerRelocation: () => ARM_RELOCATIONS.abs32,
  relativeRelocation: ARM_RELOCATIONS.rel32,
  codePadding: 0,
  nop: (set) => (set === 't32' ? [0x00, 0xbf] : [0x00, 0xf0, 0x20, 0xe3]),
  defaultInstructionSet: defaultIsa,
  stub,
  instructionSize: (half, set) => (set === 't32' && half < 0xe800 ? 2 : 4),
  openDisassembler: () =>
    openCapstone(
      // Capstone knows double-precision VFP only as part of ARMv8.
      (names, set) => [
        names.CS_ARCH_ARM,
        names.CS_MODE_V8 | (set === 't32' ? names.CS_MODE_THUMB : names.CS_MODE_ARM),
      ],
      findReference,
    ),
  dwarf: {
    firstFloat: 256,
    stackPointer: 13,
    returnAddress: 14,
    returnAddressBytes: 0,
    codeUnit: 2,
    slotUnit: 4,
    sectionOffset: ARM_RELOCATIONS.abs32,
  },
  addUnwindTables: addIndexTables,
};
