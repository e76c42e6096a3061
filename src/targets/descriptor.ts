import type { Backend } from '../codegen/backend.js';
import type { ObjectArchitecture } from '../object/architecture.js';
import type { Conformance } from './conformance.js';
import type { Guest } from './guest.js';
import type { LlvmTraits } from './llvm.js';

/** All that `src/` knows about one architecture, with a part for each of its users. */
export interface Descriptor {
  readonly backend: Backend;
  readonly objects: ObjectArchitecture;
  readonly llvm: LlvmTraits;
  readonly guest: Guest;
  readonly conformance: Conformance;
}
