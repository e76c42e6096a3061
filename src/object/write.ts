import type { Target } from '../../isa/target.js';
import { inStage } from '../support/diagnostics.js';
import { writeCoff } from './coff/writer.js';
import { writeElf } from './elf/writer.js';
import { writeMachO } from './macho/writer.js';
import type { ObjectCode } from './object-code.js';
import { withTables } from './tables.js';

const WRITERS: Readonly<Record<Target['system'], (code: ObjectCode) => Uint8Array>> = {
  linux: writeElf,
  none: writeElf,
  windows: writeCoff,
  darwin: writeMachO,
};

/** A relocatable object file in the format of the code's target: ELF, COFF or Mach-O. */
export function writeObject(code: ObjectCode): Uint8Array {
  const write = WRITERS[code.target.system];
  return inStage('writing the object file', undefined, () => write(withTables(code)));
}
