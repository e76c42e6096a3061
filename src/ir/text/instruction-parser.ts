import { layoutOf } from '../../../abi/layout.js';
import { ORDERINGS, type Ordering, UPDATES } from '../access.js';
import type { Value } from '../body.js';
import type { FunctionBuilder } from '../builder.js';
import { cType } from '../c-types.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../conditions.js';
import { counted } from '../fault-list.js';
import type { AccessOptions, CallOptions, CopyOptions } from '../instruction-builder.js';
import { type FunctionItem, type Parameter, type Signature, valueTypeOf } from '../items.js';
import type { Op } from '../op.js';
import { OPERATIONS, type Operation, type OperationName } from '../operations.js';
import {
  asInteger,
  isMask,
  isVector,
  laneCount,
  laneType,
  maskFor,
  Type,
  typeName,
} from '../types.js';
import { checkFeatureNames, checkFieldType } from '../verifier/signatures.js';
import { BYTE_TABLE, checkOperandType } from '../verifier/type-rules.js';
import { readFeatureEntry } from './attribute-text.js';
import type { FunctionReader, Operand } from './function-reader.js';
import { failAt, suggest, type Token, TokenKind } from './lexer.js';
import { readLiteral } from './literals.js';

/** Reads what follows an operation's name, and builds the instruction. */
type Syntax = (reader: FunctionReader, builder: FunctionBuilder, op: Op) => unknown;

type SpecialName = {
  [Name in OperationName]: (typeof OPERATIONS)[Name]['form'] extends 'special' | 'compare'
    ? Name
    : never;
}[OperationName];

/** What `stack_slot` and `stack_alloc` give if they do not say: enough for any scalar. */
const DEFAULT_STACK_ALIGNMENT = 16;

function operandType({ lexer, outer }: FunctionReader, op: Op): Type {
  const { token } = lexer;
  const type = outer.valueType();
  outer.check(token, () => checkOperandType(op, type));
  return type;
}

/** `i32 %a, %b`. */
function sameTyped(reader: FunctionReader, op: Op, count: number): [Value, Value, Value] {
  const type = operandType(reader, op);
  const operands = [reader.operand(type)];
  while (operands.length < count) operands.push(reader.nextOperand(type));
  return operands as [Value, Value, Value];
}

/** `f64 %list`, or `Pair %list, %to`. */
function vaArg(reader: FunctionReader, builder: FunctionBuilder, op: Op): unknown {
  const aggregate = reader.outer.aggregates.find(reader.lexer.token);
  if (!aggregate) return builder.vaArg(operandType(reader, op), reader.operand(Type.Ptr));
  reader.lexer.take();
  return builder.vaArgInto(aggregate, reader.operand(Type.Ptr), reader.nextOperand(Type.Ptr));
}

function ordering({ lexer }: FunctionReader): Ordering {
  return lexer.choice('an ordering', ORDERINGS);
}

function alignment({ lexer }: FunctionReader): number | undefined {
  if (lexer.accept(',') && !lexer.at('align')) lexer.unexpected('align(n)');
  return lexer.accept('align') ? lexer.alignment() : undefined;
}

function access(reader: FunctionReader): AccessOptions {
  const volatile = reader.lexer.accept('volatile');
  return { align: alignment(reader), volatile: volatile || reader.lexer.accept('volatile') };
}

function laneIndex({ lexer }: FunctionReader, type: Type): number {
  lexer.expect(',');
  return lexer.count(`a lane of ${typeName(type)}`, laneCount(type) - 1);
}

/** Gives operands the types of the parameters or results that they are for. */
function match(
  reader: FunctionReader,
  operands: Operand[],
  places: readonly Parameter[],
  at: Token,
  noun: string,
): Value[] {
  const types = places.map(valueTypeOf);
  if (operands.length !== types.length) {
    const cause = `found ${counted(operands.length, noun)} where the signature has ${types.length}`;
    failAt(at, 'wrong-count', `${cause}; give (${types.map(typeName).join(', ')})`);
  }
  return operands.map((operand, index) => reader.resolve(operand, types[index]));
}

/** `(%a, 1, ... i32 %x)`: the arguments, and the types of those after the dots. */
function callArguments(reader: FunctionReader, signature: Signature): [Value[], Parameter[]] {
  const { lexer } = reader;
  const open = lexer.token;
  const fixed: Operand[] = [];
  const extra: Parameter[] = [];
  const extraValues: Value[] = [];
  let isExtra = false;
  lexer.list('(', ')', () => {
    if (!isExtra && lexer.at('...')) {
      if (!signature.variadic) lexer.unexpected("no '...', since the signature has none");
      lexer.take();
      isExtra = true;
      if (lexer.at(')')) return;
    }
    if (isExtra) {
      extra.push(reader.outer.parameter());
      extraValues.push(reader.operand(valueTypeOf(extra[extra.length - 1])));
    } else if (signature.variadic && fixed.length === signature.params.length) {
      lexer.unexpected("'...' and a type before the extra arguments, as in '... i32 %x'");
    } else fixed.push(reader.untypedOperand());
  });
  return [[...match(reader, fixed, signature.params, open, 'argument'), ...extraValues], extra];
}

/** `inline(never) unchecked`, in either order. A sig of such a name comes first. */
function callOptions({ lexer, outer }: FunctionReader): CallOptions {
  const accept = (word: string): boolean =>
    !outer.signatures.find(lexer.token) && lexer.accept(word);
  const unchecked = accept('unchecked');
  const inline = accept('inline')
    ? lexer.parenthesised(() => lexer.choice("a call's inlining", ['always', 'never'] as const))
    : undefined;
  return { inline, unchecked: unchecked || accept('unchecked') };
}

function directCall(reader: FunctionReader): [FunctionItem, Value[], Parameter[], CallOptions] {
  const options = callOptions(reader);
  const { token } = reader.lexer;
  const callee = reader.outer.item();
  if (callee.kind !== 'function') {
    failAt(token, 'type-mismatch', `${token.text} is data; load a pointer and use call_indirect`);
  }
  return [callee, ...callArguments(reader, callee.signature), options];
}

function indirectCall(
  reader: FunctionReader,
): [Signature, Value, Value[], Parameter[], CallOptions] {
  const options = callOptions(reader);
  const signature = reader.outer.signature();
  return [signature, reader.operand(Type.Ptr), ...callArguments(reader, signature), options];
}

function blockOperands(
  reader: FunctionReader,
  second: Type,
  inline = false,
): [Value, Value, Value, CopyOptions] {
  const { isize } = reader.outer.module;
  return [
    reader.operand(Type.Ptr),
    reader.nextOperand(second),
    reader.nextOperand(isize),
    { ...access(reader), inline },
  ];
}

const readSelect: Syntax = (reader, builder, op) => {
  const type = operandType(reader, op);
  const written = reader.untypedOperand();
  const literalType = written.lanes && isVector(type) ? maskFor(type) : Type.Bool;
  const isNamed = written.token.kind === TokenKind.Local;
  const condition = isNamed ? reader.named(written.token) : reader.resolve(written, literalType);
  return builder.select(condition, reader.nextOperand(type), reader.nextOperand(type));
};

const readShuffle: Syntax = (reader, builder, op) => {
  const { lexer } = reader;
  const [first, second] = sameTyped(reader, op, 2);
  const last = 2 * laneCount(builder.typeOf(first)) - 1;
  lexer.expect(',');
  return builder.shuffle(
    first,
    second,
    lexer.list('<', '>', () => lexer.count('a lane index', last)),
  );
};

const readStackSlot: Syntax = (reader, builder) => {
  const { lexer, outer } = reader;
  const { token } = lexer;
  if (token.kind === TokenKind.Number) {
    return builder.stackSlot(lexer.count('a size'), alignment(reader) ?? DEFAULT_STACK_ALIGNMENT);
  }
  const type = outer.fieldType();
  outer.check(token, () => checkFieldType(type));
  const { size, align } = layoutOf(cType(outer.module, type), outer.module.target);
  return builder.stackSlot(size, Math.max(align, alignment(reader) ?? 1));
};

const readSwitch: Syntax = (reader, builder, op) => {
  const { lexer } = reader;
  const type = operandType(reader, op);
  const operands = [reader.operand(type)];
  lexer.expect(',');
  const edges = [reader.edge()];
  lexer.list('[', ']', () => {
    operands.push(reader.resolve(readLiteral(lexer), type));
    lexer.expect(':');
    edges.push(reader.edge());
  });
  builder.emitMany(op, [], reader.addEdges(edges), operands);
};

const readReturn: Syntax = (reader, builder, op) => {
  const { lexer } = reader;
  const operands: Operand[] = [];
  if (!lexer.atLineEnd()) {
    do operands.push(reader.untypedOperand());
    while (lexer.accept(','));
  }
  const { results } = builder.item.signature;
  builder.emitMany(op, [], 0, match(reader, operands, results, reader.operation, 'result'));
};

const SYNTAX: Readonly<Record<SpecialName, Syntax>> = {
  icmp: (reader, builder, op) => {
    const condition = reader.lexer.choice('a condition of icmp', INT_CONDITIONS);
    const [left, right] = sameTyped(reader, op, 2);
    return builder.icmp(condition, left, right);
  },
  fcmp: (reader, builder, op) => {
    const condition = reader.lexer.choice('a condition of fcmp', FLOAT_CONDITIONS);
    const [left, right] = sameTyped(reader, op, 2);
    return builder.fcmp(condition, left, right);
  },
  select: readSelect,

  splat: (reader, builder, op) => {
    const type = operandType(reader, op);
    return builder.splat(type, reader.operand(isMask(type) ? Type.Bool : laneType(type)));
  },
  extract_lane: (reader, builder, op) => {
    const type = operandType(reader, op);
    return builder.extractLane(reader.operand(type), laneIndex(reader, type));
  },
  insert_lane: (reader, builder, op) => {
    const type = operandType(reader, op);
    return builder.insertLane(
      reader.operand(type),
      reader.nextOperand(laneType(type)),
      laneIndex(reader, type),
    );
  },
  shuffle: readShuffle,
  lookup: (reader, builder, op) => {
    const type = operandType(reader, op);
    return builder.lookup(reader.operand(BYTE_TABLE), reader.nextOperand(type));
  },

  lanes: (reader, builder, op) => builder.lanes(operandType(reader, op)),
  iota: (reader, builder, op) => builder.iota(operandType(reader, op)),
  while_lt: (reader, builder, op) => {
    const { isize } = builder.module;
    const type = operandType(reader, op);
    return builder.whileLt(type, reader.operand(isize), reader.nextOperand(isize));
  },
  first_on: (reader, builder, op) => builder.firstOn(reader.operand(operandType(reader, op))),
  load_masked: (reader, builder, op) => {
    const type = operandType(reader, op);
    return builder.loadMasked(type, reader.operand(Type.Ptr), reader.nextOperand(maskFor(type)));
  },
  store_masked: (reader, builder, op) => {
    const type = operandType(reader, op);
    const value = reader.operand(type);
    builder.storeMasked(value, reader.nextOperand(Type.Ptr), reader.nextOperand(maskFor(type)));
  },
  gather: (reader, builder, op) => {
    const type = operandType(reader, op);
    const [base, indices] = [reader.operand(Type.Ptr), reader.nextOperand(asInteger(type))];
    return builder.gather(type, base, indices, reader.nextOperand(maskFor(type)));
  },

  addr: ({ lexer, outer }, builder) => {
    const unchecked = lexer.accept('unchecked');
    return builder.addr(outer.item(), { unchecked });
  },
  ptradd: (reader, builder) =>
    builder.ptradd(reader.operand(Type.Ptr), reader.nextOperand(builder.module.isize)),
  load: (reader, builder, op) =>
    builder.load(operandType(reader, op), reader.operand(Type.Ptr), access(reader)),
  store: (reader, builder, op) =>
    builder.store(
      reader.operand(operandType(reader, op)),
      reader.nextOperand(Type.Ptr),
      access(reader),
    ),
  memcpy: (reader, builder) =>
    builder.memcpy(...blockOperands(reader, Type.Ptr, reader.lexer.accept('inline'))),
  memmove: (reader, builder) => builder.memmove(...blockOperands(reader, Type.Ptr)),
  memset: (reader, builder) =>
    builder.memset(...blockOperands(reader, Type.I8, reader.lexer.accept('inline'))),
  atomic_load: (reader, builder, op) =>
    builder.atomicLoad(ordering(reader), operandType(reader, op), reader.operand(Type.Ptr)),
  atomic_store: (reader, builder, op) =>
    builder.atomicStore(
      ordering(reader),
      reader.operand(operandType(reader, op)),
      reader.nextOperand(Type.Ptr),
    ),
  atomic_rmw: (reader, builder, op) => {
    const update = reader.lexer.choice('an update', UPDATES);
    const order = ordering(reader);
    const type = operandType(reader, op);
    return builder.atomicRmw(update, order, reader.operand(Type.Ptr), reader.nextOperand(type));
  },
  cmpxchg: (reader, builder, op) => {
    const order = ordering(reader);
    const type = operandType(reader, op);
    const address = reader.operand(Type.Ptr);
    return builder.cmpxchg(order, address, reader.nextOperand(type), reader.nextOperand(type));
  },
  fence: (reader, builder) => builder.fence(ordering(reader)),
  stack_slot: readStackSlot,
  stack_alloc: (reader, builder) =>
    builder.stackAlloc(
      reader.operand(builder.module.isize),
      alignment(reader) ?? DEFAULT_STACK_ALIGNMENT,
    ),
  stack_save: (_, builder) => builder.stackSave(),
  stack_restore: (reader, builder) => builder.stackRestore(reader.operand(Type.Ptr)),

  call: (reader, builder) => builder.call(...directCall(reader)),
  call_indirect: (reader, builder) => builder.callIndirect(...indirectCall(reader)),
  va_start: (reader, builder) => builder.vaStart(reader.operand(Type.Ptr)),
  va_arg: vaArg,
  va_copy: (reader, builder) =>
    builder.vaCopy(reader.operand(Type.Ptr), reader.nextOperand(Type.Ptr)),
  has_feature: ({ lexer, outer }, builder) => {
    const entries = [readFeatureEntry(outer, checkFeatureNames)];
    while (lexer.accept(',')) entries.push(readFeatureEntry(outer, checkFeatureNames));
    return builder.hasFeature(...entries);
  },

  barrier: (_, builder) => builder.barrier(),
  debug_trap: (_, builder) => builder.debugTrap(),

  jump: (reader, builder, op) => {
    builder.emit(op, Type.Void, reader.addEdges([reader.edge()]));
  },
  branch: (reader, builder, op) => {
    const condition = reader.operand(Type.Bool);
    const edges = [true, false].map(() => {
      reader.lexer.expect(',');
      return reader.edge();
    });
    builder.emit(op, Type.Void, reader.addEdges(edges), condition);
  },
  switch: readSwitch,
  ret: readReturn,
  tail_call: (reader, builder) => builder.tailCall(...directCall(reader)),
  tail_call_indirect: (reader, builder) => builder.tailCallIndirect(...indirectCall(reader)),
  trap: (_, builder) => builder.trap(),
  unreachable: (_, builder) => builder.unreachable(),
};

function regularSyntax({ form, result }: Operation): Syntax {
  if (form === 'convert') {
    return (reader, builder, op) => {
      const [operand] = sameTyped(reader, op, 1);
      reader.lexer.expect('to');
      return builder.emit(op, reader.outer.valueType(), 0, operand);
    };
  }
  const count = ['unary', 'binary', 'ternary'].indexOf(form) + 1;
  return (reader, builder, op) => {
    const operands = sameTyped(reader, op, count);
    return builder.emit(op, result(builder.typeOf(operands[0])), 0, ...operands);
  };
}

const BY_NAME: ReadonlyMap<string, { op: Op; syntax: Syntax }> = new Map(
  Object.entries(OPERATIONS)
    .filter(([, row]) => row.form !== 'internal')
    .map(([name, row]) => [
      name,
      { op: row.op, syntax: SYNTAX[name as SpecialName] ?? regularSyntax(row) },
    ]),
);

/** Reads an instruction from its operation's name on, and returns its results. */
export function readOperation(reader: FunctionReader): Value[] {
  const token = reader.lexer.expectKind(TokenKind.Word, 'an operation');
  const entry = BY_NAME.get(token.text);
  if (!entry) {
    const fix = suggest(token.text, BY_NAME.keys(), 'docs/ir.md lists them');
    failAt(token, 'unknown-operation', `there is no operation '${token.text}'; ${fix}`);
  }
  reader.operation = token;
  const results = entry.syntax(reader, reader.builder, entry.op) as Value | Value[] | undefined;
  return typeof results === 'number' ? [results] : (results ?? []);
}
