import { fold } from '../../analysis/fold.js';
import { type Block, type Body, type Edge, ENTRY, NO_VALUE, type Value } from '../../ir/body.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import type { IntList } from '../../support/int-list.js';
import { edgeTakenFor } from '../control/simplify-control-flow.js';

/**
 * Sparse conditional constant propagation (Wegman and Zadeck): finds the values that are literals
 * on every edge that can be taken, even around loops, and puts the literals in their place.
 *
 * Leaves: the same edges, and branches on literals for `simplifyControlFlow`. Returns whether it
 * changed anything.
 */
export function propagateConstants(flow: ControlFlow): boolean {
  const { body } = flow;
  const constants = new Constants(flow, []);
  const literals = constants.literals();
  if (!literals) return false;
  for (const block of flow.order) {
    for (let node = body.first(block); node; node = body.next(node))
      body.substitute(node, literals);
  }
  return true;
}

/** A value's state is one of these or a literal, and only ever moves towards `VARIES`. */
const UNSEEN = NO_VALUE;
const VARIES = -1 as Value;

const NO_EDGE = -1;

/** It lasts until the next pass or analysis starts. Only values that are literals so far record their uses. */
export class Constants {
  private readonly body: Body;
  private readonly valueCount: number;
  private readonly states: Int32Array;
  private readonly firstUse: Int32Array;
  /** For each block, and then for each edge. */
  private readonly reached: Int32Array;
  /** Linked triples: the next use, the user or the parameter, and the edge of an argument or -1. */
  private readonly uses: IntList;
  private readonly newBlocks: Block[] = [];
  private readonly lowered: Value[] = [];
  private readonly stateOf = (value: Value): Value =>
    this.body.op(value) === Op.Const ? value : (this.states[value] as Value);

  /** `given` has a literal of the function for each of its parameters that is known. */
  constructor(flow: ControlFlow, given: readonly Value[]) {
    const { body } = flow;
    this.body = body;
    this.valueCount = body.valueCount;
    const { byValue, table, byBlock, worklist } = body.module.context;
    this.states = byValue.reset(body.valueCount, UNSEEN);
    this.firstUse = table.reset(body.valueCount);
    this.reached = byBlock.reset(body.blockCount + body.edgeTargets.length);
    this.uses = worklist;
    worklist.reset(1);
    for (const [index, param] of body.params[ENTRY].entries()) {
      this.states[param] = given[index] || VARIES;
    }
    this.reach(ENTRY);
    this.solve();
  }

  isReached(block: Block): boolean {
    return this.reached[block] === 1;
  }

  isLiteral(value: Value): boolean {
    return this.stateOf(value) > UNSEEN;
  }

  /** As `Body.substitute` takes them; nothing if there are none. */
  literals(): Int32Array | undefined {
    const literals = this.states.subarray(0, this.valueCount);
    let count = 0;
    for (let value = 0; value < literals.length; value++) {
      if (literals[value] === VARIES) literals[value] = NO_VALUE;
      else if (literals[value] !== UNSEEN) count++;
    }
    return count > 0 ? literals : undefined;
  }

  /** A block is reached after its dominators, so its instructions' operands have been seen. */
  private solve(): void {
    const { body, lowered, newBlocks, uses } = this;
    for (let next = 0; next < newBlocks.length || lowered.length > 0; ) {
      const value = lowered.pop();
      if (value !== undefined) {
        for (let use = this.firstUse[value]; use; use = uses.items[use]) {
          const user = uses.items[use + 1] as Value;
          if (uses.items[use + 2] === NO_EDGE) this.evaluate(user);
          else this.lower(user, VARIES);
        }
        continue;
      }
      for (let node = body.first(newBlocks[next++]); node; node = body.next(node)) {
        for (let index = body.operandCount(node) - 1; index >= 0; index--) {
          this.watch(body.operand(node, index), node, NO_EDGE);
        }
        this.evaluate(node);
      }
    }
  }

  private watch(value: Value, user: Value, edge: number): void {
    if (this.body.op(value) === Op.Const || this.states[value] === VARIES) return;
    const { uses } = this;
    const use = uses.push(this.firstUse[value]);
    uses.push(user);
    uses.push(edge);
    this.firstUse[value] = use;
  }

  private evaluate(node: Value): void {
    const { body } = this;
    const edges = body.edgeCount(node);
    if (edges === 0) {
      if (this.states[node] !== VARIES) this.lower(node, this.compute(node));
      return;
    }
    const selector = edges > 1 ? this.stateOf(body.operand(node, 0)) : VARIES;
    if (selector !== VARIES) this.take(body.edge(node, edgeTakenFor(body, node, selector)));
    else for (let index = 0; index < edges; index++) this.take(body.edge(node, index));
  }

  private compute(node: Value): Value {
    const { body } = this;
    for (let index = body.operandCount(node) - 1; index >= 0; index--) {
      if (this.stateOf(body.operand(node, index)) === VARIES) return VARIES;
    }
    return fold(body, node, this.stateOf) || VARIES;
  }

  private take(edge: Edge): void {
    const { body } = this;
    if (this.reached[body.blockCount + edge]) return;
    this.reached[body.blockCount + edge] = 1;
    const target = body.edgeTargets[edge];
    const args = body.edgeArgs[edge];
    for (let index = 0; index < args.length; index++) {
      const param = body.params[target][index];
      this.watch(args[index], param, edge);
      this.lower(param, this.stateOf(args[index]));
    }
    if (!this.isReached(target)) this.reach(target);
  }

  private reach(block: Block): void {
    this.reached[block] = 1;
    this.newBlocks.push(block);
  }

  private lower(value: Value, state: Value): void {
    const old = this.states[value];
    if (old === state || old === VARIES) return;
    this.states[value] = old === UNSEEN ? state : VARIES;
    if (old !== UNSEEN) this.lowered.push(value);
  }
}
