import type { Loops } from '../analysis/loops.js';
import { type Block, type Body, type Edge, ENTRY, NO_BLOCK, type Value } from '../ir/body.js';
import { IntCondition } from '../ir/conditions.js';
import { isZero } from '../ir/constants.js';
import { Op } from '../ir/op.js';
import { Type } from '../ir/types.js';
import type { Scratch } from '../support/scratch.js';

/** Relative odds of an edge, after Ball and Larus, "Branch Prediction for Free". */
const ODDS = { plain: 1, likely: 1.7, leavesLoop: 1 / 15, cold: 1 / 2000 } as const;

/** The most iterations that a loop is believed to make. */
const MAX_TRIPS = 64;
const MAX_FREQUENCY = 1e30;

/** Estimates how often each block and edge runs for one call of the function. */
export class Frequencies {
  readonly ofBlock: Float64Array;
  /** The chance of each edge, given that its block runs. */
  private readonly chance: Float64Array;
  private readonly isCold: Int32Array;
  private readonly body: Body;

  /** `callsColdCode` tells the calls that mark their block as rarely run. */
  constructor(
    private readonly loops: Loops,
    scratch: Scratch,
    private readonly callsColdCode: (call: Value) => boolean,
  ) {
    const { body } = loops.flow;
    const { order } = loops;
    this.body = body;
    this.ofBlock = scratch.floats(body.blockCount);
    this.chance = scratch.floats(body.edgeTargets.length);
    this.isCold = scratch.ints(body.blockCount);

    const trips = scratch.floats(body.blockCount);
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const block = order[rank];
      this.weighEdges(block);
      if (loops.isHeader(block)) trips[block] = this.countTrips(block, trips);
    }
    this.spread(ENTRY, order.length, trips);
  }

  ofEdge(edge: Edge): number {
    return this.ofBlock[this.loops.flow.edgeSource[edge]] * this.chance[edge];
  }

  private weighEdges(block: Block): void {
    const { body, chance, isCold } = this;
    const terminator = body.last(block);
    const count = body.edgeCount(terminator);
    let total = 0;
    let allCold = count > 0;
    let isWeighted = false;
    for (let index = 0; index < count; index++) {
      isWeighted ||= body.edgeWeights[body.edge(terminator, index)] > 0;
    }
    const likely = isWeighted ? -1 : this.likelyEdge(terminator);
    for (let index = 0; index < count; index++) {
      const edge = body.edge(terminator, index);
      const target = body.edgeTargets[edge];
      allCold &&= isCold[target] === 1;
      chance[edge] = isWeighted
        ? Math.max(body.edgeWeights[edge] * (isCold[target] ? ODDS.cold : 1), ODDS.cold)
        : this.guessOdds(block, target) * (index === likely ? ODDS.likely : ODDS.plain);
      total += chance[edge];
    }
    for (let index = 0; index < count; index++) chance[body.edge(terminator, index)] /= total;
    isCold[block] = allCold || this.hasColdCode(block) ? 1 : 0;
  }

  private guessOdds(block: Block, target: Block): number {
    if (this.isCold[target]) return ODDS.cold;
    const header = this.loops.headerOf[block] as Block;
    const leaves = header !== NO_BLOCK && !this.loops.contains(header, target);
    return leaves ? ODDS.leavesLoop : ODDS.plain;
  }

  /**
   * Pointers are seldom equal, and integers seldom negative or equal to a literal. -1 if there is
   * no telling.
   */
  private likelyEdge(terminator: Value): number {
    const { body } = this;
    if (body.op(terminator) !== Op.Branch) return -1;
    const test = body.operand(terminator, 0);
    if (body.op(test) !== Op.Icmp) return -1;
    const right = body.operand(test, 1);
    const condition: IntCondition = body.aux(test);
    const isFlagTest = body.op(body.operand(test, 0)) === Op.And;
    const isTelling =
      condition <= IntCondition.Ne ? body.op(right) === Op.Const : isZero(body, right);
    if (body.type(right) !== Type.Ptr && (isFlagTest || !isTelling)) return -1;
    if (condition === IntCondition.Eq || condition === IntCondition.Slt) return 1;
    return condition === IntCondition.Ne || condition === IntCondition.Sgt ? 0 : -1;
  }

  private hasColdCode(block: Block): boolean {
    const { body } = this;
    for (let node = body.last(block); node; node = body.previous(node)) {
      const op = body.op(node);
      if (op === Op.Trap || op === Op.Unreachable) return true;
      if (op === Op.PlacedCall && this.callsColdCode(node)) return true;
    }
    return false;
  }

  /** Wu and Larus, "Static Branch Frequency and Program Profile Analysis". */
  private countTrips(header: Block, trips: Float64Array): number {
    const { flow } = this.loops;
    this.spread(header, this.loops.size[header], trips);
    let repeats = 0;
    for (let index = 0; index < flow.incomingCount(header); index++) {
      const isBackEdge = this.loops.contains(header, flow.predecessor(header, index));
      if (isBackEdge) repeats += this.ofEdge(flow.incoming(header, index));
    }
    return 1 / Math.max(1 - repeats, 1 / MAX_TRIPS);
  }

  /** The frequencies of `count` blocks from `first` on, for one run of `first`. */
  private spread(first: Block, count: number, trips: Float64Array): void {
    const { flow, order, rank } = this.loops;
    this.ofBlock[first] = 1;
    for (let position = rank[first] + 1; position < rank[first] + count; position++) {
      const block = order[position];
      let entries = 0;
      for (let index = 0; index < flow.incomingCount(block); index++) {
        const isForward = rank[flow.predecessor(block, index)] < position;
        if (isForward) entries += this.ofEdge(flow.incoming(block, index));
      }
      this.ofBlock[block] = Math.min(entries * (trips[block] || 1), MAX_FREQUENCY);
    }
  }
}
