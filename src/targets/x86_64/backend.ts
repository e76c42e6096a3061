import type { FeatureSet } from '../../../isa/features.js';
import { USUAL_COSTS } from '../../analysis/costs.js';
import { type Backend, type Machine, MachineCache } from '../../codegen/backend.js';
import { stackRules } from '../../codegen/common-rules.js';
import type * as shared from '../../codegen/rules.js';
import { hasLanes, RuleTable } from '../../codegen/rules.js';
import type { Selection } from '../../codegen/selector.js';
import type { Body, Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { isVector } from '../../ir/types.js';
import { lazy } from '../../support/lazy.js';
import { type Cpu, cpuWith } from './cpu.js';
import { X86Emitter } from './emit/emitter.js';
import { registerFileFor } from './registers.js';
import { ARITHMETIC_RULES } from './scalar/arithmetic.js';
import { CONDITION_RULES } from './scalar/conditions.js';
import { CPUID_PROBE, CPUID_RULES } from './scalar/cpuid.js';
import { bitsAbove, EXTENSION_RULES } from './scalar/extensions.js';
import { FLOAT_LANE_RULES, SCALAR_FLOAT_RULES } from './scalar/floats.js';
import { MEMORY_RULES, materialise, selectStore } from './scalar/memory.js';
import { expandWide, WIDE_RULES } from './scalar/wide-integers.js';
import { type Rules, X86Selector } from './selector.js';
import { EVEX_RULES, materialiseWithEvex } from './vector/avx512/index.js';
import { EvexSelector } from './vector/avx512/selector.js';
import { expandVectors, VECTOR_RULES } from './vector/index.js';
import { broadcastLiteral, storePart } from './vector/lanes.js';
import { MASKED_STORE } from './vector/masked.js';

const SCALAR_RULES: Rules[] = [
  ARITHMETIC_RULES,
  CONDITION_RULES,
  CPUID_RULES,
  EXTENSION_RULES,
  FLOAT_LANE_RULES,
  SCALAR_FLOAT_RULES,
  MEMORY_RULES,
  stackRules(),
  WIDE_RULES,
  {
    [Op.StoreMasked]: MASKED_STORE,
    [Op.Store]: (s, node) => storePart(s, node) || selectStore(s, node),
  },
];

/** `extra` rules are for scalars and vectors alike. */
function selectionWith<S extends X86Selector>(
  extra: shared.Rules<S>[],
  materialise: Selection<S>['materialise'],
): Selection<S> {
  const scalar = new RuleTable<S>(...SCALAR_RULES, ...extra);
  const vector = new RuleTable<S>(...VECTOR_RULES, ...extra);
  const rulesFor = (body: Body, node: Value): RuleTable<S> =>
    hasLanes(body, node) ? vector : scalar;
  return { rulesFor, materialise, bitsAbove };
}

function makeRecipe(s: X86Selector, value: Value): void {
  if (!isVector(s.body.type(value)) || !broadcastLiteral(s, value)) materialise(s, value);
}

const SELECTION = selectionWith([], makeRecipe);
const evexSelection = lazy(() =>
  selectionWith(EVEX_RULES, (s, value) => materialiseWithEvex(s, value) || makeRecipe(s, value)),
);

function vectorBitsOf(cpu: Cpu): 128 | 256 | 512 {
  if (cpu.avx512f) return 512;
  return cpu.avx ? 256 : 128;
}

function createMachine(features: FeatureSet): Machine {
  const cpu = cpuWith(features);
  const selection = cpu.avx512f ? evexSelection() : SELECTION;
  return {
    legality: {
      vectorBits: vectorBitsOf(cpu),
      nativeBits: cpu.avx2 ? vectorBitsOf(cpu) : 128,
      misalignedBytes: 64,
      holdsFloat: () => true,
      supports: (body, node) => selection.rulesFor(body, node, cpu).supports(body, node, cpu),
      expand: (b, node) => expandWide(b, node) ?? expandVectors(b, node, cpu),
    },
    // Below this, 256-bit registers do not repay the cost of starting and ending their use.
    costs: { ...USUAL_COSTS, longVectorCopyBytes: 128 },
    registers: registerFileFor(cpu),
    stackAlign: 16,
    probe: CPUID_PROBE,
    canIndex: (scale) => scale === 1 || scale === 2 || scale === 4 || scale === 8,
    createSelector: (fn) => new (cpu.avx512f ? EvexSelector : X86Selector)(fn, cpu, selection),
    createEmitter: (fn, allocation) => new X86Emitter(fn, allocation, features, cpu),
  };
}

const MACHINES = new MachineCache();

export const X86_64_BACKEND: Backend = (_target, features) =>
  MACHINES.get(features, '', () => createMachine(features));
