import { nameOf } from '../builder/type-names.js';
import { counted } from '../ir/fault-list.js';
import { type FunctionItem, valueTypeOf } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Lexer, TokenKind } from '../ir/text/lexer.js';
import { formatLiteral, literalBits, readLiteral } from '../ir/text/literals.js';
import { isInteger, isVector, type Type, typeName } from '../ir/types.js';
import { codecOf } from '../run/codecs.js';
import type { Datum } from '../run/program.js';
import { bitsFromBytes, bytesFromBits } from '../support/bits.js';
import { SwageError } from '../support/diagnostics.js';
import { UsageError } from './command.js';

/** The arguments and results of `swage run`, which are written as the IR writes literals. */

function parseValue(module: Module, type: Type, word: string): Datum {
  // A shell would take angle brackets for redirections, so they are optional.
  const isBare = isVector(type) && word.includes(',') && !word.includes('<');
  const lexer = new Lexer(isBare ? `<${word.replace(/^\[|\]$/g, '')}>` : word, '');
  const bits = literalBits(module, type, readLiteral(lexer));
  if (!lexer.atKind(TokenKind.End)) lexer.unexpected('nothing after the literal');
  const codec = codecOf(module, nameOf(type));
  return codec.read(new DataView(bytesFromBits(bits, codec.size).buffer), 0) as Datum;
}

export function parseCallArguments(
  module: Module,
  item: FunctionItem,
  words: readonly string[],
): Datum[] {
  const { params, results } = item.signature;
  if ([...params, ...results].some(({ type }) => typeof type !== 'number')) {
    throw new UsageError(`${item.name} passes an aggregate; call it from a function that does not`);
  }
  const types = params.map(valueTypeOf);
  if (words.length !== types.length) {
    const cause = `${item.name} takes ${counted(types.length, 'argument')}, not ${words.length}`;
    throw new UsageError(`${cause}; give (${types.map(typeName).join(', ')})`);
  }
  return words.map((word, index) => {
    try {
      return parseValue(module, types[index], word);
    } catch (error) {
      if (!(error instanceof SwageError)) throw error;
      throw new UsageError(`in argument ${index + 1}: ${error.diagnostics[0].message}`);
    }
  });
}

/** One line for each result. An integer is signed, unless the signature says `zext`. */
export function formatResults(
  module: Module,
  item: FunctionItem,
  returned: Datum | Datum[] | undefined,
): string {
  const { results } = item.signature;
  const data = (results.length === 1 ? [returned] : returned) as Datum[];
  const lines = results.map((result, index) => {
    const type = valueTypeOf(result);
    const bytes = new Uint8Array(module.sizeOf(type));
    codecOf(module, nameOf(type)).write(new DataView(bytes.buffer), 0, data[index]);
    const bits = bitsFromBytes(bytes);
    if (result.extension === 'zext' && isInteger(type)) return `${bits}\n`;
    return `${formatLiteral(module, type, bits, true)}\n`;
  });
  return lines.join('');
}
