import { LIMITS } from '../../support/limits.js';
import type { LlvmType, TypeTable } from '../values/types.js';
import { type Lexer, Token } from './lexer.js';
import { NameMap } from './names.js';
import type { Outline } from './outline.js';

/** Reads types. Equal types are the same object. */
export class TypeReader {
  readonly void: LlvmType;
  /** What each word that has been asked about means; `null` if it is no type. */
  private readonly byWord = new NameMap<LlvmType | null>();
  private readonly byName = new NameMap<LlvmType>();
  /** How many definitions of named types are being read. */
  private resolving = 0;

  constructor(
    private readonly lexer: Lexer,
    private readonly outline: Outline,
    private readonly table: TypeTable,
  ) {
    this.void = table.void;
  }

  /** The type that the word at hand names, if it names one. */
  atWord(): LlvmType | null {
    const { name, word } = this.lexer;
    let type = this.byWord.get(name);
    if (type === undefined) {
      const bits = /^i[1-9]\d*$/.test(word) ? Number(word.slice(1)) : 0;
      if (bits > LIMITS.llvmIntegerBits) this.refuse(`${word} is too wide; use an array`);
      type = bits ? this.table.integer(bits) : (this.table.primitives.get(word) ?? null);
      this.byWord.add(name, type);
    }
    return type;
  }

  read(): LlvmType {
    const { lexer } = this;
    // A named type may point to itself, so what its pointers point to is not read.
    if (this.resolving > 0 && this.skipsPointer()) return this.table.pointer;
    let type: LlvmType;
    if (lexer.token === Token.Word) {
      type = this.atWord() ?? lexer.expected('a type');
      lexer.next();
    } else if (lexer.token === Token.Local) {
      type = this.byName.get(lexer.name) ?? this.resolveName();
      lexer.next();
    } else type = this.readComposite();
    const mayPoint = lexer.token === Token.Star || lexer.token === Token.Open;
    if (mayPoint && this.takeStars()) type = this.table.pointer;
    if (lexer.word === 'addrspace') {
      this.refuse('address spaces are not supported; use plain pointers');
    }
    return type;
  }

  /** Reads a type that must be `type`. */
  expect(type: LlvmType): void {
    const { start } = this.lexer;
    const found = this.read();
    if (found === type) return;
    const message = `expected ${type.name}, found ${found.name}; make the types agree`;
    this.lexer.fail('type-mismatch', message, start);
  }

  /** Takes what makes a typed pointer of the type before it: `*`, or `(i32)*` for a function. */
  private takeStars(): boolean {
    const { lexer } = this;
    for (let isPointer = false; ; isPointer = true) {
      const { start } = lexer;
      if (lexer.at(Token.Open)) lexer.skip();
      if (lexer.accept(Token.Star)) continue;
      lexer.seek(start);
      return isPointer;
    }
  }

  private skipsPointer(): boolean {
    const { lexer } = this;
    const { start } = lexer;
    lexer.skip();
    if (this.takeStars() && lexer.word !== 'addrspace') return true;
    lexer.seek(start);
    return false;
  }

  private resolveName(): LlvmType {
    const { lexer } = this;
    const { name } = lexer;
    const spelling = lexer.text();
    const definition =
      this.outline.types.get(name) ??
      lexer.fail('unknown-name', `the type ${spelling} is not defined; define it`);
    const type = lexer.detour(definition, () => {
      lexer.expectWord('type');
      this.resolving++;
      try {
        return lexer.word === 'opaque' ? this.table.struct([], false) : this.read();
      } finally {
        this.resolving--;
      }
    });
    this.byName.add(name, type);
    return type;
  }

  private readComposite(): LlvmType {
    const { lexer } = this;
    const { start } = lexer;
    lexer.descend();
    let type: LlvmType;
    if (lexer.accept(Token.OpenBracket)) {
      const count = this.readCount();
      type = this.table.array(this.read(), count);
      lexer.expect(Token.CloseBracket);
    } else if (lexer.accept(Token.Less)) {
      type = lexer.at(Token.OpenBrace) ? this.readStruct(true) : this.readVector();
      lexer.expect(Token.Greater);
    } else type = lexer.at(Token.OpenBrace) ? this.readStruct(false) : lexer.expected('a type');
    lexer.ascend();
    if (type.depth > LIMITS.llvmNesting) {
      lexer.fail('too-deep', 'this type nests too deeply; flatten it', start);
    }
    if (type.size > Number.MAX_SAFE_INTEGER) {
      lexer.fail('too-large', `${type.name} fits in no memory; make it smaller`, start);
    }
    return type;
  }

  private readCount(): number {
    const count = this.lexer.takeCount();
    this.lexer.expectWord('x');
    return count;
  }

  private readVector(): LlvmType {
    if (this.lexer.word === 'vscale') {
      this.refuse('scalable vectors are not supported; compile for a CPU without SVE or RVV');
    }
    const count = this.readCount();
    const lane = this.read();
    if (count === 0 || count > LIMITS.llvmLanes || !lane.scalar) {
      this.refuse(`<${count} x ${lane.name}> is not supported; use an array`);
    }
    return this.table.vector(lane, count);
  }

  private readStruct(isPacked: boolean): LlvmType {
    const { lexer } = this;
    const fields: LlvmType[] = [];
    lexer.expect(Token.OpenBrace);
    while (!lexer.accept(Token.CloseBrace)) {
      if (fields.length > 0) lexer.expect(Token.Comma);
      fields.push(this.read());
    }
    return this.table.struct(fields, isPacked);
  }

  private refuse(message: string): never {
    return this.lexer.fail('unsupported-type', message);
  }
}
