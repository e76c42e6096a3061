import type { Value } from '../../ir/body.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../../ir/conditions.js';
import { isInt32 } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { maskFor, Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { descriptorOf } from '../../targets/index.js';
import { skipFlags } from '../module/link-values.js';
import { readMembers } from '../syntax/aggregates.js';
import { Token } from '../syntax/lexer.js';
import { takeLiteral, ZERO_WORDS } from '../syntax/literals.js';
import {
  integerComparison,
  integerOperation,
  partwise,
  requireKind,
  select,
} from '../values/arithmetic.js';
import { CASTS, type Cast, resizeInteger } from '../values/casts.js';
import { direct, type IntegerOperationName, type LaneOperation } from '../values/integers.js';
import {
  ANY_LANE,
  extractAtVariable,
  insertAt,
  insertAtVariable,
  shuffle,
} from '../values/shuffles.js';
import {
  fromParts,
  Kind,
  type LlvmType,
  type Operand,
  type Parts,
  partsOf,
} from '../values/types.js';
import { canonical, getLane } from '../values/vectors.js';
import { readElementAddress } from './addresses.js';
import { callMath } from './libm.js';
import type { InstructionReader, Scope } from './scope.js';

/**
 * The instructions that only compute. As constant expressions they have their operands in
 * parentheses, each with its type, and are translated in the same way.
 */

type Binary = (scope: Scope, type: LlvmType, x: Operand, y: Operand) => Operand;

function readPair(scope: Scope, compute: Binary): Operand {
  const { lexer } = scope;
  const isConstant = lexer.accept(Token.Open);
  const type = scope.types.read();
  const x = scope.operand(type);
  lexer.expect(Token.Comma);
  const y = isConstant ? scope.typed(type) : scope.operand(type);
  if (isConstant) lexer.expect(Token.Close);
  return compute(scope, type, x, y);
}

function binary(compute: Binary): InstructionReader {
  return (scope) => {
    skipFlags(scope.lexer);
    return readPair(scope, compute);
  };
}

function integerBinary(name: IntegerOperationName): InstructionReader {
  return binary((scope, type, x, y) =>
    scope.result(type, integerOperation(scope.b, name, type, x, y)),
  );
}

/** Notes `nsw`, for `extendExactly`. */
function arithmetic(name: 'add' | 'sub' | 'mul'): InstructionReader {
  const read = integerBinary(name);
  return (scope) => {
    if (scope.context.module.isOptimised) return read(scope);
    scope.lexer.acceptWord('nuw');
    const isExact = scope.lexer.acceptWord('nsw');
    const count = scope.b.body.valueCount;
    const value = read(scope);
    const isI32 = scope.resultType.bits === 32 && typeof value === 'number';
    if (isExact && isI32 && value >= count) scope.unwrapped.add(value);
    return value;
  };
}

/**
 * The IR has no `nsw`, so its one great use is made here: an index such as `i * n + j` is computed
 * from extended operands, which lets a loop's counter be widened and its addresses be stepped.
 */
function extendExactly(scope: Scope, value: Value, depth = 3): Value {
  const { b, unwrapped } = scope;
  const op = b.body.op(value);
  if (depth === 0 || !unwrapped.has(value) || ![Op.Add, Op.Sub, Op.Mul].includes(op))
    return b.sext(value, Type.I64);
  const [x, y] = b.body.operands(value).map((operand) => extendExactly(scope, operand, depth - 1));
  return b.emit(op, Type.I64, 0, x, y);
}

const readPlainOr = integerBinary('or');

/** Setting bits that are known to be clear is an addition, which an address can absorb. */
const readOr: InstructionReader = (scope) => {
  if (!scope.lexer.acceptWord('disjoint')) return readPlainOr(scope);
  return readPair(scope, (_, type, x, y) => {
    const isOffset = typeof y === 'number' && isInt32(scope.b.body, y);
    return scope.result(type, integerOperation(scope.b, isOffset ? 'add' : 'or', type, x, y));
  });
};

function floatBinary(name: 'fadd' | 'fsub' | 'fmul' | 'fdiv'): InstructionReader {
  const operation = direct(name);
  return binary((scope, type, x, y) => {
    requireKind(type, Kind.Float, name);
    return scope.result(type, partwise(scope.b, type, operation, x, y));
  });
}

function comparison(conditions: readonly [string, Binary][]): InstructionReader {
  const table = new Map(conditions);
  return (scope) => {
    skipFlags(scope.lexer);
    return readPair(scope, scope.lexer.takeFrom(table, 'a condition'));
  };
}

const readIcmp = comparison(
  INT_CONDITIONS.map((condition) => [
    condition,
    (scope, type, x, y) => {
      const to = scope.table.withLane(type, scope.table.bool);
      return scope.result(to, integerComparison(scope.b, condition, type, to, x, y));
    },
  ]),
);

function floatComparison(operation: LaneOperation): Binary {
  return (scope, type, x, y) => {
    requireKind(type, Kind.Float, 'fcmp');
    const to = scope.table.withLane(type, scope.table.bool);
    return scope.result(to, partwise(scope.b, type, operation, x, y));
  };
}

const readFcmp = comparison([
  ...FLOAT_CONDITIONS.map((condition): [string, Binary] => [
    condition,
    floatComparison((b, _, x, y) => b.fcmp(condition, x, y)),
  ]),
  ['false', floatComparison((b, _, x) => b.int(maskFor(b.typeOf(x)), 0))],
  ['true', floatComparison((b, _, x) => b.int(maskFor(b.typeOf(x)), 1))],
]);

/** Adds the flags, and the parentheses of a constant, around operands that all have types. */
function bracketed(read: InstructionReader): InstructionReader {
  return (scope) => {
    const { lexer } = scope;
    skipFlags(lexer);
    const isConstant = lexer.accept(Token.Open);
    const value = read(scope);
    if (isConstant) lexer.expect(Token.Close);
    return value;
  };
}

function cast(convert: Cast): InstructionReader {
  return bracketed((scope) => {
    const from = scope.types.read();
    const x = scope.operand(from);
    scope.lexer.expectWord('to');
    const to = scope.types.read();
    const isIndex = convert === CASTS.sext && to === scope.table.isize && to.bits === 64;
    if (isIndex && scope.unwrapped.has(x as Value)) {
      return scope.result(to, extendExactly(scope, x as Value));
    }
    return scope.result(to, convert(scope.b, from, to, x));
  });
}

const [readZext, readSext] = [cast(CASTS.zext), cast(CASTS.sext)];

/** `nneg` promises that the two extensions agree. */
function readExtension(scope: Scope): Operand {
  const { lexer } = scope;
  const maySign =
    descriptorOf(scope.b.module.target).llvm.prefersSignExtension && lexer.acceptWord('nneg');
  return (maySign && lexer.word === 'i32' ? readSext : readZext)(scope);
}

function readFneg(scope: Scope): Operand {
  const type = scope.types.read();
  requireKind(type, Kind.Float, 'fneg');
  return scope.result(
    type,
    partwise(scope.b, type, (b, _, x) => b.fneg(x), scope.operand(type)),
  );
}

const readFrem = binary((scope, type, x, y) =>
  scope.result(type, callMath(scope, 'fmod', type, [x, y])),
);

/** No IR value is poison, so there is nothing to freeze. */
function readFreeze(scope: Scope): Operand {
  const type = scope.types.read();
  return scope.result(type, scope.operand(type));
}

function readSelect(scope: Scope): Operand {
  const { lexer, types, table } = scope;
  const conditionType = types.read();
  const condition = scope.operand(conditionType);
  lexer.expect(Token.Comma);
  const type = types.read();
  const x = scope.operand(type);
  lexer.expect(Token.Comma);
  const y = scope.typed(type);
  if (conditionType !== table.bool && conditionType !== table.withLane(type, table.bool)) {
    fail('type-mismatch', `cannot select ${type.name} by ${conditionType.name}; select by i1`);
  }
  return scope.result(type, select(scope.b, conditionType, type, condition, x, y));
}

// Vectors

function readVectorType({ lexer, types }: Scope): LlvmType {
  const { start } = lexer;
  const type = types.read();
  if (type.kind === Kind.Vector) return type;
  return lexer.fail('type-mismatch', `${type.name} is not a vector; use one`, start);
}

/** Reads `, type index`. A literal out of range gives poison, for which any lane will do. */
function readLaneIndex<T>(
  scope: Scope,
  { count }: LlvmType,
  atLiteral: (index: number) => T,
  atVariable: (index: Value) => T,
): T {
  const { lexer, b } = scope;
  lexer.expect(Token.Comma);
  const type = scope.types.read();
  requireKind(type, Kind.Integer, 'an index');
  if (lexer.at(Token.Integer)) {
    const index = Number(takeLiteral(lexer, type));
    return atLiteral(index < count ? index : 0);
  }
  return atVariable(resizeInteger(b, type, scope.table.isize, scope.operand(type), false) as Value);
}

function readExtractElement(scope: Scope): Operand {
  const { b } = scope;
  const type = readVectorType(scope);
  const vector = scope.operand(type) as Parts;
  const lane = readLaneIndex(
    scope,
    type,
    (index) => getLane(b, type, vector, index),
    (index) => extractAtVariable(b, type, vector, index),
  );
  return scope.result(type.element, lane);
}

function readInsertElement(scope: Scope): Operand {
  const { b } = scope;
  const type = readVectorType(scope);
  const vector = scope.operand(type) as Parts;
  scope.lexer.expect(Token.Comma);
  const scalar = scope.typed(type.element) as Value;
  const result = readLaneIndex(
    scope,
    type,
    (index) => insertAt(b, vector, index, scalar),
    (index) => insertAtVariable(b, type, vector, index, scalar),
  );
  return scope.result(type, result);
}

function readShuffle(scope: Scope): Operand {
  const { lexer, types } = scope;
  const from = readVectorType(scope);
  const first = scope.operand(from) as Parts;
  lexer.expect(Token.Comma);
  const second = scope.typed(from) as Parts;
  lexer.expect(Token.Comma);
  const indexType = readVectorType(scope);
  const indices = new Array<number>(indexType.count).fill(0);
  if (ZERO_WORDS.has(lexer.word)) lexer.next();
  else {
    readMembers(lexer, types, indexType, (_, lane) => {
      const isFree = lexer.acceptWord('poison') || lexer.acceptWord('undef');
      indices[lane] = isFree ? ANY_LANE : lexer.takeCount(2 * from.count, 'a lane');
    });
  }
  const to = scope.table.vector(from.element, indices.length);
  return scope.result(to, shuffle(scope.b, from, to, [first, second], indices));
}

// Aggregates

/** Reads a path of indices. Gives the member's type, and where its parts start. */
function readPath({ lexer }: Scope, aggregate: LlvmType): { member: LlvmType; first: number } {
  let member = aggregate;
  let first = 0;
  while (lexer.accept(Token.Comma) && !lexer.at(Token.Metadata)) {
    const index = lexer.takeCount(member.isAggregate ? member.count : 0, 'the index of a member');
    for (let before = 0; before < index; before++) first += member.member(before).parts.length;
    member = member.member(index);
  }
  return { member, first };
}

function readExtractValue(scope: Scope): Operand {
  const type = scope.types.read();
  const parts = partsOf(scope.operand(type));
  const { member, first } = readPath(scope, type);
  return scope.result(member, fromParts(member, parts.slice(first, first + member.parts.length)));
}

function readInsertValue(scope: Scope): Operand {
  const type = scope.types.read();
  const parts = partsOf(scope.operand(type));
  scope.lexer.expect(Token.Comma);
  const valueType = scope.types.read();
  const value = canonical(scope.b, valueType, partsOf(scope.operand(valueType)));
  const { member, first } = readPath(scope, type);
  if (member !== valueType) {
    fail('type-mismatch', `that member is ${member.name}, not ${valueType.name}; make them agree`);
  }
  return scope.result(type, fromParts(type, parts.toSpliced(first, value.length, ...value)));
}

// biome-ignore format: a plain list
const INTEGER_OPCODES = [
  'add', 'sub', 'mul', 'udiv', 'sdiv', 'urem', 'srem', 'and', 'xor', 'shl', 'lshr', 'ashr',
] as const;
const FLOAT_OPCODES = ['fadd', 'fsub', 'fmul', 'fdiv'] as const;

export const EXPRESSIONS: ReadonlyMap<string, InstructionReader> = new Map([
  ...INTEGER_OPCODES.map((name) => [name, integerBinary(name)] as const),
  ...FLOAT_OPCODES.map((name) => [name, floatBinary(name)] as const),
  ...Object.entries(CASTS).map(([name, convert]) => [name, cast(convert)] as const),
  ...(['add', 'sub', 'mul'] as const).map((name) => [name, arithmetic(name)] as const),
  ['zext', readExtension],
  ['or', readOr],
  ['frem', readFrem],
  ['icmp', readIcmp],
  ['fcmp', readFcmp],
  ['fneg', bracketed(readFneg)],
  ['freeze', readFreeze],
  ['select', bracketed(readSelect)],
  ['getelementptr', bracketed(readElementAddress)],
  ['extractelement', bracketed(readExtractElement)],
  ['insertelement', bracketed(readInsertElement)],
  ['shufflevector', bracketed(readShuffle)],
  ['extractvalue', readExtractValue],
  ['insertvalue', readInsertValue],
]);
