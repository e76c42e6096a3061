import { defaultIsa, isThumbOnly } from '../../../isa/target.js';
import { USUAL_COSTS } from '../../analysis/costs.js';
import { type Backend, type Machine, MachineCache } from '../../codegen/backend.js';
import { stackRules } from '../../codegen/common-rules.js';
import type { Rewriter } from '../../codegen/legalise/legality.js';
import { hasLanes, RuleTable } from '../../codegen/rules.js';
import type { Selection } from '../../codegen/selector.js';
import type { Body, Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { type Cpu, cpuWith } from './cpu.js';
import { ArmEmitter } from './emit/emitter.js';
import { aeabiHelpers } from './helpers.js';
import { registerFile } from './registers.js';
import { ARITHMETIC_RULES, expandProduct } from './scalar/arithmetic.js';
import { ATOMIC_RULES, expandWideAtomic } from './scalar/atomics.js';
import { SHIFT_RULES } from './scalar/bit-fields.js';
import { bitsAbove, EXTENSION_RULES } from './scalar/extensions.js';
import { FLOAT_CONVERSION_RULES, FLOAT_RULES } from './scalar/floats.js';
import {
  canAccess,
  MEMORY_RULES,
  materialise,
  offsetReach,
  selectAccess,
} from './scalar/memory.js';
import { SELECT_RULES } from './scalar/selects.js';
import { expandBitcast, expandWide, selectMachineNode } from './scalar/wide-integers.js';
import { ArmSelector } from './selector.js';
import { expandLaneShift, VECTOR_RULES } from './vector/arithmetic.js';
import { INTERLEAVING_RULES } from './vector/interleaving.js';
import { LANE_RULES, storeLane } from './vector/lanes.js';

const SCALAR_RULES = new RuleTable<ArmSelector>(
  ARITHMETIC_RULES,
  SHIFT_RULES,
  SELECT_RULES,
  EXTENSION_RULES,
  FLOAT_RULES,
  FLOAT_CONVERSION_RULES,
  MEMORY_RULES,
  stackRules(true),
  ATOMIC_RULES,
  INTERLEAVING_RULES,
  {
    [Op.Store]: {
      when: canAccess,
      select: (s, node) => storeLane(s, node) || selectAccess(s, node),
    },
    [Op.Machine]: selectMachineNode,
  },
);
const NEON_RULES = new RuleTable<ArmSelector>(VECTOR_RULES, LANE_RULES, FLOAT_RULES, MEMORY_RULES);

function rulesFor(body: Body, node: Value): RuleTable<ArmSelector> {
  return hasLanes(body, node) ? NEON_RULES : SCALAR_RULES;
}

const SELECTION: Selection<ArmSelector> = { rulesFor, materialise, bitsAbove };

function expand(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  switch (b.body.op(node)) {
    case Op.Mul:
      return expandProduct(b, node) ?? expandWide(b, node);
    case Op.Shl:
    case Op.Lshr:
    case Op.Ashr:
      return expandLaneShift(b, node) ?? expandWide(b, node);
    case Op.Bitcast:
      return expandBitcast(b, node);
    case Op.AtomicLoad:
    case Op.AtomicStore:
    case Op.AtomicRmw:
    case Op.Cmpxchg:
      return expandWideAtomic(b, node, cpu);
    default:
      return expandWide(b, node);
  }
}

function createMachine(cpu: Cpu, sparesIp: boolean): Machine {
  const isStrict = cpu.features.has('strict-align');
  return {
    legality: {
      vectorBits: cpu.neon ? 128 : 0,
      misalignedBytes: isStrict ? 1 : 16,
      holdsFloat: () => cpu.single,
      supports: (body, node) => rulesFor(body, node).supports(body, node, cpu),
      expand: (b, node) => expand(b, node, cpu),
      helper: (name) => aeabiHelpers().get(name),
    },
    costs: USUAL_COSTS,
    registers: registerFile(cpu, sparesIp),
    stackAlign: 8,
    interleaves: cpu.neon && !isStrict,
    offsetReach: (type) => offsetReach(cpu, type),
    threadLocals: { pointerHelper: cpu.isMicrocontroller ? '__aeabi_read_tp' : undefined },
    createSelector: (fn) => new ArmSelector(fn, cpu, SELECTION),
    createEmitter: (fn, allocation) => new ArmEmitter(fn, allocation, cpu),
  };
}

/** In a frame with more than this, many accesses need a register for their address. */
const NEAR_FRAME_BYTES = 1024;

const MACHINES = new MachineCache();

export const ARM_BACKEND: Backend = (target, stated, item) => {
  const features = isThumbOnly(target, stated) ? stated.with(['mclass']) : stated;
  const set = item.attributes.isa ?? defaultIsa(target, features);
  const slotBytes = item.body?.slots.reduce((sum, { size }) => sum + size, 0) ?? 0;
  const sparesIp = slotBytes > NEAR_FRAME_BYTES;
  return MACHINES.get(features, sparesIp ? `${set} without ip` : set, () =>
    createMachine(cpuWith(set, features), sparesIp),
  );
};
