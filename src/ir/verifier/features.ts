import { spellPlacement } from '../../../abi/spell.js';
import type { FeatureSet } from '../../../isa/features.js';
import { fail } from '../../support/diagnostics.js';
import { type Block, type Body, ENTRY, type Value } from '../body.js';
import { placementOf } from '../c-types.js';
import { ControlFlow } from '../control-flow.js';
import type { FaultList } from '../fault-list.js';
import { lackingCpuFeatures, testedFeatures } from '../features.js';
import {
  type DataField,
  type FunctionItem,
  hasNativeWidth,
  isInStartupList,
  type Signature,
  symbolName,
} from '../items.js';
import type { Module } from '../module.js';
import { Op } from '../op.js';
import { isCall } from '../operations.js';
import { spellName } from '../text/names.js';
import { sameShape } from './signatures.js';

/** The rules that keep code from reaching an instruction that the CPU may lack. */

/** Whether a call by one signature puts every value where a function of the other expects it. */
export function placesAlike(module: Module, a: Signature, b: Signature): boolean {
  if (!sameShape(module, a, b)) return false;
  if (module.featuresOf(a) === module.featuresOf(b)) return true;
  if (hasNativeWidth(a)) return false;
  const places = (signature: Signature): string => spellPlacement(placementOf(module, signature));
  return places(a) === places(b);
}

/** For `main`, constructors and destructors, which the C library calls. */
export function checkMain(module: Module, item: FunctionItem): void {
  const { signature, attributes } = item;
  const isMain = attributes.export && symbolName(item) === 'main';
  if (attributes.forceFeatures || !(isMain || isInStartupList(item))) return;
  const added = lackingCpuFeatures(module.featuresOf(signature), module.target.features).join('+');
  if (!added) return;
  const cause = `${spellName(item.name)} cannot add ${added}, since nothing tests the CPU first`;
  fail('missing-feature', `${cause}; add them to the target, or call a function that has them`);
}

function checkNotRequired({ name, attributes }: FunctionItem): void {
  if (attributes.inline !== 'required') return;
  const cause = `@${spellName(name)} is inline(required), so it has no address`;
  fail('inline-required', `${cause}; take the address of a function that calls it`);
}

/** Whoever calls through the field knows only of the features of its sig, or of the target's. */
export function checkStoredFunction(module: Module, field: DataField): void {
  if (!('target' in field) || field.target.kind !== 'function') return;
  const { signature, attributes } = field.target;
  const name = `@${spellName(field.target.name)}`;
  const sig = field.kind === 'address' ? field.as : undefined;
  const sigName = sig?.name ?? 'its sig';
  checkNotRequired(field.target);
  const promised = sig ? module.featuresOf(sig) : module.target.features;
  const lacking = lackingCpuFeatures(module.featuresOf(signature), promised).join('+');
  if (lacking && !attributes.forceFeatures) {
    const [callers, fix] = sig
      ? [`callers of ${sigName}`, `add ${lacking} to ${sigName}`]
      : ['its callers', `store it 'as' a sig with features(${lacking})`];
    const cause = `${name} needs ${lacking}, of which ${callers} know nothing`;
    fail('missing-feature', `${cause}; ${fix}, or give ${name} force_features`);
  }
  if (sig && !placesAlike(module, signature, sig)) {
    const cause = `the features of ${name} and of ${sigName} put its vectors in different places`;
    fail('type-mismatch', `${cause}; give both the same features, or pass pointers`);
  }
}

/** The function that `node` calls or takes the address of, if it names one. */
function functionNamed(body: Body, node: Value): FunctionItem | undefined {
  if (body.op(node) !== Op.Addr) return body.calls[body.aux(node)].callee;
  const item = body.module.items[body.aux(node)];
  return item.kind === 'function' ? item : undefined;
}

/** The features that `node` needs and nobody has vouched for, unless its function has them all. */
export function featuresNeededBy(body: Body, node: Value): FeatureSet | undefined {
  const { module } = body;
  const op = body.op(node);
  if (op !== Op.Addr && !isCall(op)) return undefined;
  const item = functionNamed(body, node);
  const signature = op === Op.Addr ? item?.signature : body.calls[body.aux(node)].signature;
  if (!signature?.features || item?.attributes.forceFeatures) return undefined;
  const needed = module.featuresOf(signature);
  const isThere = module.featuresOf(body.item.signature).hasAll(needed.names);
  return isThere || body.unchecked.has(node) ? undefined : needed;
}

/** `known`, with what follows from `condition` being `truth`. */
function withFacts(body: Body, known: FeatureSet, condition: Value, truth: boolean): FeatureSet {
  let features = known;
  const facts = new Map([[condition, truth]]);
  for (const [value, holds] of facts) {
    const op = body.op(value);
    if (op === Op.HasFeature && holds) {
      features = features.with(testedFeatures(body, value)?.names ?? []);
    } else if (op === Op.Not || op === (holds ? Op.And : Op.Or)) {
      for (const operand of body.operands(value)) facts.set(operand, holds !== (op === Op.Not));
    }
  }
  return features;
}

/** For each reachable block, the features that every path to it has found. */
function provenFeatures(body: Body): FeatureSet[] {
  const flow = new ControlFlow(body);
  const proven: FeatureSet[] = [body.module.featuresOf(body.item.signature)];
  for (const block of flow.order.filter((each) => each !== ENTRY)) {
    const above = proven[flow.dominator[block]];
    let common: readonly string[] | undefined;
    for (let index = 0; index < flow.incomingCount(block); index++) {
      const source = flow.predecessor(block, index);
      if (flow.dominates(block, source)) continue;
      const last = body.last(source);
      const isFirst = flow.incoming(block, index) === body.edge(last, 0);
      let known = proven[source] ?? above;
      if (body.op(last) === Op.Branch)
        known = withFacts(body, known, body.operand(last, 0), isFirst);
      common = common?.filter((name) => known.has(name)) ?? known.names;
    }
    proven[block] = above.with(common ?? []);
  }
  return proven;
}

function refuseUse(body: Body, node: Value, lacking: string): never {
  const caller = `@${spellName(body.item.name)}`;
  const item = functionNamed(body, node);
  const callee = item ? `@${spellName(item.name)}` : "this call's sig";
  const ways = [
    `add features(${lacking}) to ${caller}`,
    `branch on 'has_feature ${lacking}' first`,
    ...(item ? [`give ${callee} force_features`] : []),
    `or write '${body.op(node) === Op.Addr ? 'addr' : 'call'} unchecked'`,
  ];
  return fail(
    'missing-feature',
    `${callee} needs ${lacking}, which ${caller} lacks; ${ways.join(', ')}`,
  );
}

function checkInlining(body: Body, node: Value): void {
  const op = body.op(node);
  const item = op === Op.Addr || isCall(op) ? functionNamed(body, node) : undefined;
  if (item?.attributes.inline !== 'required') return;
  if (op === Op.Addr) checkNotRequired(item);
  if (body.calls[body.aux(node)].inline === 'never') {
    const cause = `@${spellName(item.name)} is inline(required), so there is nothing to call`;
    fail('inline-required', `${cause}; remove inline(never)`);
  }
}

/** Checks each call and `addr` of a function that is otherwise valid. */
export function checkFunctionUses(body: Body, faults: FaultList): void {
  const { module, item } = body;
  let proven: FeatureSet[] | undefined;
  for (let block = 0 as Block; block < body.blockCount; block++) {
    for (let node = body.first(block); node; node = body.next(node)) {
      try {
        checkInlining(body, node);
        const needed = featuresNeededBy(body, node);
        if (!needed) continue;
        proven ??= provenFeatures(body);
        const lacking = lackingCpuFeatures(needed, proven[block] ?? needed);
        if (lacking.length > 0) refuseUse(body, node, lacking.join('+'));
      } catch (error) {
        faults.absorb(error, module.sources.position(body.place(node) || item.place));
      }
    }
  }
}

/** Whether any function of the module can break one of the rules of `checkFunctionUses`. */
export function needsUseChecks({ items }: Module): boolean {
  return items.some((item) => {
    if (item.kind !== 'function') return false;
    const { attributes, signature, body } = item;
    if (attributes.inline === 'required') return true;
    if (signature.features && !attributes.forceFeatures) return true;
    return body?.calls.some((site) => !site.callee && site.signature.features);
  });
}
