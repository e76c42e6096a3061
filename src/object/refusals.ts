import { quoteName } from '../ir/text/names.js';
import type { DiagnosticCode } from '../support/diagnostic-codes.js';
import { fail } from '../support/diagnostics.js';
import type { ObjectCode, ObjectSymbol } from './object-code.js';

/** Errors for what the IR allows and one object format does not, at the item that asks for it. */

/** `message` goes on from the symbol's name. */
export function refuseSymbol(symbol: ObjectSymbol, code: DiagnosticCode, message: string): never {
  return fail(code, `${quoteName(symbol.name)} ${message}`, symbol.position);
}

/** `message` goes on from the section's name. */
export function refuseSection(
  { sections, symbols }: ObjectCode,
  index: number,
  message: string,
): never {
  const first = symbols.find(({ section, position }) => section === index && position);
  return fail(
    'bad-section',
    `section ${quoteName(sections[index].name)} ${message}`,
    first?.position,
  );
}

export function requireAlignment({ symbols, target }: ObjectCode, most: number): void {
  const symbol = symbols.find(({ align }) => align > most);
  if (!symbol) return;
  const cause = `is aligned to ${symbol.align} bytes, which ${target.triple} does not promise it`;
  refuseSymbol(symbol, 'bad-alignment', `${cause}; use at most align(${most})`);
}
