import type { Descriptor } from '../descriptor.js';
import { X86_64_BACKEND } from './backend.js';
import { X86_64_CONFORMANCE } from './conformance.js';
import { X86_64_GUEST } from './guest.js';
import { X86_64_LLVM } from './llvm.js';
import { X86_64_OBJECTS } from './object/architecture.js';

export const X86_64: Descriptor = {
  backend: X86_64_BACKEND,
  objects: X86_64_OBJECTS,
  llvm: X86_64_LLVM,
  guest: X86_64_GUEST,
  conformance: X86_64_CONFORMANCE,
};
