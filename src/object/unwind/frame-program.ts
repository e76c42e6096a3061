import type { DwarfArchitecture } from '../dwarf/architecture.js';
import type { Table } from '../dwarf/table.js';
import {
  EventField,
  FrameEvent,
  type FrameEvents,
  FrameRegister,
  prologueOf,
} from './frame-events.js';

/** DWARF 4, section 6.4.2. The first three hold an operand in their low six bits. */
const enum Instruction {
  AdvanceLoc = 0x40,
  Offset = 0x80,
  Restore = 0xc0,
  AdvanceLoc1 = 0x02,
  AdvanceLoc2 = 0x03,
  AdvanceLoc4 = 0x04,
  OffsetExtended = 0x05,
  RestoreExtended = 0x06,
  RememberState = 0x0a,
  RestoreState = 0x0b,
  DefCfa = 0x0c,
  DefCfaOffset = 0x0e,
  Expression = 0x10,
  /** AArch64's own. */
  NegateReturnAddressState = 0x2d,
}
const SIX_BITS = 0x40;

/** Section 2.5.1. */
const enum Operation {
  Constant = 0x11,
  Multiply = 0x1e,
  Plus = 0x22,
  BaseRegister = 0x92,
}

/** The rules at one address, as far as later instructions depend on them. */
class Rules {
  base = 0;
  offset = 0;
  isSigned = false;
  /** The first `savedCount` are the registers with a rule. Some may have been restored since. */
  savedCount = 0;

  copy(from: Rules): void {
    this.base = from.base;
    this.offset = from.offset;
    this.isSigned = from.isSigned;
    this.savedCount = from.savedCount;
  }
}

/** Turns frame events into DWARF's call frame instructions, one function after another. */
export class FrameProgram {
  private readonly dwarf: DwarfArchitecture;
  private readonly rules = new Rules();
  private readonly remembered = new Rules();
  private hasRemembered = false;
  /** In the prologue's order, which is the same each time that it is described. */
  private readonly saved: number[] = [];
  /** The offset in the function that the instructions have come to, and that of the event. */
  private reached = 0;
  private wanted = 0;

  constructor(private readonly out: Table) {
    this.dwarf = out.set.dwarf;
  }

  /** The rules at any function's entry. */
  writeInitial(): void {
    const { stackPointer, returnAddress, returnAddressBytes } = this.dwarf;
    this.rules.base = -1;
    this.setCfa(stackPointer, returnAddressBytes);
    if (returnAddressBytes > 0) this.saveAt(returnAddress, -returnAddressBytes);
  }

  write(events: FrameEvents): void {
    const { rules, dwarf } = this;
    rules.base = dwarf.stackPointer;
    rules.offset = dwarf.returnAddressBytes;
    rules.isSigned = false;
    rules.savedCount = 0;
    this.hasRemembered = false;
    this.reached = 0;
    let lastFramed = events.length - EventField.Size;
    while (lastFramed >= 0 && events[lastFramed + EventField.Kind] !== FrameEvent.Framed) {
      lastFramed -= EventField.Size;
    }
    for (let at = 0; at < events.length; at += EventField.Size) {
      const kind = events[at + EventField.Kind];
      this.wanted = events[at + EventField.Offset];
      if (kind === FrameEvent.Framed) this.returnToFrame(events);
      else this.apply(events, at);
      const isComplete = kind === FrameEvent.Framed || kind === FrameEvent.PrologueEnd;
      if (isComplete && at < lastFramed && !this.hasRemembered) this.remember();
    }
  }

  private apply(events: FrameEvents, at: number): void {
    const { rules, dwarf } = this;
    const register = this.numberOf(events[at + EventField.Register]);
    const value = events[at + EventField.Value];
    const kind = events[at + EventField.Kind];
    switch (kind) {
      case FrameEvent.Grow:
        if (rules.base === dwarf.stackPointer) this.setCfa(rules.base, rules.offset + value);
        break;
      case FrameEvent.Base:
        this.setCfa(register, value);
        break;
      case FrameEvent.Save:
      case FrameEvent.SaveAtStack: {
        const scaled = events[at + EventField.Scaled];
        if (kind === FrameEvent.Save && scaled === 0) this.saveAt(register, value);
        else this.saveByExpression(register, kind === FrameEvent.SaveAtStack, value, scaled);
        this.saved[rules.savedCount++] = register;
        break;
      }
      case FrameEvent.Restore:
        this.restore(register);
        break;
      case FrameEvent.RestoreAll:
        this.restoreAll();
        break;
      case FrameEvent.ToggleSignature:
        this.toggleSignature();
        break;
      case FrameEvent.Frameless:
        this.returnToEntry();
        break;
    }
  }

  private numberOf(register: number): number {
    const { stackPointer, generalNumbers, firstFloat, scalable } = this.dwarf;
    if (register === FrameRegister.Stack) return stackPointer;
    if (register < FrameRegister.Float) return generalNumbers ? generalNumbers[register] : register;
    if (register < FrameRegister.Vector || !scalable) {
      return firstFloat + register - FrameRegister.Float;
    }
    return scalable.firstVector + register - FrameRegister.Vector;
  }

  private remember(): void {
    this.begin(Instruction.RememberState);
    this.remembered.copy(this.rules);
    this.hasRemembered = true;
  }

  private returnToFrame(events: FrameEvents): void {
    if (this.hasRemembered) {
      this.begin(Instruction.RestoreState);
      this.rules.copy(this.remembered);
      this.hasRemembered = false;
      return;
    }
    // The code lies before the prologue that leads to it.
    this.returnToEntry();
    const { start, end } = prologueOf(events);
    for (let at = start; at < end; at += EventField.Size) this.apply(events, at);
  }

  private returnToEntry(): void {
    this.setCfa(this.dwarf.stackPointer, this.dwarf.returnAddressBytes);
    this.restoreAll();
    if (this.rules.isSigned) this.toggleSignature();
  }

  private setCfa(base: number, offset: number): void {
    const { rules, out } = this;
    if (base === rules.base && offset === rules.offset) return;
    this.begin(base === rules.base ? Instruction.DefCfaOffset : Instruction.DefCfa);
    if (base !== rules.base) out.unsigned(base);
    out.unsigned(offset);
    rules.base = base;
    rules.offset = offset;
  }

  private saveAt(register: number, offset: number): void {
    this.beginWith(register, Instruction.Offset, Instruction.OffsetExtended);
    this.out.unsigned(-offset / this.dwarf.slotUnit);
  }

  /** The expression starts with the CFA on its stack, and leaves the address on top. */
  private saveByExpression(
    register: number,
    isAtStack: boolean,
    offset: number,
    scaled: number,
  ): void {
    const { out } = this;
    const { stackPointer, scalable } = this.dwarf;
    this.begin(Instruction.Expression);
    out.unsigned(register);
    out.u8(0);
    const start = out.length;
    if (isAtStack) this.readRegister(stackPointer, offset);
    else {
      this.constant(offset);
      out.u8(Operation.Plus);
    }
    if (scalable && scaled !== 0) {
      this.constant(scaled / scalable.perGranule);
      this.readRegister(scalable.register, 0);
      out.u8(Operation.Multiply);
      out.u8(Operation.Plus);
    }
    out.bytes[start - 1] = out.length - start;
  }

  private constant(value: number): void {
    this.out.u8(Operation.Constant);
    this.out.signed(value);
  }

  private readRegister(register: number, added: number): void {
    this.out.u8(Operation.BaseRegister);
    this.out.unsigned(register);
    this.out.signed(added);
  }

  private restore(register: number): void {
    this.beginWith(register, Instruction.Restore, Instruction.RestoreExtended);
  }

  private restoreAll(): void {
    const { rules } = this;
    while (rules.savedCount > 0) this.restore(this.saved[--rules.savedCount]);
  }

  private toggleSignature(): void {
    this.begin(Instruction.NegateReturnAddressState);
    this.rules.isSigned = !this.rules.isSigned;
  }

  private beginWith(register: number, short: Instruction, extended: Instruction): void {
    this.begin(register < SIX_BITS ? short | register : extended);
    if (register >= SIX_BITS) this.out.unsigned(register);
  }

  /** Advances to the event's address first. */
  private begin(instruction: number): void {
    const { out } = this;
    const units = (this.wanted - this.reached) / this.dwarf.codeUnit;
    this.reached = this.wanted;
    if (units > 0xffff) {
      out.u8(Instruction.AdvanceLoc4);
      out.u32(units);
    } else if (units > 0xff) {
      out.u8(Instruction.AdvanceLoc2);
      out.u16(units);
    } else if (units >= SIX_BITS) {
      out.u8(Instruction.AdvanceLoc1);
      out.u8(units);
    } else if (units > 0) out.u8(Instruction.AdvanceLoc | units);
    out.u8(instruction);
  }
}
