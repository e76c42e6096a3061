import { encodeBitmask } from '../../../../isa/aarch64/immediates.js';
import { FP, LR, SP, ZR } from '../../../../isa/aarch64/registers.js';
import { row } from '../../../../isa/aarch64/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { PAGE, PROBE_STEP, Probing, probingFor } from '../../../codegen/stack-probes.js';
import { Type } from '../../../ir/types.js';
import { FrameEvent, FrameRegister } from '../../../object/unwind/frame-events.js';
import { alignUp } from '../../../support/bits.js';
import { Condition } from '../../arm-family/conditions.js';
import { LOADS, STORES, VECTOR_LOADS, VECTOR_STORES } from '../accesses.js';
import { FIRST_VECTOR, SAVED_GENERAL, SAVED_VECTORS, SCRATCH } from '../registers.js';
import { AND, SUB } from '../scalar/operands.js';
import { MAX_GRANULES, ScalableRegion } from '../vector/sve/region.js';
import { type Assembler, NO_SECOND } from './assembler.js';

/** Two additions with 12 bits each reach this far. */
const MAX_TWO_STEPS = 1 << 24;

/** One register or two, and their offset in the save area. */
interface Save {
  readonly isVector: boolean;
  readonly first: number;
  readonly second: number;
  readonly offset: number;
}

function inPairs(registers: readonly number[], isVector: boolean, start: number): Save[] {
  const saves: Save[] = [];
  for (let index = 0; index < registers.length; index += 2) {
    const second = index + 1 < registers.length ? registers[index + 1] : NO_SECOND;
    saves.push({ isVector, first: registers[index], second, offset: start + 8 * index });
  }
  return saves;
}

/**
 * Prologues, epilogues and `stack_alloc`. The save area holds, from its lowest address: the frame
 * record if there is one, the other general registers, and the low halves of v8 to v15.
 */
export class FrameEmitter {
  readonly scalable: ScalableRegion;
  private readonly saves: Save[];
  /** The save area, with that of a variadic function's arguments. */
  private readonly pushedBytes: number;
  private readonly hasRecord: boolean;
  /** A return address that stays in its register needs no signature. */
  private readonly isSigned: boolean;

  constructor(
    private readonly emitter: Emitter,
    private readonly asm: Assembler,
    keepsFrameChain: boolean,
  ) {
    const { allocation, frame, fn } = emitter;
    this.scalable = new ScalableRegion(emitter, asm);
    this.hasRecord = frame.hasFramePointer || (keepsFrameChain && frame.hasCalls);
    const general = SAVED_GENERAL.filter((register) => allocation.mustSave(register));
    if (this.hasRecord) general.unshift(FP, LR);
    else if (frame.hasCalls) general.push(LR);
    const vectors = SAVED_VECTORS.filter(
      (number) =>
        allocation.mustSave(FIRST_VECTOR + number) && !this.scalable.isSaved(FIRST_VECTOR + number),
    );
    this.saves = [...inPairs(general, false, 0), ...inPairs(vectors, true, 8 * general.length)];
    this.isSigned = general.includes(LR) && asm.features.has('paca');
    const { varargBytes } = fn.plan;
    this.pushedBytes = alignUp(8 * (general.length + vectors.length) + varargBytes, 16);
    frame.layOut(this.pushedBytes - varargBytes, 0);
  }

  /** What starts the function. `paciasp` serves too, if the prologue is sure to come first. */
  landingPad(): void {
    const { frame, body } = this.emitter;
    const startsSigned = this.isSigned && !frame.wrapping && !body.item.attributes.patchable?.entry;
    if (this.asm.features.has('bti') && !startsSigned) this.asm.emit(row('bti c'));
  }

  prologue(): void {
    const { asm, emitter, pushedBytes } = this;
    if (this.isSigned) this.toggleSignature('paciasp');
    this.grow(pushedBytes);
    for (const { isVector, first, second, offset } of this.saves) {
      asm.access((isVector ? VECTOR_STORES : STORES)[3], first, second, SP, offset);
      const file = isVector ? FrameRegister.Float : 0;
      emitter.noteFrame(FrameEvent.Save, file + first, offset - pushedBytes);
      if (second === NO_SECOND) continue;
      emitter.noteFrame(FrameEvent.Save, file + second, offset + 8 - pushedBytes);
    }
    if (this.hasRecord) {
      asm.move(FP, SP);
      emitter.noteFrame(FrameEvent.Base, FP, pushedBytes);
    }
    this.lowerStack();
    this.scalable.saveAll(pushedBytes);
  }

  /** With `returns`, it ends with the return. */
  epilogue(returns: boolean): void {
    const { asm, emitter, pushedBytes } = this;
    const { frame } = emitter;
    if (!emitter.hasFrame) {
      if (returns) asm.emitOrdered(row('ret'));
      return;
    }
    this.scalable.restoreAll();
    if (frame.hasFramePointer) asm.move(SP, FP);
    else this.grow(-frame.size);
    if (this.hasRecord) emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, pushedBytes);
    for (const { isVector, first, second, offset } of this.saves.toReversed()) {
      asm.access((isVector ? VECTOR_LOADS : LOADS)[3], first, second, SP, offset);
    }
    this.grow(-pushedBytes);
    if (this.saves.length > 0) emitter.noteFrame(FrameEvent.RestoreAll);
    if (returns) asm.emitOrdered(row(this.isSigned ? 'retaa' : 'ret'));
    else if (this.isSigned) this.toggleSignature('autiasp');
  }

  /** The new area takes the place of the outgoing arguments, which move below it. */
  allocate(result: number, size: number, align: number): void {
    const { asm } = this;
    const { frame } = this.emitter;
    asm.addImmediate(result, SP, frame.outgoingBytes);
    asm.emit(SUB.shifted[0](Type.I64), result, result, size, 0);
    this.roundDown(result, result, Math.max(align, frame.align));
    asm.addImmediate(SCRATCH, result, PROBE_STEP - frame.outgoingBytes);
    this.probeInLoop();
  }

  /** Makes all of the frame that lies below the saves. */
  private lowerStack(): void {
    const { asm, emitter, pushedBytes } = this;
    const { frame } = emitter;
    const rounding = frame.isRealigned ? frame.align : 0;
    const most = frame.size + rounding + MAX_GRANULES * frame.scalableBytes;
    const probing = probingFor(this.saves.length > 0 ? most : most + pushedBytes);
    const loops = probing === Probing.Loop;
    const lowest = loops || frame.isRealigned ? SCRATCH : SP;
    if (lowest === SP) this.grow(frame.size);
    else asm.addImmediate(SCRATCH, SP, -frame.size);
    this.scalable.add(lowest, lowest, -frame.scalableBytes);
    if (frame.isRealigned) this.roundDown(loops ? SCRATCH : SP, SCRATCH, frame.align);
    if (probing === Probing.Once) this.touchStack();
    if (!loops) return;
    asm.addImmediate(SCRATCH, SCRATCH, PROBE_STEP);
    // While the stack pointer moves, the frame is found from where it is going.
    const depth = pushedBytes + frame.size;
    if (!this.hasRecord) emitter.noteFrame(FrameEvent.Base, SCRATCH, depth - PROBE_STEP);
    this.probeInLoop();
    if (!this.hasRecord) emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, depth);
  }

  /**
   * Lowers the stack pointer, with an event for each instruction. The assembler may merge a step
   * with the access next to it, and then the events of both fall after that one instruction.
   */
  private grow(bytes: number): void {
    const low = Math.abs(bytes) < MAX_TWO_STEPS ? bytes % PAGE : 0;
    if (bytes !== low) this.step(bytes - low);
    if (low !== 0) this.step(low);
  }

  private step(bytes: number): void {
    this.asm.addImmediate(SP, SP, -bytes);
    this.emitter.noteFrame(FrameEvent.Grow, 0, bytes);
  }

  private toggleSignature(name: 'paciasp' | 'autiasp'): void {
    this.asm.emitOrdered(row(name));
    this.emitter.noteFrame(FrameEvent.ToggleSignature);
  }

  private roundDown(to: number, from: number, align: number): void {
    this.asm.emit(AND.immediate(Type.I64), to, from, encodeBitmask(-align, -1));
  }

  /** Takes the stack pointer to `PROBE_STEP` below the scratch register. */
  private probeInLoop(): void {
    const { asm } = this;
    const { code } = this.emitter;
    const compare = (): void =>
      asm.emitOrdered(row('subs Xd, Xn|SP, Xm, uxtx #Scale'), ZR, SP, SCRATCH, 0);
    const done = code.newLabel();
    compare();
    asm.branchIf(Condition.Ls, done);
    const again = code.mark();
    asm.addImmediate(SP, SP, -PROBE_STEP);
    this.touchStack();
    compare();
    asm.branchIf(Condition.Hi, again);
    code.bind(done);
    asm.addImmediate(SP, SCRATCH, -PROBE_STEP);
    this.touchStack();
  }

  private touchStack(): void {
    this.asm.access(LOADS[3], ZR, NO_SECOND, SP, 0);
    this.emitter.code.endRun();
  }
}
