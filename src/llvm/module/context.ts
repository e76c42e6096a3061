import { FaultList } from '../../ir/fault-list.js';
import { Module } from '../../ir/module.js';
import type { Reporter } from '../../support/diagnostics.js';
import { cached } from '../../support/lazy.js';
import { descriptorOf } from '../../targets/index.js';
import { Judge } from '../meanings/judge.js';
import { AttributeReader, type Attributes, FormalReader } from '../syntax/attributes.js';
import { type Lexer, Token } from '../syntax/lexer.js';
import { readModuleFlags } from '../syntax/module-flags.js';
import { type Name, NameMap } from '../syntax/names.js';
import type { Outline, Setting } from '../syntax/outline.js';
import { TypeReader } from '../syntax/type-reader.js';
import type { DataLayout } from '../values/data-layout.js';
import { TypeTable } from '../values/types.js';
import { Passing } from './passing.js';
import type { Processors } from './processors.js';

/** What all the parts of the reader share while one file is read. */
export class Context {
  readonly module: Module;
  readonly table: TypeTable;
  readonly types: TypeReader;
  readonly formals: FormalReader;
  readonly attributes: AttributeReader;
  readonly faults = new FaultList();
  readonly judge: Judge;
  readonly flags: ReadonlyMap<string, Setting>;
  /** Whether the file was made for a position-independent executable, and so for no library. */
  readonly isForExecutable: boolean;
  private readonly passings = new Map<string, Passing>();
  private readonly weights = new NameMap<readonly number[]>();

  constructor(
    readonly lexer: Lexer,
    readonly outline: Outline,
    private readonly processors: Processors,
    layout: DataLayout,
    onWarning?: Reporter,
  ) {
    this.module = new Module(processors.target);
    this.judge = new Judge(lexer, processors.target, onWarning);
    this.flags = readModuleFlags(lexer, outline);
    this.isForExecutable = this.isOn('PIE Level');
    this.table = new TypeTable(layout);
    this.types = new TypeReader(lexer, outline, this.table);
    this.formals = new FormalReader(lexer, this.types, this.judge);
    this.attributes = new AttributeReader(lexer, outline, this.judge);
  }

  isOn(flag: string): boolean {
    return (this.flags.get(flag)?.text ?? '0') !== '0';
  }

  /** For the function at `offset`, which has these attributes. */
  passingFor(attributes: Attributes, offset: number): Passing {
    const cpu = attributes.string('target-cpu');
    const soft = attributes.string('use-soft-float') === 'true' ? ',+soft-float' : '';
    const features = (attributes.string('target-features') ?? '') + soft;
    return cached(this.passings, `${cpu} ${features}`, () => {
      const processor = this.processors.of(cpu, features, this.judge, offset);
      return new Passing(descriptorOf(this.module.target).llvm, processor);
    });
  }

  /** The numbers of a `!{!"branch_weights", i32 1, …}` node, and none for any other. */
  branchWeights(node: Name): readonly number[] {
    const { lexer } = this;
    const start = this.outline.metadata.get(node);
    if (start === undefined) return [];
    let weights = this.weights.get(node);
    if (!weights) {
      weights = lexer.detour(start, () => readWeights(lexer));
      this.weights.add(node, weights);
    }
    return weights;
  }

  /** Notes a caught error, at `offset` if it comes from code that knows nothing of the file. */
  report(error: unknown, offset: number): void {
    this.lexer.recover();
    this.faults.absorb(error, this.lexer.source.position(offset));
  }
}

function readWeights(lexer: Lexer): number[] {
  const opens = [Token.Metadata, Token.OpenBrace, Token.Metadata].every((t) => lexer.accept(t));
  if (!opens || lexer.text() !== '"branch_weights"') return [];
  const weights: number[] = [];
  for (; !lexer.at(Token.CloseBrace) && !lexer.at(Token.End); lexer.next()) {
    // A weight of zero means "unknown" in the IR.
    if (lexer.at(Token.Integer))
      weights.push(Math.max(1, Number(BigInt.asUintN(32, lexer.bigint()))));
  }
  return weights;
}
