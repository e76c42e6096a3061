import { NO_BLOCK } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import type { FunctionItem } from '../../ir/items.js';
import type { Context } from '../module/context.js';
import type { FunctionHeader } from '../module/headers.js';
import type { LinkValues } from '../module/link-values.js';
import type { GlobalSymbol, Symbols } from '../module/symbols.js';
import { Token } from '../syntax/lexer.js';
import type { GlobalEntry } from '../syntax/outline.js';
import { ACCESSES } from './accesses.js';
import { CALLS } from './calls.js';
import { EXPRESSIONS } from './expressions.js';
import type { Label } from './flow.js';
import { type InstructionReader, Scope } from './scope.js';
import { CONTROL } from './terminators.js';

const INSTRUCTIONS: ReadonlyMap<string, InstructionReader> = new Map([
  ...EXPRESSIONS,
  ...Object.entries({ ...ACCESSES, ...CALLS, ...CONTROL }),
]);

/** Of clang's text, a little less than is usual. */
const BYTES_PER_NODE = 36;

/** Translates function bodies, block by block, in the order that `Flow` explains. */
export class BodyReader {
  private readonly scope: Scope;
  private instructionStart = 0;
  private hasFault = false;

  constructor(context: Context, symbols: Symbols, linkValues: LinkValues) {
    this.scope = new Scope(context, symbols, linkValues, INSTRUCTIONS, EXPRESSIONS);
  }

  /** The lexer is at the body's opening brace. */
  read(symbol: GlobalSymbol, item: FunctionItem, header: FunctionHeader): void {
    const { scope } = this;
    const { lexer, context, flow } = scope;
    const b = new FunctionBuilder(context.module, item);
    const { start, end } = symbol.entry as GlobalEntry;
    b.reserve(Math.ceil((end - start) / BYTES_PER_NODE));
    scope.begin(b, symbol, header.prototype);
    scope.locate(lexer.start);
    this.hasFault = false;
    const incoming = [...b.params];
    for (const [index, formal] of header.prototype.params.entries()) {
      const value = scope.passing.receiveArgument(b, formal, incoming);
      scope.define(header.paramNames[index], formal.type, value);
    }
    try {
      lexer.expect(Token.OpenBrace);
      const entry = flow.begin(lexer.at(Token.Label) ? lexer.name : header.entryName);
      lexer.accept(Token.Label);
      if (header.attributes.has('naked') && lexer.word !== 'unreachable') {
        const message = 'a naked function holds assembly, which is not supported';
        lexer.fail('inline-assembly', `${message}; move it to a .s file`);
      }
      this.readBlocks(entry);
      // A faulty terminator has left blocks unread, so the phis would only echo it.
      if (!this.hasFault) flow.finish();
    } catch (error) {
      context.report(error, this.instructionStart);
    }
  }

  private readBlocks(entry: Label): void {
    const { lexer, flow } = this.scope;
    for (let label: Label | undefined = entry; label; label = this.takeLabel()) {
      label.start = lexer.start;
      if (label.block === NO_BLOCK) this.skipBlock();
      else this.readBlock(label);
      if (flow.revisits.length === 0) continue;
      const resume = lexer.start;
      for (let passed = flow.revisits.pop(); passed; passed = flow.revisits.pop()) {
        lexer.seek(passed.start);
        this.readBlock(passed);
      }
      lexer.seek(resume);
    }
  }

  /** Gives nothing at the end of the function. */
  private takeLabel(): Label | undefined {
    const { lexer, flow } = this.scope;
    while (lexer.word.startsWith('uselistorder')) lexer.skipLine();
    if (lexer.at(Token.CloseBrace)) return undefined;
    const label = lexer.at(Token.Label) ? flow.label(lexer.name) : lexer.expected("a label or '}'");
    if (label.start >= 0) {
      lexer.fail('duplicate-name', `the label ${lexer.text()} stands twice; rename one`);
    }
    lexer.next();
    return label;
  }

  private skipBlock(): void {
    while (!this.atBlockEnd()) this.scope.lexer.skip();
  }

  private readBlock(label: Label): void {
    const { flow } = this.scope;
    flow.enter(label);
    while (!flow.isEnded) {
      try {
        this.readInstruction();
      } catch (error) {
        this.skipFaultyInstruction(error);
      }
    }
    label.terminatorStart = this.instructionStart;
  }

  private skipFaultyInstruction(error: unknown): void {
    const { lexer, context, flow, faultyNames } = this.scope;
    context.report(error, this.instructionStart);
    this.hasFault = true;
    lexer.seek(this.instructionStart);
    if (lexer.at(Token.Local)) faultyNames.add(lexer.name);
    if (!this.atBlockEnd()) lexer.skipLine();
    // The lines that go on from an `invoke` or a `landingpad` start with words of their own.
    while (lexer.at(Token.Word) && !INSTRUCTIONS.has(lexer.word)) lexer.skipLine();
    flow.isEnded = this.atBlockEnd();
  }

  private atBlockEnd(): boolean {
    const { token } = this.scope.lexer;
    return token === Token.Label || token === Token.CloseBrace || token === Token.End;
  }

  private readInstruction(): void {
    const { scope } = this;
    const { lexer } = scope;
    // A debug record: `#dbg_value(…)`.
    for (this.instructionStart = lexer.start; lexer.accept(Token.Hash); ) {
      lexer.skip();
      this.instructionStart = lexer.start;
    }
    scope.locate(lexer.start);
    const name = lexer.token === Token.Local ? lexer.name : undefined;
    if (name !== undefined) {
      lexer.next();
      lexer.expect(Token.Equals);
    }
    scope.resultName = name;
    const value = lexer.takeFrom(INSTRUCTIONS, 'an instruction')(scope);
    if (name !== undefined) scope.define(name, scope.resultType, value);
    scope.readAttachments();
  }
}
