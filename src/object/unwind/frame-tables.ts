import { type PlacedFunction, Table, type TableSet } from '../dwarf/table.js';
import { FrameProgram } from './frame-program.js';

/**
 * The two sections of call frame information: `.debug_frame` as DWARF 4 has it in section 6.4.1,
 * and `.eh_frame`, the variant of the Linux Standard Base that is loaded with the program. Each
 * has one common entry (CIE), and an entry (FDE) for each function.
 */

const VERSION = 1;
/** `DW_EH_PE_pcrel | DW_EH_PE_sdata4` */
const RELATIVE_32 = 0x1b;
const USUAL_ENTRY_BYTES = 64;

interface Variant {
  readonly commonId: number;
  /** With `zR`, one byte follows that says how addresses are written. */
  readonly augmentation: '' | 'zR';
  /** Writes where the common entry is, and the function's start and size. */
  locate(out: Table, fn: PlacedFunction): void;
}

function writeEntries(set: TableSet, variant: Variant): Table | undefined {
  if (!set.functions.some(({ frameEvents }) => frameEvents)) return undefined;
  const out = new Table(set, USUAL_ENTRY_BYTES * (set.functions.length + 1));
  const program = new FrameProgram(out);
  const { codeUnit, slotUnit, returnAddress } = set.dwarf;
  // The padding is `DW_CFA_nop`.
  const end = (start: number): void => {
    out.align(out.wordBytes);
    out.endLength(start);
  };

  const common = out.beginLength();
  out.u32(variant.commonId);
  out.u8(VERSION);
  out.string(variant.augmentation);
  out.unsigned(codeUnit);
  out.signed(-slotUnit);
  out.u8(returnAddress);
  if (variant.augmentation) out.append([1, RELATIVE_32]);
  program.writeInitial();
  end(common);

  for (const fn of set.functions) {
    if (!fn.frameEvents) continue;
    const start = out.beginLength();
    variant.locate(out, fn);
    if (variant.augmentation) out.u8(0);
    program.write(fn.frameEvents);
    end(start);
  }
  return out;
}

export function addEhFrame(set: TableSet): void {
  const { relativeRelocation } = set.code.architecture;
  const table = writeEntries(set, {
    commonId: 0,
    augmentation: 'zR',
    locate(out, { section, offset, size }) {
      out.u32(out.length);
      out.reference(relativeRelocation, section, offset);
      out.u32(size);
    },
  });
  const elfType = set.dwarf.ehFrameType;
  if (table) set.add(table, 'constant', { name: '.eh_frame', elfType }, table.wordBytes);
}

export function addDebugFrame(set: TableSet): void {
  const own = set.sections.length;
  const table = writeEntries(set, {
    commonId: -1,
    augmentation: '',
    locate(out, { section, offset, size }) {
      out.startOf(own);
      out.address(section, offset);
      out.word(size);
    },
  });
  if (table) set.add(table, 'noload', { name: '.debug_frame' }, table.wordBytes);
}
