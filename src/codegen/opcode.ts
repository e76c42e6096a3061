/** The one format of machine instructions. An opcode declares all that shared code must know. */
import { Effect, Usage } from '../../isa/effects.js';
import { NO_VALUE, type Value } from '../ir/body.js';
import type { Register } from './registers.js';

/** What an opcode asks of one argument, as bits. With none, it reads a value in a register. */
export const enum Role {
  Use = 0,
  Def = 1,
  /** A use that no result may overwrite, or a result that may overwrite no use. */
  Apart = 2,
  /** A use whose register the first operand, a result, would best take over. */
  Tied = 4,
  /** A use that may be read from its spill slot. */
  MayBeSlot = 8,
  /** See `fixed`. */
  Fixed = 16,
  /** Set by the allocator: the value is dead after this instruction. */
  Last = 32,
  /** The argument is a number, and no value. */
  Immediate = 64,
  /** A literal zero is read from the zero register. */
  MayBeZero = 128,
  /** The emitter first copies it into the first operand, so the encoder never sees it. */
  Copied = 256,
  /** It is `Apart` unless it is the value that is `Copied`. */
  ApartFromCopy = 512,

  /** A result that is written before all uses are read, or a register for the opcode's own use. */
  EarlyDef = Def | Apart,
  /** What a result holds before an instruction that reads it, or writes only part of it. */
  Old = Tied | Copied,
}
export const FIXED_SHIFT = 10;

/** The role of an operand that is always in one register. */
export function fixed(register: Register, role = Role.Use): Role {
  return role | Role.Fixed | (register << FIXED_SHIFT);
}

/** The role of a use that may be read from a slot with at least this many bytes. */
export function inSlotOf(bytes: number): Role {
  return Role.MayBeSlot | (bytes << FIXED_SHIFT);
}

/** The role of a register that a row of `isa/` names. */
export function roleFor(usage: Usage, ifRead = Role.Use): Role {
  return usage === Usage.Read ? ifRead : Role.Def;
}

/** The same roles, for an instruction that starts by copying an old value into its result. */
export function withOld([result, ...others]: readonly Role[], old = Role.Old): Role[] {
  return [
    result,
    old,
    ...others.map((role) => (role & Role.Def ? role : role | Role.ApartFromCopy)),
  ];
}

/** What an address starts from, besides its registers. */
export const enum Anchor {
  None,
  /** A `FrameArea`. */
  Frame,
  /** An item, by index. */
  Item,
  /** The item's entry in the global offset table. */
  Got,
  /** A literal `Value`, in the constant pool. */
  Literal,
}

/** anchor + base + scaled index + offset. Its registers are values first, and at last numbers. */
export class Address<Held extends number = Value> {
  anchor = Anchor.None;
  anchorId = 0;
  /** If not zero, the size of the one element that is read for every lane. */
  broadcastBytes = 0;

  /** `scale` is a shift, or the back end's own code for how the index counts. */
  constructor(
    public base = NO_VALUE as number as Held,
    public offset = 0,
    public index = NO_VALUE as number as Held,
    public scale = 0,
  ) {}

  static anchored(anchor: Anchor, id: number, offset = 0): Address {
    const address = new Address(NO_VALUE, offset);
    address.anchor = anchor;
    address.anchorId = id;
    return address;
  }
}

/** A value, an immediate, or one address in the place of a value. `NO_VALUE` leaves a value out. */
export type Argument = number | Address;

/**
 * An instruction's mode says how it uses its opcode. The lowest bits are `Effect`s beyond the
 * opcode's. The back end has the bits from here up: for a condition, a masking or a vector setting.
 */
export const MODE_SHIFT = 4;

/** Takes an instruction's places: see `Emitter.decode`. */
export type Emit<E> = (emitter: E, ...places: number[]) => void;

export const NO_CLOBBERS: readonly Register[] = [];

/** A row of `isa/`, or a macro: a sequence that is one instruction to the allocator. */
export class Opcode<E = never> {
  /** For dumps. */
  name = 'macro';

  constructor(
    /** One for each argument. */
    readonly roles: readonly Role[],
    readonly emit: Emit<E>,
    readonly effects = Effect.None,
    /** List fixed results here too, so that other values keep clear of them. */
    readonly clobbers = NO_CLOBBERS,
  ) {}
}

/** For an opcode that `Emitter` takes apart itself: an entry, a jump, a branch or a jump table. */
export function noCode(): void {}

/** Makes a row's opcodes when they are first wanted. A variant is a small number. */
export function opcodesByRow<Row extends { readonly id: number; readonly signature?: string }, E>(
  declare: (row: Row, variant: number) => Opcode<E>,
): (row: Row, variant?: number) => Opcode<E> {
  const known: (Opcode<E>[] | undefined)[] = [];
  return (row, variant = 0) => {
    // A long gap would turn the array into a slow dictionary.
    while (known.length <= row.id) known.push(undefined);
    let opcode = known[row.id]?.[variant];
    if (opcode) return opcode;
    opcode = declare(row, variant);
    opcode.name = row.signature ?? opcode.name;
    known[row.id] = Object.assign(known[row.id] ?? [], { [variant]: opcode });
    return opcode;
  };
}
