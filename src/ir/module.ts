import { BYTES, instanceOf, NUMBER, optional, type Rule, STRING } from '../../isa/arguments.js';
import type { FeatureSet } from '../../isa/features.js';
import type { Target } from '../../isa/target.js';
import { TARGET } from '../../isa/target-arguments.js';
import { FEATURE_TABLES } from '../../isa/triples.js';
import { Context } from '../support/context.js';
import type { DiagnosticCode } from '../support/diagnostic-codes.js';
import { type Diagnostic, fail } from '../support/diagnostics.js';
import { ATTRIBUTES_OF, BUILDING, DATA_FIELDS, ITEM, SIGNATURE, TYPE } from './arguments.js';
import {
  type DataAttributes,
  type DataField,
  type DataItem,
  type FunctionAttributes,
  type FunctionItem,
  type Item,
  nested,
  type Signature,
  type SymbolAttributes,
  symbolName,
  type Visibility,
} from './items.js';
import { NOWHERE, SourceMap } from './source-map.js';
import { type Aggregate, bitWidth, laneType, Type } from './types.js';

const SOURCES = instanceOf(SourceMap, "another module's sources, or nothing");
const FIELDS = optional(DATA_FIELDS);

/** Functions and data for one target. It becomes one object file. */
export class Module {
  readonly items: Item[] = [];
  /** The integer type as wide as `ptr`. */
  readonly isize: Type;
  /** For the exported items that are added from now on and state none. */
  defaultVisibility: Visibility = 'default';
  /** @internal What `va_arg`s take. It is the module's, so that code can move between functions. */
  readonly takenAggregates: Aggregate[] = [];
  /** @internal Whether another compiler's inliner and optimiser have been over the code. */
  isOptimised = false;
  /** @internal A compilation gives its fork of the module a pooled one. */
  context = new Context();
  /** @internal What building it has given rise to, each once. `verify` reports them. */
  readonly warnings = new Map<string, Diagnostic>();
  private readonly byName = new Map<string, Item>();
  /** The items that have a `symbol` attribute. */
  private readonly bySymbol = new Map<string, Item>();
  private readonly featureSets = new WeakMap<readonly string[], FeatureSet>();

  constructor(
    readonly target: Target,
    readonly sources = new SourceMap(),
  ) {
    this.check('new Module', 'target', target, TARGET);
    this.check('new Module', 'sources', sources, SOURCES);
    this.isize = target.pointerBytes === 8 ? Type.I64 : Type.I32;
  }

  /** Declares a function. A `FunctionBuilder` on it makes it a definition. */
  addFunction(name: string, signature: Signature, stated: FunctionAttributes = {}): FunctionItem {
    this.check('addFunction', 'name', name, STRING);
    this.check('addFunction', 'signature', signature, SIGNATURE);
    this.check('addFunction', 'attributes', stated, ATTRIBUTES_OF.function);
    const attributes = this.withDefaults(stated);
    const index = this.items.length;
    return this.add({
      kind: 'function',
      name,
      index,
      place: NOWHERE,
      ...(attributes.within
        ? nested(signature, attributes, attributes.within)
        : { signature, attributes }),
      alias: undefined,
      body: undefined,
      bytes: undefined,
    });
  }

  /** Defines a function as exactly these instructions, which must follow the C convention. */
  addNakedFunction(
    name: string,
    signature: Signature,
    bytes: Uint8Array,
    attributes: FunctionAttributes = {},
  ): FunctionItem {
    this.check('addNakedFunction', 'bytes', bytes, BYTES);
    const item = this.addFunction(name, signature, { ...attributes, naked: true });
    item.bytes = bytes;
    return item;
  }

  /** Gives a second name, with attributes of its own, to `offset` bytes into a definition. */
  addAlias(name: string, target: Item, attributes: SymbolAttributes = {}, offset = 0): Item {
    this.check('addAlias', 'target', target, ITEM);
    this.check('addAlias', 'offset', offset, NUMBER);
    const threadLocal = target.kind === 'data' && target.attributes.threadLocal;
    const item =
      target.kind === 'function'
        ? this.addFunction(name, target.signature, attributes)
        : this.addData(name, undefined, { ...attributes, threadLocal });
    item.alias = { target, offset };
    return item;
  }

  /** Defines data, or declares it if there are no `fields`. */
  addData(name: string, fields?: readonly DataField[], stated: DataAttributes = {}): DataItem {
    this.check('addData', 'name', name, STRING);
    this.check('addData', 'fields', fields, FIELDS);
    this.check('addData', 'attributes', stated, ATTRIBUTES_OF.data);
    const attributes = this.withDefaults(stated);
    const index = this.items.length;
    return this.add({
      kind: 'data',
      name,
      index,
      place: NOWHERE,
      alias: undefined,
      attributes,
      fields,
    });
  }

  /** @internal Checks one argument of a call that builds this module. */
  check(callee: string, name: string, given: unknown, rule: Rule): void {
    if (rule(given)) BUILDING.check(callee, name, given, rule, [{ module: this }]);
  }

  /** @internal */
  warn(code: DiagnosticCode, message: string, place = NOWHERE): void {
    const position = this.sources.position(place);
    const key = JSON.stringify([message, position]);
    this.warnings.set(key, { severity: 'warning', code, message, position });
  }

  /** @internal A module that shares this one's items, and can take more without changing it. */
  fork(): Module {
    const fork = this.emptyFork();
    for (const item of this.items) fork.add(item);
    return fork;
  }

  /** @internal A module with no items, to which this one's code can move. */
  emptyFork(): Module {
    const fork = new Module(this.target, this.sources);
    fork.isOptimised = this.isOptimised;
    for (const aggregate of this.takenAggregates) fork.takenAggregates.push(aggregate);
    return fork;
  }

  /** @internal `wanted`, with a suffix if an item already has that name. */
  unusedName(wanted: string): string {
    let name = wanted;
    for (let count = 1; this.byName.has(name) || this.bySymbol.has(name); count++) {
      name = `${wanted}.${count}`;
    }
    return name;
  }

  item(name: string): Item | undefined {
    if (typeof name !== 'string') this.check('item', 'name', name, STRING);
    return this.byName.get(name);
  }

  /** @internal The item that has this name in the object file. */
  itemWithSymbol(name: string): Item | undefined {
    const item = this.bySymbol.get(name) ?? this.byName.get(name);
    return item && symbolName(item) === name ? item : undefined;
  }

  /** The target's features, with those that the signature adds on this architecture. */
  featuresOf(signature: Signature): FeatureSet {
    if (!signature?.params) this.check('featuresOf', 'signature', signature, SIGNATURE);
    const { features } = this.target;
    if (!signature.features) return features;
    const known = this.featureSets.get(signature.features);
    if (known) return known;
    const set = features.with(this.featureNames(signature.features));
    this.featureSets.set(signature.features, set);
    return set;
  }

  /** @internal The features that the entries of a `features(…)` name on this architecture. */
  featureNames(entries: readonly string[]): string[] {
    const { architecture } = this.target;
    return entries.flatMap((entry) => {
      const [scope, list] = entry.split(':');
      if (list === undefined || !Object.hasOwn(FEATURE_TABLES, scope)) return entry.split('+');
      return scope === architecture ? list.split('+') : [];
    });
  }

  /** `isize` for `ptr`, and any other type as it is. */
  integerFor(type: Type): Type {
    if (typeof type !== 'number') this.check('a Module', 'the type', type, TYPE);
    return type === Type.Ptr ? this.isize : type;
  }

  /** The bytes that a value takes in memory. */
  sizeOf(type: Type): number {
    return (bitWidth(this.integerFor(type)) + 7) >> 3;
  }

  /** @internal Of an access that states none: that of one lane, or of a byte for no type. */
  usualAlignment(type: Type): number {
    return this.sizeOf(laneType(type)) || 1;
  }

  sizeOfField(field: DataField): number {
    switch (field?.kind) {
      case 'value':
        return this.sizeOf(field.type);
      case 'bytes':
        return field.bytes.length;
      case 'zero':
        return field.size;
      case 'address':
        return this.target.pointerBytes;
      case 'relative':
        return 4;
      default:
        return fail(
          'bad-argument',
          "this is no data field; give one such as { kind: 'zero', size: 8 }",
        );
    }
  }

  private withDefaults<T extends SymbolAttributes>(attributes: T): T {
    const visibility = this.defaultVisibility;
    const applies = attributes.export && !attributes.visibility && !attributes.dllexport;
    return applies && visibility !== 'default' ? { ...attributes, visibility } : attributes;
  }

  private add<T extends Item>(item: T): T {
    if (this.byName.has(item.name)) {
      fail('duplicate-name', `the module already has @${item.name}; rename one of them`);
    }
    this.byName.set(item.name, item);
    const { symbol } = item.attributes;
    if (symbol !== undefined && !this.bySymbol.has(symbol)) this.bySymbol.set(symbol, item);
    this.items.push(item);
    return item;
  }
}

export const MODULE = instanceOf(Module, 'a Module, as parse, readLlvm or new Module gives it');
