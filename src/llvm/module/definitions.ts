import { type DataItem, type FunctionItem, groupOf, isReplaceable } from '../../ir/items.js';
import { fail, inStage } from '../../support/diagnostics.js';
import { BodyReader } from '../body/body-reader.js';
import type { Context } from './context.js';
import { DataReader } from './data.js';
import { isLocal } from './headers.js';
import { LinkValues } from './link-values.js';
import { SpecialLists } from './special-lists.js';
import { type GlobalSymbol, Symbols } from './symbols.js';

/** Front ends write neither of these: LLVM's own passes add them. */
const OPTIMISER_MARKS = ['local_unnamed_addr', 'fastcc'];

/** Fills the module with all that the file defines. Declarations come in as they are used. */
export class Definitions {
  private readonly symbols: Symbols;
  private readonly values: LinkValues;
  private readonly bodies: BodyReader;

  constructor(private readonly context: Context) {
    this.symbols = new Symbols(context);
    this.values = new LinkValues(context, this.symbols);
    this.bodies = new BodyReader(context, this.symbols, this.values);
  }

  read(): void {
    const candidates = this.symbols.all.filter(
      ({ entry }) => entry && (!entry.isFunction || entry.body !== undefined),
    );
    // All the items are made first, so that the module keeps the file's order.
    const declared = this.forEach(candidates, (symbol) => this.declare(symbol));
    const aliased = this.forEach(declared, (symbol) => this.declareAlias(symbol));
    const defined = this.forEach(aliased, (symbol) => this.define(symbol));
    // Reading one copy may add others.
    for (const copy of this.symbols.copies) this.forEach([copy], () => this.define(copy));
    this.forEach(defined, (symbol) => this.readList(symbol));
    this.context.faults.throwIfAny();
  }

  /** Goes on after an error, and returns the symbols that had none. */
  private forEach(symbols: GlobalSymbol[], visit: (symbol: GlobalSymbol) => void): GlobalSymbol[] {
    return symbols.filter((symbol) => {
      try {
        inStage('reading LLVM IR', symbol.name, () => visit(symbol));
        return true;
      } catch (error) {
        this.context.report(error, symbol.entry?.start ?? 0);
        return false;
      }
    });
  }

  private declare(symbol: GlobalSymbol): void {
    const header = this.symbols.header(symbol);
    if (header.contents === undefined) return;
    if (symbol.isIntrinsic) {
      if (header.kind === 'data') return;
      fail('reserved-name', `@${symbol.name} is named as an intrinsic; drop the 'llvm.'`);
    }
    if (header.kind === 'alias') return;
    this.symbols.item(symbol);
    const { words } = header.attributes;
    if (OPTIMISER_MARKS.some((word) => words.has(word))) this.context.module.isOptimised = true;
  }

  private define(symbol: GlobalSymbol): void {
    const { context, symbols, values } = this;
    const header = symbols.header(symbol);
    if (header.contents === undefined || !symbol.item || symbol.item.alias) return;
    context.lexer.seek(header.contents);
    if (header.kind === 'function') this.bodies.read(symbol, symbol.item as FunctionItem, header);
    else {
      const reader = new DataReader(context, symbols, values, symbol);
      (symbol.item as DataItem).fields = reader.read(header.type);
    }
  }

  /** A local alias gets no item unless what it names may be replaced: each use names that. */
  private declareAlias(symbol: GlobalSymbol): void {
    const { kind, attributes } = this.symbols.header(symbol);
    if (kind !== 'alias') return;
    const { plus, minus, bits } = this.values.resolve(symbol);
    const named = plus?.item;
    const isKept =
      named &&
      this.symbols.header(plus).contents !== undefined &&
      isReplaceable(named) &&
      !groupOf(named);
    if (isLocal(attributes) && !isKept) return;
    if (!plus?.item || minus) {
      const cause = `the alias @${symbol.name} is not a place within a definition of this file`;
      fail('unsupported-symbol', `${cause}; make it static, or a wrapper`);
    }
    this.symbols.addAlias(symbol, plus, Number(BigInt.asIntN(64, bits)));
  }

  private readList(symbol: GlobalSymbol): void {
    const header = this.symbols.header(symbol);
    if (!symbol.isIntrinsic || header.kind !== 'data' || header.contents === undefined) return;
    this.context.lexer.seek(header.contents);
    new SpecialLists(this.context, this.symbols, this.values).read(symbol.name, header.type);
  }
}
