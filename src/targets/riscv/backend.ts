import { CONVENTIONS } from '../../../abi/place.js';
import { xlenOf } from '../../../isa/riscv/registers.js';
import { USUAL_COSTS } from '../../analysis/costs.js';
import { type Backend, type Machine, MachineCache } from '../../codegen/backend.js';
import { stackRules } from '../../codegen/common-rules.js';
import type { Rewriter } from '../../codegen/legalise/legality.js';
import { RuleTable } from '../../codegen/rules.js';
import type { Selection } from '../../codegen/selector.js';
import type { Body, Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Cpu } from './cpu.js';
import { RiscvEmitter } from './emit/emitter.js';
import { registerFile } from './registers.js';
import { ARITHMETIC_RULES, expandProduct } from './scalar/arithmetic.js';
import { ATOMIC_RULES } from './scalar/atomics.js';
import { BIT_RULES } from './scalar/bits.js';
import { CONDITION_RULES } from './scalar/conditions.js';
import { EXTENSION_RULES } from './scalar/extensions.js';
import { expandFloat, FLOAT_RULES } from './scalar/floats.js';
import { MEMORY_RULES, materialise } from './scalar/memory.js';
import { bitsAbove, RiscvSelector } from './selector.js';
import { COUNT_RULES } from './vector/counts.js';
import { expandVector, isVectorNode, VECTOR_RULES } from './vector/rules.js';

const RULES = new RuleTable<RiscvSelector>(
  ARITHMETIC_RULES,
  ATOMIC_RULES,
  BIT_RULES,
  CONDITION_RULES,
  COUNT_RULES,
  EXTENSION_RULES,
  FLOAT_RULES,
  MEMORY_RULES,
  stackRules(),
);

function rulesFor(body: Body, node: Value, cpu: Cpu): RuleTable<RiscvSelector> {
  return cpu.v && isVectorNode(body, node) ? VECTOR_RULES : RULES;
}

const SELECTION: Selection<RiscvSelector> = { rulesFor, materialise, bitsAbove };

function expand(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  if (cpu.v && isVectorNode(b.body, node)) return expandVector(b, node);
  return (b.body.op(node) === Op.Mul ? expandProduct : expandFloat)(b, node, cpu);
}

function createMachine(cpu: Cpu, stackAlign: number): Machine {
  return {
    legality: {
      vectorBits: cpu.v ? 128 : 0,
      nativeBits: cpu.v ? 'scalable' : 128,
      misalignedBytes: cpu.features.has('unaligned-scalar-mem') ? 8 : 1,
      holdsFloat: (type) => cpu.holdsFloat(type),
      supports: (body, node) => rulesFor(body, node, cpu).supports(body, node, cpu),
      expand: (b, node) => expand(b, node, cpu),
    },
    costs: USUAL_COSTS,
    registers: registerFile(cpu),
    stackAlign,
    offsetReach: () => 2048,
    createSelector: (fn) => new RiscvSelector(fn, cpu, SELECTION),
    createEmitter: (fn, allocation) => new RiscvEmitter(fn, allocation, cpu),
  };
}

const MACHINES = new MachineCache();

export const RISCV_BACKEND: Backend = (target, features, { signature }) => {
  const abi = signature.convention ?? target.abi;
  return MACHINES.get(features, abi, () =>
    createMachine(new Cpu(features, xlenOf(target)), CONVENTIONS[abi].stackAlign),
  );
};
