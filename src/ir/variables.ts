import { type Block, type Body, NO_BLOCK, NO_VALUE, type Value } from './body.js';
import { integerConstant } from './constants.js';
import type { ControlFlow } from './control-flow.js';
import { Op } from './op.js';
import type { Type } from './types.js';

/**
 * Builds SSA form for the passes that find it easier to assign variables: Cytron and others,
 * "Efficiently Computing Static Single Assignment Form", with a parameter only where one is live.
 *
 * Needs: `read_variable` and `write_variable` nodes, whose `aux` is an index in `types`.
 * Leaves: neither, and the same edges. A variable that was never written reads as zero.
 */
export function resolveVariables(flow: ControlFlow, types: readonly Type[]): void {
  const resolver = new Resolver(flow, types);
  resolver.placeParams();
  resolver.rename();
}

/** For each block, the joins at which its dominance ends. */
function dominanceFrontiers(flow: ControlFlow): Block[][] {
  const frontiers: Block[][] = new Array(flow.body.blockCount);
  for (const join of flow.order) {
    const count = flow.incomingCount(join);
    for (let index = 0; count > 1 && index < count; index++) {
      let block = flow.predecessor(join, index);
      for (; block !== flow.dominator[join]; block = flow.dominator[block] as Block) {
        frontiers[block] ??= [];
        if (frontiers[block].at(-1) === join) break;
        frontiers[block].push(join);
      }
    }
  }
  return frontiers;
}

/** The marks of a block. Each holds one more than the variable that last set it. */
const enum Mark {
  Writes,
  IsLive,
  IsJoin,
  Count,
}

class Resolver {
  private readonly body: Body;
  /** For each variable, the blocks that write it, and those that read it before they do. */
  private readonly writers: Block[][];
  private readonly readers: Block[][];
  /** For each block, the variables that its last parameters stand for. */
  private readonly incoming: number[][];
  /** For each variable, its values down the dominator tree, each followed by its block. */
  private readonly stacks: number[][];
  private readonly marks: Int32Array;

  constructor(
    private readonly flow: ControlFlow,
    private readonly types: readonly Type[],
  ) {
    this.body = flow.body;
    this.writers = types.map(() => []);
    this.readers = types.map(() => []);
    this.stacks = types.map(() => []);
    this.incoming = new Array(this.body.blockCount);
    this.marks = flow.body.module.context.byBlock.reset(Mark.Count * this.body.blockCount);
  }

  placeParams(): void {
    const { body, flow, types } = this;
    if (flow.order.length === 1) return;
    this.findAccesses();
    const frontiers = dominanceFrontiers(flow);
    for (let variable = 0; variable < types.length; variable++) {
      const pending = this.writers[variable];
      if (this.readers[variable].length === 0 || !pending.some((at) => frontiers[at])) continue;
      this.markLiveBlocks(variable);
      for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
        for (const join of frontiers[block] ?? []) {
          if (!this.has(join, Mark.IsLive, variable) || !this.set(join, Mark.IsJoin, variable)) {
            continue;
          }
          body.addParam(join, types[variable]);
          this.incoming[join] ??= [];
          this.incoming[join].push(variable);
          pending.push(join);
        }
      }
    }
  }

  rename(): void {
    const { body } = this;
    const replacements = body.module.context.replacements
      .reset(body.valueCount)
      .subarray(0, body.valueCount);
    for (const block of this.flow.treeOrder()) {
      const params = body.params[block];
      this.incoming[block]?.forEach((variable, index, all) => {
        this.assign(variable, params[params.length - all.length + index], block);
      });
      for (let node = body.first(block); node; node = body.next(node)) {
        const op = body.op(node);
        if (op === Op.ReadVariable) replacements[node] = this.current(body.aux(node), block);
        else body.substitute(node, replacements);
        if (op === Op.WriteVariable) this.assign(body.aux(node), body.operand(node, 0), block);
        if (op === Op.ReadVariable || op === Op.WriteVariable) body.remove(node);
      }
      this.passArguments(block);
    }
  }

  private findAccesses(): void {
    const { body, writers, readers } = this;
    const lastSeenIn = new Int32Array(this.types.length).fill(NO_BLOCK);
    for (const block of this.flow.order) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const op = body.op(node);
        if (op !== Op.ReadVariable && op !== Op.WriteVariable) continue;
        const variable = body.aux(node);
        if (op === Op.ReadVariable) {
          if (lastSeenIn[variable] !== block) readers[variable].push(block);
        } else if (writers[variable].at(-1) !== block) writers[variable].push(block);
        lastSeenIn[variable] = block;
      }
    }
  }

  private markLiveBlocks(variable: number): void {
    const { flow } = this;
    for (const block of this.writers[variable]) this.set(block, Mark.Writes, variable);
    const pending = this.readers[variable];
    for (const block of pending) this.set(block, Mark.IsLive, variable);
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      for (let index = flow.incomingCount(block) - 1; index >= 0; index--) {
        const source = flow.predecessor(block, index);
        if (this.has(source, Mark.Writes, variable)) continue;
        if (this.set(source, Mark.IsLive, variable)) pending.push(source);
      }
    }
  }

  private has(block: Block, mark: Mark, variable: number): boolean {
    return this.marks[Mark.Count * block + mark] === variable + 1;
  }

  /** Returns whether the mark is new. */
  private set(block: Block, mark: Mark, variable: number): boolean {
    const isNew = !this.has(block, mark, variable);
    this.marks[Mark.Count * block + mark] = variable + 1;
    return isNew;
  }

  private assign(variable: number, value: Value, block: Block): void {
    this.stacks[variable].push(value, block);
  }

  /** Blocks come in the dominator tree's order, so a value that is out of reach stays so. */
  private current(variable: number, block: Block): Value {
    const stack = this.stacks[variable];
    let { length } = stack;
    while (length > 0 && !this.flow.dominates(stack[length - 1] as Block, block)) length -= 2;
    if (length < stack.length) stack.length = length;
    const value = length > 0 ? (stack[length - 2] as Value) : NO_VALUE;
    return value || integerConstant(this.body, this.types[variable], 0);
  }

  private passArguments(block: Block): void {
    const { body } = this;
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      const edge = body.edge(terminator, index);
      const variables = this.incoming[body.edgeTargets[edge]];
      if (!variables) continue;
      const args = body.edgeArgs[edge].slice();
      for (const variable of variables) args.push(this.current(variable, block));
      body.edgeArgs[edge] = args;
    }
  }
}
