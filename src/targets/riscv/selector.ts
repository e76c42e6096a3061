import { effectsOf } from '../../../isa/riscv/effects.js';
import { fitsImmediate } from '../../../isa/riscv/immediates.js';
import type { Row } from '../../../isa/riscv/rows.js';
import type { AbiName } from '../../../isa/triples.js';
import { Above } from '../../analysis/known-bits.js';
import { Opcode, opcodesByRow, Role, roleFor } from '../../codegen/opcode.js';
import type * as shared from '../../codegen/rules.js';
import { Selector } from '../../codegen/selector.js';
import { type Body, NO_VALUE, type Value } from '../../ir/body.js';
import { isInt32 } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { bitWidth, Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';
import type { RiscvEmitter } from './emit/emitter.js';
import type { Sized } from './instructions.js';
import { findLengths } from './vector/lengths.js';

export type Select = shared.Select<RiscvSelector>;
export type Rule = shared.Rule<RiscvSelector>;
export type Rules = shared.Rules<RiscvSelector>;

/** As a source operand: x0. */
export const X0 = NO_VALUE;

/** Whether the node's type is i32 or wider, so that its register has no junk. */
export function isFull(body: Body, node: Value): boolean {
  return body.type(node) >= Type.I32;
}

/** Above an i8 or an i16 is whatever its instruction left. */
const ABOVE_NARROW: Partial<Record<Op, Above>> = {
  [Op.Const]: Above.Sign,
  [Op.Sext]: Above.Sign,
  [Op.Load]: Above.Zeros,
  [Op.Zext]: Above.Zeros,
  [Op.And]: Above.AsOperands,
  [Op.Or]: Above.AsOperands,
  [Op.Xor]: Above.AsOperands,
  [Op.Select]: Above.AsOperands,
  [Op.Trunc]: Above.AsOperands,
  [Op.Param]: Above.AsOperands,
};

/** A `bool` is 0 or 1, and an i32 on RV64 is sign-extended. */
export function bitsAbove(body: Body, value: Value): Above {
  if (body.type(value) === Type.Bool) return Above.Zeros;
  return isFull(body, value) ? Above.Sign : (ABOVE_NARROW[body.op(value)] ?? Above.Junk);
}

const opcodeOf = opcodesByRow((row: Row) => {
  const { usages, bits } = effectsOf(row);
  const roles = usages.map((usage, at) =>
    at < row.registerCount ? roleFor(usage, Role.MayBeZero) : Role.Immediate,
  );
  return new Opcode<RiscvEmitter>(
    roles,
    ({ asm }, a, b, c, d, e) => asm.encode(row, a, b, c, d, e),
    bits,
  );
});

/** What the selection rules for RISC-V are written with. */
export class RiscvSelector extends Selector<Cpu> {
  /** The loads whose only user wants the other extension than their type's own. */
  readonly flippedLoads = new Set<Value>();
  /** See `isReachedOften`. */
  private oftenReached: Set<Value> | undefined;
  /** See `lanesRead`. */
  private lengths: Int32Array | undefined;

  /** Against the psABI, clang 19 preserves no vector register unless an attribute tells it to. */
  protected override trustedConvention(convention: AbiName): AbiName {
    return convention.endsWith('-v') ? (convention.slice(0, -2) as AbiName) : convention;
  }

  /** The arguments are in the order of `row.names`. It returns the first, which is any result. */
  emit(row: Row, ...args: number[]): Value {
    this.fn.add(opcodeOf(row), 0, args);
    return args[0] as Value;
  }

  rowFor({ whole, half }: Sized, node: Value): Row {
    return this.cpu.isHalf(this.body.type(node)) ? half : whole;
  }

  bitsOf(value: Value): number {
    return bitWidth(this.body.module.integerFor(this.body.type(value)));
  }

  isX0(value: Value): boolean {
    return value === X0 || this.fn.isZeroRegister(value);
  }

  /** Whether `value` is a literal that 12 bits hold. */
  isImmediate(value: Value): boolean {
    return isInt32(this.body, value) && fitsImmediate(this.body.low(value));
  }

  /** A value with the same low `bits`, for a user that reads no others. */
  lowBits(value: Value, bits = this.bitsOf(value)): Value {
    const { body } = this;
    const op = body.op(value);
    if (op !== Op.Trunc && op !== Op.Zext && op !== Op.Sext && op !== Op.And) return value;
    const source = body.operand(value, 0);
    if (op === Op.And) {
      const mask = body.operand(value, 1);
      const keepsAll =
        bits <= 32 && body.op(mask) === Op.Const && ~body.low(mask) << (32 - bits) === 0;
      if (!keepsAll) return value;
    } else if (bits > Math.min(this.bitsOf(value), this.bitsOf(source))) return value;
    // Two registers would be kept for one.
    return this.isDemanded(value) ? value : source;
  }

  /** An operand of `node`, for an instruction whose result depends on no higher bits of it. */
  lowOperand(node: Value, index: number): Value {
    return this.lowBits(this.body.operand(node, index));
  }

  /** The value that counts the first lanes of `node`, if no others are read; else `NO_VALUE`. */
  lanesRead(node: Value): Value {
    this.lengths ??= findLengths(this.fn);
    return Math.max(this.lengths[node], NO_VALUE) as Value;
  }

  /** Whether a block accesses the item of a floating pointer thrice with no call between. */
  isReachedOften(pointer: Value): boolean {
    this.oftenReached ??= this.findOftenReached();
    return this.oftenReached.has(this.baseOf(pointer));
  }

  private findOftenReached(): Set<Value> {
    const { body } = this;
    const found = new Set<Value>();
    const counts = new Map<Value, number>();
    for (const block of this.fn.loops.order) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const op = body.op(node);
        if ((op === Op.PlacedCall || node === body.last(block)) && counts.size > 0) counts.clear();
        if (op !== Op.Load && op !== Op.Store) continue;
        const base = this.baseOf(body.operand(node, 0));
        if (body.op(base) !== Op.Addr) continue;
        const count = (counts.get(base) ?? 0) + 1;
        counts.set(base, count);
        if (count === 3) found.add(base);
      }
    }
    return found;
  }

  /** The amount of an `op` by a literal, if `value` is one; otherwise -1. */
  shiftIn(value: Value, op: Op): number {
    const { body } = this;
    if (body.op(value) !== op || body.op(body.operand(value, 1)) !== Op.Const) return -1;
    return body.low(body.operand(value, 1)) & (this.bitsOf(value) - 1);
  }
}
