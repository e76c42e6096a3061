import type { FeatureSet } from '../../../../isa/features.js';
import { BROADCAST, Encoder, MEMORY, NO_REGISTER, RIP } from '../../../../isa/x86_64/encoder.js';
import { RBP, RSP } from '../../../../isa/x86_64/registers.js';
import type { Patch } from '../../../codegen/code-buffer.js';
import type { Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { areaOfSlot, isRegister } from '../../../codegen/regalloc/allocation.js';
import type { Value } from '../../../ir/body.js';
import { constantBytes } from '../../../ir/constants.js';
import { evexForm, type Form, form, formOfOpcode, type SimdForms } from '../forms.js';
import { ANCHOR_SHIFT, Anchor, Mode, SCALE_SHIFT, Word } from '../instructions.js';
import { X86_64_RELOCATIONS } from '../object/relocations.js';
import { FIRST_XMM, numberOf } from '../registers.js';
import { LEA } from '../scalar/arithmetic.js';
import { TwinEncoder } from '../vector/avx512/encoder.js';

/** Adds the distance from `origin` to the 32 bits that are there. */
export const RELATIVE_32: Patch = (out, at, target, origin) => {
  out.setU32(at, out.getU32(at) + target - origin);
};

/** Encodes the instructions that are one row of the table, as `Mode` describes. */
export class RowEmitter {
  readonly encoder: Encoder;
  /** The arguments for the encoder: a number for each place, then the immediate. */
  private readonly args = [0, 0, 0, 0, 0];
  /** The last instruction with `Mode.SetsZero`, and the code's length after it. */
  private zeroSetter = -1;
  private zeroSetAt = -1;

  constructor(
    private readonly emitter: Emitter,
    features: FeatureSet,
    private readonly simd: SimdForms,
  ) {
    this.encoder = new (features.has('avx512f') ? TwinEncoder : Encoder)(emitter.code, features);
  }

  /** Points `MEMORY` at a place in the frame. */
  frameMemory(area: FrameArea, displacement = 0, index = NO_REGISTER, scale = 0): number {
    const { frame } = this.emitter;
    const base = frame.usesFramePointer(area) ? RBP : RSP;
    this.encoder.setMemory(base, index, scale, frame.offsetOf(area) + displacement);
    return MEMORY;
  }

  /** An operand's register number, or `MEMORY` pointed at its slot. */
  place(at: number, index: number): number {
    const location = this.emitter.location(at, index);
    return isRegister(location) ? numberOf(location) : this.frameMemory(areaOfSlot(location));
  }

  emit(at: number): void {
    const { emitter } = this;
    const row = formOfOpcode(emitter.fn.opcode(at));
    const mode: Mode = emitter.fn.immediate(at, Word.Mode);
    if (mode & Mode.TwoAddress) this.emitTwoAddress(at, row, mode);
    else if (mode & Mode.Fused) this.emitFused(at, row, mode);
    else if (mode & Mode.Merging) this.emitMerging(at, row, mode);
    else if (mode & Mode.Idiom)
      this.emitIdiom(row, emitter.register(at, 0), emitter.fn.immediate(at, Word.Immediate));
    else if (mode & Mode.TestsZero) this.emitZeroTest(at, row);
    else this.encode(at, row, 0, 0);
  }

  emitIdiom(row: Form, register: number, immediate = 0): void {
    this.encoder.encode(row.row, register, register, row.places > 2 ? register : 0, immediate);
  }

  private emitTwoAddress(at: number, row: Form, mode: Mode): void {
    const { emitter, args } = this;
    const result = emitter.location(at, 0);
    const left = emitter.location(at, 1);
    const right = row.places > 1 && !(mode & Mode.HasAddress) ? emitter.location(at, 2) : undefined;
    if (mode & Mode.Commutes && right === result) {
      this.encoder.encode(row.row, emitter.register(at, 0), this.place(at, 1));
    } else if (mode & Mode.Lea && left !== result && this.emitLea(at, row, left, right)) {
      return;
    } else {
      emitter.transfer(emitter.operandValue(at, 0), result, left);
      args[0] = emitter.register(at, 0);
      if (mode & Mode.Exchanges) this.encodeArgs(at, row, this.address(at, 2), args[0]);
      else this.encode(at, row, 1, 2);
    }
    if (mode & Mode.SetsZero) {
      this.zeroSetter = at;
      this.zeroSetAt = emitter.code.length;
    }
  }

  private emitLea(at: number, row: Form, left: number, right: number | undefined): boolean {
    const { emitter, encoder } = this;
    if (!isRegister(left)) return false;
    if (row.places === 1)
      encoder.setMemory(left, NO_REGISTER, 0, emitter.fn.immediate(at, Word.Immediate));
    else if (right !== undefined && isRegister(right)) encoder.setMemory(left, right, 0, 0);
    else return false;
    encoder.encode(
      LEA(emitter.body.type(emitter.operandValue(at, 0))).row,
      emitter.register(at, 0),
      MEMORY,
    );
    return true;
  }

  /** Takes the form of FMA that overwrites whichever source is in the result's register. */
  private emitFused(at: number, row: Form, mode: Mode): void {
    const { emitter } = this;
    const [result, addend, first] = [0, 1, 2].map((index) => emitter.register(at, index));
    const second = mode & Mode.HasAddress ? this.address(at, 3) : this.place(at, 3);
    if (result !== addend && (result === first || result === second)) {
      const other = (row.maskedBits ? evexForm : form)(row.row.signature.replace('231', '132'));
      this.encodeArgs(at, other, result, addend, result === first ? second : first);
      return;
    }
    emitter.transfer(emitter.operandValue(at, 0), emitter.location(at, 0), emitter.location(at, 1));
    this.encodeArgs(at, row, result, first, second);
  }

  /** Takes the upper lanes from the source, or from zero, so as not to wait for the old result. */
  private emitMerging(at: number, row: Form, mode: Mode): void {
    const { emitter } = this;
    const result = emitter.register(at, 0);
    const source = mode & Mode.HasAddress ? this.address(at, 1) : this.place(at, 1);
    const isVectorSource = source !== MEMORY && emitter.location(at, 1) >= FIRST_XMM;
    const upper = isVectorSource && (row.places === 3 || source === result) ? source : undefined;
    if (upper === undefined) this.emitIdiom(this.simd.get('xorps x, xm128'), result);
    const immediate = emitter.fn.immediate(at, Word.Immediate);
    if (row.places === 3) this.encodeArgs(at, row, result, upper ?? result, source, immediate);
    else this.encodeArgs(at, row, result, source, immediate);
  }

  /** The arithmetic just before may have set the flags already; and a slot is compared in place. */
  private emitZeroTest(at: number, row: Form): void {
    const { emitter } = this;
    const isRedundant =
      emitter.fn.immediate(at, Word.Immediate) === 1 &&
      this.zeroSetter === at - 1 &&
      this.zeroSetAt === emitter.code.length &&
      emitter.operandValue(at - 1, 0) === emitter.operandValue(at, 0) &&
      formOfOpcode(emitter.fn.opcode(at - 1)).memoryBytes === row.memoryBytes;
    if (isRedundant) return;
    const place = this.place(at, 0);
    if (place === MEMORY)
      this.encoder.encode(form(`cmp rm${8 * row.memoryBytes}, imm8`).row, place, 0);
    else this.encoder.encode(row.row, place, place);
  }

  /**
   * Fills the places from `firstPlace` on with the operands from `firstOperand` on, and encodes.
   */
  private encode(at: number, row: Form, firstPlace: number, firstOperand: number): void {
    const { args } = this;
    const { fn } = this.emitter;
    const mode: Mode = fn.immediate(at, Word.Mode);
    let operand = firstOperand;
    for (let place = firstPlace; place < row.places; place++) {
      if (place === row.memoryAt && mode & Mode.HasAddress) {
        args[place] = this.address(at, operand);
        operand += (mode & Mode.HasBase ? 1 : 0) + (mode & Mode.HasIndex ? 1 : 0);
      } else {
        args[place] = this.place(at, operand++);
      }
    }
    args[row.places] = fn.immediate(at, Word.Immediate);
    this.encodeArgs(at, row, args[0], args[1], args[2], args[3]);
  }

  /** Points `MEMORY` at the instruction's address, whose registers start at `operand`. */
  private address(at: number, operand: number): number {
    const { emitter } = this;
    const { fn } = emitter;
    const mode: Mode = fn.immediate(at, Word.Mode);
    const anchor: Anchor = mode >> ANCHOR_SHIFT;
    const displacement = fn.immediate(at, Word.Displacement);
    const scale = (mode >> SCALE_SHIFT) & 3;
    const base = mode & Mode.HasBase ? emitter.location(at, operand) : NO_REGISTER;
    const indexAt = mode & Mode.HasBase ? operand + 1 : operand;
    const index = mode & Mode.HasIndex ? emitter.location(at, indexAt) : NO_REGISTER;
    if (anchor === Anchor.Frame)
      this.frameMemory(fn.immediate(at, Word.Anchor), displacement, index, scale);
    else if (anchor === Anchor.None) this.encoder.setMemory(base, index, scale, displacement);
    else this.encoder.setMemory(RIP, NO_REGISTER, 0, 0);
    return mode & Mode.Broadcasts ? BROADCAST : MEMORY;
  }

  private encodeArgs(at: number, row: Form, a: number, b: number, c = 0, d = 0): void {
    const { emitter, encoder } = this;
    const { body, code, fn } = emitter;
    const mode: Mode = fn.immediate(at, Word.Mode);
    if (mode & Mode.Masked) {
      encoder.setMask(
        emitter.register(at, emitter.operandCount(at) - 1),
        (mode & Mode.Zeroes) !== 0,
      );
    }
    encoder.encode(row.row, a, b, c, d);
    const anchor: Anchor = mode >> ANCHOR_SHIFT;
    if (anchor <= Anchor.Frame) return;
    const field = encoder.displacementOffset;
    const id = fn.immediate(at, Word.Anchor);
    if (anchor === Anchor.Literal) {
      const bytes = constantBytes(body, id as Value);
      code.refer(field, RELATIVE_32, code.literal(bytes, bytes.length), code.mark());
      return;
    }
    // The hardware counts from the instruction's end, and the linker from the field.
    const addend = fn.immediate(at, Word.Displacement) + field - code.length;
    const kind = anchor === Anchor.Got ? X86_64_RELOCATIONS.gotpcrelx : X86_64_RELOCATIONS.pc32;
    code.relocate(field, kind, body.module.items[id], addend);
  }
}
