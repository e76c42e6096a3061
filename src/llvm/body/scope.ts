import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { Type } from '../../ir/types.js';
import { fail, SwageError } from '../../support/diagnostics.js';
import type { Context } from '../module/context.js';
import type { LinkValues } from '../module/link-values.js';
import type { Passing } from '../module/passing.js';
import type { GlobalSymbol, Symbols } from '../module/symbols.js';
import { readMembers, takeText } from '../syntax/aggregates.js';
import type { Prototype } from '../syntax/attributes.js';
import { type Lexer, Token } from '../syntax/lexer.js';
import { takeLiteral, ZERO_WORDS } from '../syntax/literals.js';
import { type Name, NameMap } from '../syntax/names.js';
import type { TypeReader } from '../syntax/type-reader.js';
import { isPlain } from '../values/memory.js';
import {
  Kind,
  type LlvmType,
  type Operand,
  type Parts,
  partsOf,
  type TypeTable,
} from '../values/types.js';
import { canonical, setLanes, vectorLiteral, zeroParts } from '../values/vectors.js';
import { Flow } from './flow.js';

/** Reads what follows an opcode, and returns `scope.result(…)`. */
export type InstructionReader = (scope: Scope) => Operand;

export const NO_PARTS: Parts = [];

/** The function that is being read: its builder, its named values, and how to read an operand. */
export class Scope {
  readonly lexer: Lexer;
  readonly types: TypeReader;
  readonly table: TypeTable;
  readonly flow: Flow;
  b!: FunctionBuilder;
  symbol!: GlobalSymbol;
  prototype!: Prototype;
  passing!: Passing;
  /** The name that the instruction at hand defines, if any. */
  resultName: Name | undefined = undefined;
  /** The type of the last instruction's result. */
  resultType: LlvmType;
  /** In a file that is yet to be optimised: the i32 results that are promised not to wrap. */
  readonly unwrapped = new Set<Value>();
  /** The results of instructions that had errors. */
  readonly faultyNames = new Set<Name>();
  private readonly localValues = new NameMap<Operand>();
  private readonly localTypes = new NameMap<LlvmType>();

  constructor(
    readonly context: Context,
    readonly symbols: Symbols,
    readonly linkValues: LinkValues,
    readonly instructions: ReadonlyMap<string, InstructionReader>,
    /** The instructions that may also be constant expressions. */
    private readonly expressions: ReadonlyMap<string, InstructionReader>,
  ) {
    this.lexer = context.lexer;
    this.types = context.types;
    this.table = context.table;
    this.resultType = context.table.void;
    this.flow = new Flow(this);
  }

  begin(b: FunctionBuilder, symbol: GlobalSymbol, prototype: Prototype): void {
    this.b = b;
    this.symbol = symbol;
    this.prototype = prototype;
    this.passing = symbol.passing as Passing;
    this.unwrapped.clear();
    this.faultyNames.clear();
    this.localValues.clear();
    this.localTypes.clear();
  }

  /** Says where in the file the next IR instructions come from. */
  locate(offset: number): void {
    this.b.place = this.context.module.sources.atOffset(offset);
  }

  result(type: LlvmType, value: Operand): Operand {
    this.resultType = type;
    return value;
  }

  noResult(): Operand {
    return this.result(this.table.void, NO_PARTS);
  }

  define(name: Name, type: LlvmType, value: Operand): void {
    if (this.localTypes.get(name)) {
      fail('duplicate-name', `%${this.lexer.names.text(name)} is defined twice; rename one`);
    }
    this.localValues.add(name, value);
    this.localTypes.add(name, type);
  }

  /** Reads a value whose type has been read. Constants may emit instructions. */
  operand(type: LlvmType): Operand {
    const { lexer } = this;
    let value: Operand;
    if (lexer.token === Token.Local) {
      if (this.localTypes.get(lexer.name) !== type) this.refuseLocal(type);
      value = this.localValues.get(lexer.name) as Operand;
    } else if (lexer.token === Token.Integer && lexer.isSmall && isMachineInteger(type)) {
      value = this.b.int(type.scalar, lexer.number);
    } else return this.constant(type);
    lexer.next();
    return value;
  }

  /** Reads `type value`, where only one type will do. */
  typed(type: LlvmType): Operand {
    this.types.expect(type);
    return this.operand(type);
  }

  pointer(): Value {
    return this.typed(this.table.pointer) as Value;
  }

  addressOf(symbol: GlobalSymbol): Value {
    const { b, symbols } = this;
    if (symbol.item) return b.addr(symbol.item);
    const { plus, bits } = this.linkValues.resolve(symbol);
    if (!plus) return b.int(Type.Ptr, bits);
    const base = b.addr(symbols.item(plus, this.passing));
    return bits ? b.ptradd(base, b.int(b.module.isize, bits)) : base;
  }

  /** Takes the metadata after an instruction, of which only branch weights matter. */
  readAttachments(): void {
    const { lexer, flow } = this;
    while (lexer.accept(Token.Comma) || lexer.token === Token.Metadata) {
      const kind = lexer.takeName(Token.Metadata, 'metadata');
      const node = lexer.takeName(Token.Metadata, 'metadata');
      if (lexer.token === Token.OpenBrace || lexer.token === Token.Open) lexer.skip();
      const edges = flow.isEnded ? flow.current.edges : undefined;
      if (!edges || kind & 1 || lexer.names.keyword(kind) !== 'prof') continue;
      const weights = this.context.branchWeights(node);
      for (const [index, edge] of edges.entries()) edge.weight = weights[index] ?? 0;
    }
  }

  private constant(type: LlvmType): Operand {
    const { lexer, b } = this;
    if (ZERO_WORDS.has(lexer.word)) {
      lexer.next();
      return type.scalar ? b.int(type.scalar, 0) : zeroParts(b, type);
    }
    if (type.kind === Kind.Pointer) {
      if (lexer.token === Token.Global || lexer.acceptWord('dso_local_equivalent')) {
        return this.addressOf(this.symbols.take());
      }
      if (lexer.acceptWord('blockaddress')) return b.int(Type.Ptr, this.symbols.takeBlockAddress());
    }
    const expression = this.expressions.get(lexer.word);
    if (expression) return this.expression(type, expression);
    if (type.kind === Kind.Vector) return this.vector(type);
    if (type.isAggregate) return this.aggregate(type);
    const bits = takeLiteral(lexer, type) ?? lexer.expected(`a value of type ${type.name}`);
    if (type.scalar) return b.bits(type.scalar, bits);
    return type.parts.map((limb, index) => b.bits(limb, bits >> BigInt(64 * index)));
  }

  private expression(type: LlvmType, read: InstructionReader): Operand {
    const { lexer } = this;
    const { start } = lexer;
    lexer.descend();
    lexer.next();
    const value = read(this);
    lexer.ascend();
    if (this.resultType !== type) this.mismatch('this expression', this.resultType, type, start);
    return value;
  }

  private vector(type: LlvmType): Parts {
    const { lexer, b } = this;
    const computed = new Map<number, Value>();
    const lanes: bigint[] = [];
    readMembers(lexer, this.types, type, (lane, index) => {
      const bits = takeLiteral(lexer, lane);
      if (bits === undefined) computed.set(index, this.constant(lane) as Value);
      lanes.push(bits ?? 0n);
    });
    let vector = vectorLiteral(b, type.parts, lanes);
    for (const [index, lane] of computed) vector = setLanes(b, vector, index, [lane]);
    return vector;
  }

  private aggregate(type: LlvmType): Parts {
    const { lexer, b } = this;
    if (lexer.word === 'c') return Array.from(takeText(lexer, type), (c) => b.int(Type.I8, c));
    const parts: Value[] = [];
    readMembers(lexer, this.types, type, (member) => {
      parts.push(...canonical(b, member, partsOf(this.constant(member))));
    });
    return parts;
  }

  private refuseLocal(wanted: LlvmType): never {
    const { lexer } = this;
    // The error in its definition has been reported, and this would be an echo.
    if (this.faultyNames.has(lexer.name)) throw new SwageError([]);
    const found = this.localTypes.get(lexer.name);
    if (found) this.mismatch(lexer.text(), found, wanted, lexer.start);
    const message = `${lexer.text()} is not defined on every path to here; define it earlier`;
    return lexer.fail('unknown-name', message);
  }

  private mismatch(what: string, found: LlvmType, wanted: LlvmType, start: number): never {
    const message = `${what} has type ${found.name}, not ${wanted.name}; make the types agree`;
    return this.lexer.fail('type-mismatch', message, start);
  }
}

/** Whether the builder wraps a literal just as `type` does. */
function isMachineInteger(type: LlvmType): boolean {
  return type.kind === Kind.Integer && isPlain(type);
}
