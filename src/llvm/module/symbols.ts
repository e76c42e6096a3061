import type { FunctionItem, Item } from '../../ir/items.js';
import { cached } from '../../support/lazy.js';
import { Attributes, type Prototype } from '../syntax/attributes.js';
import { Token } from '../syntax/lexer.js';
import { type Name, NameMap, numberedName } from '../syntax/names.js';
import type { GlobalEntry } from '../syntax/outline.js';
import type { Context } from './context.js';
import { requireLlcPassing } from './foreign-calls.js';
import { asLocalCopy, type FunctionHeader, type Header, isLocal, readHeader } from './headers.js';
import { dataAttributes, functionAttributes, symbolAttributes } from './item-attributes.js';
import type { Passing } from './passing.js';

/** A name that starts with `@`. Its header is read, and its item made, on first use. */
export class GlobalSymbol {
  header: Header | undefined = undefined;
  item: Item | undefined = undefined;
  /** How a function's item takes its arguments. */
  passing: Passing | undefined = undefined;
  /** Of a function that is `available_externally`: see `Symbols.inlinable`. */
  copy: GlobalSymbol | undefined = undefined;
  readonly isIntrinsic: boolean;

  constructor(
    readonly name: string,
    /** Absent from a library function that only an intrinsic calls. */
    readonly entry: GlobalEntry | undefined,
    readonly isExact = false,
  ) {
    this.isIntrinsic = name.startsWith('llvm.');
  }
}

export class Symbols {
  /** Those of the file, in its order. */
  readonly all: GlobalSymbol[] = [];
  /** The local copies that calls have asked for. */
  readonly copies: GlobalSymbol[] = [];
  private readonly byName = new NameMap<GlobalSymbol>();
  private readonly byText = new Map<string, GlobalSymbol>();
  /** By where the function's body starts, which its aliases share. */
  private readonly blockNumbers = new Map<number | undefined, Map<Name, number>>();

  constructor(private readonly context: Context) {
    const { lexer, outline } = context;
    for (const entry of outline.globals) {
      const text = lexer.names.text(entry.name);
      // A leading byte of 1 asks for the name exactly as it is written.
      const name = entry.name & 1 ? `__unnamed_${text}` : text.slice(text[0] === '\x01' ? 1 : 0);
      if (name.includes('\ufffd')) {
        lexer.fail('bad-name', 'this name is not valid UTF-8; save the file as UTF-8', entry.start);
      }
      if (this.byText.has(name)) {
        lexer.fail('duplicate-name', `@${text} is defined twice; rename one of them`, entry.start);
      }
      const symbol = new GlobalSymbol(name, entry, text[0] === '\x01');
      this.all.push(symbol);
      this.byName.add(entry.name, symbol);
      this.byText.set(name, symbol);
    }
  }

  /** Takes an `@name`. */
  take(): GlobalSymbol {
    const { lexer } = this.context;
    if (!lexer.at(Token.Global)) lexer.expected('the name of a function or variable');
    const symbol =
      this.byName.get(lexer.name) ??
      lexer.fail('unknown-name', `${lexer.text()} is not defined; define or declare it`);
    lexer.next();
    return symbol;
  }

  /** The C library's function `name`, which the file may or may not declare. */
  library(name: string, prototype: Prototype): GlobalSymbol {
    return cached(this.byText, name, () => {
      const symbol = new GlobalSymbol(name, undefined);
      symbol.header = {
        kind: 'function',
        attributes: new Attributes(),
        prototype,
        paramNames: [],
        entryName: numberedName(0),
        contents: undefined,
      };
      return symbol;
    });
  }

  /**
   * What a call that must be inlined calls. A body that is `available_externally` may exist nowhere
   * else, so it becomes a local function. Its own name within it means the external one.
   */
  inlinable(symbol: GlobalSymbol, caller: GlobalSymbol, isAsked: boolean): GlobalSymbol {
    const { entry } = symbol;
    if (entry?.body === undefined || symbol.copy === caller) return symbol;
    const header = this.header(symbol) as FunctionHeader;
    if (header.contents !== undefined) return symbol;
    if (!isAsked && !header.attributes.has('alwaysinline')) return symbol;
    if (symbol.copy) return symbol.copy;
    let name = `${symbol.name}.body`;
    while (this.byText.has(name)) name += '.body';
    const copy = new GlobalSymbol(name, entry);
    copy.header = asLocalCopy(header, entry);
    this.context.attributes.check(copy.header.attributes, true);
    this.item(copy);
    this.byText.set(name, copy);
    this.copies.push(copy);
    symbol.copy = copy;
    return copy;
  }

  header(symbol: GlobalSymbol): Header {
    if (symbol.header) return symbol.header;
    const entry = symbol.entry as GlobalEntry;
    symbol.header = this.context.lexer.detour(entry.start, () => readHeader(this.context, entry));
    return symbol.header;
  }

  /** A function with no body here takes its arguments as the first one that calls it would. */
  item(symbol: GlobalSymbol, caller?: Passing): Item {
    if (symbol.item) return symbol.item;
    const { module } = this.context;
    const header = this.header(symbol);
    if (header.kind === 'function')
      return this.adopt(symbol, this.addFunction(symbol, header, caller));
    const attributes = dataAttributes(this.context, symbol, header);
    return this.adopt(symbol, module.addData(symbol.name, undefined, attributes));
  }

  /** From now on `symbol` is used as `original` is, which must have its item. */
  addAlias(symbol: GlobalSymbol, original: GlobalSymbol, offset: number): void {
    const item = original.item as Item;
    const { target, offset: start } = item.alias ?? { target: item, offset: 0 };
    const attributes = {
      ...symbolAttributes(symbol, this.header(symbol)),
      ...(target.kind === 'function' && { forceFeatures: target.attributes.forceFeatures }),
    };
    this.adopt(
      symbol,
      this.context.module.addAlias(symbol.name, target, attributes, start + offset),
    );
    symbol.header = original.header;
    symbol.passing = original.passing;
  }

  /** The small integer that stands for the address of a function's block. It is never null. */
  blockNumber(owner: GlobalSymbol, label: Name): number {
    const numbers = cached(this.blockNumbers, this.header(owner).contents, () => new Map());
    return cached(numbers, label, () => numbers.size + 1);
  }

  /** Takes the `(@function, %label)` of a `blockaddress`. */
  takeBlockAddress(): number {
    const { lexer } = this.context;
    lexer.expect(Token.Open);
    const owner = this.take();
    lexer.expect(Token.Comma);
    const label = lexer.takeName(Token.Local, 'a label');
    lexer.expect(Token.Close);
    return this.blockNumber(owner, label);
  }

  private adopt(symbol: GlobalSymbol, item: Item): Item {
    if (symbol.entry) item.place = this.context.module.sources.atOffset(symbol.entry.start);
    symbol.item = item;
    return item;
  }

  private addFunction(
    symbol: GlobalSymbol,
    header: FunctionHeader,
    caller?: Passing,
  ): FunctionItem {
    const { context } = this;
    const isDefinition = header.contents !== undefined;
    symbol.passing =
      isDefinition || !caller
        ? context.passingFor(header.attributes, symbol.entry?.start ?? 0)
        : caller;
    // LLVM makes a local function `fastcc` only if its address is never taken.
    if (!isLocal(header.attributes) || !header.attributes.words.has('fastcc')) {
      requireLlcPassing(context.module, symbol.passing, header.prototype);
    }
    const signature = symbol.passing.signature(header.prototype, isDefinition);
    // LLVM leaves it to the front end to see that a callee's features are there.
    const attributes = functionAttributes(context, symbol, header);
    if (isDefinition) attributes.isa = symbol.passing.processor.isa;
    attributes.forceFeatures = signature.features !== undefined;
    return context.module.addFunction(symbol.name, signature, attributes);
  }
}
