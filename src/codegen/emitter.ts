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
import { AddressWord, InstructionFlag, type MachineFunction, Word } from './machine-function.js';
import { Address, MODE_SHIFT, type Opcode, Role } from './opcode.js';
import type { Wrapping } from './prepare/shrink-wrap.js';
import { Pseudo } from './pseudos.js';
import {
  type Allocation,
  areaOfSlot,
  type Gap,
  isRegister,
  type Location,
  RECIPE,
} from './regalloc/allocation.js';
import { staysFrameless } from './regalloc/frameless.js';
import { NO_REGISTER, type Register } from './registers.js';
import { SharedTails, STEP_SHIFT, Step, type Tail } from './shared-tails.js';
import type { ThreadLocalCode } from './thread-locals.js';

export interface CodeStyle {
  readonly padding: Padding;
  /** What every instruction is aligned to. */
  readonly instructionAlign: number;
  /** For functions and the tops of hot loops, where aligning them pays for speed. */
  readonly fastAlign?: number;
  /** As instructions encode them. The second, if there is one, stands for an absent value. */
  readonly stackPointer: number;
  readonly zeroRegister?: number;
}

/** Prologues, epilogues and `stack_alloc`. */
export interface FrameCode {
  /** Saves what `allocation.mustSave`, and makes the frame. */
  prologue(): void;
  allocate(result: number, size: number, align: number, scratch: number): void;
}

/** The place of an address, which is then in `Emitter.address`, or of a value in its slot. */
export const IN_MEMORY = -2;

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
  abstract readonly frames: FrameCode;
  /** The instruction being emitted, its mode, and its address if it has one. */
  at = 0;
  mode = 0;
  readonly address = new Address<number>();
  /** Which of its arguments is `Role.Copied`, or zero. */
  private copied = 0;
  private firstOperand = 0;
  private readonly places = [0, 0, 0, 0, 0, 0, 0, 0, 0];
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
    readonly style: CodeStyle,
  ) {
    this.body = fn.body;
    this.frame = fn.frame;
    this.code = new CodeBuffer(
      style.padding,
      fn.scratch.bytes(BYTES_PER_INSTRUCTION * fn.instructionCount + 64),
    );
    this.layout = new BlockLayout(fn, allocation);
  }

  /** The epilogue and the return. */
  abstract return(): void;
  abstract call(call: PlacedCall, pointer: number): void;
  /** The epilogue and the jump. */
  abstract tailCall(call: PlacedCall, pointer: number): void;
  abstract trap(): void;
  abstract breakpoint(): void;
  abstract threadLocals(): ThreadLocalCode;
  /** Between two general registers, by number. Either may be the stack pointer. */
  abstract movePointer(to: number, from: number): void;

  /** These three keep the condition flags. Slots always take the whole of the value's class. */
  protected abstract move(value: Value, to: Register, from: Register): void;
  protected abstract spill(value: Value, to: FrameArea, from: Register): void;
  protected abstract reload(value: Value, to: Register, from: FrameArea): void;

  protected abstract jump(target: Label): void;
  /** Goes to `target` if the instruction's condition holds or, if `negated`, does not. */
  protected abstract branch(places: readonly number[], negated: boolean, target: Label): void;
  protected abstract jumpTable(places: readonly number[], targets: readonly Label[]): void;

  /** Starts the instruction being emitted with its `Role.Old` value in its result. */
  protected copyOld(_old: Value, to: Location, from: Location): void {
    this.transfer(this.value(0), to, from);
  }

  /** Comes before an instruction that has a mode of the back end's own. */
  protected enterMode(): void {}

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

  /** Where an argument of the instruction being emitted is. It must be a value that is present. */
  location(argument: number): Location {
    return this.allocation.locations[this.operandOf(argument)];
  }

  value(argument: number): Value {
    return this.fn.value(this.operandOf(argument));
  }

  /** Whether that argument is a value, and not absent, zero or an address. */
  has(argument: number): boolean {
    return this.fn.word(this.at, argument) >= 0;
  }

  numberOf(register: Register): number {
    return this.fn.registers.registers[register].number;
  }

  item(index: number): Item {
    return this.body.module.items[index];
  }

  /** The number of the register that `Frame.offsetOf` counts from. */
  frameBase(area: FrameArea): number {
    return this.frame.usesFramePointer(area)
      ? this.fn.registers.framePointer
      : this.style.stackPointer;
  }

  /** Any move but one between slots, and nothing if the two places are the same. */
  transfer(value: Value, to: Location, from: Location): void {
    if (from === RECIPE) {
      const recipe = this.fn.recipes[value];
      this.allocation.locations[this.fn.firstOperand(recipe)] = to;
      this.emitInstruction(recipe);
    } else if (!isRegister(from)) this.reload(value, to, areaOfSlot(from));
    else if (!isRegister(to)) this.spill(value, areaOfSlot(to), from);
    else if (from !== to) this.move(value, to, from);
  }

  run(): MachineCode {
    const { code, layout, style, fn } = this;
    const fastAlign = (!fn.optimizeSize && style.fastAlign) || style.instructionAlign;
    const aligned = fastAlign > style.instructionAlign ? this.findLoopTops() : undefined;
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
      if (aligned?.has(piece)) code.alignCode(fastAlign);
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
    return {
      item: this.body.item,
      bytes,
      align: Math.max(align, fastAlign),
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
    this.frames.prologue();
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
    const { roles, emit } = this.fn.opcode(at) as Opcode<this>;
    const p = this.decode(at, roles);
    if (this.mode >> MODE_SHIFT) this.enterMode();
    if (this.copied > 0)
      this.copyOld(this.value(this.copied), this.location(0), this.location(this.copied));
    if (roles.length <= 4) emit(this, p[0], p[1], p[2], p[3]);
    else emit(this, p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8]);
  }

  /**
   * An instruction's places, one for each argument but a copied one: an immediate as it is, a
   * register's number, or `IN_MEMORY` for an address or a slot.
   */
  private decode(at: number, roles = this.fn.opcode(at).roles): readonly number[] {
    const { fn, places } = this;
    const words = fn.words.items;
    const first = fn.firstWord(at);
    this.at = at;
    this.firstOperand = fn.firstOperand(at);
    this.mode = fn.mode(at);
    this.copied = 0;
    let count = 0;
    for (let index = 0; index < roles.length; index++) {
      const word = words[first + index];
      if (roles[index] & Role.Immediate) places[count++] = word;
      else if (roles[index] & Role.Copied) this.copied = word === Word.Absent ? 0 : index;
      else if (word === Word.Absent) places[count++] = this.style.zeroRegister ?? NO_REGISTER;
      else if (word === Word.Address) places[count++] = this.decodeAddress(first + roles.length);
      else places[count++] = this.placeOf(word);
    }
    while (count < 4) places[count++] = 0;
    return places;
  }

  private decodeAddress(first: number): number {
    const { address } = this;
    const words = this.fn.words.items;
    address.anchor = words[first + AddressWord.Anchor];
    address.anchorId = words[first + AddressWord.AnchorId];
    address.offset = words[first + AddressWord.Offset];
    address.scale = words[first + AddressWord.Scale];
    address.broadcastBytes = words[first + AddressWord.BroadcastBytes];
    address.base = this.placeOf(words[first + AddressWord.Base]);
    address.index = this.placeOf(words[first + AddressWord.Index]);
    return IN_MEMORY;
  }

  private placeOf(word: number): number {
    if (word === Word.Absent) return NO_REGISTER;
    const location = this.allocation.locations[this.firstOperand + word];
    return isRegister(location) ? this.numberOf(location) : IN_MEMORY;
  }

  private operandOf(argument: number): number {
    return this.firstOperand + this.fn.word(this.at, argument);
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
    if (ifTrue !== ifFalse)
      this.branch(this.decode(at), negated, this.labelOf(negated ? ifFalse : ifTrue));
    this.goTo(negated ? ifTrue : ifFalse, next);
  }

  private emitJumpTable(at: number, terminator: Value): void {
    const { body, layout } = this;
    const [, ...entries] = body.operands(terminator);
    const targets = entries.map((entry) =>
      this.labelOf(layout.entryOf(body.edge(terminator, body.low(entry)))),
    );
    this.makeRoomForPool(4 * targets.length);
    this.jumpTable(this.decode(at), targets);
  }
}
