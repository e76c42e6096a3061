import type { Block, Body, Edge, Value } from '../ir/body.js';
import type { Item } from '../ir/items.js';
import { Op } from '../ir/op.js';
import { NOWHERE, type Place } from '../ir/source-map.js';
import type { MachineCode } from '../object/machine-code.js';
import { FrameEvent } from '../object/unwind/frame-events.js';
import { BlockLayout, NO_PIECE, type Piece } from './block-layout.js';
import type { PlacedCall } from './calls/call-plan.js';
import { CodeBuffer, type Label, type Padding } from './code-buffer.js';
import type { Frame, FrameArea } from './frame.js';
import { InstructionFlag, type MachineFunction, Pseudo } from './machine-function.js';
import type { Wrapping } from './prepare/shrink-wrap.js';
import {
  type Allocation,
  areaOfSlot,
  type Gap,
  isRegister,
  type Location,
  RECIPE,
} from './regalloc/allocation.js';
import { staysFrameless } from './regalloc/frameless.js';
import type { Register } from './registers.js';
import { SharedTails, STEP_SHIFT, Step, type Tail } from './shared-tails.js';
import type { ThreadLocalCode } from './thread-locals.js';

export interface CodeStyle {
  readonly padding: Padding;
  /** What every instruction is aligned to. */
  readonly instructionAlign: number;
  /** What pays for speed, for functions and for the tops of hot loops. */
  readonly functionAlign: number;
  readonly loopAlign: number;
}

/** No instruction or move, with the jump over a pool, is longer. */
const POOL_MARGIN = 128;
/** With its moves, rarely exceeded. */
const BYTES_PER_INSTRUCTION = 12;
/** A loop is aligned if its top runs at least this often for a call. */
const HOT_LOOP = 12;

/**
 * Turns allocated instructions into bytes. This class walks the layout and decides which branches
 * are needed; a back end's subclass encodes.
 */
export abstract class Emitter {
  readonly body: Body;
  readonly frame: Frame;
  readonly code: CodeBuffer;
  /** Whether the move or recipe being emitted must leave the condition flags alone. */
  keepFlags = false;
  /** False where the prologue has not run, so that a return has nothing to undo. */
  hasFrame = true;
  /** Set if the prologue is on this wrapping's edge, and not at the entry. */
  private wrapping: Wrapping | undefined;
  private isFrameEmpty = false;
  /** What the frame events so far amount to. Unset once an epilogue has begun to undo the frame. */
  private described: FrameEvent.Framed | FrameEvent.Frameless | undefined = FrameEvent.Frameless;
  private place = NOWHERE;
  private readonly layout: BlockLayout;
  private readonly labels: Label[] = [];
  /** Of the piece being emitted. */
  private frequency = 0;
  private shared: SharedTails | undefined;
  private readonly stepLabels = new Map<number, Label>();

  constructor(
    readonly fn: MachineFunction,
    readonly allocation: Allocation,
    private readonly style: CodeStyle,
  ) {
    this.body = fn.body;
    this.frame = fn.frame;
    this.code = new CodeBuffer(
      style.padding,
      fn.scratch.bytes(BYTES_PER_INSTRUCTION * fn.instructionCount + 64),
    );
    this.layout = new BlockLayout(fn, allocation);
  }

  /** Calls `frame.layOut`, saves what `allocation.mustSave`, and makes the frame. */
  protected abstract prologue(): void;
  /** The epilogue and the return. */
  protected abstract return(instruction: number): void;
  /** The pointer of an indirect call is its first operand. */
  protected abstract call(instruction: number, call: PlacedCall): void;
  /** The epilogue and the jump. */
  protected abstract tailCall(instruction: number, call: PlacedCall): void;
  protected abstract trap(): void;
  protected abstract breakpoint(): void;
  protected abstract threadLocals(): ThreadLocalCode;

  /** These three keep the condition flags. Slots always take the whole of the value's class. */
  protected abstract move(value: Value, to: Register, from: Register): void;
  protected abstract spill(value: Value, to: FrameArea, from: Register): void;
  protected abstract reload(value: Value, to: Register, from: FrameArea): void;

  protected abstract jump(target: Label): void;
  /** Goes to `target` if the instruction's condition holds or, if `negated`, does not. */
  protected abstract branch(instruction: number, negated: boolean, target: Label): void;
  protected abstract jumpTable(instruction: number, targets: readonly Label[]): void;
  /** Any other of the back end's own, recipes included. */
  protected abstract instruction(instruction: number): void;

  /**
   * A back end that honours `hasFrame` says here whether its prologue can run in mid-function,
   * where any register that a call may destroy can be live.
   */
  protected canDelayPrologue(): boolean {
    return false;
  }

  /** False if what is emitted depends on which values the registers hold. */
  protected canShareTails(): boolean {
    return true;
  }

  /** Whether code that runs this often for a call gets its own epilogue, in place of a jump. */
  protected copiesEpilogue(_frequency: number): boolean {
    return this.isFrameEmpty;
  }

  /** A back end that holds instructions back, to improve them, overrides these four. */
  protected bind(label: Label): void {
    this.code.bind(label);
  }

  protected addEvent(event: FrameEvent, register: number, value: number, scaled: number): void {
    this.code.noteFrame(event, register, value, scaled);
  }

  protected addPlace(place: Place): void {
    this.code.notePlace(place);
  }

  protected endCode(): void {}

  /** Says what the last instruction of a prologue or an epilogue has done to the frame. */
  noteFrame(event: FrameEvent, register = 0, value = 0, scaled = 0): void {
    this.addEvent(event, register, value, scaled);
    this.described = undefined;
  }

  /** A `Save` in a scalable area. The frame pointer is `depth` below the CFA. */
  noteScalableSave(register: number, area: FrameArea, depth: number): void {
    const { frame } = this;
    const [offset, scaled] = [frame.offsetOf(area), frame.scalableOffsetOf(area)];
    if (frame.usesFramePointer(area))
      this.noteFrame(FrameEvent.Save, register, offset - depth, scaled);
    else this.noteFrame(FrameEvent.SaveAtStack, register, offset, scaled);
  }

  /** Where an operand of an instruction is. */
  location(instruction: number, index: number): Location {
    return this.allocation.locations[this.fn.firstOperand(instruction) + index];
  }

  /** The number that encodes an operand's register. */
  register(instruction: number, index: number): number {
    return this.fn.registers.registers[this.location(instruction, index)].number;
  }

  /** Those of all its operands. */
  registers(instruction: number): number[] {
    const length = this.operandCount(instruction);
    return Array.from({ length }, (_, index) => this.register(instruction, index));
  }

  operandValue(instruction: number, index: number): Value {
    return this.fn.value(this.fn.firstOperand(instruction) + index);
  }

  operandCount(instruction: number): number {
    return this.fn.operandEnd(instruction) - this.fn.firstOperand(instruction);
  }

  /** Any move but one between slots, and nothing if the two places are the same. */
  transfer(value: Value, to: Location, from: Location): void {
    if (from === RECIPE) {
      const recipe = this.fn.recipes[value];
      this.allocation.locations[this.fn.firstOperand(recipe)] = to;
      this.instruction(recipe);
    } else if (!isRegister(from)) this.reload(value, to, areaOfSlot(from));
    else if (!isRegister(to)) this.spill(value, areaOfSlot(to), from);
    else if (from !== to) this.move(value, to, from);
  }

  run(): MachineCode {
    const { code, layout, style, fn } = this;
    const aligned =
      fn.optimizeSize || style.loopAlign <= style.instructionAlign
        ? undefined
        : this.findLoopTops();
    if (fn.places) this.addPlace(this.body.item.place);
    if (fn.entryNops) code.append(fn.entryNops);
    const { wrapping } = this.frame;
    if (wrapping && this.canDelayPrologue() && staysFrameless(fn, this.allocation, wrapping)) {
      this.wrapping = wrapping;
    } else {
      this.makeFrame();
      this.isFrameEmpty = code.length === 0;
    }
    const order = fn.isOptimised && this.canShareTails() ? this.shareTails() : layout.order;
    for (let index = 0; index < order.length; index++) {
      const piece = order[index];
      const next = index + 1 < order.length ? order[index + 1] : NO_PIECE;
      if (aligned?.has(piece)) code.alignCode(style.loopAlign);
      this.bind(this.labelOf(piece));
      const isFrameless = this.wrapping?.frameless.has(layout.blockOf(piece));
      this.describe(isFrameless ? FrameEvent.Frameless : FrameEvent.Framed);
      this.frequency = layout.frequencyOf(piece);
      const tail = this.shared?.tails.get(piece);
      if (tail) this.emitTail(tail, next);
      else if (layout.isBlock(piece)) this.emitBlock(piece, next);
      else this.takeEdge(layout.edgeOf(piece), next);
    }
    this.endCode();
    code.flushPool(style.instructionAlign);
    const { bytes, align, relocations, dataRanges, frameEvents, places } = code.finish();
    const wanted = fn.optimizeSize ? style.instructionAlign : style.functionAlign;
    return {
      item: this.body.item,
      bytes,
      align: Math.max(align, wanted),
      relocations,
      dataRanges,
      frameEvents,
      places,
    };
  }

  /** Returns the pieces that still have code of their own. */
  private shareTails(): readonly Piece[] {
    const { layout, stepLabels } = this;
    if (layout.order.length < 4) return layout.order;
    const jumps = (piece: Piece, target: Block): boolean =>
      !this.copiesReturn(target, layout.frequencyOf(piece));
    const shared = new SharedTails(this.fn, this.allocation, layout, jumps);
    if (shared.tails.size === 0) return layout.order;
    this.shared = shared;
    for (const position of shared.entries) stepLabels.set(position, this.code.newLabel());
    return layout.order.filter((piece) => {
      const tail = shared.tails.get(piece);
      if (!tail || tail.cut > tail.start) return true;
      this.labels[piece] = stepLabels.get(tail.sequel) as Label;
      return false;
    });
  }

  private emitTail({ piece, start, cut, end, sequel }: Tail, next: Piece): void {
    const shared = this.shared as SharedTails;
    for (let position = start; position < cut; position++) {
      const step = shared.steps.items[position];
      const label = this.stepLabels.get(position);
      if (label !== undefined) this.bind(label);
      this.keepFlags = (step & Step.KeepsFlags) !== 0;
      this.makeRoomForPool();
      if (step & Step.IsMove) this.emitMove(step >> STEP_SHIFT);
      else {
        if (this.fn.places) this.locate(step >> STEP_SHIFT);
        this.emitInstruction(step >> STEP_SHIFT);
      }
    }
    this.makeRoomForPool();
    if (cut < end) this.jump(this.stepLabels.get(sequel) as Label);
    else this.goTo(this.layout.targetOf(shared.exitOf(piece)), next);
  }

  private makeFrame(): void {
    if (this.wrapping) this.noteFrame(FrameEvent.Frameless);
    this.prologue();
    this.noteFrame(FrameEvent.PrologueEnd);
    this.described = FrameEvent.Framed;
  }

  private describe(state: FrameEvent.Framed | FrameEvent.Frameless): void {
    if (state !== this.described) this.noteFrame(state);
    this.described = state;
  }

  private labelOf(piece: Piece): Label {
    this.labels[piece] ??= this.code.newLabel();
    return this.labels[piece];
  }

  /** The first piece of each hot loop that has no loop inside it. */
  private findLoopTops(): Set<Piece> {
    const { layout } = this;
    const { loops } = this.fn;
    const done = new Set<number>(loops.parent);
    const tops = new Set<Piece>();
    for (const piece of layout.order) {
      const header = loops.headerOf[layout.blockOf(piece)];
      if (done.has(header)) continue;
      done.add(header);
      if (layout.frequencyOf(piece) >= HOT_LOOP) tops.add(piece);
    }
    return tops;
  }

  private emitBlock(block: Block, next: Piece): void {
    const { fn, body } = this;
    const last = fn.blockEnd[block] - 1;
    this.hasFrame = !this.wrapping?.frameless.has(block);
    for (let at = fn.blockStart[block]; at < last; at++) {
      if (fn.places) this.locate(at);
      this.emitMoves(at, fn.hasFlag(at, InstructionFlag.ReadsFlags));
      this.emitInstruction(at);
    }
    if (fn.places) this.locate(last);
    this.emitMoves(last, fn.hasFlag(last, InstructionFlag.ReadsFlags));
    const terminator = body.last(block);
    const op = body.op(terminator);
    if (op === Op.Jump) this.takeEdge(body.edge(terminator, 0), next);
    else if (op === Op.Branch) this.emitBranch(last, terminator, next);
    else if (op === Op.JumpTable) this.emitJumpTable(last, terminator);
    else this.emitInstruction(last);
  }

  /** The moves before an instruction count as part of it. */
  private locate(at: number): void {
    const place = this.fn.placeOf(at);
    if (place === NOWHERE || place === this.place) return;
    this.place = place;
    this.addPlace(place);
  }

  private emitInstruction(at: number): void {
    const { fn } = this;
    switch (fn.opcode(at)) {
      case Pseudo.Entry:
        break;
      case Pseudo.Copy:
        this.emitCopy(at);
        break;
      case Pseudo.Call:
        this.call(at, fn.plan.calls[fn.immediate(at, 0)]);
        break;
      case Pseudo.TailCall:
        this.tailCall(at, fn.plan.calls[fn.immediate(at, 0)]);
        break;
      case Pseudo.Return:
        this.return(at);
        break;
      // Trapping keeps a return address, and an empty function's own, inside the function.
      case Pseudo.Unreachable:
      case Pseudo.Trap:
        this.trap();
        break;
      case Pseudo.DebugTrap:
        this.breakpoint();
        break;
      case Pseudo.ThreadPointer:
        this.threadLocals().pointer(this.register(at, 0));
        break;
      case Pseudo.FixedThreadOffset:
        this.threadLocals().fixedOffset(this.register(at, 0), this.variableOf(at));
        break;
      case Pseudo.LoadedThreadOffset:
        this.threadLocals().loadedOffset(this.register(at, 0), this.variableOf(at));
        break;
      default:
        this.instruction(at);
    }
  }

  private variableOf(at: number): Item {
    return this.body.module.items[this.fn.immediate(at, 0)];
  }

  /** Only the bits that both classes have are copied. */
  private emitCopy(at: number): void {
    const [result, source] = [this.operandValue(at, 0), this.operandValue(at, 1)];
    const narrower =
      this.fn.classOf(result).bytes < this.fn.classOf(source).bytes ? result : source;
    this.transfer(narrower, this.location(at, 0), this.location(at, 1));
  }

  private emitMoves(gap: Gap, keepFlags: boolean): void {
    const { allocation } = this;
    this.keepFlags = keepFlags;
    this.makeRoomForPool();
    for (let move = allocation.firstMove(gap); move; move = allocation.nextMove(move)) {
      this.emitMove(move);
      this.makeRoomForPool();
    }
  }

  private emitMove(move: number): void {
    const { allocation } = this;
    this.transfer(allocation.movedValue(move), allocation.to(move), allocation.from(move));
  }

  /** Writes the constant pool here, with a jump over it, if it cannot wait for `bytes` more. */
  protected makeRoomForPool(bytes = 0): void {
    const { code } = this;
    if (!code.isPoolDue(POOL_MARGIN + bytes)) return;
    const after = code.newLabel();
    this.jump(after);
    code.flushPool(this.style.instructionAlign);
    code.bind(after);
  }

  private takeEdge(edge: Edge, next: Piece): void {
    if (edge === this.wrapping?.edge) this.makeFrame();
    this.emitMoves(this.allocation.gapOn(edge), false);
    this.goTo(this.layout.targetOf(edge), next);
  }

  private goTo(piece: Piece, next: Piece): void {
    if (piece === next) return;
    if (this.layout.isBlock(piece) && this.copiesReturn(piece, this.frequency))
      this.emitBlock(piece, next);
    else this.jump(this.labelOf(piece));
  }

  /** Whether the block is a bare return, of which a copy is better than a jump to it. */
  private copiesReturn(block: Block, frequency: number): boolean {
    const at = this.fn.blockStart[block];
    if (this.fn.opcode(at) !== Pseudo.Return || this.allocation.firstMove(at)) return false;
    return this.copiesEpilogue(frequency) || this.wrapping?.frameless.has(block) === true;
  }

  private emitBranch(at: number, terminator: Value, next: Piece): void {
    const { body, layout } = this;
    const { frequencies } = this.fn;
    const [trueEdge, falseEdge] = [body.edge(terminator, 0), body.edge(terminator, 1)];
    const [ifTrue, ifFalse] = [layout.entryOf(trueEdge), layout.entryOf(falseEdge)];
    const falseIsLikelier = frequencies.ofEdge(falseEdge) > frequencies.ofEdge(trueEdge);
    const negated = ifTrue === next || (ifFalse !== next && falseIsLikelier);
    if (ifTrue !== ifFalse) this.branch(at, negated, this.labelOf(negated ? ifFalse : ifTrue));
    this.goTo(negated ? ifTrue : ifFalse, next);
  }

  private emitJumpTable(at: number, terminator: Value): void {
    const { body, layout } = this;
    const [, ...entries] = body.operands(terminator);
    const targets = entries.map((entry) =>
      this.labelOf(layout.entryOf(body.edge(terminator, body.low(entry)))),
    );
    this.makeRoomForPool(4 * targets.length);
    this.jumpTable(at, targets);
  }
}
