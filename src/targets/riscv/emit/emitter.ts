import { RA, SP, ZERO } from '../../../../isa/riscv/registers.js';
import { type Row, row } from '../../../../isa/riscv/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import type { Allocation, Location } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import { isPreemptible } from '../../../ir/items.js';
import { isVector, Type } from '../../../ir/types.js';
import type { MachineCode } from '../../../object/machine-code.js';
import type { Cpu } from '../cpu.js';
import { ADD, COPY_SIGN, JALR, LW, loadRow, SHIFT_ADDS, SLLI, storeRow } from '../instructions.js';
import { RISCV_RELOCATIONS } from '../object/relocations.js';
import { FIRST_FLOAT, SCRATCH } from '../registers.js';
import { Assembler } from './assembler.js';
import { NOPS, WHOLE_JUMPS } from './branches.js';
import { FrameEmitter, savedVectors } from './frames.js';
import { SettingPlan, Step } from './setting-plan.js';
import { threadLocalCode } from './thread-locals.js';
import { VectorEmitter } from './vectors.js';

const UNIMP = row('unimp');

const [COMPRESSED_STYLE, WHOLE_STYLE] = [2, 4].map(
  (instructionAlign): CodeStyle => ({
    padding: NOPS,
    instructionAlign,
    stackPointer: SP,
    zeroRegister: ZERO,
  }),
);

export class RiscvEmitter extends Emitter {
  readonly asm: Assembler;
  readonly frames: FrameEmitter;
  readonly vectors: VectorEmitter;
  private readonly start: Label;

  constructor(
    fn: MachineFunction,
    allocation: Allocation,
    private readonly cpu: Cpu,
    private readonly settings = new SettingPlan(),
    private readonly vectorSaves = savedVectors(fn, allocation),
  ) {
    super(fn, allocation, cpu.c ? COMPRESSED_STYLE : WHOLE_STYLE);
    this.asm = new Assembler(this.code, cpu);
    this.frames = new FrameEmitter(this, this.asm, vectorSaves);
    this.vectors = new VectorEmitter(this, this.asm, this.frames, settings);
    this.start = this.code.mark();
  }

  /** Code that needs vector settings is emitted again, once they are planned. */
  override run(): MachineCode {
    const code = super.run();
    if (!this.settings.isPending) return code;
    this.settings.solve();
    const { fn, allocation, cpu, settings, vectorSaves } = this;
    return new RiscvEmitter(fn, allocation, cpu, settings, vectorSaves).run();
  }

  protected override bind(label: Label): void {
    this.announce(Step.Label, label);
    super.bind(label);
  }

  /** A prologue's own scratch register is reserved, but saving vectors takes others. */
  protected override canDelayPrologue(): boolean {
    return !this.cpu.v;
  }

  /** A vector length is known by the value that gave it. */
  protected override canShareTails(): boolean {
    return !this.cpu.v;
  }

  return(): void {
    this.announce(Step.Exit);
    this.frames.epilogue();
    this.asm.encode(JALR, ZERO, RA, 0);
  }

  call(call: PlacedCall, pointer: number): void {
    this.announce(Step.Call);
    if (call.variable) this.threadLocals().lookUp(call.variable);
    else this.transferControl(call, pointer, RA);
  }

  tailCall(call: PlacedCall, pointer: number): void {
    this.announce(Step.Exit);
    this.frames.epilogue();
    this.transferControl(call, pointer, ZERO);
  }

  threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.asm);
  }

  trap(): void {
    this.announce(Step.Exit);
    this.asm.encode(UNIMP);
  }

  breakpoint(): void {
    this.asm.encode(row('ebreak'));
  }

  movePointer(to: number, from: number): void {
    this.asm.move(to, from);
  }

  protected override copyOld(_old: Value, to: Location, from: Location): void {
    this.vectors.copy(this.numberOf(to), this.numberOf(from));
  }

  protected override enterMode(): void {
    this.vectors.enterMode();
  }

  protected move(value: Value, to: Register, from: Register): void {
    const type = this.body.type(value);
    const source = this.numberOf(from);
    if (to < FIRST_FLOAT) this.asm.move(to, from);
    else if (isVector(type)) this.vectors.move(this.numberOf(to), source);
    else this.asm.encode(COPY_SIGN(type), this.numberOf(to), source, source);
  }

  protected spill(value: Value, to: FrameArea, from: Register): void {
    const type = this.slotType(value);
    if (isVector(type)) this.vectors.accessSlot(true, type, this.numberOf(from), to);
    else this.accessFrame(storeRow(this.cpu, type), type, this.numberOf(from), to);
  }

  protected reload(value: Value, to: Register, from: FrameArea): void {
    const type = this.slotType(value);
    if (isVector(type)) this.vectors.accessSlot(false, type, this.numberOf(to), from);
    else this.accessFrame(loadRow(this.cpu, type), type, this.numberOf(to), from);
  }

  protected jump(target: Label): void {
    this.announce(Step.Jump, target);
    this.asm.jump(target);
  }

  protected branch(
    [left, right, condition]: readonly number[],
    negated: boolean,
    target: Label,
  ): void {
    this.announce(Step.Branch, target);
    this.asm.branchIf(condition ^ Number(negated), left, right, target);
  }

  /** The table follows the code, and holds distances from its own start. */
  protected jumpTable([sum, index]: readonly number[], targets: readonly Label[]): void {
    const { asm, code } = this;

    for (const target of targets) this.announce(Step.Branch, target);
    this.announce(Step.Exit);
    const table = code.newLabel();
    const origin = asm.beginDistance(table);
    if (this.cpu.zba) asm.encode(SHIFT_ADDS[2], sum, index, SCRATCH);
    else {
      asm.encode(SLLI, sum, index, 2);
      asm.encode(ADD, sum, sum, SCRATCH);
    }
    asm.completeDistance(LW, sum, sum, table, origin);
    asm.encode(ADD, SCRATCH, SCRATCH, sum);
    asm.completeDistance(JALR, ZERO, SCRATCH, table, origin);
    code.deferTable(table, targets);
  }

  accessAt(found: Row, type: Type, register: number, base: number, offset: number): void {
    if (this.cpu.isPair(type)) this.asm.accessPair(found, register, base, offset);
    else this.asm.access(found, register, base, offset);
  }

  accessFrame(found: Row, type: Type, register: number, area: FrameArea, offset = 0): void {
    const base = this.frames.baseOf(area);
    this.accessAt(found, type, register, base, this.frame.offsetOf(area) + offset);
  }

  private announce(step: Step, label?: Label): void {
    if (this.cpu.v) this.vectors.announce(step, label);
  }

  /** The type whose loads and stores cover the value's whole class. */
  private slotType(value: Value): Type {
    const type = this.body.type(value);
    const isGeneral = this.fn.classOf(value) === this.fn.registers.classOf(Type.Ptr);
    return isGeneral ? Type.Ptr : type;
  }

  private transferControl({ callee }: PlacedCall, pointer: number, link: number): void {
    const { item, module } = this.body;
    if (callee === undefined) this.asm.encode(JALR, link, pointer, 0);
    else if (callee === item && !isPreemptible(item, module.target) && !item.attributes.linkage) {
      this.code.branch(WHOLE_JUMPS, this.start, link);
    } else this.asm.relocated(JALR, link, link || SCRATCH, RISCV_RELOCATIONS.call, callee);
  }
}
