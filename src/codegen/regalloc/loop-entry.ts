import type { Block, Value } from '../../ir/body.js';
import { countBits } from '../../support/bits.js';
import { Role } from '../opcode.js';
import { BANK_COUNT, NO_REGISTER, type Register } from '../registers.js';
import type { Context } from './context.js';
import { hottestEntry } from './joins.js';
import { END, readPoint } from './liveness.js';
import type { Snapshot } from './register-state.js';

interface Candidate {
  readonly value: Value;
  /** Of its uses inside the loop. */
  readonly weight: number;
}

/**
 * Chooses the registers at a loop header, which every back edge must restore. Values that the loop
 * uses are loaded before it, floating ones too while there is room; values that only pass through
 * give way to them.
 */
export class LoopEntry {
  private readonly start: number;
  private readonly end: number;
  /** The registers on the most frequent way in. */
  private readonly before: Snapshot;
  /** For each bank, how many units are left once the values born in the loop have theirs. */
  private readonly room = new Int32Array(BANK_COUNT);
  /** For each bank, the units that values which the loop uses call home. */
  private readonly promised = new Int32Array(BANK_COUNT);

  constructor(
    private readonly context: Context,
    private readonly header: Block,
  ) {
    const { fn, homes, allocation, pressure } = context;
    const { loops } = fn;
    this.start = fn.blockStart[header];
    this.end = fn.blockEnd[loops.order[loops.rank[header] + loops.size[header] - 1]];
    this.before = context.exits[fn.flow.edgeSource[hottestEntry(context, header)]];
    homes.crossings.measure(readPoint(this.start), readPoint(this.end));
    for (let bank = 0; bank < BANK_COUNT; bank++) {
      this.room[bank] = countBits(allocation.available[bank]) - pressure.peak(header, bank);
      this.promised[bank] = homes.promised(bank, readPoint(this.start), readPoint(this.end));
    }
  }

  enter(): void {
    const { fn, homes, liveness, state } = this.context;
    const params = fn.params(this.header).filter((param) => liveness.isUsed(param));
    for (const param of params) {
      if (homes.of(param) !== NO_REGISTER) state.place(param, homes.of(param));
    }
    const idle: Value[] = [];
    const homeless = this.floatingCandidates(idle);
    this.sortInvariants(homeless, idle);

    for (const param of params) {
      if (homes.of(param) === NO_REGISTER) this.placeParam(param);
    }
    homeless.sort((a, b) => b.weight - a.weight);
    for (const { value, weight } of homeless) {
      if (this.hasRoom(value)) this.admit(value, this.cheapest(value, weight, true));
    }
    for (const value of idle) {
      const register = state.find(this.before, value);
      if (register === NO_REGISTER || !this.hasRoom(value)) continue;
      if (this.isSpare(register) && this.cost(value, register) === 0) this.admit(value, register);
    }
  }

  /** Places the live values that are at home in the loop, and lists the others. */
  private sortInvariants(homeless: Candidate[], idle: Value[]): void {
    const { fn, homes, liveness, pressure } = this.context;
    for (
      let at = liveness.firstLiveIn[this.header];
      at !== END;
      at = liveness.liveInNext.items[at]
    ) {
      const value = liveness.liveInValue.items[at] as Value;
      const weight = liveness.useWeight(value, this.start, this.end);
      const home = homes.of(value);
      this.room[fn.classOf(value).bank] += pressure.unitsFor(fn.classOf(value));
      if (home !== NO_REGISTER && this.cost(value, home) < weight) {
        this.admit(value, home);
        continue;
      }
      // It is live throughout, so its home is no other value's.
      if (home !== NO_REGISTER) {
        const { bank, units } = fn.registers.registers[home];
        this.promised[bank] &= ~units;
      }
      if (weight > 0) homeless.push({ value, weight });
      else idle.push(value);
    }
  }

  /** The floating values that the loop needs in registers. Those of outer loops alone are idle. */
  private floatingCandidates(idle: Value[]): Candidate[] {
    const { context, header } = this;
    const { fn, liveness, state } = context;
    const weights = new Map<Value, number>();
    for (let at = this.start; at < this.end; at++) {
      for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
        const value = fn.value(operand);
        if (!fn.isFloating(value) || fn.role(operand) & Role.Fixed) continue;
        weights.set(
          value,
          (weights.get(value) ?? 0) + fn.frequencies.ofBlock[liveness.blockAt[at]],
        );
      }
    }
    for (let index = state.countIn(this.before) - 1; index >= 0; index--) {
      const value = state.valueIn(this.before, index);
      if (context.isPinned(value, header) && !weights.has(value)) idle.push(value);
    }
    const entries = fn.frequencies.ofEdge(hottestEntry(context, header));
    const candidates: Candidate[] = [];
    for (const [value, weight] of weights) {
      if (weight > entries && context.isStable(value)) candidates.push({ value, weight });
    }
    return candidates;
  }

  /** It takes a register that is promised for later in the loop only if one will then be free. */
  private placeParam(param: Value): void {
    const { fn, liveness, state } = this.context;
    const weight =
      liveness.useWeight(param, this.start, this.end) + liveness.blockWeight[this.header];
    let register = this.cheapest(param, weight, true);
    if (register === NO_REGISTER && this.room[fn.classOf(param).bank] >= 0) {
      register = this.cheapest(param, weight, false);
    }
    if (register !== NO_REGISTER) state.place(param, register);
  }

  /** The register that costs least, and less than `limit`, preferring the one that it is in. */
  private cheapest(value: Value, limit: number, mustBeSpare: boolean): Register {
    const { fn, state, allocation } = this.context;
    const { bank, registers } = fn.classOf(value);
    const current = state.find(this.before, value);
    let best = NO_REGISTER;
    let bestCost = limit;
    for (const register of registers) {
      const { units } = fn.registers.registers[register];
      if (units & allocation.reserved[bank]) continue;
      if (!(mustBeSpare ? this.isSpare(register) : state.isFree(register))) continue;
      const saving = units & allocation.unsaved[bank] ? 2 : 0;
      const cost = this.cost(value, register) + saving - (register === current ? 0.5 : 0);
      if (cost >= bestCost) continue;
      best = register;
      bestCost = cost;
    }
    return best;
  }

  private cost(value: Value, register: Register): number {
    const { fn, homes } = this.context;
    return homes.crossings.cost(fn.classOf(value), fn.registers.registers[register].units);
  }

  private isSpare(register: Register): boolean {
    const { bank, units } = this.context.fn.registers.registers[register];
    return !(this.promised[bank] & units) && this.context.state.isFree(register);
  }

  private hasRoom(value: Value): boolean {
    const registerClass = this.context.fn.classOf(value);
    return this.room[registerClass.bank] >= this.context.pressure.unitsFor(registerClass);
  }

  private admit(value: Value, register: Register): void {
    if (register === NO_REGISTER) return;
    const { context, header } = this;
    const registerClass = context.fn.classOf(value);
    context.state.place(value, register);
    context.allocation.expect(registerClass.bank, context.state.unitsOf(value));
    this.room[registerClass.bank] -= context.pressure.unitsFor(registerClass);
    if (context.isCached(value, header)) context.pinnedBy[value] = header;
  }
}
