import { NO_VALUE, type Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import type { IntConditionName } from '../../ir/conditions.js';
import { isAllOnes, uniformBits } from '../../ir/constants.js';
import { laneBits } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import {
  compareIntegers,
  INTEGER_OPERATIONS,
  type IntegerOperationName,
  type LaneOperation,
  onBits,
  testOnBits,
} from './integers.js';
import { compareLimbs, fromLimbs, LIMB_OPERATIONS } from './limbs.js';
import { Kind, type LlvmType, type Operand, type Parts } from './types.js';
import { alike, fillJunk, fromLanes, getLanes, isScalarised, resizeMask } from './vectors.js';

/** Operations on values of any LLVM type, from operations on the IR values that hold them. */

/** Refuses a type whose scalars are not of the kind that an operation computes with. */
export function requireKind(type: LlvmType, kind: Kind, what: string): void {
  const { element } = type;
  if (element.kind === kind && !type.isAggregate) return;
  if (element.kind === Kind.OtherFloat) refuseFloat(element);
  fail('type-mismatch', `${what} does not apply to ${type.name}; check the file with llvm-as`);
}

export function refuseFloat(type: LlvmType): never {
  const [name, fix] = type.bits > 64 ? ['long double', 'double'] : ['half-precision', 'float'];
  return fail(
    'unsupported-type',
    `${name} values (${type.name}) can only be loaded and stored; use ${fix}`,
  );
}

export function refuseWide(what: string, type: LlvmType): never {
  return fail('unsupported-type', `${what} is not supported on ${type.name}; use at most 128 bits`);
}

/** Applies an operation to a scalar, or to each part of a vector. */
export function partwise(
  b: FunctionBuilder,
  type: LlvmType,
  operation: LaneOperation,
  x: Operand,
  y: Operand = NO_VALUE,
  z: Operand = NO_VALUE,
): Operand {
  const { bits } = type.element;
  if (typeof x === 'number') return operation(b, bits, x, y as Value, z as Value);
  const vectors = [x, y, z].filter((operand) => typeof operand !== 'number');
  const [first, second, third] = alike(b, type, vectors);
  return first.map((part, at) => operation(b, bits, part, second?.[at], third?.[at]));
}

/** Computes a vector of type `to` one lane at a time. Scalars are computed as they are. */
export function lanewise(
  b: FunctionBuilder,
  from: LlvmType,
  to: LlvmType,
  operands: readonly Operand[],
  compute: (...scalars: Value[]) => Value,
): Operand {
  if (from.kind !== Kind.Vector) return compute(...(operands as Parts));
  const lanes = operands.map((operand) =>
    typeof operand === 'number' ? undefined : getLanes(b, from, operand),
  );
  const results = Array.from({ length: from.count }, (_, lane) =>
    compute(...operands.map((operand, at) => lanes[at]?.[lane] ?? (operand as Value))),
  );
  return fromLanes(b, to, results);
}

const BITWISE: ReadonlySet<string> = new Set(['and', 'or', 'xor']);
const DIVISIONS: ReadonlySet<string> = new Set(['sdiv', 'udiv', 'srem', 'urem']);

/** As a divisor, it is as harmless in the junk lanes as in the others, unless it is -1. */
function isUniformLiteral(b: FunctionBuilder, parts: readonly Value[]): boolean {
  const bits = uniformBits(b.body, parts[0]);
  return !!bits && !isAllOnes(b.body, parts[0]) && parts.every((part) => part === parts[0]);
}

export function integerOperation(
  b: FunctionBuilder,
  name: IntegerOperationName,
  type: LlvmType,
  x: Operand,
  y: Operand = NO_VALUE,
  z: Operand = NO_VALUE,
): Operand {
  requireKind(type, Kind.Integer, name);
  const { bits } = type.element;
  if (bits > 128) {
    const operation = LIMB_OPERATIONS[name] ?? refuseWide(name, type);
    return fromLimbs(b, bits, operation(b, x as Parts, y as Parts, bits));
  }
  let operation: LaneOperation = INTEGER_OPERATIONS[name];
  if (bits === 1 && !BITWISE.has(name)) operation = onBits(operation);
  const mayFault = typeof y !== 'number' && DIVISIONS.has(name) && !isUniformLiteral(b, y);
  return partwise(b, type, operation, x, mayFault ? fillJunk(b, y, type.count, 1n) : y, z);
}

/** `to` is the type of the result: `i1`, or a vector of it. */
export function integerComparison(
  b: FunctionBuilder,
  condition: IntConditionName,
  type: LlvmType,
  to: LlvmType,
  x: Operand,
  y: Operand,
): Operand {
  const { bits, kind } = type.element;
  if (kind !== Kind.Pointer || type.isAggregate) requireKind(type, Kind.Integer, 'icmp');
  if (typeof x === 'number' && bits > 1) {
    if (kind === Kind.Pointer) return b.icmp(condition, x, y as Value);
    return compareIntegers(b, condition, bits, x, y as Value);
  }
  if (bits > 128) return compareLimbs(b, condition, bits, x as Parts, y as Parts);
  return compareLanes(b, condition, type, to, x, y);
}

function compareLanes(
  b: FunctionBuilder,
  condition: IntConditionName,
  type: LlvmType,
  to: LlvmType,
  x: Operand,
  y: Operand,
): Operand {
  const { bits } = type.element;
  const compare = (left: Value, right: Value): Value =>
    compareIntegers(b, condition, bits, left, right);
  if (isScalarised(type)) return lanewise(b, type, to, [x, y], compare);
  const test: LaneOperation = (_b, _bits, left, right) => compare(left, right);
  return partwise(b, type, bits === 1 ? testOnBits(test) : test, x, y);
}

/** By one `bool`, or lane by lane by a mask of type `conditionType`. */
export function select(
  b: FunctionBuilder,
  conditionType: LlvmType,
  type: LlvmType,
  condition: Operand,
  x: Operand,
  y: Operand,
): Operand {
  if (typeof x === 'number') return b.select(condition as Value, x, y as Value);
  if (typeof condition === 'number') {
    return partwise(b, type, (_b, _bits, left, right) => b.select(condition, left, right), x, y);
  }
  if (type.isMask) {
    return partwise(b, type, (_b, _bits, c, l, r) => b.select(c, l, r), condition, x, y);
  }
  const conditions = isScalarised(type)
    ? getLanes(b, conditionType, condition)
    : resizeMask(b, condition, type.count, laneBits(type.parts[0]));
  return x.map((part, at) =>
    conditions[at] ? b.select(conditions[at], part, (y as Parts)[at]) : part,
  );
}
