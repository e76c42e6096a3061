import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { SwageError } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { FaultList } from '../fault-list.js';
import type { Item, Parameter, Signature } from '../items.js';
import type { Module } from '../module.js';
import {
  type Aggregate,
  ALL_TYPES,
  type FieldType,
  type Type,
  typeName,
  typeNamed,
} from '../types.js';
import { checkResultCount } from '../verifier/signatures.js';
import { failAt, type Lexer, nameOf, positionOf, suggest, type Token, TokenKind } from './lexer.js';
import { spellName } from './names.js';

export const ITEM_WORDS = [
  'func',
  'data',
  'type',
  'sig',
  'declare',
  'export',
  'mut',
  'module',
] as const;

/** How many names are compared with an unknown one, of which a file may have millions. */
const MAX_CANDIDATES = 10_000;

/** Names of one kind. One whose definition had an error is known, but stands for nothing. */
export class Namespace<T> {
  private readonly entries = new Map<string, { line: number; value?: T }>();

  constructor(
    private readonly noun: 'item' | 'signature' | 'type' | 'value' | 'block',
    private readonly howToDefine: string,
  ) {}

  /** Claims the name in `token`, which `define` then gives a meaning. */
  reserve(token: Token): void {
    const name = nameOf(token);
    const earlier = this.entries.get(name);
    if (earlier) {
      const cause = `${token.text} is already defined, on line ${earlier.line}`;
      failAt(token, 'duplicate-name', `${cause}; rename one of them`);
    }
    this.entries.set(name, { line: token.line });
  }

  define(token: Token, value: T): void {
    this.entries.set(nameOf(token), { line: token.line, value });
  }

  find(token: Token): T | undefined {
    return this.entries.get(nameOf(token))?.value;
  }

  /** `others` are names from elsewhere that are worth suggesting. */
  get(token: Token, others: readonly string[] = []): T {
    const entry = this.entries.get(nameOf(token));
    if (entry?.value !== undefined) return entry.value;
    // The error in its definition has been reported, and this would be an echo.
    if (entry) throw new SwageError([]);
    const sigil = /^[%@]?/.exec(token.text)?.[0];
    const known = [...others, ...this.entries.keys()]
      .slice(-MAX_CANDIDATES)
      .map((name) => sigil + spellName(name));
    const fix = suggest(token.text, known, this.howToDefine);
    return failAt(token, `unknown-${this.noun}`, `there is no ${this.noun} ${token.text}; ${fix}`);
  }
}

const BUILT_IN_TYPES: readonly string[] = ['isize', ...ALL_TYPES.map(typeName)];

export function isBuiltInType(name: string): boolean {
  return BUILT_IN_TYPES.includes(name);
}

/** What all parts of the parser share: the tokens, the module's names and the errors so far. */
export class ModuleReader {
  readonly faults = new FaultList();
  readonly items = new Namespace<Item>('item', "define it, or add a 'declare' line for it");
  readonly signatures = new Namespace<Signature>('signature', "define it with 'sig'");
  readonly aggregates = new Namespace<Aggregate>(
    'type',
    "use a scalar, a vector of 64 to 512 bits, or a name that an earlier 'type' defines",
  );

  constructor(
    readonly lexer: Lexer,
    readonly module: Module,
  ) {}

  /** Runs one of the verifier's checks, and places what it finds at `token`. */
  check(token: Token, rule: () => void): void {
    try {
      rule();
    } catch (error) {
      if (!(error instanceof SwageError)) throw error;
      failAt(token, error.diagnostics[0].code, error.diagnostics[0].message);
    }
  }

  report(token: Token, code: DiagnosticCode, message: string): void {
    this.faults.add(code, message, positionOf(token));
  }

  atItem(): boolean {
    const { lexer } = this;
    return ITEM_WORDS.some((word) => lexer.at(word)) && !lexer.atLabel();
  }

  /** The name of a type or signature. */
  word(wanted: string): Token {
    const { lexer } = this;
    return lexer.atKind(TokenKind.String) ? lexer.take() : lexer.expectKind(TokenKind.Word, wanted);
  }

  item(): Item {
    return this.items.get(this.lexer.expectKind(TokenKind.Global, 'a name that starts with @'));
  }

  signature(): Signature {
    return this.signatures.get(this.word('the name of a sig'));
  }

  valueType(): Type {
    const { token } = this.lexer;
    const type = this.parameterType();
    if (typeof type === 'number') return type;
    const cause = `${token.text} is an aggregate, which no value can hold`;
    return failAt(token, 'type-mismatch', `${cause}; handle it by address, as a ptr`);
  }

  fieldType(depth = 0): FieldType {
    const { lexer } = this;
    if (depth > LIMITS.typeNesting) {
      failAt(
        lexer.token,
        'too-large',
        `types nest more than ${LIMITS.typeNesting} deep; flatten them`,
      );
    }
    if (!lexer.accept('[')) return this.parameterType(depth);
    const length = lexer.count("an array's length");
    lexer.expect('x');
    const element = this.fieldType(depth + 1);
    lexer.expect(']');
    return { kind: 'array', element, length };
  }

  /** `i8 zext`, `ptr sret`, `Vec3 byval`. */
  parameter(): Parameter {
    const type = this.parameterType();
    const extension = (['sext', 'zext'] as const).find((word) => this.lexer.accept(word));
    const passing = (['sret', 'byval'] as const).find((word) => this.lexer.accept(word));
    return { type, ...(extension && { extension }), ...(passing && { passing }) };
  }

  protected results(): Parameter[] {
    const { lexer } = this;
    if (!lexer.accept('->')) return [];
    if (lexer.at('void')) lexer.unexpected("a type, or no '->' if there is no result");
    if (!lexer.at('(')) return [this.parameter()];
    const { token } = lexer;
    const results = lexer.list('(', ')', () => this.parameter());
    this.check(token, () => checkResultCount(results));
    return results;
  }

  /** `struct packed { i8, f64 }`. */
  protected aggregate(name: string | undefined, depth = 0): Aggregate {
    const { lexer } = this;
    const kind = lexer.choice('a kind of aggregate', ['struct', 'union'] as const);
    const packed = lexer.accept('packed');
    const align = lexer.accept('align') ? lexer.alignment() : undefined;
    const fields = lexer.list('{', '}', () => this.fieldType(depth));
    return { kind, fields, name, ...(packed && { packed }), ...(align && { align }) };
  }

  protected parameterType(_depth = 0): Type | Aggregate {
    const token = this.word('a type');
    if (token.text === 'isize') return this.module.isize;
    return typeNamed(token.text) ?? this.aggregates.get(token, BUILT_IN_TYPES);
  }
}
