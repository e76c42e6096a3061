import type { Architecture, FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import type { Machine } from '../codegen/backend.js';
import type { FunctionItem } from '../ir/items.js';
import { lazy } from '../support/lazy.js';
import { AARCH64 } from './aarch64/index.js';
import { ARM } from './arm/index.js';
import type { Descriptor } from './descriptor.js';
import { RISCV } from './riscv/index.js';
import { X86_64 } from './x86_64/index.js';

/** In the bundle, an architecture's modules run only when its function here is first called. */
export const DESCRIPTORS: Readonly<Record<Architecture, () => Descriptor>> = {
  x86_64: lazy(() => X86_64),
  aarch64: lazy(() => AARCH64),
  arm: lazy(() => ARM),
  riscv: lazy(() => RISCV),
};

export function descriptorOf({ architecture }: { architecture: Architecture }): Descriptor {
  return DESCRIPTORS[architecture]();
}

export function machineFor(target: Target, features: FeatureSet, item: FunctionItem): Machine {
  return descriptorOf(target).backend(target, features, item);
}
