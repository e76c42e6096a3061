import { CONVENTIONS } from '../../../../../abi/place.js';
import { row } from '../../../../../isa/aarch64/rows.js';
import type { Emitter } from '../../../../codegen/emitter.js';
import type { FrameArea } from '../../../../codegen/frame.js';
import type { Register } from '../../../../codegen/registers.js';
import { FrameEvent, FrameRegister } from '../../../../object/unwind/frame-events.js';
import type { Assembler } from '../../emit/assembler.js';
import { FIRST_PREDICATE, FIRST_VECTOR, fromAbi, SAVED_VECTORS, SCRATCH } from '../../registers.js';

/** For each granule, the bytes of a vector and of a predicate. */
const [VECTOR, PREDICATE] = [16, 2];
/** A vector has at most 2048 bits. */
export const MAX_GRANULES = 16;

const [ADDVL, ADDPL] = ['addvl', 'addpl'].map((name) => row(`${name} Xd|SP, Xm|SP, #Vectors6`));
/** For a vector, and for a predicate. */
const [LOADS, STORES] = ['ldr', 'str'].map((name) =>
  ['Zt', 'Pt'].map((register) => row(`${name} ${register}, [Xn|SP, #Vectors9, mul vl]`)),
);

/** The part of a frame whose size depends on the CPU: SVE's spills, slots and saved registers. */
export class ScalableRegion {
  /** Those that the convention has this function preserve whole, and that it writes. */
  private readonly saves = new Map<Register, FrameArea>();

  constructor(
    private readonly emitter: Emitter,
    private readonly asm: Assembler,
  ) {
    const { allocation, frame, fn } = emitter;
    for (const saved of CONVENTIONS[fn.plan.convention].calleeSaved) {
      if (!saved.scalable || !allocation.mustSave(fromAbi(saved))) continue;
      this.saves.set(fromAbi(saved), frame.addScalableObject(saved.bytes));
    }
  }

  isSaved(register: Register): boolean {
    return this.saves.has(register);
  }

  /**
   * The frame pointer is `depth` below the caller's stack pointer. As AAPCS64 has it, an unwinder
   * restores only what every function preserves: the low 64 bits of z8 to z15.
   */
  saveAll(depth: number): void {
    for (const [register, area] of this.saves) {
      this.transfer(false, register, area);
      const number = register - FIRST_VECTOR;
      if (!SAVED_VECTORS.includes(number)) continue;
      this.emitter.noteScalableSave(FrameRegister.Float + number, area, depth);
    }
  }

  restoreAll(): void {
    for (const [register, area] of this.saves) {
      this.transfer(true, register, area);
      const number = register - FIRST_VECTOR;
      if (!SAVED_VECTORS.includes(number)) continue;
      this.emitter.noteFrame(FrameEvent.Restore, FrameRegister.Float + number);
    }
  }

  /** `to = from + bytes * granules`, for an even number of bytes. */
  add(to: number, from: number, bytes: number): void {
    const rest = bytes % VECTOR;
    let source = from;
    for (let vectors = (bytes - rest) / VECTOR; vectors !== 0; source = to) {
      const step = Math.max(-32, Math.min(vectors, 31));
      this.asm.emit(ADDVL, to, source, step);
      vectors -= step;
    }
    if (rest !== 0) this.asm.emit(ADDPL, to, source, rest / PREDICATE);
    else if (source !== to) this.asm.move(to, source);
  }

  /** Puts the address of a scalable area in `to`. */
  locate(to: number, area: FrameArea): void {
    this.add(to, this.start(to, area), this.emitter.frame.scalableOffsetOf(area));
  }

  /** Loads or stores the whole of a z or p register. */
  transfer(isLoad: boolean, register: Register, area: FrameArea): void {
    const isPredicate = register >= FIRST_PREDICATE;
    const form = (isLoad ? LOADS : STORES)[Number(isPredicate)];
    const number = register - (isPredicate ? FIRST_PREDICATE : FIRST_VECTOR);
    const index = this.emitter.frame.scalableOffsetOf(area) / (isPredicate ? PREDICATE : VECTOR);
    if (form.operands[2].holds(index)) {
      this.asm.emitOrdered(form, number, this.start(SCRATCH, area), index);
    } else {
      this.locate(SCRATCH, area);
      this.asm.emitOrdered(form, number, SCRATCH, 0);
    }
  }

  /**
   * The register that the area's scalable offset counts from, which is `spare` if it must be made.
   */
  private start(spare: number, area: FrameArea): number {
    const { frame } = this.emitter;
    const base = this.emitter.frameBase(area);
    if (frame.offsetOf(area) === 0) return base;
    this.asm.addImmediate(spare, base, frame.offsetOf(area));
    return spare;
  }
}
