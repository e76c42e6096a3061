import { FP, SP, ZR } from '../../../../isa/aarch64/registers.js';
import { ROWS, type Row, row } from '../../../../isa/aarch64/rows.js';
import type { FeatureSet } from '../../../../isa/features.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { type MachineFunction, Pseudo } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import { constantBytes } from '../../../ir/constants.js';
import type { Item } from '../../../ir/items.js';
import { isNative, isVector, Type } from '../../../ir/types.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import {
  ACCESSES,
  type Access,
  LOADS,
  memorySize,
  STORES,
  VECTOR_LOADS,
  VECTOR_STORES,
} from '../accesses.js';
import { bySize } from '../forms.js';
import { AccessMode, Anchor, Mode, Opcode, Test } from '../instructions.js';
import { AARCH64_RELOCATIONS as RELOCATIONS } from '../object/relocations.js';
import { FIRST_PREDICATE, FIRST_VECTOR, SCRATCH } from '../registers.js';
import { emitExclusiveLoop } from '../scalar/atomics.js';
import { ADD } from '../scalar/operands.js';
import { emitInterleaved } from '../vector/interleaving.js';
import { DUP_GENERAL } from '../vector/sve/lanes.js';
import { PTEST } from '../vector/sve/mask-tests.js';
import { SELECT_MASK } from '../vector/sve/masks.js';
import { ADD_64, Assembler, NO_SECOND } from './assembler.js';
import { B, JUMP, LITERAL_REACH, NOPS, TABLE_ENTRY, TO_LITERAL } from './branches.js';
import { FrameEmitter } from './frames.js';
import { threadLocalCode } from './thread-locals.js';

/** Loops are not aligned: the padding would be run, and recent cores gain little from it. */
const STYLE: CodeStyle = { padding: NOPS, instructionAlign: 4, functionAlign: 4, loopAlign: 4 };

const MOVE_VECTOR = row('orr Vd.16b, Vn.16b, Vm.16b');
const MOVE_SCALABLE = row('orr Zd.d, Zn.d, Zm.d');
const MOVPRFX = row('movprfx Zd, Zn');
const MOVE_FLOAT = row('fmov Dd, Dn');
const LOAD_LITERAL = bySize('ldr Ft, Rel19');
const [ADR, ADRP] = [row('adr Xd, Rel21'), row('adrp Xd, Page')];
const [BL, BLR, BR] = [row('bl Rel26'), row('blr Xn'), row('br Xn')];
const LOAD_ENTRY = row('ldrsw Xt, [Xn|SP, Xm, lsl #2]');

/** The immediate of a `brk` that gdb and lldb step over. */
const DEBUGGER_BREAK = 0xf000;

const places = [0, 0, 0, 0];

export class A64Emitter extends Emitter {
  private readonly asm: Assembler;
  private readonly frames: FrameEmitter;

  constructor(
    fn: MachineFunction,
    allocation: Allocation,
    features: FeatureSet,
    private readonly isApple: boolean,
  ) {
    super(fn, allocation, STYLE);
    this.asm = new Assembler(this.code, features, fn.scratch);
    this.frames = new FrameEmitter(this, this.asm, isApple);
    this.frames.landingPad();
  }

  /** It changes no register that is ever allocated. */
  protected override canDelayPrologue(): boolean {
    return true;
  }

  protected prologue(): void {
    this.frames.prologue();
  }

  protected return(): void {
    this.frames.epilogue(true);
  }

  protected call(at: number, { callee, variable }: PlacedCall): void {
    const { asm } = this;
    if (variable) this.threadLocals().lookUp(variable);
    else if (callee === undefined) asm.emitOrdered(BLR, this.register(at, 0));
    else this.relocated(RELOCATIONS.call, callee, 0, BL);
    // `longjmp` comes back by an indirect branch.
    const returnsTwice = typeof callee === 'object' && callee.attributes.returnsTwice;
    if (returnsTwice && asm.features.has('bti')) asm.emit(row('bti j'));
  }

  protected tailCall(at: number, { callee }: PlacedCall): void {
    this.frames.epilogue(false);
    if (callee === undefined) this.asm.emitOrdered(BR, this.register(at, 0));
    else this.relocated(RELOCATIONS.jump, callee, 0, B);
  }

  protected threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.code, this.asm, this.isApple);
  }

  protected trap(): void {
    this.asm.emitOrdered(row('brk #Imm16'), 1);
  }

  protected breakpoint(): void {
    this.asm.emitOrdered(row('brk #Imm16'), DEBUGGER_BREAK);
  }

  protected move(value: Value, to: Register, from: Register): void {
    const [target, source] = [to - FIRST_VECTOR, from - FIRST_VECTOR];
    const type = this.body.type(value);
    if (to < FIRST_VECTOR) this.asm.move(to, from);
    else if (to >= FIRST_PREDICATE) {
      const mask = from - FIRST_PREDICATE;
      this.asm.emit(SELECT_MASK, to - FIRST_PREDICATE, mask, mask, mask);
    } else if (isNative(type)) this.asm.emit(MOVE_SCALABLE, target, source, source);
    else if (isVector(type)) this.asm.emit(MOVE_VECTOR, target, source, source);
    else this.asm.emit(MOVE_FLOAT, target, source);
  }

  protected spill(value: Value, to: FrameArea, from: Register): void {
    if (this.frame.isScalable(to)) this.frames.scalable.transfer(false, from, to);
    else this.accessSlot(from < FIRST_VECTOR ? STORES : VECTOR_STORES, value, from, to);
  }

  protected reload(value: Value, to: Register, from: FrameArea): void {
    if (this.frame.isScalable(from)) this.frames.scalable.transfer(true, to, from);
    else this.accessSlot(to < FIRST_VECTOR ? LOADS : VECTOR_LOADS, value, to, from);
  }

  protected jump(target: Label): void {
    this.code.branch(JUMP, target, B.bits);
  }

  protected branch(at: number, negated: boolean, target: Label): void {
    const [test, detail] = [this.fn.immediate(at, 0), this.fn.immediate(at, 1)];
    if (test === Test.Flags) this.asm.branchIf(detail ^ Number(negated), target);
    else this.asm.branchOn(test ^ Number(negated), this.register(at, 0), detail, target);
  }

  /**
   * The table follows the jump, and holds distances from its own start. With `bti` it holds landing
   * pads that jump on, so that no block becomes a target for every indirect branch.
   */
  protected jumpTable(at: number, targets: readonly Label[]): void {
    const { asm, code } = this;
    const [offset, index] = [this.register(at, 0), this.register(at, 1)];
    const add = ADD.shifted[0](Type.I64);
    if (asm.features.has('bti')) {
      this.makeRoomForPool(8 * targets.length);
      asm.emit(ADR, SCRATCH, 12);
      asm.emit(add, SCRATCH, SCRATCH, index, 3);
      asm.emitOrdered(BR, SCRATCH);
      for (const target of targets) {
        asm.emit(row('bti j'));
        this.jump(target);
      }
      return;
    }
    asm.emit(ADR, SCRATCH, 16);
    asm.emit(LOAD_ENTRY, offset, SCRATCH, index);
    asm.emit(add, SCRATCH, SCRATCH, offset, 0);
    asm.emitOrdered(BR, SCRATCH);
    code.writeTable(code.newLabel(), targets, 4, TABLE_ENTRY);
  }

  protected instruction(at: number): void {
    const { fn, asm } = this;
    switch (fn.opcode(at)) {
      case Opcode.MoveImmediate:
        asm.moveImmediate(this.register(at, 0), fn.immediate(at, 0), fn.immediate(at, 1));
        break;
      case Opcode.Literal:
        this.loadLiteral(this.register(at, 0), this.operandValue(at, 0));
        break;
      case Opcode.Broadcast:
        asm.moveImmediate(SCRATCH, fn.immediate(at, 0), fn.immediate(at, 1));
        asm.emit(DUP_GENERAL(fn.immediate(at, 2)), this.register(at, 0), SCRATCH);
        break;
      case Opcode.Address:
      case Opcode.Page:
        this.address(at);
        break;
      case Opcode.Access:
        this.access(at);
        break;
      case Pseudo.StackAlloc:
        this.frames.allocate(this.register(at, 0), this.register(at, 1), fn.immediate(at, 0));
        break;
      case Pseudo.StackSave:
        asm.move(this.register(at, 0), SP);
        break;
      case Pseudo.StackRestore:
        asm.move(SP, this.register(at, 0));
        break;
      case Opcode.Interleaved:
        emitInterleaved(this, asm, at);
        break;
      case Opcode.UpdateLoop:
      case Opcode.ExchangeLoop:
        emitExclusiveLoop(this, asm, at);
        break;
      default:
        this.emitRow(at, ROWS[fn.opcode(at) - Opcode.FirstRow]);
    }
  }

  private emitRow(at: number, form: Row): void {
    const { fn, asm } = this;
    const mode = fn.immediate(at, 0);
    const fields = form.operands;
    if (form === PTEST && this.isJustTested(at)) return;
    if (mode & Mode.Updates) this.copyToResult(at);
    for (let place = 0, operand = 0, word = 1; place < fields.length; place++) {
      if (fields[place].file === undefined) places[place] = fn.immediate(at, word++);
      else if (mode & (1 << place)) places[place] = ZR;
      else {
        places[place] = this.register(at, operand);
        operand += operand === 0 && mode & Mode.Updates ? 2 : 1;
      }
    }
    if (mode & Mode.Compares) asm.compare(form, places[0], places[1], places[2], places[3]);
    else if (mode & Mode.Ordered) asm.emitOrdered(form, places[0], places[1], places[2], places[3]);
    else asm.emit(form, places[0], places[1], places[2], places[3]);
  }

  /** A scalar may be updated into a vector, whose other lanes then do not matter. */
  private copyToResult(at: number): void {
    const [old, to, from] = [this.operandValue(at, 1), this.location(at, 0), this.location(at, 1)];
    if (to === from || !isNative(this.body.type(old))) this.transfer(old, to, from);
    else this.asm.emit(MOVPRFX, to - FIRST_VECTOR, from - FIRST_VECTOR);
  }

  /** Whether the instruction before a `ptest` made its mask, and set the zero flag for it. */
  private isJustTested(at: number): boolean {
    const { fn } = this;
    const isRow = fn.opcode(at - 1) >= Opcode.FirstRow;
    const tests = isRow && (fn.immediate(at - 1, 0) & Mode.TestsMask) === Mode.TestsMask;
    return tests && this.operandValue(at - 1, 0) === this.operandValue(at, 1);
  }

  private relocated(
    kind: RelocationKind,
    target: Item | string,
    addend: number,
    form: Row,
    a = 0,
    b = 0,
  ): void {
    this.code.relocate(this.code.length, kind, target, addend);
    this.asm.emitOrdered(form, a, b);
  }

  private loadLiteral(register: number, literal: Value): void {
    const { code, body } = this;
    const bytes = constantBytes(body, literal);
    code.refer(code.length, TO_LITERAL, code.literal(bytes, bytes.length, LITERAL_REACH));
    this.asm.emit(LOAD_LITERAL(memorySize(body.type(literal))), register, 0);
  }

  /** The register that an area is reached from. That of a scalable one is made here. */
  private baseOf(area: FrameArea): number {
    if (!this.frame.isScalable(area)) return this.frame.usesFramePointer(area) ? FP : SP;
    this.frames.scalable.locate(SCRATCH, area);
    return SCRATCH;
  }

  /** From `baseOf`. */
  private offsetOf(area: FrameArea): number {
    return this.frame.isScalable(area) ? 0 : this.frame.offsetOf(area);
  }

  private address(at: number): void {
    const { fn } = this;
    const to = this.register(at, 0);
    const [anchor, id, offset] = [fn.immediate(at, 0), fn.immediate(at, 1), fn.immediate(at, 2)];
    const item = this.body.module.items[id];
    if (anchor === Anchor.Frame) {
      this.asm.addImmediate(to, this.baseOf(id), this.offsetOf(id) + offset);
    } else if (anchor === Anchor.Got) {
      this.relocated(RELOCATIONS.gotPage, item, 0, ADRP, to);
      this.relocated(RELOCATIONS.gotLow, item, 0, LOADS[3].rows().single.offset, to, to);
    } else {
      this.relocated(RELOCATIONS.page, item, offset, ADRP, to);
      if (fn.opcode(at) !== Opcode.Page)
        this.relocated(RELOCATIONS.addLow, item, offset, ADD_64, to, to);
    }
  }

  private accessSlot(
    kinds: readonly Access[],
    value: Value,
    register: Register,
    area: FrameArea,
  ): void {
    const kind = kinds[isVector(this.body.type(value)) ? 4 : 3];
    const number = register % FIRST_VECTOR;
    this.asm.access(kind, number, NO_SECOND, this.baseOf(area), this.offsetOf(area));
  }

  private access(at: number): void {
    const { fn, asm, code } = this;
    const [mode, kind] = [fn.immediate(at, 0), ACCESSES[fn.immediate(at, 1)]];
    const [offset, id] = [fn.immediate(at, 2), fn.immediate(at, 3)];
    const anchor = mode & AccessMode.AnchorMask;
    let operand = 0;
    const first = mode & AccessMode.FirstIsZero ? ZR : this.register(at, operand++);
    let second = NO_SECOND;
    if (mode & AccessMode.Pair)
      second = mode & AccessMode.SecondIsZero ? ZR : this.register(at, operand++);
    const base = anchor === Anchor.Frame ? this.baseOf(id) : this.register(at, operand++);

    if (mode & AccessMode.Volatile) code.endRun();
    if (mode & AccessMode.Indexed) {
      asm.emit(kind.rows().indexed[offset], first, base, this.register(at, operand));
    } else if (anchor === Anchor.Item) {
      const [low, item] = [RELOCATIONS.accessLow[kind.size], this.body.module.items[id]];
      this.relocated(low, item, offset, kind.rows().single.offset, first, base);
    } else {
      const start = anchor === Anchor.Frame ? this.offsetOf(id) : 0;
      asm.access(kind, first, second, base, start + offset);
    }
    if (mode & AccessMode.Volatile) code.endRun();
  }
}
