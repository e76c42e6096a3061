import { rotatedImmediate, thumbImmediate } from '../../../isa/arm/fields.js';
import type { InstructionSet } from '../../../isa/arm/registers.js';
import type { FeatureSet } from '../../../isa/features.js';
import { byLaneType, Type } from '../../ir/types.js';

/** What selection and emission ask about one function's instruction set and features. */
export interface Cpu {
  readonly set: InstructionSet;
  readonly features: FeatureSet;
  readonly isThumb: boolean;
  readonly isMicrocontroller: boolean;
  readonly divides: boolean;
  /** The float registers, and arithmetic on f32. */
  readonly single: boolean;
  readonly double: boolean;
  readonly fusesSingle: boolean;
  readonly fusesDouble: boolean;
  readonly neon: boolean;
  /** Whether Neon may do arithmetic on f32 lanes, in which it takes subnormals for zeros. */
  readonly flushes: boolean;
  /** Whether a data-processing instruction can hold `value`. */
  isImmediate(value: number): boolean;
}

export function cpuWith(set: InstructionSet, features: FeatureSet): Cpu {
  const isThumb = set === 't32';
  const encode = isThumb ? thumbImmediate : rotatedImmediate;
  return {
    set,
    features,
    isThumb,
    isMicrocontroller: features.has('mclass'),
    divides: features.has(isThumb ? 'hwdiv' : 'hwdiv-arm'),
    single: features.has('vfp'),
    double: features.has('vfp3'),
    fusesSingle: features.has('vfp4sp'),
    fusesDouble: features.has('vfp4'),
    neon: features.has('neon'),
    flushes: features.has('neon') && !features.has('exact-subnormals'),
    isImmediate: (value) => encode(value) >= 0,
  };
}

/** A float's place in a list of the forms for single and for double precision. */
export const precisionOf = byLaneType({ [Type.F32]: 0, [Type.F64]: 1 });
