import { CONVENTIONS } from '../../../../abi/place.js';
import { fitsImmediate } from '../../../../isa/riscv/immediates.js';
import { RA, S0, SP, ZERO } from '../../../../isa/riscv/registers.js';
import type { Emitter } from '../../../codegen/emitter.js';
import type { Frame, FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import { PROBE_STEP, Probing, probingFor } from '../../../codegen/stack-probes.js';
import { IntCondition } from '../../../ir/conditions.js';
import { GRANULE_BITS, Type } from '../../../ir/types.js';
import { FrameEvent, FrameRegister } from '../../../object/unwind/frame-events.js';
import { alignUp, log2 } from '../../../support/bits.js';
import {
  ADD,
  ADDI,
  ANDI,
  FLOAT_LOAD,
  FLOAT_STORE,
  SIGNED_LOADS,
  SLLI,
  SRLI,
  STORES,
  SUB,
} from '../instructions.js';
import { fromAbi, SCRATCH, SLOT_ADDRESS } from '../registers.js';
import { LOAD_WHOLE, READ_VECTOR_BYTES, STORE_WHOLE } from '../vector/instructions.js';
import { ALIGNED_STEP, type Assembler, firstStepOf } from './assembler.js';

const GRANULE_BYTES = GRANULE_BITS / 8;

interface Save {
  readonly number: number;
  readonly isFloat: boolean;
  readonly bytes: number;
  /** How far it lies below the caller's stack pointer. */
  readonly depth: number;
}

/** The slot of each vector register that a function must preserve, by its number. */
export type VectorSaves = readonly (readonly [number, FrameArea])[];

/** Adds those slots to the frame. */
export function savedVectors(
  { plan, frame }: MachineFunction,
  allocation: Allocation,
): VectorSaves {
  return CONVENTIONS[plan.convention].calleeSaved
    .filter((saved) => saved.scalable && allocation.mustSave(fromAbi(saved)))
    .map(({ number, bytes }) => [number, frame.addScalableObject(bytes)]);
}

/**
 * Prologues, epilogues and `stack_alloc`. As the psABI has it, the frame pointer points just above
 * the return address and its own old value.
 */
export class FrameEmitter {
  private readonly frame: Frame;
  private readonly saves: Save[] = [];
  private readonly varargBytes: number;
  /** The stack pointer drops by this before the saves, so that their offsets fit 12 bits. */
  private readonly firstStep: number;
  /** And by this after them. */
  private readonly secondStep: number;

  constructor(
    private readonly emitter: Emitter,
    private readonly asm: Assembler,
    private readonly vectorSaves: VectorSaves,
  ) {
    const { allocation, fn, frame } = emitter;
    this.frame = frame;
    this.varargBytes = fn.plan.varargBytes;
    let depth = this.varargBytes;
    const save = (number: number, isFloat: boolean, bytes: number): void => {
      depth = alignUp(depth + bytes, bytes);
      this.saves.push({ number, isFloat, bytes, depth });
    };
    if (frame.hasCalls || frame.hasFramePointer) save(RA, false, asm.xlen >> 3);
    for (const saved of CONVENTIONS[fn.plan.convention].calleeSaved) {
      if (saved.scalable) continue;
      const register = fromAbi(saved);
      if (allocation.mustSave(register) || (register === S0 && frame.hasFramePointer)) {
        save(saved.number, saved.file === 'float', saved.bytes);
      }
    }
    const top = alignUp(depth, frame.stackAlign);
    frame.layOut(top - this.varargBytes, top - this.varargBytes);
    this.firstStep = top + frame.size <= ALIGNED_STEP ? top + frame.size : top;
    this.secondStep = top + frame.size - this.firstStep;
  }

  prologue(): void {
    const { asm, emitter, frame, firstStep, secondStep, varargBytes } = this;
    const { hasFramePointer } = frame;
    this.grow(firstStep);
    for (const { number, isFloat, bytes, depth } of this.saves) {
      const store = isFloat ? FLOAT_STORE(floatOf(bytes)) : STORES[log2(bytes)];
      asm.encode(store, number, SP, firstStep - depth);
      emitter.noteFrame(FrameEvent.Save, isFloat ? FrameRegister.Float + number : number, -depth);
    }
    if (hasFramePointer) {
      asm.addOffset(S0, SP, firstStep - varargBytes);
      emitter.noteFrame(FrameEvent.Base, S0, varargBytes);
    }
    const whole = firstStep + secondStep;
    const probing = probingFor(whole + (frame.isRealigned ? frame.align : 0));
    const loops = probing === Probing.Loop;
    if (loops) asm.addOffset(SCRATCH, SP, -secondStep);
    else this.grow(secondStep);
    if (frame.isRealigned) this.roundDown(loops ? SCRATCH : SP, frame.align);
    if (probing === Probing.Once) this.touchStack();
    if (loops) {
      asm.addOffset(SCRATCH, SCRATCH, PROBE_STEP);
      // While the stack pointer moves, the frame is found from where it is going.
      if (!hasFramePointer) emitter.noteFrame(FrameEvent.Base, SCRATCH, whole - PROBE_STEP);
      this.probeInLoop(SCRATCH);
      if (!hasFramePointer) emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, whole);
    }
    if (frame.scalableBytes > 0) {
      asm.addOffset(SLOT_ADDRESS, this.addScalable(SP, -frame.scalableBytes), PROBE_STEP);
      this.probeInLoop(SLOT_ADDRESS);
    }
    for (const [number, area] of this.vectorSaves) {
      asm.encode(STORE_WHOLE, number, this.addressOf(area));
      emitter.noteScalableSave(FrameRegister.Vector + number, area, varargBytes);
    }
  }

  epilogue(): void {
    const { asm, emitter, firstStep } = this;
    if (!emitter.hasFrame) return;
    for (const [number, area] of this.vectorSaves) {
      asm.encode(LOAD_WHOLE(Type.I8), number, this.addressOf(area));
      emitter.noteFrame(FrameEvent.Restore, FrameRegister.Vector + number);
    }
    if (this.frame.hasFramePointer) {
      asm.addOffset(SP, S0, this.varargBytes - firstStep);
      emitter.noteFrame(FrameEvent.Base, FrameRegister.Stack, firstStep);
    } else this.grow(-this.secondStep);
    for (const { number, isFloat, bytes, depth } of this.saves) {
      const load = isFloat ? FLOAT_LOAD(floatOf(bytes)) : SIGNED_LOADS[log2(bytes)];
      asm.encode(load, number, SP, firstStep - depth);
    }
    this.grow(-firstStep);
    if (this.saves.length > 0) emitter.noteFrame(FrameEvent.RestoreAll);
  }

  /** The new area takes the place of the outgoing arguments, which move below it. */
  allocate(result: number, size: number, align: number): void {
    const { asm, frame } = this;
    asm.addOffset(result, SP, frame.outgoingBytes);
    asm.encode(SUB, result, result, size);
    this.roundDown(result, Math.max(align, frame.align));
    asm.addOffset(result, result, PROBE_STEP - frame.outgoingBytes);
    this.probeInLoop(result);
    asm.addOffset(result, SP, frame.outgoingBytes);
  }

  /** The register that `Frame.offsetOf` counts from. For a scalable area it is computed here. */
  baseOf(area: FrameArea): number {
    const { frame } = this;
    const base = this.emitter.frameBase(area);
    return frame.isScalable(area) ? this.addScalable(base, frame.scalableOffsetOf(area)) : base;
  }

  /** A register with the area's address, since a vector access takes no offset. */
  addressOf(area: FrameArea): number {
    const [base, offset] = [this.baseOf(area), this.frame.offsetOf(area)];
    if (offset === 0) return base;
    this.asm.addOffset(SLOT_ADDRESS, base, offset);
    return SLOT_ADDRESS;
  }

  /** Lowers the stack pointer, with an event for each instruction that moves it. */
  private grow(bytes: number): void {
    if (bytes === 0) return;
    const step = firstStepOf(-bytes);
    this.asm.addOffset(SP, SP, step);
    this.emitter.noteFrame(FrameEvent.Grow, 0, -step);
    this.grow(bytes + step);
  }

  /**
   * A register with `base` plus `bytes` for each granule. V does not imply M, so it shifts and
   * adds.
   */
  private addScalable(base: number, bytes: number): number {
    if (bytes === 0) return base;
    const { asm } = this;
    const [, ...digits] = (Math.abs(bytes) / GRANULE_BYTES).toString(2);
    asm.encode(READ_VECTOR_BYTES, SLOT_ADDRESS);
    let product = SLOT_ADDRESS;
    for (const run of digits.join('').match(/0*1|0+/g) ?? []) {
      asm.encode(SLLI, SCRATCH, product, run.length);
      product = SCRATCH;
      if (run.endsWith('1')) asm.encode(ADD, SCRATCH, SCRATCH, SLOT_ADDRESS);
    }
    asm.encode(bytes < 0 ? SUB : ADD, SLOT_ADDRESS, base, product);
    return SLOT_ADDRESS;
  }

  private roundDown(register: number, align: number): void {
    const { asm } = this;
    if (fitsImmediate(-align)) asm.encode(ANDI, register, register, -align);
    else for (const shift of [SRLI, SLLI]) asm.encode(shift, register, register, log2(align));
  }

  /** Takes the stack pointer to `PROBE_STEP` below `limit`. */
  private probeInLoop(limit: number): void {
    const { asm } = this;
    const done = asm.code.newLabel();
    asm.branchIf(IntCondition.Uge, limit, SP, done);
    const again = asm.code.mark();
    asm.encode(ADDI, SP, SP, -PROBE_STEP);
    this.touchStack();
    asm.branchIf(IntCondition.Ult, limit, SP, again);
    asm.code.bind(done);
    asm.encode(ADDI, SP, limit, -PROBE_STEP);
    this.touchStack();
  }

  /** A load into x0 still faults. */
  private touchStack(): void {
    this.asm.encode(SIGNED_LOADS[0], ZERO, SP, 0);
  }
}

function floatOf(bytes: number): Type {
  return bytes === 4 ? Type.F32 : Type.F64;
}
