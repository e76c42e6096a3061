import { Encoder } from '../../../../isa/riscv/encoder.js';
import { fitsImmediate, lowPart, upperPart } from '../../../../isa/riscv/immediates.js';
import { ZERO } from '../../../../isa/riscv/registers.js';
import type { Row } from '../../../../isa/riscv/rows.js';
import type { CodeBuffer, Label } from '../../../codegen/code-buffer.js';
import type { IntCondition } from '../../../ir/conditions.js';
import type { Item } from '../../../ir/items.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { bytesFromBits } from '../../../support/bits.js';
import type { Cpu } from '../cpu.js';
import { ADD, ADDI, ADDIW, AUIPC, LUI, LW, SIGNED_LOADS } from '../instructions.js';
import { SCRATCH } from '../registers.js';
import { longConstantSteps } from '../scalar/constants.js';
import {
  branchIf,
  COMPRESSED_JUMPS,
  LOW_DISTANCE,
  UPPER_DISTANCE,
  WHOLE_JUMPS,
} from './branches.js';

/** A longer sequence is slower and no smaller than a load from the pool. */
const MAX_CONSTANT_STEPS = 4;
/** The largest immediate that keeps the stack pointer aligned. */
export const ALIGNED_STEP = 2032;

/** If two `addi` add `offset` where one cannot, what the first adds. Otherwise all of it. */
export function firstStepOf(offset: number): number {
  const first = offset < 0 ? -2048 : ALIGNED_STEP;
  return !fitsImmediate(offset) && fitsImmediate(offset - first) ? first : offset;
}

/** The encoder, and the sequences that stand in where an immediate is too short. */
export class Assembler extends Encoder {
  constructor(
    readonly code: CodeBuffer,
    readonly cpu: Cpu,
  ) {
    super(code, cpu.features, cpu.xlen);
  }

  move(to: number, from: number): void {
    if (to !== from) this.encode(ADDI, to, from, 0);
  }

  /** A sign-extended 32-bit value. */
  constant(to: number, value: number): void {
    const [upper, low] = [upperPart(value), lowPart(value)];
    if (upper === 0) {
      this.encode(ADDI, to, ZERO, low);
      return;
    }
    this.encode(LUI, to, upper);
    if (low !== 0) this.encode(this.xlen === 64 ? ADDIW : ADDI, to, to, low);
  }

  /** A 64-bit value, on RV64. */
  longConstant(to: number, low: number, high: number): void {
    const value = (BigInt(high) << 32n) | BigInt(low >>> 0);
    const steps = longConstantSteps(value, this.cpu);
    if (steps.length > MAX_CONSTANT_STEPS) {
      this.loadLiteral(SIGNED_LOADS[3], to, bytesFromBits(value, 8));
      return;
    }
    steps.forEach(([row, immediate], index) => {
      if (row === LUI) this.encode(row, to, immediate);
      else this.encode(row, to, index === 0 ? ZERO : to, immediate);
    });
  }

  loadLiteral(row: Row, to: number, bytes: Uint8Array): void {
    const literal = this.code.literal(bytes, bytes.length);
    this.completeDistance(row, to, SCRATCH, literal, this.beginDistance(literal));
  }

  /** Puts the address of `target`, but for its low part, in the scratch register. */
  beginDistance(target: Label): Label {
    const origin = this.code.mark();
    this.code.refer(this.code.length, UPPER_DISTANCE, target);
    this.encodeWhole(AUIPC, SCRATCH, 0);
    return origin;
  }

  /** An instruction whose immediate is the low part that `beginDistance` left out. */
  completeDistance(row: Row, register: number, base: number, target: Label, origin: Label): void {
    this.code.refer(this.code.length, LOW_DISTANCE, target, origin);
    this.encodeWhole(row, register, base, 0);
  }

  /** An `auipc` into `base` and an instruction on it, for the linker to aim at `target`. */
  relocated(
    row: Row,
    register: number,
    base: number,
    kind: RelocationKind,
    target: Item | string,
    addend = 0,
  ): void {
    this.code.relocate(this.code.length, kind, target, addend);
    this.encodeWhole(AUIPC, base, 0);
    this.encodeWhole(row, register, base, 0);
  }

  addOffset(to: number, from: number, offset: number): void {
    const first = firstStepOf(offset);
    if (offset === 0) this.move(to, from);
    else if (fitsImmediate(offset)) this.encode(ADDI, to, from, offset);
    else if (first !== offset) {
      this.encode(ADDI, to, from, first);
      this.encode(ADDI, to, to, offset - first);
    } else {
      this.constant(SCRATCH, offset);
      this.encode(ADD, to, from, SCRATCH);
    }
  }

  /** A load or store at any offset. With `addi`, the address itself. */
  access(row: Row, register: number, base: number, offset: number): void {
    if (row === ADDI) this.addOffset(register, base, offset);
    else if (fitsImmediate(offset)) this.encode(row, register, base, offset);
    else {
      this.encode(LUI, SCRATCH, upperPart(offset));
      this.encode(ADD, SCRATCH, SCRATCH, base);
      this.encode(row, register, SCRATCH, lowPart(offset));
    }
  }

  /** `lw` or `sw` for both registers of a pair. */
  accessPair(row: Row, even: number, base: number, offset: number): void {
    if (!fitsImmediate(offset) || !fitsImmediate(offset + 4)) {
      this.addOffset(SCRATCH, base, offset);
      this.accessPair(row, even, SCRATCH, 0);
      return;
    }
    // The register that holds the base is loaded last.
    const first = row === LW && base === even ? 1 : 0;
    for (const half of [first, 1 - first]) this.encode(row, even + half, base, offset + 4 * half);
  }

  jump(target: Label): void {
    this.code.branch(this.cpu.c ? COMPRESSED_JUMPS : WHOLE_JUMPS, target, ZERO);
  }

  branchIf(condition: IntCondition, left: number, right: number, target: Label): void {
    branchIf(this.code, this.cpu.c, condition, left, right, target);
  }
}
