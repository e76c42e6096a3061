/** Reads a static ELF, PE or Mach-O program, as far as loading position-independent code needs. */

import { fail } from '../support/diagnostics.js';

export interface Executable {
  /** The address that the linker gave to the first of `bytes`: a multiple of `IMAGE_ALIGN`. */
  readonly origin: number;
  readonly bytes: Uint8Array;
  readonly entry: number;
}

/** Moving code by a multiple of this keeps its alignments and its pages. */
export const IMAGE_ALIGN = 1 << 16;

interface Part {
  readonly address: number;
  readonly size: number;
  readonly contents: Uint8Array;
}

const PT_LOAD = 1;

function readElf(file: Buffer): [entry: number, Part[]] {
  const word = 4 * file[4];
  const wordAt = (offset: number): number => file.readUIntLE(offset, Math.min(word, 6));
  const [headerBytes, count] = [0, 2].map((at) => file.readUInt16LE(30 + 3 * word + at));
  const headers = Array.from({ length: count }, (_, at) => wordAt(24 + word) + at * headerBytes);
  const parts = headers
    .filter((header) => file.readUInt32LE(header) === PT_LOAD)
    .map((header) => {
      const [start, address, fileSize, size] = [1, 2, 4, 5].map((at) => wordAt(header + at * word));
      return { address, size, contents: file.subarray(start, start + fileSize) };
    });
  return [wordAt(24), parts];
}

function readPe(file: Buffer): [entry: number, Part[]] {
  const header = file.readUInt32LE(0x3c);
  const optional = header + 24;
  const base = file.readUIntLE(optional + 24, 6);
  const sections = optional + file.readUInt16LE(header + 20);
  const parts = Array.from({ length: file.readUInt16LE(header + 6) }, (_, index) => {
    const field = (offset: number): number => file.readUInt32LE(sections + 40 * index + offset);
    const [size, address, fileSize, start] = [8, 12, 16, 20].map(field);
    const contents = file.subarray(start, start + Math.min(size, fileSize));
    return { address: base + address, size, contents };
  });
  return [base + file.readUInt32LE(optional + 16), parts];
}

const [LC_SEGMENT_64, LC_MAIN] = [0x19, 0x80000028];

function readMachO(file: Buffer): [entry: number, Part[]] {
  const parts: Part[] = [];
  let entryOffset = 0;
  for (
    let left = file.readUInt32LE(16), at = 32;
    left > 0;
    left--, at += file.readUInt32LE(at + 4)
  ) {
    const field = (offset: number): number => file.readUIntLE(at + offset, 6);
    const command = file.readUInt32LE(at);
    if (command === LC_MAIN) entryOffset = field(8);
    // The segment at zero is there only to be unmapped.
    if (command !== LC_SEGMENT_64 || field(24) === 0) continue;
    const [address, size, start, fileSize] = [24, 32, 40, 48].map(field);
    parts.push({ address, size, contents: file.subarray(start, start + fileSize) });
  }
  return [parts[0].address + entryOffset, parts];
}

/** By the first two bytes of the file. */
const READERS = new Map([
  ['\x7fE', readElf],
  ['MZ', readPe],
  ['\xcf\xfa', readMachO],
]);

export function readExecutable(file: Buffer): Executable {
  const reader = READERS.get(file.toString('latin1', 0, 2));
  if (!reader) fail('compiler-failed', 'the C compiler wrote no program; check its flags');
  const [entry, parts] = reader(file);
  const lowest = Math.min(...parts.map(({ address }) => address));
  const origin = lowest - (lowest % IMAGE_ALIGN);
  const bytes = new Uint8Array(Math.max(...parts.map((it) => it.address + it.size)) - origin);
  for (const { address, contents } of parts) bytes.set(contents, address - origin);
  return { origin, bytes, entry };
}
