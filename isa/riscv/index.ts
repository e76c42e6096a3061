import { oneOf, optional, PLAIN, STRING } from '../arguments.js';
import { ENCODER_PARAMETERS, OPERAND, rowAndOperands } from '../encoder-arguments.js';
import * as encoder from './encoder.js';
import { Row } from './row.js';
import * as rows from './rows.js';

export { FLOAT_NAMES, GENERAL_NAMES, Rounding, type Xlen } from './registers.js';
export type { Needs } from './row.js';
export { ROWS, type Row } from './rows.js';

const INSTRUCTION = rowAndOperands(Row);

const XLEN = oneOf([32, 64]);

export type Encoder = encoder.Encoder;
export const Encoder: typeof encoder.Encoder = PLAIN.class(
  encoder.Encoder,
  { ...ENCODER_PARAMETERS, xlen: XLEN },
  {
    encode: { ...INSTRUCTION, e: OPERAND },
    encodeWhole: { row: INSTRUCTION.row, a: OPERAND, b: OPERAND, c: OPERAND },
    word: { ...INSTRUCTION, e: OPERAND },
  },
);

export const row: typeof rows.row = PLAIN.function('row', rows.row, {
  name: STRING,
  xlen: optional(XLEN),
});
