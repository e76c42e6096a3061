/**
 * Applies the calling convention, for every target alike, from what `abi/` says.
 *
 * Needs: verified IR, after the optimiser and before the legaliser.
 * Leaves: no `call`, `tail_call` or `va_` operation and no aggregate. Each entry parameter, `ret`
 * operand, and operand or result of a placed call has the one register that the plan names. All
 * else is ordinary IR on `incoming_address` and `outgoing_address`. It adds no block, but
 * it may add a bridge, which is then to be compiled too.
 */

import type { AbiRegister } from '../../../abi/types.js';
import type { FeatureSet } from '../../../isa/features.js';
import {
  type Block,
  type Body,
  type CallSite,
  ENTRY,
  NO_BLOCK,
  NO_VALUE,
  type Value,
} from '../../ir/body.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import type { Module } from '../../ir/module.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { fail } from '../../support/diagnostics.js';
import { ArgumentAreas } from './argument-areas.js';
import { Bridges } from './bridges.js';
import { CallPlan } from './call-plan.js';
import { emitPlacedCall, planCall, reserveOutgoing } from './emit-call.js';
import { type PlacedSignature, placeSignature } from './placed-signature.js';
import { Receiver, type RegisterSource } from './receive.js';
import { Sender } from './send.js';
import { tailCallObstacle } from './tail-calls.js';
import { Varargs } from './varargs.js';

/** What the functions of one module share. It takes a walk over the module, so make it once. */
export class ModuleCalls {
  readonly areas: ArgumentAreas;
  readonly bridges: Bridges;

  constructor(module: Module) {
    this.areas = new ArgumentAreas(module);
    this.bridges = new Bridges(module);
  }
}

export function lowerCalls(body: Body, shared: ModuleCalls): CallPlan {
  return new CallLowering(body, shared.areas, shared.bridges).run();
}

class CallLowering {
  private readonly b: InstructionBuilder;
  private readonly own: PlacedSignature;
  private readonly features: FeatureSet;
  private readonly plan: CallPlan;
  private readonly sender: Sender;
  private readonly varargs: Varargs;
  /** Every value that can be replaced is below this. */
  private readonly oldValueCount: number;
  /** Absent while all that changed did so in place, as in most functions. */
  private replacements: Int32Array | undefined;
  private resultPointer = NO_VALUE;
  private readonly sretParam: Value;

  constructor(
    private readonly body: Body,
    private readonly areas: ArgumentAreas,
    private readonly bridges: Bridges,
  ) {
    const { signature } = body.item;
    this.b = new InstructionBuilder(body);
    this.own = placeSignature(body.module, signature);
    this.features = body.module.featuresOf(signature);
    this.plan = new CallPlan(this.own.abi);
    this.sender = new Sender(this.b);
    this.varargs = new Varargs(this.b, this.own);
    this.oldValueCount = body.valueCount;
    this.sretParam = sretAmong(this.own, body.params[ENTRY]);
  }

  run(): CallPlan {
    const { body, own, plan } = this;
    const { returnedPointer } = own.placement;
    plan.resultRegisters = returnedPointer ? [returnedPointer] : own.resultRegisters;
    this.requireRegisters(own, NO_VALUE);
    this.lowerEntry();
    for (let block = 0 as Block; block < body.blockCount; block++) {
      for (let node = body.first(block); node; node = body.next(node)) this.lower(node);
    }

    const { replacements } = this;
    for (let block = 0 as Block; replacements && block < body.blockCount; block++) {
      for (let node = body.first(block); node; node = body.next(node)) {
        body.substitute(node, replacements);
      }
    }
    return plan;
  }

  private lower(node: Value): void {
    const op = this.body.op(node);
    switch (op) {
      case Op.Call:
      case Op.CallIndirect:
        this.lowerCall(node);
        break;
      case Op.TailCall:
      case Op.TailCallIndirect:
        this.lowerTailCall(node);
        break;
      case Op.Ret:
        this.lowerReturn(node);
        break;
      case Op.VaStart:
      case Op.VaArg:
      case Op.VaCopy:
        this.lowerVararg(op, node);
        break;
    }
  }

  private lowerEntry(): void {
    const { b, body, own, plan } = this;
    if (own.hasPlainParams && !body.item.signature.variadic) {
      plan.paramRegisters = own.argumentRegisters;
      return;
    }
    const registers: AbiRegister[] = [];
    const source: RegisterSource = (register, type) => {
      registers.push(register);
      return body.addParam(ENTRY, type);
    };
    const oldParams = body.params[ENTRY];
    body.params[ENTRY] = [];
    b.moveBefore(body.first(ENTRY));

    if (own.placement.resultPointer)
      this.resultPointer = source(own.argumentRegisters[0], Type.Ptr);
    const receiver = new Receiver(b, own, source);
    for (const [index, param] of oldParams.entries()) {
      this.replace(param, receiver.receive(own.params[index], own.placement.params[index]));
    }
    if (body.item.signature.variadic && this.startsList()) this.varargs.saveRegisters(source, plan);
    plan.paramRegisters = registers;
  }

  private startsList(): boolean {
    const { body } = this;
    for (let value = 1 as Value; value < body.valueCount; value++) {
      if (body.op(value) === Op.VaStart && body.block(value) !== NO_BLOCK) return true;
    }
    return false;
  }

  private lowerReturn(node: Value): void {
    const { body, own } = this;
    const { returnedPointer } = own.placement;
    if (own.hasPlainResults && !returnedPointer) return;
    this.b.moveBefore(node);
    const operands = this.sender.results(own, body.operands(node), this.resultPointer);
    body.setOperands(node, returnedPointer ? [this.resultPointer || this.sretParam] : operands);
  }

  private lowerCall(node: Value): void {
    const { b, body, plan } = this;
    const site = body.calls[body.aux(node)];
    const { signature, callee, extra } = site;
    const placed = placeSignature(body.module, signature, extra);
    if (this.needsBridge(site, placed)) {
      this.lowerBridgedCall(node, site, placed);
      return;
    }
    this.requireRegisters(placed, node);
    const index = planCall(plan, placed, callee);
    reserveOutgoing(plan, this.areas.ofCall(placed.placement, callee));
    if (callee?.attributes.returnsTwice) plan.callsReturnsTwice = true;

    if (placed.hasPlainResults) {
      if (!placed.hasPlainParams) this.sendInPlace(node, placed, false);
      body.setOp(node, Op.PlacedCall);
      body.setAux(node, index);
      return;
    }
    b.moveBefore(node);
    const args = body.operands(node);
    const pointer = callee ? NO_VALUE : (args.shift() as Value);
    this.replaceCall(node, emitPlacedCall(b, this.sender, placed, index, pointer, args));
  }

  /** A function such as `setjmp` would return again into a bridge that has ended. */
  private needsBridge({ signature, callee }: CallSite, { needs }: PlacedSignature): boolean {
    if (this.features.hasAll(needs) || callee?.attributes.returnsTwice) return false;
    return this.body.module.featuresOf(signature).hasAll(needs);
  }

  private lowerBridgedCall(node: Value, site: CallSite, placed: PlacedSignature): void {
    const { b, body } = this;
    b.moveBefore(node);
    const results = this.bridges.call(b, site, placed, body.operands(node), (bridge, record) => {
      b.call(bridge, [record]);
      this.lowerCall(body.previous(node));
    });
    this.replaceCall(node, results);
  }

  private replaceCall(node: Value, results: readonly Value[]): void {
    const { body } = this;
    body.remove(node);
    for (const [at, result] of results.entries()) {
      const old = body.result(node, at);
      this.replace(old, result);
      if (body.block(old) !== NO_BLOCK) body.remove(old);
    }
  }

  private lowerTailCall(node: Value): void {
    const { body, areas } = this;
    const { signature, callee, extra } = body.calls[body.aux(node)];
    const placed = placeSignature(body.module, signature, extra);
    this.requireRegisters(placed, node);
    const obstacle = tailCallObstacle({
      caller: this.own,
      callee: placed,
      received: areas.ofFunction(body.item),
      needed: areas.ofCall(placed.placement, callee),
      passesOnSret: sretAmong(placed, body.operands(node).slice(callee ? 0 : 1)) === this.sretParam,
    });
    if (obstacle) {
      this.refuse('tail-call', `@${body.item.name} cannot make this tail call: ${obstacle}`, node);
    }

    this.sendInPlace(node, placed, true);
    const { abi: convention, argumentRegisters } = placed;
    const call = { callee, convention, argumentRegisters, resultRegisters: [] };
    body.setOp(node, Op.PlacedTailCall);
    body.setAux(node, this.plan.calls.push(call) - 1);
  }

  /** Turns a call's arguments into the values of its registers. */
  private sendInPlace(node: Value, placed: PlacedSignature, isTail: boolean): void {
    const { body } = this;
    const args = body.operands(node);
    const pointer = args.splice(0, args.length - placed.params.length);
    this.b.moveBefore(node);
    const operands = this.sender.arguments(placed, args, this.resultPointer, isTail);
    body.setOperands(node, [...pointer, ...operands]);
  }

  private lowerVararg(op: Op, node: Value): void {
    const { body, varargs } = this;
    const list = body.operand(node, 0);
    this.b.moveBefore(node);
    if (op === Op.VaStart) varargs.start(list);
    else if (op === Op.VaCopy) varargs.copy(list, body.operand(node, 1));
    else {
      const type = body.takenType(node);
      if (typeof type === 'number') this.replace(node, varargs.next(type, list));
      else varargs.nextInto(type, list, body.operand(node, 1));
    }
    body.remove(node);
  }

  private requireRegisters({ needs, abi }: PlacedSignature, node: Value): void {
    for (const feature of needs) {
      if (this.features.has(feature)) continue;
      const { name } = this.body.item;
      const message =
        `${abi} passes these values in registers that need ${feature}, which @${name} lacks; ` +
        `add features(${feature}) to @${name}, or pass pointers`;
      this.refuse('missing-feature', message, node);
    }
  }

  private replace(old: Value, value: Value): void {
    this.replacements ??= new Int32Array(this.oldValueCount);
    this.replacements[old] = value;
  }

  private refuse(code: DiagnosticCode, message: string, node: Value): never {
    const { body } = this;
    return fail(code, message, body.module.sources.position(body.place(node) || body.item.place));
  }
}

function sretAmong({ params }: PlacedSignature, values: readonly Value[]): Value {
  const index = params.findIndex(({ passing }) => passing === 'sret');
  return index < 0 ? NO_VALUE : values[index];
}
