import { type Block, NO_BLOCK, type Value } from '../../ir/body.js';
import { countBits } from '../../support/bits.js';
import type { MachineFunction } from '../machine-function.js';
import { Role } from '../opcode.js';
import { BANK_COUNT, type RegisterClass, type RegisterFile } from '../registers.js';
import { END, type Liveness, readPoint } from './liveness.js';

function unitsByClass({ registers, classes }: RegisterFile): number[] {
  return classes.map(({ registers: members }) => {
    const units = members.reduce((sum, member) => sum + countBits(registers[member].units), 0);
    return Math.round(units / Math.max(members.length, 1));
  });
}

/** The most units of each bank that each loop wants at once. It reads ranges before they merge. */
export class Pressure {
  /** How many units a value of each class takes, on average. */
  private readonly classUnits: number[];
  private readonly peaks: Int32Array;

  constructor(
    private readonly fn: MachineFunction,
    liveness: Liveness,
  ) {
    const hasLoops = fn.isOptimised && fn.loops.order.some((block) => fn.loops.isHeader(block));
    this.classUnits = hasLoops ? unitsByClass(fn.registers) : [];
    this.peaks = fn.scratch.ints(hasLoops ? BANK_COUNT * fn.body.blockCount : 0);
    if (hasLoops) this.findPeaks(this.findChanges(liveness));
  }

  unitsFor(registerClass: RegisterClass): number {
    return this.classUnits[registerClass.id];
  }

  peak(header: Block, bank: number): number {
    return this.peaks[header * BANK_COUNT + bank];
  }

  /** By how much the pressure on each bank changes at each point. */
  private findChanges(liveness: Liveness): Int32Array {
    const { fn } = this;
    const changes = fn.scratch.ints(BANK_COUNT * (readPoint(fn.instructionCount) + 1));
    const add = (value: Value, from: number, to: number): void => {
      const { id, bank } = fn.classOf(value);
      changes[from * BANK_COUNT + bank] += this.classUnits[id];
      changes[to * BANK_COUNT + bank] -= this.classUnits[id];
    };
    for (let value = 1 as Value; value < fn.body.valueCount; value++) {
      for (let at = liveness.firstRange[value]; at !== END; at = liveness.rangeNext.items[at]) {
        add(value, liveness.rangeFrom.items[at], liveness.rangeTo.items[at]);
      }
    }
    for (let at = 0; at < fn.instructionCount; at++) {
      for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
        const value = fn.value(operand);
        if (!fn.isFloating(value) || fn.role(operand) & Role.Fixed) continue;
        add(value, readPoint(at), readPoint(at) + 1);
      }
    }
    return changes;
  }

  private findPeaks(changes: Int32Array): void {
    const { fn, peaks } = this;
    const { order, headerOf, parent } = fn.loops;
    for (let bank = 0; bank < BANK_COUNT; bank++) {
      const raise = (header: number, units: number): void => {
        const at = header * BANK_COUNT + bank;
        if (header !== NO_BLOCK && units > peaks[at]) peaks[at] = units;
      };
      let units = 0;
      for (const block of order) {
        let peak = 0;
        const end = readPoint(fn.blockEnd[block]);
        for (let point = readPoint(fn.blockStart[block]); point < end; point++) {
          units += changes[point * BANK_COUNT + bank];
          if (units > peak) peak = units;
        }
        raise(headerOf[block], peak);
      }
      for (let rank = order.length - 1; rank > 0; rank--) {
        raise(parent[order[rank]], this.peak(order[rank], bank));
      }
    }
  }
}
