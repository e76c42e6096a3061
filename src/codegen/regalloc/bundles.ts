import type { Edge, Value } from '../../ir/body.js';
import { BOUNDS } from '../../support/bounds.js';
import { InstructionFlag, type MachineFunction } from '../machine-function.js';
import { Role } from '../opcode.js';
import { NO_REGISTER } from '../registers.js';
import { END, type Liveness } from './liveness.js';

/**
 * Coalescing. A bundle is a set of values that are never live together and would be moved into one
 * another: block parameters with their arguments, and results with their tied operands. It gets one
 * home register and one spill slot. A bundle goes by the name of one member, its leader, which
 * takes over the others' ranges.
 */
export class Bundles {
  /** Of each value. The other tables are by leader. */
  readonly leader: Int32Array;
  /** The cost of keeping the whole bundle in memory. */
  readonly weight: Float64Array;
  readonly slotBytes: Int32Array;
  /** The fixed register that it is most often moved to or from, and the cost of those moves. */
  readonly hint: Int32Array;
  readonly hintWeight: Float64Array;
  /** A value that it could not be merged with, but whose register would save a move. */
  readonly partner: Int32Array;
  /** Where its last merge ended. The next is usually near, so a search can start there. */
  private readonly cursor: Int32Array;
  /** Of each range but the first of its list, so that a search can also go backwards. */
  private readonly previous: Int32Array;

  constructor(
    private readonly fn: MachineFunction,
    private readonly liveness: Liveness,
  ) {
    const { scratch } = fn;
    const count = fn.body.valueCount;
    this.leader = scratch.ints(count);
    this.weight = scratch.floats(count);
    this.slotBytes = scratch.ints(count);
    this.hint = scratch.ints(count, NO_REGISTER);
    this.hintWeight = scratch.floats(count);
    this.partner = scratch.ints(count);
    this.cursor = scratch.ints(count, END);
    this.previous = scratch.ints(liveness.rangeNext.length);
    for (let value = 1 as Value; value < count; value++) {
      this.leader[value] = value;
      if (liveness.firstRange[value] === END) continue;
      this.weight[value] = liveness.spillWeight(value);
      this.slotBytes[value] = fn.classOf(value).bytes;
    }
    if (!fn.isOptimised) return;
    for (let range = 0; range < liveness.rangeNext.length; range++) {
      const next = liveness.rangeNext.items[range];
      if (next !== END) this.previous[next] = range;
    }
    // After a `longjmp`, a slot must still hold what it held at the `setjmp`.
    if (!fn.plan.callsReturnsTwice) {
      this.mergeParams();
      this.mergeTied();
    }
    for (let value = 1 as Value; value < count; value++) this.leader[value] = this.find(value);
    this.findHints();
  }

  private find(value: Value): Value {
    const { leader } = this;
    let member = value;
    while (leader[member] !== member) {
      leader[member] = leader[leader[member]];
      member = leader[member] as Value;
    }
    return member;
  }

  private mergeParams(): void {
    const { body, flow, frequencies, loops } = this.fn;
    const edges: Edge[] = [];
    for (const block of loops.order) {
      if (body.params[block].length === 0) continue;
      for (let index = 0; index < flow.incomingCount(block); index++) {
        edges.push(flow.incoming(block, index));
      }
    }
    edges.sort((a, b) => frequencies.ofEdge(b) - frequencies.ofEdge(a));
    for (const edge of edges) {
      if (edge === this.fn.frame.wrapping?.edge) continue;
      const params = body.params[body.edgeTargets[edge]];
      const args = body.edgeArgs[edge];
      for (let index = 0; index < args.length; index++) {
        // The move that a merge removes is no longer a reason to hold a register.
        const saved = this.liveness.blockWeight[flow.edgeSource[edge]];
        this.merge(args[index], params[index], saved);
      }
    }
  }

  /** Last to first, so that a chain which ends in a loop's argument joins that bundle. */
  private mergeTied(): void {
    const { fn } = this;
    const dying = Role.Tied | Role.Last;
    for (let at = fn.instructionCount - 1; at >= 0; at--) {
      const first = fn.firstOperand(at);
      for (let operand = first + 1; operand < fn.operandEnd(at); operand++) {
        if ((fn.role(operand) & dying) !== dying) continue;
        if (this.merge(fn.value(operand), fn.value(first), 0)) break;
      }
    }
  }

  private findHints(): void {
    const { fn, hint, hintWeight, liveness } = this;
    for (let at = 0; at < fn.instructionCount; at++) {
      if (!fn.hasFlag(at, InstructionFlag.Constrained)) continue;
      const weight = liveness.blockWeight[liveness.blockAt[at]];
      for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
        if (!(fn.role(operand) & Role.Fixed)) continue;
        const bundle = this.leader[fn.value(operand)];
        if (hint[bundle] === fn.fixedRegister(operand)) {
          hintWeight[bundle] += weight;
        } else if (weight > hintWeight[bundle]) {
          hint[bundle] = fn.fixedRegister(operand);
          hintWeight[bundle] = weight;
        }
      }
    }
  }

  /** Returns whether the two are now in one bundle. */
  private merge(first: Value, second: Value, savedWeight: number): boolean {
    const { fn, partner, weight } = this;
    const { firstRange } = this.liveness;
    const kept = this.find(first);
    const joined = this.find(second);
    if (kept === joined) return true;
    if (firstRange[kept] === END || firstRange[joined] === END) return false;
    if (fn.classOf(kept).registers !== fn.classOf(joined).registers) return false;
    if (!this.areDisjoint(kept, joined)) {
      partner[kept] ||= joined;
      partner[joined] ||= kept;
      return false;
    }
    // The wider class leads, because calls destroy at least as much of it.
    const [leader, member] =
      this.slotBytes[kept] >= this.slotBytes[joined] ? [kept, joined] : [joined, kept];
    this.joinRanges(leader, member);
    this.leader[member] = leader;
    weight[leader] = Math.max(weight[leader] + weight[member] - savedWeight, weight[leader]);
    partner[leader] ||= partner[member];
    return true;
  }

  /** A range of `bundle` before which none can reach the first of `other`. */
  private searchStart(bundle: Value, other: Value): number {
    const { firstRange, lastRange, rangeFrom } = this.liveness;
    const from = rangeFrom.items;
    const point = from[firstRange[other]];
    const first = firstRange[bundle];
    if (from[lastRange[bundle]] <= point) return lastRange[bundle];
    let range = this.cursor[bundle];
    if (range === END || point - from[first] < from[range] - point) return first;
    for (let steps = 0; from[range] > point; steps++) {
      if (steps > BOUNDS.mergeSteps) return first;
      range = this.previous[range];
    }
    this.cursor[bundle] = range;
    return range;
  }

  private areDisjoint(first: Value, second: Value): boolean {
    const from = this.liveness.rangeFrom.items;
    const to = this.liveness.rangeTo.items;
    const next = this.liveness.rangeNext.items;
    let a = this.searchStart(first, second);
    let b = this.searchStart(second, first);
    for (let steps = 0; a !== END && b !== END; steps++) {
      if (steps > BOUNDS.mergeSteps) return false;
      if (to[a] <= from[b]) a = next[a];
      else if (to[b] <= from[a]) b = next[b];
      else return false;
    }
    return true;
  }

  private joinRanges(leader: Value, member: Value): void {
    const { firstRange, lastRange } = this.liveness;
    const from = this.liveness.rangeFrom.items;
    const to = this.liveness.rangeTo.items;
    const next = this.liveness.rangeNext.items;
    const [early, late] =
      from[firstRange[leader]] < from[firstRange[member]] ? [leader, member] : [member, leader];
    let last = to[lastRange[early]] > to[lastRange[late]] ? lastRange[early] : lastRange[late];
    let other = firstRange[late];
    let tail = this.searchStart(early, late);
    // `tail` ends the merged list and still links to the rest of its own; `other` is the other
    // rest.
    while (other !== END) {
      const own = next[tail];
      if (own !== END && from[own] < from[other]) {
        tail = own;
      } else if (to[tail] === from[other]) {
        to[tail] = to[other];
        if (other === last) last = tail;
        next[tail] = next[other];
        if (next[tail] !== END) this.previous[next[tail]] = tail;
        other = own;
      } else {
        next[tail] = other;
        this.previous[other] = tail;
        tail = other;
        other = own;
      }
    }
    firstRange[leader] = firstRange[early];
    lastRange[leader] = last;
    firstRange[member] = END;
    this.cursor[leader] = tail;
  }
}
