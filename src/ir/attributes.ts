import {
  type DataAttributes,
  type FunctionAttributes,
  INLINE_MODES,
  OPTIMIZE_LEVELS,
  type Signature,
  THREAD_MODELS,
  VISIBILITIES,
} from './items.js';

/** Everything that may follow a signature or a data item's name. */
export type Attributes = FunctionAttributes &
  DataAttributes &
  Pick<Signature, 'features' | 'convention'>;

export type AttributeOwner = 'function' | 'data' | 'sig';

export interface Attribute {
  /** In the text form. */
  readonly name: string;
  readonly key: keyof Attributes;
  /** What stands in its parentheses. A list holds the words to choose from. */
  readonly argument:
    | 'none'
    | 'alignment'
    | 'string'
    | 'number'
    | 'nop counts'
    | 'features'
    | 'convention'
    | 'function'
    | readonly string[];
  /** Without its parentheses, the attribute's value is `true`. */
  readonly isOptional?: boolean;
  readonly owners: readonly AttributeOwner[];
}

const FUNCTIONS: readonly AttributeOwner[] = ['function'];
const SIGNATURES: readonly AttributeOwner[] = ['function', 'sig'];
const DATA: readonly AttributeOwner[] = ['data'];
const ITEMS: readonly AttributeOwner[] = ['function', 'data'];

/** The table behind the parser, the printer and the verifier. */
// biome-ignore format: one row to an attribute
export const ATTRIBUTES: readonly Attribute[] = [
  { name: 'features', key: 'features', argument: 'features', owners: SIGNATURES },
  { name: 'force_features', key: 'forceFeatures', argument: 'features', owners: FUNCTIONS },
  { name: 'versions', key: 'versions', argument: 'features', owners: FUNCTIONS },
  { name: 'within', key: 'within', argument: 'function', owners: FUNCTIONS },
  { name: 'convention', key: 'convention', argument: 'convention', owners: SIGNATURES },
  { name: 'isa', key: 'isa', argument: ['a32', 't32'], owners: FUNCTIONS },
  { name: 'inline', key: 'inline', argument: INLINE_MODES, owners: FUNCTIONS },
  { name: 'optimize', key: 'optimize', argument: OPTIMIZE_LEVELS, owners: FUNCTIONS },
  { name: 'pure', key: 'pure', argument: 'none', owners: FUNCTIONS },
  { name: 'const', key: 'const', argument: 'none', owners: FUNCTIONS },
  { name: 'cold', key: 'cold', argument: 'none', owners: FUNCTIONS },
  { name: 'noreturn', key: 'noreturn', argument: 'none', owners: FUNCTIONS },
  { name: 'returns_twice', key: 'returnsTwice', argument: 'none', owners: FUNCTIONS },
  { name: 'no_implicit_float', key: 'noImplicitFloat', argument: 'none', owners: FUNCTIONS },
  { name: 'no_tail_calls', key: 'noTailCalls', argument: 'none', owners: FUNCTIONS },
  { name: 'symbol', key: 'symbol', argument: 'string', owners: ITEMS },
  { name: 'visibility', key: 'visibility', argument: VISIBILITIES, owners: ITEMS },
  { name: 'linkage', key: 'linkage', argument: ['weak', 'linkonce', 'common'], owners: ITEMS },
  { name: 'comdat', key: 'comdat', argument: 'string', owners: ITEMS },
  { name: 'dso_local', key: 'dsoLocal', argument: 'none', owners: ITEMS },
  { name: 'replaceable', key: 'replaceable', argument: 'none', owners: ITEMS },
  { name: 'thread_local', key: 'threadLocal', argument: THREAD_MODELS, isOptional: true,
    owners: DATA },
  { name: 'dllexport', key: 'dllexport', argument: 'none', owners: ITEMS },
  { name: 'dllimport', key: 'dllimport', argument: 'string', isOptional: true, owners: ITEMS },
  { name: 'ordinal', key: 'ordinal', argument: 'number', owners: ITEMS },
  { name: 'section', key: 'section', argument: 'string', owners: ITEMS },
  { name: 'align', key: 'align', argument: 'alignment', owners: ITEMS },
  { name: 'used', key: 'used', argument: ['compiler', 'linker'], owners: ITEMS },
  { name: 'constructor', key: 'runsAtStart', argument: 'number', isOptional: true,
    owners: FUNCTIONS },
  { name: 'destructor', key: 'runsAtExit', argument: 'number', isOptional: true,
    owners: FUNCTIONS },
  { name: 'startup_comdat', key: 'startupComdat', argument: 'string', owners: FUNCTIONS },
  { name: 'patchable', key: 'patchable', argument: 'nop counts', owners: FUNCTIONS },
  { name: 'naked', key: 'naked', argument: 'none', owners: FUNCTIONS },
];
