import { ByteBuffer } from '../../isa/byte-buffer.js';
import type { Item } from '../ir/items.js';
import type { CodeRelocation, DataRange, RelocationKind } from '../object/machine-code.js';
import { EventField, type FrameEvent } from '../object/unwind/frame-events.js';
import { alignUp, latin1 } from '../support/bits.js';
import { newBytes } from '../support/int-list.js';

export type Label = number;

/** One way to write a branch. A branch has a list of them, shortest first. */
export interface BranchForm {
  readonly size: number;
  /** The furthest that its target may be from its first byte, backwards (negative) and forwards. */
  readonly min: number;
  readonly max: number;
  /** Appends exactly `size` bytes. `payload` is the back end's own, such as a condition. */
  write(out: ByteBuffer, distance: number, payload: number): void;
}

/** Fills in a reference at `at` to `target`, both final offsets, as is the optional `origin`. */
export type Patch = (out: ByteBuffer, at: number, target: number, origin: number) => void;

/** Adds the distance from the origin to a word. */
export const RELATIVE_32: Patch = (out, at, target, origin) =>
  out.setU32(at, out.getU32(at) + target - origin);

/** Appends `count` bytes of instructions that do nothing. */
export type Padding = (out: ByteBuffer, count: number) => void;

/** A branch or an alignment: something whose size is known only at the end. */
interface Elastic {
  readonly offset: number;
  readonly forms: readonly BranchForm[] | undefined;
  /** The branch's label, or the alignment. */
  readonly target: number;
  readonly payload: number;
  form: number;
  size: number;
}

interface Reference {
  readonly at: Label;
  readonly patch: Patch;
  readonly target: Label;
  readonly origin: Label;
}

interface Literal {
  readonly bytes: Uint8Array;
  readonly align: number;
  readonly label: Label;
  readonly address?: PendingRelocation;
}

/** With an `origin`, its result is to count from there, and not from the bytes that it patches. */
type PendingRelocation = Omit<CodeRelocation, 'offset'> & { readonly origin?: Label };

export interface FinishedCode {
  readonly bytes: Uint8Array;
  readonly align: number;
  readonly relocations: CodeRelocation[];
  readonly dataRanges: DataRange[];
  readonly frameEvents: number[];
  readonly places: number[];
}

const UNBOUND = -1;
/** An encoder makes room for its longest instruction before it writes any. */
const MAX_INSTRUCTION = 16;
const MAX_POOL_ALIGN = 64;
const EMPTY_WORD = new Uint8Array(4);

/** Makes final the offset that starts each row. */
function locateRows(rows: number[], size: number, elastics: number[], growth: number[]): number[] {
  for (let row = 0; row < elastics.length; row++) rows[row * size] += growth[elastics[row]];
  return rows;
}

/**
 * One function's bytes while they are being emitted, for every target. Branches and alignments take
 * no room until `finish` relaxes them; constants wait in a pool that is placed by deadline.
 */
export class CodeBuffer extends ByteBuffer {
  /**
   * From this offset on there is no label or branch, so a back end may rewrite what it has
   * emitted.
   */
  runStart = 0;
  private readonly elastics: Elastic[] = [];
  /** A label is an offset in the fixed bytes and a count of the elastics before it. */
  private readonly labelOffsets: number[] = [];
  private readonly labelElastics: number[] = [];
  private readonly references: Reference[] = [];
  private readonly relocations: (PendingRelocation & { readonly offset: Label })[] = [];
  private readonly data: [Label, Label][] = [];
  private readonly pool = new Map<string | Label, Literal>();
  private readonly tables: [Label, readonly Label[]][] = [];
  /** Each row starts with an offset, and has a count of the elastics before it, as a label has. */
  private readonly frameEvents: number[] = [];
  private readonly eventElastics: number[] = [];
  private readonly places: number[] = [];
  private readonly placeElastics: number[] = [];
  private poolBytes = 0;
  /** The worst-case offset by which the whole pool must have been written. */
  private poolDeadline = Number.POSITIVE_INFINITY;
  /** The most that the elastics so far could add. */
  private slack = 0;
  private maxAlign = 1;

  /** `room` is where the bytes go until `finish` copies them, for as long as they fit. */
  constructor(
    private readonly padding: Padding,
    room?: Uint8Array,
  ) {
    super(room ?? 0);
  }

  newLabel(): Label {
    this.labelElastics.push(0);
    return this.labelOffsets.push(UNBOUND) - 1;
  }

  bind(label: Label, offset = this.length): Label {
    this.labelOffsets[label] = offset;
    this.labelElastics[label] = this.elastics.length;
    this.endRun();
    return label;
  }

  /** Makes final all that has been emitted: see `runStart`. */
  endRun(): void {
    this.runStart = this.length;
  }

  /** A new label at the end, or at an offset since the last branch or alignment. */
  mark(offset = this.length): Label {
    return this.bind(this.newLabel(), offset);
  }

  /** Emits the shortest of `forms` that reaches. */
  branch(forms: readonly BranchForm[], target: Label, payload = 0): void {
    this.elastics.push({
      offset: this.length,
      forms,
      target,
      payload,
      form: 0,
      size: forms[0].size,
    });
    this.slack += forms[forms.length - 1].size;
    this.endRun();
  }

  /** Pads to a multiple of `alignment`. */
  alignCode(alignment: number): void {
    const offset = this.length;
    this.elastics.push({
      offset,
      forms: undefined,
      target: alignment,
      payload: 0,
      form: 0,
      size: 0,
    });
    this.slack += alignment;
    this.endRun();
    this.maxAlign = Math.max(this.maxAlign, alignment);
  }

  /** Has `patch` fill in the bytes at `offset` once the labels are final. */
  refer(offset: number, patch: Patch, target: Label, origin = target): void {
    this.references.push({ at: this.mark(offset), patch, target, origin });
  }

  relocate(offset: number, kind: RelocationKind, target: Item | string, addend = 0): void {
    this.relocations.push({ offset: this.mark(offset), kind, target, addend });
  }

  /** Unlike a label it does not end the run, so a note never changes the code. */
  noteFrame(event: FrameEvent, register: number, value: number, scaled: number): void {
    this.frameEvents.push(this.length, event, register, value, scaled);
    this.eventElastics.push(this.elastics.length);
  }

  /** What follows comes from this place in the source. */
  notePlace(place: number): void {
    this.places.push(this.length, place);
    this.placeElastics.push(this.elastics.length);
  }

  /** Declares that what has been emitted since `start` is not instructions. */
  markData(start: Label): void {
    this.data.push([start, this.mark()]);
  }

  /** The label of a constant, which will lie at most `reach` bytes after this point. */
  literal(bytes: Uint8Array, align: number, reach = Number.POSITIVE_INFINITY): Label {
    const key = `${align} ${latin1(bytes)}`;
    return this.addToPool(
      key,
      this.pool.get(key) ?? { bytes, align, label: this.newLabel() },
      reach,
    );
  }

  /** Like `literal`, for a word that a relocation fills. */
  addressLiteral(address: PendingRelocation, reach: number): Label {
    const label = this.newLabel();
    return this.addToPool(label, { bytes: EMPTY_WORD, align: 4, label, address }, reach);
  }

  private addToPool(key: string | Label, literal: Literal, reach: number): Label {
    if (!this.pool.has(key)) {
      this.pool.set(key, literal);
      const padding = this.pool.size === 1 ? MAX_POOL_ALIGN : 0;
      this.poolBytes += alignUp(literal.bytes.length, literal.align) + padding;
    }
    this.poolDeadline = Math.min(this.poolDeadline, this.length + reach + this.slack);
    return literal.label;
  }

  /** Whether the pool must be written before another `margin` bytes are. */
  isPoolDue(margin: number): boolean {
    return this.length + this.slack + this.poolBytes + margin > this.poolDeadline;
  }

  /** Writes the pool here, where control must not fall into it, and aligns what follows. */
  flushPool(codeAlign: number): void {
    if (this.pool.size === 0) return;
    const literals = [...this.pool.values()].sort((a, b) => b.align - a.align);
    this.alignCode(literals[0].align);
    const start = this.mark();
    const first = this.length;
    const pad = (align: number): void => {
      while ((this.length - first) & (align - 1)) this.u8(0);
    };
    for (const { bytes, align, label, address } of literals) {
      pad(align);
      this.bind(label);
      if (address) this.relocations.push({ ...address, offset: label });
      this.append(bytes);
    }
    pad(codeAlign);
    this.markData(start);
    this.pool.clear();
    this.poolBytes = 0;
    this.poolDeadline = Number.POSITIVE_INFINITY;
  }

  /** Puts a jump table of 32-bit distances from its own start after the code. */
  deferTable(label: Label, targets: readonly Label[]): void {
    this.tables.push([label, targets]);
  }

  /** Puts a jump table here. Each entry is patched with the table as its origin. */
  writeTable(label: Label, targets: readonly Label[], entryBytes = 4, patch = RELATIVE_32): void {
    this.bind(label);
    for (const target of targets) {
      this.refer(this.length, patch, target, label);
      for (let byte = 0; byte < entryBytes; byte++) this.u8(0);
    }
    this.markData(label);
  }

  finish(): FinishedCode {
    for (const [label, targets] of this.tables) {
      this.alignCode(4);
      this.writeTable(label, targets);
    }
    if (this.labelOffsets.includes(UNBOUND)) this.checkLabels();
    const growth = this.relax();
    const locate = (label: Label): number =>
      this.labelOffsets[label] + growth[this.labelElastics[label]];
    const out = new ByteBuffer(
      newBytes(this.length + growth[this.elastics.length] + MAX_INSTRUCTION),
    );
    let copied = 0;
    for (const { offset, forms, form, target, payload, size } of this.elastics) {
      while (copied < offset) out.bytes[out.length++] = this.bytes[copied++];
      if (forms) forms[form].write(out, locate(target) - out.length, payload);
      else this.padding(out, size);
    }
    out.append(this.bytes.subarray(copied, this.length));
    for (const { at, patch, target, origin } of this.references) {
      patch(out, locate(at), locate(target), locate(origin));
    }
    return {
      bytes: out.bytes.subarray(0, out.length),
      align: this.maxAlign,
      relocations: this.relocations.map(({ offset, kind, target, addend, origin = offset }) => ({
        offset: locate(offset),
        kind,
        target,
        addend: addend + locate(offset) - locate(origin),
      })),
      dataRanges: this.data.map(([start, end]) => ({
        offset: locate(start),
        size: locate(end) - locate(start),
      })),
      frameEvents: locateRows(this.frameEvents, EventField.Size, this.eventElastics, growth),
      places: locateRows(this.places, 2, this.placeElastics, growth),
    };
  }

  private checkLabels(): void {
    const branches = this.elastics.filter(({ forms }) => forms);
    if (
      [...branches, ...this.references].some(({ target }) => this.labelOffsets[target] === UNBOUND)
    ) {
      throw new Error('a label is used but never bound');
    }
  }

  /** Grows branches until all reach. Returns how many bytes the first `n` elastics take, by `n`. */
  private relax(): number[] {
    const { elastics } = this;
    const growth = new Array<number>(elastics.length + 1).fill(0);
    for (let changed = true; changed; ) {
      for (let index = 0; index < elastics.length; index++) {
        const elastic = elastics[index];
        if (!elastic.forms) elastic.size = -(elastic.offset + growth[index]) & (elastic.target - 1);
        growth[index + 1] = growth[index] + elastic.size;
      }
      changed = false;
      for (let index = 0; index < elastics.length; index++) {
        const elastic = elastics[index];
        const { forms, target } = elastic;
        if (!forms) continue;
        const destination = this.labelOffsets[target] + growth[this.labelElastics[target]];
        const distance = destination - elastic.offset - growth[index];
        if (distance >= forms[elastic.form].min && distance <= forms[elastic.form].max) continue;
        if (++elastic.form === forms.length) throw new RangeError('a branch is out of reach');
        elastic.size = forms[elastic.form].size;
        changed = true;
      }
    }
    return growth;
  }
}
