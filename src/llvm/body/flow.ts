import { type Block, NO_BLOCK, NO_VALUE, type Value } from '../../ir/body.js';
import type { SwitchCase } from '../../ir/instruction-builder.js';
import { fail } from '../../support/diagnostics.js';
import { Token } from '../syntax/lexer.js';
import { type Name, NameMap } from '../syntax/names.js';
import type { LlvmType, Operand } from '../values/types.js';
import { canonical } from '../values/vectors.js';
import type { Scope } from './scope.js';

/**
 * A function's blocks and edges.
 *
 * A block is translated only after an edge from a translated block has reached it. Its dominators
 * have then been translated, so no instruction but a phi uses a value that is still to come, and
 * unreachable blocks are never read. Phis are read last, each entry as an argument at the end of
 * its predecessor; only then do the blocks get their terminators.
 */

export class Label {
  /** The IR block where it starts, once an edge has reached it. */
  block: Block = NO_BLOCK;
  /** Where its instructions are in the file, once its label has been passed. */
  start = -1;
  /** The newest edge to it. Each has the one before as its `sibling`. */
  incoming: Edge | undefined = undefined;

  // Its terminator, if that has edges
  /** The IR block where it ends. Some instructions become several blocks. */
  lastBlock: Block = NO_BLOCK;
  terminatorStart = 0;
  condition: Value = NO_VALUE;
  edges: readonly Edge[] | undefined = undefined;
  /** Of a switch, for each edge after the default. */
  cases: readonly (number | bigint)[] | undefined = undefined;

  /** While the phis of `argsFor` are read, what this block passes to them. */
  argsFor: Label | undefined = undefined;
  args: Value[] = NO_ARGS;

  constructor(
    readonly name: Name,
    /** Where it is first named. */
    readonly mention: number,
  ) {}
}

/** It is also the builder's `Destination`. */
export interface Edge {
  readonly from: Label;
  readonly to: Label;
  readonly sibling: Edge | undefined;
  readonly block: Block;
  args: readonly Value[];
  weight: number;
}

interface Phi {
  readonly label: Label;
  readonly type: LlvmType;
  /** Where its entries are in the file. */
  readonly start: number;
  /** How many parameters its block has, up to and with its own. */
  readonly paramCount: number;
}

const NO_ARGS: Value[] = [];

export class Flow {
  current!: Label;
  entry!: Label;
  /** Whether the current block has had its terminator. */
  isEnded = false;
  /** Blocks that were passed over, and have since been reached. */
  readonly revisits: Label[] = [];
  private readonly labels = new NameMap<Label>();
  private reached: Label[] = [];
  private phis: Phi[] = [];

  constructor(private readonly scope: Scope) {}

  begin(entryName: Name): Label {
    this.labels.clear();
    this.revisits.length = 0;
    this.entry = this.label(entryName);
    this.entry.block = this.scope.b.currentBlock;
    this.reached = [this.entry];
    this.phis = [];
    return this.entry;
  }

  label(name: Name): Label {
    let label = this.labels.get(name);
    if (!label) {
      label = new Label(name, this.scope.lexer.start);
      this.labels.add(name, label);
    }
    return label;
  }

  enter(label: Label): void {
    this.current = label;
    this.isEnded = false;
    this.scope.b.enter(label.block);
  }

  /** Takes `label %name`, as an edge from the current block. */
  takeEdge(): Edge {
    const { lexer, b } = this.scope;
    lexer.expectWord('label');
    const target = lexer.token === Token.Local ? this.label(lexer.name) : lexer.expected('a label');
    if (target === this.entry) lexer.expected('a block other than the entry');
    lexer.next();
    if (target.block === NO_BLOCK) {
      target.block = b.addBlock();
      this.reached.push(target);
      if (target.start >= 0) this.revisits.push(target);
    }
    const { block, incoming: sibling } = target;
    target.incoming = { from: this.current, to: target, sibling, block, args: NO_ARGS, weight: 0 };
    return target.incoming;
  }

  /** Ends the current block with a jump, a branch or, given `cases`, a switch. */
  endWith(edges: readonly Edge[], condition = NO_VALUE, cases?: Label['cases']): void {
    const { current } = this;
    current.lastBlock = this.scope.b.currentBlock;
    current.edges = edges;
    current.condition = condition;
    current.cases = cases;
    this.isEnded = true;
  }

  /** Makes the parameters for a phi, and passes over its entries for now. */
  addPhi(type: LlvmType): Operand {
    const { lexer, b } = this.scope;
    const label = this.current;
    if (label === this.entry) fail('syntax', 'the entry block cannot have a phi; remove it');
    const value = type.scalar
      ? b.addBlockParam(label.block, type.scalar)
      : type.parts.map((part) => b.addBlockParam(label.block, part));
    const paramCount = b.blockParams(label.block).length;
    this.phis.push({ label, type, start: lexer.start, paramCount });
    while (lexer.at(Token.OpenBracket)) {
      lexer.skip();
      lexer.accept(Token.Comma);
    }
    return value;
  }

  finish(): void {
    const { lexer } = this.scope;
    for (const { start, name, mention } of this.reached) {
      if (start >= 0) continue;
      lexer.fail('unknown-name', `there is no block %${lexer.names.text(name)}; add it`, mention);
    }
    let previous: Label | undefined;
    for (const phi of this.phis) {
      if (phi.label !== previous) this.prepareArgs(phi.label);
      previous = phi.label;
      this.readEntries(phi);
    }
    for (const label of this.reached) if (label.edges) this.terminate(label, label.edges);
  }

  /** All the edges from one block to `label` share their arguments. */
  private prepareArgs(label: Label): void {
    for (let edge = label.incoming; edge; edge = edge.sibling) {
      const { from } = edge;
      if (from.argsFor !== label) from.args = [];
      from.argsFor = label;
      edge.args = from.args;
    }
  }

  private readEntries({ label, type, start, paramCount }: Phi): void {
    const { lexer, b } = this.scope;
    this.scope.locate(start);
    lexer.seek(start);
    while (lexer.accept(Token.OpenBracket)) {
      const valueStart = lexer.start;
      while (lexer.token !== Token.Comma && lexer.token !== Token.End) lexer.skip();
      lexer.next();
      const from = this.labels.get(lexer.takeName(Token.Local, 'a label'));
      if (from?.argsFor === label && from.args.length < paramCount) {
        const resume = lexer.start;
        lexer.seek(valueStart);
        b.enter(from.lastBlock);
        const value = this.scope.operand(type);
        if (typeof value === 'number') from.args.push(value);
        else from.args.push(...canonical(b, type, value));
        from.lastBlock = b.currentBlock;
        lexer.seek(resume);
      }
      lexer.expect(Token.CloseBracket);
      if (!lexer.accept(Token.Comma)) break;
    }
    for (let edge = label.incoming; edge; edge = edge.sibling) {
      if (edge.args.length === paramCount) continue;
      const name = lexer.names.text(edge.from.name);
      lexer.fail('missing-phi-entry', `this phi has no entry for %${name}; add one`, start);
    }
  }

  private terminate(label: Label, edges: readonly Edge[]): void {
    const { b } = this.scope;
    const { condition, cases } = label;
    b.enter(label.lastBlock);
    this.scope.locate(label.terminatorStart);
    if (edges.length === 1) b.jump(edges[0].block, edges[0].args);
    else if (!cases) b.branch(condition, edges[0], edges[1]);
    else {
      const entries = cases.map((value, index): SwitchCase => ({ value, to: edges[index + 1] }));
      b.switch(condition, entries, edges[0]);
    }
  }
}
