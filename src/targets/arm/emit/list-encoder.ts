import { type Encoder, encoderFor, T32Encoder } from '../../../../isa/arm/encoder.js';
import { Flags, ShiftType } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import { ByteBuffer } from '../../../../isa/byte-buffer.js';
import type { CodeBuffer, Label, Patch } from '../../../codegen/code-buffer.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import { type FunctionItem, isPreemptible } from '../../../ir/items.js';
import { Type } from '../../../ir/types.js';
import { Condition } from '../../arm-family/conditions.js';
import { loadOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import { conditionOf, Mode } from '../instructions.js';
import { ARM_RELOCATIONS } from '../object/relocations.js';
import { SHIFT } from '../scalar/bit-fields.js';
import { CMP } from '../scalar/operands.js';
import {
  B,
  B_WIDE,
  BRANCH_ON_ZERO,
  branchForms,
  FAR_JUMP,
  literalLoadForms,
  literalOffset,
  NOP,
  REGISTER_SHIFT,
  WORD_REACH,
} from './branches.js';
import { AddressKind, type CodeList, Kind, NoteField, PLACE } from './code-list.js';

const BL = row('bl Target');
const [ADD_PC, ADD_TO_PC] = [row('add Rd, pc, Rm'), row('add pc, pc, Rm')];
const LDR_FROM_PC = row('ldr Rt, [pc, Rm, lsl #Amount]');
const TBH = row('tbh [pc, Rm, lsl #1]');
const [VLDR_SINGLE, VLDR_DOUBLE] = [row('vldr Sd, [pc, #Offset]'), row('vldr Dd, [pc, #Offset]')];

const THREAD_RELOCATIONS = {
  [AddressKind.FixedThreadOffset]: ARM_RELOCATIONS.threadFixed,
  [AddressKind.LoadedThreadOffset]: ARM_RELOCATIONS.threadLoaded,
  [AddressKind.ThreadLookup]: ARM_RELOCATIONS.threadLookup,
};

const FLOAT_REACH = 1020;
/** No entry or IT block, with the jump over a pool, is longer. */
const POOL_MARGIN = 32;
/** Where control cannot fall into it, a pool is written this early; in T32, for 16-bit loads. */
const EARLY_POOL = { a32: 1024, t32: WORD_REACH - 700 };
/** No entry with its literal takes more bytes, and `tbh` reaches no further. */
const [MAX_ENTRY_BYTES, TBH_REACH] = [20, 2 * 0xffff];
const MAX_IT_BLOCK = 4;

const A32_TABLE_ENTRY: Patch = (out, at, target, table) => out.setU32(at, target - table - 4);
const TBH_ENTRY: Patch = (out, at, target, table) => out.setU16(at, (target - table) / 2);

/** Encodes a `CodeList`, with its IT blocks, literal pools and jump tables. */
export class ListEncoder {
  private readonly encoder: Encoder;
  /** For each entry, whether anything reads the flags as they are after it. */
  private readonly areFlagsLive: Int32Array;
  /** The first entry after the present IT block. */
  private blockEnd = 0;
  private nextNote = 0;

  constructor(
    private readonly list: CodeList,
    private readonly code: CodeBuffer,
    private readonly cpu: Cpu,
    private readonly fn: MachineFunction,
  ) {
    this.encoder = encoderFor(cpu.set, code, cpu.features);
    this.areFlagsLive = fn.scratch.ints(list.length);
  }

  run(): void {
    const { list, code, cpu } = this;
    if (cpu.isThumb) this.findLiveFlags();
    let isReached = true;
    for (let at = list.next(-1); at < list.length; at = list.next(at)) {
      const kind = list.kind(at);
      this.passNotes(at);
      isReached ||= kind === Kind.Label;
      if (!isReached) continue;
      if (at >= this.blockEnd) this.makeRoomForPool(0);
      if (kind < 0) this.encodeSpecial(at);
      else if (this.branchOnZero(at)) at = list.next(at);
      else this.encodeRow(at);
      isReached = (list.mode(at) & (Mode.Leaves | Mode.ConditionMask)) !== Mode.Leaves;
      if (!isReached && code.isPoolDue(EARLY_POOL[cpu.set])) code.flushPool(2);
    }
  }

  /** Hands on those that were made before the entry `at` was added. */
  private passNotes(at: number): void {
    const { notes } = this.list;
    let row = this.nextNote;
    for (; row < notes.length && notes[row + NoteField.At] <= at; row += NoteField.Size) {
      const event = notes[row + NoteField.Event];
      const value = notes[row + NoteField.Value];
      if (event === PLACE) this.code.notePlace(value);
      else this.code.noteFrame(event, notes[row + NoteField.Register], value, 0);
    }
    this.nextNote = row;
  }

  private findLiveFlags(): void {
    const { list, areFlagsLive } = this;
    let isLive = false;
    for (let at = list.length - 1; at >= 0; at--) {
      areFlagsLive[at] = Number(isLive);
      const mode = list.mode(at);
      if (mode & (Mode.ConditionMask | Mode.ReadsFlags)) isLive = true;
      else if (mode & (Mode.SetsFlags | Mode.Compares)) isLive = false;
    }
  }

  private makeRoomForPool(bytes: number): void {
    const { code } = this;
    if (!code.isPoolDue(POOL_MARGIN + bytes)) return;
    const after = code.newLabel();
    this.branch(Condition.Always, after);
    code.flushPool(2);
    code.bind(after);
  }

  private branch(condition: Condition, target: Label): void {
    this.code.branch(branchForms(this.cpu.set, condition), target, condition);
  }

  private encodeRow(at: number): void {
    const { list, encoder } = this;
    const mode = list.mode(at);
    if (mode & Mode.ConditionMask && at >= this.blockEnd && encoder instanceof T32Encoder) {
      encoder.it(this.conditionsFrom(at));
    }
    const flags =
      mode & Mode.SetsFlags ? Flags.Set : this.areFlagsLive[at] ? Flags.Keep : Flags.Dead;
    const [a, b] = [list.operand(at, 0), list.operand(at, 1)];
    encoder.encodeIf(
      conditionOf(mode),
      flags,
      list.row(at),
      a,
      b,
      list.operand(at, 2),
      list.operand(at, 3),
    );
  }

  /** Those of the longest IT block that can start at `first`. */
  private conditionsFrom(first: number): Condition[] {
    const { list } = this;
    const conditions: Condition[] = [];
    const family = conditionOf(list.mode(first)) >> 1;
    for (let at = first; at < list.length && conditions.length < MAX_IT_BLOCK; at = list.next(at)) {
      const mode = list.mode(at);
      if (list.kind(at) < 0 || conditionOf(mode) >> 1 !== family) break;
      conditions.push(conditionOf(mode));
      this.blockEnd = at + 1;
      if (mode & (Mode.Leaves | Mode.Compares | Mode.SetsFlags)) break;
    }
    return conditions;
  }

  /** Encodes a comparison with zero and the branch after it as one, if T32 can. */
  private branchOnZero(at: number): boolean {
    const { list } = this;
    if (!this.cpu.isThumb || list.kind(at) !== CMP.immediate.id) return false;
    const [register, branch] = [list.operand(at, 0), list.next(at)];
    if (list.operand(at, 1) !== 0 || register >= 8 || list.mode(at) & Mode.ConditionMask)
      return false;
    const condition = conditionOf(list.mode(branch));
    if (
      list.kind(branch) !== Kind.Branch ||
      condition > Condition.Ne ||
      this.areFlagsLive[branch]
    ) {
      return false;
    }
    this.code.branch(
      BRANCH_ON_ZERO,
      list.operand(branch, 0),
      (register << REGISTER_SHIFT) | condition,
    );
    return true;
  }

  private encodeSpecial(at: number): void {
    const { list } = this;
    const [a, b, c] = [list.operand(at, 0), list.operand(at, 1), list.operand(at, 2)];
    switch (list.kind(at)) {
      case Kind.Label:
        this.code.bind(a);
        break;
      case Kind.Branch:
        this.branch(conditionOf(list.mode(at)), a);
        break;
      case Kind.Call:
        this.call(
          this.fn.plan.calls[a].callee as FunctionItem | string,
          list.mode(at) !== Mode.Plain,
        );
        break;
      case Kind.Literal:
        this.loadFloat(a, new Uint8Array(Int32Array.of(c, list.operand(at, 3)).buffer, 0, b));
        break;
      case Kind.Address:
        this.loadAddress(a, b, c, list.operand(at, 3));
        break;
      default:
        if (this.cpu.isThumb) this.thumbTable(a, b, list.tables[c], at);
        else this.a32Table(a, b, list.tables[c]);
    }
  }

  /** The linker changes the instruction set, by `blx` or by a veneer. */
  private call(callee: FunctionItem | string, isTail: boolean): void {
    const { code, cpu } = this;
    const bias = cpu.isThumb ? 4 : 8;
    const kinds = isTail ? ARM_RELOCATIONS.jump : ARM_RELOCATIONS.call;
    code.relocate(code.length, kinds[cpu.set], callee, -bias);
    this.encoder.encode(isTail ? (cpu.isThumb ? B_WIDE : B) : BL, bias);
  }

  private loadFloat(register: number, bytes: Uint8Array): void {
    const { code, cpu } = this;
    const form = bytes.length === 4 ? VLDR_SINGLE : VLDR_DOUBLE;
    const patch: Patch = (out, at, target) => {
      const encoder = encoderFor(cpu.set, new ByteBuffer(4), cpu.features);
      encoder.encode(form, register, literalOffset(cpu.set, at, target - at));
      out.setU32(at, encoder.out.getU32(0));
    };
    code.refer(code.length, patch, code.literal(bytes, 4, FLOAT_REACH));
    code.u32(0);
  }

  /** The pool holds the distance to the item, or to its entry in the global offset table. */
  private loadAddress(register: number, index: number, offset: number, wanted: AddressKind): void {
    const { code, cpu, encoder } = this;
    const target = this.fn.body.module.items[index];
    const isPlain = wanted === AddressKind.Plain;
    const isIndirect = isPlain
      ? isPreemptible(target, this.fn.body.module.target)
      : wanted === AddressKind.LoadedThreadOffset;
    const plainKind = isIndirect ? ARM_RELOCATIONS.gotRelative : ARM_RELOCATIONS.rel32;
    const kind = isPlain ? plainKind : THREAD_RELOCATIONS[wanted];
    const origin = wanted === AddressKind.FixedThreadOffset ? undefined : code.newLabel();
    const addend = origin === undefined ? 0 : offset - (cpu.isThumb ? 4 : 8);
    const literal = code.addressLiteral({ kind, target, addend, origin }, WORD_REACH);
    code.branch(literalLoadForms(cpu.set, register), literal, register << REGISTER_SHIFT);
    if (origin === undefined) return;
    code.bind(origin);
    if (isIndirect && !cpu.isThumb) encoder.encode(LDR_FROM_PC, register, register, 0);
    else {
      encoder.encode(ADD_PC, register, register);
      if (isIndirect) encoder.encode(loadOf(Type.I32).withOffset, register, register, 0);
    }
  }

  private a32Table(index: number, scratch: number, targets: readonly Label[]): void {
    const { code, encoder } = this;
    this.makeRoomForPool(4 * targets.length);
    encoder.encode(LDR_FROM_PC, scratch, index, 2);
    encoder.encode(ADD_TO_PC, scratch);
    code.writeTable(code.newLabel(), targets, 4, A32_TABLE_ENTRY);
  }

  /** `tbh` only goes forwards, so earlier targets are reached by branches that follow its table. */
  private thumbTable(index: number, scratch: number, targets: readonly Label[], at: number): void {
    const { code, encoder, list } = this;
    this.makeRoomForPool(6 * targets.length);
    const furthest = targets.reduce((last, target) => Math.max(last, list.positions[target]), at);
    if (MAX_ENTRY_BYTES * (furthest - at) + 6 * list.tableEntries + WORD_REACH > TBH_REACH) {
      encoder.encodeIf(Condition.Always, Flags.Dead, SHIFT[ShiftType.Lsl], scratch, index, 2);
      encoder.encode(ADD_TO_PC, scratch);
      encoder.encode(NOP);
      for (const target of targets) code.branch([FAR_JUMP], target, Condition.Always);
      return;
    }
    const earlier = targets.filter((target) => list.positions[target] < at);
    const detours = new Map(earlier.map((target) => [target, code.newLabel()]));
    encoder.encode(TBH, index);
    code.writeTable(
      code.newLabel(),
      targets.map((target) => detours.get(target) ?? target),
      2,
      TBH_ENTRY,
    );
    for (const [target, detour] of detours) {
      code.bind(detour);
      this.branch(Condition.Always, target);
    }
  }
}
