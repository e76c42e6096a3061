import type { FeatureSet } from '../../../isa/features.js';
import { USUAL_COSTS } from '../../analysis/costs.js';
import { type Backend, type Machine, MachineCache } from '../../codegen/backend.js';
import { stackRules } from '../../codegen/common-rules.js';
import { hasLanes, RuleTable } from '../../codegen/rules.js';
import type { Selection } from '../../codegen/selector.js';
import type { Body, Value } from '../../ir/body.js';
import { bitWidth, isNative, laneBits, Type } from '../../ir/types.js';
import { A64Emitter } from './emit/emitter.js';
import { registerFile } from './registers.js';
import { ARITHMETIC_RULES } from './scalar/arithmetic.js';
import { ATOMIC_RULES } from './scalar/atomics.js';
import { SHIFT_RULES } from './scalar/bit-fields.js';
import { CONDITION_RULES } from './scalar/conditions.js';
import { bitsAbove, EXTENSION_RULES } from './scalar/extensions.js';
import { FLOAT_RULES } from './scalar/floats.js';
import { MEMORY_RULES } from './scalar/memory.js';
import { pairAccesses } from './scalar/pairing.js';
import { materialise } from './scalar/recipes.js';
import { SELECT_RULES } from './scalar/selects.js';
import { expandWide, WIDE_RULES } from './scalar/wide-integers.js';
import { A64Selector, type Cpu } from './selector.js';
import { VECTOR_ARITHMETIC_RULES } from './vector/arithmetic.js';
import { INTERLEAVING_RULES } from './vector/interleaving.js';
import { LANE_RULES } from './vector/lanes.js';
import { MASK_RULES } from './vector/masks.js';
import { SHUFFLE_RULES } from './vector/shuffles.js';
import { scalableRulesFor } from './vector/sve/rules.js';

const SCALAR_RULES = new RuleTable<A64Selector>(
  ARITHMETIC_RULES,
  SHIFT_RULES,
  CONDITION_RULES,
  SELECT_RULES,
  EXTENSION_RULES,
  FLOAT_RULES,
  MEMORY_RULES,
  stackRules(),
  ATOMIC_RULES,
  INTERLEAVING_RULES,
  WIDE_RULES,
);
const NEON_RULES = new RuleTable<A64Selector>(
  VECTOR_ARITHMETIC_RULES,
  LANE_RULES,
  MASK_RULES,
  SHUFFLE_RULES,
  FLOAT_RULES,
  MEMORY_RULES,
);

function rulesFor(body: Body, node: Value, cpu: Cpu): RuleTable<A64Selector> {
  const scalable = cpu.sve && scalableRulesFor(body, node);
  return scalable || (hasLanes(body, node) ? NEON_RULES : SCALAR_RULES);
}

const SELECTION: Selection<A64Selector> = { rulesFor, materialise, bitsAbove };

/** A scalable access scales its index by the size of a lane, and any other by its own or by one. */
function canIndex(scale: number, bytes: number, hasOffset: boolean, type: Type): boolean {
  if (hasOffset) return false;
  return isNative(type) ? 8 * scale === laneBits(type) : scale === 1 || scale === bytes;
}

function createMachine(features: FeatureSet, isApple: boolean): Machine {
  const cpu: Cpu = {
    neon: features.has('neon'),
    lse: features.has('lse'),
    dotprod: features.has('dotprod'),
    sve: features.has('sve'),
    sve2: features.has('sve2'),
    i8mm: features.has('i8mm'),
    strictAlign: features.has('strict-align'),
  };
  return {
    legality: {
      vectorBits: cpu.neon ? 128 : 0,
      nativeBits: cpu.sve ? 'scalable' : 128,
      misalignedBytes: cpu.strictAlign ? 1 : 16,
      holdsFloat: () => cpu.neon,
      supports: (body, node) => rulesFor(body, node, cpu).supports(body, node, cpu),
      expand: expandWide,
    },
    costs: USUAL_COSTS,
    registers: registerFile(isApple, features),
    stackAlign: 16,
    canIndex,
    interleaves: cpu.neon && !cpu.strictAlign,
    offsetReach: (type) => 512 * Math.max(type === Type.Ptr ? 64 : bitWidth(type), 8),
    threadLocals: { hasDescriptors: !isApple },
    createSelector: (fn) => new A64Selector(fn, cpu, SELECTION, pairAccesses(fn, cpu)),
    createEmitter: (fn, allocation) => new A64Emitter(fn, allocation, features, isApple),
  };
}

const MACHINES = new MachineCache();

export const AARCH64_BACKEND: Backend = ({ system }, features) =>
  MACHINES.get(features, system, () => createMachine(features, system === 'darwin'));
