import type { Descriptor } from '../descriptor.js';
import { ARM_BACKEND } from './backend.js';
import { ARM_CONFORMANCE } from './conformance.js';
import { ARM_GUEST } from './guest.js';
import { ARM_LLVM } from './llvm.js';
import { ARM_OBJECTS } from './object/architecture.js';

export const ARM: Descriptor = {
  backend: ARM_BACKEND,
  objects: ARM_OBJECTS,
  llvm: ARM_LLVM,
  guest: ARM_GUEST,
  conformance: ARM_CONFORMANCE,
};
