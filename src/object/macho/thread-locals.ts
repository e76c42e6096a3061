import { type ObjectCode, type Relocation, type Section, UNPLACED_SYMBOL } from '../object-code.js';
import { machOName } from './symbols.js';

export const DESCRIPTORS = '.thread_vars';

/** The function that finds a thread's copy, a word for dyld, and the place of the first value. */
const DESCRIPTOR_BYTES = 24;
const BOOTSTRAP = { ...UNPLACED_SYMBOL, name: '_tlv_bootstrap' };

/** The code with each thread-local variable's symbol moved to a descriptor, as dyld wants it. */
export function withDescriptors(code: ObjectCode): ObjectCode {
  const variables = [...code.symbols.entries()].filter(
    ([, { isThreadLocal, section }]) => isThreadLocal && section !== 'undefined',
  );
  if (variables.length === 0) return code;
  const kind = code.architecture.pointerRelocation(code.target);
  const symbols = code.symbols.slice();
  let bootstrap = symbols.findIndex((symbol) => machOName(symbol) === machOName(BOOTSTRAP));
  if (bootstrap < 0) bootstrap = symbols.push(BOOTSTRAP) - 1;
  const firstValues = symbols.length;
  const relocations: Relocation[] = [];
  for (const [number, [index, variable]] of variables.entries()) {
    const offset = DESCRIPTOR_BYTES * number;
    const place = { section: code.sections.length, offset, size: DESCRIPTOR_BYTES };
    const { aliasOf, position } = variable;
    symbols[index] = { ...variable, ...place, position, aliasOf: undefined };
    const owner = aliasOf === undefined ? undefined : variables.findIndex(([at]) => at === aliasOf);
    relocations.push(
      { offset, kind, symbol: bootstrap, addend: 0 },
      { offset: offset + 16, kind, symbol: symbols.length, addend: 0 },
    );
    symbols.push({
      ...variable,
      name: `${variable.name}$tlv$init`,
      position,
      binding: 'local',
      aliasOf: owner === undefined ? undefined : firstValues + owner,
    });
  }
  const size = DESCRIPTOR_BYTES * variables.length;
  const bytes = new Uint8Array(size);
  const table: Section = { name: DESCRIPTORS, kind: 'data', align: 8, size, bytes, relocations };
  return { ...code, sections: [...code.sections, table], symbols };
}
