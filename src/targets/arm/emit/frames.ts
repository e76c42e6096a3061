import { IP, LR, PC, SP } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { range } from '../../../codegen/registers.js';
import { PROBE_STEP, Probing, probingFor } from '../../../codegen/stack-probes.js';
import { Type } from '../../../ir/types.js';
import { FrameEvent, FrameRegister } from '../../../object/unwind/frame-events.js';
import { countBits, log2, lowestBit } from '../../../support/bits.js';
import { Condition } from '../../arm-family/conditions.js';
import { loadOf } from '../accesses.js';
import { Mode, when } from '../instructions.js';
import { FIRST_D } from '../registers.js';
import { BFC } from '../scalar/bit-fields.js';
import { ADD, CMP, SUB } from '../scalar/operands.js';
import { type Assembler, POP, PUSH } from './assembler.js';

export const BX = row('bx Rm');
const [VPUSH, VPOP] = [row('vpush {Dd-Last}'), row('vpop {Dd-Last}')];
const SAVED_GENERAL = [...range(4, 11), LR];
const SAVED_DOUBLES = range(8, 15);
/** r4 to r11, without r9: a program may have reserved it, and a `pop` would undo its change. */
const PADDING = 0xdf0;

/**
 * Prologues, epilogues and `stack_alloc`. A frame pointer, where there is one, marks the bottom of
 * the fixed frame, because T32 has only short negative offsets.
 */
export class FrameEmitter {
  /** The general registers to save, as bits. */
  private saved: number;
  /** The range of D registers to save, which is empty if the first is above the last. */
  private readonly firstDouble: number;
  private readonly lastDouble: number;

  constructor(
    private readonly emitter: Emitter,
    private readonly asm: Assembler,
  ) {
    const { allocation, frame, fn } = emitter;
    const written = SAVED_GENERAL.filter((register) => allocation.mustSave(register));
    this.saved = written.reduce((mask, register) => mask | (1 << register), 0);
    if (frame.hasFramePointer) this.saved |= 1 << fn.registers.framePointer;
    const doubles = SAVED_DOUBLES.filter((number) => allocation.mustSave(FIRST_D + number));
    this.firstDouble = doubles[0] ?? 1;
    this.lastDouble = doubles.at(-1) ?? 0;
    this.layOut();
    // Saving the link register makes the return part of the `pop`, and frees it for probing.
    if (this.saved || frame.hasCalls || this.probing === Probing.Loop) this.saved |= 1 << LR;
    this.layOut();
    this.padWithRegister();
    frame.layOut(this.savedBytes, -frame.size);
  }

  prologue(): void {
    const { asm, emitter } = this;
    const { frame, fn } = emitter;
    const { framePointer } = fn.registers;
    const depth = fn.plan.varargBytes + this.savedBytes + frame.size;
    this.grow(fn.plan.varargBytes);
    this.push();
    const loops = this.probing === Probing.Loop && this.saved !== 0;
    if (loops) {
      asm.addWord(IP, SP, -frame.size);
      // While the stack pointer moves, the frame is found from where it is going.
      emitter.noteFrame(FrameEvent.Base, IP, depth);
      this.probeDownTo(IP, LR);
      emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, depth);
    } else this.grow(frame.size);
    if (frame.hasFramePointer) {
      asm.move(framePointer, SP);
      emitter.noteFrame(FrameEvent.Base, framePointer, depth);
    }
    if (frame.isRealigned) {
      asm.move(IP, SP);
      asm.emit(BFC, Mode.Plain, IP, 0, log2(frame.align));
      if (loops) this.probeDownTo(IP, LR);
      else asm.move(SP, IP);
    }
    if (this.probing === Probing.Once) this.touchStack(IP);
  }

  /** Unless it `returns`, it leaves the return address in the link register. */
  epilogue(returns: boolean): void {
    const { asm, emitter, saved } = this;
    const { frame, fn } = emitter;
    const { varargBytes } = fn.plan;
    if (frame.hasFramePointer) {
      asm.move(SP, fn.registers.framePointer);
      const depth = varargBytes + this.savedBytes + frame.size;
      emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, depth);
    }
    this.grow(-frame.size);
    if (this.lastDouble) {
      asm.emit(VPOP, Mode.Opaque, this.firstDouble, this.lastDouble);
      emitter.noteFrame(FrameEvent.Grow, 0, -this.doubleBytes);
      for (let number = this.firstDouble; number <= this.lastDouble; number++) {
        emitter.noteFrame(FrameEvent.Restore, FrameRegister.Float + number);
      }
    }
    if (returns && saved && varargBytes === 0) {
      asm.emit(POP, Mode.Opaque | Mode.Leaves, saved ^ (1 << LR) ^ (1 << PC));
      return;
    }
    if (saved) {
      asm.emit(POP, Mode.Opaque, saved);
      emitter.noteFrame(FrameEvent.Grow, 0, -4 * countBits(saved));
      emitter.noteFrame(FrameEvent.RestoreAll);
    }
    this.grow(-varargBytes);
    if (returns) asm.emit(BX, Mode.Opaque | Mode.Leaves, LR);
  }

  /** The new area takes the place of the outgoing arguments, which move below it. */
  allocate(result: number, size: number, align: number, scratch: number): void {
    const { asm } = this;
    const { frame } = this.emitter;
    asm.addWord(result, SP, frame.outgoingBytes);
    asm.emit(SUB.shifted, Mode.Plain, result, result, size, 0);
    asm.emit(BFC, Mode.Plain, result, 0, log2(Math.max(align, frame.align)));
    asm.addWord(result, result, -frame.outgoingBytes);
    this.probeDownTo(result, scratch);
    asm.addWord(result, result, frame.outgoingBytes);
  }

  /** Either list has its lowest register at the lowest address. */
  private push(): void {
    const { asm, emitter, saved } = this;
    let offset = -emitter.fn.plan.varargBytes;
    if (saved) {
      asm.emit(PUSH, Mode.Opaque, saved);
      emitter.noteFrame(FrameEvent.Grow, 0, 4 * countBits(saved));
      for (let number = LR; number >= 0; number--) {
        if (!(saved & (1 << number))) continue;
        offset -= 4;
        emitter.noteFrame(FrameEvent.Save, number, offset);
      }
    }
    if (!this.lastDouble) return;
    asm.emit(VPUSH, Mode.Opaque, this.firstDouble, this.lastDouble);
    emitter.noteFrame(FrameEvent.Grow, 0, this.doubleBytes);
    for (let number = this.lastDouble; number >= this.firstDouble; number--) {
      offset -= 8;
      emitter.noteFrame(FrameEvent.Save, FrameRegister.Float + number, offset);
    }
  }

  /** Lowers the stack pointer, with an event for each instruction. */
  private grow(bytes: number): void {
    const { asm } = this;
    const form = (bytes > 0 ? SUB : ADD).immediate;
    for (let rest = bytes; rest !== 0; ) {
      const step = Math.sign(rest) * asm.firstPart(form, Math.abs(rest));
      asm.addWord(SP, SP, -step);
      this.emitter.noteFrame(FrameEvent.Grow, 0, step);
      rest -= step;
    }
  }

  private get doubleBytes(): number {
    return 8 * (this.lastDouble - this.firstDouble + 1);
  }

  private get savedBytes(): number {
    return 4 * countBits(this.saved) + this.doubleBytes;
  }

  private get probing(): Probing {
    const { frame, fn } = this.emitter;
    return probingFor(fn.plan.varargBytes + frame.size + frame.align);
  }

  private layOut(): void {
    this.emitter.frame.layOut(this.savedBytes, 0);
  }

  /** Where the frame is nothing but padding, one more saved register is cheaper. */
  private padWithRegister(): void {
    const { frame } = this.emitter;
    const spare = PADDING & ~this.saved;
    if (frame.size !== 4 || spare === 0) return;
    const { saved } = this;
    this.saved |= 1 << lowestBit(spare);
    this.layOut();
    if (frame.size > 0) this.saved = saved;
    this.layOut();
  }

  private probeDownTo(limit: number, scratch: number): void {
    const { asm } = this;
    const again = asm.here();
    asm.emit(SUB.shifted, Mode.Plain, scratch, SP, limit, 0);
    asm.emit(CMP.immediate, Mode.Plain, scratch, PROBE_STEP);
    asm.emit(SUB.immediate, when(Condition.Hi), scratch, SP, PROBE_STEP);
    asm.move(scratch, limit, when(Condition.Ls));
    asm.move(SP, scratch);
    this.touchStack(scratch);
    asm.branch(Condition.Hi, again);
  }

  private touchStack(scratch: number): void {
    this.asm.emit(loadOf(Type.I32).withOffset, Mode.Opaque, scratch, SP, 0);
  }
}
