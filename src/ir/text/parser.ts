import { ByteBuffer } from '../../../isa/byte-buffer.js';
import type { Target } from '../../../isa/target.js';
import { bytesFromBits } from '../../support/bits.js';
import { inStage } from '../../support/diagnostics.js';
import { sourceBytes } from '../../support/source-text.js';
import {
  type DataField,
  type DataItem,
  type FunctionItem,
  type Item,
  nested,
  type Parameter,
  type Signature,
  VISIBILITIES,
} from '../items.js';
import { Module } from '../module.js';
import { type Aggregate, Type } from '../types.js';
import { checkFieldType } from '../verifier/signatures.js';
import { readAttributes } from './attribute-text.js';
import { readBody } from './body-parser.js';
import { failAt, Lexer, nameOf, suggest, type Token, TokenKind } from './lexer.js';
import { literalBits, readLiteral } from './literals.js';
import { ITEM_WORDS, isBuiltInType, ModuleReader } from './module-reader.js';
import { unquoteBytes } from './names.js';

/**
 * Reads the text form, in two passes so that an item can be used before it is defined: the first
 * reads each item up to its `{`, and the second what stands between the braces.
 */
class Parser extends ModuleReader {
  private readonly contents: { name: Token; start: Token; read: () => void }[] = [];
  /** The functions whose `within` is yet to be looked up. */
  private readonly closures = new Map<FunctionItem, Token>();

  run(): void {
    const { lexer, faults } = this;
    while (!lexer.atKind(TokenKind.End)) {
      const start = lexer.token;
      if (faults.attempt(() => this.definition())) continue;
      if (lexer.token === start) lexer.take();
      while (!this.atNextItem()) lexer.take();
    }
    for (const closure of this.closures.keys()) faults.attempt(() => this.nest(closure));
    for (const { name, start, read } of this.contents) {
      lexer.token = start;
      inStage('parsing', nameOf(name), () => faults.attempt(read));
    }
    faults.throwIfAny();
  }

  /** Lets `closure` inherit, after the functions around it have. */
  private nest(closure: FunctionItem): void {
    const chain = [closure];
    const seen = new Set(chain);
    for (let name = this.closures.get(closure); name; ) {
      this.closures.delete(chain[chain.length - 1]);
      const outer = this.items.get(name);
      if (outer.kind !== 'function' || seen.has(outer)) {
        const cause = `${name.text} is not a function around this one`;
        failAt(name, 'bad-attribute', `${cause}; name the function that makes the closure`);
      }
      chain.push(outer);
      seen.add(outer);
      name = this.closures.get(outer);
    }
    chain.reduceRight((outer, inner) =>
      Object.assign(inner, nested(inner.signature, inner.attributes, outer)),
    );
  }

  private atNextItem(): boolean {
    const { token } = this.lexer;
    return token.kind === TokenKind.End || (token.startsLine && this.atItem());
  }

  private definition(): void {
    const { lexer } = this;
    if (lexer.accept('type')) this.typeDefinition();
    else if (lexer.accept('sig')) this.sigDefinition();
    else if (lexer.at('module')) this.moduleDefaults();
    else this.itemDefinition();
  }

  /** `module visibility(hidden)`. */
  private moduleDefaults(): void {
    const { lexer, module } = this;
    const start = lexer.take();
    lexer.expect('visibility');
    const visibility = lexer.parenthesised(() => lexer.choice('a visibility', VISIBILITIES));
    if (module.items.length > 0) {
      failAt(start, 'syntax', "the module's default comes after an item; move it to the top");
    }
    module.defaultVisibility = visibility;
  }

  private typeDefinition(): void {
    const { lexer } = this;
    const name = this.word('a name for the type');
    if (isBuiltInType(nameOf(name))) {
      failAt(name, 'duplicate-name', `${name.text} is a built-in type; choose another name`);
    }
    lexer.expect('=');
    let aggregate: Aggregate;
    try {
      aggregate = this.aggregate(nameOf(name));
      this.check(name, () => checkFieldType(aggregate));
    } finally {
      // Not sooner, so that a type that holds itself is reported as unknown.
      this.aggregates.reserve(name);
    }
    this.aggregates.define(name, aggregate);
  }

  private sigDefinition(): void {
    const name = this.word('a name for the signature');
    this.signatures.reserve(name);
    this.lexer.expect('=');
    const shape = this.signatureShape([]);
    this.signatures.define(name, { ...shape, ...readAttributes(this, 'sig'), name: nameOf(name) });
  }

  /** `(%a: i32, ...) -> i32`. It adds each parameter's name, or else its type, to `starts`. */
  private signatureShape(starts: Token[]): Signature {
    const { lexer } = this;
    const params: Parameter[] = [];
    let variadic = false;
    lexer.list('(', ')', () => {
      if (variadic) lexer.unexpected("')' after '...'");
      variadic = lexer.accept('...');
      if (variadic) return;
      starts.push(lexer.token);
      if (lexer.atKind(TokenKind.Local)) {
        lexer.take();
        lexer.expect(':');
      }
      params.push(this.parameter());
    });
    return { params, results: this.results(), ...(variadic ? { variadic } : {}) };
  }

  private itemDefinition(): void {
    const { lexer } = this;
    const isDeclaration = lexer.accept('declare');
    const exported = lexer.accept('export') ? { export: true } : {};
    const mutable = lexer.accept('mut') ? { mutable: true } : undefined;
    if (mutable && !lexer.at('data')) lexer.unexpected("'data' after 'mut'");
    if (!lexer.at('func') && !lexer.at('data')) this.unknownItem();
    const isFunction = lexer.take().text === 'func';
    const name = lexer.expectKind(TokenKind.Global, 'a name that starts with @');
    this.items.reserve(name);

    if (isFunction) {
      const params: Token[] = [];
      const shape = this.signatureShape(params);
      const { features, convention, within, ...attributes } = readAttributes(this, 'function');
      const signature = {
        ...shape,
        ...(features && { features }),
        ...(convention && { convention }),
      };
      const item = this.module.addFunction(nameOf(name), signature, { ...exported, ...attributes });
      this.place(item, name);
      if (within) this.closures.set(item, within);
      if (isDeclaration) return;
      if (attributes.naked) {
        if (!lexer.accept('=')) lexer.unexpected("'=', since a naked function is given as bytes");
        this.defer(name, () => this.nakedBody(item));
      } else if (lexer.accept('=')) this.alias(item);
      else this.defer(name, () => readBody(this, item, params));
    } else {
      const attributes = { ...exported, ...mutable, ...readAttributes(this, 'data') };
      const item = this.module.addData(nameOf(name), undefined, attributes);
      this.place(item, name);
      if (isDeclaration) return;
      lexer.expect('=');
      if (lexer.at('alias')) this.alias(item);
      else this.defer(name, () => this.fields(item));
    }
  }

  /** `alias @table + 8`. */
  private alias(item: Item): void {
    const { lexer } = this;
    lexer.expect('alias');
    const start = lexer.expectKind(TokenKind.Global, 'a name that starts with @');
    const offset = this.addend();
    const read = (): void => {
      item.alias = { target: this.items.get(start), offset };
    };
    this.contents.push({ name: start, start, read });
  }

  private nakedBody(item: FunctionItem): void {
    const { lexer } = this;
    const bytes = new ByteBuffer();
    lexer.list('{', '}', () => {
      const { token } = lexer;
      const field = this.field();
      if (field.kind === 'bytes') bytes.append(field.bytes);
      else if (field.kind === 'value') {
        bytes.append(bytesFromBits(field.bits, this.module.sizeOf(field.type)));
      } else failAt(token, 'syntax', 'a naked function holds only bytes; give strings or numbers');
    });
    item.bytes = bytes.toBytes();
  }

  private unknownItem(): never {
    const { lexer } = this;
    const { token } = lexer;
    const wanted = 'func, data, type, sig or declare';
    if (token.kind !== TokenKind.Word || this.atItem()) lexer.unexpected(wanted);
    const isLlvm = ['define', 'target', 'source_filename'].includes(token.text);
    const fix = isLlvm
      ? 'if this is LLVM IR, name the file .ll'
      : suggest(token.text, ITEM_WORDS, `use ${wanted}`);
    return failAt(token, 'syntax', `'${token.text}' does not start an item; ${fix}`);
  }

  private place(item: Item, name: Token): void {
    item.place = this.module.sources.add(name.file, name.line, name.column);
    this.items.define(name, item);
  }

  /** Skips a pair of braces, which never nest, and leaves them to `read` in the second pass. */
  private defer(name: Token, read: () => void): void {
    const { lexer } = this;
    const start = lexer.token;
    if (!lexer.accept('{')) lexer.unexpected(`'{', or 'declare' before ${name.text}`);
    while (!lexer.accept('}')) {
      if (this.atNextItem())
        failAt(start, 'syntax', `this '{' is never closed; end ${name.text} with '}'`);
      lexer.take();
    }
    this.contents.push({ name, start, read });
  }

  private fields(item: DataItem): void {
    item.fields = this.lexer.list('{', '}', () => this.field());
  }

  private field(): DataField {
    const { lexer } = this;
    if (lexer.atKind(TokenKind.String)) {
      const token = lexer.take();
      return { kind: 'bytes', bytes: unquoteBytes(token.text, token) };
    }
    if (lexer.accept('zero')) return { kind: 'zero', size: lexer.count('a number of bytes') };
    if (lexer.accept('relative')) {
      return { kind: 'relative', target: this.item(), addend: this.addend() };
    }
    if (!lexer.atKind(TokenKind.Word)) lexer.unexpected('a field, such as i32 1, "text" or zero 8');
    const type = this.valueType();
    if (type !== Type.Ptr || !lexer.atKind(TokenKind.Global)) {
      return { kind: 'value', type, bits: literalBits(this.module, type, readLiteral(lexer)) };
    }
    const address = { kind: 'address', target: this.item(), addend: this.addend() } as const;
    return lexer.accept('as') ? { ...address, as: this.signature() } : address;
  }

  private addend(): number {
    const { lexer } = this;
    const isNegative = lexer.acceptMinus();
    if (!isNegative && !lexer.accept('+')) return 0;
    const bytes = lexer.count('an offset', Number.MAX_SAFE_INTEGER);
    return isNegative ? 0 - bytes : bytes;
  }
}

/**
 * Makes a module for `target` from the text form. It throws a `SwageError` with the faults of
 * syntax and naming that it finds; `verify` finds the rest.
 */
export function parse(source: string | Uint8Array, target: Target, file = '<input>'): Module {
  const text = new TextDecoder().decode(sourceBytes(source, file));
  const module = new Module(target);
  new Parser(new Lexer(text, file), module).run();
  return module;
}
