import { IP } from '../../../../isa/arm/registers.js';
import { type Row, row } from '../../../../isa/arm/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import type { Place } from '../../../ir/source-map.js';
import { Type } from '../../../ir/types.js';
import type { MachineCode } from '../../../object/machine-code.js';
import type { FrameEvent } from '../../../object/unwind/frame-events.js';
import { Condition } from '../../arm-family/conditions.js';
import { type Access, loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import { Mode } from '../instructions.js';
import { FIRST_D, FIRST_Q, FIRST_S } from '../registers.js';
import { Assembler } from './assembler.js';
import { styleOf } from './branches.js';
import { CodeList, Kind } from './code-list.js';
import { BX, FrameEmitter } from './frames.js';
import { ListEncoder } from './list-encoder.js';
import { improve } from './peepholes.js';
import { predicate } from './predication.js';
import { threadLocalCode } from './thread-locals.js';

const [BLX, UDF] = [row('blx Rm'), row('udf #Imm')];
/** The immediate that LLVM's trap has. Linux takes some others for breakpoints. */
const TRAP_CODE = 254;

/** The share of calls that must leave by a path for it to get an epilogue of its own. */
const FREQUENT_EXIT = 0.2;

/** Turns allocated instructions into a `CodeList`, improves that, and has it encoded. */
export class ArmEmitter extends Emitter {
  private readonly list: CodeList;
  readonly asm: Assembler;
  readonly frames: FrameEmitter;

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

  return(): void {
    this.frames.epilogue(true);
  }

  call({ callee, variable }: PlacedCall, pointer: number): void {
    if (variable) this.threadLocals().lookUp(variable);
    if (callee === undefined) this.asm.emit(BLX, Mode.Opaque, pointer);
    else this.list.add(Kind.Call, Mode.Plain, this.fn.word(this.at, 0), 0, 0, 0);
  }

  tailCall({ callee }: PlacedCall, pointer: number): void {
    this.frames.epilogue(false);
    if (callee === undefined) this.asm.emit(BX, Mode.Opaque | Mode.Leaves, pointer);
    else this.list.add(Kind.Call, Mode.Leaves, this.fn.word(this.at, 0), 0, 0, 0);
  }

  threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.list, this.asm);
  }

  trap(): void {
    this.asm.emit(UDF, Mode.Opaque | Mode.Leaves, TRAP_CODE);
  }

  breakpoint(): void {
    this.asm.emit(row('bkpt #Imm'), Mode.Opaque, 0);
  }

  movePointer(to: number, from: number): void {
    this.asm.move(to, from);
  }

  move(_value: Value, to: Register, from: Register, mode = Mode.Plain): void {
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

  protected branch([condition]: readonly number[], negated: boolean, target: Label): void {
    this.asm.branch(condition ^ Number(negated), target);
  }

  protected jumpTable([scratch, index]: readonly number[], targets: readonly Label[]): void {
    const { list } = this;
    const table = list.addTable(targets);
    list.add(Kind.Table, Mode.Leaves, index, scratch, table, 0);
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

  accessFrame(form: Row, mode: Mode, register: Register, area: FrameArea, added: number): void {
    const number = this.numberOf(register);
    const [base, offset] = [this.frameBase(area), this.frame.offsetOf(area) + added];
    if (register < FIRST_Q) this.asm.access(form, mode, number, base, offset);
    else
      for (const half of [0, 1])
        this.asm.access(form, mode, 2 * number + half, base, offset + 8 * half);
  }
}
