import { fail, type SourcePosition } from '../../support/diagnostics.js';

/** How names and strings are spelled: bare where they can be, else in quotes with escapes. */

/** The bound keeps the pattern from running out of stack. A longer name goes in quotes. */
export const BARE_NAME = String.raw`[\w.$\p{L}\p{M}]{1,100000}`;

const WHOLE_NAME = new RegExp(`^${BARE_NAME}$`, 'u');
const WORD = /^[A-Za-z_][\w.$]{0,999}$/;
const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  r: '\r',
  t: '\t',
  '"': '"',
  '\\': '\\',
};

const encoder = new TextEncoder();

function escapeByte(byte: number): string {
  return `\\${byte.toString(16).toUpperCase().padStart(2, '0')}`;
}

export function quoteBytes(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) {
    const isPlain = byte >= 0x20 && byte < 0x7f && byte !== 0x22 && byte !== 0x5c;
    text += isPlain ? String.fromCharCode(byte) : escapeByte(byte);
  }
  return `"${text}"`;
}

export function quoteName(name: string): string {
  return quoteBytes(encoder.encode(name));
}

/** A name as it follows `%` or `@`. */
export function spellName(name: string): string {
  return WHOLE_NAME.test(name) ? name : quoteName(name);
}

/** The name of a block, type or signature, which has no sigil. */
export function spellWord(name: string): string {
  return WORD.test(name) ? name : quoteName(name);
}

/** The bytes of a quoted string. Its text is UTF-8. */
export function unquoteBytes(quoted: string, { file, line, column }: SourcePosition): Uint8Array {
  if (quoted.includes('\ufffd')) {
    const message =
      'this string is not valid UTF-8; save the file as UTF-8, or write bytes as \\E9';
    fail('bad-string', message, { file, line, column });
  }
  const bytes = new Uint8Array(quoted.length * 3);
  let length = 0;
  for (const [plain, hex, letter] of quoted
    .slice(1, -1)
    .matchAll(/\\([\da-f]{2})|\\(.)|[^\\]+/gi)) {
    if (hex) {
      bytes[length++] = Number.parseInt(hex, 16);
      continue;
    }
    if (letter && !Object.hasOwn(ESCAPES, letter)) {
      const fix = 'use two hex digits, as in \\00, or one of \\n \\r \\t \\" \\\\';
      fail('bad-string', `\\${letter} is not an escape; ${fix}`, { file, line, column });
    }
    length += encoder.encodeInto(letter ? ESCAPES[letter] : plain, bytes.subarray(length)).written;
  }
  return bytes.slice(0, length);
}

export function unquoteName(quoted: string, position: SourcePosition): string {
  const bytes = unquoteBytes(quoted, position);
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    const { file, line, column } = position;
    const message = 'the escapes in this name are not valid UTF-8; write its characters directly';
    return fail('bad-string', message, { file, line, column });
  }
}

/** Hands out names that differ from one another. */
export class UniqueNames {
  /** For each name that is taken, the last suffix tried with it. */
  private readonly taken = new Map<string, number>();

  claim(wanted: string): string {
    let name = wanted;
    let suffix = this.taken.get(wanted) ?? 0;
    while (this.taken.has(name)) name = `${wanted}.${++suffix}`;
    this.taken.set(name, 0).set(wanted, suffix);
    return name;
  }
}
