import type { Value } from '../body.js';
import type { FunctionBuilder } from '../builder.js';
import { counted } from '../fault-list.js';
import type { CallOptions } from '../instruction-builder.js';
import { type FunctionItem, type Parameter, type Signature, valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { TYPE_RULES, type TypeRule } from '../operation-row.js';
import { OPERATIONS, type Operation, operationOf, resultType, writtenAt } from '../operations.js';
import { isVector, maskFor, Type, typeName } from '../types.js';
import { checkOperandType } from '../verifier/type-rules.js';
import type { FunctionReader, Operand } from './function-reader.js';
import { IMMEDIATES } from './immediates.js';
import { failAt, suggest, type Token, TokenKind } from './lexer.js';
import { readLiteral } from './literals.js';

/** Reads what follows an operation's name, and builds the instruction. */
type Syntax = (reader: FunctionReader, builder: FunctionBuilder, op: Op) => unknown;

function operandType({ lexer, outer }: FunctionReader, op: Op): Type {
  const { token } = lexer;
  const type = outer.valueType();
  outer.check(token, () => checkOperandType(op, type));
  return type;
}

/** A name may stand for a `bool` or a mask, and a literal is a mask if it lists lanes. */
function readChooser(reader: FunctionReader, type: Type): Value {
  const written = reader.untypedOperand();
  if (written.token.kind === TokenKind.Local) return reader.named(written.token);
  return reader.resolve(written, written.lanes && isVector(type) ? maskFor(type) : Type.Bool);
}

/** The syntax that follows from the operation's row. */
const readByRow: Syntax = (reader, builder, op) => {
  const { lexer, outer } = reader;
  const { isize } = outer.module;
  const row = operationOf(op);
  const rules = row.operands as readonly TypeRule[];
  const { readBefore, readAfter } = IMMEDIATES[row.immediate];
  const before = readBefore?.(lexer) ?? 0;
  const type = row.takes === 'none' ? Type.Void : operandType(reader, op);
  const operands: Value[] = [];
  for (let position = 0; position < rules.length; position++) {
    if (position > 0) lexer.expect(',');
    const index = writtenAt(op, position);
    operands[index] =
      rules[index] === 'chooser'
        ? readChooser(reader, type)
        : reader.operand(TYPE_RULES[rules[index]](type, isize));
  }
  const aux = before | (readAfter?.(reader, type) ?? 0);
  if (row.form === 'convert') lexer.expect('to');
  const result = row.form === 'convert' ? outer.valueType() : resultType(row, type, isize);
  const node = builder.emit(op, result, aux, operands[0], operands[1], operands[2]);
  return result === Type.Void ? [] : node;
};

/** `f64 %list`, or `Pair %list, %to`. */
function vaArg(reader: FunctionReader, builder: FunctionBuilder, op: Op): unknown {
  const aggregate = reader.outer.aggregates.find(reader.lexer.token);
  if (!aggregate) return builder.vaArg(operandType(reader, op), reader.operand(Type.Ptr));
  reader.lexer.take();
  return builder.vaArgInto(aggregate, reader.operand(Type.Ptr), reader.nextOperand(Type.Ptr));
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

/** Calls, and the operations with edges. */
const OWN_SYNTAX: Readonly<Partial<Record<Op, Syntax>>> = {
  [Op.Call]: (reader, builder) => builder.call(...directCall(reader)),
  [Op.CallIndirect]: (reader, builder) => builder.callIndirect(...indirectCall(reader)),
  [Op.VaArg]: vaArg,
  [Op.Jump]: (reader, builder, op) => {
    builder.emit(op, Type.Void, reader.addEdges([reader.edge()]));
  },
  [Op.Branch]: (reader, builder, op) => {
    const condition = reader.operand(Type.Bool);
    const edges = [true, false].map(() => {
      reader.lexer.expect(',');
      return reader.edge();
    });
    builder.emit(op, Type.Void, reader.addEdges(edges), condition);
  },
  [Op.Switch]: readSwitch,
  [Op.Ret]: readReturn,
  [Op.TailCall]: (reader, builder) => builder.tailCall(...directCall(reader)),
  [Op.TailCallIndirect]: (reader, builder) => builder.tailCallIndirect(...indirectCall(reader)),
};

const BY_NAME: ReadonlyMap<string, Operation> = new Map(
  Object.entries(OPERATIONS).filter(([, row]) => row.form !== 'internal'),
);

/** Reads an instruction from its operation's name on, and returns its results. */
export function readOperation(reader: FunctionReader): Value[] {
  const token = reader.lexer.expectKind(TokenKind.Word, 'an operation');
  const entry = BY_NAME.get(token.text);
  if (!entry) {
    const fix = suggest(token.text, BY_NAME.keys(), 'docs/reference/ir.md lists them');
    failAt(token, 'unknown-operation', `there is no operation '${token.text}'; ${fix}`);
  }
  reader.operation = token;
  const syntax = OWN_SYNTAX[entry.op] ?? readByRow;
  const results = syntax(reader, reader.builder, entry.op) as Value | Value[] | undefined;
  return typeof results === 'number' ? [results] : (results ?? []);
}
