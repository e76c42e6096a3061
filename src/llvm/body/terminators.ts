import type { Value } from '../../ir/body.js';
import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { skipFlags } from '../module/link-values.js';
import { Token } from '../syntax/lexer.js';
import { takeLiteral } from '../syntax/literals.js';
import { refuseWide, requireKind } from '../values/arithmetic.js';
import { Kind, type Operand } from '../values/types.js';
import { refuseAssembly } from './assembly.js';
import type { Edge } from './flow.js';
import type { InstructionReader, Scope } from './scope.js';

function readPhi(scope: Scope): Operand {
  skipFlags(scope.lexer);
  const type = scope.types.read();
  return scope.result(type, scope.flow.addPhi(type));
}

function readBranch(scope: Scope): Operand {
  const { lexer, flow } = scope;
  if (lexer.word === 'label') flow.endWith([flow.takeEdge()]);
  else {
    const condition = scope.typed(scope.table.bool) as Value;
    lexer.expect(Token.Comma);
    const ifTrue = flow.takeEdge();
    lexer.expect(Token.Comma);
    flow.endWith([ifTrue, flow.takeEdge()], condition);
  }
  return scope.noResult();
}

function readSwitch(scope: Scope): Operand {
  const { lexer, flow, types, b } = scope;
  const type = types.read();
  requireKind(type, Kind.Integer, 'switch');
  if (!type.scalar) refuseWide('switch', type);
  const value = scope.operand(type) as Value;
  lexer.expect(Token.Comma);
  const edges = [flow.takeEdge()];
  const cases: bigint[] = [];
  lexer.expect(Token.OpenBracket);
  while (!lexer.accept(Token.CloseBracket)) {
    types.expect(type);
    cases.push(takeLiteral(lexer, type) ?? lexer.expected('an integer'));
    lexer.expect(Token.Comma);
    edges.push(flow.takeEdge());
  }
  flow.endWith(edges, type.scalar === Type.Bool ? b.zext(value, Type.I8) : value, cases);
  return scope.noResult();
}

/** A block's address is a small integer, so this is a switch whose default is the first target. */
function readIndirectBranch(scope: Scope): Operand {
  const { lexer, flow, b, symbols } = scope;
  const address = b.bitcast(scope.pointer(), b.module.isize);
  const edges: Edge[] = [];
  const numbers: number[] = [];
  lexer.expect(Token.Comma);
  lexer.expect(Token.OpenBracket);
  while (!lexer.accept(Token.CloseBracket)) {
    if (edges.length > 0) lexer.expect(Token.Comma);
    const edge = flow.takeEdge();
    edges.push(edge);
    numbers.push(symbols.blockNumber(scope.symbol, edge.to.name));
  }
  if (edges.length === 0) return readUnreachable(scope);
  const distinct = [...new Map(numbers.map((number, index) => [number, edges[index]]))];
  const cases = distinct.slice(1).map(([number]) => number);
  flow.endWith(
    distinct.map(([, edge]) => edge),
    address,
    cases,
  );
  return scope.noResult();
}

function readReturn(scope: Scope): Operand {
  const { b, prototype } = scope;
  const { result } = prototype;
  const results: Value[] = [];
  scope.types.expect(result.type);
  if (result.type.kind !== Kind.Void) {
    scope.passing.send(b, result, scope.operand(result.type), results);
  }
  b.ret(...results);
  scope.flow.isEnded = true;
  return scope.noResult();
}

function readUnreachable(scope: Scope): Operand {
  scope.b.unreachable();
  scope.flow.isEnded = true;
  return scope.noResult();
}

function refuseExceptions(): never {
  return fail(
    'exceptions',
    'exceptions are not supported; compile with -fno-exceptions, or rustc -C panic=abort',
  );
}

const UNWINDING = 'invoke resume landingpad catchswitch catchpad catchret cleanuppad cleanupret';

export const CONTROL: Readonly<Record<string, InstructionReader>> = {
  phi: readPhi,
  br: readBranch,
  switch: readSwitch,
  indirectbr: readIndirectBranch,
  ret: readReturn,
  unreachable: readUnreachable,
  callbr: refuseAssembly,
  ...Object.fromEntries(UNWINDING.split(' ').map((opcode) => [opcode, refuseExceptions])),
};
