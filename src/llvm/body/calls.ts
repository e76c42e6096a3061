import { NO_VALUE, type Value } from '../../ir/body.js';
import { fail } from '../../support/diagnostics.js';
import { callIntrinsic, findIntrinsic, IGNORED } from '../intrinsics/intrinsics.js';
import { OPERAND_BUNDLES } from '../meanings/attributes.js';
import { skipFlags } from '../module/link-values.js';
import type { GlobalSymbol } from '../module/symbols.js';
import { Attributes, type Formal, type Prototype } from '../syntax/attributes.js';
import { Token } from '../syntax/lexer.js';
import { ZERO_WORDS } from '../syntax/literals.js';
import { Kind, type Operand } from '../values/types.js';
import { emitAssembly, takeAssembly } from './assembly.js';
import { CallSite } from './call-sites.js';
import { EXPRESSIONS } from './expressions.js';
import { type InstructionReader, NO_PARTS, type Scope } from './scope.js';

type Marker = 'tail' | 'musttail' | 'notail';

/** The words that start a value, and so end an argument's attributes. */
const VALUE_WORDS: ReadonlySet<string> = new Set([
  ...ZERO_WORDS,
  ...EXPRESSIONS.keys(),
  ...['true', 'none', 'c', 'splat', 'blockaddress', 'dso_local_equivalent'],
]);

const NO_ATTRIBUTES = new Attributes();
const AFTER_CALL: readonly Token[] = [Token.Comma, Token.Local, Token.Label, Token.CloseBrace];

function readCall(scope: Scope, marker?: Marker): Operand {
  const { lexer } = scope;
  const { formals } = scope.context;
  const reassociates = skipFlags(lexer);
  const result = formals.result();
  const { convention } = formals;
  const fixedCount = lexer.token === Token.Open ? readFunctionType(scope) : undefined;
  const constraints = lexer.word === 'asm' ? takeAssembly(scope) : undefined;
  const callee = constraints ? NO_VALUE : readCallee(scope);
  const isIntrinsic = typeof callee !== 'number' && callee.isIntrinsic;
  const intrinsic = isIntrinsic ? findIntrinsic(callee) : undefined;
  if (intrinsic === IGNORED) {
    const lineEnd = lexer.source.lineEnd(lexer.start);
    lexer.skip();
    while (isInCall(scope, lineEnd)) lexer.skip();
    return scope.result(
      result.type,
      result.type.scalar ? scope.b.int(result.type.scalar, 0) : NO_PARTS,
    );
  }

  const params: Formal[] = [];
  const operands: Operand[] = [];
  lexer.expect(Token.Open);
  while (lexer.token !== Token.Close) {
    if (params.length > 0) lexer.expect(Token.Comma);
    if (lexer.word === '...') {
      fail('unsupported-call', "a call cannot pass on its caller's '...'; pass a va_list");
    }
    const formal = formals.parameter(VALUE_WORDS);
    formal.isExtra = fixedCount !== undefined && params.length >= fixedCount;
    params.push(formal);
    operands.push(scope.operand(formal.type));
  }
  const lineEnd = lexer.source.lineEnd(lexer.start);
  lexer.next();
  const attributes = readCallAttributes(scope, lineEnd);
  if (constraints) {
    return scope.result(
      result.type,
      emitAssembly(scope, constraints, result.type, params, operands),
    );
  }

  const prototype: Prototype = { result, params, fixedCount, convention };
  if (intrinsic) {
    const value = callIntrinsic(scope, intrinsic, prototype, operands, reassociates);
    return scope.result(result.type, value);
  }
  const inline = attributes.has('noinline')
    ? 'never'
    : attributes.has('alwaysinline')
      ? 'always'
      : undefined;
  const isFixed = typeof callee === 'number' || inline === 'never';
  const called = isFixed
    ? callee
    : scope.symbols.inlinable(callee, scope.symbol, inline === 'always');
  const site = new CallSite(scope, called, prototype, operands, inline);
  if (attributes.has('returns_twice') && !site.returnsTwice) {
    fail(
      'unsupported-call',
      'only this call says that it returns twice; call a function that does',
    );
  }
  if (marker === 'musttail' || (marker === 'tail' && !scope.b.item.attributes.noTailCalls)) {
    if (takeAsTail(scope, site, marker === 'musttail')) return scope.noResult();
  }
  const value = site.emit();
  // It stays after the call wherever that is inlined, so the call is never the last thing done.
  if (marker === 'notail') scope.b.barrier();
  return scope.result(result.type, value);
}

/** Reads `(ptr, ...)`. Gives the number of fixed parameters if there are others. */
function readFunctionType({ lexer, types }: Scope): number | undefined {
  let count = 0;
  let isVariadic = false;
  lexer.expect(Token.Open);
  while (!lexer.accept(Token.Close)) {
    if (count > 0) lexer.expect(Token.Comma);
    isVariadic = lexer.acceptWord('...');
    if (!isVariadic) {
      types.read();
      count++;
    }
  }
  return isVariadic ? count : undefined;
}

function readCallee(scope: Scope): GlobalSymbol | Value {
  const { lexer, symbols } = scope;
  if (lexer.token !== Token.Global) return scope.operand(scope.table.pointer) as Value;
  const symbol = symbols.take();
  if (symbol.item || symbol.isIntrinsic) return symbol;
  const { plus, bits } = scope.linkValues.resolve(symbol);
  return plus && bits === 0n ? plus : symbol;
}

/** Whether the token at hand is a function attribute or a list of operand bundles. */
function isInCall({ lexer, instructions }: Scope, lineEnd: number): boolean {
  return (
    lexer.start < lineEnd && !AFTER_CALL.includes(lexer.token) && !instructions.has(lexer.word)
  );
}

function readCallAttributes(scope: Scope, lineEnd: number): Attributes {
  const { lexer, context } = scope;
  if (!isInCall(scope, lineEnd)) return NO_ATTRIBUTES;
  // Most calls have one group and no more.
  const group = lexer.at(Token.Hash) ? context.attributes.takeGroup() : undefined;
  const attributes = group && !isInCall(scope, lineEnd) ? group : new Attributes();
  if (group && group !== attributes) attributes.groups.push(group);
  while (isInCall(scope, lineEnd)) {
    if (lexer.accept(Token.OpenBracket)) checkBundles(scope);
    else context.attributes.readOne(attributes);
  }
  context.attributes.check(attributes, true);
  return attributes;
}

function checkBundles({ lexer, context }: Scope): void {
  while (!lexer.accept(Token.CloseBracket)) {
    const { start } = lexer;
    context.judge.check(OPERAND_BUNDLES, lexer.takeString(), undefined, start);
    lexer.skip();
    lexer.accept(Token.Comma);
  }
}

/** If the next instruction returns the call's result, ends the block with both in one. */
function takeAsTail(scope: Scope, site: CallSite, isRequired: boolean): boolean {
  const { lexer, flow, resultName } = scope;
  scope.readAttachments();
  while (lexer.accept(Token.Hash)) lexer.skip();
  const { start } = lexer;
  if (lexer.acceptWord('ret')) {
    const isVoid = scope.types.read().kind === Kind.Void;
    const returnsIt = isVoid || (lexer.name === resultName && lexer.accept(Token.Local));
    if (returnsIt && (isRequired || site.canBeTail())) {
      site.emitAsTail();
      flow.isEnded = true;
      return true;
    }
    lexer.seek(start);
  }
  if (isRequired) fail('tail-call', 'a musttail call must come just before its ret; move it');
  return false;
}

function marked(marker: Marker): InstructionReader {
  return (scope) => {
    scope.lexer.expectWord('call');
    return readCall(scope, marker);
  };
}

export const CALLS: Readonly<Record<string, InstructionReader>> = {
  call: readCall,
  tail: marked('tail'),
  musttail: marked('musttail'),
  notail: marked('notail'),
};
