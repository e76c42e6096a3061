import { filled, newInts } from '../support/int-list.js';
import { type Block, type Body, type Edge, ENTRY, NO_BLOCK } from './body.js';

/**
 * The shape of a function's reachable blocks: their order, predecessors and dominators.
 * It is a snapshot, to be made again after a pass changes an edge's target.
 */
export class ControlFlow {
  /** The reachable blocks in reverse postorder: each comes after its dominators. */
  readonly order: Block[] = [];
  /** Each block's position in `order`; -1 if it is unreachable. */
  readonly rank: Int32Array;
  /** The block that each reachable edge leaves. */
  readonly edgeSource: Int32Array;
  /** Each block's nearest strict dominator; `NO_BLOCK` for the entry. */
  readonly dominator: Int32Array;

  private readonly incomingStart: Int32Array;
  private readonly incomingEdges: Int32Array;
  /** A block dominates those whose `treeIndex` is within `treeSize` of its own. */
  private readonly treeIndex: Int32Array;
  private readonly treeSize: Int32Array;

  constructor(readonly body: Body) {
    const blocks = body.blockCount;
    const edges = body.edgeTargets.length;
    this.rank = newInts(blocks, -1);
    this.dominator = newInts(blocks, NO_BLOCK);
    this.treeIndex = newInts(blocks);
    this.treeSize = newInts(blocks);
    this.incomingStart = newInts(blocks + 2);
    this.incomingEdges = newInts(edges);
    this.edgeSource = newInts(edges);

    // For each block, its first edge and how many it has.
    const spans = body.module.context.edgeSpans.reset(2 * blocks);
    this.findOrder(spans);
    this.findIncoming(spans);
    this.refineDominators();
    this.numberTree();
    // One round is enough unless a cycle has two ways in.
    if (this.areDominatorsSettled()) return;
    while (this.refineDominators());
    this.treeSize.fill(0);
    this.numberTree();
  }

  isReachable(block: Block): boolean {
    return this.rank[block] >= 0;
  }

  incomingCount(block: Block): number {
    return this.incomingStart[block + 1] - this.incomingStart[block];
  }

  /** Incoming edges are sorted by the rank of their sources. */
  incoming(block: Block, index: number): Edge {
    return this.incomingEdges[this.incomingStart[block] + index] as Edge;
  }

  predecessor(block: Block, index: number): Block {
    return this.edgeSource[this.incoming(block, index)] as Block;
  }

  /** A block dominates itself. */
  dominates(ancestor: Block, block: Block): boolean {
    const distance = this.treeIndex[block] - this.treeIndex[ancestor];
    return distance >= 0 && distance < this.treeSize[ancestor];
  }

  dominatesOthers(block: Block): boolean {
    return this.treeSize[block] > 1;
  }

  /** The reachable blocks, each followed by all that it dominates. */
  treeOrder(): Block[] {
    const blocks = this.order.slice();
    for (const block of this.order) blocks[this.treeIndex[block]] = block;
    return blocks;
  }

  /** Whether an edge leads back to `block`, from itself or from a later one. */
  isReentered(block: Block): boolean {
    const count = this.incomingCount(block);
    return count > 0 && this.rank[this.predecessor(block, count - 1)] >= this.rank[block];
  }

  hasCycle(): boolean {
    return this.order.some((block) => this.isReentered(block));
  }

  /** Whether the two have the same blocks and edges. All the rest follows from those. */
  equals(other: ControlFlow): boolean {
    const edgesOf = (flow: ControlFlow): number[] =>
      flow.order.flatMap((block) => {
        const { incomingStart: start, incomingEdges, edgeSource } = flow;
        const edges = [...incomingEdges.subarray(start[block], start[block + 1])];
        return [block, ...edges.flatMap((edge) => [edge, edgeSource[edge]])];
      });
    return edgesOf(this).join() === edgesOf(other).join();
  }

  /** Notes each block's edges in `spans`, so that nothing else has to look at its terminator. */
  private findOrder(spans: Int32Array): void {
    // The stacks borrow two tables that are filled later, which spares them growing.
    const { body, order, rank, treeIndex: path, treeSize: untried } = this;
    let top = -1;
    for (let block = ENTRY; ; ) {
      if (rank[block] < 0) {
        const terminator = body.last(block);
        rank[block] = 0;
        path[++top] = block;
        spans[2 * block] = body.aux(terminator);
        spans[2 * block + 1] = untried[top] = body.edgeCount(terminator);
      }
      while (top >= 0 && untried[top] === 0) order.push(path[top--] as Block);
      if (top < 0) break;
      // Edges are tried from last to first, so that a first successor follows its block.
      block = body.edgeTargets[spans[2 * path[top]] + --untried[top]];
    }
    filled(path, path.length, 0);
    order.reverse();
    for (let index = 0; index < order.length; index++) rank[order[index]] = index;
  }

  /** A counting sort: the first round counts each block's edges, and the second places them. */
  private findIncoming(spans: Int32Array): void {
    const { order, incomingStart: start, incomingEdges, edgeSource } = this;
    const { edgeTargets } = this.body;
    for (let round = 0; round < 2; round++) {
      for (let position = 0; position < order.length; position++) {
        const block = order[position];
        const first = spans[2 * block];
        for (let edge = first; edge < first + spans[2 * block + 1]; edge++) {
          edgeSource[edge] = block;
          if (round === 0) start[edgeTargets[edge] + 2]++;
          else incomingEdges[start[edgeTargets[edge] + 1]++] = edge;
        }
      }
      if (round > 0) return;
      for (let index = 2; index < start.length; index++) start[index] += start[index - 1];
    }
  }

  /**
   * One round of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm". Returns whether
   * it changed any.
   */
  private refineDominators(): boolean {
    const { order, rank, dominator } = this;
    let changed = false;
    for (let position = 1; position < order.length; position++) {
      const block = order[position];
      let common = NO_BLOCK;
      // Latest first: `common` then only climbs, so a join of many edges stays linear.
      for (let index = this.incomingCount(block) - 1; index >= 0; index--) {
        let other = this.predecessor(block, index);
        if (other !== ENTRY && dominator[other] === NO_BLOCK) continue;
        if (common === NO_BLOCK) common = other;
        while (common !== other) {
          if (rank[common] > rank[other]) common = dominator[common] as Block;
          else other = dominator[other] as Block;
        }
      }
      changed ||= dominator[block] !== common;
      dominator[block] = common;
    }
    return changed;
  }

  /** Whether the edges that lead back, which the first round has passed over, would change none. */
  private areDominatorsSettled(): boolean {
    const { order, rank, dominator } = this;
    for (let position = 1; position < order.length; position++) {
      const block = order[position];
      for (let index = this.incomingCount(block) - 1; index >= 0; index--) {
        const source = this.predecessor(block, index);
        if (rank[source] < position) break;
        if (!this.dominates(dominator[block] as Block, source)) return false;
      }
    }
    return true;
  }

  private numberTree(): void {
    const { order, dominator, treeIndex, treeSize } = this;
    for (let position = order.length - 1; position >= 0; position--) {
      const block = order[position];
      treeSize[block]++;
      if (block === ENTRY) break;
      // For now, the offset from its dominator.
      treeIndex[block] = 1 + treeSize[dominator[block]];
      treeSize[dominator[block]] += treeSize[block];
    }
    for (let position = 1; position < order.length; position++) {
      treeIndex[order[position]] += treeIndex[dominator[order[position]]];
    }
  }
}
