import type { ObjectBuilder } from './object-builder.js';
import { isStrongDefinition, UNPLACED_SYMBOL } from './object-code.js';

/**
 * A linker takes a member out of an archive only for a global symbol that nothing else defines. So
 * an object that has `used` items or constructors, and no such symbol, gets one for a root object
 * to ask for.
 */

/** Two rounds of FNV-1a with different multipliers. */
class Fingerprint {
  private low = 0x811c9dc5;
  private high = 0x811c9dc5;

  add(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.low = Math.imul(this.low ^ byte, 0x01000193);
      this.high = Math.imul(this.high ^ byte, 0x9e3779b1);
    }
  }

  toString(): string {
    return [this.high, this.low].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
  }
}

export function addAnchor({ sections, symbols }: ObjectBuilder): void {
  if (symbols.some(isStrongDefinition)) return;
  const started = sections
    .filter(({ kind }) => kind === 'constructors' || kind === 'destructors')
    .flatMap(({ relocations }) => relocations.map(({ symbol }) => symbol));
  const wanted = symbols.findIndex(
    ({ used, binding, section }, index) =>
      binding === 'local' && typeof section === 'number' && (used || started.includes(index)),
  );
  if (wanted < 0) return;

  const fingerprint = new Fingerprint();
  const encoder = new TextEncoder();
  fingerprint.add(encoder.encode(symbols.map(({ name, size }) => `${name} ${size}`).join()));
  for (const section of sections) {
    const { name, bytes, relocations } = section.finish();
    const places = relocations.map(({ offset, symbol, addend }) => [offset, symbol, addend]);
    fingerprint.add(encoder.encode(`${name} ${places}`));
    fingerprint.add(bytes);
  }
  const { kind, section, offset, instructionSet, isThreadLocal, aliasOf } = symbols[wanted];
  symbols.push({
    ...UNPLACED_SYMBOL,
    kind,
    section,
    offset,
    instructionSet,
    isThreadLocal,
    aliasOf: aliasOf ?? wanted,
    name: `swage.anchor.${fingerprint}`,
    binding: 'weak',
    visibility: 'hidden',
  });
}
