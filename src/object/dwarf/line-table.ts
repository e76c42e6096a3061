import type { Origin } from '../../ir/source-map.js';
import type { SourcePosition } from '../../support/diagnostics.js';
import { cached } from '../../support/lazy.js';
import { type PlacedFunction, Table, type TableSet } from './table.js';

/** The line number program of DWARF 4, section 6.2, with one sequence for each function. */

export const DWARF_VERSION = 4;

const enum Opcode {
  Extended,
  AdvancePc = 2,
  AdvanceLine,
  SetFile,
  SetColumn,
  SetPrologueEnd = 10,
  FirstSpecial = 13,
}
/** How many operands each opcode from 1 up to `FirstSpecial` has. */
const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];

const enum Extended {
  EndSequence = 1,
  SetAddress,
}

/** A special opcode adds one of `LINE_RANGE` steps from `LINE_BASE` up, and a little address. */
const [LINE_BASE, LINE_RANGE] = [-5, 14];

/** The position of a function's code from `offset` on. */
export interface Row extends SourcePosition {
  readonly offset: number;
}

export interface FunctionLines {
  readonly fn: PlacedFunction;
  readonly declaration: Origin;
  /** The first is at offset zero, and no two are at one offset. */
  readonly rows: readonly Row[];
  /** The row at which a breakpoint on the function belongs. */
  readonly firstOfBody: number;
}

export class LineTable {
  private readonly program: Table;
  private readonly files = new Map<string, number>();

  constructor(private readonly set: TableSet) {
    this.program = new Table(set);
  }

  fileNumber(file: string): number {
    return cached(this.files, file, () => this.files.size + 1);
  }

  addSequence({ fn, rows, firstOfBody }: FunctionLines): void {
    const { program } = this;
    program.append([Opcode.Extended, 1 + program.wordBytes, Extended.SetAddress]);
    program.address(fn.section, fn.offset);
    let [file, line, column, offset] = [1, 1, 0, 0];
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const number = this.fileNumber(row.file);
      if (number !== file) this.withOperand(Opcode.SetFile, number);
      if (row.column !== column) this.withOperand(Opcode.SetColumn, row.column);
      if (index === firstOfBody) program.u8(Opcode.SetPrologueEnd);
      this.addRow(row.offset - offset, row.line - line);
      file = number;
      ({ line, column, offset } = row);
    }
    this.withOperand(Opcode.AdvancePc, fn.size - offset);
    program.append([Opcode.Extended, 1, Extended.EndSequence]);
  }

  /** Adds the section, and gives its index. */
  finish(): number {
    const { set, program } = this;
    const out = new Table(set);
    const unit = out.beginLength();
    out.u16(DWARF_VERSION);
    const header = out.beginLength();
    // Addresses count bytes, an instruction is one operation, and each row is a statement.
    out.append([1, 1, 1, LINE_BASE, LINE_RANGE, Opcode.FirstSpecial, ...OPERAND_COUNTS]);
    // There are no directories, and a file has no time and no length.
    out.u8(0);
    for (const file of this.files.keys()) {
      out.string(file);
      out.append([0, 0, 0]);
    }
    out.u8(0);
    out.endLength(header);
    for (const relocation of program.relocations) {
      out.relocations.push({ ...relocation, offset: out.length + relocation.offset });
    }
    out.append(program.bytes.subarray(0, program.length));
    out.endLength(unit);
    return set.add(out, 'noload', { name: '.debug_line' });
  }

  private addRow(bytes: number, lines: number): void {
    const { program } = this;
    const isNear = lines >= LINE_BASE && lines < LINE_BASE + LINE_RANGE;
    if (!isNear) {
      program.u8(Opcode.AdvanceLine);
      program.signed(lines);
    }
    const inPlace = Opcode.FirstSpecial + (isNear ? lines : 0) - LINE_BASE;
    const advancing = inPlace + LINE_RANGE * bytes;
    if (advancing > 0xff) this.withOperand(Opcode.AdvancePc, bytes);
    program.u8(advancing > 0xff ? inPlace : advancing);
  }

  private withOperand(opcode: Opcode, operand: number): void {
    this.program.u8(opcode);
    this.program.unsigned(operand);
  }
}
