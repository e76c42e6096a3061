import type { FeatureSet } from '../../../../isa/features.js';
import { BROADCAST, Encoder, MEMORY, NO_REGISTER, RIP } from '../../../../isa/x86_64/encoder.js';
import { RELATIVE_32 } from '../../../codegen/code-buffer.js';
import { type Emitter, IN_MEMORY } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { Anchor } from '../../../codegen/opcode.js';
import { areaOfSlot } from '../../../codegen/regalloc/allocation.js';
import type { Value } from '../../../ir/body.js';
import { constantBytes } from '../../../ir/constants.js';
import { evexForm, type Form, form, type SimdForms } from '../forms.js';
import { Variant } from '../instructions.js';
import { X86_64_RELOCATIONS } from '../object/relocations.js';
import { FIRST_XMM, numberOf } from '../registers.js';
import { LEA } from '../scalar/arithmetic.js';
import { TwinEncoder } from '../vector/avx512/encoder.js';

/** Encodes the opcodes that are one row, in each `Variant`. */
export class RowEmitter {
  readonly encoder: Encoder;
  /** The last instruction with `Variant.SetsZero`, its bytes, and the code's length after it. */
  private zeroSetter = -1;
  private zeroBytes = 0;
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
    const { emitter } = this;
    this.encoder.setMemory(
      emitter.frameBase(area),
      index,
      scale,
      emitter.frame.offsetOf(area) + displacement,
    );
    return MEMORY;
  }

  /** The row with these places. If one is `IN_MEMORY`, it is that of the argument `memory`. */
  emit(form: Form, variant: Variant, memory: number, a: number, b = 0, c = 0, d = 0): void {
    const { emitter, encoder } = this;
    const { row, memoryAt: at } = form;
    if (variant & Variant.Masked) {
      const mask = emitter.location(emitter.fn.opcode(emitter.at).roles.length - 1);
      encoder.setMask(numberOf(mask), (variant & Variant.Zeroes) !== 0);
    }
    if (at < 0 || (at === 0 ? a : at === 1 ? b : c) !== IN_MEMORY) encoder.encode(row, a, b, c, d);
    else {
      const isSlot = emitter.has(memory);
      const place = isSlot
        ? this.frameMemory(areaOfSlot(emitter.location(memory)))
        : this.address();
      encoder.encode(row, at === 0 ? place : a, at === 1 ? place : b, at === 2 ? place : c, d);
      if (!isSlot) this.relocate();
    }
    if (variant & Variant.SetsZero) {
      this.zeroSetter = emitter.at;
      this.zeroBytes = form.memoryBytes;
      this.zeroSetAt = emitter.code.length;
    }
  }

  idiom(form: Form, register: number, immediate = 0): void {
    this.encoder.encode(form.row, register, register, form.places > 2 ? register : 0, immediate);
  }

  /** A two-address row, without the copy if it can be spared. `right` may be the immediate. */
  eitherWay(form: Form, variant: Variant, result: number, left: number, right: number): void {
    const { emitter } = this;
    if (variant & Variant.Commutes && right === result) this.emit(form, variant, 1, result, left);
    else if (!(variant & Variant.Lea) || left === result || !this.lea(form, result, left, right)) {
      emitter.transfer(emitter.value(0), emitter.location(0), emitter.location(1));
      this.emit(form, variant, 2, result, right);
    }
  }

  /** Takes the form of FMA that overwrites whichever source is in the result's register. */
  fused(row: Form, variant: Variant, result: number, addend: number, x: number, y: number): void {
    const { emitter } = this;
    if (result !== addend && (result === x || result === y)) {
      const other = (row.maskedBits ? evexForm : form)(row.row.signature.replace('231', '132'));
      this.emit(other, variant, 3, result, addend, result === x ? y : x);
      return;
    }
    emitter.transfer(emitter.value(0), emitter.location(0), emitter.location(1));
    this.emit(row, variant, 3, result, x, y);
  }

  /** Takes the upper lanes from the source, or from zero, so as not to wait for the old result. */
  merging(form: Form, result: number, source: number, immediate: number): void {
    const isVectorSource = source !== IN_MEMORY && this.emitter.location(1) >= FIRST_XMM;
    const upper = isVectorSource && (form.places === 3 || source === result) ? source : undefined;
    if (upper === undefined) this.idiom(this.simd.get('xorps x, xm128'), result);
    if (form.places === 3)
      this.emit(form, Variant.Plain, 1, result, upper ?? result, source, immediate);
    else this.emit(form, Variant.Plain, 1, result, source, immediate);
  }

  /** The arithmetic just before may have set the flags already; and a slot is compared in place. */
  zeroTest(test: Form, variant: Variant, place: number): void {
    const { emitter, zeroSetter } = this;
    const isRedundant =
      variant & Variant.ZeroAndSign &&
      zeroSetter === emitter.at - 1 &&
      this.zeroSetAt === emitter.code.length &&
      this.zeroBytes === test.memoryBytes &&
      emitter.fn.value(emitter.fn.firstOperand(zeroSetter)) === emitter.value(0);
    if (isRedundant) return;
    if (place === IN_MEMORY)
      this.emit(form(`cmp rm${8 * test.memoryBytes}, imm8`), variant, 0, place);
    else this.encoder.encode(test.row, place, place);
  }

  private lea(
    { places, hasImmediate, row }: Form,
    result: number,
    left: number,
    right: number,
  ): boolean {
    const { emitter, encoder } = this;
    if (left === IN_MEMORY || (places > 1 && right === IN_MEMORY)) return false;
    if (places > 1) encoder.setMemory(left, right, 0, 0);
    else if (hasImmediate) encoder.setMemory(left, NO_REGISTER, 0, right);
    else encoder.setMemory(left, NO_REGISTER, 0, row.signature.startsWith('inc') ? 1 : -1);
    encoder.encode(LEA(emitter.body.type(emitter.value(0))).row, result, MEMORY);
    return true;
  }

  /** Points `MEMORY` at the instruction's address. */
  private address(): number {
    const { anchor, anchorId, base, index, scale, offset, broadcastBytes } = this.emitter.address;
    if (anchor === Anchor.Frame) this.frameMemory(anchorId, offset, index, scale);
    else if (anchor === Anchor.None) this.encoder.setMemory(base, index, scale, offset);
    else this.encoder.setMemory(RIP, NO_REGISTER, 0, 0);
    return broadcastBytes ? BROADCAST : MEMORY;
  }

  /** Aims the instruction just encoded at its literal or item, if it has one. */
  private relocate(): void {
    const { body, code, address } = this.emitter;
    const { anchor, anchorId, offset } = address;
    const field = this.encoder.displacementOffset;
    if (anchor === Anchor.Literal) {
      const bytes = constantBytes(body, anchorId as Value);
      code.refer(field, RELATIVE_32, code.literal(bytes, bytes.length), code.mark());
    } else if (anchor === Anchor.Item || anchor === Anchor.Got) {
      const kind = anchor === Anchor.Got ? X86_64_RELOCATIONS.gotpcrelx : X86_64_RELOCATIONS.pc32;
      // The hardware counts from the instruction's end, and the linker from the field.
      code.relocate(field, kind, body.module.items[anchorId], offset + field - code.length);
    }
  }
}
