import { row } from '../../../../isa/arm/rows.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Item } from '../../../ir/items.js';
import { Mode } from '../instructions.js';
import type { Assembler } from './assembler.js';
import { AddressKind, type CodeList, Kind } from './code-list.js';

/** `lookUp` only loads the argument, since an ordinary call follows it. */
export function threadLocalCode(list: CodeList, asm: Assembler): ThreadLocalCode {
  const load = (to: number, variable: Item, kind: AddressKind): void =>
    list.add(Kind.Address, Mode.Plain, to, variable.index, 0, kind);
  return {
    pointer: (to) => asm.emit(row('mrc p15, #0, Rt, c13, c0, #3'), Mode.Opaque, to),
    fixedOffset: (to, variable) => load(to, variable, AddressKind.FixedThreadOffset),
    loadedOffset: (to, variable) => load(to, variable, AddressKind.LoadedThreadOffset),
    lookUp: (variable) => load(0, variable, AddressKind.ThreadLookup),
  };
}
