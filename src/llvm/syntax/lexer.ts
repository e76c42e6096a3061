import { isPowerOfTwo } from '../../support/bits.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { fail } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { decode, hashStep, type Name, Names, numberedName, unescaped } from './names.js';
import type { Source } from './source.js';

/** Punctuation is its own character code. */
export const enum Token {
  End,
  Word,
  /** `name:` */
  Label,
  /** `%name` */
  Local,
  /** `@name` */
  Global,
  /** `!name`; the `!` of `!{` and `!"` is one with an empty name. */
  Metadata,
  /** `#1` or `#dbg_value` */
  Hash,
  Integer,
  Float,
  String,
  Open = 40,
  Close = 41,
  Star = 42,
  Comma = 44,
  Less = 60,
  Equals = 61,
  Greater = 62,
  OpenBracket = 91,
  CloseBracket = 93,
  OpenBrace = 123,
  CloseBrace = 125,
  /** A byte that starts no token. */
  Other = 127,
}

const enum Char {
  Space = 32,
  Quote = 34,
  Plus = 43,
  Minus = 45,
  Zero = 48,
  Nine = 57,
  Colon = 58,
  Semicolon = 59,
}

function byteTable(entries: Readonly<Record<string, number>>): Int8Array {
  const table = new Int8Array(256);
  for (const [characters, value] of Object.entries(entries)) {
    for (const character of characters) table[character.charCodeAt(0)] = value;
  }
  return table;
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ$._';
const IN_NAME = byteTable({ [LETTERS]: 1, '-0123456789': 1 });
const DEPTH_CHANGE = byteTable({ '([{<': 1, ')]}>': -1 });
/** What a token that starts with each byte is, unless it turns out to be a label or a float. */
const STARTS = byteTable({
  [LETTERS]: Token.Word,
  '-0123456789': Token.Integer,
  '%': Token.Local,
  '@': Token.Global,
  '!': Token.Metadata,
  '#': Token.Hash,
  '"': Token.String,
}).map((token, byte) => token || (byte >= Token.Open && byte < Token.Other ? byte : Token.Other));

/** Longer numbers are interned like words, which bounds the tables that names index. */
const NUMBERED_DIGITS = 6;
const SMALL_DIGITS = 9;

/** Reads one token at a time, in place: a token is the lexer's fields, and allocates nothing. */
export class Lexer {
  token: Token = Token.End;
  /** Where the token starts. `seek` comes back to it. */
  start = 0;
  /** Of a word, a label, or a token with a sigil. */
  name = 0 as Name;
  /** The text of a word, and empty for any other token. */
  word = '';
  /** Of an integer that `isSmall`. Others need `bigint`, so that this is never a float. */
  number = 0;
  isSmall = false;
  readonly names: Names;

  private readonly bytes: Uint8Array;
  private end = 0;
  private nesting = 0;

  constructor(readonly source: Source) {
    this.bytes = source.bytes;
    this.names = new Names(source.bytes);
  }

  seek(offset: number): void {
    this.end = offset;
    this.next();
  }

  /** Runs `read` at `offset`, and comes back to the token at hand. */
  detour<T>(offset: number, read: () => T): T {
    const { start } = this;
    this.descend();
    this.seek(offset);
    const result = read();
    this.seek(start);
    this.ascend();
    return result;
  }

  /** The common tokens are scanned here: one large function is compiled once, and not inlined. */
  next(): void {
    const { bytes } = this;
    const { length } = bytes;
    let at = this.end;
    let byte = 0;
    for (; at < length; at++) {
      byte = bytes[at];
      if (byte === Char.Semicolon) at = this.source.lineEnd(at);
      else if (byte > Char.Space) break;
    }
    const start = Math.min(at, length);
    let token: Token = at < length ? STARTS[byte] : Token.End;
    this.start = start;
    this.word = '';
    if (token === Token.End || token >= Token.Open) {
      this.token = token;
      this.end = start + 1;
      return;
    }

    const hasSigil = token >= Token.Local && token <= Token.Hash;
    const first = hasSigil || byte === Char.Minus ? start + 1 : start;
    let number = 0;
    for (at = first; at < length && bytes[at] >= Char.Zero && bytes[at] <= Char.Nine; at++) {
      number = (Math.imul(number, 10) + bytes[at] - Char.Zero) | 0;
    }
    const digits = at - first;
    let hash = number;
    for (; at < length && IN_NAME[bytes[at]] !== 0; at++) hash = hashStep(hash, bytes[at]);
    const isNumber = digits > 0 && at - first === digits;
    const following = at < length ? bytes[at] : 0;
    if (
      token === Token.String ||
      (following === Char.Quote && at === first && token <= Token.Global)
    ) {
      this.scanQuoted(token, first);
      return;
    }

    if (following === Char.Colon && !hasSigil) token = Token.Label;
    this.end = token === Token.Label ? at + 1 : at;
    if (token === Token.Integer) {
      this.number = byte === Char.Minus ? -number | 0 : number;
      this.isSmall = digits <= SMALL_DIGITS;
      if (!isNumber) token = this.scanFloat(at);
    } else if (isNumber && digits <= NUMBERED_DIGITS) this.name = numberedName(number);
    else this.name = this.names.intern(first, at, hash);
    if (token === Token.Word) this.word = this.names.keyword(this.name);
    this.token = token;
  }

  // Taking tokens

  /** A call, unlike a comparison with `token`, leaves the type checker no stale knowledge. */
  at(token: Token): boolean {
    return this.token === token;
  }

  accept(token: Token): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  acceptWord(word: string): boolean {
    if (this.word !== word) return false;
    this.next();
    return true;
  }

  expect(punctuation: Token): void {
    if (this.token !== punctuation) this.expected(`'${String.fromCharCode(punctuation)}'`);
    this.next();
  }

  expectWord(word: string): void {
    if (!this.acceptWord(word)) this.expected(`'${word}'`);
  }

  takeName(token: Token, what: string): Name {
    const { name } = this;
    if (!this.accept(token)) this.expected(what);
    return name;
  }

  /** Takes a word that is a key of `table`, and returns its entry. */
  takeFrom<T>(table: ReadonlyMap<string, T>, what: string): T {
    const entry = table.get(this.word) ?? this.expected(what);
    this.next();
    return entry;
  }

  /** Takes a whole number that is less than `limit`. */
  takeCount(limit = Number.MAX_SAFE_INTEGER, what = 'a count'): number {
    if (this.token !== Token.Integer) this.expected(what);
    const count = this.isSmall ? this.number : Number(this.bigint());
    if (count < 0 || count >= limit) this.expected(what);
    this.next();
    return count;
  }

  takeAlignment(): number {
    const { start } = this;
    const align = this.takeCount();
    if (align > LIMITS.alignment || !isPowerOfTwo(align)) {
      this.fail('bad-alignment', `cannot align to ${align}; use a power of two up to 2^30`, start);
    }
    return align;
  }

  takeBytes(): Uint8Array {
    return unescaped(this.takeQuoted());
  }

  takeString(): string {
    return decode(this.takeQuoted());
  }

  /** The token as it is written. */
  text(): string {
    return decode(this.bytes.subarray(this.start, this.end));
  }

  bigint(): bigint {
    return BigInt(this.isSmall ? this.number : this.text());
  }

  // Passing over text

  /** Passes over one token, or over all that it brackets. */
  skip(): void {
    if (DEPTH_CHANGE[this.token] > 0) this.end = this.groupEnd(this.start);
    this.next();
  }

  /** Passes over the rest of the line, and over further lines while a bracket is open. */
  skipLine(): void {
    const { bytes } = this;
    let at = this.start;
    for (; at < bytes.length && bytes[at] !== 10 && bytes[at] !== Char.Semicolon; at++) {
      if (bytes[at] === Char.Quote) at = this.closingQuote(at);
      else if (DEPTH_CHANGE[bytes[at]] > 0) at = this.groupEnd(at) - 1;
    }
    this.seek(at);
  }

  /** Brackets each recursive step of a parser, so that no input overflows the stack. */
  descend(): void {
    if (++this.nesting > LIMITS.llvmNesting) {
      this.fail('too-deep', 'this nests too deeply, or contains itself; flatten it');
    }
  }

  ascend(): void {
    this.nesting--;
  }

  // Errors

  /** After an error, which has left the parsers that were under way. */
  recover(): void {
    this.nesting = 0;
  }

  fail(code: DiagnosticCode, message: string, offset = this.start): never {
    return fail(code, message, this.source.position(offset));
  }

  expected(what: string): never {
    const found = this.token === Token.End ? 'the end of the file' : this.quotedText();
    return this.fail('syntax', `expected ${what}, found ${found}; check the file with llvm-as`);
  }

  private quotedText(): string {
    // Such a character may not show, as a no-break space does not.
    if (this.bytes[this.start] > Token.Other) {
      const code = decode(this.bytes.subarray(this.start, this.start + 4)).codePointAt(0) ?? 0;
      return `the character U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
    }
    return `'${JSON.stringify(this.text().slice(0, 40)).slice(1, -1)}'`;
  }

  // Scanning

  /** A string, or a name or label in quotes. */
  private scanQuoted(token: Token, quote: number): void {
    const { bytes } = this;
    const end = this.closingQuote(quote);
    const isLabel = token === Token.String && bytes[end + 1] === Char.Colon;
    this.token = isLabel ? Token.Label : token;
    this.end = end + (isLabel ? 2 : 1);
    if (this.token === Token.String) return;
    let hash = 0;
    for (let at = quote + 1; at < end; at++) hash = hashStep(hash, bytes[at]);
    this.name = this.names.intern(quote + 1, end, hash);
  }

  /** Goes on past the sign of an exponent. */
  private scanFloat(from: number): Token {
    let at = from;
    while (IN_NAME[this.bytes[at]] || this.bytes[at] === Char.Plus) at++;
    this.end = at;
    return Token.Float;
  }

  private takeQuoted(): Uint8Array {
    const text = this.bytes.subarray(this.start + 1, this.end - 1);
    if (!this.accept(Token.String)) this.expected('a string');
    return text;
  }

  private closingQuote(quote: number): number {
    const end = this.bytes.indexOf(Char.Quote, quote + 1);
    return end >= 0 ? end : this.fail('syntax', 'this string has no end; close it', quote);
  }

  private groupEnd(open: number): number {
    const { bytes } = this;
    let depth = 0;
    for (let at = open; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === Char.Quote) at = this.closingQuote(at);
      else if (byte === Char.Semicolon) at = this.source.lineEnd(at);
      depth += DEPTH_CHANGE[byte];
      if (depth === 0) return at + 1;
    }
    return this.fail('syntax', 'this bracket is never closed; close it', open);
  }
}
