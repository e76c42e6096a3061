import { defaultIsa } from '../../../isa/target.js';
import type { Body, CallSite, Value } from '../../ir/body.js';
import { lackingFeatures } from '../../ir/features.js';
import { type FunctionItem, INSISTENT_MODES, type OptimizeLevel } from '../../ir/items.js';
import { spellName } from '../../ir/text/names.js';
import type { Template } from './template.js';

/** Which calls may be inlined, and which are worth it. Each function gives the reason why not. */

/** In the units of `Costs.sizeOf`: how large a callee may be, beyond the call that it replaces. */
const LIMITS = { plain: 40, hint: 120, onlyCall: 3000, small: 2 } as const;
/** Literal arguments are not expected to shrink a callee to less than its size over this. */
const MOST_FOLDING = 6;
/** Slots are not shared, so each inlined callee's add up, in every frame of a recursion. */
const MAX_FRAME_BYTES = 1024;

export function insists({ inline, callee }: CallSite): boolean {
  const mode = inline ?? callee?.attributes.inline;
  return mode !== undefined && INSISTENT_MODES.includes(mode);
}

/** What makes inlining wrong or impossible, whatever the callee's code is. */
export function obstacleTo(
  { module, item: caller }: Body,
  callee: FunctionItem,
): string | undefined {
  const { linkage, replaceable, returnsTwice, isa } = callee.attributes;
  const name = `@${spellName(caller.name)}`;
  if (!callee.body) return 'it has no body';
  if (linkage === 'weak') return 'it is weak, so the linker may choose another body';
  if (replaceable) return 'it is replaceable, so another body may run';
  if (returnsTwice) return 'it returns twice';
  if (isa && isa !== (caller.attributes.isa ?? defaultIsa(module.target))) {
    return `it is isa(${isa}), and ${name} is not`;
  }
  const [needed, available] = [callee, caller].map(({ signature }) => module.featuresOf(signature));
  const lacking = needed === available ? '' : lackingFeatures(needed, available).join('+');
  return lacking ? `it needs the features ${lacking}, which ${name} lacks` : undefined;
}

/** What rules out a call that does not insist, without a look at the callee's code. */
export function adviceAgainst(
  { module, item: caller }: Body,
  site: CallSite,
  levelOf: (item: FunctionItem) => OptimizeLevel,
): string | undefined {
  const callee = site.callee as FunctionItem;
  const { inline, section } = callee.attributes;
  if (site.inline === 'never') return 'the call is inline(never)';
  if (inline === 'never') return 'it is inline(never)';
  if (levelOf(caller) === 'none' || levelOf(callee) === 'none') return 'optimisation is off';
  if (module.isOptimised) return "LLVM's inliner has seen this call already";
  if (Boolean(callee.attributes.noImplicitFloat) !== Boolean(caller.attributes.noImplicitFloat)) {
    return 'only one of the two is no_implicit_float';
  }
  if (callee.attributes.noTailCalls && !caller.attributes.noTailCalls) return 'it is no_tail_calls';
  if (section !== undefined && section !== caller.attributes.section) {
    return 'it is in another section';
  }
  return undefined;
}

export interface Circumstances {
  readonly forSize: boolean;
  /** Whether the callee's own copy goes once this call does. */
  readonly isOnlyUse: boolean;
  /** Of the slots that earlier callees have brought. */
  readonly frameBytes: number;
}

/** Why a call that does not insist is better left as it is. */
export function costAgainst(
  body: Body,
  call: Value,
  callee: Template,
  { forSize, isOnlyUse, frameBytes }: Circumstances,
): string | undefined {
  const { inline, cold, noreturn } = callee.body.item.attributes;
  if (callee.callsItself) return 'it is recursive';
  if (frameBytes + callee.frameBytes > MAX_FRAME_BYTES) return 'the frame would grow too large';
  if (inline === 'rarely') {
    const folds = 2 * callee.costAt(body, call) < callee.cost;
    return folds ? undefined : 'it is inline(rarely), and these arguments leave most of it';
  }
  const isSeldom = cold || noreturn;
  let allowed: number = inline === 'hint' ? LIMITS.hint : LIMITS.plain;
  if (forSize || isSeldom || body.item.attributes.cold) allowed = LIMITS.small;
  if (isOnlyUse && (forSize || !isSeldom)) allowed = LIMITS.onlyCall;
  const limit = allowed + callee.costs.sizeOf(body, call);
  const mayFold = callee.cost > limit && callee.cost <= MOST_FOLDING * limit;
  const cost = mayFold ? callee.costAt(body, call) : callee.cost;
  return cost <= limit ? undefined : `it costs ${cost}, and the limit here is ${limit}`;
}
