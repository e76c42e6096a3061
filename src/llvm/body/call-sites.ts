import { NO_VALUE, type Value } from '../../ir/body.js';
import { placementOf } from '../../ir/c-types.js';
import type { CallOptions } from '../../ir/instruction-builder.js';
import type { FunctionItem, Parameter, Signature } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { isVector, Type } from '../../ir/types.js';
import { requireLlcPassing } from '../module/foreign-calls.js';
import type { FunctionHeader } from '../module/headers.js';
import type { Passing } from '../module/passing.js';
import type { GlobalSymbol } from '../module/symbols.js';
import type { Formal, Prototype } from '../syntax/attributes.js';
import type { Operand } from '../values/types.js';
import type { Scope } from './scope.js';

const NO_EXTRA: readonly Parameter[] = [];

/** A call whose callee and arguments have become IR values, and which is yet to be emitted. */
export class CallSite {
  private readonly item: FunctionItem | undefined = undefined;
  private readonly pointer: Value = NO_VALUE;
  private readonly signature: Signature;
  private readonly passing: Passing;
  private readonly result: Formal;
  private readonly args: Value[] = [];
  private readonly extra: readonly Parameter[] = NO_EXTRA;

  constructor(
    private readonly scope: Scope,
    callee: GlobalSymbol | Value,
    call: Prototype,
    operands: readonly Operand[],
    private readonly inline?: CallOptions['inline'],
  ) {
    const { b } = scope;
    const declared = typeof callee === 'number' ? undefined : this.declaration(callee, call);
    const isDefined = declared?.contents !== undefined;
    this.passing = isDefined ? ((callee as GlobalSymbol).passing as Passing) : scope.passing;
    const { result, params } = declared?.prototype ?? call;
    this.result = result;
    if (!declared || call.fixedCount !== undefined) requireLlcPassing(b.module, this.passing, call);
    if (declared && this.passesAsItem(callee as GlobalSymbol, declared)) {
      this.item = (callee as GlobalSymbol).item as FunctionItem;
      this.signature = this.item.signature;
    } else {
      this.pointer = typeof callee === 'number' ? callee : scope.addressOf(callee);
      this.signature = this.passing.signature(declared?.prototype ?? call, false);
    }
    for (let index = 0; index < operands.length; index++) {
      const formal = index < params.length ? params[index] : call.params[index];
      this.passing.sendArgument(b, formal, operands[index], this.args);
    }
    if (call.fixedCount !== undefined) {
      this.extra = this.passing.parameters(call.params.slice(call.fixedCount));
    }
  }

  get returnsTwice(): boolean {
    return this.item?.attributes.returnsTwice === true;
  }

  emit(): Operand {
    const { item, args, extra } = this;
    const { b } = this.scope;
    const results = item
      ? b.call(item, args, extra, this.options())
      : b.callIndirect(this.signature, this.pointer, args, extra, this.options());
    return this.passing.receive(b, this.result, results);
  }

  emitAsTail(): void {
    const { item, args, extra } = this;
    const { b } = this.scope;
    if (item) b.tailCall(item, args, extra, this.options());
    else b.tailCallIndirect(this.signature, this.pointer, args, extra, this.options());
  }

  /** Whether the call needs nothing of the caller's frame, and returns as the caller must. */
  canBeTail(): boolean {
    const { signature } = this;
    const { module, item: caller } = this.scope.b;
    const own = caller.signature;
    return (
      !this.returnsTwice &&
      signature.convention === own.convention &&
      isSimple(signature) &&
      isSimple(own) &&
      signature.results[0]?.type === own.results[0]?.type &&
      signature.results[0]?.extension === own.results[0]?.extension &&
      fitsInRegisters(module, signature)
    );
  }

  private options(): CallOptions | undefined {
    return this.inline && { inline: this.inline };
  }

  /** The header of `callee`, if it is a function of the type that the call gives it. */
  private declaration(callee: GlobalSymbol, call: Prototype): FunctionHeader | undefined {
    const { symbols, passing } = this.scope;
    const header = symbols.header(callee);
    if (header.kind !== 'function' || !agrees(call, header.prototype)) return undefined;
    symbols.item(callee, passing);
    return header;
  }

  /** A function from another file may be called with two processors' ways of passing vectors. */
  private passesAsItem(callee: GlobalSymbol, { prototype }: FunctionHeader): boolean {
    if (callee.passing === this.passing) return true;
    const { params, results } = (callee.item as FunctionItem).signature;
    const wanted = this.passing.signature(prototype, false);
    return params.length === wanted.params.length && results.length === wanted.results.length;
  }
}

function fitsInRegisters(module: Module, signature: Signature): boolean {
  const { params } = placementOf(module, signature);
  return params.every(({ pieces }) => pieces.every(({ location }) => 'register' in location));
}

function isSimple({ params, results, variadic }: Signature): boolean {
  const isScalar = ({ type, passing }: Parameter): boolean =>
    typeof type === 'number' && !isVector(type) && type !== Type.I128 && !passing;
  return !variadic && results.length <= 1 && params.every(isScalar) && results.every(isScalar);
}

function agrees(call: Prototype, declared: Prototype): boolean {
  if (call.fixedCount !== declared.fixedCount || call.convention !== declared.convention)
    return false;
  const { params } = declared;
  if ((call.fixedCount ?? call.params.length) !== params.length) return false;
  for (let index = 0; index < params.length; index++) {
    if (!formalAgrees(call.params[index], params[index])) return false;
  }
  return formalAgrees(call.result, declared.result);
}

/** A call may leave out attributes that the callee has. */
function formalAgrees(call: Formal, declared: Formal): boolean {
  return (
    call.type === declared.type &&
    (call.extension ?? declared.extension) === declared.extension &&
    (call.byval ?? declared.byval) === declared.byval &&
    (!call.sret || declared.sret)
  );
}

export function callLibrary(
  scope: Scope,
  name: string,
  result: Formal,
  params: readonly Formal[],
  operands: readonly Operand[],
): Operand {
  const prototype = { result, params, fixedCount: undefined, convention: undefined };
  return new CallSite(scope, scope.symbols.library(name, prototype), prototype, operands).emit();
}
