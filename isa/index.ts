/** `swage/isa`: what each machine is, and how its instructions are encoded. */

export * as aarch64 from './aarch64/index.js';
export * as arm from './arm/index.js';
export { ByteBuffer } from './encoder-arguments.js';
export { type Architecture, type FeatureSet, TargetError } from './features.js';
export * as riscv from './riscv/index.js';
export type { Target, TargetOptions } from './target.js';
export { resolveTarget } from './target-arguments.js';
export type { AbiName, System } from './triples.js';
export * as x86_64 from './x86_64/index.js';
