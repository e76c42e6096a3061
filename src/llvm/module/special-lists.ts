import { FunctionBuilder } from '../../ir/builder.js';
import {
  type FunctionItem,
  groupOf,
  isDefined,
  isInStartupList,
  LAST_PRIORITY,
} from '../../ir/items.js';
import { readMembers } from '../syntax/aggregates.js';
import { ZERO_WORDS } from '../syntax/literals.js';
import type { LlvmType } from '../values/types.js';
import type { Context } from './context.js';
import type { LinkValue, LinkValues } from './link-values.js';
import type { Symbols } from './symbols.js';

/** Turns the variables through which LLVM marks other items into attributes of those. */
export class SpecialLists {
  constructor(
    private readonly context: Context,
    private readonly symbols: Symbols,
    private readonly values: LinkValues,
  ) {}

  /** Reads the value of the variable `name`. The items that it names must have been defined. */
  read(name: string, type: LlvmType): void {
    if (ZERO_WORDS.has(this.context.lexer.word)) return;
    if (name === 'llvm.used') this.readUsed(type, 'linker');
    else if (name === 'llvm.compiler.used') this.readUsed(type, 'compiler');
    else if (name === 'llvm.global_ctors') this.readStartup(type, 'runsAtStart');
    else if (name === 'llvm.global_dtors') this.readStartup(type, 'runsAtExit');
  }

  private readUsed(type: LlvmType, used: 'compiler' | 'linker'): void {
    const { lexer, types } = this.context;
    readMembers(lexer, types, type, (entry) => {
      const item = this.values.read(entry).plus?.item;
      if (!item || !isDefined(item)) return;
      const { attributes } = item;
      if (used === 'compiler' && (attributes.export || attributes.used)) return;
      // A common symbol has no section to be kept by.
      if (attributes.linkage === 'common') attributes.linkage = 'weak';
      attributes.used = used;
    });
  }

  /** Functions of one priority run in the module's order, and must run in that of the list. */
  private readStartup(type: LlvmType, list: 'runsAtStart' | 'runsAtExit'): void {
    const { lexer, types } = this.context;
    const lastIndices = new Map<number, number>();
    readMembers(lexer, types, type, (entry) => {
      const { start } = lexer;
      const fields: LinkValue[] = [];
      readMembers(lexer, types, entry, (field) => fields.push(this.values.read(field)));
      // The entry goes with its key: it runs only if the linker keeps this file's copy of that.
      const key = fields[2]?.plus;
      if (key && this.symbols.header(key).contents === undefined) return;
      const group = key && groupOf(this.symbols.item(key));
      const named = fields[1]?.plus && this.symbols.item(fields[1].plus);
      const target = named?.kind === 'function' ? named : this.values.refuse(start);
      const priority = Math.min(Number(BigInt.asUintN(32, fields[0].bits)), LAST_PRIORITY);
      const isInOrder = target.index > (lastIndices.get(priority) ?? -1);
      const isAlike = !isInStartupList(target) || target.attributes.startupComdat === group;
      const isFree = isAlike && target.attributes[list] === undefined;
      const item = isInOrder && isFree ? target : this.addCaller(target);
      item.attributes[list] = priority === LAST_PRIORITY || priority;
      item.attributes.startupComdat = group;
      lastIndices.set(priority, item.index);
    });
  }

  private addCaller(callee: FunctionItem): FunctionItem {
    const { module } = this.context;
    const { signature, attributes } = callee;
    const name = module.unusedName(`${callee.name}.listed`);
    const item = module.addFunction(name, signature, { forceFeatures: attributes.forceFeatures });
    item.place = callee.place;
    const b = new FunctionBuilder(module, item);
    b.ret(...b.call(callee, b.params));
    return item;
  }
}
