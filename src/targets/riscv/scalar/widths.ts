import { BOUNDS } from '../../../bounds.js';
import { type Block, type Body, ENTRY, type Value } from '../../../ir/body.js';
import type { ControlFlow } from '../../../ir/control-flow.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, isInteger, Type } from '../../../ir/types.js';

/** More than any register has, and still so after any shift. */
const UNKNOWN = 128;

/**
 * What is known of the upper bits of the register that holds an integer, which spares extensions.
 *
 * A `bool` is 0 or 1, and an i32 on RV64 is sign-extended. Above an i8 or i16 is whatever its
 * instruction left, so for those types this relies on how they are selected: a literal is
 * sign-extended, a load zero-extends, `trunc` keeps the register, and bitwise operations and
 * `select` work on whole registers.
 */
export class Widths {
  private readonly body: Body;
  private budget = 0;

  constructor(private readonly flow: ControlFlow) {
    this.body = flow.body;
  }

  /** Whether the register is zero above its low `bits`. */
  isZeroExtended(value: Value, bits: number): boolean {
    this.budget = BOUNDS.widthNodes;
    return this.width(value, false) <= bits;
  }

  /** Whether the register is the sign extension of its low `bits`. */
  isSignExtended(value: Value, bits: number): boolean {
    this.budget = BOUNDS.widthNodes;
    return this.width(value, true) <= bits;
  }

  /** How many bits hold the register's value, as a signed number or as an unsigned one. */
  private width(value: Value, isSigned: boolean): number {
    const { body } = this;
    const type = body.type(value);
    const sign = Number(isSigned);
    if (type === Type.Bool) return 1 + sign;
    if (!isInteger(type) || this.budget-- <= 0) return UNKNOWN;
    switch (body.op(value)) {
      case Op.Const:
        return this.ofLiteral(value, isSigned);
      case Op.Load:
        return type < Type.I32 ? bitWidth(type) + sign : UNKNOWN;
      case Op.Param:
        return this.ofParam(value, isSigned);
      case Op.Select:
        return Math.max(this.operand(value, 1, isSigned), this.operand(value, 2, isSigned));
      case Op.Or:
      case Op.Xor:
      case Op.Smin:
      case Op.Smax:
      case Op.Umin:
      case Op.Umax:
        return this.widerOperand(value, isSigned);
      case Op.And:
        return Math.min(this.operand(value, 1, false), this.operand(value, 0, false)) + sign;
      case Op.Zext:
        return Math.min(this.sourceBits(value), this.operand(value, 0, false)) + sign;
      case Op.Sext:
        return isSigned ? this.sourceBits(value) : UNKNOWN;
      case Op.Trunc:
        if (type < Type.I32) return this.operand(value, 0, isSigned);
        return this.unlessWrapped(value, this.operand(value, 0, isSigned), isSigned);
      default:
        if (type < Type.I32) return UNKNOWN;
        return this.unlessWrapped(value, this.ofArithmetic(value, isSigned), isSigned);
    }
  }

  /** The width that the result would have if it could not wrap. */
  private ofArithmetic(node: Value, isSigned: boolean): number {
    const { body } = this;
    const sign = Number(isSigned);
    const bits = bitWidth(body.type(node));
    switch (body.op(node)) {
      case Op.Add:
        return this.widerOperand(node, isSigned) + 1;
      case Op.Sub:
        return isSigned ? this.widerOperand(node, true) + 1 : UNKNOWN;
      case Op.Mul:
        return this.operand(node, 0, isSigned) + this.operand(node, 1, isSigned);
      case Op.Shl:
        return this.operand(node, 0, isSigned) + this.amount(node, UNKNOWN);
      case Op.Lshr:
        return (
          Math.max(Math.min(bits, this.operand(node, 0, false)) - this.amount(node, 0), 0) + sign
        );
      case Op.Ashr:
        return isSigned ? bits - this.amount(node, 0) : UNKNOWN;
      case Op.Udiv:
        return this.operand(node, 0, false) + sign;
      case Op.Urem:
        return this.operand(node, 1, false) + sign;
      case Op.Clz:
      case Op.Ctz:
      case Op.Popcnt:
        return 7 + sign;
      default:
        return UNKNOWN;
    }
  }

  private unlessWrapped(node: Value, width: number, isSigned: boolean): number {
    return width < bitWidth(this.body.type(node)) + Number(isSigned) ? width : UNKNOWN;
  }

  private ofLiteral(literal: Value, isSigned: boolean): number {
    const high = this.body.high(literal);
    if (high < 0 && !isSigned) return UNKNOWN;
    const fill = high >> 31;
    const zeros =
      high === fill ? 32 + Math.clz32(this.body.low(literal) ^ fill) : Math.clz32(high ^ fill);
    return 64 - zeros + Number(isSigned);
  }

  private ofParam(param: Value, isSigned: boolean): number {
    const { body, flow } = this;
    const block: Block = body.block(param);
    if (block === ENTRY || flow.incomingCount(block) > this.budget) return UNKNOWN;
    const position = body.params[block].indexOf(param);
    let width = 0;
    for (let index = flow.incomingCount(block) - 1; index >= 0 && width < UNKNOWN; index--) {
      const arg = body.edgeArgs[flow.incoming(block, index)][position];
      if (arg !== param) width = Math.max(width, this.width(arg, isSigned));
    }
    return width;
  }

  private operand(node: Value, index: number, isSigned: boolean): number {
    return this.width(this.body.operand(node, index), isSigned);
  }

  private widerOperand(node: Value, isSigned: boolean): number {
    const right = this.operand(node, 1, isSigned);
    return right >= UNKNOWN ? right : Math.max(right, this.operand(node, 0, isSigned));
  }

  private sourceBits(node: Value): number {
    return bitWidth(this.body.type(this.body.operand(node, 0)));
  }

  private amount(shift: Value, ifVariable: number): number {
    const { body } = this;
    const amount = body.operand(shift, 1);
    if (body.op(amount) !== Op.Const) return ifVariable;
    return body.low(amount) & (bitWidth(body.type(shift)) - 1);
  }
}
