import { TableSet } from './dwarf/table.js';
import { addDebugUnit } from './dwarf/unit.js';
import type { ObjectCode } from './object-code.js';
import { addDebugFrame, addEhFrame } from './unwind/frame-tables.js';

export interface TableOptions {
  /**
   * Whether the object file has the tables that exceptions, profilers and crash reports unwind by.
   * By default it has, unless the target is bare metal.
   */
  readonly unwindTables?: boolean;
  /** `-g`: the object file gives a debugger each instruction's source position. */
  readonly debug?: boolean;
}

/**
 * The code with the sections that unwinders and debuggers read. Only an object file has them, so
 * code that is linked in memory pays nothing for them. Windows' own unwind tables are COFF's job.
 */
export function withTables(code: ObjectCode): ObjectCode {
  const { sources, target } = code;
  const hasUnwindTables = code.hasUnwindTables && target.system !== 'windows';
  if (!hasUnwindTables && !sources) return code;
  const set = new TableSet(code);
  const { addUnwindTables } = code.architecture;
  if (hasUnwindTables) (addUnwindTables ?? addEhFrame)(set);
  if (sources) {
    // A debugger may stop at any instruction, and needs a table that is right at each.
    if (addUnwindTables || !code.hasUnwindTables) addDebugFrame(set);
    addDebugUnit(set, sources);
  }
  return { ...code, sections: set.sections, symbols: set.symbols };
}
