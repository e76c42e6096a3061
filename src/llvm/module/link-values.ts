import { type Lexer, Token } from '../syntax/lexer.js';
import { takeLiteral } from '../syntax/literals.js';
import { Kind, type LlvmType } from '../values/types.js';
import type { Context } from './context.js';
import type { GlobalSymbol, Symbols } from './symbols.js';

/** A scalar constant as a linker can compute it: `plus - minus + bits`. */
export interface LinkValue {
  readonly bits: bigint;
  readonly plus?: GlobalSymbol;
  readonly minus?: GlobalSymbol;
}

const FLAGS: ReadonlySet<string> = new Set(
  `nuw nsw exact disjoint nneg samesign inbounds nusw inrange
   fast nnan ninf nsz arcp contract afn reassoc`.split(/\s+/),
);

/** Passes over the promises after an opcode. Returns whether they allow reassociation. */
export function skipFlags(lexer: Lexer): boolean {
  let reassociates = false;
  while (lexer.token === Token.Word && FLAGS.has(lexer.word)) {
    const { word } = lexer;
    reassociates ||= word === 'fast' || word === 'reassoc';
    lexer.next();
    if (word === 'inrange' && lexer.at(Token.Open)) lexer.skip();
  }
  return reassociates;
}

const CASTS: ReadonlySet<string> = new Set('trunc ptrtoint ptrtoaddr inttoptr bitcast'.split(' '));

/** Evaluates the constant expressions of initial values and aliases. */
export class LinkValues {
  constructor(
    private readonly context: Context,
    private readonly symbols: Symbols,
  ) {}

  /** What a name stands for: itself, unless it is an alias with no item of its own. */
  resolve(symbol: GlobalSymbol): LinkValue {
    const { lexer, types, table } = this.context;
    const { kind, contents } = this.symbols.header(symbol);
    if (kind !== 'alias') return { bits: 0n, plus: symbol };
    return lexer.detour(contents as number, () =>
      this.read(lexer.at(Token.Word) && !types.atWord() ? table.pointer : types.read()),
    );
  }

  read(type: LlvmType): LinkValue {
    const { lexer } = this.context;
    const bits = takeLiteral(lexer, type);
    if (bits !== undefined) return { bits };
    if (type.kind === Kind.Pointer) {
      lexer.acceptWord('dso_local_equivalent');
      if (lexer.at(Token.Global)) return this.resolve(this.symbols.take());
      if (lexer.acceptWord('blockaddress'))
        return { bits: BigInt(this.symbols.takeBlockAddress()) };
    }
    const { word, start } = lexer;
    if (!lexer.accept(Token.Word)) lexer.expected(`a value of type ${type.name}`);
    lexer.descend();
    skipFlags(lexer);
    lexer.expect(Token.Open);
    const value = this.readOperation(word) ?? this.refuse(start);
    lexer.expect(Token.Close);
    lexer.ascend();
    return value;
  }

  refuse(start: number): never {
    const message = 'no linker can compute this constant; compute it when the program runs';
    return this.context.lexer.fail('unsupported-constant', message, start);
  }

  private readTyped(): LinkValue {
    return this.read(this.context.types.read());
  }

  private readOperation(opcode: string): LinkValue | undefined {
    const { lexer, types } = this.context;
    if (opcode === 'getelementptr') return this.readElementAddress();
    const left = this.readTyped();
    if (CASTS.has(opcode)) {
      lexer.expectWord('to');
      const { bits } = types.read();
      if (!left.plus && !left.minus) return { bits: BigInt.asUintN(bits, left.bits) };
      const keepsAddress = bits === this.context.table.pointer.bits || (bits === 32 && left.minus);
      return keepsAddress ? left : undefined;
    }
    if (opcode !== 'add' && opcode !== 'sub') return undefined;
    lexer.expect(Token.Comma);
    const right = this.readTyped();
    const negated = { bits: -right.bits, plus: right.minus, minus: right.plus };
    return sum(left, opcode === 'add' ? right : negated);
  }

  private readElementAddress(): LinkValue | undefined {
    const { lexer, types } = this.context;
    let type = types.read();
    lexer.expect(Token.Comma);
    const base = this.readTyped();
    let { bits } = base;
    for (let depth = 0; lexer.accept(Token.Comma); depth++) {
      skipFlags(lexer);
      const indexType = types.read();
      const { plus, minus, bits: unsigned } = this.read(indexType);
      const index = BigInt.asIntN(indexType.bits, unsigned);
      if (plus || minus) return undefined;
      if (depth > 0 && type.kind === Kind.Struct) {
        bits += BigInt(type.offsets[Number(index)] ?? lexer.expected('the index of a field'));
        type = type.fields[Number(index)];
      } else {
        if (depth > 0) type = type.element;
        bits += index * BigInt(type.size);
      }
    }
    return { ...base, bits };
  }
}

function sum(left: LinkValue, right: LinkValue): LinkValue | undefined {
  if ((left.plus && right.plus) || (left.minus && right.minus)) return undefined;
  const [plus, minus] = [left.plus ?? right.plus, left.minus ?? right.minus];
  const bits = left.bits + right.bits;
  return plus === minus ? { bits } : { bits, plus, minus };
}
