import { listOf, NUMBER, oneOf, PLAIN, STRING } from '../arguments.js';
import { ENCODER_PARAMETERS, rowAndOperands } from '../encoder-arguments.js';
import * as encoder from './encoder.js';
import * as registers from './registers.js';
import { Row } from './row.js';
import * as rows from './rows.js';

export type { Encoder } from './encoder.js';
export * from './registers.js';
export { ROWS, type Row } from './rows.js';

const INSTRUCTION = rowAndOperands(Row);

const METHODS = {
  encode: INSTRUCTION,
  encodeIf: { condition: NUMBER, flags: NUMBER, ...INSTRUCTION },
};

export type A32Encoder = encoder.A32Encoder;
export const A32Encoder: typeof encoder.A32Encoder = PLAIN.class(
  encoder.A32Encoder,
  ENCODER_PARAMETERS,
  METHODS,
);
export type T32Encoder = encoder.T32Encoder;
export const T32Encoder: typeof encoder.T32Encoder = PLAIN.class(
  encoder.T32Encoder,
  ENCODER_PARAMETERS,
  { ...METHODS, it: { conditions: listOf(NUMBER) } },
);

export const row: typeof rows.row = PLAIN.function('row', rows.row, { signature: STRING });
export const findRow: typeof rows.findRow = PLAIN.function('findRow', rows.findRow, {
  signature: STRING,
});
export const fits: typeof encoder.fits = PLAIN.function('fits', encoder.fits, {
  set: oneOf(['a32', 't32']),
  ...INSTRUCTION,
});
export const shiftBy: typeof registers.shiftBy = PLAIN.function('shiftBy', registers.shiftBy, {
  type: NUMBER,
  amount: NUMBER,
});
