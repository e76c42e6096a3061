import {
  alignOf,
  atomicAccess,
  DEFAULT_STACK_ALIGNMENT,
  INLINE,
  isVolatile,
  ORDERINGS,
  type Ordering,
  orderingOf,
  plainAccess,
  UPDATES,
  updateOf,
} from '../access.js';
import type { Body, Value } from '../body.js';
import { layoutIn } from '../c-types.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../conditions.js';
import { testedEntries } from '../features.js';
import type { Immediate } from '../operation-row.js';
import { laneCount, type Type, typeName } from '../types.js';
import { checkFeatureNames, checkFieldType } from '../verifier/signatures.js';
import { readFeatureEntry } from './attribute-text.js';
import type { FunctionReader } from './function-reader.js';
import { type Lexer, TokenKind } from './lexer.js';
import { spellName } from './names.js';

/** How one kind of immediate is read and printed: before the type, after the operands, or both. */
interface Syntax {
  readBefore?(lexer: Lexer): number;
  /** Gives bits to add to those of `readBefore`. `type` is the operation's, or void. */
  readAfter?(reader: FunctionReader, type: Type): number;
  printBefore?(aux: number): string;
  /** With the comma or the space that leads to it. */
  printAfter?(body: Body, node: Value, type: Type): string;
}

function readAlignment(lexer: Lexer): number | undefined {
  if (lexer.accept(',') && !lexer.at('align')) lexer.unexpected('align(n)');
  return lexer.accept('align') ? lexer.alignment() : undefined;
}

function readSlot({ lexer, outer, builder }: FunctionReader): number {
  const { token } = lexer;
  const { slots } = builder.body;
  if (token.kind === TokenKind.Number) {
    const size = lexer.count('a size');
    return slots.push({ size, align: readAlignment(lexer) ?? DEFAULT_STACK_ALIGNMENT }) - 1;
  }
  const type = outer.fieldType();
  outer.check(token, () => checkFieldType(type));
  const { size, align } = layoutIn(outer.module, type);
  return slots.push({ size, align: Math.max(align, readAlignment(lexer) ?? 1) }) - 1;
}

const readOrdering = (lexer: Lexer): Ordering => lexer.choice('an ordering', ORDERINGS);

const LANE_ACCESS: Syntax = {
  readAfter: ({ outer }, type) => plainAccess(outer.module.usualAlignment(type)),
};

const ORDERING: Syntax = {
  ...LANE_ACCESS,
  readBefore: (lexer) => atomicAccess(1, readOrdering(lexer)),
  printBefore: orderingOf,
};

const ACCESS: Syntax = {
  readAfter({ lexer, outer }, type) {
    const volatile = lexer.accept('volatile');
    const align = readAlignment(lexer) ?? outer.module.usualAlignment(type);
    return plainAccess(align, volatile || lexer.accept('volatile'));
  },
  printAfter(body, node, type) {
    const aux = body.aux(node);
    const isUsual = alignOf(aux) === body.module.usualAlignment(type);
    return `${isUsual ? '' : ` align(${alignOf(aux)})`}${isVolatile(aux) ? ' volatile' : ''}`;
  },
};

export const IMMEDIATES: Readonly<Record<Immediate, Syntax>> = {
  none: {},
  type: { readAfter: (_, type) => type },
  intCondition: {
    readBefore: (lexer) =>
      INT_CONDITIONS.indexOf(lexer.choice('a condition of icmp', INT_CONDITIONS)),
    printBefore: (aux) => INT_CONDITIONS[aux],
  },
  floatCondition: {
    readBefore: (lexer) =>
      FLOAT_CONDITIONS.indexOf(lexer.choice('a condition of fcmp', FLOAT_CONDITIONS)) + 1,
    printBefore: (aux) => FLOAT_CONDITIONS[aux - 1],
  },
  lane: {
    readAfter({ lexer }, type) {
      lexer.expect(',');
      return lexer.count(`a lane of ${typeName(type)}`, laneCount(type) - 1);
    },
    printAfter: (body, node) => `, ${body.aux(node)}`,
  },
  indices: {
    readAfter({ lexer, builder }, type) {
      lexer.expect(',');
      const lanes = lexer.list('<', '>', () =>
        lexer.count('a lane index', 2 * laneCount(type) - 1),
      );
      return builder.body.addBlob(Uint8Array.from(lanes));
    },
    printAfter: (body, node) => `, <${body.blobs[body.aux(node)].join(', ')}>`,
  },
  item: {
    readAfter({ lexer, outer, builder: { body } }) {
      const isUnchecked = lexer.accept('unchecked');
      const { index } = outer.item();
      if (isUnchecked) body.markUnchecked(body.valueCount as Value);
      return index;
    },
    printAfter(body, node) {
      const aux = body.aux(node);
      return ` @${spellName(body.module.items[aux]?.name ?? `missing.${aux}`)}`;
    },
  },
  slot: {
    readAfter: readSlot,
    printAfter(body, node) {
      const { size, align } = body.slots[body.aux(node)];
      return ` ${size} align(${align})`;
    },
  },
  alignment: {
    readAfter: ({ lexer }) => readAlignment(lexer) ?? DEFAULT_STACK_ALIGNMENT,
    printAfter: (body, node) => ` align(${body.aux(node)})`,
  },
  features: {
    readAfter({ lexer, outer, builder }) {
      const entries = [readFeatureEntry(outer, checkFeatureNames)];
      while (lexer.accept(',')) entries.push(readFeatureEntry(outer, checkFeatureNames));
      return builder.body.addBlob(new TextEncoder().encode(entries.join()));
    },
    printAfter: (body, node) => ` ${testedEntries(body, node).join(', ')}`,
  },
  access: ACCESS,
  laneAccess: LANE_ACCESS,
  moveAccess: ACCESS,
  copyAccess: {
    ...ACCESS,
    readBefore: (lexer) => (lexer.accept('inline') ? INLINE : 0),
    printBefore: (aux) => (aux & INLINE ? 'inline' : ''),
  },
  loadOrdering: ORDERING,
  storeOrdering: ORDERING,
  fenceOrdering: ORDERING,
  ordering: ORDERING,
  update: {
    ...LANE_ACCESS,
    readBefore(lexer) {
      const update = lexer.choice('an update', UPDATES);
      return atomicAccess(1, readOrdering(lexer), update);
    },
    printBefore: (aux) => `${updateOf(aux)} ${orderingOf(aux)}`,
  },
};
