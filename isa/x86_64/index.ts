import { FLAG, NUMBER, oneOf, optional, PLAIN, STRING } from '../arguments.js';
import { ENCODER_PARAMETERS, rowAndOperands } from '../encoder-arguments.js';
import * as encoder from './encoder.js';
import * as registers from './registers.js';
import { Row } from './row.js';
import * as rows from './rows.js';

export { BROADCAST, MEMORY, NO_REGISTER, RIP } from './encoder.js';
export * from './registers.js';
export { avx512Rows, type OperandKind, ROWS, type Row } from './rows.js';

const INSTRUCTION = rowAndOperands(Row);

const ADDRESS = { base: NUMBER, index: NUMBER, scaleLog2: NUMBER, displacement: NUMBER };

export type Encoder = encoder.Encoder;
export const Encoder: typeof encoder.Encoder = PLAIN.class(encoder.Encoder, ENCODER_PARAMETERS, {
  encode: INSTRUCTION,
  nop: { bytes: NUMBER },
  setMask: { mask: NUMBER, zeroes: optional(FLAG) },
  setMemory: ADDRESS,
  setVectorMemory: ADDRESS,
});

export const row: typeof rows.row = PLAIN.function('row', rows.row, { signature: STRING });
export const findRow: typeof rows.findRow = PLAIN.function('findRow', rows.findRow, {
  signature: STRING,
});
export const registerName: typeof registers.registerName = PLAIN.function(
  'registerName',
  registers.registerName,
  { register: NUMBER, bits: oneOf([8, 16, 32, 64, 128, 256, 512]) },
);
