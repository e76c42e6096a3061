import { type MachineFunction, Role } from '../../codegen/machine-function.js';
import { Selector } from '../../codegen/selector.js';
import { alignOf } from '../../ir/access.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { bitWidth, isFloat, isVector, type Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';
import { type Form, type SimdForms, simdForms } from './forms.js';
import { ANCHOR_SHIFT, Anchor, Mode, SCALE_SHIFT } from './instructions.js';
import { Address, addressOf } from './scalar/addresses.js';

/** A register operand, by its value, or a memory operand. */
export type Source = Value | Address;

/** What the selection rules for x86-64 are written with. */
export abstract class X86Selector extends Selector {
  constructor(
    fn: MachineFunction,
    readonly cpu: Cpu,
  ) {
    super(fn);
  }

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

  /** `result = form(source)`. */
  unary(form: Form, result: Value, source: Source, immediate = 0, mode = Mode.Plain): Value {
    this.instruction(form, mode, immediate, result, source);
    return result;
  }

  /** `result = form(left, right)`, whether the form overwrites its first source or not. */
  binary(
    form: Form,
    result: Value,
    left: Value,
    right: Source,
    immediate = 0,
    mode = Mode.Plain,
  ): Value {
    const shape = form.places === 2 ? mode | Mode.TwoAddress : Mode.Plain;
    this.instruction(form, shape, immediate, result, left, right);
    return result;
  }

  /** A `binary` whose operands may be exchanged, which folds a load from either. */
  commutative(form: Form, result: Value, left: Value, right: Value, mode = Mode.Plain): Value {
    const folded = this.source(right, form);
    const other = folded === right ? this.source(left, form) : left;
    if (other !== left) return this.binary(form, result, right, other, 0, mode | Mode.Commutes);
    return this.binary(form, result, left, folded, 0, mode | Mode.Commutes);
  }

  /**
   * `result = form(value)`, for a form with one place that it reads and writes, or its VEX twin.
   */
  update(form: Form, result: Value, value: Value, immediate = 0, mode = Mode.Plain): Value {
    this.instruction(
      form,
      form.places === 1 ? mode | Mode.TwoAddress : mode,
      immediate,
      result,
      value,
    );
    return result;
  }

  /** A store, a comparison, or anything else with no result in a place. */
  effect(
    form: Form,
    first: Source,
    second: Source = NO_VALUE,
    immediate = 0,
    mode = Mode.Plain,
  ): void {
    this.instruction(form, mode, immediate, NO_VALUE, first, second);
  }

  /** Any row. Fixed operands, clobbers and flags can be added to `fn` afterwards. */
  instruction(
    form: Form,
    mode: Mode,
    immediate: number,
    result: Value,
    a: Source = NO_VALUE,
    b: Source = NO_VALUE,
    c: Source = NO_VALUE,
  ): void {
    const { fn } = this;
    const address = typeof a === 'object' ? a : typeof b === 'object' ? b : c;
    if (typeof address === 'object') {
      const { anchor, anchorId, base, index, scale, displacement } = address;
      const parts = Mode.HasAddress | (base ? Mode.HasBase : 0) | (index ? Mode.HasIndex : 0);
      const bits = mode | parts | (scale << SCALE_SHIFT) | (anchor << ANCHOR_SHIFT);
      fn.begin(form.opcode, bits, immediate, displacement, anchorId);
    } else {
      fn.begin(form.opcode, mode, immediate);
    }
    if (result) fn.def(result);
    let place = result ? 1 : 0;
    if (mode & (Mode.TwoAddress | Mode.Fused)) {
      fn.use(a as Value, mode & Mode.Fused ? Role.Tied : Role.Tied | Role.MayBeSlot);
    } else {
      if (mode & Mode.Merging) place = form.places - 1;
      this.addSource(form, place++, a, Role.Use);
    }
    // The copy into the result comes first, so it must not overwrite any other value.
    const isFree = mode & (Mode.Commutes | Mode.Fused);
    const role = isFree ? Role.Tied : mode & Mode.TwoAddress ? Role.Apart : Role.Use;
    this.addSource(form, place++, b, b === a && !isFree ? Role.Use : role);
    this.addSource(form, place, c, c === a && !isFree ? Role.Use : role);
  }

  private addSource(form: Form, place: number, source: Source, role: Role): void {
    const { fn } = this;
    if (typeof source === 'object') {
      const addressRole = role === Role.Use ? role : Role.Apart;
      if (source.base) fn.use(source.base, addressRole);
      if (source.index) fn.use(source.index, addressRole);
    } else if (source) {
      const fitsSlot = place === form.memoryAt && form.memoryBytes <= fn.classOf(source).bytes;
      fn.use(source, fitsSlot ? role | Role.MayBeSlot : role);
    }
  }
}
