import { type Row, row } from '../../../../isa/arm/rows.js';
import { Effect } from '../../../../isa/effects.js';
import { fixed, Opcode, Role } from '../../../codegen/opcode.js';
import { alignOf, type Update, updateOf } from '../../../ir/access.js';
import { log2 } from '../../../support/bits.js';
import { Condition, negate } from '../../arm-family/conditions.js';
import { Mode, when } from '../instructions.js';
import { MVN } from '../scalar/arithmetic.js';
import { SXTB, SXTH } from '../scalar/extensions.js';
import { ADC, ADD, type Alu, AND, CMP, EOR, ORR, SBC, SUB } from '../scalar/operands.js';
import type { Assembler } from './assembler.js';
import type { ArmEmitter } from './emitter.js';

/** The loops of atomic updates. To the allocator each is one instruction, so nothing spills. */

/** By the logarithm of the size. */
const LOADS = ['b', 'h', ''].map((suffix) => row(`ldrex${suffix} Rt, [Rn]`));
const STORES = ['b', 'h', ''].map((suffix) => row(`strex${suffix} Rd, Rt, [Rn]`));
const LOAD_PAIR = row('ldrexd Rt, Ru, [Rn]');
const STORE_PAIR = row('strexd Rd, Rt, Ru, [Rn]');
const CLREX = row('clrex');

/** For the low word and for the high. */
const OPERATIONS: Partial<Record<Update, readonly [Alu, Alu]>> = {
  add: [ADD, ADC],
  sub: [SUB, SBC],
  and: [AND, AND],
  nand: [AND, AND],
  or: [ORR, ORR],
  xor: [EOR, EOR],
};

/** For the minima and maxima: when the old value gives way to the operand. */
const REPLACES_WHEN: Partial<Record<Update, Condition>> = {
  smin: Condition.Gt,
  smax: Condition.Lt,
  umin: Condition.Hi,
  umax: Condition.Lo,
};

/** Runs `attempt` until the store that ends it succeeds. */
function retry(asm: Assembler, status: number, attempt: () => void): void {
  const again = asm.here();
  attempt();
  asm.emit(CMP.immediate, Mode.Plain, status, 0);
  asm.branch(Condition.Ne, again);
}

/** One word of `updated = old UPDATE operand`, for any update that compares nothing. */
function applyUpdate(asm: Assembler, update: Update, word: number, registers: number[]): void {
  const [updated, old, operand] = registers;
  const pair = OPERATIONS[update];
  if (!pair) {
    asm.move(updated, operand);
    return;
  }
  const carries = word === 0 && pair[0] !== pair[1] ? Mode.SetsFlags : Mode.Plain;
  asm.emit(pair[word].shifted, carries, updated, old, operand, 0);
  if (update === 'nand') asm.emit(MVN, Mode.Plain, updated, updated, 0);
}

const Macro = Opcode<ArmEmitter>;
const LOOP = Effect.UpdatesMemory | Effect.WritesFlags;

/** A32 wants pairs of registers, so an old i64 is in r0 and r1, and the new in r2 and r3. */
const OLD_PAIR = [fixed(0, Role.Def), fixed(1, Role.Def)];
const BOTH_PAIRS = [0, 1, 2, 3];

export const WIDE_LOAD = new Macro(
  [...OLD_PAIR, Role.Use],
  ({ asm }, low, high, pointer) => {
    asm.emit(LOAD_PAIR, Mode.Opaque, low, high, pointer);
    asm.emit(CLREX, Mode.Opaque);
  },
  Effect.UpdatesMemory,
  [0, 1],
);

export const WIDE_UPDATE_LOOP = new Macro(
  [...OLD_PAIR, Role.EarlyDef, Role.Apart, Role.Apart, Role.Apart, Role.Immediate],
  ({ asm }, oldLow, oldHigh, status, pointer, low, high, aux) =>
    retry(asm, status, () => {
      asm.emit(LOAD_PAIR, Mode.Opaque, oldLow, oldHigh, pointer);
      applyUpdate(asm, updateOf(aux), 0, [2, oldLow, low]);
      applyUpdate(asm, updateOf(aux), 1, [3, oldHigh, high]);
      asm.emit(STORE_PAIR, Mode.Opaque, status, 2, 3, pointer);
    }),
  LOOP,
  BOTH_PAIRS,
);

export const UPDATE_LOOP = new Macro(
  [Role.EarlyDef, Role.EarlyDef, Role.EarlyDef, Role.Use, Role.Use, Role.Immediate],
  ({ asm }, old, updated, status, pointer, operand, aux) => {
    const [update, size] = [updateOf(aux), log2(alignOf(aux))];
    const replaces = REPLACES_WHEN[update];
    const extend: Row | undefined = update[0] === 's' ? [SXTB, SXTH][size] : undefined;
    retry(asm, status, () => {
      asm.emit(LOADS[size], Mode.Opaque, old, pointer);
      if (replaces === undefined) applyUpdate(asm, update, 0, [updated, old, operand]);
      else {
        if (extend) asm.emit(extend, Mode.Plain, old, old);
        asm.emit(CMP.shifted, Mode.Plain, old, operand, 0);
        asm.move(updated, operand, when(replaces));
        asm.move(updated, old, when(negate(replaces)));
      }
      asm.emit(STORES[size], Mode.Opaque, status, updated, pointer);
    });
  },
  LOOP,
);

/** The monitor is cleared on the way out, for the case in which nothing was stored. */
function exchange(
  { asm, code }: ArmEmitter,
  status: number,
  compare: () => void,
  store: () => void,
): void {
  const done = code.newLabel();
  retry(asm, status, () => {
    compare();
    asm.branch(Condition.Ne, done);
    store();
  });
  asm.bind(done);
  asm.emit(CLREX, Mode.Opaque);
}

export const WIDE_EXCHANGE_LOOP = new Macro(
  [...OLD_PAIR, Role.EarlyDef, Role.Apart, Role.Apart, Role.Apart, fixed(2), fixed(3)],
  (e, oldLow, oldHigh, status, pointer, low, high) => {
    const compare = (): void => {
      e.asm.emit(LOAD_PAIR, Mode.Opaque, oldLow, oldHigh, pointer);
      e.asm.emit(CMP.shifted, Mode.Plain, oldLow, low, 0);
      e.asm.emit(CMP.shifted, when(Condition.Eq), oldHigh, high, 0);
    };
    exchange(e, status, compare, () => e.asm.emit(STORE_PAIR, Mode.Opaque, status, 2, 3, pointer));
  },
  LOOP,
  BOTH_PAIRS,
);

export const EXCHANGE_LOOP = new Macro(
  [Role.EarlyDef, Role.EarlyDef, Role.Use, Role.Use, Role.Use, Role.Immediate],
  (e, old, status, pointer, expected, value, aux) => {
    const size = log2(alignOf(aux));
    const compare = (): void => {
      e.asm.emit(LOADS[size], Mode.Opaque, old, pointer);
      e.asm.emit(CMP.shifted, Mode.Plain, old, expected, 0);
    };
    exchange(e, status, compare, () =>
      e.asm.emit(STORES[size], Mode.Opaque, status, value, pointer),
    );
  },
  LOOP,
);
