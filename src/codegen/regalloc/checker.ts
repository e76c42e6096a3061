import { type Block, type Edge, ENTRY, type Value } from '../../ir/body.js';
import type { MachineFunction } from '../machine-function.js';
import { Role } from '../opcode.js';
import { Pseudo } from '../pseudos.js';
import {
  type Allocation,
  type Gap,
  isRegister,
  type Location,
  overlap,
  RECIPE,
} from './allocation.js';

/** The values that each location is known to hold. The arrays are never changed. */
type Facts = Map<Location, readonly Value[]>;

const NOTHING: readonly Value[] = [];

/**
 * Proves an allocation right by running it on names instead of numbers, as regalloc2's checker
 * does: on every path, each operand's location must hold that operand's value. It shares no
 * analysis with the allocator, and throws at the first fault.
 */
export function checkAllocation(fn: MachineFunction, allocation: Allocation): void {
  new Checker(fn, allocation).run();
}

class Checker {
  private readonly entries: (Facts | undefined)[] = [];
  private facts: Facts = new Map();
  /** Until the facts have settled, a missing one proves nothing. */
  private isSettled = false;

  constructor(
    private readonly fn: MachineFunction,
    private readonly allocation: Allocation,
  ) {}

  run(): void {
    const { order } = this.fn.loops;
    const stale = new Set<Block>([ENTRY]);
    this.entries[ENTRY] = new Map();
    while (stale.size > 0) {
      for (const block of order) {
        if (stale.delete(block)) this.runBlock(block, stale);
      }
    }
    this.isSettled = true;
    for (const block of order) this.runBlock(block, stale);
  }

  private runBlock(block: Block, stale: Set<Block>): void {
    const { fn } = this;
    const { body } = fn;
    this.facts = new Map(this.entries[block]);
    for (let at = fn.blockStart[block]; at < fn.blockEnd[block]; at++) {
      this.runMoves(at);
      this.runInstruction(at);
    }
    const exit = this.facts;
    const terminator = body.last(block);
    for (let index = 0; index < body.edgeCount(terminator); index++) {
      const edge = body.edge(terminator, index);
      this.facts = new Map(exit);
      this.runMoves(this.allocation.gapOn(edge));
      this.passArguments(edge);
      if (this.meet(body.edgeTargets[edge])) stale.add(body.edgeTargets[edge]);
    }
  }

  private runMoves(gap: Gap): void {
    const { allocation, fn } = this;
    for (let move = allocation.firstMove(gap); move; move = allocation.nextMove(move)) {
      const value = allocation.movedValue(move);
      const from = allocation.from(move);
      const to = allocation.to(move);
      this.require(isRegister(from) || isRegister(to), gap, value, 'moves between slots');
      this.require(from !== RECIPE || fn.isFloating(value), gap, value, 'has no recipe');
      this.require(
        this.suits(value, from) && (this.suits(value, to) || this.isTailCallTarget(gap, value, to)),
        gap,
        value,
        'leaves its class',
      );
      const { bytes } = fn.classOf(value);
      const copied = from === RECIPE ? [value] : (this.facts.get(from) ?? NOTHING);
      this.write(
        to,
        copied.filter((each) => fn.classOf(each).bytes <= bytes),
      );
    }
  }

  private runInstruction(at: number): void {
    const { fn } = this;
    const { locations } = this.allocation;
    const first = fn.firstOperand(at);
    const end = fn.operandEnd(at);
    for (let operand = first; this.isSettled && operand < end; operand++) {
      for (let other = first; other < operand; other++) this.checkPair(at, operand, other);
    }
    for (let operand = first; this.isSettled && operand < end; operand++) {
      this.checkOperand(at, operand);
    }
    if (fn.clobberSet(at)) {
      for (const [location, values] of this.facts) {
        if (!isRegister(location)) continue;
        this.facts.set(
          location,
          values.filter((value) => !this.isClobbered(at, value, location)),
        );
      }
    }
    for (let operand = first; operand < end; operand++) {
      if (!(fn.role(operand) & Role.Def)) continue;
      // A name could linger from an earlier trip round a loop only if every way into the loop had
      // it too, and in SSA form the first cannot.
      this.write(locations[operand], [fn.value(operand)]);
    }
  }

  private checkOperand(at: number, operand: number): void {
    const { fn } = this;
    const value = fn.value(operand);
    const role = fn.role(operand);
    const location = this.allocation.locations[operand];
    const isAllowed =
      role & Role.Fixed
        ? location === fn.fixedRegister(operand)
        : this.suits(value, location) && (isRegister(location) || (role & Role.MayBeSlot) !== 0);
    this.require(isAllowed, at, value, 'is in the wrong kind of place');
    if (role & Role.Apart) {
      this.require(!this.isClobbered(at, value, location), at, value, 'is in a clobbered register');
    }
    if (role & Role.Def) return;
    const isThere = this.facts.get(location)?.includes(value) ?? false;
    this.require(isThere, at, value, 'is not where it is read');
  }

  private checkPair(at: number, operand: number, other: number): void {
    const { locations } = this.allocation;
    const [a, b] = [this.fn.role(operand), this.fn.role(other)];
    const mustDiffer = a & b & Role.Def || ((a | b) & Role.Def && (a | b) & Role.Apart);
    const clash = mustDiffer && overlap(this.fn.registers, locations[operand], locations[other]);
    this.require(!clash, at, this.fn.value(operand), 'shares a register with another operand');
  }

  /** Each parameter comes to be wherever its argument is, and nowhere else. */
  private passArguments(edge: Edge): void {
    const { body } = this.fn;
    const args = body.edgeArgs[edge];
    if (args.length === 0) return;
    const params = body.params[body.edgeTargets[edge]];
    const isParam = new Set(params);
    const receivers = new Map<Value, Value[]>();
    args.forEach((arg, index) => {
      receivers.set(arg, [...(receivers.get(arg) ?? NOTHING), params[index]]);
    });
    for (const [location, values] of this.facts) {
      if (!values.some((value) => isParam.has(value) || receivers.has(value))) continue;
      const kept = values.filter((value) => !isParam.has(value));
      this.facts.set(location, [
        ...kept,
        ...values.flatMap((value) => receivers.get(value) ?? NOTHING),
      ]);
    }
  }

  /** Keeps at the block's entry only what also holds now. Returns whether that changed it. */
  private meet(block: Block): boolean {
    const entry = this.entries[block];
    if (!entry) {
      this.entries[block] = this.facts;
      return true;
    }
    let changed = false;
    for (const [location, values] of entry) {
      const now = this.facts.get(location) ?? NOTHING;
      if (now === values) continue;
      const common = values.filter((value) => now.includes(value));
      changed ||= common.length < values.length;
      if (common.length === 0) entry.delete(location);
      else entry.set(location, common);
    }
    return changed;
  }

  private write(location: Location, values: readonly Value[]): void {
    if (isRegister(location)) {
      for (let other = 0; other < this.fn.registers.registers.length; other++) {
        if (other !== location && overlap(this.fn.registers, location, other))
          this.facts.delete(other);
      }
    }
    this.facts.set(location, values);
  }

  private suits(value: Value, location: Location): boolean {
    if (!isRegister(location)) return true;
    const { bank, units } = this.fn.registers.registers[location];
    if (units & this.allocation.reserved[bank]) return false;
    return this.fn.classOf(value).registers.includes(location);
  }

  /**
   * A back end may keep a register from the allocator, and still have a tail call ask for its
   * target there. Other instructions may destroy it, so it is filled just before the call.
   */
  private isTailCallTarget(gap: Gap, value: Value, location: Location): boolean {
    const { fn } = this;
    if (location !== fn.registers.tailCallPointer || gap >= fn.instructionCount) return false;
    const target = fn.firstOperand(gap);
    if (fn.opcode(gap) !== Pseudo.TailCall || target === fn.operandEnd(gap)) return false;
    return fn.value(target) === value && fn.fixedRegister(target) === location;
  }

  private isClobbered(at: number, value: Value, location: Location): boolean {
    const { fn } = this;
    if (!isRegister(location) || !fn.clobberSet(at)) return false;
    const destroyed = fn.clobberSets[fn.clobberSet(at)][fn.classOf(value).id];
    return (destroyed & fn.registers.registers[location].units) !== 0;
  }

  private require(holds: boolean, gap: Gap, value: Value, fault: string): void {
    if (holds || !this.isSettled) return;
    throw new Error(`bad register allocation: at ${gap}, v${value} ${fault}`);
  }
}
