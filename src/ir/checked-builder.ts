import {
  BIGINT,
  CALLBACK,
  either,
  isRecord,
  listOf,
  NUMBER,
  oneOf,
  optional,
  type Rules,
  rule,
  STRING,
  shape,
} from '../../isa/arguments.js';
import {
  AGGREGATE,
  BUILDING,
  CALL_OPTIONS,
  FUNCTION_ITEM,
  PARAMETERS,
  SIGNATURE,
  TYPE,
} from './arguments.js';
import { FunctionBuilder as Unchecked } from './builder.js';
import { MODULE } from './module.js';
import type { TypeRule } from './operation-row.js';
import { ABSENT, ROW_METHODS, type RowMethod } from './row-methods.js';

/**
 * `FunctionBuilder` as users get it. Conversions, and methods that take only values, are left as they
 * are: they are the most used, and the verifier finds what is wrong with their operands.
 */

const value = rule('a value that this builder returned', (it) => typeof it === 'number');
const block = rule('a block from addBlock', (it) => typeof it === 'number');
const type = TYPE;
const integer = either('a number or a bigint', NUMBER, BIGINT);
const args = listOf(value);
const weighted = shape({ block, args: optional(args), weight: optional(NUMBER) });
const destination = either('a block, or { block, args, weight }', block, weighted);
const loop = optional(rule("the loop that a loop's body was given", isRecord));

const CALL = { args, extra: optional(PARAMETERS), options: CALL_OPTIONS };
const INDIRECT_CALL = { signature: SIGNATURE, pointer: value, ...CALL };

// biome-ignore format: a short table
const OPERAND_NAMES: Partial<Record<TypeRule, string>> = {
  same: 'value', ptr: 'address', isize: 'size', lane: 'scalar', mask: 'mask', integers: 'indices',
};

function rulesFor({ operands, operandsAt, typeAt, leading = {}, trailing }: RowMethod): Rules {
  const rules = Object.entries(leading).map(([name, words]) => [name, oneOf(words)]);
  if (typeAt !== ABSENT) rules[typeAt] = ['type', type];
  for (const [index, operand] of operands.entries()) {
    const isAlone = operands.indexOf(operand) === operands.lastIndexOf(operand);
    const name = (isAlone && OPERAND_NAMES[operand]) || `argument ${operandsAt[index] + 1}`;
    rules[operandsAt[index]] = [name, value];
  }
  return { ...Object.fromEntries(rules), ...trailing };
}

const OF_ROWS = ROW_METHODS.filter(
  ({ row, count, operands }) => row.form !== 'convert' && count > operands.length,
).map((method) => [method.name, rulesFor(method)]);

// biome-ignore format: one row to a method
const METHODS: Partial<Record<keyof Unchecked, Rules>> = {
  ...Object.fromEntries(OF_ROWS),
  reserve: { count: NUMBER },
  at: { file: STRING, line: NUMBER, column: NUMBER },
  offsetOf: { type: AGGREGATE, field: NUMBER },
  addBlock: { paramTypes: optional(listOf(type)) },
  addBlockParam: { block, type },
  if: { condition: value, thenBody: CALLBACK, otherwise: optional(CALLBACK) },
  while: { condition: CALLBACK, body: CALLBACK, step: optional(CALLBACK) },
  for: { start: value, end: value, body: CALLBACK },
  forLanes: { type, count: value, body: CALLBACK },
  break: { loop },
  continue: { loop },
  int: { type, value: integer },
  float: { type, value: NUMBER },
  vector: { type, lanes: listOf(integer) },
  bits: { type, bits: BIGINT },
  offset: { pointer: value, bytes: NUMBER },
  call: { callee: FUNCTION_ITEM, ...CALL },
  tailCall: { callee: FUNCTION_ITEM, ...CALL },
  callIndirect: INDIRECT_CALL,
  tailCallIndirect: INDIRECT_CALL,
  vaArg: { type, list: value },
  vaArgInto: { type: AGGREGATE, list: value, to: value },
  jump: { block, args: optional(args) },
  branch: { condition: value, ifTrue: destination, ifFalse: destination },
  switch: { value, cases: listOf(shape({ value: integer, to: destination })), otherwise: destination },
};

export type FunctionBuilder = Unchecked;
export const FunctionBuilder: typeof Unchecked = BUILDING.class(
  Unchecked,
  { module: MODULE, item: FUNCTION_ITEM },
  METHODS,
);
