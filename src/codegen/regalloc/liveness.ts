import { type Block, NO_BLOCK, type Value } from '../../ir/body.js';
import type { IntList } from '../../support/int-list.js';
import type { MachineFunction } from '../machine-function.js';
import { Role } from '../opcode.js';

/** Instruction `i` reads at point `2i` and writes at point `2i + 1`. */
export function readPoint(instruction: number): number {
  return 2 * instruction;
}

/** The end of a linked list. */
export const END = -1;

/** Added to every block's frequency, so that the size of cold code counts for something. */
const SIZE_WEIGHT = 1 / 32;

/**
 * Where each value is used and where it is live. It also marks last uses with `Role.Last`.
 * Floating values have uses but are never live.
 */
export class Liveness {
  /** The block of each instruction. */
  readonly blockAt: Int32Array;
  /** What it costs to add an instruction to each block. */
  readonly blockWeight: Float64Array;
  readonly defBlock: Int32Array;
  /** The instruction before which a value is first available. */
  readonly bornAt: Int32Array;

  /** Each value's half-open ranges of points, as a sorted linked list. */
  readonly firstRange: Int32Array;
  readonly lastRange: Int32Array;
  readonly rangeFrom: IntList;
  readonly rangeTo: IntList;
  readonly rangeNext: IntList;

  /** The values that are live into each block, parameters apart, as a linked list. */
  readonly firstLiveIn: Int32Array;
  readonly liveInValue: IntList;
  readonly liveInNext: IntList;

  /** The instructions that use each value, sorted. An edge's argument counts at its terminator. */
  private readonly useStart: Int32Array;
  private usePositions: Int32Array = new Int32Array(0);
  /** The sum of the weights of a value's uses, up to and including each one. */
  private useWeightSums: Float64Array = new Float64Array(0);

  constructor(private readonly fn: MachineFunction) {
    const { body, scratch } = fn;
    this.blockAt = scratch.ints(fn.instructionCount);
    this.blockWeight = scratch.floats(body.blockCount);
    this.defBlock = scratch.ints(body.valueCount, NO_BLOCK);
    this.bornAt = scratch.ints(body.valueCount);
    this.firstRange = scratch.ints(body.valueCount, END);
    this.lastRange = scratch.ints(body.valueCount, END);
    this.rangeFrom = scratch.list();
    this.rangeTo = scratch.list();
    this.rangeNext = scratch.list();
    this.firstLiveIn = scratch.ints(body.blockCount, END);
    this.liveInValue = scratch.list();
    this.liveInNext = scratch.list();
    this.useStart = scratch.ints(body.valueCount + 2);

    this.findUses();
    this.findLiveIns();
    const openUntil = scratch.ints(body.valueCount);
    const { order } = fn.loops;
    for (let rank = order.length - 1; rank >= 0; rank--) this.buildRanges(order[rank], openUntil);
  }

  isUsed(value: Value): boolean {
    return this.useStart[value + 1] > this.useStart[value];
  }

  /** The first instruction from `position` on that uses `value`, or `END`. */
  nextUse(value: Value, position: number): number {
    const index = this.searchUses(value, position);
    return index < this.useStart[value + 1] ? this.usePositions[index] : END;
  }

  /** What it would cost to reload `value` at each of its uses in a span of instructions. */
  useWeight(value: Value, from: number, to: number): number {
    const before = this.weightBefore(value, this.searchUses(value, from));
    return this.weightBefore(value, this.searchUses(value, to)) - before;
  }

  /** What it would cost to keep `value` in memory throughout. */
  spillWeight(value: Value): number {
    const uses = this.weightBefore(value, this.useStart[value + 1]);
    return uses + this.blockWeight[this.defBlock[value]];
  }

  private weightBefore(value: Value, index: number): number {
    return index > this.useStart[value] ? this.useWeightSums[index - 1] : 0;
  }

  private searchUses(value: Value, position: number): number {
    let low = this.useStart[value];
    let high = this.useStart[value + 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.usePositions[middle] < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private findUses(): void {
    const { fn, useStart, defBlock, bornAt } = this;
    const { body, scratch } = fn;
    // Pairs of a value and an instruction, in the order of the instructions.
    const uses = scratch.list();
    for (const block of fn.loops.order) {
      this.blockWeight[block] = fn.frequencies.ofBlock[block] + SIZE_WEIGHT;
      for (const param of fn.params(block)) {
        defBlock[param] = block;
        bornAt[param] = fn.blockStart[block];
      }
      const end = fn.blockEnd[block];
      for (let at = fn.blockStart[block]; at < end; at++) {
        this.blockAt[at] = block;
        for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
          const value = fn.value(operand);
          if (fn.role(operand) & Role.Def) {
            defBlock[value] = block;
            bornAt[value] = at + 1;
          } else {
            uses.push(value);
            uses.push(at);
          }
        }
      }
      const terminator = body.last(block);
      for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
        for (const arg of body.edgeArgs[body.edge(terminator, index)]) {
          uses.push(arg);
          uses.push(end - 1);
        }
      }
    }
    this.usePositions = scratch.ints(uses.length / 2);
    this.useWeightSums = scratch.floats(uses.length / 2);
    const { items } = uses;
    for (let index = 0; index < uses.length; index += 2) useStart[items[index] + 2]++;
    for (let value = 2; value < useStart.length; value++) useStart[value] += useStart[value - 1];
    for (let index = 0; index < uses.length; index += 2) {
      this.usePositions[useStart[items[index] + 1]++] = items[index + 1];
    }
  }

  /** From each use, walks back to the definition. It sums the weights of uses on the way. */
  private findLiveIns(): void {
    const { fn, useStart, firstLiveIn } = this;
    const { flow, body } = fn;
    const visitedBy = fn.scratch.ints(body.blockCount);
    const pending = fn.scratch.list();
    for (let value = 1 as Value; value < body.valueCount; value++) {
      const home = this.defBlock[value];
      let weight = 0;
      for (let use = useStart[value]; use < useStart[value + 1]; use++) {
        const block = this.blockAt[this.usePositions[use]];
        weight += this.blockWeight[block];
        this.useWeightSums[use] = weight;
        if (block !== home && !fn.isFloating(value)) pending.push(block);
      }
      if (pending.length > 0 && home === NO_BLOCK) throw new Error(`v${value} is never defined`);
      while (pending.length > 0) {
        const block = pending.pop() as Block;
        if (block === home || visitedBy[block] === value) continue;
        visitedBy[block] = value;
        this.liveInNext.push(firstLiveIn[block]);
        firstLiveIn[block] = this.liveInValue.push(value);
        for (let index = flow.incomingCount(block) - 1; index >= 0; index--) {
          pending.push(flow.predecessor(block, index));
        }
      }
    }
  }

  /** `openUntil` holds the end of the range of each value that is live at the current point. */
  private buildRanges(block: Block, openUntil: Int32Array): void {
    const { fn } = this;
    const { body } = fn;
    const liveIns = this.liveInValue.items;
    const nextLiveIn = this.liveInNext.items;
    const start = readPoint(fn.blockStart[block]);
    // One past the block's last point, so that it differs from the end of any use.
    const liveOut = readPoint(fn.blockEnd[block]) + 1;

    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      const edge = body.edge(terminator, index);
      for (let at = this.firstLiveIn[body.edgeTargets[edge]]; at !== END; at = nextLiveIn[at]) {
        openUntil[liveIns[at]] = liveOut;
      }
      for (const arg of body.edgeArgs[edge]) openUntil[arg] = liveOut;
    }
    for (let at = fn.blockEnd[block] - 1; at >= fn.blockStart[block]; at--) {
      this.scanOperands(at, openUntil, liveOut - 1);
    }
    for (const param of fn.params(block)) {
      if (openUntil[param]) this.addRange(param, start, Math.min(openUntil[param], liveOut - 1));
      openUntil[param] = 0;
    }
    for (let at = this.firstLiveIn[block]; at !== END; at = nextLiveIn[at]) {
      const value = liveIns[at] as Value;
      this.addRange(value, start, Math.min(openUntil[value], liveOut - 1));
      openUntil[value] = 0;
    }
  }

  private scanOperands(instruction: number, openUntil: Int32Array, blockEnd: number): void {
    const { fn } = this;
    const roles = fn.operandRoles.items;
    const read = readPoint(instruction);
    for (
      let operand = fn.firstOperand(instruction);
      operand < fn.operandEnd(instruction);
      operand++
    ) {
      const value = fn.value(operand);
      if (fn.isFloating(value)) continue;
      const role = roles[operand];
      if (openUntil[value] <= read + 2) roles[operand] |= Role.Last;
      if (role & Role.Def) {
        const end = Math.min(Math.max(openUntil[value], read + 2), blockEnd);
        this.addRange(value, role & Role.Apart ? read : read + 1, end);
        openUntil[value] = 0;
      } else {
        openUntil[value] = Math.max(openUntil[value], role & Role.Apart ? read + 2 : read + 1);
      }
    }
  }

  /** Ranges are found last to first. */
  private addRange(value: Value, from: number, to: number): void {
    const next = this.firstRange[value];
    if (next !== END && this.rangeFrom.items[next] === to) {
      this.rangeFrom.items[next] = from;
      return;
    }
    this.rangeFrom.push(from);
    this.rangeTo.push(to);
    this.firstRange[value] = this.rangeNext.push(next);
    if (next === END) this.lastRange[value] = this.firstRange[value];
  }
}
