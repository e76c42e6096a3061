import { type Block, NO_BLOCK, type Value } from '../ir/body.js';
import { BOUNDS } from '../support/bounds.js';
import { type Aliases, isConstCall, mayWrite } from './aliases.js';
import type { Loops } from './loops.js';

/** What each loop may write, with the loops inside it. */
export class LoopWrites {
  private readonly writes: Value[][] = [];

  constructor(
    private readonly loops: Loops,
    private readonly aliases: Aliases,
  ) {
    const { body, order } = loops.flow;
    for (const block of order) {
      if (loops.headerOf[block] === NO_BLOCK) continue;
      for (let node = body.first(block); node; node = body.next(node)) {
        if (mayWrite(body, node)) this.add(node, loops.headerOf[block] as Block);
      }
    }
  }

  /** Whether the loop may change what a load, a store or a pure call has seen. */
  mayChange(header: Block, access: Value): boolean {
    const writes = this.writes[header] ?? [];
    // The outer levels of a deep nest are not among `loops`, so nothing was gathered for them.
    const isUnknown = !this.loops.isHeader(header) || writes.length > BOUNDS.loopWrites;
    if (isUnknown) return !isConstCall(this.loops.flow.body, access);
    return writes.some((writer) => this.aliases.mayChange(writer, access));
  }

  private add(writer: Value, innermost: Block): void {
    for (let header = innermost; header !== NO_BLOCK; header = this.loops.parent[header] as Block) {
      this.writes[header] ??= [];
      // The loops around a full one are full too.
      if (this.writes[header].length > BOUNDS.loopWrites) return;
      this.writes[header].push(writer);
    }
  }
}
