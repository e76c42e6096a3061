import { NUMBER, PLAIN, STRING } from '../arguments.js';
import { ENCODER_PARAMETERS, rowAndOperands } from '../encoder-arguments.js';
import * as encoder from './encoder.js';
import * as immediates from './immediates.js';
import { Row } from './row.js';
import * as rows from './rows.js';

export { NOT_ENCODABLE } from './immediates.js';
export * from './registers.js';
export { ROWS, type Row } from './rows.js';

const INSTRUCTION = rowAndOperands(Row);

const HALVES = { low: NUMBER, high: NUMBER };

export type Encoder = encoder.Encoder;
export const Encoder: typeof encoder.Encoder = PLAIN.class(encoder.Encoder, ENCODER_PARAMETERS, {
  encode: INSTRUCTION,
  word: INSTRUCTION,
});

export const row: typeof rows.row = PLAIN.function('row', rows.row, { signature: STRING });
export const findRow: typeof rows.findRow = PLAIN.function('findRow', rows.findRow, {
  signature: STRING,
});
export const encodeBitmask: typeof immediates.encodeBitmask = PLAIN.function(
  'encodeBitmask',
  immediates.encodeBitmask,
  HALVES,
);
export const encodeByteMask: typeof immediates.encodeByteMask = PLAIN.function(
  'encodeByteMask',
  immediates.encodeByteMask,
  HALVES,
);
export const encodeFloat64: typeof immediates.encodeFloat64 = PLAIN.function(
  'encodeFloat64',
  immediates.encodeFloat64,
  HALVES,
);
export const encodeFloat32: typeof immediates.encodeFloat32 = PLAIN.function(
  'encodeFloat32',
  immediates.encodeFloat32,
  { word: NUMBER },
);
