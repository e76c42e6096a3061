import type { ObjectCode, ObjectSymbol } from '../object-code.js';
import { refuseSymbol } from '../refusals.js';
import { type CoffFile, SectionFlag } from './file.js';
import { isMinGw } from './sections.js';

/** The options that an object gives to the linker, in its `.drectve` section. */

export const DIRECTIVES = '.drectve';

/**
 * No linker has an escape for these. Even between quotes, lld splits at `,` and `=`, and GNU ld at
 * a space before `-`. A backslash would take the closing quote.
 */
const UNQUOTABLE = /[",=\p{Cc}]| -|\\$/u;

function quoted(symbol: ObjectSymbol, purpose: string): string {
  const found = UNQUOTABLE.exec(symbol.name);
  if (!found) return `"${symbol.name}"`;
  const cause = `cannot be ${purpose}, as linkers misread the ${JSON.stringify(found[0])} in it`;
  return refuseSymbol(symbol, 'bad-name', `${cause}; give it another symbol`);
}

const LAST_ORDINAL = 65535;

/**
 * lld numbers the exports that have no ordinal from the highest one up, and fails at the end of the
 * range. Where it would, they take the free numbers below.
 */
function withRoomForOrdinals(symbols: readonly ObjectSymbol[]): readonly ObjectSymbol[] {
  const exported = symbols.filter(({ dllStorage }) => dllStorage === 'export');
  const taken = new Set(exported.map(({ ordinal }) => ordinal));
  let next = exported.reduce((highest, { ordinal = 0 }) => Math.max(highest, ordinal), 0);
  if (next + exported.filter(({ ordinal }) => !ordinal).length <= LAST_ORDINAL) return symbols;
  next = LAST_ORDINAL;
  return symbols.map((symbol) => {
    if (symbol.dllStorage !== 'export' || symbol.ordinal) return symbol;
    while (taken.has(next)) next--;
    if (next < 1) {
      const cause = `is one export more than the ${LAST_ORDINAL} that a DLL can have`;
      refuseSymbol(symbol, 'out-of-range', `${cause}; split the DLL`);
    }
    return { ...symbol, position: symbol.position, ordinal: next-- };
  });
}

function directivesFor(symbol: ObjectSymbol, isGnu: boolean, beforeOrdinal: string): string {
  const { section, ordinal, align } = symbol;
  let text = '';
  if (symbol.dllStorage === 'export') {
    text += ` -export:${quoted(symbol, 'exported from a DLL')}`;
    if (ordinal) text += `${beforeOrdinal}@${ordinal}`;
    if (symbol.kind === 'data') text += ',data';
  }
  if (!isGnu || section === 'undefined') return text;
  // MinGW's linkers export every name from a DLL that marks none.
  if (symbol.visibility === 'hidden') text += ` -exclude-symbols:${quoted(symbol, 'hidden')}`;
  if (section === 'common' && align > 1) {
    text += ` -aligncomm:${quoted(symbol, 'common')},${Math.log2(align)}`;
  }
  return text;
}

/**
 * GNU ld wants a space before an ordinal and lld a comma, and neither takes the other's spelling.
 * But GNU ld reads only the first such section of an object, and lld only the last.
 */
export function addDirectives(file: CoffFile, code: ObjectCode): void {
  const isGnu = isMinGw(code.target);
  const symbols = withRoomForOrdinals(code.symbols);
  const spellings = (isGnu ? [' ', ','] : [',']).map((beforeOrdinal) =>
    symbols.map((symbol) => directivesFor(symbol, isGnu, beforeOrdinal)).join(''),
  );
  for (const text of new Set(spellings)) {
    if (text === '') continue;
    const flags = SectionFlag.LinkerInfo | SectionFlag.LinkerRemove;
    file.addSection(DIRECTIVES, flags, 1).contents.text(text);
  }
}
