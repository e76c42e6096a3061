import type { FeatureSet } from '../../../../isa/features.js';
import { type Encoder, MEMORY, NO_REGISTER, RIP } from '../../../../isa/x86_64/encoder.js';
import { RAX, RDX, RSP } from '../../../../isa/x86_64/registers.js';
import { CONDITIONS, type Row, row } from '../../../../isa/x86_64/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import type { Label } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { type MachineFunction, Pseudo } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import { type Update, updateOf } from '../../../ir/access.js';
import type { Value } from '../../../ir/body.js';
import { type Item, isDefined } from '../../../ir/items.js';
import { isVector, Type, vectorOf } from '../../../ir/types.js';
import type { Cpu } from '../cpu.js';
import {
  atLeast32,
  EVEX_512,
  exact,
  exactBits,
  type Form,
  formOfOpcode,
  type SimdForms,
  simdForms,
} from '../forms.js';
import { Condition, negate, Opcode } from '../instructions.js';
import { X86_64_RELOCATIONS } from '../object/relocations.js';
import { Bank, FIRST_HIGH, FIRST_MASK, FIRST_XMM, numberOf } from '../registers.js';
import { ZERO_EXTEND } from '../scalar/extensions.js';
import { CMPXCHG, loadForm, storeForm } from '../scalar/memory.js';
import { maskLoad, maskStore } from '../vector/avx512/mask-registers.js';
import { branchForms, JUMP, NOPS } from './branches.js';
import { FrameEmitter, LEA_64, MOV_64 } from './frames.js';
import { RELATIVE_32, RowEmitter } from './row-emitter.js';
import { threadLocalCode } from './thread-locals.js';
import { findDirtyExits } from './upper-halves.js';

const STYLE: CodeStyle = { padding: NOPS, instructionAlign: 1, functionAlign: 16, loopAlign: 16 };

const MOV = atLeast32('mov r#, rm#');
const CMOV = CONDITIONS.map((name) => atLeast32(`cmov${name} r#, rm#`));
const [DIV, IDIV] = [exact('div rm#'), exact('idiv rm#')];
const CMP = exact('cmp r#, rm#');
const XOR_32 = row('xor r32, rm32');
const MOV_UNSIGNED = row('mov r32, imm32');
const [CALL, CALL_POINTER] = [row('call rel32'), row('call rm64')];
const [JMP, JMP_POINTER] = [row('jmp rel32'), row('jmp rm64')];

/** For the atomic minima and maxima: when the old value gives way to the operand. */
const REPLACES_WHEN: Partial<Record<Update, Condition>> = {
  smin: Condition.Greater,
  smax: Condition.Less,
  umin: Condition.Above,
  umax: Condition.Below,
};

const REX_W = 8;

/** An import has only a pointer, and a weak function that is missing is out of a call's reach. */
function isFarOnWindows(callee: Item): boolean {
  const { dllimport, linkage } = callee.attributes;
  return Boolean(dllimport) || (linkage === 'weak' && !isDefined(callee));
}

export class X86Emitter extends Emitter {
  private readonly rows: RowEmitter;
  private readonly encoder: Encoder;
  private readonly frames: FrameEmitter;
  private readonly dirtyExits: ReadonlySet<number> | undefined;
  private readonly isWindows = this.body.module.target.system === 'windows';

  constructor(
    fn: MachineFunction,
    allocation: Allocation,
    features: FeatureSet,
    private readonly cpu: Cpu,
  ) {
    super(fn, allocation, STYLE);
    const simd = simdForms(cpu, 128);
    this.rows = new RowEmitter(this, features, simd);
    this.encoder = this.rows.encoder;
    this.frames = new FrameEmitter(this, this.rows, simd);
    this.dirtyExits = cpu.avx ? findDirtyExits(fn, allocation) : undefined;
  }

  protected prologue(): void {
    this.frames.prologue();
  }

  protected override canDelayPrologue(): boolean {
    return this.frames.canBeDelayed;
  }

  protected return(at: number): void {
    this.clearUpperHalves(at);
    this.frames.epilogue();
    this.encoder.encode(row('ret'));
  }

  protected call(at: number, call: PlacedCall): void {
    this.clearUpperHalves(at);
    if (call.variable) this.threadLocals().lookUp(call.variable);
    else this.transferControl(at, call, CALL, CALL_POINTER);
  }

  protected tailCall(at: number, call: PlacedCall): void {
    this.clearUpperHalves(at);
    this.frames.epilogue();
    const start = this.code.length;
    this.transferControl(at, call, JMP, JMP_POINTER);
    // By this bit in r11's prefix, Windows' unwinder tells the end of an epilogue from a switch.
    if (this.isWindows && call.callee === undefined) this.code.bytes[start] |= REX_W;
  }

  protected threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.code, this.encoder, this.body.module.target);
  }

  protected trap(): void {
    this.encoder.encode(row('ud2'));
  }

  protected breakpoint(): void {
    this.encoder.encode(row('int3'));
  }

  protected move(value: Value, to: Register, from: Register): void {
    this.encoder.encode(this.moveForm(value, Math.max(to, from)).row, numberOf(to), numberOf(from));
  }

  protected spill(value: Value, to: FrameArea, from: Register): void {
    const type = this.slotType(value);
    const store = from < FIRST_MASK ? storeForm(this.simdFor(value), type) : maskStore(type);
    this.encoder.encode(store.row, this.rows.frameMemory(to), numberOf(from));
  }

  protected reload(value: Value, to: Register, from: FrameArea): void {
    const isInVectors = to >= FIRST_XMM && to < FIRST_MASK;
    const load = isInVectors
      ? loadForm(this.simdFor(value), this.slotType(value))
      : this.moveForm(value, to);
    this.encoder.encode(load.row, numberOf(to), this.rows.frameMemory(from));
  }

  protected jump(target: Label): void {
    this.code.branch(JUMP, target);
  }

  protected branch(at: number, negated: boolean, target: Label): void {
    this.branchIf(this.fn.immediate(at, 0) ^ Number(negated), target);
  }

  /** The table follows the jump, and holds distances from its own start. */
  protected jumpTable(at: number, targets: readonly Label[]): void {
    const { code, encoder } = this;
    const [base, offset, index] = [0, 1, 2].map((operand) => this.register(at, operand));
    const table = code.newLabel();
    encoder.setMemory(RIP, NO_REGISTER, 0, 0);
    encoder.encode(LEA_64, base, MEMORY);
    code.refer(encoder.displacementOffset, RELATIVE_32, table, code.mark());
    encoder.setMemory(base, index, 2, 0);
    encoder.encode(row('movsxd r64, rm32'), offset, MEMORY);
    encoder.encode(row('add r64, rm64'), offset, base);
    encoder.encode(JMP_POINTER, offset);
    code.deferTable(table, targets, 4, RELATIVE_32);
  }

  protected instruction(at: number): void {
    const { fn, encoder } = this;
    switch (fn.opcode(at)) {
      case Opcode.MoveImmediate:
        this.moveImmediate(this.register(at, 0), fn.immediate(at, 0), fn.immediate(at, 1));
        break;
      case Opcode.Select:
        this.select(at);
        break;
      case Opcode.Divide:
        this.divide(at);
        break;
      case Pseudo.StackAlloc:
        this.frames.allocate(this.register(at, 0), this.register(at, 1), fn.immediate(at, 0));
        break;
      case Pseudo.StackSave:
        encoder.encode(MOV_64, this.register(at, 0), RSP);
        break;
      case Pseudo.StackRestore:
        encoder.encode(MOV_64, RSP, this.register(at, 0));
        break;
      case Opcode.AtomicLoop:
        this.atomicLoop(at);
        break;
      case Opcode.Gather:
        this.gather(at);
        break;
      default:
        this.rows.emit(at);
    }
  }

  private simdFor(value: Value): SimdForms {
    return simdForms(this.cpu, 8 * this.fn.classOf(value).bytes);
  }

  /** For a move between registers, of which `last` is the higher. */
  private moveForm(value: Value, last: Register): Form {
    if (last < FIRST_XMM) return MOV(this.body.type(value));
    if (last >= FIRST_MASK) return maskLoad(this.slotType(value));
    const simd = last >= FIRST_HIGH && !this.cpu.avx512vl ? EVEX_512 : this.simdFor(value);
    return simd.get('movaps x, xm128');
  }

  /** The type whose loads and stores cover the value's whole class. */
  private slotType(value: Value): Type {
    const type = this.body.type(value);
    const { bank } = this.fn.classOf(value);
    if (bank === Bank.Mask) return vectorOf(Type.M8, this.cpu.avx512bw ? 64 : 16);
    if (isVector(type)) return type;
    return bank === Bank.General ? Type.I64 : Type.F64;
  }

  private clearUpperHalves(at: number): void {
    if (this.dirtyExits?.has(at)) this.encoder.encode(row('vzeroupper'));
  }

  private transferControl(at: number, { callee }: PlacedCall, direct: Row, indirect: Row): void {
    if (callee === undefined) {
      this.encoder.encode(indirect, this.register(at, 0));
      return;
    }
    const { gotBranch, plt32 } = X86_64_RELOCATIONS;
    const isThroughPointer = this.isWindows && typeof callee !== 'string' && isFarOnWindows(callee);
    if (isThroughPointer) {
      this.encoder.setMemory(RIP, NO_REGISTER, 0, 0);
      this.encoder.encode(indirect, MEMORY);
    } else this.encoder.encode(direct, 0);
    this.code.relocate(this.code.length - 4, isThroughPointer ? gotBranch : plt32, callee, -4);
  }

  private branchIf(condition: Condition, target: Label): void {
    const { code } = this;
    if (condition < Condition.FloatEqual) {
      code.branch(branchForms(condition), target);
      return;
    }
    const isEqual = condition === Condition.FloatEqual;
    const unordered = isEqual ? code.newLabel() : target;
    code.branch(branchForms(Condition.Parity), unordered);
    code.branch(branchForms(isEqual ? Condition.Equal : Condition.NotEqual), target);
    if (isEqual) code.bind(unordered);
  }

  private moveImmediate(register: number, low: number, high: number): void {
    const { encoder } = this;
    if (low === 0 && high === 0 && !this.keepFlags) encoder.encode(XOR_32, register, register);
    else if (high === 0) encoder.encode(MOV_UNSIGNED, register, low);
    else if (high === low >> 31) encoder.encode(row('mov rm64, imm32'), register, low);
    else encoder.encode(row('mov r64, imm64'), register, low, high);
  }

  /** Starts from one value and replaces it by the other, with `cmov` or else around a branch. */
  private select(at: number): void {
    const value = this.operandValue(at, 0);
    const result = this.location(at, 0);
    const startsTrue = this.location(at, 1) === result;
    const replacement = startsTrue ? 2 : 1;
    const condition: Condition = this.fn.immediate(at, 0) ^ Number(startsTrue);
    this.transfer(value, result, this.location(at, 3 - replacement));
    if (result < FIRST_XMM && condition < Condition.FloatEqual && !this.fn.immediate(at, 1)) {
      this.encoder.encode(
        CMOV[condition](this.body.type(value)).row,
        result,
        this.rows.place(at, replacement),
      );
      return;
    }
    const done = this.code.newLabel();
    this.branchIf(negate(condition), done);
    this.transfer(value, result, this.location(at, replacement));
    this.code.bind(done);
  }

  private divide(at: number): void {
    const { encoder } = this;
    const type = this.body.type(this.operandValue(at, 2));
    const isSigned = this.fn.immediate(at, 0) === 1;
    if (isSigned) encoder.encode(row(exactBits(type) === 64 ? 'cqo' : 'cdq'));
    else encoder.encode(XOR_32, RDX, RDX);
    encoder.encode((isSigned ? IDIV : DIV)(type).row, this.rows.place(at, 0));
  }

  /** It merges into its result, and clears its mask as it goes. */
  private gather(at: number): void {
    const { encoder, fn } = this;
    const [result, mask, base, indices] = [0, 1, 2, 3].map((index) => this.register(at, index));
    const gather = formOfOpcode(fn.immediate(at, 0));
    this.transfer(this.operandValue(at, 1), this.location(at, 1), this.location(at, 4));
    this.rows.emitIdiom(this.simdFor(this.operandValue(at, 0)).get('pxor x, xm128'), result);
    encoder.setVectorMemory(base, indices, fn.immediate(at, 1), 0);
    if (gather.maskedBits) encoder.setMask(mask);
    encoder.encode(gather.row, result, MEMORY, mask);
  }

  private atomicLoop(at: number): void {
    const { code, encoder } = this;
    const type = this.body.type(this.operandValue(at, 0));
    const [updated, pointer, operand] = [0, 1, 2].map((index) => this.register(at, index));
    const update = updateOf(this.fn.immediate(at, 0));
    const replacesWhen = REPLACES_WHEN[update];
    encoder.setMemory(pointer, NO_REGISTER, 0, 0);
    encoder.encode((ZERO_EXTEND[type] as Form).row, RAX, MEMORY);
    const again = code.mark();
    encoder.encode(MOV_64, updated, RAX);
    if (replacesWhen === undefined) {
      encoder.encode(row(`${update === 'nand' ? 'and' : update} r64, rm64`), updated, operand);
      if (update === 'nand') encoder.encode(row('not rm64'), updated);
    } else {
      encoder.encode(CMP(type).row, updated, operand);
      encoder.encode(CMOV[replacesWhen](type).row, updated, operand);
    }
    encoder.encode(CMPXCHG(type).row, MEMORY, updated);
    this.branchIf(Condition.NotEqual, again);
  }
}
