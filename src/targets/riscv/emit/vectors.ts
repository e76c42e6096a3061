import { ZERO } from '../../../../isa/riscv/registers.js';
import { row } from '../../../../isa/riscv/rows.js';
import type { Label } from '../../../codegen/code-buffer.js';
import type { Emitter } from '../../../codegen/emitter.js';
import type { FrameArea } from '../../../codegen/frame.js';
import { MODE_SHIFT } from '../../../codegen/opcode.js';
import type { Value } from '../../../ir/body.js';
import { constantBytes, constantLanes, uniformBits } from '../../../ir/constants.js';
import { isMask, laneBits, laneCount, Type, vectorOf } from '../../../ir/types.js';
import { ADDI } from '../instructions.js';
import { SCRATCH } from '../registers.js';
import {
  LOAD,
  LOAD_WHOLE,
  SPLAT,
  SPLAT_IMMEDIATE,
  STORE,
  STORE_WHOLE,
  UNMASKED,
} from '../vector/instructions.js';
import {
  allLanes,
  Fact,
  heldIn,
  IN_VALUE,
  lengthOf,
  MAXIMUM,
  type Setting,
  UNKNOWN,
} from '../vector/settings.js';
import type { Assembler } from './assembler.js';
import type { FrameEmitter } from './frames.js';
import { type SettingPlan, Step } from './setting-plan.js';

const [SET, SET_IMMEDIATE, MOVE] = ['vsetvli', 'vsetivli', 'vmv1r.v'].map((name) => row(name));
const [CLEAR_MASK, FILL_MASK, SET_FIRST] = ['vmxor.mm', 'vmxnor.mm', 'vmv.s.x'].map((name) =>
  row(name),
);
const LOAD_STRIDED = row('vlse64.v');
const [LMUL_ONE, LMUL_HALF] = [0, 7];
const [TAIL_UNDISTURBED, TAIL_AGNOSTIC] = [0, 1];
const NO_LABEL = -1 as Label;

/** Vector instructions, with the settings that they need. A setting may overwrite `SCRATCH`. */
export class VectorEmitter {
  constructor(
    private readonly emitter: Emitter,
    private readonly asm: Assembler,
    private readonly frames: FrameEmitter,
    private readonly plan: SettingPlan,
  ) {}

  /** It must come before each label, jump, call and exit. */
  announce(step: Step, label = NO_LABEL): void {
    this.set(this.plan.next(step, UNKNOWN, label), ZERO);
  }

  /** A vector instruction's mode is its setting. Its last argument holds a length `IN_VALUE`. */
  enterMode(): void {
    const { emitter } = this;
    const setting = emitter.mode >> MODE_SHIFT;
    const last = emitter.fn.opcode(emitter.at).roles.length - 1;
    if (lengthOf(setting) !== IN_VALUE) this.require(setting);
    else this.require(heldIn(setting, emitter.value(last)), emitter.location(last));
  }

  move(to: number, from: number): void {
    this.require(Fact.Valid);
    this.copy(to, from);
  }

  /**
   * A spill or a reload. A fixed mask's register is saved as if it held the vector of its shape.
   */
  accessSlot(isStore: boolean, type: Type, register: number, slot: FrameArea): void {
    const isWhole = this.emitter.frame.isScalable(slot);
    if (!isWhole) this.require(allLanes(type));
    const address = this.frames.addressOf(slot);
    if (isWhole) this.asm.encode(isStore ? STORE_WHOLE : LOAD_WHOLE(Type.I8), register, address);
    else this.asm.encode((isStore ? STORE : LOAD)(type), register, address, UNMASKED);
  }

  constant(literal: Value, to: number): void {
    const { asm } = this;
    const { body } = this.emitter;
    const type = body.type(literal);
    const bits = uniformBits(body, literal);
    if (isMask(type) && bits === undefined) {
      this.mixedMask(literal, to);
      return;
    }
    this.require(allLanes(type));
    const lane = BigInt.asIntN(laneBits(type), bits ?? 0n);
    if (isMask(type)) asm.encode(lane ? FILL_MASK : CLEAR_MASK, to, to, to);
    else if (bits === undefined) {
      asm.loadLiteral(ADDI, SCRATCH, constantBytes(body, literal));
      asm.encode(LOAD(type), to, SCRATCH, UNMASKED);
    } else if (BigInt.asIntN(asm.xlen, lane) !== lane) {
      asm.loadLiteral(ADDI, SCRATCH, constantBytes(body, literal).slice(0, 8));
      asm.encode(LOAD_STRIDED, to, SCRATCH, ZERO, UNMASKED);
    } else this.splat(to, lane);
  }

  private splat(to: number, lane: bigint): void {
    const { asm } = this;
    const low = Number(BigInt.asIntN(32, lane));
    if (BigInt.asIntN(5, lane) === lane) {
      asm.encode(SPLAT_IMMEDIATE, to, low);
      return;
    }
    if (BigInt(low) === lane) asm.constant(SCRATCH, low);
    else asm.longConstant(SCRATCH, low, Number(lane >> 32n));
    asm.encode(SPLAT, to, SCRATCH);
  }

  /** The bits go in the first lane, which must be wide enough. */
  private mixedMask(literal: Value, to: number): void {
    const { body } = this.emitter;
    const type = body.type(literal);
    this.require(allLanes(laneCount(type) > laneBits(type) ? vectorOf(Type.I16, 8) : type));
    const bits = constantLanes(body, literal).reduce(
      (all, on, k) => (on ? all | (1 << k) : all),
      0,
    );
    this.asm.constant(SCRATCH, bits);
    this.asm.encode(SET_FIRST, to, SCRATCH);
  }

  copy(to: number, from: number): void {
    if (to !== from) this.asm.encode(MOVE, to, from);
  }

  /** `count` is the register of a length that a value holds. */
  private require(need: Setting, count = ZERO): void {
    this.set(this.plan.next(Step.Need, need, NO_LABEL), count);
  }

  private set(setting: Setting, count: number): void {
    if (setting === UNKNOWN) return;
    const { asm } = this;
    const length = lengthOf(setting);
    const width = setting & Fact.Width;
    const lmul = setting & Fact.Half ? LMUL_HALF : LMUL_ONE;
    const policy = setting & Fact.KeepsTail ? TAIL_UNDISTURBED : TAIL_AGNOSTIC;
    // With x0 for both registers, `vl` would stay as it is.
    if (length === MAXIMUM) asm.encode(SET, SCRATCH, ZERO, width, lmul, policy);
    else if (length < IN_VALUE) asm.encode(SET_IMMEDIATE, ZERO, length, width, lmul, policy);
    else asm.encode(SET, ZERO, count, width, lmul, policy);
  }
}
