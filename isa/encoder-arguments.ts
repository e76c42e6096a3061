import {
  BYTES,
  either,
  instanceOf,
  NUMBER,
  NUMBERS,
  optional,
  PLAIN,
  type Rule,
  type Rules,
} from './arguments.js';
import { ByteBuffer as Unchecked } from './byte-buffer.js';
import { FEATURES } from './target-arguments.js';

/** What the encoders of `swage/isa` share in checking their arguments. */

export const ENCODER_PARAMETERS = {
  out: instanceOf(Unchecked, 'a ByteBuffer'),
  features: FEATURES,
};

export const OPERAND = optional(NUMBER);

/** A row of `kind`, and up to four operands. The encoder checks their ranges. */
export function rowAndOperands(kind: { readonly prototype: object }): Rules & { row: Rule } {
  const row = instanceOf(kind, "a row of this architecture, from its row('…')");
  return { row, a: OPERAND, b: OPERAND, c: OPERAND, d: OPERAND };
}

const value = NUMBER;
const offset = NUMBER;

export type ByteBuffer = Unchecked;
export const ByteBuffer: typeof Unchecked = PLAIN.class(
  Unchecked,
  { room: optional(either('a number of bytes, or a Uint8Array', NUMBER, BYTES)) },
  {
    reserve: { count: NUMBER },
    u8: { value },
    u16: { value },
    u32: { value },
    append: { bytes: NUMBERS },
    align: { alignment: NUMBER, fill: OPERAND },
    getU16: { offset },
    getU32: { offset },
    setU16: { offset, value },
    setU32: { offset, value },
    setU64: { offset, value },
  },
);
