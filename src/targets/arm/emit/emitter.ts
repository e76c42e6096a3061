import { IP, SP } from '../../../../isa/arm/registers.js';
import { ROWS, type Row, row } from '../../../../isa/arm/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import { constantBytes } from '../../../ir/constants.js';
import type { Place } from '../../../ir/source-map.js';
import { Type } from '../../../ir/types.js';
import type { MachineCode } from '../../../object/machine-code.js';
import type { FrameEvent } from '../../../object/unwind/frame-events.js';
import { Condition, negate } from '../../arm-family/conditions.js';
import { type Access, loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import { conditionOf, Mode, Opcode, when } from '../instructions.js';
import { FIRST_D, FIRST_Q, FIRST_S } from '../registers.js';
import { EOR } from '../scalar/operands.js';
import { bitsOf } from '../selector.js';
import { emitInterleaved } from '../vector/interleaving.js';
import { Assembler } from './assembler.js';
import { styleOf } from './branches.js';
import { CodeList, Kind } from './code-list.js';
import { CLREX, emitExchangeLoop, emitUpdateLoop, LOAD_PAIR } from './exclusive-loops.js';
import { BX, FrameEmitter } from './frames.js';
import { emitLaneMove } from './lane-moves.js';
import { ListEncoder } from './list-encoder.js';
import { improve } from './peepholes.js';
import { predicate } from './predication.js';
import { threadLocalCode } from './thread-locals.js';

const [BLX, UDF] = [row('blx Rm'), row('udf #Imm')];
/** The immediate that LLVM's trap has. Linux takes some others for breakpoints. */
const TRAP_CODE = 254;

/** The share of calls that must leave by a path for it to get an epilogue of its own. */
const FREQUENT_EXIT = 0.2;

const places = [0, 0, 0, 0];

/** Turns allocated instructions into a `CodeList`, improves that, and has it encoded. */
export class ArmEmitter extends Emitter {
  private readonly list: CodeList;
  private readonly asm: Assembler;
  private readonly frames: FrameEmitter;

  constructor(
    fn: MachineFunction,
    allocation: Allocation,
    private readonly cpu: Cpu,
  ) {
    super(fn, allocation, styleOf(cpu.set));
    this.list = new CodeList(fn.scratch);
    this.asm = new Assembler(this.list, cpu, this.code, !allocation.isWritten(IP));
    this.frames = new FrameEmitter(this, this.asm);
  }

  override run(): MachineCode {
    return { ...super.run(), instructionSet: this.cpu.set };
  }

  protected override bind(label: Label): void {
    this.asm.bind(label);
  }

  protected override addEvent(event: FrameEvent, register: number, value: number): void {
    this.list.noteFrame(event, register, value);
  }

  protected override addPlace(place: Place): void {
    this.list.notePlace(place);
  }

  protected override endCode(): void {
    improve(this.list, this.cpu);
    predicate(this.list, this.cpu);
    new ListEncoder(this.list, this.code, this.cpu, this.fn).run();
  }

  /** An epilogue is two instructions at most, unless float registers are saved. */
  protected override copiesEpilogue(frequency: number): boolean {
    return !this.fn.optimizeSize && frequency >= FREQUENT_EXIT;
  }

  protected prologue(): void {
    this.frames.prologue();
  }

  protected return(): void {
    this.frames.epilogue(true);
  }

  protected call(at: number, { callee, variable }: PlacedCall): void {
    if (variable) this.threadLocals().lookUp(variable);
    if (callee === undefined) this.asm.emit(BLX, Mode.Opaque, this.register(at, 0));
    else this.list.add(Kind.Call, Mode.Plain, this.fn.immediate(at, 0), 0, 0, 0);
  }

  protected tailCall(at: number, { callee }: PlacedCall): void {
    this.frames.epilogue(false);
    if (callee === undefined) this.asm.emit(BX, Mode.Opaque | Mode.Leaves, IP);
    else this.list.add(Kind.Call, Mode.Leaves, this.fn.immediate(at, 0), 0, 0, 0);
  }

  protected threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.list, this.asm);
  }

  protected trap(): void {
    this.asm.emit(UDF, Mode.Opaque | Mode.Leaves, TRAP_CODE);
  }

  protected breakpoint(): void {
    this.asm.emit(row('bkpt #Imm'), Mode.Opaque, 0);
  }

  protected move(_value: Value, to: Register, from: Register, mode = Mode.Plain): void {
    const { asm } = this;
    if (to < FIRST_S) asm.move(to, from, mode);
    else if (to < FIRST_D) asm.moveSingle(to - FIRST_S, from - FIRST_S, mode);
    else if (to < FIRST_Q) asm.moveDouble(to - FIRST_D, from - FIRST_D, mode);
    else asm.moveQuad(to - FIRST_Q, from - FIRST_Q);
  }

  protected spill(value: Value, to: FrameArea, from: Register): void {
    this.accessSlot(storeOf, value, from, to);
  }

  protected reload(value: Value, to: Register, from: FrameArea): void {
    this.accessSlot(loadOf, value, to, from);
  }

  protected jump(target: Label): void {
    this.asm.branch(Condition.Always, target);
  }

  protected branch(at: number, negated: boolean, target: Label): void {
    this.asm.branch(this.fn.immediate(at, 0) ^ Number(negated), target);
  }

  protected jumpTable(at: number, targets: readonly Label[]): void {
    const { list } = this;
    const table = list.addTable(targets);
    list.add(Kind.Table, Mode.Leaves, this.register(at, 1), this.register(at, 0), table, 0);
  }

  protected instruction(at: number): void {
    const { fn, asm } = this;
    const opcode = fn.opcode(at);
    if (opcode >= Opcode.FirstRow) {
      this.emitRow(at, ROWS[opcode - Opcode.FirstRow]);
      return;
    }
    const first = this.register(at, 0);
    switch (opcode) {
      case Opcode.Literal:
        this.loadLiteral(this.location(at, 0), this.operandValue(at, 0));
        break;
      case Opcode.FrameAddress: {
        const area = fn.immediate(at, 0);
        asm.addWord(first, this.baseOf(area), this.frame.offsetOf(area) + fn.immediate(at, 1));
        break;
      }
      case Opcode.ItemAddress:
        this.list.add(Kind.Address, Mode.Plain, first, fn.immediate(at, 0), fn.immediate(at, 1), 0);
        break;
      case Opcode.Select:
        this.select(at);
        break;
      case Opcode.MultiplyAccumulate:
        this.multiplyAccumulate(at);
        break;
      case Opcode.StackAlloc:
        this.frames.allocate(
          first,
          this.register(at, 1),
          this.register(at, 2),
          fn.immediate(at, 0),
        );
        break;
      case Opcode.StackSave:
        asm.move(first, SP);
        break;
      case Opcode.StackRestore:
        asm.move(SP, first);
        break;
      case Opcode.Interleaved:
        emitInterleaved(this, asm, at);
        break;
      case Opcode.UpdateLoop:
        emitUpdateLoop(this, asm, at);
        break;
      case Opcode.ExchangeLoop:
        emitExchangeLoop(this, asm, at);
        break;
      case Opcode.WideLoad:
        asm.emit(LOAD_PAIR, Mode.Opaque, 0, 1, this.register(at, 2));
        asm.emit(CLREX, Mode.Opaque);
        break;
      default:
        emitLaneMove(this, asm, at);
    }
  }

  private baseOf(area: FrameArea): number {
    return this.frame.usesFramePointer(area) ? this.fn.registers.framePointer : SP;
  }

  private accessSlot(
    formOf: (type: Type) => Access,
    value: Value,
    register: Register,
    area: FrameArea,
  ): void {
    const form = formOf(register < FIRST_S ? Type.I32 : this.body.type(value));
    this.accessFrame(form.withOffset, Mode.Pairs, register, area, 0);
  }

  private accessFrame(
    form: Row,
    mode: Mode,
    register: Register,
    area: FrameArea,
    added: number,
  ): void {
    const { number } = this.fn.registers.registers[register];
    const [base, offset] = [this.baseOf(area), this.frame.offsetOf(area) + added];
    if (register < FIRST_Q) this.asm.access(form, mode, number, base, offset);
    else
      for (const half of [0, 1])
        this.asm.access(form, mode, 2 * number + half, base, offset + 8 * half);
  }

  private emitRow(at: number, form: Row): void {
    const { fn } = this;
    const mode: Mode = fn.immediate(at, 0);
    const kept = mode & (Mode.Updates - 1);
    if (mode & Mode.InFrame) {
      this.accessFrame(form, kept, this.location(at, 0), fn.immediate(at, 3), fn.immediate(at, 1));
      return;
    }
    if (mode & Mode.Updates) this.copyOld(at, Mode.Plain);
    this.findPlaces(at, form, mode);
    this.asm.emit(form, kept, places[0], places[1], places[2], places[3]);
    if (mode & Mode.BothHalves) {
      this.findPlaces(at, form, mode | (15 * Mode.High));
      this.asm.emit(form, kept, places[0], places[1], places[2], places[3]);
    }
    if (mode & Mode.Otherwise) this.copyOld(at, when(negate(conditionOf(mode))));
  }

  private copyOld(at: number, mode: Mode): void {
    this.move(this.operandValue(at, 0), this.location(at, 0), this.location(at, 1), mode);
  }

  private findPlaces(at: number, { operands }: Row, mode: Mode): void {
    const { fn } = this;
    const skipsOld = (mode & (Mode.Updates | Mode.Otherwise)) !== 0;
    let [operand, immediate] = [0, 1];
    for (let place = 0; place < operands.length; place++) {
      const { file } = operands[place];
      if (file === undefined) {
        places[place] = fn.immediate(at, immediate++);
        continue;
      }
      const register = this.location(at, operand);
      const { number } = fn.registers.registers[register];
      const isHalf = file === 'D' && register >= FIRST_Q;
      places[place] = isHalf ? 2 * number + (mode & (Mode.High << place) ? 1 : 0) : number;
      operand += operand === 0 && skipsOld ? 2 : 1;
    }
  }

  private loadLiteral(to: Register, literal: Value): void {
    const { asm, body } = this;
    const low = body.low(literal);
    if (to < FIRST_S) asm.loadWord(to, low & (-1 >>> (32 - bitsOf(body.type(literal)))));
    else if (to < FIRST_D) asm.loadSingle(to - FIRST_S, low);
    else if (to < FIRST_Q) asm.loadDouble(to - FIRST_D, low, body.high(literal));
    else asm.loadQuad(to - FIRST_Q, new Int32Array(constantBytes(body, literal).slice().buffer));
  }

  /** A choice that is in the result's register already needs no move. */
  private select(at: number): void {
    const { fn } = this;
    const result = this.location(at, 0);
    const literals = fn.immediate(at, 1);
    for (let choice = 1, operand = 1; choice >= 0; choice--) {
      const mode = when(fn.immediate(at, 0) ^ choice);
      if (literals & (1 << choice)) this.asm.loadWord(result, fn.immediate(at, 2 + choice), mode);
      else this.move(this.operandValue(at, 0), result, this.location(at, operand++), mode);
    }
  }

  private multiplyAccumulate(at: number): void {
    const { asm } = this;
    const [low, high, oldLow, oldHigh, left, right] = this.registers(at);
    if (low !== oldHigh) {
      asm.move(low, oldLow);
      asm.move(high, oldHigh);
    } else if (high !== oldLow) {
      asm.move(high, oldHigh);
      asm.move(low, oldLow);
    } else {
      for (const to of [low, high, low]) asm.emit(EOR.shifted, Mode.Plain, to, low, high, 0);
    }
    asm.emit(ROWS[this.fn.immediate(at, 0)], Mode.Plain, low, high, left, right);
  }
}
