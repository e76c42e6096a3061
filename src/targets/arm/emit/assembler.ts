import {
  encodeByteMask,
  encodeFloat32,
  encodeFloat64,
} from '../../../../isa/aarch64/immediates.js';
import { fits } from '../../../../isa/arm/encoder.js';
import { IP, SP } from '../../../../isa/arm/registers.js';
import { type Row, row } from '../../../../isa/arm/rows.js';
import { Effect, Usage } from '../../../../isa/effects.js';
import type { CodeBuffer, Label } from '../../../codegen/code-buffer.js';
import { FrameEvent } from '../../../object/unwind/frame-events.js';
import { lowestBit } from '../../../support/bits.js';
import type { Condition } from '../../arm-family/conditions.js';
import type { Cpu } from '../cpu.js';
import { declared, Mode, when } from '../instructions.js';
import { ADD, SUB } from '../scalar/operands.js';
import { type CodeList, Kind } from './code-list.js';

const MOV = row('mov Rd|SP, Rm|SP');
export const [PUSH, POP] = [row('push {List}'), row('pop {List}')];
const [MOV_IMMEDIATE, MVN, MOVW, MOVT] = ['mov', 'mvn', 'movw', 'movt'].map((name) =>
  row(`${name} Rd, #Imm`),
);
const [RAISE_STACK, LOWER_STACK] = [row('add sp, sp, #Imm'), row('sub sp, sp, #Imm')];
const [VMOV_SINGLE, VMOV_DOUBLE] = [row('vmov.f32 Sd, Sm'), row('vmov.f64 Dd, Dm')];
const [SINGLE_IMMEDIATE, DOUBLE_IMMEDIATE] = [
  row('vmov.f32 Sd, #Float'),
  row('vmov.f64 Dd, #Float'),
];
const [DOUBLE_MASK, QUAD_MASK] = [row('vmov.i64 Dd, #Mask'), row('vmov.i64 Qd, #Mask')];
const QUAD_FLOAT = row('vmov.f32 Qd, #Float');
const VORR = row('vorr Qd, Qn, Qm');

/** The ways to repeat a lane: the row, the lane's bits, and whether the row inverts it. */
const REPEATS = ['vmov.i32', 'vmvn.i32', 'vmov.i16', 'vmvn.i16', 'vmov.i8'].map(
  (name) => [row(`${name} Qd, #Imm`), Number(name.slice(6)), name[2] === 'v'] as const,
);

/** Adds instructions to the list, and writes out what one instruction cannot always do. */
export class Assembler {
  constructor(
    readonly list: CodeList,
    readonly cpu: Cpu,
    private readonly code: CodeBuffer,
    private readonly isIpFree: boolean,
  ) {}

  emit(form: Row, mode: Mode, a = 0, b = 0, c = 0, d = 0): void {
    const { bits } = declared(form);
    const flags = (bits & Effect.ReadsFlags) | (bits & Effect.WritesFlags ? Mode.Compares : 0);
    this.list.add(form.id, (mode & (Mode.BothHalves - 1)) | flags, a, b, c, d);
  }

  bind(label: Label): void {
    this.list.positions[label] = this.list.length;
    this.list.add(Kind.Label, Mode.Plain, label, 0, 0, 0);
  }

  here(): Label {
    const label = this.code.newLabel();
    this.bind(label);
    return label;
  }

  branch(condition: Condition, target: Label): void {
    this.list.noteUse(target);
    this.list.add(Kind.Branch, when(condition) || Mode.Leaves, target, 0, 0, 0);
  }

  move(to: number, from: number, mode = Mode.Plain): void {
    if (to !== from) this.emit(MOV, to === SP ? mode | Mode.Opaque : mode, to, from);
  }

  moveSingle(to: number, from: number, mode = Mode.Plain): void {
    if (to !== from) this.emit(VMOV_SINGLE, mode, to, from);
  }

  moveDouble(to: number, from: number, mode = Mode.Plain): void {
    if (this.cpu.double) {
      if (to !== from) this.emit(VMOV_DOUBLE, mode, to, from);
    } else for (const half of [0, 1]) this.moveSingle(2 * to + half, 2 * from + half, mode);
  }

  moveQuad(to: number, from: number): void {
    if (to !== from) this.emit(VORR, Mode.Plain, to, from, from);
  }

  loadWord(to: number, value: number, mode = Mode.Plain): void {
    const { cpu } = this;
    if (cpu.isImmediate(value)) this.emit(MOV_IMMEDIATE, mode, to, value);
    else if (cpu.isImmediate(~value)) this.emit(MVN, mode, to, ~value);
    else {
      this.emit(MOVW, mode, to, value & 0xffff);
      if (value >>> 16) this.emit(MOVT, mode, to, value >>> 16);
    }
  }

  loadSingle(to: number, bits: number): void {
    const immediate = encodeFloat32(bits);
    if (immediate >= 0) this.emit(SINGLE_IMMEDIATE, Mode.Plain, to, immediate);
    else this.list.add(Kind.Literal, Mode.Plain, to, 4, bits, 0);
  }

  loadDouble(to: number, low: number, high: number): void {
    const immediate = this.cpu.double ? encodeFloat64(low, high) : -1;
    const mask = this.cpu.neon ? encodeByteMask(low, high) : -1;
    if (immediate >= 0) this.emit(DOUBLE_IMMEDIATE, Mode.Plain, to, immediate);
    else if (mask >= 0) this.emit(DOUBLE_MASK, Mode.Plain, to, mask);
    else this.list.add(Kind.Literal, Mode.Plain, to, 8, low, high);
  }

  loadQuad(to: number, [a, b, c, d]: Int32Array): void {
    const isRepeated = a === c && b === d;
    if (isRepeated && a === b && this.repeatWord(to, a)) return;
    const mask = isRepeated ? encodeByteMask(a, b) : -1;
    if (mask >= 0) this.emit(QUAD_MASK, Mode.Plain, to, mask);
    else {
      this.loadDouble(2 * to, a, b);
      if (isRepeated) this.moveDouble(2 * to + 1, 2 * to);
      else this.loadDouble(2 * to + 1, c, d);
    }
  }

  /** `to = from + value`, a byte at a time if it must. The stack pointer only ever moves itself. */
  addWord(to: number, from: number, value: number): void {
    const form = (value < 0 ? SUB : ADD).immediate;
    if (value === 0) this.move(to, from);
    for (let rest = Math.abs(value), source = from; rest !== 0; source = to) {
      const part = this.firstPart(form, rest);
      if (to === SP) this.emit(value < 0 ? LOWER_STACK : RAISE_STACK, Mode.Opaque, part);
      else this.emit(form, Mode.Plain, to, source, part);
      rest -= part;
    }
  }

  /** As much of a positive `value` as one `add` or `sub` can take. */
  firstPart(form: Row, value: number): number {
    if (fits(this.cpu.set, form, 0, 0, value)) return value;
    return (value & (0xff << (lowestBit(value) & ~1))) >>> 0;
  }

  /** A load or store at any offset. If no register is free for a far address, it borrows one. */
  access(form: Row, mode: Mode, value: number, base: number, offset: number): void {
    const { set } = this.cpu;
    if (fits(set, form, value, base, offset)) {
      this.emit(form, mode, value, base, offset);
      return;
    }
    const { file } = form.operands[0];
    const isOwn = file === 'R' && declared(form).usages[0] === Usage.Write;
    const borrows = !isOwn && !this.isIpFree;
    const scratch = isOwn ? value : file === 'R' && value === IP ? 0 : IP;
    const total = borrows && base === SP ? offset + 4 : offset;
    const near = [0xfff, 0x3fc, 0xff, 0]
      .map((mask) => total & mask)
      .find((part) => fits(set, form, value, scratch, part)) as number;
    if (borrows) this.transferBorrowed(PUSH, scratch);
    this.addWord(scratch, base, total - near);
    this.emit(form, Mode.Plain, value, scratch, near);
    if (borrows) this.transferBorrowed(POP, scratch);
  }

  private transferBorrowed(form: Row, register: number): void {
    this.emit(form, Mode.Opaque, 1 << register);
    this.list.noteFrame(FrameEvent.Grow, 0, form === PUSH ? 4 : -4);
  }

  private repeatWord(to: number, word: number): boolean {
    for (const [form, bits, inverts] of REPEATS) {
      const isRepeated = bits === 32 || ((word << bits) | (word >>> (32 - bits))) === word;
      const lane = (inverts ? ~word : word) & (-1 >>> (32 - bits));
      if (!isRepeated || !fits(this.cpu.set, form, to, lane)) continue;
      this.emit(form, Mode.Plain, to, lane);
      return true;
    }
    const immediate = encodeFloat32(word);
    if (immediate >= 0) this.emit(QUAD_FLOAT, Mode.Plain, to, immediate);
    return immediate >= 0;
  }
}
