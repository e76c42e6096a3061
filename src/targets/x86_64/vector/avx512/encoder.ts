import { Encoder } from '../../../../../isa/x86_64/encoder.js';
import type { Row } from '../../../../../isa/x86_64/rows.js';
import { formOfRow, twinOf } from '../../forms.js';

function isHigh(operand: number): boolean {
  return operand >> 4 === 1;
}

/** Keeps the shorter VEX encoding where the registers allow, and else takes its EVEX twin. */
export class TwinEncoder extends Encoder {
  override encode(row: Row, a = 0, b = 0, c = 0, d = 0): void {
    const places = row.roles.length;
    const needsTwin = places > 1 && (isHigh(a) || isHigh(b) || (places > 2 && isHigh(c)));
    super.encode((needsTwin && twinOf(formOfRow(row))?.row) || row, a, b, c, d);
  }
}
