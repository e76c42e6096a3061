import type { AbiName } from '../../isa/triples.js';
import type { Value } from '../ir/body.js';
import { FunctionBuilder } from '../ir/builder.js';
import { layoutIn } from '../ir/c-types.js';
import {
  type FunctionItem,
  hasNativeWidth,
  isDefined,
  type Parameter,
  type Signature,
  valueTypeOf,
} from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { asInteger, isMask, laneType, Type } from '../ir/types.js';
import { alignUp } from '../support/bits.js';
import { cached } from '../support/lazy.js';

/**
 * A thunk takes a pointer to a frame, calls a function with the arguments that lie there, and
 * stores the results after them. So the compiler applies the ABI, and no engine has to.
 */

/** Apart from the module's code, so that an instruction count can leave them out. */
export const THUNK_SECTION = '.text.swage.thunks';

const SLOT_ALIGN = 8;

export interface Slot {
  readonly type: Type;
  readonly offset: number;
  /** For an aggregate result: the caller puts the address of this many bytes in the slot. */
  readonly copyBytes?: number;
}

/** Before the slots lies the address of the callee, if that is exported. */
export const HEADER_BYTES = 8;

interface Slots {
  readonly params: readonly Slot[];
  readonly results: readonly Slot[];
  readonly frameBytes: number;
}

export interface Thunk extends Slots {
  readonly name: string;
}

export function slotsOf(module: Module, signature: Signature): Slots {
  let frameBytes = HEADER_BYTES;
  const slotFor = (param: Parameter): Slot => {
    const type = valueTypeOf(param);
    const offset = frameBytes;
    frameBytes += alignUp(module.sizeOf(type), SLOT_ALIGN);
    return { type, offset };
  };
  const params = signature.params.map(slotFor);
  const results = signature.results.map((result) => {
    if (typeof result.type === 'number') return slotFor(result);
    const { size } = layoutIn(module, result.type);
    return { ...slotFor(result), copyBytes: size };
  });
  return { params, results, frameBytes };
}

/** What stands for a value in memory, where a `bool` or a mask cannot be. */
function storedType(type: Type): Type {
  if (type === Type.Bool) return Type.I8;
  return isMask(type) ? asInteger(type) : type;
}

function slotAccess(module: Module, type: Type): { align: number } {
  return { align: Math.min(SLOT_ALIGN, module.sizeOf(laneType(type))) };
}

export function loadSlot(b: FunctionBuilder, frame: Value, { type, offset }: Slot): Value {
  const stored = storedType(type);
  const value = b.load(stored, b.offset(frame, offset), slotAccess(b.module, stored));
  return stored === type ? value : b.icmp('ne', value, b.int(stored, 0));
}

export function storeSlot(b: FunctionBuilder, frame: Value, slot: Slot, value: Value): void {
  const { type, offset, copyBytes } = slot;
  if (copyBytes !== undefined) {
    b.memcpy(loadSlot(b, frame, slot), value, b.int(b.module.isize, copyBytes));
    return;
  }
  const stored = storedType(type);
  let bits = value;
  if (stored !== type) bits = type === Type.Bool ? b.zext(value, stored) : b.sext(value, stored);
  b.store(bits, b.offset(frame, offset), slotAccess(b.module, stored));
}

function addThunk(
  module: Module,
  callee: FunctionItem,
  convention: AbiName | undefined,
  unit: number,
): Thunk {
  const name = module.unusedName(`swage.thunk.${unit}.${callee.index}`);
  const { signature } = callee;
  const thunk = { name, ...slotsOf(module, signature) };
  const item = module.addFunction(
    name,
    { params: [{ type: Type.Ptr }], results: [], features: signature.features, convention },
    { export: true, visibility: 'hidden', section: THUNK_SECTION },
  );
  const b = new FunctionBuilder(module, item);
  const [frame] = b.params;
  const args = thunk.params.map((slot) => loadSlot(b, frame, slot));
  const results = callee.attributes.export
    ? b.callIndirect(signature, b.load(Type.Ptr, frame), args)
    : b.call(callee, args, [], { inline: 'never' });
  for (const [index, slot] of thunk.results.entries()) storeSlot(b, frame, slot, results[index]);
  b.ret();
  return thunk;
}

/**
 * Adds to `module` a thunk for each `wanted` function that it defines, and returns them by name.
 * Exported functions with one signature share a thunk. A local function is called directly,
 * so that it keeps the convention that the compiler chose for it. `unit` tells apart the thunks of
 * modules that are linked together.
 */
export function addThunks(
  module: Module,
  convention: AbiName | undefined,
  unit: number,
  wanted: (item: FunctionItem) => boolean,
): Map<string, Thunk> {
  const entryConvention = convention === module.target.abi ? undefined : convention;
  const byFunction = new Map<string, Thunk>();
  const shared = new Map<string, Thunk>();
  for (const item of [...module.items]) {
    if (item.kind !== 'function' || !isDefined(item) || !wanted(item)) continue;
    if (item.attributes.inline === 'required' || hasNativeWidth(item.signature)) continue;
    const key = JSON.stringify(item.attributes.export ? item.signature : item.index);
    const thunk = cached(shared, key, () => addThunk(module, item, entryConvention, unit));
    byFunction.set(item.name, thunk);
  }
  return byFunction;
}
