import { type Block, ENTRY, NO_BLOCK, type Value } from '../../ir/body.js';
import { BOUNDS } from '../../support/bounds.js';
import { BANK_COUNT, NO_REGISTER, type Register } from '../registers.js';
import type { Context } from './context.js';
import { END, readPoint } from './liveness.js';

/** What speaks against a free register, as bits in order of importance. */
const enum Drawback {
  NotPreferred = 1,
  HoldsCachedValue = 2,
  WantedInBlock = 4,
  MustBeSaved = 8,
  WantedBeforeUse = 16,
}

/** Further than any two instructions are apart. */
const FAR = 1 << 26;

/** Finds registers for values at one instruction, moving or evicting others if it must. */
export class Chooser {
  block: Block = ENTRY;
  instruction = 0;
  /** For each bank, the units that the instruction reads or writes, which no move may overwrite. */
  readonly locked = new Int32Array(BANK_COUNT);

  constructor(private readonly context: Context) {}

  /** Empties a register for `value` that has none of the `barred` units. */
  take(value: Value, barred: number, preferred: Register): Register {
    const { fn, homes, state } = this.context;
    if (!fn.isOptimised) return this.takeFirst(value, barred, preferred);
    const home = homes.of(value);
    const mayGoHome = home !== NO_REGISTER && !(fn.registers.registers[home].units & barred);
    if (mayGoHome && (state.isFree(home) || this.dropCached(home))) return home;

    let register = this.findFree(value, barred, preferred, Number.POSITIVE_INFINITY);
    if (register === NO_REGISTER) register = this.findVictim(value, barred);
    this.vacate(register);
    if (!mayGoHome) return register;
    return state.isFree(home) || this.reclaimHome(value, home, register) ? home : register;
  }

  /** A free register that stays free until `value` is next used, and needs no saving. */
  findRefuge(value: Value, barred: number): Register {
    if (!this.context.fn.isOptimised) return NO_REGISTER;
    const register = this.findFree(
      value,
      barred,
      this.context.homes.of(value),
      Drawback.MustBeSaved,
    );
    if (register !== NO_REGISTER) this.vacate(register);
    return register;
  }

  /** Evicts whatever overlaps `register`. */
  vacate(register: Register): void {
    const { fn, state } = this.context;
    const { bank, units } = fn.registers.registers[register];
    while (state.occupied[bank] & units)
      this.evict(state.occupant(bank, state.occupied[bank] & units));
  }

  evict(value: Value): void {
    const { liveness, spills, state } = this.context;
    spills.noteEviction(
      value,
      state.registerOf(value),
      this.instruction,
      liveness.blockWeight[this.block],
    );
    state.release(value);
  }

  /** Empties `register` if it holds nothing but cached values, and returns whether it did. */
  dropCached(register: Register): boolean {
    if (!this.holdsOnlyCached(register)) return false;
    this.vacate(register);
    return true;
  }

  private takeFirst(value: Value, barred: number, preferred: Register): Register {
    const { fn, state, allocation } = this.context;
    const { bank, registers } = fn.classOf(value);
    const taken = barred | allocation.reserved[bank] | state.occupied[bank];
    let first = NO_REGISTER;
    for (const register of registers) {
      if (fn.registers.registers[register].units & taken) continue;
      if (register === preferred || preferred === NO_REGISTER) return register;
      if (first === NO_REGISTER) first = register;
    }
    if (first === NO_REGISTER) first = this.findVictim(value, barred);
    this.vacate(first);
    return first;
  }

  private holdsOnlyCached(register: Register): boolean {
    const { fn, state } = this.context;
    const { bank, units } = fn.registers.registers[register];
    for (let rest = state.occupied[bank] & units; rest; rest &= rest - 1) {
      if (!this.context.isCached(state.occupant(bank, rest), this.block)) return false;
    }
    return true;
  }

  /** The free register with the least drawbacks, if they are below `limit`. */
  private findFree(value: Value, barred: number, preferred: Register, limit: number): Register {
    const { fn, homes, liveness, state, allocation } = this.context;
    const registerClass = fn.classOf(value);
    const { bank } = registerClass;
    const blockEnd = fn.blockEnd[this.block];
    const from = readPoint(this.instruction) + 1;
    const next = liveness.nextUse(value, this.instruction + 1);
    const soon = next === END ? from : readPoint(Math.min(next, blockEnd - 1)) + 1;
    const home = homes.of(value);
    const own = home === NO_REGISTER ? 0 : fn.registers.registers[home].units;
    homes.crossings.measure(from, soon);
    const wantedSoon =
      (homes.promised(bank, from, soon) & ~own) | homes.crossings.destroyed(registerClass);
    const horizon = Math.min(readPoint(blockEnd), soon + BOUNDS.registerHorizon);
    const wantedLater = homes.promised(bank, soon, horizon) & ~own;

    let best = NO_REGISTER;
    let least = limit;
    for (const register of registerClass.registers) {
      const { units } = fn.registers.registers[register];
      if (units & (barred | allocation.reserved[bank])) continue;
      let drawbacks = register === preferred ? 0 : Drawback.NotPreferred;
      if (units & state.occupied[bank]) {
        if (!this.holdsOnlyCached(register)) continue;
        drawbacks |= Drawback.HoldsCachedValue;
      }
      if (units & wantedLater && register !== preferred) drawbacks |= Drawback.WantedInBlock;
      if (units & allocation.unsaved[bank]) drawbacks |= Drawback.MustBeSaved;
      if (units & wantedSoon) drawbacks |= Drawback.WantedBeforeUse;
      if (drawbacks >= least) continue;
      best = register;
      least = drawbacks;
    }
    return best;
  }

  /** Belady's rule: the register whose values are needed last. */
  private findVictim(value: Value, barred: number): Register {
    const { fn, state, allocation } = this.context;
    const { bank, registers } = fn.classOf(value);
    let best = NO_REGISTER;
    let furthest = -1;
    for (const register of registers) {
      const { units } = fn.registers.registers[register];
      if (units & (barred | allocation.reserved[bank])) continue;
      let distance = Number.POSITIVE_INFINITY;
      for (let rest = state.occupied[bank] & units; rest; rest &= rest - 1) {
        distance = Math.min(distance, this.idleness(state.occupant(bank, rest)));
      }
      if (distance <= furthest) continue;
      best = register;
      furthest = distance;
    }
    if (best === NO_REGISTER) throw new Error('an instruction needs more registers than there are');
    return best;
  }

  /** The distance to the next use, stretched for values that are cheap to evict. */
  private idleness(value: Value): number {
    const { homes, spills } = this.context;
    const factor = (spills.isClean(value) ? 2 : 1) * (homes.of(value) === NO_REGISTER ? 2 : 1);
    return this.distanceToUse(value) * factor;
  }

  private distanceToUse(value: Value): number {
    const { fn, liveness } = this.context;
    const { loops } = fn;
    const next = liveness.nextUse(value, this.instruction + 1);
    const header = loops.headerOf[this.block] as Block;
    if (header === NO_BLOCK) return next === END ? FAR : next - this.instruction;
    const start = fn.blockStart[header];
    const end = fn.blockEnd[loops.order[loops.rank[header] + loops.size[header] - 1]];
    if (next !== END && next < end) return next - this.instruction;
    const first = liveness.bornAt[value] < start ? liveness.nextUse(value, start) : END;
    return first !== END && first < end ? end - this.instruction + first - start : FAR;
  }

  /** Moves the value that has strayed into `home` to `spare`, if `value` outlives the block. */
  private reclaimHome(value: Value, home: Register, spare: Register): boolean {
    const { fn, state, liveness, bundles, allocation } = this.context;
    const { bank, units } = fn.registers.registers[home];
    const bundle = bundles.leader[value];
    const from = liveness.rangeFrom.items[liveness.firstRange[bundle]];
    const to = liveness.rangeTo.items[liveness.lastRange[bundle]];
    const isLocal =
      from > readPoint(fn.blockStart[this.block]) && to < readPoint(fn.blockEnd[this.block]);
    if (isLocal || fn.registers.registers[spare].units & this.locked[bank]) return false;
    const stray = state.occupant(bank, state.occupied[bank] & units);
    if (fn.classOf(stray).registers !== fn.classOf(value).registers) return false;
    allocation.append(this.instruction, stray, home, spare);
    state.release(stray);
    state.place(stray, spare);
    return true;
  }
}
