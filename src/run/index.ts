/** `swage/run`: runs a module from Node, natively or under an emulator. */
export * from './functions.js';
export type { Callable, Pointer } from './js-types.js';
/** @internal */
export { load } from './load.js';
export type { EmulateOptions, EngineName, JitOptions, Program, Step } from './program.js';
