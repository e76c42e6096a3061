import { lowPart } from '../../../../isa/riscv/immediates.js';
import { RA, Rounding, SP, ZERO } from '../../../../isa/riscv/registers.js';
import { ROWS, type Row, row } from '../../../../isa/riscv/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { type MachineFunction, Pseudo } from '../../../codegen/machine-function.js';
import { type Allocation, overlap } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import { orderingOf } from '../../../ir/access.js';
import type { Value } from '../../../ir/body.js';
import { IntCondition } from '../../../ir/conditions.js';
import { constantBytes, isZero } from '../../../ir/constants.js';
import { isPreemptible } from '../../../ir/items.js';
import { isFloat, isVector, Type } from '../../../ir/types.js';
import type { MachineCode } from '../../../object/machine-code.js';
import type { Cpu } from '../cpu.js';
import {
  AccessBits,
  ADD,
  ADDI,
  AND,
  COPY_SIGN,
  FLOAT_LOAD,
  IN_REGISTER,
  JALR,
  LW,
  Opcode,
  OR,
  SHIFT_ADDS,
  SLLI,
  STORES,
  XOR,
} from '../instructions.js';
import { RISCV_RELOCATIONS } from '../object/relocations.js';
import { FIRST_FLOAT, SCRATCH } from '../registers.js';
import { ACQUIRE, atomicRow, ORDER_BITS, RELEASE } from '../scalar/atomics.js';
import { loadRow, storeRow } from '../scalar/memory.js';
import { Assembler } from './assembler.js';
import { NOPS, TABLE_ENTRY, WHOLE_JUMPS } from './branches.js';
import { FrameEmitter, savedVectors } from './frames.js';
import { SettingPlan, Step } from './setting-plan.js';
import { threadLocalCode } from './thread-locals.js';
import { VectorEmitter } from './vectors.js';

const [UNIMP, SINGLE_FROM_BITS, DOUBLE_FROM_WORD] = ['unimp', 'fmv.w.x', 'fcvt.d.w'].map((name) =>
  row(name),
);

function styleFor(align: number): CodeStyle {
  return { padding: NOPS, instructionAlign: align, functionAlign: align, loopAlign: align };
}

const [COMPRESSED_STYLE, WHOLE_STYLE] = [styleFor(2), styleFor(4)];

export class RiscvEmitter extends Emitter {
  private readonly asm: Assembler;
  private readonly frames: FrameEmitter;
  private readonly vectors: VectorEmitter;
  private readonly start: Label;
  /** Set by `readRegisters`. */
  private readonly operands = [0, 0, 0, 0, 0];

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

  protected prologue(): void {
    this.frames.prologue();
  }

  /** A prologue's own scratch register is reserved, but saving vectors takes others. */
  protected override canDelayPrologue(): boolean {
    return !this.cpu.v;
  }

  /** A vector length is known by the value that gave it. */
  protected override canShareTails(): boolean {
    return !this.cpu.v;
  }

  protected return(): void {
    this.announce(Step.Exit);
    this.frames.epilogue();
    this.asm.encode(JALR, ZERO, RA, 0);
  }

  protected call(at: number, call: PlacedCall): void {
    this.announce(Step.Call);
    if (call.variable) this.threadLocals().lookUp(call.variable);
    else this.transferControl(at, call, RA);
  }

  protected tailCall(at: number, call: PlacedCall): void {
    this.announce(Step.Exit);
    this.frames.epilogue();
    this.transferControl(at, call, ZERO);
  }

  protected threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.asm);
  }

  protected trap(): void {
    this.announce(Step.Exit);
    this.asm.encode(UNIMP);
  }

  protected breakpoint(): void {
    this.asm.encode(row('ebreak'));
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
    else this.accessFrame(storeRow(this.cpu, type), type, this.numberOf(from), to, 0);
  }

  protected reload(value: Value, to: Register, from: FrameArea): void {
    const type = this.slotType(value);
    if (isVector(type)) this.vectors.accessSlot(false, type, this.numberOf(to), from);
    else this.accessFrame(loadRow(this.cpu, type), type, this.numberOf(to), from, 0);
  }

  protected jump(target: Label): void {
    this.announce(Step.Jump, target);
    this.asm.jump(target);
  }

  protected branch(at: number, negated: boolean, target: Label): void {
    this.announce(Step.Branch, target);
    this.branchOnTest(at, 0, negated, target);
  }

  /** The table follows the code, and holds distances from its own start. */
  protected jumpTable(at: number, targets: readonly Label[]): void {
    const { asm, code } = this;
    const [sum, index] = [this.register(at, 0), this.register(at, 1)];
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
    code.deferTable(table, targets, 4, TABLE_ENTRY);
  }

  protected instruction(at: number): void {
    const { fn, asm } = this;
    switch (fn.opcode(at)) {
      case Opcode.Constant:
        this.constant(this.operandValue(at, 0), this.register(at, 0));
        break;
      case Opcode.Access:
        this.access(at);
        break;
      case Opcode.Select:
        this.select(at);
        break;
      case Opcode.CompareExchange:
        this.compareExchange(at);
        break;
      case Opcode.JoinPair:
        this.joinPair(this.register(at, 0), this.register(at, 1), this.register(at, 2));
        break;
      case Opcode.SplitPair:
        asm.move(this.register(at, 0), this.register(at, 1) + fn.immediate(at, 0));
        break;
      case Opcode.Vector:
      case Opcode.VectorMultiplyAdd:
      case Opcode.VectorTruncation:
      case Opcode.VectorGatherWords:
        this.vectors.instruction(at);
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
      default:
        this.plainRow(at, ROWS[fn.opcode(at) - Opcode.FirstRow]);
    }
  }

  private announce(step: Step, label?: Label): void {
    if (this.cpu.v) this.vectors.announce(step, label);
  }

  private numberOf(register: Register): number {
    return this.fn.registers.registers[register].number;
  }

  /** The type whose loads and stores cover the value's whole class. */
  private slotType(value: Value): Type {
    const type = this.body.type(value);
    const isGeneral = this.fn.classOf(value) === this.fn.registers.classOf(Type.Ptr);
    return isGeneral ? Type.Ptr : type;
  }

  /** The numbers of `count` registers: x0 where the instruction says, and else the next operand. */
  private readRegisters(at: number, firstOperand: number, count: number): number[] {
    const zeros = this.fn.immediate(at, 1);
    for (let index = 0, next = firstOperand; index < count; index++) {
      this.operands[index] = (zeros >> index) & 1 ? ZERO : this.register(at, next++);
    }
    return this.operands;
  }

  private plainRow(at: number, found: Row): void {
    const operands = this.readRegisters(at, 0, found.registerCount);
    operands[found.registerCount] = this.fn.immediate(at, 0);
    this.asm.encode(found, operands[0], operands[1], operands[2], operands[3], operands[4]);
  }

  private transferControl(at: number, { callee }: PlacedCall, link: number): void {
    const { item, module } = this.body;
    if (callee === undefined) this.asm.encode(JALR, link, this.register(at, 0), 0);
    else if (callee === item && !isPreemptible(item, module.target) && !item.attributes.linkage) {
      this.code.branch(WHOLE_JUMPS, this.start, link);
    } else this.asm.relocated(JALR, link, link || SCRATCH, RISCV_RELOCATIONS.call, callee);
  }

  private constant(literal: Value, to: number): void {
    const { asm, body, cpu } = this;
    const type = body.type(literal);
    if (isVector(type)) {
      this.vectors.constant(literal, to);
      return;
    }
    const [low, high] = [body.low(literal), body.high(literal)];
    if (isFloat(type) && !cpu.zfinx) this.floatConstant(literal, to);
    else if (cpu.isPair(type)) {
      asm.constant(to, low);
      asm.constant(to + 1, high);
    } else if (high === low >> 31) asm.constant(to, low);
    else asm.longConstant(to, low, high);
  }

  private floatConstant(literal: Value, to: number): void {
    const { asm, body } = this;
    const type = body.type(literal);
    const bits = body.low(literal);
    if (type === Type.F32 && lowPart(bits) === 0) {
      if (bits !== 0) asm.constant(SCRATCH, bits);
      asm.encode(SINGLE_FROM_BITS, to, bits === 0 ? ZERO : SCRATCH);
    } else if (isZero(body, literal)) asm.encode(DOUBLE_FROM_WORD, to, ZERO, Rounding.NearestEven);
    else asm.loadLiteral(FLOAT_LOAD(type), to, constantBytes(body, literal));
  }

  private access(at: number): void {
    const { fn } = this;
    const found = ROWS[fn.immediate(at, 0)];
    const offset = fn.immediate(at, 1);
    const bits = fn.immediate(at, 2);
    const anchor = fn.immediate(at, 3);
    const storesZero = (bits & AccessBits.StoresZero) !== 0;
    const register = storesZero ? ZERO : this.register(at, 0);
    const type = storesZero ? Type.Ptr : this.body.type(this.operandValue(at, 0));
    if (bits & AccessBits.InFrame) this.accessFrame(found, type, register, anchor, offset);
    else if (bits & AccessBits.Anchored) this.accessItem(found, type, register, at);
    else this.accessAt(found, type, register, this.register(at, storesZero ? 0 : 1), offset);
  }

  private accessAt(found: Row, type: Type, register: number, base: number, offset: number): void {
    if (this.cpu.isPair(type)) this.asm.accessPair(found, register, base, offset);
    else this.asm.access(found, register, base, offset);
  }

  private accessFrame(
    found: Row,
    type: Type,
    register: number,
    area: FrameArea,
    offset: number,
  ): void {
    const base = this.frames.baseOf(area);
    this.accessAt(found, type, register, base, this.frame.offsetOf(area) + offset);
  }

  private accessItem(found: Row, type: Type, register: number, at: number): void {
    const { asm, fn } = this;
    const { got, relative, relativeStore } = RISCV_RELOCATIONS;
    const item = this.body.module.items[fn.immediate(at, 3)];
    const offset = fn.immediate(at, 1);
    if (this.cpu.isPair(type)) {
      asm.relocated(ADDI, SCRATCH, SCRATCH, relative, item, offset);
      asm.accessPair(found, register, SCRATCH, 0);
    } else if (found === storeRow(this.cpu, type) || STORES.includes(found)) {
      asm.relocated(found, register, SCRATCH, relativeStore, item, offset);
    } else {
      // CPUs fuse the two instructions if they write one register.
      const kind = fn.immediate(at, 2) & AccessBits.InGot ? got : relative;
      asm.relocated(found, register, isFloat(type) ? SCRATCH : register, kind, item, offset);
    }
  }

  private branchOnTest(at: number, firstOperand: number, negated: boolean, target: Label): void {
    const [left, right] = this.readRegisters(at, firstOperand, 2);
    this.asm.branchIf(this.fn.immediate(at, 0) ^ Number(negated), left, right, target);
  }

  /** Starts from one choice, if the result's register allows, and branches around the other. */
  private select(at: number): void {
    const { asm, code, fn } = this;
    const result = this.location(at, 0);
    const isHeld = (choice: number): boolean => fn.immediate(at, 2 + choice) === IN_REGISTER;
    const placeOf = (choice: number): number =>
      this.location(at, choice === 1 && isHeld(0) ? 2 : 1);
    const take = (choice: number): void => {
      if (isHeld(choice)) this.transfer(this.operandValue(at, 0), result, placeOf(choice));
      else asm.constant(result, fn.immediate(at, 2 + choice));
    };
    const testAt = 1 + Number(isHeld(0)) + Number(isHeld(1));
    const first = isHeld(1) && placeOf(1) === result ? 1 : 0;
    const done = code.newLabel();
    if ((isHeld(first) && placeOf(first) === result) || !this.overwrites(at, testAt)) {
      take(first);
      this.branchOnTest(at, testAt, first === 1, done);
    } else {
      const second = code.newLabel();
      this.branchOnTest(at, testAt, true, second);
      take(0);
      asm.jump(done);
      code.bind(second);
    }
    take(1 - first);
    code.bind(done);
  }

  /** Whether the result shares a register with one of the operands from `firstOperand` on. */
  private overwrites(at: number, firstOperand: number): boolean {
    for (let index = firstOperand; index < this.operandCount(at); index++) {
      if (overlap(this.fn.registers, this.location(at, 0), this.location(at, index))) return true;
    }
    return false;
  }

  private joinPair(even: number, low: number, high: number): void {
    const { asm } = this;
    if (high !== even) {
      asm.move(even, low);
      asm.move(even + 1, high);
      return;
    }
    const source = low === even + 1 ? SCRATCH : low;
    asm.move(source, low);
    asm.move(even + 1, high);
    asm.move(even, source);
  }

  /** Nothing may come between `lr` and `sc`, so the loop is one instruction to the allocator. */
  private compareExchange(at: number): void {
    const { asm, code, fn } = this;
    const [old, address, expected, wanted] = [0, 1, 2, 3].map((index) => this.register(at, index));
    const ordering = orderingOf(fn.immediate(at, 0));
    const order = ORDER_BITS[ordering];
    const bits = fn.immediate(at, 1);
    const isField = bits < 32;
    const [again, done] = [code.mark(), code.newLabel()];
    asm.encode(
      atomicRow('lr', bits, ordering === 'seq_cst' ? order : order & ACQUIRE),
      old,
      address,
    );
    if (isField) asm.encode(AND, SCRATCH, old, this.register(at, 4));
    asm.branchIf(IntCondition.Ne, isField ? SCRATCH : old, expected, done);
    if (isField) {
      asm.encode(XOR, SCRATCH, SCRATCH, old);
      asm.encode(OR, SCRATCH, SCRATCH, wanted);
    }
    asm.encode(
      atomicRow('sc', bits, order & RELEASE),
      SCRATCH,
      isField ? SCRATCH : wanted,
      address,
    );
    asm.branchIf(IntCondition.Ne, SCRATCH, ZERO, again);
    code.bind(done);
  }
}
