import { decodeBeyondSve } from '../../../isa/aarch64/decoder.js';
import { Encoder } from '../../../isa/aarch64/encoder.js';
import { row } from '../../../isa/aarch64/rows.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import type { Target } from '../../../isa/target.js';
import { bytesFromBits } from '../../support/bits.js';
import { type Disassembler, openCapstone, type Reference } from '../disassembler.js';
import { type ElfSection, SectionFlag, SectionType } from '../elf/records.js';
import type { ObjectCode } from '../object-code.js';
import { AARCH64_RELOCATIONS } from '../relocations/aarch64.js';
import type { ObjectArchitecture } from './architecture.js';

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
  pointerRelocation: () => AARCH64_RELOCATIONS.abs64,
  relativeRelocation: AARCH64_RELOCATIONS.prel32,
  codePadding: 0,
  nop: () => [0x1f, 0x20, 0x03, 0xd5],
  stub,
  instructionSize: () => 4,
  openDisassembler,
};
