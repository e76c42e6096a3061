import type { FeatureSet } from '../../../../isa/features.js';
import { type Encoder, MEMORY, RIP } from '../../../../isa/x86_64/encoder.js';
import { RSP } from '../../../../isa/x86_64/registers.js';
import { type Row, row } from '../../../../isa/x86_64/rows.js';
import type { PlacedCall } from '../../../codegen/calls/call-plan.js';
import { type Label, RELATIVE_32 } from '../../../codegen/code-buffer.js';
import { type CodeStyle, Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import type { Allocation } from '../../../codegen/regalloc/allocation.js';
import type { Register } from '../../../codegen/registers.js';
import type { ThreadLocalCode } from '../../../codegen/thread-locals.js';
import type { Value } from '../../../ir/body.js';
import { type Item, isDefined } from '../../../ir/items.js';
import { isVector, Type, vectorOf } from '../../../ir/types.js';
import type { Cpu } from '../cpu.js';
import { atLeast32, EVEX_512, type Form, type SimdForms, simdForms } from '../forms.js';
import { Condition, memoryAt } from '../instructions.js';
import { X86_64_RELOCATIONS } from '../object/relocations.js';
import { Bank, FIRST_HIGH, FIRST_MASK, FIRST_XMM, numberOf } from '../registers.js';
import { loadForm, storeForm } from '../scalar/memory.js';
import { maskLoad, maskStore } from '../vector/avx512/mask-registers.js';
import { branchForms, JUMP, NOPS } from './branches.js';
import { FrameEmitter, LEA_64, MOV_64 } from './frames.js';
import { RowEmitter } from './row-emitter.js';
import { threadLocalCode } from './thread-locals.js';
import { findDirtyExits } from './upper-halves.js';

const STYLE: CodeStyle = {
  padding: NOPS,
  instructionAlign: 1,
  fastAlign: 16,
  stackPointer: RSP,
};

const MOV = atLeast32('mov r#, rm#');
const [CALL, CALL_POINTER] = [row('call rel32'), row('call rm64')];
const [JMP, JMP_POINTER] = [row('jmp rel32'), row('jmp rm64')];

const REX_W = 8;

/** An import has only a pointer, and a weak function that is missing is out of a call's reach. */
function isFarOnWindows(callee: Item): boolean {
  const { dllimport, linkage } = callee.attributes;
  return Boolean(dllimport) || (linkage === 'weak' && !isDefined(callee));
}

export class X86Emitter extends Emitter {
  readonly rows: RowEmitter;
  readonly encoder: Encoder;
  readonly frames: FrameEmitter;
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

  protected override canDelayPrologue(): boolean {
    return this.frames.canBeDelayed;
  }

  return(): void {
    this.clearUpperHalves();
    this.frames.epilogue();
    this.encoder.encode(row('ret'));
  }

  call(call: PlacedCall, pointer: number): void {
    this.clearUpperHalves();
    if (call.variable) this.threadLocals().lookUp(call.variable);
    else this.transferControl(call, pointer, CALL, CALL_POINTER);
  }

  tailCall(call: PlacedCall, pointer: number): void {
    this.clearUpperHalves();
    this.frames.epilogue();
    const start = this.code.length;
    this.transferControl(call, pointer, JMP, JMP_POINTER);
    // By this bit in r11's prefix, Windows' unwinder tells the end of an epilogue from a switch.
    if (this.isWindows && call.callee === undefined) this.code.bytes[start] |= REX_W;
  }

  threadLocals(): ThreadLocalCode {
    return threadLocalCode(this.code, this.encoder, this.body.module.target);
  }

  trap(): void {
    this.encoder.encode(row('ud2'));
  }

  breakpoint(): void {
    this.encoder.encode(row('int3'));
  }

  movePointer(to: number, from: number): void {
    this.encoder.encode(MOV_64, to, from);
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

  protected branch([condition]: readonly number[], negated: boolean, target: Label): void {
    this.branchIf(condition ^ Number(negated), target);
  }

  /** The table follows the jump, and holds distances from its own start. */
  protected jumpTable([base, offset, index]: readonly number[], targets: readonly Label[]): void {
    const { code, encoder } = this;

    const table = code.newLabel();
    encoder.encode(LEA_64, base, memoryAt(encoder, RIP));
    code.refer(encoder.displacementOffset, RELATIVE_32, table, code.mark());
    encoder.setMemory(base, index, 2, 0);
    encoder.encode(row('movsxd r64, rm32'), offset, MEMORY);
    encoder.encode(row('add r64, rm64'), offset, base);
    encoder.encode(JMP_POINTER, offset);
    code.deferTable(table, targets);
  }

  simdFor(value: Value): SimdForms {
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

  private clearUpperHalves(): void {
    if (this.dirtyExits?.has(this.at)) this.encoder.encode(row('vzeroupper'));
  }

  private transferControl(
    { callee }: PlacedCall,
    pointer: number,
    direct: Row,
    indirect: Row,
  ): void {
    if (callee === undefined) {
      this.encoder.encode(indirect, pointer);
      return;
    }
    const { gotBranch, plt32 } = X86_64_RELOCATIONS;
    const isThroughPointer = this.isWindows && typeof callee !== 'string' && isFarOnWindows(callee);
    if (isThroughPointer) this.encoder.encode(indirect, memoryAt(this.encoder, RIP));
    else this.encoder.encode(direct, 0);
    this.code.relocate(this.code.length - 4, isThroughPointer ? gotBranch : plt32, callee, -4);
  }

  branchIf(condition: Condition, target: Label): void {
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
}
