import type { Descriptor } from '../descriptor.js';
import { RISCV_BACKEND } from './backend.js';
import { RISCV_CONFORMANCE } from './conformance.js';
import { RISCV_GUEST } from './guest.js';
import { RISCV_LLVM } from './llvm.js';
import { RISCV_OBJECTS } from './object/architecture.js';

export const RISCV: Descriptor = {
  backend: RISCV_BACKEND,
  objects: RISCV_OBJECTS,
  llvm: RISCV_LLVM,
  guest: RISCV_GUEST,
  conformance: RISCV_CONFORMANCE,
};
