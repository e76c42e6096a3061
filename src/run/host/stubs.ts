import type { Target } from '../../../isa/target.js';
import type { Value } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import type { Signature } from '../../ir/items.js';
import { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import { compile } from '../../pipeline/compile.js';

/** Small functions that need no linking, since they hold the addresses of what they call. */

export function signatureOf(params: readonly Type[], results: readonly Type[] = []): Signature {
  return { params: params.map((type) => ({ type })), results: results.map((type) => ({ type })) };
}

/** Calls the C function at `address`, whose parameters have the types of `args`. */
export function callAt(b: FunctionBuilder, address: bigint, args: Value[], result?: Type): Value {
  const types = args.map((arg) => b.typeOf(arg));
  const signature = signatureOf(types, result ? [result] : []);
  return b.callIndirect(signature, b.int(Type.Ptr, address), args)[0];
}

/** It is not optimised, so its frame lasts to its end. */
export function compileStub(
  target: Target,
  signature: Signature,
  build: (b: FunctionBuilder) => void,
): Uint8Array {
  const module = new Module(target);
  const b = new FunctionBuilder(module, module.addFunction('stub', signature, { export: true }));
  build(b);
  b.finish();
  return compile(module, { optimize: 'none' }).sections[0].bytes;
}
