import type { Value } from '../../ir/body.js';
import { BOUNDS } from '../../support/bounds.js';
import type { MachineFunction } from '../machine-function.js';
import { NO_REGISTER, type Register } from '../registers.js';
import { type Allocation, type Gap, isRegister, type Location, overlap } from './allocation.js';
import type { Spills } from './spills.js';

interface Move {
  readonly value: Value;
  from: Location;
  readonly to: Location;
}

/**
 * Orders moves that are meant to happen at once. It needs no reserved register: it breaks a cycle
 * through a free register or a slot, and borrows a register to copy between slots if none is free.
 */
export class ParallelMove {
  private readonly pending: Move[] = [];
  /** Registers that already hold what they must at the end, and their values. */
  private readonly settled: Register[] = [];
  private readonly settledValues: Value[] = [];
  private settledCount = 0;
  private gap: Gap = 0;
  /** Slots for values in transit, by size, and how many of each the present moves have taken. */
  private readonly transitSlots = new Map<number, Location[]>();
  private readonly transitTaken = new Map<number, number>();

  constructor(
    private readonly fn: MachineFunction,
    private readonly allocation: Allocation,
    private readonly spills: Spills,
  ) {}

  /** Every register that must survive is named too, as a move to itself. */
  add(value: Value, from: Location, to: Location): void {
    if (from !== to) {
      this.pending.push({ value, from, to });
    } else if (isRegister(to)) {
      this.settled[this.settledCount] = to;
      this.settledValues[this.settledCount++] = value;
    }
  }

  /** Appends the moves to `gap`, and starts afresh. */
  flush(gap: Gap): void {
    this.gap = gap;
    if (this.pending.length > BOUNDS.orderedMoves) this.performStores();
    this.performPending();
    if (this.transitTaken.size > 0) this.transitTaken.clear();
  }

  /**
   * Leaves only the moves into registers. Each slot that is both read and written is copied first,
   * so the moves into slots need no order, and can be made one by one.
   */
  private performStores(): void {
    const moves = this.pending.splice(0);
    const settled = this.settled.slice(0, this.settledCount).map((register, index) => ({
      value: this.settledValues[index],
      from: register,
      to: register,
    }));
    const needed = new Map<Location, Value>();
    for (const { from, value } of [...settled, ...moves]) {
      if (isRegister(from)) needed.set(from, value);
    }
    const store = (value: Value, from: Location, to: Location): void => {
      for (const [register, held] of needed) this.add(held, register, register);
      this.add(value, from, to);
      this.performPending();
    };
    this.settledCount = 0;
    const written = new Set(moves.map(({ to }) => to));
    for (const move of moves) {
      if (isRegister(move.from) || !written.has(move.from)) continue;
      const copy = this.transitSlot(move.value);
      store(move.value, move.from, copy);
      move.from = copy;
    }
    for (const { value, from, to } of moves) if (!isRegister(to)) store(value, from, to);
    for (const { value, from, to } of [...settled, ...moves]) {
      if (isRegister(to)) this.add(value, from, to);
    }
  }

  private performPending(): void {
    const { pending } = this;
    while (pending.length > 0) {
      let progressed = false;
      for (let index = 0; index < pending.length; index++) {
        const move = pending[index];
        if (this.isBlocked(move)) continue;
        pending[index--] = pending[pending.length - 1];
        pending.pop();
        this.perform(move);
        progressed = true;
      }
      if (!progressed) this.breakCycle();
    }
    this.settledCount = 0;
  }

  private isBlocked(move: Move): boolean {
    for (const other of this.pending) {
      if (other !== move && overlap(this.fn.registers, other.from, move.to)) return true;
    }
    return false;
  }

  private perform({ value, from, to }: Move): void {
    if (isRegister(from) || isRegister(to)) {
      this.allocation.append(this.gap, value, from, to);
      this.add(value, to, to);
      return;
    }
    let via = this.freeRegister(value, false);
    if (via === NO_REGISTER) via = this.borrowRegister(value);
    const last = this.allocation.lastMove(this.gap);
    const isThere =
      last && this.allocation.movedValue(last) === value && this.allocation.from(last) === via;
    if (!isThere) this.allocation.append(this.gap, value, from, via);
    this.allocation.append(this.gap, value, via, to);
  }

  /** Moves one source that is in the way to a place that no move writes. */
  private breakCycle(): void {
    const { pending } = this;
    const blocker = pending.find((move) =>
      pending.some((other) => other !== move && overlap(this.fn.registers, move.from, other.to)),
    ) as Move;
    this.relocate(blocker.from, this.freeRegister(blocker.value, true));
  }

  /**
   * Copies a source to `register`, or to a slot if there is none, for its readers to find there.
   */
  private relocate(source: Location, register: Register): void {
    const readers = this.pending.filter((move) => move.from === source);
    const { value } = readers[0];
    const to = isRegister(register) ? register : this.transitSlot(value);
    if (isRegister(source) || isRegister(to)) this.allocation.append(this.gap, value, source, to);
    else this.perform({ value, from: source, to });
    for (const reader of readers) reader.from = to;
  }

  /** One that holds nothing of worth and, if it is to be `kept`, that no move will write. */
  private freeRegister(value: Value, kept: boolean): Register {
    const { bank, registers } = this.fn.classOf(value);
    const physical = this.fn.registers.registers;
    let busy = this.allocation.reserved[bank] | this.allocation.unsaved[bank];
    const exclude = (location: Location): void => {
      if (isRegister(location) && physical[location].bank === bank)
        busy |= physical[location].units;
    };
    for (let index = 0; index < this.settledCount; index++) exclude(this.settled[index]);
    for (const move of this.pending) {
      exclude(move.from);
      if (kept) exclude(move.to);
    }
    return registers.find((register) => !(physical[register].units & busy)) ?? NO_REGISTER;
  }

  /** Empties a register into slots. What was settled in it becomes a pending move again. */
  private borrowRegister(value: Value): Register {
    const borrowed = this.fn.classOf(value).registers[0];
    for (const move of this.pending) {
      if (overlap(this.fn.registers, move.from, borrowed)) this.relocate(move.from, NO_REGISTER);
    }
    for (let index = this.settledCount - 1; index >= 0; index--) {
      const register = this.settled[index];
      if (!overlap(this.fn.registers, register, borrowed)) continue;
      const held = this.settledValues[index];
      const slot = this.transitSlot(held);
      this.allocation.append(this.gap, held, register, slot);
      this.pending.push({ value: held, from: slot, to: register });
      this.settled[index] = this.settled[--this.settledCount];
      this.settledValues[index] = this.settledValues[this.settledCount];
    }
    return borrowed;
  }

  private transitSlot(value: Value): Location {
    const { bytes } = this.fn.classOf(value);
    const slots = this.transitSlots.get(bytes) ?? [];
    const taken = this.transitTaken.get(bytes) ?? 0;
    slots[taken] ??= this.spills.createSlot(bytes);
    this.transitSlots.set(bytes, slots);
    this.transitTaken.set(bytes, taken + 1);
    return slots[taken];
  }
}
