import { SP, ZR } from '../../../../isa/aarch64/registers.js';
import { type Row, row } from '../../../../isa/aarch64/rows.js';
import { Effect } from '../../../../isa/effects.js';
import type { FeatureSet } from '../../../../isa/features.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import { Role } from '../../../codegen/opcode.js';
import { Pseudo } from '../../../codegen/pseudos.js';
import type { Allocation, Location } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import type { Item } from '../../../ir/items.js';
import { isNative, isVector, Type } from '../../../ir/types.js';
import type { RelocationKind } from '../../../object/machine-code.js';
import { type Access, LOADS, STORES, VECTOR_LOADS, VECTOR_STORES } from '../accesses.js';
import { AARCH64_RELOCATIONS as RELOCATIONS } from '../object/relocations.js';
import { FIRST_PREDICATE, FIRST_VECTOR, SCRATCH } from '../registers.js';
import { ADD } from '../scalar/operands.js';
import { SELECT_MASK } from '../vector/sve/masks.js';
import { Assembler, NO_SECOND } from './assembler.js';
import { B, JUMP, NOPS } from './branches.js';
import { FrameEmitter } from './frames.js';
import { threadLocalCode } from './thread-locals.js';

/** Loops are not aligned: the padding would be run, and recent cores gain little from it. */
const STYLE: CodeStyle = {
  padding: NOPS,
  instructionAlign: 4,
  stackPointer: SP,
  zeroRegister: ZR,
};

const MOVE_VECTOR = row('orr Vd.16b, Vn.16b, Vm.16b');
const MOVE_SCALABLE = row('orr Zd.d, Zn.d, Zm.d');
const MOVPRFX = row('movprfx Zd, Zn');
const MOVE_FLOAT = row('fmov Dd, Dn');
const ADR = row('adr Xd, Rel21');
const [BL, BLR, BR] = [row('bl Rel26'), row('blr Xn'), row('br Xn')];
const LOAD_ENTRY = row('ldrsw Xt, [Xn|SP, Xm, lsl #2]');

/** The immediate of a `brk` that gdb and lldb step over. */
const DEBUGGER_BREAK = 0xf000;

export class A64Emitter extends Emitter {
  readonly asm: Assembler;
  readonly frames: FrameEmitter;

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

  return(): void {
    this.frames.epilogue(true);
  }

  call({ callee, variable }: PlacedCall, pointer: number): void {
    const { asm } = this;
    if (variable) this.threadLocals().lookUp(variable);
    else if (callee === undefined) asm.emitOrdered(BLR, pointer);
    else this.relocated(RELOCATIONS.call, callee, 0, BL);
    // `longjmp` comes back by an indirect branch.
    const returnsTwice = typeof callee === 'object' && callee.attributes.returnsTwice;
    if (returnsTwice && asm.features.has('bti')) asm.emit(row('bti j'));
  }

  tailCall({ callee }: PlacedCall, pointer: number): void {
    this.frames.epilogue(false);
    if (callee === undefined) this.asm.emitOrdered(BR, pointer);
    else this.relocated(RELOCATIONS.jump, callee, 0, B);
  }

  threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.code, this.asm, this.isApple);
  }

  trap(): void {
    this.asm.emitOrdered(row('brk #Imm16'), 1);
  }

  breakpoint(): void {
    this.asm.emitOrdered(row('brk #Imm16'), DEBUGGER_BREAK);
  }

  movePointer(to: number, from: number): void {
    this.asm.move(to, from);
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

  protected branch(
    [detail, test, register]: readonly number[],
    negated: boolean,
    target: Label,
  ): void {
    if (this.fn.opcode(this.at) === Pseudo.BranchOnFlags)
      this.asm.branchIf(detail ^ Number(negated), target);
    else this.asm.branchOn(test ^ Number(negated), register, detail, target);
  }

  /**
   * The table follows the jump, and holds distances from its own start. With `bti` it holds landing
   * pads that jump on, so that no block becomes a target for every indirect branch.
   */
  protected jumpTable([offset, index]: readonly number[], targets: readonly Label[]): void {
    const { asm, code } = this;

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
    code.writeTable(code.newLabel(), targets);
  }

  /** A scalar may be updated into a vector, whose other lanes then do not matter. */
  protected override copyOld(old: Value, to: Location, from: Location): void {
    if (to === from || !isNative(this.body.type(old))) this.transfer(old, to, from);
    else this.asm.emit(MOVPRFX, to - FIRST_VECTOR, from - FIRST_VECTOR);
  }

  /** A `ptest`, unless the instruction before made its mask, and set the zero flag for it. */
  testMask(ptest: Row, lanes: number, mask: number): void {
    const { fn } = this;
    const { effects, roles } = fn.opcode(this.at - 1);
    const tests = effects === Effect.WritesFlags && roles[0] === Role.Def;
    if (tests && fn.value(fn.firstOperand(this.at - 1)) === this.value(1)) return;
    this.asm.emitOrdered(ptest, lanes, mask);
  }

  relocated(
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

  /** The register that an area is reached from. That of a scalable one is made here. */
  baseOf(area: FrameArea): number {
    if (!this.frame.isScalable(area)) return this.frameBase(area);
    this.frames.scalable.locate(SCRATCH, area);
    return SCRATCH;
  }

  /** From `baseOf`. */
  offsetOf(area: FrameArea): number {
    return this.frame.isScalable(area) ? 0 : this.frame.offsetOf(area);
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
}
