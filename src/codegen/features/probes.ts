import { HWCAPS, type HwcapBits, hasHwcap, hwcapMask } from '../../../isa/hwcaps.js';
import type { Target } from '../../../isa/target.js';
import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { type FunctionItem, type Item, type Signature, valueTypeOf } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';

/** The function that is being built to ask the CPU. It runs with the target's features alone. */
export interface ProbeBuilder {
  readonly b: FunctionBuilder;
  /** Goes on only if `condition` holds, and otherwise answers no. */
  require(condition: Value): void;
  requireBits(word: Value, mask: number | bigint): void;
  addString(text: string): Item;
}

/** One way of asking what the CPU has. */
export interface FeatureProbe {
  canDetect(feature: string): boolean;
  /** Requires each of `features`, all of which it can detect. */
  emit(probe: ProbeBuilder, features: readonly string[]): void;
}

/** `bool __swage_has_feature(const char *name)`, which a program without Linux must define. */
export const FEATURE_HOOK = '__swage_has_feature';
export const HOOK_SIGNATURE: Signature = {
  params: [{ type: Type.Ptr }],
  results: [{ type: Type.Bool }],
};

export function getauxvalSignature({ isize }: Module): Signature {
  return { params: [{ type: isize }], results: [{ type: isize }] };
}

/** The module's own function of that name, or else a new declaration. */
function imported(module: Module, name: string, signature: Signature): FunctionItem {
  const ownName = module.unusedName(name);
  const attributes = ownName === name ? {} : { symbol: name };
  const item = module.itemWithSymbol(name) ?? module.addFunction(ownName, signature, attributes);
  const shape = ({ params, results }: Signature): string =>
    `${params.map(valueTypeOf)} ${results.map(valueTypeOf)}`;
  if (item.kind === 'function' && shape(item.signature) === shape(signature)) return item;
  const cause = `has_feature calls ${name}, and @${name} is something else`;
  const position = module.sources.position(item.place);
  return fail(
    'reserved-name',
    `${cause}; give it the signature in docs/guide/features.md`,
    position,
  );
}

const HOOK_PROBE: FeatureProbe = {
  canDetect: () => true,
  emit({ b, require, addString }, features) {
    const hook = imported(b.module, FEATURE_HOOK, HOOK_SIGNATURE);
    for (const name of features) require(b.call(hook, [b.addr(addString(name))])[0]);
  },
};

function hwcapProbe(bits: HwcapBits): FeatureProbe {
  return {
    canDetect: (feature) => hasHwcap(bits, feature),
    emit({ b, requireBits }, features) {
      const getauxval = imported(b.module, 'getauxval', getauxvalSignature(b.module));
      for (const entry of bits.keys()) {
        const mask = hwcapMask(bits, entry, features);
        if (mask) requireBits(b.call(getauxval, [b.int(b.module.isize, entry)])[0], mask);
      }
    },
  };
}

/** For a CPU that does not describe itself to user code. */
export function systemProbe({ architecture, system }: Target): FeatureProbe {
  const bits = HWCAPS[architecture];
  return system === 'linux' && bits ? hwcapProbe(bits) : HOOK_PROBE;
}
