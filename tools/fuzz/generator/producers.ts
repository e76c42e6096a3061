/** For each type, the pure operations that can give it, as the table and the verifier have it. */

import { resolveTarget } from '../../../isa/target.js';
import { Module } from '../../../src/ir/module.js';
import { Op } from '../../../src/ir/op.js';
import { OPERATIONS, type OperationName, resultType } from '../../../src/ir/operations.js';
import { ALL_TYPES, isNative, isVector, laneType, maskFor, Type } from '../../../src/ir/types.js';
import { acceptsType, checkConversion } from '../../../src/ir/verifier/type-rules.js';
import { SwageError } from '../../../src/support/diagnostics.js';
import { lazy } from '../../../src/support/lazy.js';

export interface Producer {
  readonly name: OperationName;
  /** The types that may follow the name. */
  readonly sources: readonly Type[];
}

/** How much more often than the rest these are chosen: selection folds them into each other. */
// biome-ignore format: a list
const WEIGHTS: Readonly<Partial<Record<OperationName, number>>> = {
  add: 7, sub: 4, mul: 4, and: 6, or: 4, xor: 4, not: 2, shl: 4, lshr: 4, ashr: 3, select: 5,
  sext: 4, zext: 4, trunc: 4, icmp: 14, fcmp: 4, fadd: 3, fsub: 2, fmul: 3, fneg: 2, shuffle: 4,
  splat: 2, bitcast: 2,
};

const same = (type: Type): readonly Type[] => [type];
const counts = (): readonly Type[] => [Type.I32, Type.I64];

/** The results of the pure operations that have a form of their own. */
const SPECIAL_RESULTS: Readonly<Partial<Record<OperationName, (from: Type) => readonly Type[]>>> = {
  select: same,
  splat: same,
  insert_lane: same,
  shuffle: same,
  lookup: same,
  iota: same,
  extract_lane: (type) => [laneType(type)],
  while_lt: (type) => [maskFor(type)],
  lanes: counts,
  first_on: counts,
};

const MODULE = new Module(resolveTarget({ triple: 'x86_64-linux-gnu' }));

function converts(op: Op, from: Type, to: Type): boolean {
  // What a pointer can be cast to depends on the target.
  if (from === Type.Ptr || to === Type.Ptr || isNative(from) !== isNative(to)) return false;
  if (op !== Op.Bitcast && isVector(from) !== isVector(to)) return false;
  try {
    checkConversion(MODULE, op, from, to);
    return true;
  } catch (error) {
    if (error instanceof SwageError) return false;
    throw error;
  }
}

function gives(name: OperationName, from: Type, to: Type): boolean {
  const row = OPERATIONS[name];
  const { op, form } = row;
  if (op === Op.Ptradd) return from === Type.Ptr && to === Type.Ptr;
  if (!acceptsType(op, from)) return false;
  if (form === 'special') return SPECIAL_RESULTS[name]?.(from).includes(to) ?? false;
  return form === 'convert' ? converts(op, from, to) : resultType(row, from, MODULE.isize) === to;
}

const known = new Map<Type, readonly Producer[]>();

/** Each appears as often as its weight. */
export function producersOf(type: Type): readonly Producer[] {
  const producers =
    known.get(type) ??
    (Object.keys(OPERATIONS) as OperationName[]).flatMap((name) => {
      const sources = ALL_TYPES.filter((from) => gives(name, from, type));
      return Array<Producer>(sources.length > 0 ? (WEIGHTS[name] ?? 1) : 0).fill({ name, sources });
    });
  known.set(type, producers);
  return producers;
}

/** Each operation once, with the types that it can give. */
export const resultsByOperation = lazy((): readonly (readonly [OperationName, readonly Type[]])[] =>
  (Object.keys(OPERATIONS) as OperationName[])
    .map((name) => [name, ALL_TYPES.filter((type) => producerOf(name, type))] as const)
    .filter(([, types]) => types.length > 0),
);

export function producerOf(name: OperationName, type: Type): Producer | undefined {
  return producersOf(type).find((producer) => producer.name === name);
}
