import type { ObjectArchitecture } from '../../../object/architecture.js';
import { RelocationType } from '../../../object/coff/file.js';
import { type Disassembler, openCapstone, type Reference } from '../../../object/disassembler.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { machORows } from '../../../object/macho/architecture.js';
import { bytesFromBits } from '../../../support/bits.js';
import { decodeNewer } from './newer-instructions.js';
import { X86_64_RELOCATIONS as KINDS } from './relocations.js';

const EM_X86_64 = 62;
const SHT_X86_64_UNWIND = 0x70000001;
const INT3 = 0xcc;
/** `jmp [rip]`, which takes its destination from the eight bytes after it. */
const JUMP_THROUGH_NEXT = [0xff, 0x25, 0, 0, 0, 0];

function findReference(text: string, offset: number, size: number): Reference | undefined {
  const branch = /^(?:j\w+|call) (0x[\da-f]+|\d+)$/.exec(text);
  if (branch) return { spelling: branch[1], offset: Number(branch[1]) };
  const memory = /\[(rip(?: ([+-]) (\w+))?)\]/.exec(text);
  if (!memory) return undefined;
  const [, spelling, sign, distance = '0'] = memory;
  return { spelling, offset: offset + size + Number(distance) * (sign === '-' ? -1 : 1) };
}

async function openDisassembler(): Promise<Disassembler> {
  const decode = await openCapstone(
    (names) => [names.CS_ARCH_X86, names.CS_MODE_64],
    findReference,
  );
  return (bytes, offset, instructionSet) => {
    const known = decode(bytes, offset, instructionSet);
    return known.length > 0 ? known : decodeNewer(decode, bytes, offset);
  };
}

export const X86_64_OBJECTS: ObjectArchitecture = {
  elfMachine: EM_X86_64,
  addendsInPlace: false,
  elfFlags: () => 0,
  pointerRelocation: () => KINDS.abs64,
  relativeRelocation: KINDS.pc32,
  codePadding: INT3,
  nop: () => [0x90],
  stub: (destination) => Uint8Array.of(...JUMP_THROUGH_NEXT, ...bytesFromBits(destination, 8)),
  openDisassembler,
  dwarf: {
    generalNumbers: [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15],
    firstFloat: 17,
    stackPointer: 7,
    returnAddress: 16,
    returnAddressBytes: 8,
    codeUnit: 1,
    slotUnit: 8,
    sectionOffset: KINDS.abs32,
    ehFrameType: SHT_X86_64_UNWIND,
  },
  machO: {
    cpuType: 0x01000007,
    cpuSubtype: 3,
    oldestMacOs: [10, 14],
    subtractor: 5,
    addendsInPlace: true,
    instructions: new Map([
      [KINDS.pc32, { type: 1, isRelative: true, typeByAddend: { [-1]: 6, [-2]: 7, [-4]: 8 } }],
      ...machORows(2, true, KINDS.plt32),
      ...machORows(3, true, KINDS.gotpcrelx),
      ...machORows(9, true, KINDS.threadLookup),
    ]),
  },
  coffRelocations: new Map<RelocationKind, RelocationType>([
    [KINDS.abs64, RelocationType.Address64],
    [KINDS.pc32, RelocationType.Relative32],
    [KINDS.plt32, RelocationType.Relative32],
    [KINDS.gotpcrelx, RelocationType.Relative32],
    [KINDS.gotBranch, RelocationType.Relative32],
    [KINDS.threadFixed, RelocationType.SectionRelative32],
    [KINDS.abs32, RelocationType.SectionRelative32],
  ]),
};
