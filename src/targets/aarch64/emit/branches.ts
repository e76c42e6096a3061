import type { Field } from '../../../../isa/aarch64/fields.js';
import { row } from '../../../../isa/aarch64/rows.js';
import type { BranchForm, Padding, Patch } from '../../../codegen/code-buffer.js';

/**
 * What the code buffer writes last: branches, padding and distances. A branch's payload is its
 * instruction with a distance of zero.
 */

function distanceIn(signature: string): Field {
  return row(signature).operands.at(-1) as Field;
}

function bitsFor(field: Field, distance: number): number {
  if (!field.holds(distance)) throw new RangeError(`${distance} is out of reach of ${field.name}`);
  return field.bitsOf(distance);
}

function direct(field: Field): BranchForm {
  const { min, max } = field;
  return {
    size: 4,
    min,
    max,
    write: (out, distance, word) => out.u32(word | bitsFor(field, distance)),
  };
}

export const B = row('b Rel26');
const FAR = distanceIn('b Rel26');
export const JUMP: readonly BranchForm[] = [direct(FAR)];

/** A branch, or else its opposite, which differs by the bit `negation`, around a jump. */
function conditional(signature: string, negation: number): readonly BranchForm[] {
  const field = distanceIn(signature);
  const around: BranchForm = {
    size: 8,
    min: FAR.min + 4,
    max: FAR.max + 4,
    write(out, distance, word) {
      out.u32((word ^ negation) | field.bitsOf(8));
      out.u32(B.bits | bitsFor(FAR, distance - 4));
    },
  };
  return [direct(field), around];
}

export const ON_FLAGS = conditional('b.BranchCond Rel19', 1);
export const ON_ZERO = conditional('cbz Xt, Rel19', 1 << 24);
export const ON_BIT = conditional('tbz Xt, #Bit, Rel14', 1 << 24);

const NOP = row('nop').bits;

export const NOPS: Padding = (out, count) => {
  for (let done = 0; done < count; done += 4) out.u32(NOP);
};

const LITERAL_DISTANCE = distanceIn('ldr Qt, Rel19');
export const LITERAL_REACH = LITERAL_DISTANCE.max;

export const TO_LITERAL: Patch = (out, at, target) =>
  out.setU32(at, out.getU32(at) | bitsFor(LITERAL_DISTANCE, target - at));
