import type { FeatureSet } from '../../../isa/features.js';
import type { Backend, Machine } from '../../codegen/backend.js';
import { RuleTable } from '../../codegen/rules.js';
import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { isVector } from '../../ir/types.js';
import { type Cpu, cpuWith } from './cpu.js';
import { X86Emitter } from './emit/emitter.js';
import { registerFileFor } from './registers.js';
import type { Rules } from './rules.js';
import { ARITHMETIC_RULES } from './scalar/arithmetic.js';
import { CONDITION_RULES } from './scalar/conditions.js';
import { CPUID_PROBE, CPUID_RULES } from './scalar/cpuid.js';
import { EXTENSION_RULES } from './scalar/extensions.js';
import { FLOAT_LANE_RULES, SCALAR_FLOAT_RULES } from './scalar/floats.js';
import { MEMORY_RULES, materialise, selectStore } from './scalar/memory.js';
import { expandWide, WIDE_RULES } from './scalar/wide-integers.js';
import { X86Selector } from './selector.js';
import { evexRuleFor, materialiseWithEvex } from './vector/avx512/index.js';
import { EvexSelector } from './vector/avx512/selector.js';
import { expandVectors, VECTOR_RULES } from './vector/index.js';
import { broadcastLiteral, storePart } from './vector/lanes.js';
import { MASKED_STORE } from './vector/masked.js';

const SCALAR_RULES: Rules = {
  ...ARITHMETIC_RULES,
  ...CONDITION_RULES,
  ...CPUID_RULES,
  ...EXTENSION_RULES,
  ...FLOAT_LANE_RULES,
  ...SCALAR_FLOAT_RULES,
  ...MEMORY_RULES,
  ...WIDE_RULES,
  [Op.StoreMasked]: MASKED_STORE,
  [Op.Store]: { select: (s, node) => storePart(s, node) || selectStore(s, node) },
};

const RULES = new RuleTable(SCALAR_RULES, VECTOR_RULES);

function makeRecipe(s: X86Selector, value: Value): void {
  if (!isVector(s.body.type(value)) || !broadcastLiteral(s, value)) materialise(s, value);
}

class RuleSelector extends X86Selector {
  protected select(node: Value): void {
    RULES.select(this, node);
  }

  protected materialise(value: Value): void {
    makeRecipe(this, value);
  }
}

class Avx512Selector extends EvexSelector {
  protected select(node: Value): void {
    const rule = evexRuleFor(this.body, node, this.cpu);
    if (rule) rule.select(this, node);
    else RULES.select(this, node);
  }

  protected materialise(value: Value): void {
    if (!materialiseWithEvex(this, value)) makeRecipe(this, value);
  }
}

function vectorBitsOf(cpu: Cpu): 128 | 256 | 512 {
  if (cpu.avx512f) return 512;
  return cpu.avx ? 256 : 128;
}

function createMachine(features: FeatureSet): Machine {
  const cpu = cpuWith(features);
  return {
    legality: {
      vectorBits: vectorBitsOf(cpu),
      nativeBits: cpu.avx2 ? vectorBitsOf(cpu) : 128,
      misalignedBytes: 64,
      holdsFloat: () => true,
      supports(body, node) {
        if (cpu.avx512f && evexRuleFor(body, node, cpu)) return true;
        return RULES.supports(body, node, cpu);
      },
      expand: (b, node) => expandWide(b, node) ?? expandVectors(b, node, cpu),
    },
    registers: registerFileFor(cpu),
    stackAlign: 16,
    probe: CPUID_PROBE,
    canIndex: (scale) => scale === 1 || scale === 2 || scale === 4 || scale === 8,
    createSelector: (fn) => new (cpu.avx512f ? Avx512Selector : RuleSelector)(fn, cpu),
    createEmitter: (fn, allocation) => new X86Emitter(fn, allocation, features, cpu),
  };
}

const machines = new Map<FeatureSet, Machine>();

export const X86_64_BACKEND: Backend = (_target, features) => {
  const machine = machines.get(features) ?? createMachine(features);
  machines.set(features, machine);
  return machine;
};
