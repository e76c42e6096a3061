import type { Row } from '../../../isa/arm/rows.js';
import { Usage } from '../../../isa/effects.js';
import { type Emit, Opcode, opcodesByRow, Role, roleFor, withOld } from '../../codegen/opcode.js';
import type * as shared from '../../codegen/rules.js';
import { Selector } from '../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { bitWidth, Type } from '../../ir/types.js';
import { negate } from '../arm-family/conditions.js';
import type { Cpu } from './cpu.js';
import type { ArmEmitter } from './emit/emitter.js';
import { conditionOf, declared, Mode, when } from './instructions.js';
import { FIRST_Q } from './registers.js';

export type Select = shared.Select<ArmSelector>;
export type Rule = shared.Rule<ArmSelector>;
export type Rules = shared.Rules<ArmSelector>;

/** The bits of a scalar that is held in a general register. */
export function bitsOf(type: Type): number {
  return type === Type.Ptr ? 32 : bitWidth(type);
}

/** Which of a row's opcodes is meant, as bits. */
const enum Variant {
  /** It starts from an old value. */
  Updates = 1,
  /** It is conditional, and the result is an old value if the condition fails. */
  Otherwise = 2,
  /** One bit for each place: T32 has a shorter encoding if the result overwrites that source. */
  Tied = 4,
}

/** A vector in a D place stands for one of its halves. */
export function emitterOf(row: Row, hasOld = false): Emit<ArmEmitter> {
  const { operands } = row;
  if (!operands.some(({ file }) => file === 'D'))
    return (e, a, b, c, d) => e.asm.emit(row, e.mode, a, b, c, d);
  const half = (e: ArmEmitter, mode: Mode, place: number, number: number): number => {
    const isHalf =
      operands[place]?.file === 'D' &&
      e.location(place > 0 && hasOld ? place + 1 : place) >= FIRST_Q;
    return isHalf ? 2 * number + (mode & (Mode.High << place) ? 1 : 0) : number;
  };
  const emit = (e: ArmEmitter, mode: Mode, a: number, b: number, c: number, d: number): void =>
    e.asm.emit(row, mode, half(e, mode, 0, a), half(e, mode, 1, b), half(e, mode, 2, c), d);
  return (e, a, b, c, d) => {
    emit(e, e.mode, a, b, c, d);
    if (e.mode & Mode.BothHalves) emit(e, e.mode | (15 * Mode.High), a, b, c, d);
  };
}

const opcodeOf = opcodesByRow((row: Row, variant) => {
  const { usages, bits } = declared(row);
  const roles = row.operands.map(({ file }, at) =>
    file
      ? roleFor(usages[at], variant & (Variant.Tied << at) ? Role.Tied : Role.Use)
      : Role.Immediate,
  );
  if (variant === Variant.Updates) return new Opcode(withOld(roles), emitterOf(row, true), bits);
  if (usages[0] === Usage.Update) throw new Error(`'${row.signature}' needs an old value`);
  if (variant !== Variant.Otherwise) return new Opcode(roles, emitterOf(row), bits);
  const emit: Emit<ArmEmitter> = (e, result, old, a, b, c) => {
    e.asm.emit(row, e.mode, result, a, b, c);
    e.asm.move(result, old, when(negate(conditionOf(e.mode))));
  };
  return new Opcode(roles.toSpliced(1, 0, Role.Tied), emit, bits);
});

/**
 * What the selection rules for ARM are written with. Operands follow the row's signature: a `Value`
 * in a register's place, and a number in any other.
 */
export class ArmSelector extends Selector<Cpu> {
  /** The selects that a later one has already made, to share its comparison. */
  readonly done = new Set<Value>();

  /** `result = row(a, b, c)`, or a row without a result. */
  emit(row: Row, result = NO_VALUE, a = 0, b = 0, c = 0): Value {
    this.instruction(row, Mode.Plain, NO_VALUE, result, a, b, c);
    return result;
  }

  /** For a row that reads its destination too, where it finds `old`. */
  update(row: Row, result: Value, old: Value, a = 0, b = 0, c = 0, mode = Mode.Plain): Value {
    this.instruction(row, mode, old, result, a, b, c);
    return result;
  }

  /** Any row. An `old` value is what it updates or, under a condition, what it may leave. */
  instruction(row: Row, mode: Mode, old: Value, a = 0, b = 0, c = 0, d = 0): void {
    const isConditional = (mode & Mode.ConditionMask) !== 0;
    const args = old ? [a, old, b, c, d] : [a, b, c, d];
    let variant = 0;
    if (old) variant = isConditional ? Variant.Otherwise : Variant.Updates;
    else if (this.cpu.isThumb && row.hasTwoAddressForm) {
      for (let at = 1; at < row.operands.length; at++) {
        if (row.operands[at].file && !this.isLiteral(args[at] as Value))
          variant |= Variant.Tied << at;
      }
    }
    this.fn.add(opcodeOf(row, variant), isConditional ? mode | Mode.ReadsFlags : mode, args);
  }

  isLiteral(value: Value): boolean {
    return this.body.op(value) === Op.Const;
  }

  /** What a register holds for an integer literal: zeros above a narrow one. */
  literal(value: Value): number {
    const excess = 32 - bitsOf(this.typeOf(value));
    return ((this.body.low(value) << excess) >>> excess) | 0;
  }

  /** The literal second operand of `node`, or NaN. */
  rightLiteral(node: Value): number {
    const right = this.right(node);
    return this.isLiteral(right) ? this.literal(right) : Number.NaN;
  }
}
