import type { Body, Value } from '../ir/body.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { Op } from '../ir/op.js';
import { bitWidth } from '../ir/types.js';
import { BOUNDS } from '../support/bounds.js';
import { argumentsOf, contains, rangeOf, signedRange, unsignedRange } from './ranges.js';

/**
 * What is known of the upper bits of the register that holds an integer, which spares extensions.
 * `ranges.ts` knows the value's own bits, and the back end says what lies above them.
 */

export const enum Above {
  Junk,
  Zeros,
  Sign,
  /**
   * The instruction works on whole registers. Only for `and`, `or`, `xor`, `select`, a `trunc` that
   * keeps its register, and a block's parameter.
   */
  AsOperands,
}

/** What a value's instruction leaves above its type. If that fills the register, not `Junk`. */
export type RegisterModel = (body: Body, value: Value) => Above;

export class KnownBits {
  private budget = 0;

  constructor(
    readonly flow: ControlFlow,
    private readonly model: RegisterModel,
  ) {}

  /** Whether the register is zero above its low `bits`, by default those of the value. */
  isZeroExtended(value: Value, bits = this.bitsOf(value)): boolean {
    this.budget = BOUNDS.knownBitsNodes;
    return this.fits(value, bits, false);
  }

  /** Whether the register is the sign extension of its low `bits`. */
  isSignExtended(value: Value, bits: number): boolean {
    this.budget = BOUNDS.knownBitsNodes;
    return this.fits(value, bits, true);
  }

  private bitsOf(value: Value): number {
    const { body } = this.flow;
    return bitWidth(body.module.integerFor(body.type(value)));
  }

  private fits(value: Value, bits: number, isSigned: boolean): boolean {
    const { body } = this.flow;
    const above = this.model(body, value);
    if (above === Above.Junk) return false;
    if (above === Above.AsOperands)
      return this.budget-- > 0 && this.operandsFit(value, bits, isSigned);
    const asSigned = isSigned && above === Above.Sign;
    const room = isSigned && !asSigned ? bits - 1 : bits;
    if (room >= this.bitsOf(value) && (asSigned || above === Above.Zeros)) return true;
    const wanted = asSigned ? signedRange(room) : unsignedRange(room);
    return contains(wanted, rangeOf(body, value, this));
  }

  private operandsFit(node: Value, bits: number, isSigned: boolean): boolean {
    const { body } = this.flow;
    const op = body.op(node);
    const operands = op === Op.Param ? argumentsOf(this.flow, node) : body.operands(node);
    if (!operands) return false;
    if (op === Op.Select) operands.shift();
    if (op === Op.And) {
      // A literal is on the right.
      const clears = (each: Value): boolean => this.fits(each, bits - Number(isSigned), false);
      if (operands.reverse().some(clears)) return true;
      if (!isSigned) return false;
    }
    return operands.every((each) => this.fits(each, bits, isSigned));
  }
}
