/**
 * What EVEX adds to every vector instruction, whichever rule asks for it: a mask, a broadcast from
 * memory, and sixteen more registers.
 */

import { Usage } from '../../../../../isa/effects.js';
import { effectsOf } from '../../../../../isa/x86_64/effects.js';
import { Address, Anchor } from '../../../../codegen/opcode.js';
import { Pseudo } from '../../../../codegen/pseudos.js';
import type { Rule } from '../../../../codegen/rules.js';
import { NO_VALUE, type Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { isMask, isVector, laneBits } from '../../../../ir/types.js';
import { type Form, isAvailable, twinOf } from '../../forms.js';
import { Variant } from '../../instructions.js';
import { LOW_VECTORS, LOW_XMM, LOW_YMM } from '../../registers.js';
import { addressOf } from '../../scalar/addresses.js';
import { type Source, X86Selector } from '../../selector.js';
import { repeatedScalar } from '../lanes.js';

/** It is tried first, and where it does not apply the node is left to the AVX2 rule. */
export type EvexRule = Required<Pick<Rule<EvexSelector>, 'when' | 'select'>>;
export type EvexRules = Partial<Record<Op, EvexRule>>;

/** Defines `result` in the lanes where `mask` is on. The others are `ifOff`'s, or else zero. */
export interface Masking {
  readonly result: Value;
  readonly mask: Value;
  readonly ifOff?: Value;
}

function broadcastBytesOf(...sources: Source[]): number {
  return sources.find((source) => typeof source === 'object')?.broadcastBytes ?? 0;
}

function overwritesSource({ row }: Form): boolean {
  return effectsOf(row).usages[0] === Usage.Update;
}

export class EvexSelector extends X86Selector {
  /** The instruction that defines this value is to take this masking instead, if it can. */
  private toMask: Value = NO_VALUE;
  private masking: Masking | undefined;

  /** Selects here a copy of `node`, with `aux` if that is given. */
  selectCopy(node: Value, aux = this.body.aux(node), masking?: Masking): Value {
    const { body, toMask: outerValue, masking: outer } = this;
    const [x, y, z] = body.operands(node);
    const copy = body.create(body.op(node), body.type(node), aux, x, y, z);
    [this.toMask, this.masking] = [copy, masking];
    this.select(copy);
    const isMasked = masking && !this.masking;
    [this.toMask, this.masking] = [outerValue, outer];
    return isMasked ? masking.result : copy;
  }

  /** An EVEX `form` under `masking`. If it overwrites a source, it merges into that. */
  masked(
    form: Form,
    { result, mask, ifOff }: Masking,
    variant: Variant,
    immediate: number,
    ...sources: Source[]
  ): void {
    if (!ifOff) {
      const zeroes = isMask(this.typeOf(result)) ? 0 : Variant.Zeroes;
      this.under(mask, form, variant | zeroes, immediate, result, ...sources);
    } else {
      const [a, b, c] = overwritesSource(form) ? sources : [ifOff, ...sources];
      this.under(mask, form, Variant.Merges, immediate, result, a, b, c);
    }
  }

  override source(value: Value, form: Form): Source {
    return this.broadcastOf(value, form) ?? super.source(value, form);
  }

  override instruction(
    form: Form,
    variant: Variant,
    immediate: number,
    result: Value,
    a: Source = NO_VALUE,
    b: Source = NO_VALUE,
    c: Source = NO_VALUE,
  ): void {
    if (!form.hasVectors) {
      super.instruction(form, variant, immediate, result, a, b, c);
      return;
    }
    if (result === this.toMask && this.takeMasking(form, variant, immediate, a, b, c)) return;
    const bytes = broadcastBytesOf(a, b, c);
    const twin = this.twin(form, 8 * bytes);
    if (!twin) this.inLowRegisters(form, variant, immediate, result, [a, b, c]);
    else super.instruction(bytes ? twin : form, variant, immediate, result, a, b, c);
  }

  private twin(form: Form, bits: number): Form | undefined {
    const twin = twinOf(form, bits);
    return twin && isAvailable(this.cpu, twin) ? twin : undefined;
  }

  /** The one element in memory that `value` repeats, if `form` can read it as that. */
  private broadcastOf(value: Value, form: Form): Address | undefined {
    const { body } = this;
    const type = body.type(value);
    const bytes = isVector(type) && this.twin(form, laneBits(type))?.broadcastBytes;
    if (!bytes) return undefined;
    let address: Address | undefined;
    if (body.op(value) === Op.Const) {
      const scalar = !this.isInLoop() && repeatedScalar(body, value, bytes);
      if (scalar) address = Address.anchored(Anchor.Literal, scalar);
    } else if (this.canFold(value, Op.Splat) && laneBits(type) === 8 * bytes) {
      const scalar = body.operand(value, 0);
      if (this.canFoldLoad(scalar)) address = addressOf(this, body.operand(scalar, 0));
    }
    if (address) address.broadcastBytes = bytes;
    return address;
  }

  private takeMasking(
    form: Form,
    variant: Variant,
    immediate: number,
    ...sources: Source[]
  ): boolean {
    const { masking } = this;
    if (!masking) return false;
    const bits = laneBits(this.body.type(masking.result));
    const twin = this.twin(form, bits);
    const bytes = broadcastBytesOf(...sources);
    if (twin?.maskedBits !== bits || (bytes && bytes !== twin.broadcastBytes)) return false;
    // An instruction that overwrites a source can only merge into that one.
    if (masking.ifOff && masking.ifOff !== sources[0] && overwritesSource(form)) return false;
    this.masking = undefined;
    this.masked(twin, masking, variant, immediate, ...sources);
    return true;
  }

  /** For an instruction that only VEX has: copies its operands from and to where it can reach. */
  private inLowRegisters(
    form: Form,
    variant: Variant,
    immediate: number,
    result: Value,
    sources: readonly Source[],
  ): void {
    const low = this.lowStandIn(result);
    const [a, b, c] = sources.map((source) =>
      typeof source === 'object' ? source : this.copy(this.lowStandIn(source), source),
    );
    super.instruction(form, variant, immediate, low, a, b, c);
    this.copy(result, low);
  }

  private lowStandIn(value: Value): Value {
    if (!value) return value;
    const { registers, bytes } = this.fn.classOf(value);
    if (registers.length <= LOW_VECTORS.length) return value;
    return this.temp(bytes > 16 ? LOW_YMM : LOW_XMM);
  }

  private copy(to: Value, from: Value): Value {
    if (to !== from) this.add(Pseudo.Copy, to, from);
    return to;
  }
}
