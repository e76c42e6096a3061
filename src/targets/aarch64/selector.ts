import { effectsOf } from '../../../isa/aarch64/effects.js';
import type { Field } from '../../../isa/aarch64/fields.js';
import { SP } from '../../../isa/aarch64/registers.js';
import type { Row } from '../../../isa/aarch64/rows.js';
import { Effect, type Effects, Usage } from '../../../isa/effects.js';
import type { MachineFunction } from '../../codegen/machine-function.js';
import {
  Address,
  Anchor,
  type Emit,
  Opcode,
  opcodesByRow,
  Role,
  roleFor,
  withOld,
} from '../../codegen/opcode.js';
import type * as shared from '../../codegen/rules.js';
import { type Selection, Selector } from '../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import type { A64Emitter } from './emit/emitter.js';
import { Mode } from './instructions.js';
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

export type Select = shared.Select<A64Selector>;
export type Rule = shared.Rule<A64Selector>;
export type Rules = shared.Rules<A64Selector>;

/** In a general register's place, the zero register. A literal zero there means the same. */
export const ZERO = NO_VALUE;

function roleOf({ file, max }: Field, usage: Usage): Role {
  if (file === undefined) return Role.Immediate;
  return roleFor(usage, file === 'general' && max !== SP ? Role.MayBeZero : Role.Use);
}

/** How the assembler takes a row, which decides what it may merge. */
function emitterOf(row: Row, { bits, usages }: Effects): Emit<A64Emitter> {
  if (row.signature.startsWith('ptest')) return (e, lanes, mask) => e.testMask(row, lanes, mask);
  const ordered: Emit<A64Emitter> = ({ asm }, a, b, c, d) => asm.emitOrdered(row, a, b, c, d);
  if (bits & Effect.UpdatesMemory) return ordered;
  if (!(bits & Effect.WritesFlags)) return ({ asm }, a, b, c, d) => asm.emit(row, a, b, c, d);
  return (e, a, b, c, d) => {
    if (usages[0] === Usage.Read || !e.has(0)) e.asm.compare(row, a, b, c, d);
    else ordered(e, a, b, c, d);
  };
}

const opcodeOf = opcodesByRow((row: Row, hasOld) => {
  const effects = effectsOf(row);
  const roles = row.operands.map((field, at) => roleOf(field, effects.usages[at]));
  return new Opcode(
    hasOld || effects.usages[0] === Usage.Update ? withOld(roles) : roles,
    emitterOf(row, effects),
    effects.bits,
  );
});

/**
 * What the selection rules for AArch64 are written with. Operands follow the row's signature: a
 * `Value` in a register's place, and a number in any other.
 */
export class A64Selector extends Selector<Cpu> {
  /** The floating values that stand for pages. */
  readonly pages = new Map<Value, Address>();
  private readonly pageValues = new Map<number, Value>();

  constructor(
    fn: MachineFunction,
    cpu: Cpu,
    selection: Selection<A64Selector>,
    readonly partners: Partners,
  ) {
    super(fn, cpu, selection);
  }

  /**
   * A result that the row also reads is followed by its old value. With `ZERO` as its result, a row
   * is there for the flags. It returns the first argument.
   */
  emit(row: Row, ...args: number[]): Value {
    this.fn.add(opcodeOf(row), Mode.Plain, args);
    return args[0] as Value;
  }

  /** The same, with an old value even if the row only merges into its result. */
  update(row: Row, ...args: number[]): Value {
    this.fn.add(opcodeOf(row, 1), Mode.Plain, args);
    return args[0] as Value;
  }

  /** A floating value, so that accesses to one page can share an `adrp`. */
  page(item: number, offset: number): Value {
    const key = offset * this.body.module.items.length + item;
    let value = this.pageValues.get(key);
    if (value === undefined) {
      value = this.body.create(Op.Addr, Type.Ptr, item);
      this.pageValues.set(key, value);
      this.pages.set(value, Address.anchored(Anchor.Item, item, offset));
    }
    return value;
  }
}
