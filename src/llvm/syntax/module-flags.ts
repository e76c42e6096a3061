import { type Lexer, Token } from './lexer.js';
import type { Outline, Setting } from './outline.js';

/** The tuples that named metadata lists, such as those of `!llvm.module.flags`. */

/** With the lexer at a tuple or at its name, runs `read` at each of its operands. */
function forEachOperand(lexer: Lexer, outline: Outline, read: (index: number) => void): void {
  lexer.acceptWord('distinct');
  const start = lexer.at(Token.Metadata) ? outline.metadata.get(lexer.name) : undefined;
  if (start !== undefined) {
    lexer.detour(start, () => forEachOperand(lexer, outline, read));
    return;
  }
  lexer.takeName(Token.Metadata, 'metadata');
  lexer.expect(Token.OpenBrace);
  for (let index = 0; !lexer.accept(Token.CloseBrace); index++) {
    if (index > 0) lexer.expect(Token.Comma);
    lexer.detour(lexer.start, () => read(index));
    do lexer.skip();
    while (!lexer.at(Token.Comma) && !lexer.at(Token.CloseBrace) && !lexer.at(Token.End));
  }
}

/** A string, a number, or the last of a list of them. Anything else is empty. */
function readValue(lexer: Lexer, outline: Outline): string {
  const { start } = lexer;
  const isNode = lexer.at(Token.Metadata);
  const isBare = lexer.text() === '!';
  lexer.next();
  if (!isNode) return lexer.at(Token.Integer) || lexer.at(Token.Word) ? lexer.text() : '';
  if (isBare && lexer.at(Token.String)) return lexer.takeString();
  let last = '';
  lexer.seek(start);
  forEachOperand(lexer, outline, () => {
    last = readValue(lexer, outline);
  });
  return last;
}

/** Each flag's value, by its key. */
export function readModuleFlags(lexer: Lexer, outline: Outline): Map<string, Setting> {
  const flags = new Map<string, Setting>();
  const list = outline.namedMetadata.get('llvm.module.flags');
  if (list === undefined) return flags;
  lexer.seek(list);
  forEachOperand(lexer, outline, () => {
    let [key, start] = ['', 0];
    forEachOperand(lexer, outline, (index) => {
      if (index === 1) [start, key] = [lexer.start, readValue(lexer, outline)];
      if (index === 2) flags.set(key, { start, text: readValue(lexer, outline) });
    });
  });
  return flags;
}

export function isEmptyTuple(lexer: Lexer, start: number): boolean {
  lexer.seek(start);
  return [Token.Metadata, Token.OpenBrace, Token.CloseBrace].every((token) => lexer.accept(token));
}
