import { Layout, Scheme } from '../../../../isa/x86_64/layout.js';
import { ROWS } from '../../../../isa/x86_64/rows.js';
import type { Disassembler, Instruction } from '../../../object/disassembler.js';
import { lazy } from '../../../support/lazy.js';

/**
 * Capstone is older than some VEX instructions, such as those of AVX-VNNI. One of those is decoded
 * as another row with the same operands, and then given its own mnemonic back.
 */

const THREE_BYTE_VEX = 0xc4;
const OPCODE_AT = 3;
const LONGEST_INSTRUCTION = 15;

const vexRows = lazy(() =>
  ROWS.map((row) => ({ row, layout: new Layout(row) })).filter(
    ({ layout }) => layout.scheme === Scheme.Vex,
  ),
);

export function decodeNewer(
  decode: Disassembler,
  bytes: Uint8Array,
  offset: number,
): Instruction[] {
  const [prefix, first, second, opcode] = bytes;
  if (prefix !== THREE_BYTE_VEX) return [];
  const alike = vexRows().filter(
    ({ layout: { map, w, vexBits } }) =>
      map === (first & 31) && w === second >> 7 && vexBits === (second & 7),
  );
  const own = alike.find(({ layout }) => layout.opcode === opcode)?.row;
  if (!own) return [];
  for (const { row, layout } of alike) {
    if (row.roles !== own.roles || row.operands.join() !== own.operands.join()) continue;
    const disguised = Uint8Array.from(bytes.subarray(0, LONGEST_INSTRUCTION));
    disguised[OPCODE_AT] = layout.opcode;
    const [found] = decode(disguised, offset, undefined);
    if (found) return [{ ...found, text: found.text.replace(/^\w+/, own.mnemonic) }];
  }
  return [];
}
