import type { Ordering, Update } from '../../ir/access.js';
import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { reinterpret } from '../../ir/instruction-builder.js';
import { asInteger, Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { type Lexer, Token } from '../syntax/lexer.js';
import { like } from '../values/integers.js';
import { isPlain } from '../values/memory.js';
import { Kind, type LlvmType, type Operand } from '../values/types.js';
import type { InstructionReader, Scope } from './scope.js';
import { exchangeWide, loadWide } from './wide-atomics.js';

/** Atomic accesses and fences. */

const ORDERINGS: ReadonlyMap<string, Ordering> = new Map([
  ['unordered', 'relaxed'],
  ['monotonic', 'relaxed'],
  ['acquire', 'acquire'],
  ['release', 'release'],
  ['acq_rel', 'acq_rel'],
  ['seq_cst', 'seq_cst'],
]);

/** A narrower scope of synchronisation is served by the whole system's. */
function readOrdering(lexer: Lexer): Ordering {
  if (lexer.acceptWord('syncscope')) lexer.skip();
  return lexer.takeFrom(ORDERINGS, 'an ordering');
}

export function readAlignment(lexer: Lexer, otherwise: number): number {
  return lexer.accept(Token.Comma) && lexer.acceptWord('align') ? lexer.takeAlignment() : otherwise;
}

/** Reads the alignment of an atomic access, and gives the integer or pointer that it moves. */
function readAtomicHolder({ lexer }: Scope, type: LlvmType): Type {
  if (!isPlain(type) || readAlignment(lexer, type.size) < type.size) {
    const cause = `this ${type.name} cannot be accessed atomically`;
    fail('unsupported-atomic', `${cause}; use an integer, float or pointer aligned to its size`);
  }
  return type.kind === Kind.Float ? asInteger(type.scalar) : type.scalar;
}

function compareExchange(
  scope: Scope,
  ordering: Ordering,
  address: Value,
  expected: Value,
  value: Value,
): Value {
  if (scope.b.typeOf(value) === Type.I128) return exchangeWide(scope, address, expected, value);
  return scope.b.cmpxchg(ordering, address, expected, value);
}

/** Stores what `update` makes of the old bits, and gives those. */
function updateInLoop(
  scope: Scope,
  ordering: Ordering,
  address: Value,
  holder: Type,
  update: (old: Value) => Value,
): Value {
  const { b } = scope;
  const [loop, done] = [b.addBlock([holder]), b.addBlock()];
  // A wrong first guess only costs one more round.
  b.jump(loop, [
    holder === Type.I128 ? b.int(holder, 0) : b.atomicLoad('relaxed', holder, address),
  ]);
  const [old] = b.enter(loop);
  const found = compareExchange(scope, ordering, address, old, update(old));
  b.branch(b.icmp('eq', found, old), done, { block: loop, args: [found] });
  b.enter(done);
  return old;
}

function isForced({ passing, table }: Scope, type: LlvmType): boolean {
  return passing.processor.forcesAtomics && type.bits <= table.isize.bits;
}

function requireUpdates({ passing }: Scope): void {
  if (!passing.processor.forcesAtomics) return;
  fail('unsupported-atomic', 'forced-atomics gives only loads and stores here; add the feature a');
}

/** The lexer is at the ordering, here and for a store. */
export function loadAtomically(scope: Scope, type: LlvmType, address: Value): Value {
  const { lexer, b } = scope;
  const [ordering, holder] = [readOrdering(lexer), readAtomicHolder(scope, type)];
  if (holder === Type.I128) return loadWide(scope, address);
  if (!isForced(scope, type))
    return reinterpret(b, b.atomicLoad(ordering, holder, address), type.scalar);
  if (ordering === 'seq_cst') b.fence(ordering);
  const loaded = b.load(type.scalar, address, { volatile: true });
  if (ordering !== 'relaxed') b.fence('acquire');
  return loaded;
}

export function storeAtomically(scope: Scope, type: LlvmType, value: Value, address: Value): void {
  const { lexer, b } = scope;
  const [ordering, holder] = [readOrdering(lexer), readAtomicHolder(scope, type)];
  if (holder === Type.I128) updateInLoop(scope, ordering, address, holder, () => value);
  else if (isForced(scope, type)) {
    if (ordering !== 'relaxed') b.fence('release');
    b.store(value, address, { volatile: true });
    if (ordering === 'seq_cst') b.fence(ordering);
  } else b.atomicStore(ordering, reinterpret(b, value, holder), address);
}

function readFence(scope: Scope): Operand {
  const { lexer, b } = scope;
  const { start } = lexer;
  const isScoped = lexer.acceptWord('syncscope') && lexer.accept(Token.Open);
  const isForSignals = isScoped && lexer.takeString() === 'singlethread';
  lexer.seek(start);
  const ordering = readOrdering(lexer);
  if (isForSignals) b.barrier();
  else b.fence(ordering);
  return scope.noResult();
}

/** The weakest ordering that is as strong as both that of success and that of failure. */
function combined(success: Ordering, failure: Ordering): Ordering {
  if (failure === 'relaxed' || success === 'seq_cst') return success;
  return failure === 'seq_cst' || success === 'relaxed' || success === failure
    ? failure
    : 'acq_rel';
}

function readCmpxchg(scope: Scope): Operand {
  const { lexer, b, table } = scope;
  lexer.acceptWord('weak');
  lexer.acceptWord('volatile');
  const address = scope.pointer();
  lexer.expect(Token.Comma);
  const type = scope.types.read();
  const expected = scope.operand(type) as Value;
  lexer.expect(Token.Comma);
  const replacement = scope.typed(type) as Value;
  const ordering = combined(readOrdering(lexer), readOrdering(lexer));
  readAtomicHolder(scope, type);
  requireUpdates(scope);
  const old = compareExchange(scope, ordering, address, expected, replacement);
  return scope.result(table.struct([type, table.bool], false), [old, b.icmp('eq', old, expected)]);
}

type Combine = (b: FunctionBuilder, old: Value, operand: Value) => Value;

/** An update that the IR has, or the step of a loop around `cmpxchg`. */
const UPDATES: ReadonlyMap<string, Update | Combine> = new Map(
  Object.entries<Update | Combine>({
    xchg: 'xchg',
    add: 'add',
    sub: 'sub',
    and: 'and',
    or: 'or',
    xor: 'xor',
    nand: 'nand',
    min: 'smin',
    max: 'smax',
    umin: 'umin',
    umax: 'umax',
    fadd: (b, old, x) => b.fadd(old, x),
    fsub: (b, old, x) => b.fsub(old, x),
    fmin: (b, old, x) => b.fminnum(old, x),
    fmax: (b, old, x) => b.fmaxnum(old, x),
    uinc_wrap: (b, old, x) =>
      b.select(b.icmp('uge', old, x), like(b, x, 0), b.add(old, like(b, x, 1))),
    udec_wrap: (b, old, x) => b.umin(b.sub(old, like(b, x, 1)), x),
  }),
);

function readAtomicRmw(scope: Scope): Operand {
  const { lexer, b } = scope;
  lexer.acceptWord('volatile');
  const update = lexer.takeFrom(UPDATES, 'an atomic operation');
  const address = scope.pointer();
  lexer.expect(Token.Comma);
  const type = scope.types.read();
  const operand = scope.operand(type) as Value;
  const ordering = readOrdering(lexer);
  const holder = readAtomicHolder(scope, type);
  requireUpdates(scope);
  const step = (bits: Value): Value => {
    const old = reinterpret(b, bits, type.scalar);
    if (update === 'xchg') return operand;
    if (update === 'nand') return b.not(b.and(old, operand));
    if (typeof update === 'string') return b[update](old, operand);
    return reinterpret(b, update(b, old, operand), holder);
  };
  const old =
    typeof update === 'string' && holder !== Type.I128
      ? b.atomicRmw(update, ordering, address, reinterpret(b, operand, holder))
      : updateInLoop(scope, ordering, address, holder, step);
  return scope.result(type, reinterpret(b, old, type.scalar));
}

export const ATOMICS: Readonly<Record<string, InstructionReader>> = {
  fence: readFence,
  cmpxchg: readCmpxchg,
  atomicrmw: readAtomicRmw,
};
