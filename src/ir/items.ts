import type { Extension } from '../../abi/types.js';
import type { Target } from '../../isa/target.js';
import type { AbiName } from '../../isa/triples.js';
import type { Body } from './body.js';
import type { Place } from './source-map.js';
import { type Aggregate, isNative, Type } from './types.js';

/** A parameter or result. Code sees an aggregate as its address. */
export interface Parameter {
  readonly type: Type | Aggregate;
  readonly extension?: Extension;
  /** For front ends that apply the C rules themselves: see `CParameter.passing`. */
  readonly passing?: 'sret' | 'byval';
}

/** All that decides where a call's values go. The function that holds the call adds nothing. */
export interface Signature {
  readonly params: readonly Parameter[];
  readonly results: readonly Parameter[];
  readonly variadic?: boolean;
  /** Added to the target's, as `features(…)` lists them: `avx2+fma`, `aarch64:sve`. */
  readonly features?: readonly string[];
  /** Replaces the target's convention, as ARM's run-time helpers need. */
  readonly convention?: AbiName;
  /** What the text form calls it. */
  readonly name?: string;
}

export function valueTypeOf({ type }: Parameter): Type {
  return typeof type === 'number' ? type : Type.Ptr;
}

export function hasNativeWidth({ params, results }: Signature): boolean {
  const takesNative = (param: Parameter): boolean => isNative(valueTypeOf(param));
  return params.some(takesNative) || results.some(takesNative);
}

export const VISIBILITIES = ['default', 'protected', 'hidden'] as const;
export type Visibility = (typeof VISIBILITIES)[number];

export interface SymbolAttributes {
  export?: boolean;
  /** Its exact name in the object file, to which no platform adds a prefix. */
  readonly symbol?: string;
  visibility?: Visibility;
  linkage?: 'weak' | 'linkonce' | 'common';
  /** Of all the objects that have a group of this name, the linker keeps the members from one. */
  comdat?: string;
  /** The definition will be linked into a program, where nothing can take its name over. */
  dsoLocal?: boolean;
  /** What runs may differ from this definition, so it is neither inlined nor folded. */
  replaceable?: boolean;
  dllexport?: boolean;
  /** With the name of its DLL, it needs no import library. */
  dllimport?: boolean | string;
  /** Its number in a DLL's table of exports. */
  ordinal?: number;
  section?: string;
  /** Its `section` stays in the linked file, and is never mapped into memory. */
  noload?: boolean;
  align?: number;
  /** Keeps an item that nothing refers to: in the object, or in the linked file too. */
  used?: 'compiler' | 'linker';
}

export const OPTIMIZE_LEVELS = ['none', 'size', 'speed'] as const;
export type OptimizeLevel = (typeof OPTIMIZE_LEVELS)[number];

// biome-ignore format: a short list
export const INLINE_MODES = [
  'hint', 'always', 'never', 'must', 'required', 'trampoline', 'rarely',
] as const;
export type InlineMode = (typeof INLINE_MODES)[number];

/** With these, a function is inlined wherever it can be, at every level of optimisation. */
export const INSISTENT_MODES: readonly InlineMode[] = ['always', 'must', 'required', 'trampoline'];

export interface FunctionAttributes extends SymbolAttributes {
  inline?: InlineMode;
  /** For `must` and `required`: why, to be shown when inlining fails. */
  inlineReason?: string;
  /** The author vouches that the signature's features are there at every call. */
  forceFeatures?: boolean;
  /** The body is compiled for each entry and for none. The first that the CPU supports runs. */
  versions?: readonly string[];
  /** The function whose features and `optimize` this one inherits. */
  within?: FunctionItem;
  optimize?: OptimizeLevel;
  /** It returns, and changes no memory that its caller can see. */
  pure?: boolean;
  /** It is `pure`, and its results depend on its arguments' bits alone. */
  const?: boolean;
  isa?: 'a32' | 't32';
  cold?: boolean;
  noreturn?: boolean;
  returnsTwice?: boolean;
  /** Only its own float and vector operations may touch those registers, as a kernel needs. */
  noImplicitFloat?: boolean;
  /** Only its `tail_call`s give up its frame: every other call returns to it. */
  noTailCalls?: boolean;
  /** How many `nop`s go before its address, and how many at it. */
  patchable?: { readonly prefix: number; readonly entry: number };
  /** Its body is given as bytes: see `Module.addNakedFunction`. */
  naked?: boolean;
  /** It runs before `main`. Those with a priority run first, from the lowest. */
  runsAtStart?: boolean | number;
  /** It runs after `main`. Those with a priority run last, from the highest. */
  runsAtExit?: boolean | number;
  /** It runs before or after `main` only if the linker takes that group from this object. */
  startupComdat?: string;
}

/** `initial_exec` promises a variable that is there from the start; `local_exec`, the program's. */
export const THREAD_MODELS = ['initial_exec', 'local_exec'] as const;
export type ThreadModel = (typeof THREAD_MODELS)[number];

export interface DataAttributes extends SymbolAttributes {
  mutable?: boolean;
  /** Each thread has its own copy. */
  threadLocal?: boolean | ThreadModel;
}

interface ItemBase {
  readonly name: string;
  /** Its position in `Module.items`. */
  readonly index: number;
  /** @internal */
  place: Place;
  /** Set if the item is another name for a place within a definition. */
  alias: Alias | undefined;
}

export interface Alias {
  readonly target: Item;
  readonly offset: number;
}

export interface FunctionItem extends ItemBase {
  readonly kind: 'function';
  /** With the features that it inherits through `within`. */
  readonly signature: Signature;
  readonly attributes: FunctionAttributes;
  /** @internal Absent from a declaration. */
  body: Body | undefined;
  /** The instructions of a `naked` function, which has no `body`. */
  bytes: Uint8Array | undefined;
}

/** Fields follow one another with no padding. */
export type DataField =
  /** A scalar or vector, by its bits. */
  | { readonly kind: 'value'; readonly type: Type; readonly bits: bigint }
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  | { readonly kind: 'zero'; readonly size: number }
  | {
      readonly kind: 'address';
      readonly target: Item;
      readonly addend: number;
      readonly as?: Signature;
    }
  /** An i32: the target's address plus the addend, less the address of this field. */
  | { readonly kind: 'relative'; readonly target: Item; readonly addend: number };

export function isZeroField(field: DataField): boolean {
  if (field.kind === 'bytes') return field.bytes.every((byte) => byte === 0);
  return field.kind === 'zero' || (field.kind === 'value' && field.bits === 0n);
}

export interface DataItem extends ItemBase {
  readonly kind: 'data';
  readonly attributes: DataAttributes;
  /** Absent from a declaration. */
  fields: readonly DataField[] | undefined;
}

export type Item = FunctionItem | DataItem;

/** What a function's signature and attributes come to `within` another. */
export function nested(
  signature: Signature,
  attributes: FunctionAttributes,
  within: FunctionItem,
): Pick<FunctionItem, 'signature' | 'attributes'> {
  const features = new Set([...(within.signature.features ?? []), ...(signature.features ?? [])]);
  const optimize = attributes.optimize ?? within.attributes.optimize;
  return {
    signature: features.size > 0 ? { ...signature, features: [...features] } : signature,
    attributes: { ...attributes, within, optimize },
  };
}

export function isDefined(item: Item): boolean {
  const contents = item.kind === 'function' ? (item.body ?? item.bytes) : item.fields;
  return contents !== undefined || item.alias !== undefined;
}

/** Its name in the object file. */
export function symbolName(item: Item): string {
  return item.attributes.symbol ?? item.name;
}

/** Whether a linker or a loader may put other contents in place of the definition's. */
export function isReplaceable({ attributes }: Item): boolean {
  return attributes.linkage === 'weak' || attributes.replaceable === true;
}

/** The name of the item's COMDAT group, if it is in one. */
export function groupOf(item: Item): string | undefined {
  const definition = item.alias?.target ?? item;
  const { comdat, linkage } = definition.attributes;
  return comdat ?? (linkage === 'linkonce' ? symbolName(definition) : undefined);
}

export function isThreadLocal(item: Item): boolean {
  return item.kind === 'data' && Boolean(item.attributes.threadLocal);
}

/** The priority of a constructor or destructor that states none. */
export const LAST_PRIORITY = 65535;

/** Its priority, if the function is in that list. */
export function priorityOf(item: Item, list: 'runsAtStart' | 'runsAtExit'): number | undefined {
  const value = item.kind === 'function' && item.attributes[list];
  if (value === false) return undefined;
  return value === true ? LAST_PRIORITY : value;
}

export function isInStartupList(item: Item): boolean {
  return (priorityOf(item, 'runsAtStart') ?? priorityOf(item, 'runsAtExit')) !== undefined;
}

/** Whether code that the module does not hold may call it by its name, or as it starts or ends. */
export function isEntryPoint(item: Item): boolean {
  return item.attributes.export === true || isInStartupList(item);
}

/** The items whose addresses an alias or the fields of data hold. */
export function itemsHeldBy(item: Item): Item[] {
  const held = item.alias ? [item.alias.target] : [];
  if (item.kind === 'function' || !item.fields) return held;
  for (const field of item.fields) if ('target' in field) held.push(field.target);
  return held;
}

/** Whether the dynamic linker may bind the name elsewhere, so code must go through the GOT. */
export function isPreemptible(item: Item, { system }: Target): boolean {
  const { visibility = 'default', linkage, dsoLocal, dllimport } = item.attributes;
  if (!isDefined(item)) return visibility === 'default' || linkage === 'weak' || Boolean(dllimport);
  // Windows lets nothing take a definition's name over, and macOS only a weak one's.
  if (system === 'windows' || (system === 'darwin' && !linkage)) return false;
  return item.attributes.export === true && visibility === 'default' && !dsoLocal;
}
