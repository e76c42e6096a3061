import type { Block, Value } from '../../ir/body.js';
import { InstructionFlag, type MachineFunction } from '../machine-function.js';
import { Role } from '../opcode.js';
import { BANK_COUNT, type Clobbers, NO_REGISTER, type Register } from '../registers.js';
import type { Location } from './allocation.js';
import { Chooser } from './chooser.js';
import type { Context } from './context.js';
import { END } from './liveness.js';
import type { RegisterState } from './register-state.js';

const UNPLACED: Location = -1;

/** Walks a block's instructions, giving each operand a location and adding the moves that takes. */
export class Scan {
  private readonly fn: MachineFunction;
  private readonly state: RegisterState;
  private readonly locations: Int32Array;
  private readonly chooser: Chooser;

  // The instruction at hand. The masks are by bank.
  private at = 0;
  private first = 0;
  private end = 0;
  private clobbers: Clobbers | undefined;
  private readonly fixedUses = new Int32Array(BANK_COUNT);
  private readonly fixedDefs = new Int32Array(BANK_COUNT);
  /** What no result may take. */
  private readonly apart = new Int32Array(BANK_COUNT);

  constructor(private readonly context: Context) {
    this.fn = context.fn;
    this.state = context.state;
    this.locations = context.allocation.locations;
    this.chooser = new Chooser(context);
  }

  scanBlock(block: Block): void {
    const { fn, chooser } = this;
    chooser.block = block;
    for (let at = fn.blockStart[block]; at < fn.blockEnd[block]; at++) {
      this.at = chooser.instruction = at;
      this.first = fn.firstOperand(at);
      this.end = fn.operandEnd(at);
      this.clobbers = fn.clobberSet(at) ? fn.clobberSets[fn.clobberSet(at)] : undefined;
      for (let bank = 0; bank < BANK_COUNT; bank++) {
        chooser.locked[bank] = this.apart[bank] = this.fixedUses[bank] = this.fixedDefs[bank] = 0;
      }
      const isConstrained = fn.hasFlag(at, InstructionFlag.Constrained);
      if (isConstrained) this.placeFixedUses();
      this.placeUses();
      this.placeDefs(Role.Def | Role.Apart);
      this.releaseDead(Role.Use);
      if (isConstrained) this.placeFixedDefs();
      this.placeDefs(Role.Def);
      this.releaseDead(Role.Def);
      if (isConstrained) this.sendResultsHome();
    }
  }

  /** The units in which a value like `value` does not survive the instruction. */
  private destroyed(value: Value): number {
    const { id, bank } = this.fn.classOf(value);
    return this.fixedDefs[bank] | (this.clobbers ? this.clobbers[id] : 0);
  }

  private assign(operand: number, register: Register): void {
    const { bank, units } = this.fn.registers.registers[register];
    this.locations[operand] = register;
    this.chooser.locked[bank] |= units;
    if (this.fn.role(operand) & (Role.Apart | Role.Def)) this.apart[bank] |= units;
  }

  /** Copies fixed operands into their registers, and moves other values out of harm's way. */
  private placeFixedUses(): void {
    const { fn, state, context } = this;
    for (let operand = this.first; operand < this.end; operand++) {
      const role = fn.role(operand);
      if (!(role & Role.Fixed)) continue;
      const register = fn.fixedRegister(operand);
      const { bank, units } = fn.registers.registers[register];
      if (role & Role.Def) {
        this.fixedDefs[bank] |= units;
        continue;
      }
      const value = fn.value(operand);
      const current = state.registerOf(value);
      const source = current === NO_REGISTER ? context.spills.source(value) : current;
      context.moves.add(value, source, register);
      this.fixedUses[bank] |= units;
      this.assign(operand, register);
    }
    for (let bank = 0; bank < BANK_COUNT; bank++) {
      for (let rest = state.occupied[bank]; rest; rest &= state.occupied[bank]) {
        const value = state.occupant(bank, rest);
        rest &= ~state.unitsOf(value);
        rest &= ~this.shelter(value, bank);
      }
    }
    context.moves.flush(this.at);
  }

  /** Keeps `value` where it is, moves it or evicts it. Returns the units that it ends up in. */
  private shelter(value: Value, bank: number): number {
    const { fn, state, context, chooser } = this;
    const register = state.registerOf(value);
    const units = state.unitsOf(value);
    let isOverwritten = (units & this.fixedUses[bank]) !== 0;
    const isDestroyed = (units & this.destroyed(value)) !== 0;
    let dies = false;
    if (isOverwritten || isDestroyed) {
      let isRead = false;
      let isReadLate = false;
      for (let operand = this.first; operand < this.end; operand++) {
        if (fn.value(operand) !== value) continue;
        const role = fn.role(operand);
        dies = (role & Role.Last) !== 0;
        if (role & Role.Fixed) isOverwritten &&= fn.fixedRegister(operand) !== register;
        else isRead = true;
        isReadLate ||= (role & Role.Apart) !== 0;
      }
      const isWanted = isRead || !(dies || context.isCached(value, chooser.block));
      const mustGo = isOverwritten || (isDestroyed && isReadLate);
      if (isWanted && (mustGo || (isDestroyed && !dies))) {
        const refuge = chooser.findRefuge(value, chooser.locked[bank] | this.destroyed(value));
        if (refuge !== NO_REGISTER) return this.moveTo(value, refuge);
      }
      if (mustGo) {
        if (isWanted) chooser.evict(value);
        else state.release(value);
        return 0;
      }
    }
    return this.moveTo(value, register);
  }

  private moveTo(value: Value, register: Register): number {
    const { state } = this;
    this.context.moves.add(value, state.registerOf(value), register);
    state.release(value);
    state.place(value, register);
    return state.unitsOf(value);
  }

  private placeUses(): void {
    const { fn, state, locations } = this;
    let missing = false;
    for (let operand = this.first; operand < this.end; operand++) {
      if (fn.role(operand) & (Role.Def | Role.Fixed)) continue;
      const register = state.registerOf(fn.value(operand));
      locations[operand] = UNPLACED;
      if (register === NO_REGISTER) missing = true;
      else this.assign(operand, register);
    }
    if (!missing) return;
    for (let operand = this.first; operand < this.end; operand++) {
      if (fn.role(operand) & (Role.Def | Role.Fixed) || locations[operand] !== UNPLACED) continue;
      const value = fn.value(operand);
      if (state.registerOf(value) !== NO_REGISTER) this.assign(operand, state.registerOf(value));
      else if (this.readsSlot(operand)) locations[operand] = this.context.spills.source(value);
      else this.assign(operand, this.reload(value, fn.role(operand)));
    }
  }

  /** Whether to leave a spilled operand in memory, as nothing else would gain from loading it. */
  private readsSlot(operand: number): boolean {
    const { fn, context } = this;
    const value = fn.value(operand);
    if (!(fn.role(operand) & Role.MayBeSlot) || fn.isFloating(value)) return false;
    if (fn.role(operand) & Role.Last) return true;
    if (context.homes.of(value) !== NO_REGISTER) return false;
    const next = context.liveness.nextUse(value, this.at + 1);
    return next === END || next >= Math.min(fn.blockEnd[this.chooser.block], this.at + 8);
  }

  private reload(value: Value, role: Role): Register {
    const { fn, context, chooser } = this;
    const barred =
      chooser.locked[fn.classOf(value).bank] | (this.isReadLate(value) ? this.destroyed(value) : 0);
    const preferred = role & Role.Tied ? context.homes.of(fn.value(this.first)) : NO_REGISTER;
    const register = chooser.take(value, barred, preferred);
    context.allocation.append(this.at, value, context.spills.source(value), register);
    this.state.place(value, register);
    return register;
  }

  private isReadLate(value: Value): boolean {
    for (let operand = this.first; operand < this.end; operand++) {
      if (this.fn.value(operand) === value && this.fn.role(operand) & Role.Apart) return true;
    }
    return false;
  }

  /** Frees the registers of the uses, or of the results, that nothing later needs. */
  private releaseDead(kind: Role): void {
    const { fn } = this;
    for (let operand = this.first; operand < this.end; operand++) {
      const role = fn.role(operand);
      if ((role & Role.Def) !== kind) continue;
      const value = fn.value(operand);
      if (role & Role.Last || (fn.isFloating(value) && !this.context.isStable(value))) {
        this.state.release(value);
      }
    }
  }

  private placeFixedDefs(): void {
    const { fn, state } = this;
    for (let bank = 0; bank < BANK_COUNT; bank++) {
      for (let rest = state.occupied[bank]; rest; ) {
        const value = state.occupant(bank, rest);
        rest &= ~state.unitsOf(value);
        if (state.unitsOf(value) & this.destroyed(value)) this.chooser.evict(value);
      }
    }
    const fixedDef = Role.Def | Role.Fixed;
    for (let operand = this.first; operand < this.end; operand++) {
      if ((fn.role(operand) & fixedDef) === fixedDef)
        this.define(operand, fn.fixedRegister(operand));
    }
  }

  /** Places the unfixed results that are early, or those that are not. */
  private placeDefs(kind: Role): void {
    const { fn, chooser } = this;
    for (let operand = this.first; operand < this.end; operand++) {
      if ((fn.role(operand) & (Role.Def | Role.Apart | Role.Fixed)) !== kind) continue;
      const value = fn.value(operand);
      const { bank } = fn.classOf(value);
      const barred =
        (kind & Role.Apart ? chooser.locked[bank] : this.apart[bank]) | this.destroyed(value);
      this.define(operand, chooser.take(value, barred, this.preferredFor(value)));
    }
  }

  /** The register of a tied operand that dies here, or else the one that `value` is bound for. */
  private preferredFor(value: Value): Register {
    const { fn, locations } = this;
    for (let operand = this.first; operand < this.end; operand++) {
      if (!(fn.role(operand) & Role.Tied) || locations[operand] < 0) continue;
      if (fn.role(operand) & Role.Last || fn.isFloating(fn.value(operand)))
        return locations[operand];
    }
    const { bundles } = this.context;
    return bundles.hint[bundles.leader[value]];
  }

  private define(operand: number, register: Register): void {
    const value = this.fn.value(operand);
    this.state.place(value, register);
    this.assign(operand, register);
    this.context.spills.noteBirth(value, register);
    this.context.allocation.noteWrite(register);
  }

  /** Moves the results of a call, or the function's parameters, to their homes. */
  private sendResultsHome(): void {
    const { fn, state, context } = this;
    for (let moved = true; moved; ) {
      moved = false;
      for (let operand = this.first; operand < this.end; operand++) {
        if ((fn.role(operand) & (Role.Def | Role.Last)) !== Role.Def) continue;
        const value = fn.value(operand);
        const home = context.homes.of(value);
        if (home === NO_REGISTER || !this.chooser.dropCached(home)) continue;
        context.allocation.append(this.at + 1, value, state.registerOf(value), home);
        state.release(value);
        state.place(value, home);
        moved = true;
      }
    }
  }
}
