import { closestName } from '../../../isa/suggest.js';
import { isPowerOfTwo } from '../../support/bits.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { fail, type SourcePosition } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { BARE_NAME, quoteName, unquoteName } from './names.js';

export const enum TokenKind {
  Word,
  Number,
  /** `%name` */
  Local,
  /** `@name` */
  Global,
  String,
  /** Punctuation, or a character that the language has no use for. */
  Symbol,
  /** Seen only by what `withinLine` runs. */
  LineEnd,
  End,
}

export interface Token extends SourcePosition {
  readonly kind: TokenKind;
  /** As it is written, with any sigil and quotes. */
  readonly text: string;
  readonly offset: number;
  readonly startsLine: boolean;
}

const NESTING: ReadonlyMap<string, number> = new Map(
  [...'([<)]>'].map((bracket, index) => [bracket, index < 3 ? 1 : -1]),
);

const WORD = new RegExp(BARE_NAME, 'uy');
const NUMBER = /-?\d(?:[eEpP][-+]|[\w.]){0,100000}|-inf\b|-nan\b/y;
const SYMBOL = /->|\.\.\.|./suy;
const BLANKS = /[^\S\n]*(?:;[^\n]*)?/y;
const LABEL_TAIL = /[ \t]*[:(]/y;
const SETTING = /(?:[ \t]*[+:][ \t]*|[^\s,();]){1,1000}/y;

/** Where the match that starts at `offset` ends; zero if there is none. */
function matchEnd(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/** Likewise for a string. A pattern would run out of stack on a long one. */
function stringEnd(text: string, offset: number): number {
  if (text[offset] !== '"') return 0;
  for (let at = offset + 1; at < text.length && text[at] !== '\n'; at++) {
    if (text[at] === '"') return at + 1;
    if (text[at] === '\\' && text[at + 1] !== '\n') at++;
  }
  return 0;
}

/** What a token that starts here must be, if it is more than a symbol. */
function likelyKind(text: string, offset: number): TokenKind {
  const first = text[offset];
  if (first === '%') return TokenKind.Local;
  if (first === '@') return TokenKind.Global;
  if (first === '"') return TokenKind.String;
  if (first === '-' || (first >= '0' && first <= '9')) return TokenKind.Number;
  return first === '.' && text.startsWith('...', offset) ? TokenKind.Symbol : TokenKind.Word;
}

function tokenEnd(kind: TokenKind, text: string, offset: number): number {
  if (kind === TokenKind.Word) return matchEnd(WORD, text, offset);
  if (kind === TokenKind.Number) return matchEnd(NUMBER, text, offset);
  if (kind === TokenKind.String) return stringEnd(text, offset);
  if (kind === TokenKind.Symbol) return matchEnd(SYMBOL, text, offset);
  return matchEnd(WORD, text, offset + 1) || stringEnd(text, offset + 1);
}

/** "did you mean …?" if a known name is close, and `otherwise` if none is. */
export function suggest(name: string, known: Iterable<string>, otherwise: string): string {
  // Comparing takes time in the square of the length.
  const closest = name.length > 200 ? undefined : closestName(name, known);
  return closest === undefined ? otherwise : `did you mean '${closest}'?`;
}

/** The name in a word, string, `%name` or `@name`. */
export function nameOf(token: Token): string {
  const hasSigil = token.kind === TokenKind.Local || token.kind === TokenKind.Global;
  const text = hasSigil ? token.text.slice(1) : token.text;
  return text.startsWith('"') ? unquoteName(text, token) : text;
}

export function positionOf({ file, line, column }: SourcePosition): SourcePosition {
  return { file, line, column };
}

export function failAt(token: Token, code: DiagnosticCode, message: string): never {
  return fail(code, message, positionOf(token));
}

function describe({ kind, text }: Token): string {
  if (kind === TokenKind.End) return 'the end of the file';
  if (kind === TokenKind.LineEnd) return 'the end of the line';
  if (text === '"') return 'a string with no closing quote';
  if (text === '\ufffd') return 'a byte that is not UTF-8 (save the file as UTF-8)';
  if (/^\p{C}$/u.test(text)) return `the character ${quoteName(text)}`;
  return `'${text.length > 40 ? `${text.slice(0, 40)}…` : text}'`;
}

/** Reads tokens on demand, with one of look-ahead. */
export class Lexer {
  token: Token;
  /** How many brackets are open. A line can end only if none is. */
  private depth = Number.POSITIVE_INFINITY;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.token = this.scan(0, 1, 0, true);
  }

  /** Returns the current token and moves past it. */
  take(): Token {
    const { token } = this;
    if (token.kind === TokenKind.Symbol) this.depth += NESTING.get(token.text) ?? 0;
    this.skip(token.text.length);
    return token;
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  atKind(kind: TokenKind): boolean {
    return this.token.kind === kind;
  }

  /** Whether a colon or a parenthesis follows the token, as one does a block's name. */
  atLabel(): boolean {
    const { kind, offset, text } = this.token;
    LABEL_TAIL.lastIndex = offset + text.length;
    const isName = kind <= TokenKind.Number || kind === TokenKind.String;
    return isName && LABEL_TAIL.test(this.text);
  }

  accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.take();
    return true;
  }

  atLineEnd(): boolean {
    return this.token.kind >= TokenKind.LineEnd || this.at('}');
  }

  /** Runs `read` on the rest of the line, and on more lines while a bracket is open. */
  withinLine(read: () => void): void {
    this.depth = 0;
    try {
      read();
    } finally {
      this.depth = Number.POSITIVE_INFINITY;
      if (this.atKind(TokenKind.LineEnd)) this.take();
    }
  }

  /** A minus sign, even if it is joined to a number. */
  acceptMinus(): boolean {
    if (!this.token.text.startsWith('-')) return false;
    this.skip(1);
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`);
  }

  expectKind(kind: TokenKind, wanted: string): Token {
    return this.atKind(kind) ? this.take() : this.unexpected(wanted);
  }

  unexpected(wanted: string): never {
    return failAt(this.token, 'syntax', `found ${describe(this.token)}; expected ${wanted}`);
  }

  /** One of `choices`, which are words. */
  choice<T extends string>(what: string, choices: readonly T[]): T {
    const { token } = this;
    const chosen = choices.find((choice) => choice === token.text);
    if (chosen === undefined) {
      const fix = `use one of ${choices.join(', ')}`;
      failAt(token, 'syntax', `${describe(token)} is not ${what}; ${fix}`);
    }
    this.take();
    return chosen;
  }

  /** A whole number, such as a size or an index. */
  count(what: string, limit = LIMITS.itemBytes): number {
    const { token } = this;
    if (!/^(\d+|0x[\da-f]+)$/i.test(token.text)) this.unexpected(what);
    if (Number(token.text) > limit) {
      failAt(
        token,
        'out-of-range',
        `${describe(token)} is too large for ${what}; the limit is ${limit}`,
      );
    }
    return Number(this.take().text);
  }

  /** The `(n)` after `align`. */
  alignment(): number {
    return this.parenthesised(() => {
      const { token } = this;
      const bytes = this.count('an alignment', LIMITS.alignment);
      if (isPowerOfTwo(bytes)) return bytes;
      return failAt(token, 'bad-alignment', `${bytes} is not an alignment; use a power of two`);
    });
  }

  /** A feature list or an ABI's name, which may hold any of `+ - . :`. */
  setting(what: string): string {
    SETTING.lastIndex = this.token.offset;
    const text = SETTING.exec(this.text)?.[0] ?? this.unexpected(what);
    this.skip(text.length);
    return text.replace(/\s/g, '');
  }

  parenthesised<T>(read: () => T): T {
    this.expect('(');
    const inside = read();
    this.expect(')');
    return inside;
  }

  /** Elements between commas, of which one may follow the last. */
  list<T>(open: string, close: string, element: (index: number) => T): T[] {
    const elements: T[] = [];
    this.expect(open);
    while (!this.accept(close)) {
      elements.push(element(elements.length));
      if (!this.accept(',') && !this.at(close)) this.unexpected(`',' or '${close}'`);
    }
    return elements;
  }

  private skip(length: number): void {
    const { offset, line, column } = this.token;
    this.token = this.scan(offset + length, line, offset - column + 1, false);
  }

  private scan(from: number, fromLine: number, fromLineStart: number, isFirst: boolean): Token {
    const { text, file } = this;
    let line = fromLine;
    let lineStart = fromLineStart;
    let offset = matchEnd(BLANKS, text, from);
    while (text[offset] === '\n' && this.depth > 0) {
      line++;
      lineStart = offset + 1;
      offset = matchEnd(BLANKS, text, lineStart);
    }
    let kind = offset < text.length ? TokenKind.LineEnd : TokenKind.End;
    let end = offset;
    if (text[offset] === '\n') {
      // It stands just after the last token, before any comment.
      end = offset = from;
    } else if (offset < text.length) {
      kind = likelyKind(text, offset);
      end = tokenEnd(kind, text, offset);
      if (end === 0) {
        kind = TokenKind.Symbol;
        end = tokenEnd(kind, text, offset);
      }
    }
    const startsLine = isFirst || line > fromLine;
    const column = offset - lineStart + 1;
    return { kind, text: text.slice(offset, end), offset, startsLine, file, line, column };
  }
}
