import type { Value } from '../../ir/body.js';
import { BOUNDS } from '../../support/bounds.js';
import type { IntList } from '../../support/int-list.js';
import type { MachineFunction } from '../machine-function.js';
import { NO_REGISTER, type Register, SCALABLE } from '../registers.js';
import {
  type Allocation,
  areaOfSlot,
  type Gap,
  type Location,
  NO_MOVE,
  RECIPE,
  slotIn,
} from './allocation.js';
import type { Bundles } from './bundles.js';
import type { Liveness } from './liveness.js';

interface Slot {
  readonly location: Location;
  readonly bytes: number;
  /** The point after which no bundle that has it is live. */
  busyUntil: number;
}

/**
 * Spill slots, and the stores into them.
 *
 * The scan assumes that a live value which is in no register is in its slot. Afterwards that is
 * made true in the cheaper of two ways: one store after the definition, which serves every path, or
 * a store at each eviction, which keeps stores out of hot code when only cold code evicts.
 */
export class Spills {
  private readonly slots: Slot[] = [];
  /** By bundle; zero for none yet. */
  private readonly slotOfBundle: Int32Array;
  private readonly isReloaded: Int32Array;
  /** Where each value is defined; `NO_REGISTER` for a parameter that arrives in its slot. */
  private readonly birthRegister: Int32Array;
  private readonly evictionCost: Float64Array;
  /** Records of value, register, gap and the move before. */
  private readonly evictions: IntList;
  private readonly reloaded: Value[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly liveness: Liveness,
    private readonly bundles: Bundles,
    private readonly allocation: Allocation,
  ) {
    const { scratch, body } = fn;
    this.slotOfBundle = scratch.ints(body.valueCount);
    this.isReloaded = scratch.ints(body.valueCount);
    this.birthRegister = scratch.ints(body.valueCount, NO_REGISTER);
    this.evictionCost = scratch.floats(body.valueCount);
    this.evictions = scratch.list();
  }

  noteBirth(value: Value, register: Register): void {
    this.birthRegister[value] = register;
  }

  /** Notes that `value`, still live, leaves `register` at the present end of `gap`. */
  noteEviction(value: Value, register: Register, gap: Gap, weight: number): void {
    if (this.fn.isFloating(value)) return;
    this.evictionCost[value] += weight;
    this.evictions.push(value);
    this.evictions.push(register);
    this.evictions.push(gap);
    this.evictions.push(this.allocation.lastMove(gap));
  }

  /** Where to read a value that is in no register. */
  source(value: Value): Location {
    if (this.fn.isFloating(value)) return RECIPE;
    if (!this.isReloaded[value]) this.reloaded.push(value);
    this.isReloaded[value] = 1;
    return this.slotOf(value);
  }

  /** Whether evicting `value` probably adds no store. */
  isClean(value: Value): boolean {
    return this.isReloaded[value] === 1 || this.fn.isFloating(value);
  }

  slotOf(value: Value): Location {
    const bundle = this.bundles.leader[value] as Value;
    this.slotOfBundle[bundle] ||= this.findSlot(bundle);
    this.fn.frame.noteUse(areaOfSlot(this.slotOfBundle[bundle]));
    return this.slotOfBundle[bundle];
  }

  /** A slot of its own, for a value in transit. */
  createSlot(bytes: number): Location {
    const { frame } = this.fn;
    if (bytes > SCALABLE) return slotIn(frame.addScalableObject(bytes - SCALABLE));
    return slotIn(frame.addObject(bytes, Math.min(bytes, frame.stackAlign)));
  }

  placeStores(): void {
    const { allocation, birthRegister } = this;
    const records = this.evictions.items;
    for (let at = 0; at < this.evictions.length; at += 4) {
      const value = records[at] as Value;
      if (!this.isReloaded[value] || birthRegister[value] === NO_REGISTER) continue;
      if (this.isStoredAtBirth(value)) continue;
      allocation.insertAfter(
        records[at + 2],
        records[at + 3],
        value,
        records[at + 1],
        this.slotOf(value),
      );
    }
    for (const value of this.reloaded) {
      if (birthRegister[value] === NO_REGISTER || !this.isStoredAtBirth(value)) continue;
      const gap = this.liveness.bornAt[value];
      allocation.insertAfter(gap, NO_MOVE, value, birthRegister[value], this.slotOf(value));
    }
  }

  private isStoredAtBirth(value: Value): boolean {
    const { blockWeight, defBlock } = this.liveness;
    return blockWeight[defBlock[value]] <= this.evictionCost[value];
  }

  private findSlot(bundle: Value): Location {
    const { liveness, slots } = this;
    const bytes = this.bundles.slotBytes[bundle];
    const from = liveness.rangeFrom.items[liveness.firstRange[bundle]];
    const busyUntil = liveness.rangeTo.items[liveness.lastRange[bundle]];
    const window = this.fn.plan.callsReturnsTwice ? 0 : BOUNDS.spillReuseWindow;
    for (let index = Math.max(0, slots.length - window); index < slots.length; index++) {
      const slot = slots[index];
      if (slot.bytes !== bytes || slot.busyUntil > from) continue;
      slot.busyUntil = busyUntil;
      return slot.location;
    }
    const location = this.createSlot(bytes);
    slots.push({ location, bytes, busyUntil });
    return location;
  }
}
