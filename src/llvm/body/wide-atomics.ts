import type { Value } from '../../ir/body.js';
import type { FunctionItem } from '../../ir/items.js';
import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { descriptorOf } from '../../targets/index.js';
import type { PairExchange } from '../../targets/llvm.js';
import { plainFormal } from '../syntax/attributes.js';
import { fromLimbs, toLimbs } from '../values/limbs.js';
import type { LlvmType } from '../values/types.js';
import { callLibrary } from './call-sites.js';
import type { Scope } from './scope.js';

/**
 * Atomic accesses of 128 bits, which the IR lacks. They use the machine's instruction wherever llc
 * does, since libatomic may take a lock that such code would not see. All are `seq_cst`.
 */

const BYTES = 16;
const SEQ_CST = 5;
/** No symbol of LLVM IR has this name, as it would be an intrinsic's. */
const EXCHANGE_NAME = 'llvm.cmpxchg.i128';

function instructionsFor({ b }: Scope): PairExchange | undefined {
  const { module, item } = b;
  const { pairExchange } = descriptorOf(module.target).llvm;
  const features = module.featuresOf(item.signature);
  if (pairExchange && features.hasAll(pairExchange.features)) return pairExchange;
  if (!module.target.triple.endsWith('-msvc')) return undefined;
  const cause = "Microsoft's libraries have no 128-bit atomics";
  return fail('unsupported-atomic', `${cause}; compile with -mcx16`);
}

function exchangeFunction(
  { b: { module } }: Scope,
  { code, convention }: PairExchange,
): FunctionItem {
  const known = module.item(EXCHANGE_NAME);
  if (known?.kind === 'function') return known;
  const word = { type: Type.I64 };
  const params = [{ type: Type.Ptr }, word, word, word, word];
  const digits = code.map(([, hex]) => hex).join('');
  const bytes = Uint8Array.from(digits.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));
  return module.addNakedFunction(
    EXCHANGE_NAME,
    { params, results: [word, word], convention },
    bytes,
  );
}

/** Calls the form for any size, which takes values by their addresses. Gives the first one after. */
function callAtomic(scope: Scope, stem: string, address: Value, values: readonly Value[]): Value {
  const { b, table } = scope;
  const slots = values.map((value) => {
    const slot = b.stackSlot(BYTES, BYTES);
    b.store(value, slot);
    return slot;
  });
  const typed = (type: LlvmType, value: Value): [LlvmType, Value] => [type, value];
  const args = [
    typed(table.isize, b.int(b.module.isize, BYTES)),
    ...[address, ...slots].map((pointer) => typed(table.pointer, pointer)),
    ...slots.map(() => typed(table.integer(32), b.int(Type.I32, SEQ_CST))),
  ];
  const params = args.map(([type]) => plainFormal(type));
  const operands = args.map(([, value]) => value);
  callLibrary(scope, `__atomic_${stem}`, plainFormal(table.void), params, operands);
  return b.load(Type.I128, slots[0]);
}

/** Gives the old value, as `cmpxchg` does. */
export function exchangeWide(scope: Scope, address: Value, expected: Value, value: Value): Value {
  const { b } = scope;
  const instructions = instructionsFor(scope);
  if (!instructions) return callAtomic(scope, 'compare_exchange', address, [expected, value]);
  const args = [address, ...toLimbs(b, expected), ...toLimbs(b, value)];
  return fromLimbs(b, 128, b.call(exchangeFunction(scope, instructions), args)) as Value;
}

export function loadWide(scope: Scope, address: Value): Value {
  const zero = scope.b.int(Type.I128, 0);
  if (instructionsFor(scope)) return exchangeWide(scope, address, zero, zero);
  return callAtomic(scope, 'load', address, [zero]);
}
