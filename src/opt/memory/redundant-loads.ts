import {
  Aliases,
  isPlainAccess,
  isPureCall,
  isSameAddress,
  mayWrite,
} from '../../analysis/aliases.js';
import { foldLoad } from '../../analysis/constant-data.js';
import { LoopWrites } from '../../analysis/loop-writes.js';
import { Loops } from '../../analysis/loops.js';
import { accessedType } from '../../analysis/slot-uses.js';
import { type Block, type Body, NO_VALUE, type Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import { BOUNDS } from '../../support/bounds.js';

/**
 * Replaces a load by what an earlier load or store has shown to be in memory, or by the contents of
 * constant data; and a pure call by an earlier one with the same arguments.
 *
 * Needs: canonical addresses, as `numberValues` leaves them.
 * Leaves: the same edges. Returns whether it changed anything.
 */
export function removeRedundantLoads(flow: ControlFlow): boolean {
  const pass = new LoadRemoval(flow);
  for (const block of flow.order) pass.visit(block);
  return pass.changed;
}

class LoadRemoval {
  changed = false;
  private readonly body: Body;
  private readonly aliases: Aliases;
  private readonly replacements: Int32Array;
  /** At each block's end: the loads, stores and pure calls that still tell what memory holds. */
  private readonly known: Value[][];
  private loopWrites: LoopWrites | undefined;

  constructor(private readonly flow: ControlFlow) {
    const { body } = flow;
    this.body = body;
    this.aliases = new Aliases(flow);
    this.replacements = body.module.context.replacements
      .reset(body.valueCount)
      .subarray(0, body.valueCount);
    this.known = new Array(body.blockCount);
  }

  visit(block: Block): void {
    const { body, aliases } = this;
    let known = this.knownOnEntry(block);
    for (let node = body.first(block); node; node = body.next(node)) {
      if (this.changed) body.substitute(node, this.replacements);
      const isWrite = mayWrite(body, node);
      if (isWrite) known = known.filter((access) => !aliases.mayChange(node, access));
      const isCall = !isWrite && body.type(node) !== Type.Void && isPureCall(body, node);
      if (!isCall && !isPlainAccess(body, node)) continue;
      const equal = isWrite
        ? NO_VALUE
        : isCall
          ? this.findCall(node, known)
          : this.findLoad(node, known);
      if (equal) {
        this.replacements[node] = equal;
        body.remove(node);
        this.changed = true;
      } else if (known.push(node) > BOUNDS.knownAccesses) known.shift();
    }
    this.known[block] = known;
  }

  /** What is known on every way in was found in a block that dominates this one. */
  private knownOnEntry(block: Block): Value[] {
    const { flow } = this;
    const count = flow.incomingCount(block);
    let known = count > 0 ? this.known[flow.predecessor(block, 0)].slice() : [];
    let isHeader = false;
    for (let index = 1; index < count && known.length > 0; index++) {
      const source = flow.predecessor(block, index);
      const other = this.known[source];
      if (other) known = known.filter((access) => other.includes(access));
      else if (flow.dominates(block, source)) isHeader = true;
      else return [];
    }
    if (!isHeader) return known;
    this.loopWrites ??= new LoopWrites(new Loops(flow), this.aliases);
    const { loopWrites } = this;
    return known.filter((access) => !loopWrites.mayChange(block, access));
  }

  private findLoad(load: Value, known: readonly Value[]): Value {
    const { body } = this;
    for (const access of known) {
      if (body.op(access) === Op.Call || accessedType(body, access) !== body.type(load)) continue;
      if (!isSameAddress(body, body.operand(access, 0), body.operand(load, 0))) continue;
      return body.op(access) === Op.Load ? access : body.operand(access, 1);
    }
    return foldLoad(body, load);
  }

  private findCall(call: Value, known: readonly Value[]): Value {
    const { body } = this;
    const { callee, extra } = body.calls[body.aux(call)];
    const isSame = (other: Value): boolean =>
      body.op(other) === Op.Call &&
      body.calls[body.aux(other)].callee === callee &&
      body.operandCount(other) === body.operandCount(call) &&
      body.operands(other).every((operand, index) => operand === body.operand(call, index));
    return (extra.length === 0 && known.find(isSame)) || NO_VALUE;
  }
}
