import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { NO_PARTS, type Scope } from '../body/scope.js';
import type { GlobalSymbol } from '../module/symbols.js';
import type { Prototype } from '../syntax/attributes.js';
import { Kind, type LlvmType, type Operand } from '../values/types.js';
import { FLOAT_INTRINSICS } from './floats.js';
import { INTEGER_INTRINSICS } from './integers.js';
import { effect, type Intrinsic, type IntrinsicTable, intrinsic, rowsFor } from './intrinsic.js';
import { MEMORY_INTRINSICS } from './memory.js';
import { REDUCTIONS } from './reductions.js';

/** Hints and debug information. Their arguments are not even read. */
export const IGNORED: Intrinsic = intrinsic('', () => NO_PARTS);

const HINTS = `lifetime.start lifetime.end assume dbg.value dbg.declare dbg.label dbg.assign va_end
  experimental.noalias.scope.decl invariant.start invariant.end donothing prefetch
  var.annotation codeview.annotation pseudoprobe fake.use`;

/** These give their first argument. `addr` already finds the running thread's variable. */
const ANNOTATIONS = `expect expect.with.probability annotation ptr.annotation ssa.copy
  launder.invariant.group strip.invariant.group arithmetic.fence threadlocal.address`;

/** It may stand in the middle of a block, and `trap` may not. */
const TRAP = effect('|i', (b) => b.if(b.int(Type.Bool, 1), () => b.trap()));

const INTRINSICS: IntrinsicTable = {
  ...rowsFor(HINTS.split(/\s+/), () => IGNORED),
  ...rowsFor(ANNOTATIONS.split(/\s+/), () => intrinsic('T|****', ({ args }) => args[0])),
  ...rowsFor(['trap', 'ubsantrap'], () => TRAP),
  debugtrap: effect('', (b) => b.debugTrap()),
  sideeffect: effect('', (b) => b.barrier()),
  'is.constant': intrinsic('*', ({ b, args: [x] }) =>
    typeof x === 'number' ? b.isConstant(x) : b.int(Type.Bool, 0),
  ),
  ...INTEGER_INTRINSICS,
  ...FLOAT_INTRINSICS,
  ...MEMORY_INTRINSICS,
  ...REDUCTIONS,
};

/** The types that end an overloaded intrinsic's name: `.i32`, `.v4f32`, `.p0`, `.sl_i32i32s`. */
const TYPE_SUFFIXES = /(\.([ifp]\d+|bf16|ppcf128|(v|a|nxv)\d\w+|sl?_\w+))+$/;
/** A typed pointer's names what it points to, which may have dots: `.p0s_struct.Ts`. */
const FROM_POINTER = /\.(v\d+)?p\d.*/s;
const ARCHITECTURES = /^(x86|aarch64|arm|riscv|wasm)\./;

const found = new WeakMap<GlobalSymbol, Intrinsic>();

export function findIntrinsic(symbol: GlobalSymbol): Intrinsic {
  const known = found.get(symbol);
  if (known) return known;
  const name = symbol.name
    .slice('llvm.'.length)
    .replace(FROM_POINTER, '')
    .replace(TYPE_SUFFIXES, '');
  if (ARCHITECTURES.test(name)) {
    const fix = 'write it with plain vector operations, or build this file with another compiler';
    fail('target-intrinsic', `@${symbol.name} is specific to one architecture; ${fix}`);
  }
  if (!Object.hasOwn(INTRINSICS, name)) {
    const fix = 'avoid the builtin or the compiler flag that produces it';
    fail('unsupported-intrinsic', `@${symbol.name} is not supported; ${fix}`);
  }
  found.set(symbol, INTRINSICS[name]);
  return INTRINSICS[name];
}

export function callIntrinsic(
  scope: Scope,
  { shape, translate }: Intrinsic,
  { result: { type }, params }: Prototype,
  args: readonly Operand[],
  reassociates: boolean,
): Operand {
  const letters = shape.replace('|', '');
  const required = shape.includes('|') ? shape.indexOf('|') : shape.length;
  const fitsShape = params.every((param, at) =>
    fits(letters[at], param.type, type, params[0].type),
  );
  if (args.length < required || !fitsShape) refuseTypes();
  const value = translate({ scope, b: scope.b, type, params, args, reassociates });
  const isAsDeclared = type.scalar
    ? typeof value === 'number' && scope.b.typeOf(value) === type.scalar
    : typeof value !== 'number' && (type.isMask || value.length === type.parts.length);
  return isAsDeclared ? value : refuseTypes();
}

function fits(letter: string, type: LlvmType, result: LlvmType, first: LlvmType): boolean {
  if (letter === 'T') return type === result;
  if (letter === 'U') return type === first;
  if (letter === 'p') return type.kind === Kind.Pointer;
  if (letter === 'i') return type.kind === Kind.Integer && type.bits <= 128;
  if (letter === 'v') return type.kind === Kind.Vector;
  return letter === 'm' ? type.isMask : letter === '*';
}

function refuseTypes(): never {
  return fail('type-mismatch', 'these are not the types of this intrinsic; see the LLVM LangRef');
}
