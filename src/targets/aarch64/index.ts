import type { Descriptor } from '../descriptor.js';
import { AARCH64_BACKEND } from './backend.js';
import { AARCH64_CONFORMANCE } from './conformance.js';
import { AARCH64_GUEST } from './guest.js';
import { AARCH64_LLVM } from './llvm.js';
import { AARCH64_OBJECTS } from './object/architecture.js';

export const AARCH64: Descriptor = {
  backend: AARCH64_BACKEND,
  objects: AARCH64_OBJECTS,
  llvm: AARCH64_LLVM,
  guest: AARCH64_GUEST,
  conformance: AARCH64_CONFORMANCE,
};
