import { Table, type TableSet } from '../../../object/dwarf/table.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import {
  EventField,
  FrameEvent,
  type FrameEvents,
  FrameRegister,
  prologueOf,
} from '../../../object/unwind/frame-events.js';
import { countBits } from '../../../support/bits.js';

/**
 * The tables of the Exception Handling ABI for the Arm Architecture: an index, `.ARM.exidx`, for
 * each section of code, and `.ARM.extab` for the entries that do not fit there. An entry undoes a
 * complete frame, so it is right at calls, and not within a prologue or an epilogue.
 *
 * No relocation asks for the personality routines. Every unwinder brings them along, and a program
 * that has none then links without one.
 */

const SHT_ARM_EXIDX = 0x70000001;
const CANNOT_UNWIND = 1;
/** The first byte of an entry for routine 0, which has three more, and for routine 1. */
const [SHORT_FORM, LONG_FORM] = [0x80, 0x81];

/** "Frame unwinding instructions". `vsp` is the unwinder's stack pointer. */
const enum Instruction {
  /** `vsp` rises by one word more than the low six bits say. */
  Rise = 0x00,
  /** With the next byte, a mask of r4 to r15. */
  PopMask = 0x80,
  SetFrom = 0x90,
  /** r4 and as many more as the low three bits say, then lr. */
  PopRunAndLink = 0xa8,
  Finish = 0xb0,
  /** By `FAR_RISE` and as many words as a LEB128 says. */
  RiseFar = 0xb2,
  /** The next byte has the first D register, and how many more there are. */
  PopDoubles = 0xc9,
  /** d8 and as many more as the low three bits say. */
  PopDoublesFrom8 = 0xd0,
}
const [MAX_RISE, FAR_RISE] = [0x100, 0x204];
const LINK_BIT = 1 << 14;

const PREL31: RelocationKind = {
  name: 'R_ARM_PREL31',
  elfType: 42,
  via: 'symbol',
  apply(view, offset, place, target) {
    const distance = target - place;
    view.setUint32(offset, Number(BigInt.asUintN(31, distance)), true);
    return BigInt.asIntN(31, distance) === distance;
  },
};

function rise(out: Table, bytes: number): void {
  if (bytes >= FAR_RISE) {
    out.u8(Instruction.RiseFar);
    out.unsigned((bytes - FAR_RISE) / 4);
    return;
  }
  for (let rest = bytes; rest > 0; rest -= MAX_RISE) {
    out.u8(Instruction.Rise | (Math.min(rest, MAX_RISE) / 4 - 1));
  }
}

function popGeneral(out: Table, mask: number): void {
  const run = (mask ^ LINK_BIT) >> 4;
  if (run > 0 && run <= 0xff && (run & (run + 1)) === 0) {
    out.u8(Instruction.PopRunAndLink | (31 - Math.clz32(run)));
    return;
  }
  out.u8(Instruction.PopMask | (mask >> 12));
  out.u8(mask >> 4);
}

function popDoubles(out: Table, first: number, count: number): void {
  if (first === 8) out.u8(Instruction.PopDoublesFrom8 | (count - 1));
  else out.append([Instruction.PopDoubles, (first << 4) | (count - 1)]);
}

/** The saves are one `push` of registers from r4 up and, just below that, one `vpush`. */
function undoPrologue(out: Table, events: FrameEvents): void {
  let base: number = FrameRegister.Stack;
  let [depth, lowestSave, general, firstDouble, doubles] = [0, 0, 0, 0, 0];
  const { start, end } = prologueOf(events);
  for (let at = start; at < end; at += EventField.Size) {
    const kind = events[at + EventField.Kind];
    const register = events[at + EventField.Register];
    const value = events[at + EventField.Value];
    if (kind === FrameEvent.Grow && base === FrameRegister.Stack) depth += value;
    else if (kind === FrameEvent.Base) [base, depth] = [register, value];
    else if (kind === FrameEvent.Save) {
      // Each save lies below the one before it.
      lowestSave = value;
      if (register < FrameRegister.Float) general |= 1 << register;
      else [firstDouble, doubles] = [register - FrameRegister.Float, doubles + 1];
    }
  }
  if (base !== FrameRegister.Stack) out.u8(Instruction.SetFrom | base);
  rise(out, depth + lowestSave);
  if (doubles > 0) popDoubles(out, firstDouble, doubles);
  if (general !== 0) popGeneral(out, general);
  rise(out, -lowestSave - 8 * doubles - 4 * countBits(general));
}

/** An entry's bytes fill its words from the top. */
function wordAt({ bytes }: Table, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/** The words of an entry. It is in the short form if there is only one. */
function entryFor(out: Table, events: FrameEvents): number[] {
  out.length = 0;
  out.u8(SHORT_FORM);
  undoPrologue(out, events);
  if (out.length <= 4) {
    while (out.length < 4) out.u8(Instruction.Finish);
    return [wordAt(out, 0)];
  }
  // The second byte counts the words after the first, and a zero ends the list of handlers.
  out.u8(0);
  out.bytes.copyWithin(2, 1, out.length - 1);
  out.align(4, Instruction.Finish);
  out.bytes.set([LONG_FORM, out.length / 4 - 1]);
  return [...Array.from({ length: out.length / 4 }, (_, index) => wordAt(out, 4 * index)), 0];
}

export function addIndexTables(set: TableSet): void {
  const scratch = new Table(set);
  const entries = set.functions.map(({ frameEvents }) =>
    frameEvents ? entryFor(scratch, frameEvents) : [CANNOT_UNWIND],
  );

  // Long entries name no code, so that all the functions can share them, in whichever group.
  const long = new Table(set);
  const longOffsets = new Map<string, number>();
  for (const words of entries) {
    if (words.length === 1 || longOffsets.has(words.join())) continue;
    longOffsets.set(words.join(), long.length);
    for (const word of words) long.u32(word);
  }
  const extab = long.length > 0 ? set.add(long, 'constant', { name: '.ARM.extab' }, 4) : -1;

  let index = new Table(set);
  for (const [at, { section, offset }] of set.functions.entries()) {
    const words = entries[at];
    index.reference(PREL31, section, offset);
    if (words.length === 1) index.u32(words[0]);
    else index.reference(PREL31, extab, longOffsets.get(words.join()) as number);
    if (set.functions[at + 1]?.section === section) continue;
    const { name, group } = set.sections[section];
    const own = name === '.text' ? '.ARM.exidx' : `.ARM.exidx${name}`;
    set.add(index, 'constant', { name: own, group, linkedTo: section, elfType: SHT_ARM_EXIDX }, 4);
    index = new Table(set, 8);
  }
}
