/**
 * Turns each `switch` into a search among its cases, whose leaves are comparisons, bit tests and
 * jump tables.
 *
 * Needs: nothing.
 * Leaves: no `switch`. A `jump_table`'s index is an isize that is in range, and no two of its
 * edges have the same target and arguments. Every new edge has a weight.
 */
import type { Costs } from '../analysis/costs.js';
import type { Block, Body, Edge, Value } from '../ir/body.js';
import { constantBits } from '../ir/constants.js';
import { InstructionBuilder } from '../ir/instruction-builder.js';
import { Op } from '../ir/op.js';
import { bitWidth, Type } from '../ir/types.js';
import { type CaseRange, type Cluster, clusterCases } from './switch-clusters.js';

interface Target {
  readonly block: Block;
  readonly args?: readonly Value[];
}

/** The clusters from `start` up to `end`, to be told apart in `block`. */
interface Search {
  readonly block: Block;
  readonly start: number;
  readonly end: number;
  /** The value is known to be within these. */
  readonly low: bigint;
  readonly high: bigint;
  /** The share of the default's weight that comes this way. */
  readonly missWeight: number;
}

export function lowerSwitches(body: Body, costs: Costs): void {
  for (let block = 0 as Block, count = body.blockCount; block < count; block++) {
    const terminator = body.last(block);
    if (terminator && body.op(terminator) === Op.Switch)
      new SwitchLowering(body, terminator, costs).run();
  }
}

function totalWeight(items: readonly { readonly weight: number }[]): number {
  return items.reduce((sum, { weight }) => sum + weight, 0);
}

function spread(cases: readonly CaseRange[]): bigint {
  let [least, most] = [cases[0]?.low ?? 0n, cases[0]?.low ?? 0n];
  for (const { low } of cases) {
    if (low < least) least = low;
    if (low > most) most = low;
  }
  return most - least;
}

class SwitchLowering extends InstructionBuilder {
  private readonly value: Value;
  private readonly type: Type;
  private readonly otherwise: Edge;
  /** Whether the value may match no case. */
  private readonly canMiss: boolean;
  /** Cases count as signed numbers, unless they lie closer together as unsigned ones. */
  private isSigned = true;

  constructor(
    body: Body,
    private readonly node: Value,
    private readonly costs: Costs,
  ) {
    super(body);
    this.value = body.operand(node, 0);
    this.type = body.type(this.value);
    this.otherwise = body.edge(node, 0);
    this.canMiss = body.op(body.first(body.edgeTargets[this.otherwise])) !== Op.Unreachable;
    this.block = body.block(node);
    this.place = body.place(node);
  }

  run(): void {
    const { body } = this;
    const bits = bitWidth(this.type);
    const signed = this.readCases();
    const unsigned = signed.map((each) => {
      const low = BigInt.asUintN(bits, each.low);
      return { ...each, low, high: low };
    });
    this.isSigned = spread(signed) <= spread(unsigned);
    const clusters = clusterCases(
      this.isSigned ? signed : unsigned,
      bitWidth(body.module.isize),
      this.costs,
    );
    body.remove(this.node);
    const least = this.isSigned ? -(1n << BigInt(bits - 1)) : 0n;
    const missWeight = body.edgeWeights[this.otherwise] || 1;
    const pending: Search[] = [
      {
        block: this.block,
        start: 0,
        end: clusters.length,
        low: least,
        high: least + (1n << BigInt(bits)) - 1n,
        missWeight,
      },
    ];
    const weightBefore = [0];
    for (const { weight } of clusters)
      weightBefore.push(weightBefore[weightBefore.length - 1] + weight);
    for (let search = pending.pop(); search; search = pending.pop()) {
      this.block = search.block;
      const { start, end } = search;
      if (end - start <= this.costs.chainedCases) this.chain(clusters.slice(start, end), search);
      else pending.push(...this.bisect(clusters, weightBefore, search));
    }
  }

  /** The cases as signed numbers. Edges with the same target and arguments become one. */
  private readCases(): CaseRange[] {
    const { body, node } = this;
    const known = new Map<string, Edge>();
    const canonical = (edge: Edge): Edge => {
      const key = `${body.edgeTargets[edge]} ${body.edgeArgs[edge]}`;
      if (!known.has(key)) known.set(key, edge);
      return known.get(key) as Edge;
    };
    canonical(this.otherwise);
    const bits = bitWidth(this.type);
    const cases: CaseRange[] = [];
    for (let index = 1; index < body.operandCount(node); index++) {
      const literal = body.operand(node, index);
      const low =
        bits <= 32 ? BigInt(body.low(literal)) : BigInt.asIntN(bits, constantBits(body, literal));
      const weight = body.edgeWeights[body.edge(node, index)] || 1;
      const edge = canonical(body.edge(node, index));
      if (edge !== this.otherwise || !this.canMiss) cases.push({ low, high: low, edge, weight });
    }
    return cases;
  }

  /** Branches at the cluster that halves the weight, and returns the two searches that remain. */
  private bisect(clusters: readonly Cluster[], weightBefore: number[], search: Search): Search[] {
    const { start, end } = search;
    const goal = (weightBefore[start] + weightBefore[end]) / 2;
    let middle = start + 1;
    for (let last = end - 1; middle < last; ) {
      const probe = (middle + last) >> 1;
      if (weightBefore[probe] + clusters[probe].weight / 2 < goal) middle = probe + 1;
      else last = probe;
    }
    const pivot = clusters[middle].low;
    const missWeight = search.missWeight / 2;
    const below = {
      ...search,
      block: this.body.addBlock(),
      end: middle,
      high: pivot - 1n,
      missWeight,
    };
    const above = { ...search, block: this.body.addBlock(), start: middle, low: pivot, missWeight };
    this.fork(
      this.icmp(this.isSigned ? 'slt' : 'ult', this.value, this.int(this.type, pivot)),
      below,
      weightBefore[middle] - weightBefore[start] + missWeight,
      above,
      weightBefore[end] - weightBefore[middle] + missWeight,
    );
    return [above, below];
  }

  private chain(clusters: Cluster[], search: Search): void {
    const covered = clusters.reduce((sum, { low, high }) => sum + high - low + 1n, 0n);
    const isExhaustive = !this.canMiss || covered === search.high - search.low + 1n;
    let remaining = totalWeight(clusters) + (isExhaustive ? 0 : search.missWeight);
    if (clusters.length === 0) this.go(this.target(this.otherwise));
    clusters.sort((a, b) => b.weight - a.weight);
    for (const [index, cluster] of clusters.entries()) {
      const isLast = index === clusters.length - 1;
      remaining -= cluster.weight;
      if (isLast && isExhaustive) {
        this.dispatch(cluster, this.offsetIn(cluster));
      } else {
        const miss = isLast ? this.target(this.otherwise) : { block: this.body.addBlock() };
        this.test(cluster, search, miss, remaining);
        this.block = miss.block;
      }
    }
  }

  /** Handles the value if it is in the cluster's range, and else goes to `miss`. */
  private test(cluster: Cluster, search: Search, miss: Target, missWeight: number): void {
    const { low, high, weight, kind } = cluster;
    if (kind === 'range') {
      this.fork(
        this.isIn(cluster, search),
        this.target(cluster.ranges[0].edge),
        weight,
        miss,
        missWeight,
      );
      return;
    }
    const offset = this.offsetIn(cluster);
    const block = this.body.addBlock();
    const isInside = this.icmp('ule', offset, this.int(this.type, high - low));
    this.fork(isInside, { block }, weight, miss, missWeight);
    this.block = block;
    this.dispatch(cluster, offset);
  }

  private isIn(cluster: Cluster, search: Search): Value {
    const { value, type } = this;
    const { low, high } = cluster;
    if (low === high) return this.icmp('eq', value, this.int(type, low));
    if (low === search.low)
      return this.icmp(this.isSigned ? 'sle' : 'ule', value, this.int(type, high));
    if (high === search.high)
      return this.icmp(this.isSigned ? 'sge' : 'uge', value, this.int(type, low));
    return this.icmp('ule', this.offsetIn(cluster), this.int(type, high - low));
  }

  private offsetIn({ low }: Cluster): Value {
    return low === 0n ? this.value : this.sub(this.value, this.int(this.type, low));
  }

  /** Ends the block, for a value that is `offset` into the cluster's range. */
  private dispatch(cluster: Cluster, offset: Value): void {
    if (cluster.kind === 'range') this.go(this.target(cluster.ranges[0].edge));
    else if (cluster.kind === 'table') this.jumpTable(cluster, this.toWord(offset));
    else this.bitTests(cluster, this.toWord(offset));
  }

  private toWord(offset: Value): Value {
    const { isize } = this.body.module;
    if (this.type === isize) return offset;
    return this.type < isize ? this.zext(offset, isize) : this.trunc(offset, isize);
  }

  private jumpTable({ low, high, ranges }: Cluster, index: Value): void {
    const filler = this.canMiss ? this.otherwise : ranges[0].edge;
    const entries = new Array<Edge>(Number(high - low) + 1).fill(filler);
    const weights = new Map<Edge, number>();
    for (const range of ranges) {
      entries.fill(range.edge, Number(range.low - low), Number(range.high - low) + 1);
      weights.set(range.edge, (weights.get(range.edge) ?? 0) + range.weight);
    }
    if (!weights.has(filler) && entries.includes(filler)) weights.set(filler, 1);
    const numbers = new Map([...weights.keys()].map((edge, at) => [edge, this.int(Type.I32, at)]));
    const edges = this.addEdges(
      [...weights].map(([edge, weight]) => ({ ...this.target(edge), weight })),
    );
    this.emitMany(Op.JumpTable, [], edges, [
      index,
      ...entries.map((edge) => numbers.get(edge) as Value),
    ]);
  }

  private bitTests({ low, high, ranges, weight }: Cluster, index: Value): void {
    const sets = new Map<Edge, { bits: bigint; weight: number }>();
    let covered = 0n;
    for (const range of ranges) {
      const set = sets.get(range.edge) ?? { bits: 0n, weight: 0 };
      const bits = (2n << (range.high - low)) - (1n << (range.low - low));
      sets.set(range.edge, { bits: set.bits | bits, weight: set.weight + range.weight });
      covered |= bits;
    }
    const hasHoles = this.canMiss && covered !== (2n << (high - low)) - 1n;
    const { isize } = this.body.module;
    const bit = this.shl(this.int(isize, 1), index);
    const tests = [...sets].sort(([, a], [, b]) => b.weight - a.weight);
    const last = this.target(hasHoles ? this.otherwise : (tests.pop() as [Edge, unknown])[0]);
    if (tests.length === 0) this.go(last);
    let remaining = weight + (hasHoles ? 1 : 0);
    for (const [position, [edge, set]] of tests.entries()) {
      const miss = position === tests.length - 1 ? last : { block: this.body.addBlock() };
      const isMember = this.icmp(
        'ne',
        this.and(bit, this.int(isize, set.bits)),
        this.int(isize, 0),
      );
      remaining -= set.weight;
      this.fork(isMember, this.target(edge), set.weight, miss, remaining);
      this.block = miss.block;
    }
  }

  private target(edge: Edge): Target {
    return { block: this.body.edgeTargets[edge], args: this.body.edgeArgs[edge] };
  }

  private go({ block, args }: Target): void {
    this.jump(block, args);
  }

  private fork(
    condition: Value,
    yes: Target,
    yesWeight: number,
    no: Target,
    noWeight: number,
  ): void {
    this.branch(
      condition,
      { block: yes.block, args: yes.args, weight: Math.ceil(yesWeight) },
      { block: no.block, args: no.args, weight: Math.ceil(noWeight) },
    );
  }
}
