import type { Architecture } from '../../isa/features.js';
import type { Backend } from '../codegen/backend.js';
import { AARCH64_BACKEND } from './aarch64/backend.js';
import { ARM_BACKEND } from './arm/backend.js';
import { RISCV_BACKEND } from './riscv/backend.js';
import { X86_64_BACKEND } from './x86_64/backend.js';

export const BACKENDS: Partial<Record<Architecture, Backend>> = {
  x86_64: X86_64_BACKEND,
  aarch64: AARCH64_BACKEND,
  arm: ARM_BACKEND,
  riscv: RISCV_BACKEND,
};
