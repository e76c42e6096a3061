import { type Block, NO_BLOCK } from '../ir/body.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { BOUNDS } from '../support/bounds.js';
import { filled, newInts } from '../support/int-list.js';

/**
 * The natural loops of a function, each named by its header. A cycle with two ways in is not one,
 * and nor are the outer loops of a nest that is deeper than `BOUNDS.loopDepth`. So a block that is
 * in none of these loops may still run many times.
 */
export class Loops {
  /** The header of the innermost loop that holds each block; `NO_BLOCK` outside all loops. */
  readonly headerOf: Int32Array;
  /** For a header, the header of the loop around its own. */
  readonly parent: Int32Array;
  /** For a header, how many blocks its loop has, with those of inner loops. */
  readonly size: Int32Array;
  /** A reverse postorder in which the blocks of each loop are consecutive, header first. */
  readonly order: Block[];
  /** Each reachable block's position in `order`. */
  readonly rank: Int32Array;

  constructor(readonly flow: ControlFlow) {
    const blocks = flow.body.blockCount;
    this.headerOf = newInts(blocks, NO_BLOCK);
    this.parent = newInts(blocks, NO_BLOCK);
    this.size = newInts(blocks);
    this.rank = newInts(blocks);
    this.order = flow.order.slice();

    const scratch = newInts(blocks);
    for (let position = flow.order.length - 1; position > 0; position--) {
      this.collect(flow.order[position], scratch);
    }
    this.dissolveDeepNests(filled(scratch, blocks, 0));
    this.arrange(scratch);
  }

  isHeader(block: Block): boolean {
    return this.headerOf[block] === block;
  }

  contains(header: Block, block: Block): boolean {
    const distance = this.rank[block] - this.rank[header];
    return distance >= 0 && distance < this.size[header];
  }

  /** Whether an edge leaves the loop of `header` from `block`. */
  isLeftFrom(header: Block, block: Block): boolean {
    const { body } = this.flow;
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      if (!this.contains(header, body.edgeTargets[body.edge(terminator, index)])) return true;
    }
    return false;
  }

  /** Claims the blocks that reach a back edge of `header`. Inner loops have been found already. */
  private collect(header: Block, outermost: Int32Array): void {
    const { flow, headerOf, size } = this;
    let pending: Block[] | undefined;
    for (let index = flow.incomingCount(header) - 1; index >= 0; index--) {
      const source = flow.predecessor(header, index);
      if (!flow.dominates(header, source)) continue;
      pending ??= [];
      pending.push(source);
    }
    if (!pending) return;
    headerOf[header] = outermost[header] = header;
    size[header] = 1;
    while (pending.length > 0) {
      let block = pending.pop() as Block;
      if (headerOf[block] === NO_BLOCK) {
        headerOf[block] = header;
        size[header]++;
      } else {
        block = headerOf[block] as Block;
        while (outermost[block] !== block) {
          outermost[block] = outermost[outermost[block]];
          block = outermost[block] as Block;
        }
        if (block === header) continue;
        this.parent[block] = outermost[block] = header;
        size[header] += size[block];
      }
      for (let index = flow.incomingCount(block) - 1; index >= 0; index--) {
        pending.push(flow.predecessor(block, index));
      }
    }
  }

  /** `levelsInside` starts as zeros. */
  private dissolveDeepNests(levelsInside: Int32Array): void {
    const { headerOf, parent, order } = this;
    let deepest = 0;
    for (let position = order.length - 1; position > 0; position--) {
      const around = parent[order[position]];
      if (around === NO_BLOCK) continue;
      levelsInside[around] = Math.max(levelsInside[around], levelsInside[order[position]] + 1);
      deepest = Math.max(deepest, levelsInside[around]);
    }
    if (deepest < BOUNDS.loopDepth) return;
    const isTooDeep = (header: number): boolean =>
      header !== NO_BLOCK && levelsInside[header] >= BOUNDS.loopDepth;
    for (const block of order) {
      if (isTooDeep(block)) this.size[block] = 0;
      if (isTooDeep(headerOf[block])) headerOf[block] = NO_BLOCK;
      if (isTooDeep(parent[block])) parent[block] = NO_BLOCK;
    }
  }

  /** Each header reserves room for its whole loop inside the room of the loop around it. */
  private arrange(nextFree: Int32Array): void {
    let nextOutside = 0;
    for (const block of this.flow.order) {
      const isHeader = this.isHeader(block);
      const around = isHeader ? this.parent[block] : this.headerOf[block];
      const position = around === NO_BLOCK ? nextOutside : nextFree[around];
      const end = position + (isHeader ? this.size[block] : 1);
      if (around === NO_BLOCK) nextOutside = end;
      else nextFree[around] = end;
      nextFree[block] = position + 1;
      this.order[position] = block;
      this.rank[block] = position;
    }
  }
}
