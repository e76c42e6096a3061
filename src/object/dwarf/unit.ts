import type { Origin, Place, SourceMap } from '../../ir/source-map.js';
import type { SourcePosition } from '../../support/diagnostics.js';
import { DWARF_VERSION, type FunctionLines, LineTable, type Row } from './line-table.js';
import { type PlacedFunction, Table, type TableSet } from './table.js';

/**
 * The least that leads a debugger to the line table: one compilation unit, with an entry for each
 * function. The numbers are those of DWARF 4, section 7.5.
 */

const enum Tag {
  CompileUnit = 0x11,
  Subprogram = 0x2e,
}

const enum Attribute {
  Name = 0x03,
  LineTable = 0x10,
  LowPc = 0x11,
  HighPc = 0x12,
  Producer = 0x25,
  DeclarationFile = 0x3a,
  DeclarationLine = 0x3b,
  External = 0x3f,
  Ranges = 0x55,
}

const enum Form {
  Address = 0x01,
  Data4 = 0x06,
  String = 0x08,
  Flag = 0x0c,
  Unsigned = 0x0f,
  SectionOffset = 0x17,
}

const enum Abbreviation {
  Unit = 1,
  Function,
}

// biome-ignore format: an attribute to a line
const ABBREVIATIONS = [
  Abbreviation.Unit, Tag.CompileUnit, 1,
  Attribute.Producer, Form.String,
  Attribute.Name, Form.String,
  Attribute.LineTable, Form.SectionOffset,
  Attribute.LowPc, Form.Address,
  Attribute.Ranges, Form.SectionOffset,
  0, 0,
  Abbreviation.Function, Tag.Subprogram, 0,
  Attribute.Name, Form.String,
  Attribute.External, Form.Flag,
  Attribute.DeclarationFile, Form.Unsigned,
  Attribute.DeclarationLine, Form.Unsigned,
  Attribute.LowPc, Form.Address,
  Attribute.HighPc, Form.Data4,
  0, 0,
  0,
];

function isSamePosition(a: SourcePosition, b: SourcePosition): boolean {
  return a.line === b.line && a.column === b.column && a.file === b.file;
}

/** A function's first place is its own. Code with no position goes with what precedes it. */
function linesOf(fn: PlacedFunction, sources: SourceMap): FunctionLines | undefined {
  const { places = [] } = fn;
  const rows: Row[] = [];
  let declaration: Origin | undefined;
  let firstOfBody = -1;
  for (let at = 0; at < places.length && places[at] < fn.size; at += 2) {
    const position = sources.origin(places[at + 1] as Place);
    if (!position) continue;
    declaration ??= position;
    if (rows.at(-1)?.offset === places[at]) rows.pop();
    const previous = rows.at(-1);
    if (at > 0 && firstOfBody < 0) firstOfBody = rows.length;
    if (previous && rows.length !== firstOfBody && isSamePosition(previous, position)) continue;
    const { file, line, column } = position;
    rows.push({ file, line, column, offset: previous ? places[at] : 0 });
  }
  return declaration && { fn, declaration, rows, firstOfBody };
}

function addRanges(set: TableSet, functions: readonly FunctionLines[]): number {
  const out = new Table(set);
  for (const { fn } of functions) {
    out.address(fn.section, fn.offset);
    out.address(fn.section, fn.offset + fn.size);
  }
  out.words(0, 0);
  return set.add(out, 'noload', { name: '.debug_ranges' });
}

export function addDebugUnit(set: TableSet, sources: SourceMap): void {
  const functions = set.functions.flatMap((fn) => linesOf(fn, sources) ?? []);
  if (functions.length === 0) return;
  const lines = new LineTable(set);
  for (const each of functions) lines.addSequence(each);
  const files = functions.map(({ declaration }) => lines.fileNumber(declaration.file));

  const abbreviations = new Table(set);
  abbreviations.append(ABBREVIATIONS);
  const out = new Table(set);
  const unit = out.beginLength();
  out.u16(DWARF_VERSION);
  out.startOf(set.add(abbreviations, 'noload', { name: '.debug_abbrev' }));
  out.u8(out.wordBytes);

  out.u8(Abbreviation.Unit);
  out.string('Swage');
  out.string(functions[0].declaration.file);
  out.startOf(lines.finish());
  out.word(0);
  out.startOf(addRanges(set, functions));
  for (const [index, { fn, declaration }] of functions.entries()) {
    out.u8(Abbreviation.Function);
    out.string(declaration.name ?? fn.name);
    out.u8(Number(fn.binding !== 'local'));
    out.unsigned(files[index]);
    out.unsigned(declaration.line);
    out.address(fn.section, fn.offset);
    out.u32(fn.size);
  }
  out.u8(0);
  out.endLength(unit);
  set.add(out, 'noload', { name: '.debug_info' });
}
