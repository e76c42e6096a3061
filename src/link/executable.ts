import { ElfBuffer, FileType } from '../object/elf/records.js';
import type { ObjectCode } from '../object/object-code.js';
import { type Access, Image } from './image.js';

/** The largest page of any target. */
const PAGE_SIZE = 0x10000;
const BASE = 0x400000;
const PT_LOAD = 1;
const SEGMENT_FLAGS: Readonly<Record<Access, number>> = { none: 0, execute: 5, read: 4, write: 6 };

/** A static Linux program with no sections, which starts at the exported function `entry`. */
export function writeExecutable(objects: readonly ObjectCode[], entry: string): Uint8Array {
  const { target, architecture } = objects[0];
  const image = new Image(objects, PAGE_SIZE);
  const contents = image.relocate(BigInt(BASE), () => undefined);

  const file = new ElfBuffer(target.pointerBytes);
  file.fileHeader({
    type: FileType.Executable,
    machine: architecture.elfMachine,
    flags: architecture.elfFlags(objects[0]),
    entry: BASE + (image.entryOffset(entry) as number),
    segmentCount: image.segments.length,
  });
  for (const { access, offset, size } of image.segments) {
    file.programHeader({
      type: PT_LOAD,
      flags: SEGMENT_FLAGS[access],
      fileOffset: PAGE_SIZE + offset,
      address: BASE + offset,
      fileSize: Math.min(size, contents.length - offset),
      size,
      align: PAGE_SIZE,
    });
  }
  file.align(PAGE_SIZE);
  file.append(contents);
  return file.toBytes();
}
