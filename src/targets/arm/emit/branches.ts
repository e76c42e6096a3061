import { A32Encoder, encoderFor, T32Encoder } from '../../../../isa/arm/encoder.js';
import { ARM_FEATURES } from '../../../../isa/arm/features.js';
import { Flags, type InstructionSet, SP } from '../../../../isa/arm/registers.js';
import { type Row, row } from '../../../../isa/arm/rows.js';
import { FeatureSet } from '../../../../isa/features.js';
import type { BranchForm } from '../../../codegen/code-buffer.js';
import type { CodeStyle } from '../../../codegen/emitter.js';
import { Condition, negate } from '../../arm-family/conditions.js';
import { CMP } from '../scalar/operands.js';

/**
 * The instructions whose size depends on a distance. A payload is a condition, and above it the
 * register of those that have one.
 */

export const REGISTER_SHIFT = 4;
const CONDITION_MASK = 15;

const BASELINE = FeatureSet.of(ARM_FEATURES, []);
export const [B, B_WIDE] = [row('b Target'), row('b.w Target')];
const [CBZ, CBNZ] = [row('cbz Rn, Target'), row('cbnz Rn, Target')];
export const LDR_LITERAL = row('ldr Rt, [pc, #Offset]');
const LDR_LITERAL_WIDE = row('ldr.w Rt, [pc, #Offset]');
export const NOP = row('nop');

export function styleOf(set: InstructionSet): CodeStyle {
  const align = set === 't32' ? 2 : 4;
  return {
    padding(out, count) {
      for (let rest = count; rest > 0; rest -= align) encoderFor(set, out, BASELINE).encode(NOP);
    },
    instructionAlign: align,
    stackPointer: SP,
  };
}

function thumbBranch(size: number, bits: number, form: Row): BranchForm {
  return {
    size,
    min: 4 - 2 ** (bits - 1),
    max: 2 + 2 ** (bits - 1),
    write: (out, distance, payload) =>
      new T32Encoder(out, BASELINE).encodeIf(payload & CONDITION_MASK, Flags.Keep, form, distance),
  };
}

/** `form`, after a 16-bit instruction that `first` writes. */
function after(
  first: (encoder: T32Encoder, payload: number) => number,
  form: BranchForm,
): BranchForm {
  return {
    size: form.size + 2,
    min: form.min + 2,
    max: form.max + 2,
    write: (out, distance, payload) =>
      form.write(out, distance - 2, first(new T32Encoder(out, BASELINE), payload)),
  };
}

export const FAR_JUMP = thumbBranch(4, 25, B_WIDE);
const THUMB_JUMP = [thumbBranch(2, 12, B), FAR_JUMP];
const THUMB_CONDITIONAL = [
  thumbBranch(2, 9, B),
  thumbBranch(4, 21, B_WIDE),
  after((encoder, payload) => {
    encoder.encodeIf(negate(payload & CONDITION_MASK), Flags.Keep, B, 6);
    return Condition.Always;
  }, FAR_JUMP),
];
const A32_BRANCH: readonly BranchForm[] = [
  {
    size: 4,
    min: 8 - 2 ** 25,
    max: 4 + 2 ** 25,
    write: (out, distance, condition) =>
      new A32Encoder(out, BASELINE).encodeIf(condition, Flags.Keep, B, distance),
  },
];

export function branchForms(set: InstructionSet, condition: Condition): readonly BranchForm[] {
  if (set === 'a32') return A32_BRANCH;
  return condition === Condition.Always ? THUMB_JUMP : THUMB_CONDITIONAL;
}

/** For T32 and a low register, where the flags are dead afterwards. */
export const BRANCH_ON_ZERO: readonly BranchForm[] = [
  {
    size: 2,
    min: 4,
    max: 130,
    write(out, distance, payload) {
      const form = (payload & CONDITION_MASK) === Condition.Eq ? CBZ : CBNZ;
      new T32Encoder(out, BASELINE).encode(form, payload >> REGISTER_SHIFT, distance);
    },
  },
  ...THUMB_CONDITIONAL.map((form) =>
    after((encoder, payload) => {
      encoder.encode(CMP.immediate, payload >> REGISTER_SHIFT, 0);
      return payload;
    }, form),
  ),
];

/** What a load at `place` adds to the program counter to reach `distance` bytes on. */
export function literalOffset(set: InstructionSet, place: number, distance: number): number {
  return set === 'a32' ? distance - 8 : distance - 4 + (place & 2);
}

function literalLoad(set: InstructionSet, size: number, max: number, form: Row): BranchForm {
  return {
    size,
    min: 0,
    max,
    write(out, distance, payload) {
      const offset = literalOffset(set, out.length, distance);
      encoderFor(set, out, BASELINE).encode(form, payload >> REGISTER_SHIFT, offset);
    },
  };
}

export const WORD_REACH = 4092;
const A32_LOAD = [literalLoad('a32', 4, WORD_REACH, LDR_LITERAL)];
const WIDE_LOAD = [literalLoad('t32', 4, WORD_REACH, LDR_LITERAL_WIDE)];
const SHORT_LOAD = [literalLoad('t32', 2, 1022, LDR_LITERAL), ...WIDE_LOAD];

/** The load of a word from the pool, as a branch to it. */
export function literalLoadForms(set: InstructionSet, register: number): readonly BranchForm[] {
  if (set === 'a32') return A32_LOAD;
  return register < 8 ? SHORT_LOAD : WIDE_LOAD;
}
