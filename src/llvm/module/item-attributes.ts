import type { DataAttributes, FunctionAttributes, SymbolAttributes } from '../../ir/items.js';
import type { Attributes } from '../syntax/attributes.js';
import type { Context } from './context.js';
import { type DataHeader, type FunctionHeader, type Header, isLocal } from './headers.js';

/** What a header's words come to as the attributes of an item. */

interface Named {
  readonly name: string;
  /** No platform may add a prefix to it. */
  readonly isExact: boolean;
}

/** Finds the first of a table's words that the header has, and gives its entry. */
function pick<T>(attributes: Attributes, table: Readonly<Record<string, T>>): T | undefined {
  for (const word in table) if (attributes.has(word)) return table[word];
  return undefined;
}

const LINKAGES = {
  weak: 'weak',
  weak_odr: 'weak',
  extern_weak: 'weak',
  // Without `_odr`, another copy may differ.
  linkonce: 'weak',
  linkonce_odr: 'linkonce',
  common: 'common',
} as const;
const VISIBILITIES = { hidden: 'hidden', protected: 'protected' } as const;
const THREAD_MODELS = { initialexec: 'initial_exec', localexec: 'local_exec' } as const;
const INLINING = { noinline: 'never', alwaysinline: 'always', inlinehint: 'hint' } as const;
const LEVELS = { optnone: 'none', optsize: 'size', minsize: 'size' } as const;
/** What follows `memory` if a function reads some and writes none. */
const READ_ONLY = /^(?!.*write).*read/;

export function symbolAttributes(
  { name, isExact }: Named,
  { attributes, contents }: Header,
): SymbolAttributes {
  const isDefined = contents !== undefined;
  const isShared = isDefined && !isLocal(attributes) && attributes.strings.has('comdat');
  const linkage = pick(attributes, LINKAGES) ?? (isShared ? 'linkonce' : undefined);
  // Code outside a group may come to use a local member of it, so those are left out.
  const isMerged = isDefined && linkage !== undefined && linkage !== 'common';
  const group = isMerged ? attributes.strings.get('comdat') : undefined;
  const comdat = group === '' ? name : group;
  return {
    symbol: isExact ? name : undefined,
    export: isDefined && !isLocal(attributes),
    linkage,
    comdat: linkage === 'linkonce' && comdat === name ? undefined : comdat,
    dllexport: isDefined && attributes.words.has('dllexport'),
    dllimport: !isDefined && attributes.words.has('dllimport'),
    visibility: pick(attributes, VISIBILITIES),
    dsoLocal: isDefined && attributes.words.has('dso_local'),
    section: isDefined ? attributes.strings.get('section') : undefined,
    align: attributes.align,
  };
}

/** Whether what runs may not be what the file holds, though the linkage does not say so. */
export function isInterposed(context: Context, { attributes, contents }: Header): boolean {
  if (contents === undefined) return false;
  if (attributes.words.has('externally_initialized')) return true;
  const isBound = ['dso_local', 'hidden', 'protected'].some((word) => attributes.words.has(word));
  return !isBound && !isLocal(attributes) && context.isOn('SemanticInterposition');
}

export function functionAttributes(
  context: Context,
  named: Named,
  header: FunctionHeader,
): FunctionAttributes {
  const { attributes } = header;
  const result: FunctionAttributes = symbolAttributes(named, header);
  // LLVM also gives such advice about functions whose bodies are not here, or may be replaced.
  if (header.contents !== undefined) {
    result.optimize = pick(attributes, LEVELS);
    result.replaceable = isInterposed(context, header);
    result.noImplicitFloat = attributes.has('noimplicitfloat');
    result.noTailCalls = attributes.string('disable-tail-calls') === 'true';
    const isFinal = result.linkage !== 'weak' && !result.replaceable && result.optimize !== 'none';
    result.inline = isFinal ? pick(attributes, INLINING) : 'never';
    const prefix = Number(attributes.string('patchable-function-prefix') ?? 0);
    const entry = Number(attributes.string('patchable-function-entry') ?? 0);
    if (prefix !== 0 || entry !== 0) result.patchable = { prefix, entry };
  }
  result.cold = attributes.has('cold');
  result.noreturn = attributes.has('noreturn');
  result.returnsTwice = attributes.has('returns_twice');
  const returns = attributes.has('willreturn') && attributes.has('nounwind');
  if (returns && !result.noreturn && !result.returnsTwice) {
    const memory = attributes.string('memory') ?? '';
    result.const = memory === '(none)';
    result.pure = READ_ONLY.test(memory);
  }
  return result;
}

export function dataAttributes(context: Context, named: Named, header: DataHeader): DataAttributes {
  const result: DataAttributes = symbolAttributes(named, header);
  result.replaceable = isInterposed(context, header);
  result.align ??= header.type.align;
  result.mutable = header.contents !== undefined && !header.attributes.words.has('constant');
  if (header.attributes.words.has('thread_local')) {
    const model = pick(header.attributes, THREAD_MODELS);
    const isOwn = header.contents !== undefined;
    const inProgram = isOwn || model === 'local_exec' ? 'local_exec' : 'initial_exec';
    result.threadLocal = context.isForExecutable ? inProgram : (model ?? true);
  }
  return result;
}
