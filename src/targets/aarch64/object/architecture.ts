import { decodeBeyondSve } from '../../../../isa/aarch64/decoder.js';
import { Encoder } from '../../../../isa/aarch64/encoder.js';
import { row } from '../../../../isa/aarch64/rows.js';
import { ByteBuffer } from '../../../../isa/byte-buffer.js';
import type { Target } from '../../../../isa/target.js';
import type { ObjectArchitecture } from '../../../object/architecture.js';
import { type Disassembler, openCapstone, type Reference } from '../../../object/disassembler.js';
import { type ElfSection, SectionFlag, SectionType } from '../../../object/elf/records.js';
import { machORows } from '../../../object/macho/architecture.js';
import type { ObjectCode } from '../../../object/object-code.js';
import { bytesFromBits } from '../../../support/bits.js';
import { AARCH64_THREAD_RELOCATIONS, AARCH64_RELOCATIONS as KINDS } from './relocations.js';

const EM_AARCH64 = 183;
/** AAPCS64 leaves it to veneers, and a branch through it may land on `bti c`. */
const IP0 = 16;

const NT_GNU_PROPERTY_TYPE_0 = 5;
const GNU_NAME = 0x554e47;
const GNU_PROPERTY_AARCH64_FEATURE_1_AND = 0xc0000000;

function stub(destination: bigint, { features }: Target): Uint8Array {
  const encoder = new Encoder(new ByteBuffer(), features);
  encoder.encode(row('ldr Xt, Rel19'), IP0, 8);
  encoder.encode(row('br Xn'), IP0);
  encoder.out.append(bytesFromBits(destination, 8));
  return encoder.out.toBytes();
}

/** A program is guarded only if each of its objects says that all of its code is ready. */
function propertyNote({ target: { features } }: ObjectCode): ElfSection | undefined {
  const guards = Number(features.has('bti')) | (Number(features.has('paca')) << 1);
  if (guards === 0) return undefined;
  const header = [4, 16, NT_GNU_PROPERTY_TYPE_0, GNU_NAME];
  const note = new ByteBuffer();
  for (const word of [...header, GNU_PROPERTY_AARCH64_FEATURE_1_AND, 4, guards, 0]) note.u32(word);
  return {
    name: '.note.gnu.property',
    type: SectionType.Note,
    flags: SectionFlag.Alloc,
    align: 8,
    bytes: note.toBytes(),
  };
}

function findReference(text: string): Reference | undefined {
  const found = /^(?:bl?|b\.\w+|[ct]bn?z|adr|ldr) [^[]*?(#?(0x[\da-f]+|\d+))$/.exec(text);
  return found ? { spelling: found[1], offset: Number(found[2]) } : undefined;
}

/** Capstone knows these only by their numbers. */
const HINTS: ReadonlyMap<string, string> = new Map([
  ['hint #0x22', 'bti c'],
  ['hint #0x24', 'bti j'],
]);

async function openDisassembler(): Promise<Disassembler> {
  const decode = await openCapstone(
    (names) => [names.CS_ARCH_ARM64, names.CS_MODE_ARM],
    findReference,
  );
  return (bytes, offset, instructionSet) => {
    const known = decode(bytes, offset, instructionSet);
    if (known.length > 0 || bytes.length < 4) {
      return known.map((each) => ({ ...each, text: HINTS.get(each.text) ?? each.text }));
    }
    const text = decodeBeyondSve(new DataView(bytes.buffer, bytes.byteOffset).getInt32(0, true));
    return text ? [{ offset, size: 4, text }] : [];
  };
}

export const AARCH64_OBJECTS: ObjectArchitecture = {
  elfMachine: EM_AARCH64,
  addendsInPlace: false,
  elfFlags: () => 0,
  elfAttributes: propertyNote,
  mappingSymbol: (isCode) => (isCode ? '$x' : '$d'),
  pointerRelocation: () => KINDS.abs64,
  relativeRelocation: KINDS.prel32,
  codePadding: 0,
  nop: () => [0x1f, 0x20, 0x03, 0xd5],
  stub,
  instructionSize: () => 4,
  openDisassembler,
  dwarf: {
    firstFloat: 64,
    stackPointer: 31,
    returnAddress: 30,
    returnAddressBytes: 0,
    codeUnit: 4,
    slotUnit: 8,
    // VG, which counts 64 bits at a time.
    scalable: { register: 46, perGranule: 2, firstVector: 96 },
    sectionOffset: KINDS.abs32,
  },
  machO: {
    cpuType: 0x0100000c,
    cpuSubtype: 0,
    oldestMacOs: [11, 0],
    subtractor: 1,
    addendsInPlace: false,
    instructions: new Map([
      ...machORows(2, true, KINDS.call, KINDS.jump),
      ...machORows(3, true, KINDS.page),
      ...machORows(4, false, KINDS.addLow, ...KINDS.accessLow),
      ...machORows(5, true, KINDS.gotPage),
      ...machORows(6, false, KINDS.gotLow),
      ...machORows(8, true, AARCH64_THREAD_RELOCATIONS.descriptorPage),
      ...machORows(9, false, AARCH64_THREAD_RELOCATIONS.descriptorLoad),
    ]),
  },
};
