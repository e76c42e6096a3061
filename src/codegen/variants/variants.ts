/**
 * Makes one function of each body for each set of features that it is wanted with, and settles the
 * width of its vectors. It runs before inlining, which therefore cannot change a width.
 *
 * Needs: a verified module, which it leaves as it was.
 * Leaves: a module whose items keep their names and indices, with no `versions`, and with
 * native-width types only in functions whose vectors are scalable.
 */
import type { FeatureSet } from '../../../isa/features.js';
import type { Block, Body, Value } from '../../ir/body.js';
import { lackingFeatures } from '../../ir/features.js';
import {
  type DataField,
  type FunctionAttributes,
  type FunctionItem,
  hasNativeWidth,
  type Item,
  isReplaceable,
  type Signature,
} from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { Op } from '../../ir/op.js';
import { spellName } from '../../ir/text/names.js';
import { fail } from '../../support/diagnostics.js';
import { defineDispatcher, type Version } from './dispatcher.js';
import {
  dependsOnWidth,
  describeWidth,
  settleBody,
  settleSignature,
  type Width,
} from './widths.js';

export interface VariantOptions {
  widthOf(features: FeatureSet, item: FunctionItem): Width;
  /** All that the CPU has, if the code will run on no other. */
  readonly cpu?: FeatureSet;
}

/** A function that is to get a body. */
interface Variant {
  readonly source: FunctionItem;
  readonly item: FunctionItem;
  readonly features: FeatureSet;
  /** The features of the better versions: where this one runs, the CPU has none of these sets. */
  readonly absent: readonly FeatureSet[];
}

type Choice = Omit<Version, 'item'>;

const CALLS: readonly Op[] = [Op.Call, Op.CallIndirect, Op.TailCall, Op.TailCallIndirect];

function isVaried(item: Item): boolean {
  if (item.kind !== 'function') return false;
  if (item.attributes.versions || hasNativeWidth(item.signature)) return true;
  return item.body !== undefined && dependsOnWidth(item.body);
}

/** The module itself if it has nothing to settle. */
export function makeVariants(source: Module, options: VariantOptions): Module {
  return source.items.some(isVaried) ? new Variants(source, options).run() : source;
}

/** Those of a copy that only this module knows of. */
function localAttributes(attributes: FunctionAttributes): FunctionAttributes {
  const { export: _, symbol, visibility, linkage, comdat, dsoLocal, ...unnamed } = attributes;
  const { dllexport, ordinal, used, runsAtStart, runsAtExit, versions, within, ...rest } = unnamed;
  return { ...rest, replaceable: undefined, startupComdat: undefined };
}

class Variants {
  private readonly module: Module;
  private readonly pending: Variant[] = [];
  private readonly versions = new Map<FunctionItem, readonly Version[]>();
  private readonly copies = new Map<FunctionItem, Map<FeatureSet, FunctionItem>>();

  constructor(
    private readonly source: Module,
    private readonly options: VariantOptions,
  ) {
    this.module = source.emptyFork();
  }

  run(): Module {
    const { source, module } = this;
    for (const item of source.items) this.declare(item).place = item.place;
    for (const item of source.items) {
      const own = module.items[item.index];
      if (item.alias) own.alias = { ...item.alias, target: module.items[item.alias.target.index] };
      else if (item.kind === 'function' && item.body) this.plan(item, own as FunctionItem);
      else if (item.kind === 'function' && own.kind === 'function') own.bytes = item.bytes;
      else if (item.kind === 'data' && own.kind === 'data') {
        own.fields = item.fields?.map((field) => this.copyField(field));
      }
    }
    for (const variant of this.pending) this.define(variant);
    return module;
  }

  private declare(item: Item): Item {
    if (item.kind === 'data') return this.module.addData(item.name, undefined, item.attributes);
    const { versions, within, ...attributes } = item.attributes;
    // Advice on inlining is for the versions, not for their dispatcher.
    if (versions && this.choices(item).length > 1) attributes.inline = 'never';
    return this.module.addFunction(item.name, this.settle(item.signature, item), attributes);
  }

  private copyField(field: DataField): DataField {
    if (!('target' in field)) return field;
    return { ...field, target: this.module.items[field.target.index] };
  }

  private widthOf(signature: Signature, item: FunctionItem): Width {
    return this.options.widthOf(this.module.featuresOf(signature), item);
  }

  private settle(signature: Signature, item: FunctionItem): Signature {
    if (!hasNativeWidth(signature)) return signature;
    return settleSignature(signature, this.widthOf(signature, item));
  }

  /** The entries that can be chosen, best first. The last is sure to run. */
  private choices({ signature, attributes }: FunctionItem): Choice[] {
    const own = this.module.featuresOf(signature);
    const sure = own.with(this.options.cpu?.names ?? []);
    const choices: Choice[] = [];
    for (const entry of attributes.versions ?? []) {
      const names = this.module.featureNames([entry]);
      if (names.length === 0) continue;
      const features = own.with(names);
      if (sure.hasAll(names)) return [...choices, { features, entry: undefined }];
      const isHidden = choices.some((better) => features.hasAll(better.features.names));
      if (!this.options.cpu && !isHidden) choices.push({ features, entry });
    }
    return [...choices, { features: own, entry: undefined }];
  }

  private plan(source: FunctionItem, own: FunctionItem): void {
    const choices = this.choices(source);
    if (choices[0].features === this.module.featuresOf(source.signature)) {
      this.pending.push({ source, item: own, features: choices[0].features, absent: [] });
      return;
    }
    const versions = choices.map(({ features, entry }, index) => {
      const absent = choices.slice(0, index).map((better) => better.features);
      return { ...this.addVariant(source, features, absent), entry };
    });
    this.versions.set(source, versions);
    defineDispatcher(this.module, own, versions);
  }

  private addVariant(source: FunctionItem, features: FeatureSet, absent: FeatureSet[]): Variant {
    const { module } = this;
    const added = lackingFeatures(features, module.target.features);
    const name = module.unusedName(`${source.name}.${added.join('.') || 'baseline'}`);
    const signature = this.settle(
      { ...source.signature, name: undefined, features: added.length > 0 ? added : undefined },
      source,
    );
    const item = module.addFunction(name, signature, localAttributes(source.attributes));
    item.place = source.place;
    const variant = { source, item, features, absent };
    this.pending.push(variant);
    return variant;
  }

  private define(variant: Variant): void {
    const { source, item } = variant;
    const body = (source.body as Body).clone(this.module, item);
    item.body = body;
    for (let block = 0 as Block; block < body.blockCount; block++) {
      for (let node = body.first(block); node; node = body.next(node)) {
        if (CALLS.includes(body.op(node))) this.redirect(variant, body, node);
      }
    }
    if (dependsOnWidth(body)) settleBody(body, this.widthOf(item.signature, item));
  }

  private redirect(caller: Variant, body: Body, call: Value): void {
    const site = body.calls[body.aux(call)];
    const callee = site.callee && this.calleeFor(caller, site.callee);
    const signature = callee?.signature ?? this.settle(site.signature, caller.item);
    body.calls[body.aux(call)] = { ...site, callee, signature };
    if (site.callee && this.versions.has(site.callee)) body.markUnchecked(call);
    if (!hasNativeWidth(site.signature)) return;
    const here = this.widthOf(caller.item.signature, caller.item);
    const there = this.widthOf(signature, callee ?? caller.item);
    if (here === there) return;
    const name = site.callee ? `@${spellName(site.callee.name)}` : "this call's sig";
    const ours = `${describeWidth(here)} in @${spellName(caller.item.name)}`;
    const cause = `native-width vectors have ${ours}, but ${describeWidth(there)} in ${name}`;
    const fix =
      'give both the same features, make the callee a local function without any, or pass a ptr';
    fail(
      'width-mismatch',
      `${cause}; ${fix}`,
      this.module.sources.position(body.place(call) || caller.item.place),
    );
  }

  private calleeFor(caller: Variant, callee: FunctionItem): FunctionItem {
    const own = this.module.items[callee.index] as FunctionItem;
    const { export: isExported } = callee.attributes;
    const versions = this.versions.get(callee);
    if (versions && !isReplaceable(callee)) return versionFor(caller, versions) ?? own;
    if (!callee.body || isExported || !hasNativeWidth(callee.signature)) return own;
    const stated = this.module.featuresOf(callee.signature);
    const features = stated.with(caller.features.names);
    if (features === stated) return own;
    const copies = this.copies.get(callee) ?? new Map<FeatureSet, FunctionItem>();
    const copy = copies.get(features) ?? this.addVariant(callee, features, []).item;
    this.copies.set(callee, copies.set(features, copy));
    return copy;
  }
}

/** The version that the dispatcher would choose, if the fact that `caller` runs tells which. */
function versionFor(caller: Variant, versions: readonly Version[]): FunctionItem | undefined {
  const best = versions.find(
    ({ features }) => !caller.absent.some((absent) => features.hasAll(absent.names)),
  );
  return best && (best.entry === undefined || caller.features.hasAll(best.features.names))
    ? best.item
    : undefined;
}
