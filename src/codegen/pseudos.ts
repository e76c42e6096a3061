import { Effect } from '../../isa/effects.js';
import type { Emitter } from './emitter.js';
import { noCode, Opcode, Role } from './opcode.js';

const Macro = Opcode<Emitter>;

const ANYTHING = Effect.UpdatesMemory | Effect.WritesFlags;

/** Only the bits that both classes have are copied. */
function copy(e: Emitter): void {
  const [result, source] = [e.value(0), e.value(1)];
  const narrower = e.fn.classOf(result).bytes < e.fn.classOf(source).bytes ? result : source;
  e.transfer(narrower, e.location(0), e.location(1));
}

/** The opcodes that every back end has. Conventions add the operands of the first four. */
export const Pseudo = {
  Entry: new Macro([], noCode),
  /** An index in `CallPlan.calls`, and the pointer if the call is indirect. */
  Call: new Macro(
    [Role.Immediate, Role.Use],
    (e, call, pointer) => e.call(e.fn.plan.calls[call], pointer),
    ANYTHING,
  ),
  TailCall: new Macro(
    [Role.Immediate],
    (e, call) => e.tailCall(e.fn.plan.calls[call], e.numberOf(e.fn.registers.tailCallPointer)),
    ANYTHING,
  ),
  Return: new Macro([], (e) => e.return()),
  /** Between two classes that have the same registers. */
  Copy: new Macro([Role.Def, Role.Tied], copy),
  Jump: new Macro([], noCode),
  Trap: new Macro([], (e) => e.trap()),
  DebugTrap: new Macro([], (e) => e.breakpoint()),
  /** A branch on the back end's own code for a condition of the flags. */
  BranchOnFlags: new Macro([Role.Immediate], noCode, Effect.ReadsFlags),
  /** A scratch register and the index. */
  JumpTable: new Macro([Role.Def, Role.Use], noCode),
  StackAlloc: new Macro(
    [Role.EarlyDef, Role.Def, Role.Use, Role.Immediate],
    (e, result, scratch, size, align) => e.frames.allocate(result, size, align, scratch),
    ANYTHING,
  ),
  StackSave: new Macro([Role.Def], (e, to) => e.movePointer(to, e.style.stackPointer)),
  StackRestore: new Macro([Role.Use], (e, from) => e.movePointer(e.style.stackPointer, from)),
  ThreadPointer: new Macro([Role.Def], (e, to) => e.threadLocals().pointer(to), ANYTHING),
  FixedThreadOffset: new Macro([Role.Def, Role.Immediate], (e, to, variable) =>
    e.threadLocals().fixedOffset(to, e.item(variable)),
  ),
  LoadedThreadOffset: new Macro([Role.Def, Role.Immediate], (e, to, variable) =>
    e.threadLocals().loadedOffset(to, e.item(variable)),
  ),
};
for (const [name, opcode] of Object.entries(Pseudo)) opcode.name = name;
