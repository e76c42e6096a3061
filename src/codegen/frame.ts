import { type Body, NO_BLOCK, type StackSlot, type Value } from '../ir/body.js';
import { InstructionBuilder } from '../ir/instruction-builder.js';
import { Op } from '../ir/op.js';
import { GRANULE_BITS, Type } from '../ir/types.js';
import { alignUp } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';
import { LIMITS } from '../support/limits.js';
import type { CallPlan } from './calls/call-plan.js';
import type { Wrapping } from './prepare/shrink-wrap.js';

/** A part of the frame: one of the two argument areas, or an object. */
export type FrameArea = number;
export const INCOMING: FrameArea = 0;
export const OUTGOING: FrameArea = 1;
const FIRST_OBJECT: FrameArea = 2;

/** For a frame, and for the arguments that one call has on the stack. */
export function checkFrameSize(bytes: number): void {
  if (bytes <= LIMITS.frameBytes) return;
  const cause = `this needs over ${LIMITS.frameBytes / 2 ** 20} MiB of stack`;
  fail('too-large', `${cause}; keep the largest objects on the heap, and pass them by ptr`);
}

/**
 * A function's stack frame, from high addresses to low:
 *
 *     stack arguments           INCOMING, at offset 0
 *     variadic register save    `plan.varargBytes`
 *     return address, saves     the back end's own; the frame pointer points among them
 *     objects                   those most used for their size lowest, where offsets are short
 *     scalable objects          `scalableBytes` for each granule of the CPU's vectors
 *     (`stack_alloc` areas)
 *     arguments of calls        OUTGOING, at the stack pointer
 *
 * The prologue makes the scalable region last, as `stack_alloc` would, and with the same care for
 * guard pages. A back end that must save scalable registers adds objects for them before it first
 * asks `hasFramePointer`.
 */
export class Frame {
  /** What the prologue takes from the stack pointer after its saves. Set by `layOut`. */
  size = 0;
  /** The prologue rounds the stack pointer down to this, if it is above `stackAlign`. */
  readonly align: number;
  /** The size of the `OUTGOING` area, which `stack_alloc` must keep below what it returns. */
  readonly outgoingBytes: number;
  /** The scalable region's size for each granule, a multiple of 16 once `layOut` has run. */
  scalableBytes = 0;
  hasCalls = false;

  private readonly objects: (StackSlot & { uses: number })[] = [];
  private readonly slotAreas: FrameArea[] = [];
  private readonly offsets: number[] = [0, 0];
  private readonly scalableOffsets = new Map<FrameArea, number>();
  /** How far the stack pointer is below the frame pointer, before any rounding or allocation. */
  private framePointerOffset = 0;

  constructor(
    private readonly body: Body,
    private readonly plan: CallPlan,
    readonly stackAlign: number,
    /** Whether the stack pointer moves after the prologue. */
    readonly isDynamic: boolean,
    readonly wrapping: Wrapping | undefined,
    /** Whether the function has scalable values, which may come to be spilled. */
    private readonly mayBeScalable = false,
  ) {
    const callAlign = Math.max(stackAlign, plan.outgoingAlign);
    this.align = body.slots.reduce((align, slot) => Math.max(align, slot.align), callAlign);
    this.outgoingBytes = alignUp(plan.outgoingBytes, callAlign);
  }

  get isRealigned(): boolean {
    return this.align > this.stackAlign;
  }

  get hasFramePointer(): boolean {
    return this.isDynamic || this.isRealigned || this.scalableBytes > 0;
  }

  /** Known before registers are allocated, as `hasFramePointer` is not. */
  get reservesFramePointer(): boolean {
    return this.hasFramePointer || this.mayBeScalable;
  }

  addObject(size: number, align: number): FrameArea {
    this.objects.push({ size, align, uses: 1 });
    return this.offsets.push(0) - 1;
  }

  /** `size` is for each granule. The object's offset is a multiple of it. */
  addScalableObject(size: number): FrameArea {
    const area = this.addObject(0, 1);
    const offset = alignUp(this.scalableBytes, size);
    this.scalableOffsets.set(area, offset);
    this.scalableBytes = offset + size;
    return area;
  }

  isScalable(area: FrameArea): boolean {
    return this.scalableBytes > 0 && this.scalableOffsets.has(area);
  }

  /** The area of an entry of `Body.slots`. One that is never asked for takes no room. */
  areaOfSlot(index: number): FrameArea {
    const { size, align, scalable } = this.body.slots[index];
    this.slotAreas[index] ??= scalable ? this.addScalableObject(size) : this.addObject(size, align);
    this.noteUse(this.slotAreas[index]);
    return this.slotAreas[index];
  }

  noteUse(object: FrameArea): void {
    this.objects[object - FIRST_OBJECT].uses++;
  }

  /**
   * Fixes every offset. `savedBytes` is the size of the return address and the saved registers, and
   * the frame pointer, if there is one, points `framePointerHeight` above the lowest of them.
   */
  layOut(savedBytes: number, framePointerHeight: number): void {
    const { objects, offsets } = this;
    const sparseness = (index: number): number => objects[index].size / objects[index].uses;
    const order = objects.map((_, index) => index).sort((a, b) => sparseness(a) - sparseness(b));
    let end = this.outgoingBytes;
    for (const index of order) {
      offsets[FIRST_OBJECT + index] = alignUp(end, objects[index].align);
      end = offsets[FIRST_OBJECT + index] + objects[index].size;
    }
    for (const area of this.scalableOffsets.keys()) offsets[area] = this.outgoingBytes;
    this.scalableBytes = alignUp(this.scalableBytes, GRANULE_BITS / 8);
    const above = savedBytes + this.plan.varargBytes;
    const isUsed = end > 0 || this.hasCalls || this.isDynamic || this.scalableBytes > 0;
    this.size = isUsed ? alignUp(end + above, this.stackAlign) - above : 0;
    checkFrameSize(this.size + this.align);
    offsets[INCOMING] = this.size + above;
    this.framePointerOffset = this.size + framePointerHeight;
  }

  /** Whether `offsetOf` counts from the frame pointer, and not from the stack pointer. */
  usesFramePointer(area: FrameArea): boolean {
    if (area === INCOMING) return this.hasFramePointer;
    if (area === OUTGOING) return false;
    return this.isDynamic || (this.scalableBytes > 0 && !this.isScalable(area));
  }

  offsetOf(area: FrameArea): number {
    return this.offsets[area] - (this.usesFramePointer(area) ? this.framePointerOffset : 0);
  }

  /** What to add to `offsetOf` for each granule, to reach an area that `isScalable`. */
  scalableOffsetOf(area: FrameArea): number {
    const offset = this.scalableOffsets.get(area) as number;
    return this.isDynamic ? offset - this.scalableBytes : offset;
  }
}

/**
 * Returns whether the function moves its stack pointer. If it does, or `mayBeScalable`, objects are
 * found from the frame pointer, which cannot be rounded; so an over-aligned slot becomes a larger
 * one whose address the code rounds up.
 */
export function prepareDynamicStack(
  body: Body,
  stackAlign: number,
  mayBeScalable = false,
): boolean {
  const overAligned: Value[] = [];
  let isDynamic = false;
  for (let node = 1 as Value; node < body.valueCount; node++) {
    const op = body.op(node);
    if ((op !== Op.StackAlloc && op !== Op.StackSlot) || body.block(node) === NO_BLOCK) continue;
    if (op === Op.StackAlloc) isDynamic = true;
    else if (body.slots[body.aux(node)].align > stackAlign) overAligned.push(node);
  }
  if (!isDynamic && !mayBeScalable) return false;

  const b = new InstructionBuilder(body);
  const { isize } = body.module;
  for (const node of overAligned) {
    const { align } = body.slots[body.aux(node)];
    b.moveBefore(node);
    const start = b.emit(Op.StackSlot, Type.Ptr, body.aux(node));
    const padding = b.and(b.neg(b.bitcast(start, isize)), b.int(isize, align - 1));
    body.setOp(node, Op.Ptradd);
    body.setOperands(node, [start, padding]);
    body.setAux(node, 0);
  }
  body.slots = body.slots.map((slot) =>
    slot.align > stackAlign ? { size: slot.size + slot.align, align: stackAlign } : slot,
  );
  return isDynamic;
}
