import { type Row, row } from '../../../../isa/arm/rows.js';
import type { Emitter } from '../../../codegen/emitter.js';
import { alignOf, type Update, updateOf } from '../../../ir/access.js';
import { log2 } from '../../../support/bits.js';
import { Condition, negate } from '../../arm-family/conditions.js';
import { Mode, when } from '../instructions.js';
import { MVN } from '../scalar/arithmetic.js';
import { SXTB, SXTH } from '../scalar/extensions.js';
import { ADC, ADD, type Alu, AND, CMP, EOR, ORR, SBC, SUB } from '../scalar/operands.js';
import type { Assembler } from './assembler.js';

/** The loops of atomic updates. To the allocator each is one instruction, so nothing spills. */

/** By the logarithm of the size. */
const LOADS = ['b', 'h', ''].map((suffix) => row(`ldrex${suffix} Rt, [Rn]`));
const STORES = ['b', 'h', ''].map((suffix) => row(`strex${suffix} Rd, Rt, [Rn]`));
export const LOAD_PAIR = row('ldrexd Rt, Ru, [Rn]');
const STORE_PAIR = row('strexd Rd, Rt, Ru, [Rn]');
export const CLREX = row('clrex');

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
  asm.emit(CMP.immediate, Mode.Compares, status, 0);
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
  asm.emit(pair[word].shifted, pair[word].mode | carries, updated, old, operand, 0);
  if (update === 'nand') asm.emit(MVN, Mode.Plain, updated, updated, 0);
}

export function emitUpdateLoop(emitter: Emitter, asm: Assembler, at: number): void {
  const aux = emitter.fn.immediate(at, 0);
  const update = updateOf(aux);
  const size = log2(alignOf(aux));
  if (size === 3) {
    const [, , status, pointer, low, high] = emitter.registers(at);
    retry(asm, status, () => {
      asm.emit(LOAD_PAIR, Mode.Opaque, 0, 1, pointer);
      applyUpdate(asm, update, 0, [2, 0, low]);
      applyUpdate(asm, update, 1, [3, 1, high]);
      asm.emit(STORE_PAIR, Mode.Opaque, status, 2, 3, pointer);
    });
    return;
  }
  const [old, updated, status, pointer, operand] = emitter.registers(at);
  const replaces = REPLACES_WHEN[update];
  const extend: Row | undefined = update[0] === 's' ? [SXTB, SXTH][size] : undefined;
  retry(asm, status, () => {
    asm.emit(LOADS[size], Mode.Opaque, old, pointer);
    if (replaces === undefined) applyUpdate(asm, update, 0, [updated, old, operand]);
    else {
      if (extend) asm.emit(extend, Mode.Plain, old, old);
      asm.emit(CMP.shifted, Mode.Compares, old, operand, 0);
      asm.move(updated, operand, when(replaces));
      asm.move(updated, old, when(negate(replaces)));
    }
    asm.emit(STORES[size], Mode.Opaque, status, updated, pointer);
  });
}

/** The monitor is cleared on the way out, for the case in which nothing was stored. */
export function emitExchangeLoop(emitter: Emitter, asm: Assembler, at: number): void {
  const size = log2(alignOf(emitter.fn.immediate(at, 0)));
  const registers = emitter.registers(at);
  const [old, status, pointer, expected, other] = registers.slice(size === 3 ? 1 : 0);
  const done = emitter.code.newLabel();
  retry(asm, status, () => {
    if (size === 3) asm.emit(LOAD_PAIR, Mode.Opaque, 0, 1, pointer);
    else asm.emit(LOADS[size], Mode.Opaque, old, pointer);
    asm.emit(CMP.shifted, Mode.Compares, registers[0], expected, 0);
    if (size === 3) asm.emit(CMP.shifted, Mode.Compares | when(Condition.Eq), old, other, 0);
    asm.branch(Condition.Ne, done);
    if (size === 3) asm.emit(STORE_PAIR, Mode.Opaque, status, 2, 3, pointer);
    else asm.emit(STORES[size], Mode.Opaque, status, other, pointer);
  });
  asm.bind(done);
  asm.emit(CLREX, Mode.Opaque);
}
