import type { Architecture, FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import type { Backend, Machine } from '../codegen/backend.js';
import type { FunctionItem } from '../ir/items.js';
import { AARCH64_BACKEND } from './aarch64/backend.js';
import { ARM_BACKEND } from './arm/backend.js';
import { RISCV_BACKEND } from './riscv/backend.js';
import { X86_64_BACKEND } from './x86_64/backend.js';

export const BACKENDS: Record<Architecture, Backend> = {
  x86_64: X86_64_BACKEND,
  aarch64: AARCH64_BACKEND,
  arm: ARM_BACKEND,
  riscv: RISCV_BACKEND,
};

export function machineFor(target: Target, features: FeatureSet, item: FunctionItem): Machine {
  return BACKENDS[target.architecture](target, features, item);
}
