import { ROWS, type Row } from '../../../../isa/arm/rows.js';
import { Usage } from '../../../../isa/effects.js';
import type { Label } from '../../../codegen/code-buffer.js';
import type { FrameEvent } from '../../../object/unwind/frame-events.js';
import type { IntList } from '../../../support/int-list.js';
import type { Scratch } from '../../../support/scratch.js';
import { declared, Mode } from '../instructions.js';

/** What an entry is, unless it is the `id` of a row. */
export const enum Kind {
  Removed = -1,
  /** Its operand is the label. */
  Label = -2,
  /** To the label in its first operand, under the condition in its mode. */
  Branch = -3,
  /** Its operand is an index in `CallPlan.calls`. With `Mode.Leaves`, it is a tail call. */
  Call = -4,
  /** A float register, its size, and the words that it is to load from the pool. */
  Literal = -5,
  /** A register, an item's index, an offset and an `AddressKind`. */
  Address = -6,
  /** The index register, a scratch register, and an index in `tables`. */
  Table = -7,
}

/** What is wanted of an item. */
export const enum AddressKind {
  Plain,
  FixedThreadOffset,
  LoadedThreadOffset,
  /** The address of the entries in the GOT by which a thread-local variable is looked up. */
  ThreadLookup,
}

/** A frame event or a place, to be noted once the entries before `At` have been encoded. */
export const enum NoteField {
  At,
  Event,
  Register,
  Value,
  Size,
}

/** For a note's `Event`: its value is a place in the source. */
export const PLACE = -1;

const enum Field {
  Kind,
  Mode,
  Operands,
  Size = Operands + 4,
}

/**
 * A function's instructions with their registers, before they are encoded. Only here is it known
 * which are adjacent, which labels are used and where the flags are dead.
 */
export class CodeList {
  length = 0;
  readonly tables: (readonly Label[])[] = [];
  tableEntries = 0;
  /** For each label, how many branches and table entries lead to it, and where it is. */
  readonly uses: number[] = [];
  readonly positions: number[] = [];
  /** Rows of `NoteField`s. They are no entries, so that they stand in no peephole's way. */
  readonly notes: number[] = [];
  private readonly words: IntList;

  constructor(scratch: Scratch) {
    this.words = scratch.list();
  }

  add(kind: number, mode: Mode, a: number, b: number, c: number, d: number): void {
    const { words } = this;
    words.push(kind);
    words.push(mode);
    words.push(a);
    words.push(b);
    words.push(c);
    words.push(d);
    this.length++;
  }

  noteFrame(event: FrameEvent, register: number, value: number): void {
    this.notes.push(this.length, event, register, value);
  }

  notePlace(place: number): void {
    this.notes.push(this.length, PLACE, 0, place);
  }

  kind(at: number): number {
    return this.words.items[at * Field.Size + Field.Kind];
  }

  row(at: number): Row {
    return ROWS[this.kind(at)];
  }

  mode(at: number): Mode {
    return this.words.items[at * Field.Size + Field.Mode];
  }

  operand(at: number, index: number): number {
    return this.words.items[at * Field.Size + Field.Operands + index];
  }

  setMode(at: number, mode: Mode): void {
    this.words.items[at * Field.Size + Field.Mode] = mode;
  }

  replace(at: number, kind: number, a: number, b = 0, c = 0, d = 0): void {
    const { items } = this.words;
    const first = at * Field.Size + Field.Operands;
    items[at * Field.Size + Field.Kind] = kind;
    items[first] = a;
    items[first + 1] = b;
    items[first + 2] = c;
    items[first + 3] = d;
  }

  remove(at: number): void {
    if (this.kind(at) === Kind.Branch) this.uses[this.operand(at, 0)]--;
    this.replace(at, Kind.Removed, 0);
    this.setMode(at, Mode.Plain);
  }

  /** Gives the table's index. */
  addTable(targets: readonly Label[]): number {
    for (const target of targets) this.noteUse(target);
    this.tableEntries += targets.length;
    return this.tables.push(targets) - 1;
  }

  noteUse(label: Label): void {
    this.uses[label] = (this.uses[label] ?? 0) + 1;
  }

  /** Whether the entry makes no difference: it was removed, or is a label that nothing uses. */
  isEmpty(at: number): boolean {
    const kind = this.kind(at);
    return kind === Kind.Removed || (kind === Kind.Label && !this.uses[this.operand(at, 0)]);
  }

  /** The next entry that is not empty, or `length`. */
  next(at: number): number {
    let found = at + 1;
    while (found < this.length && this.isEmpty(found)) found++;
    return found;
  }

  /** The previous one, or -1. */
  previous(at: number): number {
    let found = at - 1;
    while (found >= 0 && this.isEmpty(found)) found--;
    return found;
  }

  /** Whether the entry is a row whose operands say all that it does to the general registers. */
  isTransparent(at: number): boolean {
    return at >= 0 && at < this.length && this.kind(at) >= 0 && !(this.mode(at) & Mode.Opaque);
  }

  /** The general registers among a row's operands, as bits: all, or only those that it writes. */
  registers(at: number, onlyWritten = false): number {
    const { operands } = this.row(at);
    const { usages } = declared(this.row(at));
    let mask = 0;
    for (let index = 0; index < operands.length; index++) {
      const counts = !onlyWritten || usages[index] !== Usage.Read;
      if (counts && operands[index].file === 'R') mask |= 1 << this.operand(at, index);
    }
    return mask;
  }
}
