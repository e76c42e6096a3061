import type { Row } from '../../../isa/arm/rows.js';
import { type MachineFunction, Role } from '../../codegen/machine-function.js';
import type * as shared from '../../codegen/rules.js';
import { Selector } from '../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { bitWidth, Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';
import { Mode, Opcode } from './instructions.js';

export type Rule = shared.Rule<ArmSelector, Cpu>;
export type Rules = shared.Rules<ArmSelector, Cpu>;

/** The bits of a scalar that is held in a general register. */
export function bitsOf(type: Type): number {
  return type === Type.Ptr ? 32 : bitWidth(type);
}

const places = [0, 0, 0, 0];
const immediates = [0, 0];

/**
 * What the selection rules for ARM are written with. Operands follow the row's signature: a `Value`
 * in a register's place, and a number in any other.
 */
export abstract class ArmSelector extends Selector {
  /** The selects that a later one has already made, to share its comparison. */
  readonly done = new Set<Value>();

  constructor(
    fn: MachineFunction,
    readonly cpu: Cpu,
  ) {
    super(fn);
  }

  /** `result = row(a, b, c)`. */
  emit(row: Row, result: Value, a = 0, b = 0, c = 0): Value {
    this.instruction(row, Mode.Plain, NO_VALUE, result, a, b, c);
    return result;
  }

  /** For a row that reads its destination too, where it finds `old`. */
  update(row: Row, result: Value, old: Value, a = 0, b = 0, c = 0, mode = Mode.Plain): Value {
    this.instruction(row, mode | Mode.Updates, old, result, a, b, c);
    return result;
  }

  /** Any row. `old` is for `Mode.Updates` and `Mode.Otherwise`. */
  instruction(row: Row, mode: Mode, old: Value, a = 0, b = 0, c = 0, d = 0): void {
    const { fn } = this;
    const { operands } = row;
    let count = 0;
    immediates[0] = immediates[1] = 0;
    places[0] = a;
    places[1] = b;
    places[2] = c;
    places[3] = d;
    for (let place = 0; place < operands.length; place++) {
      if (operands[place].file === undefined) immediates[count++] = places[place];
    }
    fn.begin(Opcode.FirstRow + row.id, mode, immediates[0], immediates[1]);
    const wantsFirst = !old && this.cpu.isThumb && row.hasTwoAddressForm;
    for (let place = 0; place < operands.length; place++) {
      const value = places[place] as Value;
      const { file, isWritten } = operands[place];
      if (file === undefined) continue;
      if (isWritten) {
        fn.def(value);
        if (old) fn.use(old, Role.Tied);
      } else if (mode & Mode.Updates && value !== old) {
        // The copy into the result comes first, so it must not overwrite the other sources.
        fn.use(value, Role.Apart);
      } else fn.use(value, wantsFirst && !this.isLiteral(value) ? Role.Tied : Role.Use);
    }
    if (mode & (Mode.ConditionMask | Mode.ReadsCarry)) fn.readsFlags();
  }

  word(): Value {
    return this.temp(Type.I32);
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
