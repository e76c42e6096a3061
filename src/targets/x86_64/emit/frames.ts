import { type Encoder, MEMORY } from '../../../../isa/x86_64/encoder.js';
import { R11, RAX, RBP, RSP } from '../../../../isa/x86_64/registers.js';
import { row } from '../../../../isa/x86_64/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import type { Register } from '../../../codegen/registers.js';
import { PAGE } from '../../../codegen/stack-probes.js';
import { FrameEvent, FrameRegister } from '../../../object/unwind/frame-events.js';
import { alignUp, fitsSigned } from '../../../support/bits.js';
import type { SimdForms } from '../forms.js';
import { Condition, memoryAt } from '../instructions.js';
import { FIRST_XMM, GENERAL_ORDER, LOW_VECTORS } from '../registers.js';
import { branchForms, JUMP } from './branches.js';
import type { RowEmitter } from './row-emitter.js';

/** The return address and the old frame pointer. */
const RECORD_BYTES = 16;

const [PUSH, POP] = [row('push r64'), row('pop r64')];
export const MOV_64 = row('mov r64, rm64');
export const LEA_64 = row('lea r64, m');
const TEST = row('test rm32, r32');

/**
 * Prologues, epilogues and `stack_alloc`. Saved vectors lie just below the pushed registers, where
 * Windows' unwinder can reach them from the frame pointer.
 */
export class FrameEmitter {
  private readonly encoder: Encoder;
  private readonly pushed: Register[];
  /** Windows has the callee keep some vector registers. */
  private readonly savedVectors: Register[];
  /** With the return address and the frame pointer. */
  private readonly pushedBytes: number;
  /** What the prologue takes from the stack pointer after its pushes. */
  private readonly size: number;
  /** Its unwind tables know only a prologue at the entry, which moves the stack in fixed steps. */
  private readonly isWindows: boolean;

  constructor(
    private readonly emitter: Emitter,
    rows: RowEmitter,
    private readonly simd: SimdForms,
  ) {
    const { allocation, frame, body } = emitter;
    const mustSave = (register: Register): boolean => allocation.mustSave(register);
    this.encoder = rows.encoder;
    this.isWindows = body.module.target.system === 'windows';
    this.pushed = GENERAL_ORDER.filter(mustSave);
    this.savedVectors = LOW_VECTORS.filter(mustSave);
    this.pushedBytes = 8 * this.pushed.length + (frame.hasFramePointer ? RECORD_BYTES : 8);
    const vectors = this.savedVectors.length;
    const savedBytes = vectors > 0 ? this.depthOfVector(vectors - 1) : this.pushedBytes;
    frame.layOut(savedBytes, savedBytes - RECORD_BYTES);
    this.size = frame.size + savedBytes - this.pushedBytes;
  }

  get canBeDelayed(): boolean {
    return !this.needsProbes && !this.isWindows;
  }

  prologue(): void {
    const { emitter, encoder } = this;
    let depth = 8;
    if (emitter.frame.hasFramePointer) {
      depth = this.push(RBP, depth);
      encoder.encode(MOV_64, RBP, RSP);
      emitter.noteFrame(FrameEvent.Base, RBP, depth);
    }
    for (const register of this.pushed) depth = this.push(register, depth);
    if (this.needsProbes && !this.isWindows) this.lowerStackByPages();
    else this.lowerStack();
    for (let index = 0; index < this.savedVectors.length; index++) {
      const number = this.savedVectors[index] - FIRST_XMM;
      encoder.encode(this.simd.get('movaps xm128, x').row, this.vectorSlot(index), number);
      emitter.noteFrame(FrameEvent.Save, FrameRegister.Float + number, -this.depthOfVector(index));
    }
  }

  /** A popped register needs no event: its slot stays intact in the red zone. */
  epilogue(): void {
    const { emitter, encoder, pushed, size } = this;
    if (!emitter.hasFrame) return;
    for (let index = 0; index < this.savedVectors.length; index++) {
      const number = this.savedVectors[index] - FIRST_XMM;
      encoder.encode(this.simd.get('movaps x, xm128').row, number, this.vectorSlot(index));
      emitter.noteFrame(FrameEvent.Restore, FrameRegister.Float + number);
    }
    const { hasFramePointer } = emitter.frame;
    if (hasFramePointer) this.lea(RSP, RBP, -8 * pushed.length);
    else if (size > 0) {
      this.withImmediate('add', RSP, size);
      emitter.noteFrame(FrameEvent.Grow, 0, -size);
    }
    for (let index = pushed.length - 1; index >= 0; index--) {
      encoder.encode(POP, pushed[index]);
      if (!hasFramePointer) emitter.noteFrame(FrameEvent.Grow, 0, -8);
    }
    if (!hasFramePointer) return;
    encoder.encode(POP, RBP);
    emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, 8);
  }

  /** The new area takes the place of the outgoing arguments, which move below it. */
  allocate(result: number, size: number, align: number): void {
    const { frame } = this.emitter;
    this.lea(result, RSP, frame.outgoingBytes);
    this.encoder.encode(row('sub r64, rm64'), result, size);
    this.withImmediate('and', result, -Math.max(align, frame.align));
    this.lea(result, result, PAGE - frame.outgoingBytes);
    this.probeInLoop(result);
    this.lea(result, RSP, frame.outgoingBytes);
  }

  private get needsProbes(): boolean {
    return this.size + this.emitter.frame.align > PAGE;
  }

  /** Takes and gives how far the stack pointer is below the caller's. */
  private push(register: Register, depth: number): number {
    this.encoder.encode(PUSH, register);
    this.emitter.noteFrame(FrameEvent.Grow, 0, 8);
    this.emitter.noteFrame(FrameEvent.Save, register, -depth - 8);
    return depth + 8;
  }

  /** How far below the caller's stack pointer one of `savedVectors` lies. */
  private depthOfVector(index: number): number {
    return alignUp(this.pushedBytes, 16) + 16 * (index + 1);
  }

  private vectorSlot(index: number): number {
    const { hasFramePointer } = this.emitter.frame;
    const top = hasFramePointer ? RECORD_BYTES : this.pushedBytes + this.size;
    const offset = top - this.depthOfVector(index);
    return memoryAt(this.encoder, hasFramePointer ? RBP : RSP, offset);
  }

  private lowerStack(): void {
    const { emitter, size } = this;
    const { frame } = emitter;
    if (this.needsProbes) this.probeBelow(Math.floor((size + frame.align) / PAGE));
    if (size === 8) this.encoder.encode(PUSH, RAX);
    else if (size > 0) this.withImmediate('sub', RSP, size);
    if (size > 0) emitter.noteFrame(FrameEvent.Grow, 0, size);
    if (frame.isRealigned) this.withImmediate('and', RSP, -frame.align);
  }

  /** While the stack pointer moves, the frame is found from where it is going. */
  private lowerStackByPages(): void {
    const { emitter, size } = this;
    const { frame } = emitter;
    const depth = this.pushedBytes + size;
    this.lea(R11, RSP, -size);
    if (frame.isRealigned) this.withImmediate('and', R11, -frame.align);
    this.lea(R11, R11, PAGE);
    if (!frame.hasFramePointer) emitter.noteFrame(FrameEvent.Base, R11, depth - PAGE);
    this.probeInLoop(R11);
    if (frame.hasFramePointer) emitter.noteFrame(FrameEvent.Grow, 0, size);
    else emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, depth);
  }

  /** Touches pages and leaves the stack pointer alone, as Windows' `__chkstk` does. */
  private probeBelow(pages: number): void {
    const { encoder } = this;
    const { code } = this.emitter;
    encoder.encode(row('xor r32, rm32'), R11, R11);
    const again = code.mark();
    this.withImmediate('sub', R11, PAGE);
    encoder.setMemory(RSP, R11, 0, 0);
    encoder.encode(TEST, MEMORY, RAX);
    this.withImmediate('cmp', R11, -pages * PAGE);
    code.branch(branchForms(Condition.NotEqual), again);
  }

  /** Takes the stack pointer to a page below `limit`, and touches each place that it has. */
  private probeInLoop(limit: number): void {
    const { encoder } = this;
    const { code } = this.emitter;
    const test = code.newLabel();
    code.branch(JUMP, test);
    const again = code.mark();
    this.withImmediate('sub', RSP, PAGE);
    code.bind(test);
    this.touchStack();
    encoder.encode(row('cmp r64, rm64'), RSP, limit);
    code.branch(branchForms(Condition.Above), again);
    this.lea(RSP, limit, -PAGE);
    this.touchStack();
  }

  private touchStack(): void {
    this.encoder.encode(TEST, memoryAt(this.encoder, RSP), RAX);
  }

  private lea(result: number, base: number, displacement: number): void {
    if (result === base && displacement === 0) return;
    this.encoder.encode(LEA_64, result, memoryAt(this.encoder, base, displacement));
  }

  private withImmediate(
    name: 'add' | 'sub' | 'and' | 'cmp',
    register: number,
    value: number,
  ): void {
    this.encoder.encode(row(`${name} rm64, imm${fitsSigned(value, 8) ? 8 : 32}`), register, value);
  }
}
