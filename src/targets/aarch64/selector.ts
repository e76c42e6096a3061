import { SP } from '../../../isa/aarch64/registers.js';
import type { Row } from '../../../isa/aarch64/rows.js';
import { type MachineFunction, Role } from '../../codegen/machine-function.js';
import type * as shared from '../../codegen/rules.js';
import { Selector } from '../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { isZero } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import { Mode, Opcode } from './instructions.js';
import type { Partners } from './scalar/pairing.js';

/** The features that selection asks about. */
export interface Cpu {
  readonly neon: boolean;
  readonly lse: boolean;
  readonly dotprod: boolean;
  readonly sve: boolean;
  readonly sve2: boolean;
  readonly i8mm: boolean;
  readonly strictAlign: boolean;
}

export type Rule = shared.Rule<A64Selector, Cpu>;
export type Rules = shared.Rules<A64Selector, Cpu>;

/** In a general register's place, the zero register. A literal zero there means the same. */
export const ZERO = NO_VALUE;

/** The page that holds the byte at `offset` in an item. */
export interface Page {
  readonly item: number;
  readonly offset: number;
}

const places = [0, 0, 0, 0];
const immediates = [0, 0, 0];

/**
 * What the selection rules for AArch64 are written with. Operands follow the row's signature: a
 * `Value` in a register's place, and a number in any other.
 */
export abstract class A64Selector extends Selector {
  /** The floating values that stand for pages. */
  readonly pages = new Map<Value, Page>();
  private readonly pageValues = new Map<number, Value>();

  constructor(
    fn: MachineFunction,
    readonly cpu: Cpu,
    readonly partners: Partners,
  ) {
    super(fn);
  }

  /** `result = row(a, b, c)`. With `ZERO` as its result, it is there for the flags that it sets. */
  emit(row: Row, result: Value, a = 0, b = 0, c = 0): Value {
    this.instruction(row, result ? Mode.Plain : Mode.Compares, result, NO_VALUE, result, a, b, c);
    return result;
  }

  /** For a row that reads its destination too, where it finds `old`. */
  update(row: Row, result: Value, old: Value, a = 0, b = 0, c = 0): Value {
    this.instruction(row, Mode.Updates, result, old, result, a, b, c);
    return result;
  }

  /** For a row that has no destination, and sets the flags. */
  compare(row: Row, a: number, b = 0, c = 0, d = 0): void {
    this.instruction(row, Mode.Compares, NO_VALUE, NO_VALUE, a, b, c, d);
  }

  /** Any row. If there is a `result`, it must be among the operands. */
  instruction(row: Row, mode: Mode, result: Value, old: Value, a = 0, b = 0, c = 0, d = 0): void {
    const { fn, body } = this;
    const fields = row.operands;
    let zeros = 0;
    let count = 0;
    immediates[0] = immediates[1] = immediates[2] = 0;
    places[0] = a;
    places[1] = b;
    places[2] = c;
    places[3] = d;
    for (let place = 0; place < fields.length; place++) {
      const { file, max } = fields[place];
      const value = places[place] as Value;
      if (file === undefined) immediates[count++] = value;
      else if (file === 'general' && max !== SP && (!value || isZero(body, value))) {
        zeros |= 1 << place;
      }
    }
    fn.begin(Opcode.FirstRow + row.id, mode | zeros, immediates[0], immediates[1], immediates[2]);
    for (let place = 0; place < fields.length; place++) {
      const value = places[place] as Value;
      if (fields[place].file === undefined || zeros & (1 << place)) continue;
      // The copy into the result comes first, so it must not overwrite the other sources.
      if (value !== result) fn.use(value, old && value !== old ? Role.Apart : Role.Use);
      else if (old) fn.def(result).use(old, Role.Tied);
      else fn.def(result);
    }
  }

  /** A floating value, so that accesses to one page can share an `adrp`. */
  page(item: number, offset: number): Value {
    const key = offset * this.body.module.items.length + item;
    let value = this.pageValues.get(key);
    if (value === undefined) {
      value = this.body.create(Op.Addr, Type.Ptr, item);
      this.pageValues.set(key, value);
      this.pages.set(value, { item, offset });
    }
    return value;
  }
}
