import type { Value } from '../../ir/body.js';
import { fail } from '../../support/diagnostics.js';
import { Token } from '../syntax/lexer.js';
import { refuseFloat, requireKind } from '../values/arithmetic.js';
import { resizeInteger } from '../values/casts.js';
import { isPlain, load, store } from '../values/memory.js';
import { Kind, type Operand } from '../values/types.js';
import { scaled } from './addresses.js';
import { ATOMICS, loadAtomically, readAlignment, storeAtomically } from './atomics.js';
import type { InstructionReader, Scope } from './scope.js';

/** The instructions that allocate, read and write memory. */

function readAlloca(scope: Scope): Operand {
  const { lexer, types, table, b, flow } = scope;
  const type = types.read();
  let count = 1;
  let variable: Value | undefined;
  let hasMore = lexer.accept(Token.Comma);
  if (hasMore && lexer.at(Token.Word) && types.atWord()) {
    const countType = types.read();
    requireKind(countType, Kind.Integer, 'a count');
    if (lexer.at(Token.Integer)) count = lexer.takeCount();
    else
      variable = resizeInteger(b, countType, table.isize, scope.operand(countType), false) as Value;
    hasMore = lexer.accept(Token.Comma);
  }
  const align = hasMore && lexer.acceptWord('align') ? lexer.takeAlignment() : type.align;
  if (variable === undefined && flow.current === flow.entry) {
    // Even an empty object has an address of its own.
    return scope.result(table.pointer, b.stackSlot(Math.max(1, count * type.size), align));
  }
  const size = variable ? scaled(b, variable, type.size) : b.int(b.module.isize, count * type.size);
  return scope.result(table.pointer, b.stackAlloc(size, align));
}

function readLoad(scope: Scope): Operand {
  const { lexer, b } = scope;
  const isAtomic = lexer.acceptWord('atomic');
  const volatile = lexer.acceptWord('volatile');
  const type = scope.types.read();
  lexer.expect(Token.Comma);
  const address = scope.pointer();
  if (isAtomic) return scope.result(type, loadAtomically(scope, type, address));
  const align = readAlignment(lexer, type.align);
  return scope.result(type, load(b, type, address, { align, volatile }));
}

function readStore(scope: Scope): Operand {
  const { lexer, b } = scope;
  const isAtomic = lexer.acceptWord('atomic');
  const volatile = lexer.acceptWord('volatile');
  const type = scope.types.read();
  const value = scope.operand(type);
  lexer.expect(Token.Comma);
  const address = scope.pointer();
  if (isAtomic) storeAtomically(scope, type, value as Value, address);
  else store(b, type, value, address, { align: readAlignment(lexer, type.align), volatile });
  return scope.noResult();
}

function readVaArg(scope: Scope): Operand {
  const list = scope.pointer();
  scope.lexer.expect(Token.Comma);
  const type = scope.types.read();
  if (type.kind === Kind.OtherFloat) refuseFloat(type);
  if (!isPlain(type)) {
    fail('unsupported-type', `va_arg cannot take ${type.name}; take its scalars one by one`);
  }
  return scope.result(type, scope.b.vaArg(type.scalar, list));
}

export const ACCESSES: Readonly<Record<string, InstructionReader>> = {
  alloca: readAlloca,
  load: readLoad,
  store: readStore,
  ...ATOMICS,
  va_arg: readVaArg,
};
