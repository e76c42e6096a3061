import {
  BIGINT,
  CALLBACK,
  either,
  isRecord,
  listOf,
  NUMBER,
  NUMBERS,
  oneOf,
  optional,
  type Rules,
  rule,
  STRING,
  shape,
} from '../../isa/arguments.js';
import { ORDERINGS, UPDATES } from './access.js';
import {
  ACCESS_OPTIONS,
  AGGREGATE,
  BUILDING,
  CALL_OPTIONS,
  COPY_OPTIONS,
  FUNCTION_ITEM,
  ITEM,
  PARAMETERS,
  SIGNATURE,
  TYPE,
} from './arguments.js';
import { FunctionBuilder as Unchecked } from './builder.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from './conditions.js';
import { MODULE } from './module.js';

/**
 * `FunctionBuilder` as users get it. Methods that take only values are left as they are: they are
 * the most used, and the verifier finds what is wrong with their operands.
 */

const value = rule('a value that this builder returned', (it) => typeof it === 'number');
const block = rule('a block from addBlock', (it) => typeof it === 'number');
const [type, address] = [TYPE, value];
const integer = either('a number or a bigint', NUMBER, BIGINT);
const ordering = oneOf(ORDERINGS);
const args = listOf(value);
const weighted = shape({ block, args: optional(args), weight: optional(NUMBER) });
const destination = either('a block, or { block, args, weight }', block, weighted);
const loop = optional(rule("the loop that a loop's body was given", isRecord));

const ACCESS = { options: ACCESS_OPTIONS };
const COPY = { to: value, from: value, size: value, options: COPY_OPTIONS };
const CALL = { args, extra: optional(PARAMETERS), options: CALL_OPTIONS };
const INDIRECT_CALL = { signature: SIGNATURE, pointer: value, ...CALL };

// biome-ignore format: one row to a method
const METHODS: Partial<Record<keyof Unchecked, Rules>> = {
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
  icmp: { condition: oneOf(INT_CONDITIONS), a: value, b: value },
  fcmp: { condition: oneOf(FLOAT_CONDITIONS), a: value, b: value },
  splat: { type, scalar: value },
  extractLane: { vector: value, lane: NUMBER },
  insertLane: { vector: value, scalar: value, lane: NUMBER },
  shuffle: { a: value, b: value, indices: NUMBERS },
  lanes: { type },
  iota: { type },
  whileLt: { type, index: value, end: value },
  loadMasked: { type, address, mask: value },
  gather: { type, base: value, indices: value, mask: value },
  addr: { item: ITEM, options: CALL_OPTIONS },
  offset: { pointer: value, bytes: NUMBER },
  load: { type, address, ...ACCESS },
  store: { value, address, ...ACCESS },
  memcpy: COPY,
  memmove: { ...COPY, ...ACCESS },
  memset: { to: value, byte: value, size: value, options: COPY_OPTIONS },
  atomicLoad: { ordering, type, address },
  atomicStore: { ordering, value, address },
  atomicRmw: { update: oneOf(UPDATES), ordering, address, value },
  cmpxchg: { ordering, address, expected: value, value },
  fence: { ordering },
  stackSlot: { size: NUMBER, align: NUMBER },
  stackAlloc: { size: value, align: NUMBER },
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
