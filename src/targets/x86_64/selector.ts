import { Address, Anchor, type Argument } from '../../codegen/opcode.js';
import type * as shared from '../../codegen/rules.js';
import { Selector } from '../../codegen/selector.js';
import { alignOf } from '../../ir/access.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { bitWidth, isFloat, isVector, type Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';
import { type Form, type SimdForms, simdForms } from './forms.js';
import { Variant } from './instructions.js';
import { opcodeOf } from './opcodes.js';
import { addressOf } from './scalar/addresses.js';

export type Select = shared.Select<X86Selector>;
export type Rule = shared.Rule<X86Selector>;
export type Rules = shared.Rules<X86Selector>;

/** A register operand, by its value, or a memory operand. */
export type Source = Value | Address;

/** What the selection rules for x86-64 are written with. */
export class X86Selector extends Selector<Cpu> {
  /** The SSE instructions in the encoding that this function uses for `type`. */
  simd(type: Type): SimdForms {
    return simdForms(this.cpu, bitWidth(type));
  }

  /**
   * `value` for the memory place of `form`: as its load's address or in the pool, where that pays.
   */
  source(value: Value, form: Form): Source {
    const { body } = this;
    const type = body.type(value);
    const fits = form.memoryBytes > 0 && form.memoryBytes <= body.module.sizeOf(type);
    if (!fits) return value;
    if (body.op(value) === Op.Const) {
      // In a loop, a vector is better held in a register, if the allocator has one to spare.
      const isPooled = isVector(type) ? !this.isInLoop() : isFloat(type);
      return isPooled ? Address.anchored(Anchor.Literal, value) : value;
    }
    if (!this.canFoldLoad(value)) return value;
    if (form.needsAlignment && alignOf(body.aux(value)) < 16) return value;
    return addressOf(this, body.operand(value, 0));
  }

  /** `result = form(source)`, whether the form overwrites its source or not. */
  unary(form: Form, result: Value, source: Source, immediate = 0, variant = Variant.Plain): Value {
    this.instruction(form, variant, immediate, result, source);
    return result;
  }

  /** `result = form(left, right)`, whether the form overwrites its first source or not. */
  binary(
    form: Form,
    result: Value,
    left: Value,
    right: Source,
    immediate = 0,
    variant = Variant.Plain,
  ): Value {
    this.instruction(
      form,
      form.places === 2 ? variant : Variant.Plain,
      immediate,
      result,
      left,
      right,
    );
    return result;
  }

  /** A `binary` whose operands may be exchanged, which folds a load from either. */
  commutative(
    form: Form,
    result: Value,
    left: Value,
    right: Value,
    variant = Variant.Plain,
  ): Value {
    const folded = this.source(right, form);
    const other = folded === right ? this.source(left, form) : left;
    if (other !== left)
      return this.binary(form, result, right, other, 0, variant | Variant.Commutes);
    return this.binary(form, result, left, folded, 0, variant | Variant.Commutes);
  }

  /** A store, a comparison, or anything else with no result. */
  effect(form: Form, first: Source, second: Source = NO_VALUE, immediate = 0): void {
    this.instruction(form, Variant.Plain, immediate, NO_VALUE, first, second);
  }

  /** A row with several results or with fixed registers: see `opcodeOf` for the arguments. */
  emit(form: Form, ...args: Argument[]): void {
    this.fn.add(
      opcodeOf(form, typeof args[0] === 'object' ? Variant.ToMemory : Variant.Plain),
      0,
      args,
    );
  }

  /** Any row with at most one result. */
  instruction(
    form: Form,
    variant: Variant,
    immediate: number,
    result: Value,
    a?: Source,
    b?: Source,
    c?: Source,
  ): void {
    this.under(NO_VALUE, form, variant, immediate, result, a, b, c);
  }

  /** The same, under a mask if there is one. */
  under(
    mask: Value,
    form: Form,
    variant: Variant,
    immediate: number,
    result: Value,
    a?: Source,
    b?: Source,
    c?: Source,
  ): void {
    const args: Argument[] = result ? [result] : [];
    if (a) args.push(a);
    if (b) args.push(b);
    if (c) args.push(c);
    if (form.hasImmediate) args.push(immediate);
    if (mask) args.push(mask);
    const added =
      (mask ? Variant.Masked : 0) | (typeof args[0] === 'object' ? Variant.ToMemory : 0);
    const opcode = opcodeOf(form, variant | added);
    if (args.length !== opcode.roles.length)
      throw new Error(`wrong operands for '${form.row.signature}'`);
    this.fn.add(opcode, 0, args);
  }
}
