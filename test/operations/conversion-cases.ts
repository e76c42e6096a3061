import { resolveTarget } from '../../isa/target.js';
import { Module } from '../../src/ir/module.js';
import { Op } from '../../src/ir/op.js';
import type { Operation } from '../../src/ir/operations.js';
import { ALL_TYPES, Type, typeName } from '../../src/ir/types.js';
import { checkConversion } from '../../src/ir/verifier/type-rules.js';
import { type Case, operand, titleOf, toIsize, typesOf } from './case.js';
import { isDefined, sourcesFor, withExtensions } from './lane-wise-cases.js';
import { manyBoundaries, packRows, product, sampleRows } from './values.js';

const ANY_MODULE = new Module(resolveTarget({ triple: 'x86_64-linux-gnu' }));

/** What the verifier lets `op` make of a `from`. Pointers, whose size varies, are left out. */
export function resultTypes(op: Op, from: Type): Type[] {
  return ALL_TYPES.filter((to) => {
    try {
      checkConversion(ANY_MODULE, op, from, to);
      return from !== Type.Ptr && to !== Type.Ptr;
    } catch {
      return false;
    }
  });
}

const POINTER_CASTS: Case[] = [
  {
    title: 'ptr to isize',
    operands: [operand(Type.Ptr)],
    rows: () => sampleRows([Type.Ptr]),
    emit: (b, [pointer]) => [b.bitcast(pointer, b.module.isize)],
  },
  {
    title: 'isize to ptr',
    operands: [operand(Type.I64)],
    rows: () => sampleRows([Type.I64]),
    emit: (b, [integer]) => [b.bitcast(toIsize(b, integer), Type.Ptr)],
  },
];

export function conversionRows(op: Op, from: Type, to: Type) {
  if (op === Op.Bitcast) return sampleRows([from], 8);
  const tuples = product([manyBoundaries(from)]);
  return packRows(
    [from],
    tuples.filter((tuple) => isDefined(op, from, to, tuple)),
  );
}

export function conversionCases({ op, takes }: Operation): Case[] {
  const cases = typesOf(takes).flatMap((from) =>
    resultTypes(op, from).flatMap((to) =>
      sourcesFor(from, 1).map(([source]): Case => {
        const operands = [operand(from, source)];
        return {
          title: titleOf(operands, `to ${typeName(to)}`),
          operands,
          rows: () => conversionRows(op, from, to),
          anyNaN: op !== Op.Bitcast,
          emit: (b, [value]) => withExtensions(b, b.emit(op, to, 0, value)),
        };
      }),
    ),
  );
  return op === Op.Bitcast ? [...cases, ...POINTER_CASTS] : cases;
}
