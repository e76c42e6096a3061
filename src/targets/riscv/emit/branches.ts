/**
 * What the code buffer writes last: branches, padding, and the distances of constants and tables.
 */
import type { ByteBuffer } from '../../../../isa/byte-buffer.js';
import { FeatureSet } from '../../../../isa/features.js';
import { Encoder } from '../../../../isa/riscv/encoder.js';
import { RISCV_FEATURES } from '../../../../isa/riscv/features.js';
import { FIELDS } from '../../../../isa/riscv/fields.js';
import { lowPart, upperPart } from '../../../../isa/riscv/immediates.js';
import { ZERO } from '../../../../isa/riscv/registers.js';
import { type Row, row } from '../../../../isa/riscv/rows.js';
import type {
  BranchForm,
  CodeBuffer,
  Label,
  Padding,
  Patch,
} from '../../../codegen/code-buffer.js';
import { IntCondition, negateInt } from '../../../ir/conditions.js';
import { ADDI, AUIPC, JAL, JALR } from '../instructions.js';
import { SCRATCH } from '../registers.js';

const BRANCHES: Partial<Record<IntCondition, Row>> = {
  [IntCondition.Eq]: row('beq'),
  [IntCondition.Ne]: row('bne'),
  [IntCondition.Slt]: row('blt'),
  [IntCondition.Sge]: row('bge'),
  [IntCondition.Ult]: row('bltu'),
  [IntCondition.Uge]: row('bgeu'),
};

/** A branch's payload is its condition, and above it the two registers. */
const [LEFT_SHIFT, RIGHT_SHIFT] = [4, 9];

const COMPRESSING = FeatureSet.of(RISCV_FEATURES, ['c']);

/** It compresses, so a form that must not uses `encodeWhole`. */
function encoderFor(out: ByteBuffer): Encoder {
  return new Encoder(out, COMPRESSING, 64);
}

function form(size: number, bits: number, write: BranchForm['write']): BranchForm {
  return { size, min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 2, write };
}

/** The payload of these is the register that takes the return address. */
const SHORT_JUMP = form(2, 12, (out, distance) => encoderFor(out).encode(JAL, ZERO, distance));
const NEAR_JUMP = form(4, 21, (out, distance, link) =>
  encoderFor(out).encodeWhole(JAL, link, distance),
);
const FAR_JUMP = form(8, 31, (out, distance, link) => {
  encoderFor(out).encodeWhole(AUIPC, SCRATCH, upperPart(distance));
  encoderFor(out).encodeWhole(JALR, link, SCRATCH, lowPart(distance));
});

function conditional(size: 2 | 4, bits: number): BranchForm {
  return form(size, bits, (out, distance, payload) => {
    const found = BRANCHES[(payload & 15) as IntCondition] as Row;
    const [left, right] = [(payload >> LEFT_SHIFT) & 31, payload >> RIGHT_SHIFT];
    if (size === 2) encoderFor(out).encode(found, left, right, distance);
    else encoderFor(out).encodeWhole(found, left, right, distance);
  });
}

const NEAR_BRANCH = conditional(4, 13);

/** The opposite branch, over a jump. */
function around({ size, min, max, write }: BranchForm): BranchForm {
  return {
    size: size + 4,
    min: min + 4,
    max: max + 4,
    write(out, distance, payload) {
      NEAR_BRANCH.write(out, size + 4, negateInt(payload));
      write(out, distance - 4, ZERO);
    },
  };
}

export const WHOLE_JUMPS: readonly BranchForm[] = [NEAR_JUMP, FAR_JUMP];
export const COMPRESSED_JUMPS: readonly BranchForm[] = [SHORT_JUMP, ...WHOLE_JUMPS];
const WHOLE_BRANCHES = [NEAR_BRANCH, ...WHOLE_JUMPS.map(around)];
const COMPRESSED_BRANCHES = [conditional(2, 9), ...WHOLE_BRANCHES];

/** Goes to `target` if two registers meet a condition other than `gt` or `le`. */
export function branchIf(
  code: CodeBuffer,
  mayCompress: boolean,
  condition: IntCondition,
  left: number,
  right: number,
  target: Label,
): void {
  const isShort =
    mayCompress && condition <= IntCondition.Ne && right === ZERO && FIELDS.RcHigh.holds(left);
  const payload = condition | (left << LEFT_SHIFT) | (right << RIGHT_SHIFT);
  code.branch(isShort ? COMPRESSED_BRANCHES : WHOLE_BRANCHES, target, payload);
}

/** Only compressed code ever needs two bytes. */
export const NOPS: Padding = (out, count) => {
  if (count & 2) encoderFor(out).encode(ADDI, ZERO, ZERO, 0);
  for (let rest = count >> 2; rest > 0; rest--) encoderFor(out).encodeWhole(ADDI, ZERO, ZERO, 0);
};

/** For an `auipc`, and for an instruction that completes the sum of the `auipc` at its origin. */
export const UPPER_DISTANCE: Patch = (out, at, target) =>
  out.setU32(at, out.getU32(at) | FIELDS.Upper20.bitsOf(upperPart(target - at)));
export const LOW_DISTANCE: Patch = (out, at, target, origin) =>
  out.setU32(at, out.getU32(at) | FIELDS.Imm12.bitsOf(target - origin));
