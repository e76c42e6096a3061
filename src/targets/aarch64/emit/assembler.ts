import { Encoder } from '../../../../isa/aarch64/encoder.js';
import { encodeBitmask, NOT_ENCODABLE } from '../../../../isa/aarch64/immediates.js';
import { SP, ZR } from '../../../../isa/aarch64/registers.js';
import { type Row, row } from '../../../../isa/aarch64/rows.js';
import type { FeatureSet } from '../../../../isa/features.js';
import type { CodeBuffer, Label } from '../../../codegen/code-buffer.js';
import { Type } from '../../../ir/types.js';
import type { Scratch } from '../../../support/scratch.js';
import type { Condition } from '../../arm-family/conditions.js';
import { type Access, fitsPair, fitsScaled, fitsUnscaled, type OffsetRows } from '../accesses.js';
import { bySize } from '../forms.js';
import { Test } from '../instructions.js';
import { SCRATCH } from '../registers.js';
import { ADD, ORR, SUB } from '../scalar/operands.js';
import { ON_BIT, ON_FLAGS, ON_ZERO } from './branches.js';

export const NO_SECOND = -1;

export const [MOVZ, MOVN, MOVK] = ['movz', 'movn', 'movk'].map((name) =>
  bySize(`${name} Rd, #Imm16, lsl #HalfShift`),
);
const ORR_IMMEDIATE = bySize('orr Rd|SP, Rn, #Bitmask');
const MOVE = ORR.plain[0](Type.I64);
export const ADD_64 = ADD.immediate(Type.I64);
export const SUB_64 = SUB.immediate(Type.I64);
const ADD_TO_POINTER = row('add Xd|SP, Xn|SP, Xm, uxtx #Scale');
const BRANCH = row('b.BranchCond Rel19');
/** By `Test`. */
const TESTS = ['cbz Rt,', 'cbnz Rt,', 'tbz Rt, #Bit,', 'tbnz Rt, #Bit,'].map((start, test) =>
  bySize(`${start} Rel${test < Test.BitClear ? 19 : 14}`),
);

/** In the table of registers, the vector ones come after x0 to x30, the zero register and sp. */
const VECTORS = SP + 1;

/** An access at a literal offset, as it was emitted. */
class Transfer {
  /** The offset in the code just after it. */
  end = 0;
  first = 0;
  second = NO_SECOND;
  offset = 0;

  constructor(public kind: Access) {}
}

/**
 * Writes instructions, and merges a few that only allocation brings together: neighbouring spills
 * into pairs, a pointer's step into its access, and a comparison into an equal one before it. None
 * is merged across a label or a branch.
 */
export class Assembler {
  private readonly encoder: Encoder;
  /** For each register, the end of the last instruction that names it. */
  private readonly touched: Int32Array;
  /** For each base register, its last access. */
  private readonly transfers: (Transfer | undefined)[] = [];
  /** The last instruction, if it added a literal to a register in place. */
  private stepEnd = 0;
  private stepped = 0;
  private step = 0;
  /** The last comparison, while its registers and the flags are as they were. */
  private comparisonEnd = 0;
  private comparison = 0;
  private readonly compared = [0, 0];

  constructor(
    private readonly code: CodeBuffer,
    readonly features: FeatureSet,
    scratch: Scratch,
  ) {
    this.encoder = new Encoder(code, features);
    this.touched = scratch.ints(VECTORS + 32);
  }

  /** Any row that changes no register but its first operand, and no memory or flags. */
  emit(form: Row, a = 0, b = 0, c = 0, d = 0): void {
    const isStep = a === b && (form === ADD_64 || form === SUB_64);
    const step = form === SUB_64 ? -c : c;
    if (isStep && this.stepInLastAccess(a, step)) return;
    this.encoder.encode(form, a, b, c, d);
    const { operands } = form;
    for (let place = 0; place < operands.length; place++) {
      const { file } = operands[place];
      const number = place === 0 ? a : place === 1 ? b : place === 2 ? c : d;
      if (file) this.touch(file === 'vector' ? VECTORS + number : number, place === 0);
    }
    if (!isStep) return;
    this.stepEnd = this.code.length;
    this.stepped = a;
    this.step = step;
  }

  /** Any row at all. Nothing is merged across it. */
  emitOrdered(form: Row, a = 0, b = 0, c = 0, d = 0): void {
    this.encoder.encode(form, a, b, c, d);
    this.code.endRun();
  }

  /** A row that only sets the flags. */
  compare(form: Row, a: number, b: number, c: number, d: number): void {
    const word = this.encoder.word(form, a, b, c, d);
    if (word === this.comparison && this.isInRun(this.comparisonEnd)) return;
    this.emit(form, a, b, c, d);
    // The others have a condition, and so read the flags too.
    const isInteger = form.operands[0].name.endsWith('d');
    if (!isInteger && form.operands.length > 2) this.comparisonEnd = 0;
    else {
      this.comparison = word;
      this.comparisonEnd = this.code.length;
      this.compared[0] = isInteger ? b : VECTORS + a;
      this.compared[1] = isInteger ? (form.operands[2].file ? c : b) : VECTORS + b;
    }
  }

  move(to: number, from: number): void {
    if (to === SP || from === SP) this.emit(ADD_64, to, from, 0);
    else this.emit(MOVE, to, ZR, from, 0);
  }

  /** A `movz`, `movn` or `orr` that gets most halfwords right, then a `movk` for each other one. */
  moveImmediate(to: number, low: number, high: number): void {
    const size = high === 0 ? 2 : 3;
    const count = 2 * size - 2;
    const half = (index: number): number =>
      ((index < 2 ? low : high) >>> (16 * (index & 1))) & 0xffff;
    let [zeros, ones] = [0, 0];
    for (let index = 0; index < count; index++) {
      zeros += Number(half(index) === 0);
      ones += Number(half(index) === 0xffff);
    }
    const needed = count - Math.max(zeros, ones);
    const mask = needed > 1 ? encodeBitmask(low, size === 2 ? low : high) : NOT_ENCODABLE;
    if (mask !== NOT_ENCODABLE) this.emit(ORR_IMMEDIATE(size), to, ZR, mask);
    else if (needed === 4 && low === high) {
      this.moveImmediate(to, low, 0);
      this.emit(MOVE, to, to, to, 32);
    } else {
      const filler = ones > zeros ? 0xffff : 0;
      let first = 0;
      while (needed > 0 && half(first) === filler) first++;
      this.emit((filler ? MOVN : MOVZ)(size), to, half(first) ^ filler, 16 * first);
      for (let index = first + 1; index < count; index++) {
        if (half(index) !== filler) this.emit(MOVK(size), to, half(index), 16 * index);
      }
    }
  }

  /** `to = from + value`. A value of over 24 bits takes the scratch register. */
  addImmediate(to: number, from: number, value: number): void {
    const forms = value < 0 ? SUB : ADD;
    const magnitude = Math.abs(value);
    if (magnitude >= 1 << 24) {
      this.moveImmediate(SCRATCH, value | 0, Math.floor(value / 2 ** 32));
      this.emit(ADD_TO_POINTER, to, from, SCRATCH, 0);
      return;
    }
    const [high, low] = [magnitude >> 12, magnitude & 4095];
    if (high) this.emit(forms.highImmediate(Type.I64), to, from, high);
    if (low || (!high && to !== from))
      this.emit(forms.immediate(Type.I64), to, high ? to : from, low);
  }

  branchIf(condition: Condition, target: Label): void {
    this.code.branch(ON_FLAGS, target, this.encoder.word(BRANCH, condition, 0));
  }

  /** `bit` is the one to test, or the highest of the register. */
  branchOn(test: Test, register: number, bit: number, target: Label): void {
    const isBit = test >= Test.BitClear;
    const word = this.encoder.word(TESTS[test](bit < 32 ? 2 : 3), register, isBit ? bit : 0, 0);
    this.code.branch(isBit ? ON_BIT : ON_ZERO, target, word);
  }

  /**
   * Loads or stores one register or two, at any offset. One out of reach takes the scratch
   * register.
   */
  access(kind: Access, first: number, second: number, base: number, offset: number): void {
    const { size } = kind;
    const isSingle = second === NO_SECOND;
    if (isSingle && this.joinLastAccess(kind, first, base, offset)) return;
    if (isSingle ? fitsScaled(offset, size) || fitsUnscaled(offset) : fitsPair(offset, size)) {
      this.accessNear(kind, first, second, base, offset);
      return;
    }
    const rest = isSingle && fitsScaled(offset & 4095, size) ? offset & 4095 : 0;
    this.addImmediate(SCRATCH, base, offset - rest);
    this.accessNear(kind, first, second, SCRATCH, rest);
  }

  private accessNear(
    kind: Access,
    first: number,
    second: number,
    base: number,
    offset: number,
  ): void {
    const { code } = this;
    const transfer = this.transfers[base] ?? new Transfer(kind);
    this.transfers[base] = transfer;
    transfer.kind = kind;
    transfer.first = first;
    transfer.second = second;
    transfer.offset = offset;
    const followsStep = this.stepEnd === code.length && this.stepped === base && offset === 0;
    const isMerged =
      followsStep && this.isInRun(this.stepEnd) && canStep(transfer, base, this.step);
    if (!isMerged) code.u32(0);
    this.stepEnd = 0;
    transfer.end = code.length;
    this.write(transfer, isMerged ? 'preIndexed' : 'offset', base, isMerged ? this.step : offset);
    const file = kind.isVector ? VECTORS : 0;
    this.touch(base, false);
    this.touch(file + first, kind.isLoad);
    if (second !== NO_SECOND) this.touch(file + second, kind.isLoad);
  }

  /** Writes an access over the word that it has. Once it steps its base, it is done with. */
  private write(transfer: Transfer, mode: keyof OffsetRows, base: number, offset: number): void {
    const { kind, first, second, end } = transfer;
    const { single, unscaled, pair } = kind.rows();
    const isUnscaled = mode === 'offset' && !fitsScaled(offset, kind.size);
    const word =
      second === NO_SECOND
        ? this.encoder.word(isUnscaled ? unscaled : single[mode], first, base, offset)
        : this.encoder.word((pair as OffsetRows)[mode], first, second, base, offset);
    this.code.setU32(end - 4, word);
    if (mode !== 'offset') transfer.end = 0;
  }

  /** Makes a pair of the instruction just before, if it accesses the neighbouring bytes alike. */
  private joinLastAccess(kind: Access, register: number, base: number, offset: number): boolean {
    const last = this.transfers[base];
    if (last?.end !== this.code.length || last.kind !== kind || last.second !== NO_SECOND)
      return false;
    const lower = Math.min(offset, last.offset);
    if (Math.abs(offset - last.offset) !== 1 << kind.size || !fitsPair(lower, kind.size))
      return false;
    const interferes = last.first === register || (!kind.isVector && last.first === base);
    if (!this.isInRun(last.end) || !kind.rows().pair || (kind.isLoad && interferes)) return false;
    this.code.length -= 4;
    const isLower = offset === lower;
    this.accessNear(
      kind,
      isLower ? register : last.first,
      isLower ? last.first : register,
      base,
      lower,
    );
    return true;
  }

  /** Has the last access through `base` add `step` to it, if nothing has named it since. */
  private stepInLastAccess(base: number, step: number): boolean {
    const last = this.transfers[base];
    if (last?.end !== this.touched[base] || !this.isInRun(last.end)) return false;
    // What came between may have reached the frame through another register.
    if (base === SP && last.end !== this.code.length) return false;
    if ((last.offset !== 0 && last.offset !== step) || !canStep(last, base, step)) return false;
    this.write(last, last.offset === 0 ? 'postIndexed' : 'preIndexed', base, step);
    this.touch(base, true);
    return true;
  }

  private touch(register: number, isWritten: boolean): void {
    const { compared } = this;
    this.touched[register] = this.code.length;
    if (isWritten && (register === compared[0] || register === compared[1])) this.comparisonEnd = 0;
  }

  /** Whether control can only have come straight from the instruction that ends at `end`. */
  private isInRun(end: number): boolean {
    return end > this.code.runStart;
  }
}

function canStep({ kind, first, second }: Transfer, base: number, step: number): boolean {
  if (!kind.isVector && (first === base || second === base)) return false;
  return second === NO_SECOND ? fitsUnscaled(step) : fitsPair(step, kind.size);
}
