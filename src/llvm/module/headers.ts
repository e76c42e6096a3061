import { SPECIAL_VARIABLES, VARIABLE_ATTRIBUTES } from '../meanings/symbols.js';
import { Attributes, type Formal, type Prototype } from '../syntax/attributes.js';
import { type Lexer, Token } from '../syntax/lexer.js';
import { type Name, numberedName } from '../syntax/names.js';
import type { GlobalEntry } from '../syntax/outline.js';
import type { LlvmType } from '../values/types.js';
import type { Context } from './context.js';

/** The first lines of functions, variables and aliases. */

export interface FunctionHeader {
  readonly kind: 'function';
  readonly attributes: Attributes;
  readonly prototype: Prototype;
  readonly paramNames: readonly Name[];
  /** What the entry block is called if it has no label. */
  readonly entryName: Name;
  /** Where the body starts, unless another object file supplies it. */
  readonly contents: number | undefined;
}

export interface DataHeader {
  readonly kind: 'data' | 'alias';
  readonly attributes: Attributes;
  readonly type: LlvmType;
  /** Where the initial value or the aliased address starts. */
  readonly contents: number | undefined;
}

export type Header = FunctionHeader | DataHeader;

const DATA_KINDS = ['global', 'constant', 'alias', 'ifunc'];
const ELSEWHERE = ['external', 'extern_weak', 'available_externally'];

export function readHeader(context: Context, entry: GlobalEntry): Header {
  const { lexer, outline } = context;
  const header = entry.isFunction ? readFunction(context, entry) : readData(context);
  const { attributes, contents } = header;
  const name = lexer.names.text(entry.name);
  if (entry.isFunction) context.attributes.check(attributes, contents !== undefined);
  else if (name.startsWith('llvm.'))
    context.judge.check(SPECIAL_VARIABLES, name, undefined, entry.start);
  else context.attributes.check(attributes, true, VARIABLE_ATTRIBUTES);
  const group = attributes.strings.get('comdat');
  if (group !== undefined && outline.comdats.get(group || name)?.text.startsWith('nod')) {
    attributes.strings.delete('comdat');
  }
  return header;
}

function readFunction(context: Context, entry: GlobalEntry): FunctionHeader {
  const { lexer, formals } = context;
  const attributes = new Attributes();
  do lexer.next();
  while (lexer.at(Token.Metadata));
  const result = formals.result(attributes.words);
  const { convention } = formals;
  lexer.takeName(Token.Global, 'the name of a function');

  const params: Formal[] = [];
  const paramNames: Name[] = [];
  let nextNumber = 0;
  let fixedCount: number | undefined;
  lexer.expect(Token.Open);
  while (!lexer.at(Token.Close)) {
    if (params.length > 0) lexer.expect(Token.Comma);
    if (lexer.acceptWord('...')) {
      fixedCount = params.length;
      break;
    }
    params.push(formals.parameter());
    const name = lexer.at(Token.Local) ? lexer.name : numberedName(nextNumber);
    if (name & 1) nextNumber = (name >> 1) + 1;
    paramNames.push(name);
    lexer.accept(Token.Local);
  }
  const end = entry.body ?? lexer.source.lineEnd(lexer.start);
  lexer.expect(Token.Close);
  context.attributes.read(attributes, end);
  return {
    kind: 'function',
    attributes,
    prototype: { result, params, fixedCount, convention },
    paramNames,
    entryName: numberedName(nextNumber),
    contents: attributes.words.has('available_externally') ? undefined : entry.body,
  };
}

function wordWithin(lexer: Lexer): string {
  return lexer.detour(lexer.start + 1, () => lexer.word);
}

function readData(context: Context): DataHeader {
  const { lexer, types } = context;
  const attributes = new Attributes();
  const { words } = attributes;
  lexer.next();
  lexer.expect(Token.Equals);
  for (let word = ''; !DATA_KINDS.includes(word); lexer.skip()) {
    if (!lexer.at(Token.Word) && !lexer.at(Token.Open)) lexer.expected("'global' or 'constant'");
    // The word in the parentheses of `thread_local(localexec)` counts like any other.
    word = word === 'thread_local' && lexer.at(Token.Open) ? wordWithin(lexer) : lexer.word;
    words.add(word);
    if (word !== '') attributes.unjudged.set(word, lexer.start);
  }
  let end = lexer.source.lineEnd(lexer.start);
  const type = types.read();
  if (words.has('alias')) {
    if (lexer.at(Token.Open)) lexer.skip();
    lexer.expect(Token.Comma);
    return { kind: 'alias', attributes, type, contents: lexer.start };
  }
  const contents = ELSEWHERE.some((word) => words.has(word)) ? undefined : lexer.start;
  if (words.has('ifunc')) return { kind: 'data', attributes, type, contents };
  // The value may run over several lines, and the attributes are on the last.
  while (lexer.start < end && !lexer.at(Token.Comma)) {
    lexer.skip();
    if (lexer.at(Token.Comma)) end = lexer.source.lineEnd(lexer.start);
  }
  context.attributes.read(attributes, end);
  return { kind: 'data', attributes, type, contents };
}

/** The header of a local function with the body of one that is `available_externally`. */
export function asLocalCopy(header: FunctionHeader, { body }: GlobalEntry): FunctionHeader {
  const attributes = new Attributes();
  const { words, strings, groups } = header.attributes;
  for (const word of [...words, 'internal']) attributes.words.add(word);
  for (const word of ['hidden', 'protected', 'dllexport']) attributes.words.delete(word);
  for (const [key, value] of strings) if (key !== 'section') attributes.strings.set(key, value);
  attributes.groups.push(...groups);
  return { ...header, attributes, contents: body };
}

export function isLocal({ words }: Attributes): boolean {
  return words.has('private') || words.has('internal');
}
