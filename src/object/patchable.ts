import type { FunctionItem } from '../ir/items.js';
import type { ObjectBuilder } from './object-builder.js';
import type { InstructionSet } from './object-code.js';
import type { SectionBuilder } from './sections.js';

/** The `nop`s of patchable functions, and the table through which a tracer finds them. */

const TABLE = '__patchable_function_entries';

type Setting = Pick<ObjectBuilder, 'module' | 'architecture'>;

export function instructionSetOf(
  { module, architecture }: Setting,
  item: FunctionItem,
): InstructionSet | undefined {
  const features = module.featuresOf(item.signature);
  return item.attributes.isa ?? architecture.defaultInstructionSet?.(module.target, features);
}

/** No instruction of the function is shorter. */
export function nopFor(object: Setting, item: FunctionItem): readonly number[] {
  const features = object.module.featuresOf(item.signature);
  return object.architecture.nop(instructionSetOf(object, item), features);
}

export function nopsOf(
  object: Setting,
  item: FunctionItem,
  part: 'prefix' | 'entry',
): Uint8Array | undefined {
  const count = item.attributes.patchable?.[part];
  if (!count) return undefined;
  const nop = nopFor(object, item);
  return Uint8Array.from({ length: count * nop.length }, (_, at) => nop[at % nop.length]);
}

/** Notes that a function's first `nop` lies at `offset`. The note does not keep the function. */
export function addPatchSite(object: ObjectBuilder, code: SectionBuilder, offset: number): void {
  object.appendPointer(object.companion(code, 'data', { name: TABLE }), code, offset);
}
