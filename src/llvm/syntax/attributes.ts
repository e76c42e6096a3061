import type { Extension } from '../../../abi/types.js';
import type { AbiName } from '../../../isa/triples.js';
import type { Type } from '../../ir/types.js';
import {
  FUNCTION_ATTRIBUTES,
  LEADING_WORDS,
  PARAMETER_ATTRIBUTES,
} from '../meanings/attributes.js';
import type { Judge } from '../meanings/judge.js';
import { CONVENTIONS } from '../meanings/symbols.js';
import type { Subject } from '../meanings/table.js';
import type { LlvmType } from '../values/types.js';
import { type Lexer, Token } from './lexer.js';
import { decode, NameMap } from './names.js';
import { type Outline, takeComdatName } from './outline.js';
import type { TypeReader } from './type-reader.js';

/** A parameter, an argument or a result, with the attributes that bear on how it is passed. */
export interface Formal {
  type: LlvmType;
  extension: Extension | undefined;
  sret: boolean;
  byval: LlvmType | undefined;
  /** What an operand of inline assembly points to. */
  elementtype: LlvmType | undefined;
  /** Of the copy that is passed; zero if it is not stated. */
  align: number;
  /** Whether it is an argument after the `...`. */
  isExtra: boolean;
  /** Set with the signature: whether an array is passed member by member, with no copy. */
  isSpread: boolean;
  /** Likewise, for an array that is copied to the stack: the registers that it leaves unused. */
  fillers?: readonly Type[];
}

/** A function's type. At a variadic call, `params` holds the extra arguments too. */
export interface Prototype {
  readonly result: Formal;
  readonly params: readonly Formal[];
  /** How many parameters precede the `...`, if there is one. */
  readonly fixedCount: number | undefined;
  readonly convention: AbiName | undefined;
}

export function plainFormal(type: LlvmType): Formal {
  return {
    type,
    extension: undefined,
    sret: false,
    byval: undefined,
    elementtype: undefined,
    align: 0,
    isExtra: false,
    isSpread: false,
  };
}

/** Reads what surrounds the types of parameters, arguments and results. */
export class FormalReader {
  /** The calling convention that the last `result` met. */
  convention: AbiName | undefined;

  constructor(
    private readonly lexer: Lexer,
    private readonly types: TypeReader,
    private readonly judge: Judge,
  ) {}

  /** Reads up to the end of a result's type. Other words on the way are added to `words`. */
  result(words?: Set<string>): Formal {
    const { lexer, types } = this;
    const formal = plainFormal(types.void);
    this.convention = undefined;
    while ((lexer.at(Token.Word) && !types.atWord()) || lexer.at(Token.String)) {
      const { word } = lexer;
      if (CONVENTIONS.has(word)) this.convention = CONVENTIONS.get(word);
      words?.add(word);
      this.attribute(formal, LEADING_WORDS);
    }
    formal.type = types.read();
    return formal;
  }

  /** Reads a type and its attributes, which end at any other token or at one of `valueWords`. */
  parameter(valueWords?: ReadonlySet<string>): Formal {
    const { lexer } = this;
    const formal = plainFormal(this.types.read());
    while ((lexer.at(Token.Word) && !valueWords?.has(lexer.word)) || lexer.at(Token.String)) {
      this.attribute(formal, PARAMETER_ATTRIBUTES);
    }
    return formal;
  }

  private attribute(formal: Formal, subject: Subject): void {
    const { lexer } = this;
    const { word, start } = lexer;
    this.judge.check(subject, word || lexer.text(), undefined, start);
    lexer.next();
    if (word === 'zeroext') formal.extension = 'zext';
    else if (word === 'signext') formal.extension = 'sext';
    else if (word === 'sret') formal.sret = true;
    else if (word === 'align' || word === 'alignstack') {
      const isBracketed = lexer.accept(Token.Open);
      formal.align = lexer.takeAlignment();
      if (isBracketed) lexer.expect(Token.Close);
    } else if (word === 'byval' || word === 'elementtype') {
      lexer.expect(Token.Open);
      formal[word] = this.types.read();
      lexer.expect(Token.Close);
    }
    if (lexer.at(Token.Open)) lexer.skip();
  }
}

/** The attributes of a function or a variable. */
export class Attributes {
  readonly words = new Set<string>();
  /** `"key"="value"`, `section "name"`, `comdat` and `memory(…)`. */
  readonly strings = new Map<string, string>();
  align: number | undefined = undefined;
  /** The groups that it names, which many functions share. */
  readonly groups: Attributes[] = [];
  /** Where each of `words` and `strings` is, if it is yet to be judged. */
  readonly unjudged = new Map<string, number>();

  has(word: string): boolean {
    for (const group of this.groups) if (group.words.has(word)) return true;
    return this.words.has(word);
  }

  string(key: string): string | undefined {
    return (
      this.strings.get(key) ?? this.groups.find(({ strings }) => strings.has(key))?.string(key)
    );
  }
}

const STRING_WORDS = ['section', 'partition', 'code_model', 'gc'];

export class AttributeReader {
  private readonly groups = new NameMap<Attributes>();

  constructor(
    private readonly lexer: Lexer,
    private readonly outline: Outline,
    private readonly judge: Judge,
  ) {}

  /** Only a definition can lose anything, and so only it settles a group for good. */
  check(attributes: Attributes, isDefinition: boolean, subject = FUNCTION_ATTRIBUTES): void {
    for (const group of attributes.groups) this.check(group, isDefinition, subject);
    if (attributes.unjudged.size === 0) return;
    // Strings stand last, and say more: an `"interrupt"` brings an `alignstack` with it.
    for (const [name, offset] of [...attributes.unjudged].reverse()) {
      // Fast arithmetic lets subnormals be flushed, and does not ask for it.
      if (name.startsWith('denormal-') && attributes.string('unsafe-fp-math') === 'true') continue;
      this.judge.check(subject, name, attributes.strings.get(name), offset, isDefinition);
    }
    if (isDefinition) attributes.unjudged.clear();
  }

  /** Adds those that start before `end`. */
  read(attributes: Attributes, end: number): void {
    const { lexer } = this;
    while (lexer.start < end && !lexer.at(Token.CloseBrace)) {
      const isPersonality = lexer.word === 'personality';
      this.readOne(attributes);
      while (isPersonality && lexer.start < end) lexer.skip();
    }
  }

  /** It passes over what is no attribute, such as metadata and commas. */
  readOne(attributes: Attributes): void {
    const { lexer } = this;
    const { words, strings, unjudged } = attributes;
    const { word, start } = lexer;
    if (word !== '' && word !== 'align') unjudged.set(word, start);
    if (lexer.at(Token.Hash)) attributes.groups.push(this.takeGroup());
    else if (lexer.at(Token.String)) {
      const key = lexer.takeString();
      strings.set(key, lexer.accept(Token.Equals) ? lexer.takeString() : '');
      unjudged.set(key, start);
    } else if (STRING_WORDS.includes(word)) {
      lexer.next();
      strings.set(word, lexer.takeString());
    } else if (lexer.acceptWord('comdat')) strings.set(word, this.takeComdat());
    else if (lexer.acceptWord('align')) {
      lexer.accept(Token.Equals);
      attributes.align = lexer.takeAlignment();
    } else if (lexer.acceptWord('memory')) {
      const from = lexer.start;
      lexer.skip();
      strings.set(word, decode(lexer.source.bytes.subarray(from, lexer.start)).trim());
    } else {
      words.add(word);
      lexer.skip();
    }
  }

  /** The name in `($name)`, or the empty string for a group that has its member's own. */
  private takeComdat(): string {
    const { lexer } = this;
    if (!lexer.accept(Token.Open)) return '';
    const name = takeComdatName(lexer);
    lexer.expect(Token.Close);
    return name;
  }

  takeGroup(): Attributes {
    const { lexer } = this;
    const { name } = lexer;
    let group = this.groups.get(name);
    if (!group) {
      group = new Attributes();
      this.groups.add(name, group);
      const start = this.outline.attributeGroups.get(name);
      // LLVM, too, takes a group that is not defined as empty.
      if (start !== undefined) this.readGroup(group, start);
    }
    lexer.next();
    return group;
  }

  private readGroup(group: Attributes, start: number): void {
    const { lexer } = this;
    lexer.detour(start, () => {
      lexer.expect(Token.OpenBrace);
      this.read(group, lexer.source.bytes.length);
    });
  }
}
