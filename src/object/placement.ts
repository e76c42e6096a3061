import { groupOf, type Item, isThreadLocal, symbolName } from '../ir/items.js';
import { quoteName, spellName } from '../ir/text/names.js';
import type { ObjectBuilder } from './object-builder.js';
import type { SectionKind } from './object-code.js';
import {
  admit,
  COLD_SECTION,
  DEFAULT_SECTIONS,
  reservedKind,
  type SectionBuilder,
} from './sections.js';

/** Chooses each item's section. */

export interface LayoutOptions {
  /** Gives each function a section of its own, so that a linker can drop or move it alone. */
  readonly functionSections?: boolean;
  /** The same for each data item. */
  readonly dataSections?: boolean;
}

const KIND_PHRASES: Readonly<Partial<Record<SectionKind, string>>> = {
  code: 'code',
  constant: 'constant data',
  relro: 'constant data that holds addresses',
  data: 'mutable data',
  'thread-data': 'thread-local data',
  noload: 'noload data',
};

/** Zeros take no room in the file only where no `section` is named. */
function kindOf(item: Item): Exclude<SectionKind, 'noload'> {
  if (item.kind === 'function') return 'code';
  if (isThreadLocal(item)) return 'thread-data';
  if (item.attributes.mutable) return 'data';
  return item.fields?.some((field) => field.kind === 'address') ? 'relro' : 'constant';
}

const ZERO_KINDS = { data: 'zero', 'thread-data': 'thread-zero' } as const;

export class Placement {
  /** What all the sections of each name that the module gives have come to hold. */
  private readonly namedKinds = new Map<string, SectionKind>();
  /** The targets of the aliases that the linker must keep. */
  private readonly retained = new Set<Item>();

  constructor(
    private readonly object: ObjectBuilder,
    private readonly options: LayoutOptions,
    items: readonly Item[],
  ) {
    for (const { alias, attributes } of items) {
      if (alias && attributes.used === 'linker') this.retained.add(alias.target);
    }
  }

  sectionFor(item: Item, isZero: boolean): SectionBuilder {
    const { object, options } = this;
    const { section: given, used } = item.attributes;
    const group = groupOf(item);
    const retain = used === 'linker' || this.retained.has(item);
    if (given !== undefined) {
      const kind = this.admit(item, given, isZero);
      return object.section(kind, { name: given, isNamedByUser: true, group, retain });
    }
    let kind = kindOf(item);
    if (isZero && (kind === 'data' || kind === 'thread-data')) kind = ZERO_KINDS[kind];
    const isCold = item.kind === 'function' && item.attributes.cold;
    const family = isCold ? COLD_SECTION : DEFAULT_SECTIONS[kind];
    const isAsked = item.kind === 'function' ? options.functionSections : options.dataSections;
    if (!isAsked && !retain && group === undefined) return object.section(kind, { name: family });
    // Data called `rel.ro` must not end up among the constants.
    const own = `${family}.${symbolName(item)}`;
    const name = reservedKind(own) === kind ? own : family;
    return object.addSection(kind, { name, group, retain });
  }

  /** Gives all the sections of one name the kind that the most demanding of their items needs. */
  finish(): void {
    for (const section of this.object.sections) {
      const { name, isNamedByUser } = section.traits;
      if (isNamedByUser) section.kind = this.namedKinds.get(name) ?? section.kind;
    }
  }

  private admit(item: Item, name: string, isZero: boolean): SectionKind {
    const wanted = item.attributes.noload ? 'noload' : kindOf(item);
    const kind =
      admit(name, this.namedKinds.get(name), wanted, isZero) ??
      this.object.refuse(
        item,
        'section-conflict',
        `@${spellName(item.name)} is ${KIND_PHRASES[wanted]}, which section ${quoteName(name)} ` +
          'cannot hold, by its name or its other contents; give it another section',
      );
    this.namedKinds.set(name, kind);
    return kind;
  }
}
