import { ByteBuffer } from '../../../../isa/byte-buffer.js';
import type { FeatureSet } from '../../../../isa/features.js';
import { abbreviate, decode, spell } from '../../../../isa/riscv/decoder.js';
import { Encoder } from '../../../../isa/riscv/encoder.js';
import { EXTENSION_VERSIONS } from '../../../../isa/riscv/features.js';
import { FieldKind } from '../../../../isa/riscv/fields.js';
import { T1, xlenOf, ZERO } from '../../../../isa/riscv/registers.js';
import { row } from '../../../../isa/riscv/rows.js';
import type { Target } from '../../../../isa/target.js';
import type { AbiName } from '../../../../isa/triples.js';
import type { ObjectArchitecture } from '../../../object/architecture.js';
import type { Disassembler } from '../../../object/disassembler.js';
import { attributeSection, type ElfSection } from '../../../object/elf/records.js';
import type { ObjectCode } from '../../../object/object-code.js';
import { bytesFromBits } from '../../../support/bits.js';
import { RISCV_RELOCATIONS } from './relocations.js';

/** The RISC-V ELF psABI, sections 8.1 and 8.11. */

const EM_RISCV = 243;
const EF_RISCV_RVC = 1;
/** The ABI alone decides these, whatever float instructions the code has. */
const ABI_FLAGS: Partial<Record<AbiName, number>> = {
  ilp32f: 2,
  lp64f: 2,
  ilp32d: 4,
  lp64d: 4,
  ilp32e: 8,
};

const [TAG_STACK_ALIGN, TAG_ARCH, TAG_UNALIGNED_ACCESS] = [4, 5, 6];

/** Only the extensions that the code can use, so that no linker meets one that it does not know. */
function isaString({ target, features }: ObjectCode): string {
  const extensions = Object.entries(EXTENSION_VERSIONS).filter(([name]) => features.has(name));
  const base = `rv${xlenOf(target)}${features.has('e') ? 'e2p0' : 'i2p1'}`;
  return [base, ...extensions.map(([name, version]) => name + version)].join('_');
}

function attributes(code: ObjectCode): ElfSection {
  const tags = [TAG_STACK_ALIGN, code.target.abi === 'ilp32e' ? 4 : 16];
  tags.push(TAG_ARCH, ...new TextEncoder().encode(isaString(code)), 0);
  if (code.features.has('unaligned-scalar-mem')) tags.push(TAG_UNALIGNED_ACCESS, 1);
  return attributeSection('riscv', 'riscv', tags);
}

/** It goes through t1, as the psABI's `tail` does. */
function stub(destination: bigint, target: Target): Uint8Array {
  const xlen = xlenOf(target);
  const encoder = new Encoder(new ByteBuffer(), target.features, xlen);
  encoder.encodeWhole(row('auipc'), T1, 0);
  encoder.encodeWhole(row(xlen === 64 ? 'ld' : 'lw'), T1, T1, 16);
  encoder.encodeWhole(row('jalr'), ZERO, T1, 0);
  encoder.out.align(8);
  encoder.out.append(bytesFromBits(destination, target.pointerBytes));
  return encoder.out.toBytes();
}

/** Capstone's binding has no RISC-V, so the listing comes from the encoder's own rows. */
function disassembler(target: Target, features: FeatureSet): Disassembler {
  return (bytes, offset) => {
    const decoded = decode(bytes, xlenOf(target));
    if (!decoded) return [];
    const { row: found, operands } = decoded;
    const text = abbreviate(spell(decoded, features));
    const distance = operands[found.registerCount];
    const isBranch = found.operands.at(-1)?.kind === FieldKind.Relative;
    const reference = isBranch
      ? { offset: offset + distance, spelling: String(distance) }
      : undefined;
    return [{ offset, size: found.size, text, reference }];
  };
}

export const RISCV_OBJECTS: ObjectArchitecture = {
  elfMachine: EM_RISCV,
  addendsInPlace: false,
  elfFlags: ({ target, features }) =>
    (ABI_FLAGS[target.abi] ?? 0) | (features.has('c') ? EF_RISCV_RVC : 0),
  elfAttributes: attributes,
  mappingSymbol: (isCode) => (isCode ? '$x' : '$d'),
  pointerRelocation: ({ pointerBytes }) =>
    pointerBytes === 8 ? RISCV_RELOCATIONS.abs64 : RISCV_RELOCATIONS.abs32,
  relativeRelocation: RISCV_RELOCATIONS.relative32,
  codePadding: 0,
  nop: (_, features) => (features.has('c') ? [0x01, 0x00] : [0x13, 0x00, 0x00, 0x00]),
  stub,
  instructionSize: (half) => ((half & 3) === 3 ? 4 : 2),
  openDisassembler: async (target, features) => disassembler(target, features),
  dwarf: {
    firstFloat: 32,
    stackPointer: 2,
    returnAddress: 1,
    returnAddressBytes: 0,
    codeUnit: 2,
    slotUnit: 4,
    // `vlenb`: control registers are numbered from 4096.
    scalable: { register: 4096 + 0xc22, perGranule: 16, firstVector: 96 },
    sectionOffset: RISCV_RELOCATIONS.abs32,
  },
};
