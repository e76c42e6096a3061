import { type Disassembler, openCapstone, type Reference } from '../disassembler.js';
import { X86_64_RELOCATIONS } from '../relocations/x86_64.js';
import type { ObjectArchitecture } from './architecture.js';
import { decodeNewer } from './x86_64-newer.js';

const EM_X86_64 = 62;
const INT3 = 0xcc;
/** `jmp [rip]`, which takes its destination from the eight bytes after it. */
const JUMP_THROUGH_NEXT = [0xff, 0x25, 0, 0, 0, 0];

function stub(destination: bigint): Uint8Array {
  const bytes = new Uint8Array(JUMP_THROUGH_NEXT.length + 8);
  bytes.set(JUMP_THROUGH_NEXT);
  new DataView(bytes.buffer).setBigUint64(JUMP_THROUGH_NEXT.length, destination, true);
  return bytes;
}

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
  pointerRelocation: () => X86_64_RELOCATIONS.abs64,
  relativeRelocation: X86_64_RELOCATIONS.pc32,
  codePadding: INT3,
  nop: () => [0x90],
  stub,
  openDisassembler,
};
