import { type Lexer, Token } from './lexer.js';
import { type Name, NameMap } from './names.js';

const NEWLINE = 10;

/** A function, variable or alias, by where its parts are. */
export interface GlobalEntry {
  readonly name: Name;
  readonly isFunction: boolean;
  readonly start: number;
  /** The brace that opens a function's body. */
  readonly body: number | undefined;
  readonly end: number;
}

/** A string that stands once in a file, with its place. */
export interface Setting {
  readonly text: string;
  readonly start: number;
}

/** Takes `$name` or `$"name"`. */
export function takeComdatName(lexer: Lexer): string {
  const bare = lexer.text().slice(1);
  lexer.expect(Token.Word);
  return bare === '' ? lexer.takeString() : bare;
}

/**
 * Where each top-level thing is. A file may use any of them before defining it, so they are found
 * first, at little cost, and parsed when they are needed.
 */
export class Outline {
  triple: Setting | undefined;
  dataLayout: Setting | undefined;
  /** The lines of `module asm`. */
  readonly assembly: Setting[] = [];
  /** How the linker chooses among the copies of each comdat. */
  readonly comdats = new Map<string, Setting>();
  readonly groupSpans: { readonly start: number; readonly end: number }[] = [];
  readonly globals: GlobalEntry[] = [];
  /** Each of these gives the offset of what follows the `=`. */
  readonly types = new NameMap<number>();
  readonly attributeGroups = new NameMap<number>();
  readonly metadata = new NameMap<number>();
  readonly namedMetadata = new Map<string, number>();

  /** Where reading has stopped. */
  private position = 0;

  constructor(private readonly lexer: Lexer) {}

  /** Reads the rest of the file, or as much of it as makes `isEnough` true. */
  read(isEnough = (): boolean => false): this {
    this.lexer.seek(this.position);
    while (!this.lexer.at(Token.End) && !isEnough()) this.readStatement();
    this.position = this.lexer.start;
    return this;
  }

  private readStatement(): void {
    const { lexer } = this;
    const { word, start } = lexer;
    if (word === 'define' || word === 'declare') this.readFunction(word === 'define');
    else if (lexer.acceptWord('target')) this.readTarget();
    else if (lexer.acceptWord('attributes')) {
      this.readDefinition(this.attributeGroups);
      this.groupSpans.push({ start, end: lexer.start });
    } else if (lexer.at(Token.Local)) this.readDefinition(this.types);
    else if (lexer.at(Token.Metadata)) this.readMetadata();
    else if (lexer.at(Token.Global)) {
      const { name } = lexer;
      lexer.skipLine();
      this.globals.push({ name, isFunction: false, start, body: undefined, end: lexer.start });
    } else if (lexer.acceptWord('module')) {
      lexer.expectWord('asm');
      this.assembly.push({ start, text: lexer.takeString() });
    } else if (lexer.text().startsWith('$')) this.readComdat();
    else if (/^(source_filename$|uselistorder|\^)/.test(lexer.text())) lexer.skipLine();
    else lexer.expected('a definition or a declaration');
  }

  private readTarget(): void {
    const { lexer } = this;
    const isTriple = lexer.acceptWord('triple');
    if (!isTriple) lexer.expectWord('datalayout');
    lexer.expect(Token.Equals);
    this[isTriple ? 'triple' : 'dataLayout'] = { start: lexer.start, text: lexer.takeString() };
  }

  private readComdat(): void {
    const { lexer } = this;
    const name = takeComdatName(lexer);
    lexer.expect(Token.Equals);
    lexer.expectWord('comdat');
    this.comdats.set(name, { start: lexer.start, text: lexer.word });
    lexer.next();
  }

  private readMetadata(): void {
    const { lexer } = this;
    const { name } = lexer;
    const text = name % 2 === 0 ? lexer.text() : '';
    this.readDefinition(this.metadata);
    if (/^!\D/.test(text)) this.namedMetadata.set(text.slice(1), this.metadata.get(name) as number);
  }

  private readDefinition(table: NameMap<number>): void {
    const { lexer } = this;
    const { name } = lexer;
    lexer.next();
    lexer.expect(Token.Equals);
    table.add(name, lexer.start);
    lexer.skipLine();
  }

  private readFunction(hasBody: boolean): void {
    const { lexer } = this;
    const { start } = lexer;
    this.skipTo(Token.Global, 'the name of a function');
    const { name } = lexer;
    if (hasBody) this.skipTo(Token.OpenBrace, "'{'");
    const body = hasBody ? lexer.start : undefined;
    if (hasBody) this.skipBody();
    else lexer.skipLine();
    this.globals.push({ name, isFunction: true, start, body, end: lexer.start });
  }

  private skipTo(token: Token, what: string): void {
    const { lexer } = this;
    while (!lexer.at(token)) {
      if (lexer.at(Token.End)) lexer.expected(what);
      lexer.skip();
    }
  }

  /** Bodies are most of a file, so only their lines that hold a closing brace are lexed. */
  private skipBody(): void {
    const { lexer } = this;
    const { source, start } = lexer;
    for (let from = start + 1; ; ) {
      const brace = source.bytes.indexOf(Token.CloseBrace, from);
      if (brace < 0) lexer.fail('syntax', "this function has no end; close it with '}'", start);
      let lineStart = brace;
      while (lineStart > from && source.bytes[lineStart - 1] !== NEWLINE) lineStart--;
      lexer.seek(lineStart);
      while (lexer.start <= brace) {
        if (lexer.accept(Token.CloseBrace)) return;
        lexer.skip();
      }
      from = lexer.start;
    }
  }
}
